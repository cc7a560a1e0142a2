#include "integrate/point-loads.h"

#include "integrate/solution.h"

/* A derived flux does not depend on the solver's rule, so that all who ask for it get the same number. */
enum { FLUX_POINTS = 12 };

static PetscErrorCode AddFlux(KwForm *form, void *fluxes)
{
  KwProblem problem = form->problem;
  const KwConductor *conductor = KwProblemConductorOf(problem, KwDataRegion(form->batch, KW_NEUMANN));

  PetscCall(KwFormLoad(form, form->spare[0]));
  ((PetscReal *)fluxes)[conductor - problem->conductors] += KwBatchIntegrate(form->batch, form->spare[0]);
  return 0;
}

PetscErrorCode KwDeriveConductorFluxes(KwProblem problem, const KwLayout *layout, PetscInt points, PetscReal fluxes[])
{
  KwQuadrature quadrature = {NULL, layout, (const PetscInt[]){points, points, points}};

  PetscCall(PetscArrayzero(fluxes, problem->conductor_count));
  PetscCall(KwProblemCreateOnConductors(problem, KW_NEUMANN, &quadrature.problem));
  const PetscErrorCode status = KwWalkTogether(quadrature, KwOwnRoute(KW_NATURAL_SIDES), AddFlux, fluxes);
  PetscCall(KwProblemDestroy(&quadrature.problem));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, fluxes, (PetscMPIInt)problem->conductor_count, MPIU_REAL, MPI_SUM, layout->comm));
  return status;
}

PetscErrorCode KwPointLoadsCreate(KwProblem problem, const KwLayout *layout, KwPointLoads *loads)
{
  const PetscInt conductors = problem->conductor_count;
  bool derived = false;

  *loads = (KwPointLoads){.count = problem->point_source_count + conductors};
  if (!loads->count) return 0;
  PetscCall(KwMalloc(loads->count, &loads->list));
  PetscCall(KwCalloc(3 * conductors + 1, &loads->doubts));
  PetscCall(PetscArraycpy(loads->list, problem->point_sources, problem->point_source_count));
  loads->of_conductors = loads->list + problem->point_source_count;
  PetscReal *rough = loads->doubts + conductors, *fine = rough + conductors;
  for (PetscInt k = 0; k < conductors; k++) {
    loads->of_conductors[k] = problem->conductors[k].point;
    if (!KwProblemDerivesFlux(problem, &problem->conductors[k])) continue;
    if (!derived) PetscCall(KwDeriveConductorFluxes(problem, layout, FLUX_POINTS / 2, rough));
    if (!derived) PetscCall(KwDeriveConductorFluxes(problem, layout, FLUX_POINTS, fine));
    derived = true;
    loads->of_conductors[k].strength = fine[k];
    loads->doubts[k] = fine[k] - rough[k];
  }
  return 0;
}

PetscErrorCode KwPointLoadsDestroy(KwPointLoads *loads)
{
  PetscCall(PetscFree(loads->list));
  PetscCall(PetscFree(loads->doubts));
  *loads = (KwPointLoads){0};
  return 0;
}

static PetscErrorCode CreatePointBatch(const KwLayout *layout, KwBatch **batch)
{
  return KwBatchCreateGauss(layout, (const PetscInt[]){1, 1, 1}, KW_INTERIOR, KW_GRADIENTS, batch);
}

PetscErrorCode KwPointLoadsAddMoments(const KwPointLoads *loads, const KwLayout *layout, PetscReal by_piece[])
{
  KwBatch *batch;

  if (!loads->count) return 0;
  PetscCall(CreatePointBatch(layout, &batch));
  for (const KwPointSource *load = loads->list; load < loads->list + loads->count; load++) {
    const KwLanes strength = (KwLanes){0} + load->strength;
    if (KwBatchLoadPoint(batch, load->patch, load->parameters, KW_ACTIVE))
      KwBatchAddMoments(batch, KW_VALUE, &strength, by_piece);
  }
  return KwBatchDestroy(&batch);
}

PetscErrorCode KwPointLoadsTest(const KwPointLoads *loads, const KwLayout *layout, const PetscReal pieces[],
                                PetscReal *sum, PetscReal *magnitude)
{
  KwBatch *batch;

  if (!loads->count) return 0;
  PetscCall(CreatePointBatch(layout, &batch));
  for (const KwPointSource *load = loads->list; load < loads->list + loads->count; load++) {
    if (!KwBatchLoadPoint(batch, load->patch, load->parameters, KW_MINE)) continue;
    const PetscReal term = load->strength * (pieces ? KwBatchEvaluate(batch, pieces).value[0][0] : 1);
    *sum += term;
    *magnitude += fabs(term);
  }
  return KwBatchDestroy(&batch);
}

PetscErrorCode KwAddPointLoads(KwProblem problem, const KwLayout *layout, PetscReal *sum, PetscReal *magnitude)
{
  KwPointLoads loads;
  PetscErrorCode status = KwPointLoadsCreate(problem, layout, &loads);

  if (!status) status = KwPointLoadsTest(&loads, layout, NULL, sum, magnitude);
  PetscCall(KwPointLoadsDestroy(&loads));
  return status;
}
