#include "estimators/estimate.h"

#include "estimators/point-sources.h"
#include "estimators/residuals.h"
#include "estimators/rounding.h"
#include "estimators/tally.h"

typedef struct {
  KwEstimation estimation;
  KwTally tally;
  KwRounding rounding;
  PetscReal energy;
  PetscReal *extra; /* by cell: the estimation's, and the estimator's own */
} Estimate;

static void Weigh(const Estimate *estimate, const KwBatch *batch, KwLanes *density)
{
  KwLanes weights;

  if (!estimate->estimation.weights) return;
  for (PetscInt lane = 0; lane < KW_LANES; lane++) weights[lane] = estimate->estimation.weights[batch->cells[lane]];
  for (PetscInt q = 0; q < batch->points; q++) density[q] *= weights;
}

/* The diffusion, or what the reaction adds up to over the cell's size if that is more. The factor 16 keeps the
   effectivity alike in both cases. */
static PetscErrorCode FindStiffness(const KwResidual *at, KwLanes *room, const KwLanes **stiffness)
{
  const KwBatch *batch = at->form->batch;
  const KwLanes *reaction = NULL;

  if (at->place == KW_ON_CELLS || at->place == KW_ON_NATURAL_SIDES) PetscCall(KwFormReaction(at->form, &reaction));
  *stiffness = reaction ? room : at->diffusion;
  for (PetscInt q = 0; reaction && q < batch->points; q++) {
    KwLanes sum = {0};
    for (PetscInt d = 0; d < batch->dim; d++) sum += batch->metric[d][d][q];
    const KwLanes size_squared = (PetscReal)(batch->dim * batch->dim) / sum;
    for (PetscInt lane = 0; lane < KW_LANES; lane++) {
      const PetscReal size = at->place == KW_ON_CELLS ? size_squared[lane] : sqrt(size_squared[lane]);
      room[q][lane] = PetscMax(at->diffusion[q][lane], reaction[q][lane] * size / 16);
    }
  }
  return 0;
}

static PetscErrorCode AddTerm(Estimate *estimate, const KwResidual *at)
{
  const KwEstimator *estimator = estimate->estimation.estimator;
  const KwEstimatorTerm *term = &estimator->terms[at->place];
  KwBatch *batch = at->form->batch;
  PetscReal *density = (PetscReal *)at->form->spare[2];
  const PetscInt n = batch->points * KW_LANES;
  const KwLanes *stiffness = NULL;
  PetscInt negative = 0;

  PetscCall(FindStiffness(at, at->form->spare[3], &stiffness));
  const PetscReal *rows[KW_ROWS_AT] = {[KW_AT_RESIDUAL] = (const PetscReal *)at->residual,
                                       [KW_AT_DIFFUSION] = (const PetscReal *)at->diffusion,
                                       [KW_AT_VALUE] = (const PetscReal *)at->u.value,
                                       [KW_AT_STIFFNESS] = (const PetscReal *)stiffness};
  for (PetscInt d = 0; d < batch->dim; d++) {
    rows[KW_AT_GRADIENT + d] = (const PetscReal *)at->u.gradient[d];
    rows[KW_AT_POINT + d] = (const PetscReal *)batch->map[d].value;
  }
  density[0] = density[n - 1] = -1; /* so that a density that was forgotten shows */
  PetscCall(term->integrand(n, rows, density, term->context));
  for (PetscInt i = 0; i < n; i++) negative += density[i] < 0;
  KwRequire(!negative, "the estimator \"%s\" gave a negative density, or none", estimator->name);
  Weigh(estimate, batch, (KwLanes *)density);
  KwTallyAdd(&estimate->tally, term->power, batch, at->across, (KwLanes *)density);
  return 0;
}

static PetscErrorCode Visit(const KwResidual *at, void *context)
{
  Estimate *estimate = context;
  KwForm *form = at->form;

  if (at->place == KW_ON_CELLS) {
    PetscReal sections[KW_LANES];
    KwBatchMeasureSections(form->batch, sections);
    for (PetscInt lane = 0; lane < form->batch->count; lane++)
      estimate->tally.measures[form->batch->cells[lane]] += sections[lane];
    PetscCall(KwFormEnergy(form, at->u, form->spare[2]));
    estimate->energy += KwBatchIntegrate(form->batch, form->spare[2]);
  }
  if (at->place == KW_ON_CELLS || at->place == KW_ON_NATURAL_SIDES)
    PetscCall(KwRoundingAdd(&estimate->rounding, form, at->u.value));
  return estimate->estimation.estimator->terms[at->place].integrand ? AddTerm(estimate, at) : 0;
}

/* A cell's extra error is spread evenly over it. */
static PetscErrorCode SpreadExtra(KwForm *form, void *context)
{
  Estimate *estimate = context;
  KwBatch *batch = form->batch;
  KwLanes *density = form->spare[0];
  PetscReal measures[KW_LANES];

  KwBatchIntegrateLanes(batch, NULL, measures);
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    density[0][lane] = estimate->extra[batch->cells[lane]] / measures[lane];
  for (PetscInt q = 1; q < batch->points; q++) density[q] = density[0];
  Weigh(estimate, batch, density);
  KwTallyAdd(&estimate->tally, 0, batch, NULL, density);
  return 0;
}

static PetscErrorCode AddExtra(KwSolution solution, Estimate *estimate)
{
  const KwEstimation *estimation = &estimate->estimation;
  KwRoute route = KwOwnRoute(KW_CELLS_WITHIN);
  KwList cells;
  PetscInt kept = 0;

  PetscCall(KwCalloc(solution.space->layout->cell_count, &estimate->extra));
  if (estimation->estimator->cell_squares)
    PetscCall(estimation->estimator->cell_squares(solution, estimation->points, estimate->extra));
  else PetscCall(KwAgree(solution.space->comm, KwEstimatePointSources(solution, estimation->points, estimate->extra)));
  for (PetscInt cell = 0; estimation->extra && cell < solution.space->layout->cell_count; cell++)
    estimate->extra[cell] += estimation->extra[cell];
  PetscCall(KwTallyUsePower(&estimate->tally, 0));
  PetscCall(KwLayoutListCells(solution.space->layout, KW_MINE, &cells));
  for (PetscInt i = 0; i < cells.count; i++)
    if (estimate->extra[cells.items[i]] != 0) cells.items[kept++] = cells.items[i];
  cells.count = kept;
  route.cells = &cells;
  const PetscErrorCode status =
      KwWalkTogether(KwSolutionQuadrature(solution, estimate->estimation.points), route, SpreadExtra, estimate);
  PetscCall(PetscFree(cells.items));
  return status;
}

static PetscErrorCode Indicate(KwSolution solution, Estimate *estimate, KwIndicators *indicators)
{
  MPI_Comm comm = solution.space->comm;
  const KwEstimator *estimator = estimate->estimation.estimator;
  const PetscInt *points = estimate->estimation.points, *side_points = estimate->estimation.side_points;

  for (PetscInt place = 0; place < KW_PLACES; place++)
    if (estimator->terms[place].integrand) PetscCall(KwTallyUsePower(&estimate->tally, estimator->terms[place].power));
  PetscCall(KwAgree(
      comm, KwVisitResiduals(solution, estimator, points, side_points ? side_points : points, Visit, estimate)));
  if (estimate->estimation.extra || estimator->cell_squares || solution.problem->point_source_count)
    PetscCall(AddExtra(solution, estimate));
  PetscCall(KwTallyIndicate(&estimate->tally, estimator, indicators));
  PetscReal sums[] = {0, estimate->energy};
  for (PetscInt i = 0; i < indicators->items.count; i++) sums[0] += indicators->squares[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, comm));
  PetscCheck(isfinite(sums[0] + sums[1]), comm, PETSC_ERR_FP,
             "the error estimate overflowed; scale the data or the domain");
  indicators->total = sqrt(sums[0]);
  indicators->energy = sums[1];
  return KwRoundingJudge(&estimate->rounding, solution, estimate->estimation.weights, indicators);
}

PetscErrorCode KwEstimate(KwSolution solution, KwEstimation estimation, KwIndicators *indicators)
{
  Estimate estimate = {.estimation = estimation};

  PetscCall(KwIndicatorsDestroy(indicators));
  PetscCall(KwTallyCreate(solution.space, estimation.by_cells, &estimate.tally));
  PetscCall(KwRoundingCreate(solution.space->layout, &estimate.rounding));
  const PetscErrorCode status = Indicate(solution, &estimate, indicators);
  PetscCall(KwTallyDestroy(&estimate.tally));
  PetscCall(PetscFree(estimate.extra));
  PetscCall(KwRoundingDestroy(&estimate.rounding));
  if (status) PetscCall(KwIndicatorsDestroy(indicators));
  return status;
}
