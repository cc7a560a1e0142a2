#include "estimators/estimate.h"

#include "estimators/residuals.h"
#include "estimators/tally.h"
#include <float.h>

/* Sums over the cells. DIAGONAL is that of a_ii U^2, with a_ii the size of the matrix's diagonal; POINT_LOADS weighs
   each cell's share by a_ii once more. */
enum { SQUARES, ENERGY, DIAGONAL, POINT_LOADS, MEASURE, SUMS };

typedef struct {
  KwEstimation estimation;
  KwTally tally;
  PetscReal sums[SUMS];
} Estimate;

KW_VECTORISED static void AddRounding(const KwResidual *at, PetscReal sums[SUMS])
{
  const KwBatch *batch = at->form->batch;
  KwLanes weighted = {0}, diagonal = {0};

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes stiffness = {0};
    for (PetscInt d = 0; d < batch->dim; d++) stiffness += batch->metric[d][d][q];
    weighted += batch->measure[q] * at->diffusion[q] * stiffness * at->u.value[q] * at->u.value[q];
    diagonal += batch->measure[q] * stiffness;
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    sums[DIAGONAL] += weighted[lane];
    sums[POINT_LOADS] += weighted[lane] * diagonal[lane];
  }
}

/* What is wanted of every cell, whatever the estimator. */
static PetscErrorCode AddCells(Estimate *estimate, const KwResidual *at)
{
  KwBatch *batch = at->form->batch;
  KwLanes *density = at->form->spare[2];
  PetscReal *measures = estimate->tally.measures;
  const PetscReal *extra = estimate->estimation.extra;

  KwBatchAddIntegrals(batch, NULL, measures);
  for (PetscInt lane = 0; lane < batch->count; lane++) estimate->sums[MEASURE] += measures[batch->cells[lane]];
  PetscCall(KwFormEnergy(at->form, at->u, density));
  estimate->sums[ENERGY] += KwBatchIntegrate(batch, density);
  AddRounding(at, estimate->sums);
  if (!extra) return 0;
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    for (PetscInt q = 0; q < batch->points; q++)
      density[q][lane] = extra[batch->cells[lane]] / measures[batch->cells[lane]];
  KwTallyAdd(&estimate->tally, 0, batch, NULL, density);
  return 0;
}

static PetscErrorCode AddTerm(const KwResidual *at, void *context)
{
  Estimate *estimate = context;
  const KwEstimator *estimator = estimate->estimation.estimator;
  const KwEstimatorTerm *term = &estimator->terms[at->place];
  KwBatch *batch = at->form->batch;
  PetscReal *density = (PetscReal *)at->form->spare[2];
  const PetscInt n = batch->points * KW_LANES;
  const PetscReal *rows[KW_ROWS_AT] = {[KW_AT_RESIDUAL] = (const PetscReal *)at->residual,
                                       [KW_AT_DIFFUSION] = (const PetscReal *)at->diffusion,
                                       [KW_AT_VALUE] = (const PetscReal *)at->u.value};

  if (at->place == KW_ON_CELLS) PetscCall(AddCells(estimate, at));
  if (!term->integrand) return 0;
  for (PetscInt d = 0; d < batch->dim; d++) {
    rows[KW_AT_GRADIENT + d] = (const PetscReal *)at->u.gradient[d];
    rows[KW_AT_POINT + d] = (const PetscReal *)batch->map[d].value;
  }
  density[0] = density[n - 1] = -1; /* so that a density that was forgotten shows */
  PetscCall(term->integrand(n, rows, density, term->context));
  PetscInt negative = 0;
  for (PetscInt i = 0; i < n; i++) negative += density[i] < 0;
  KwRequire(!negative, "the estimator \"%s\" gave a negative density, or none", estimator->name);
  KwTallyAdd(&estimate->tally, term->power, batch, at->across, (KwLanes *)density);
  return 0;
}

/* A row that misses 0 by rounding acts as a point load, and spoils the solution far away, where no residual shows it.
   The answer to a unit load is taken as that of a rod with the domain's length and measure. This matters only for
   small cells in 1D, and for flat ones. */
static PetscReal MatrixRounding(KwGeometry geometry, const PetscReal sums[SUMS])
{
  return DBL_EPSILON * KwDomainLength(geometry) * sqrt(sums[POINT_LOADS] / sums[MEASURE]);
}

static PetscErrorCode Indicate(KwSolution solution, Estimate *estimate, KwIndicators *indicators)
{
  MPI_Comm comm = solution.space->comm;
  const KwEstimator *estimator = estimate->estimation.estimator;
  PetscReal *sums = estimate->sums;

  for (PetscInt place = 0; place < KW_PLACES; place++)
    if (estimator->terms[place].integrand) PetscCall(KwTallyUsePower(&estimate->tally, estimator->terms[place].power));
  if (estimate->estimation.extra) PetscCall(KwTallyUsePower(&estimate->tally, 0));
  PetscCall(KwAgree(comm, KwVisitResiduals(solution, estimator, estimate->estimation.points, AddTerm, estimate)));
  PetscCall(KwTallyIndicate(&estimate->tally, estimator, indicators));
  for (PetscInt i = 0; i < indicators->items.count; i++) sums[SQUARES] += indicators->squares[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, comm));
  PetscCheck(isfinite(sums[SQUARES] + sums[ENERGY]), comm, PETSC_ERR_FP,
             "the error estimate overflowed; scale the data or the domain");
  indicators->total = sqrt(sums[SQUARES]);
  indicators->energy = sums[ENERGY];
  indicators->coefficient_rounding = DBL_EPSILON * sqrt(sums[DIAGONAL] + sums[ENERGY]);
  indicators->matrix_rounding = MatrixRounding(solution.space->grid.geometry, sums);
  return 0;
}

PetscErrorCode KwEstimate(KwSolution solution, KwEstimation estimation, KwIndicators *indicators)
{
  Estimate estimate = {.estimation = estimation};

  PetscCall(KwIndicatorsDestroy(indicators));
  PetscCall(KwTallyCreate(solution.space, estimation.by_cells, &estimate.tally));
  const PetscErrorCode status = Indicate(solution, &estimate, indicators);
  PetscCall(KwTallyDestroy(&estimate.tally));
  if (status) PetscCall(KwIndicatorsDestroy(indicators));
  return status;
}
