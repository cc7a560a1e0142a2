/* Second opinions from many more Gauss points, for what the survey cannot examine: callbacks, above all. */
#include "estimators/norms.h"
#include "integrate/point-loads.h"
#include "solvers/guards/guards.h"

static PetscErrorCode ChooseFinerPoints(KwSpace space, const PetscInt usual[], PetscInt points[KW_MAX_DIM])
{
  const PetscInt dim = space->grid.dim, most = dim == 3 ? 24 : KW_MAX_POINTS;
  PetscInt cells;

  PetscCall(KwSpaceGetSize(space, NULL, &cells, NULL));
  const PetscReal affordable = fmin(pow(4e6 / (PetscReal)cells, 1 / (PetscReal)dim), (PetscReal)most);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    points[d] = PetscMin(PetscMax((PetscInt)affordable, usual[d] + 3), KW_MAX_POINTS);
  return 0;
}

static PetscErrorCode AddLoad(KwForm *form, void *sum)
{
  PetscCall(KwFormLoad(form, form->spare[0]));
  *(PetscReal *)sum += KwBatchIntegrate(form->batch, form->spare[0]);
  return 0;
}

/* An imbalance that the finer rule confirms is no error of the quadrature. */
PetscErrorCode KwRequireBalance(KwSpace space, KwQuadrature quadrature, const KwLoad *load, PetscReal *doubt)
{
  PetscInt points[KW_MAX_DIM];
  PetscReal sum = 0;

  *doubt = fabs(load->sum) > 1e-2 * load->sum_of_magnitudes ? load->sum : 0;
  if (fabs(load->sum) <= 1e-4 * load->sum_of_magnitudes) return 0;
  PetscCall(ChooseFinerPoints(space, quadrature.points, points));
  quadrature.points = points;
  PetscCall(KwWalkTogether(quadrature, KwOwnRoute(KW_WEAK_FORM), AddLoad, &sum));
  PetscCall(KwAddPointLoads(quadrature.problem, quadrature.layout, &sum, &(PetscReal){0}));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPI_SUM, space->comm));
  KwRequire(fabs(sum - load->sum) > 1e-2 * fabs(sum),
            "the data are incompatible: with no side that fixes u and no reaction, all sources and given fluxes must "
            "add up to 0, but they give %.4g",
            sum);
  return 0;
}

/* A thin layer of another material has no residual on either side. It shows in the energy that the usual rule misses.
   `missed` has room for two values a cell. */
static PetscErrorCode FindMissedEnergy(KwSolution solution, const PetscInt usual[], const PetscInt finer[],
                                       PetscReal missed[], PetscReal *sum)
{
  const PetscInt cells = solution.space->layout->cell_count;
  const KwFeature *const *known = KwSurveyFeatures(solution.space->layout, solution.problem, KW_DIFFUSION, KW_WITHIN);
  PetscReal *energies = missed + cells;

  PetscCall(KwAddCellEnergies(solution, usual, missed));
  PetscCall(KwAddCellEnergies(solution, finer, energies));
  for (PetscInt cell = 0; cell < cells; cell++) {
    const PetscReal difference = known && known[cell] ? 0 : fabs(energies[cell] - missed[cell]);
    *sum += missed[cell] = difference > 1e-6 * energies[cell] ? difference : 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPIU_REAL, MPI_SUM, solution.space->comm));
  return 0;
}

/* How far the two rules disagree on the loads alone: the squares of the indicators of U = 0. */
static PetscErrorCode CompareLoads(KwSolution solution, KwEstimation estimation, KwEstimation finer, PetscReal *sum)
{
  KwIndicators usual = {0}, better = {0};
  PetscReal *zeros;

  PetscCall(KwCalloc(solution.space->layout->piece_count, &zeros));
  solution.pieces = zeros;
  PetscCall(KwEstimate(solution, estimation, &usual));
  estimation.points = finer.points;
  estimation.side_points = finer.side_points;
  PetscCall(KwEstimate(solution, estimation, &better));
  for (PetscInt i = 0; i < usual.items.count; i++) *sum += fabs(better.squares[i] - usual.squares[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPIU_REAL, MPI_SUM, solution.space->comm));
  PetscCall(KwIndicatorsDestroy(&usual));
  PetscCall(KwIndicatorsDestroy(&better));
  return PetscFree(zeros);
}

/* Where the geometry is singular, as at a doubled control point, the residual is not square-integrable, and any finer
   rule finds more of it. So the growth counts only if the data explain it. */
PetscErrorCode KwEstimateFiner(KwSolution solution, KwEstimation estimation, KwUnseen unseen, PetscReal usual,
                               KwIndicators *finer, bool *missed)
{
  PetscReal *missed_energy = NULL, of_energy = 0, of_loads = 0;
  PetscErrorCode status = 0;
  PetscInt points[KW_MAX_DIM];

  PetscCall(ChooseFinerPoints(solution.space, estimation.points, points));
  const bool within = unseen == KW_UNSEEN_ANYWHERE;
  KwEstimation better = {estimation.estimator, estimation.by_cells, within ? points : estimation.points,
                         .side_points = points};
  if (within && !estimation.estimator->in_h1 && KwProblemDiffusionMayJump(solution.problem, KW_ANY_SUBDOMAIN)) {
    PetscCall(KwCalloc(2 * (size_t)solution.space->layout->cell_count, &missed_energy));
    status = FindMissedEnergy(solution, estimation.points, points, missed_energy, &of_energy);
  }
  better.extra = missed_energy;
  if (!status) status = KwEstimate(solution, better, finer);
  PetscCall(PetscFree(missed_energy));
  PetscCall(status);
  *missed = finer->total > 1.5 * usual + 1e4 * finer->coefficient_rounding;
  if (!*missed) return 0;
  PetscCall(CompareLoads(solution, estimation, better, &of_loads));
  *missed = of_energy + of_loads > 0.01 * (PetscSqr(finer->total) - PetscSqr(usual));
  return 0;
}
