#include "estimators/quantities/pairing.h"

#include "geometry/subdivision.h"
#include "integrate/point-loads.h"
#include <float.h>

enum {
  VALUE,
  MAGNITUDE,
  NOISE,
  NET_LOAD,      /* these three serve a problem that floats */
  TEST_INTEGRAL, /* over the domain */
  VOLUME,
  MEASURE, /* of the quantity's regions */
  DATUM,   /* the integral of g on those of its sides where that is a part of the quantity */
  DOUBT,   /* of that, on conductors */
  SUMS
};

/* One problem's data, tested with the other's solution. */
typedef struct {
  const KwQuantity *quantity; /* NULL for the dual problem's half */
  KwSolution own, other;
  long double sums[SUMS]; /* a million terms must lose no digits */
} Half;

static bool IsInRegion(const Half *half, const KwBatch *batch)
{
  const KwQuantityKind kind = half->quantity->kind;
  const bool on_side = batch->side != KW_INTERIOR;

  return on_side == (kind == KW_QUANTITY_FLUX || kind == KW_QUANTITY_SIDE_MEAN) &&
         half->quantity->regions[KwDataRegion(batch, on_side ? KW_DIRICHLET : KW_SOURCE)];
}

KW_VECTORISED static void Multiply(PetscInt points, const KwLanes a[], const KwLanes b[], KwLanes sums[2])
{
  KwLanes sum = {0}, magnitude = {0};

  for (PetscInt q = 0; q < points; q++) {
    const KwLanes product = a[q] * b[q];
    sum += product;
    for (PetscInt lane = 0; lane < KW_LANES; lane++) magnitude[lane] += fabs(product[lane]);
  }
  sums[0] = sum, sums[1] = magnitude;
}

/* One of the two arrays holds the measure. */
static void AddProduct(Half *half, const KwBatch *batch, PetscReal sign, const KwLanes a[], const KwLanes b[])
{
  KwLanes sums[2];

  Multiply(batch->points, a, b, sums);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    half->sums[VALUE] += sign * sums[0][lane];
    half->sums[MAGNITUDE] += sums[1][lane];
  }
}

/* -(g - U) a dZ/dn, for what the splines miss of the Dirichlet data. Where the dual data jump, this splits the residual
   of the functions that two sides share by the local flux. */
static PetscErrorCode AddMisfit(KwForm *form, Half *half)
{
  KwBatch *batch = form->batch;
  KwLanes *flux = form->spare[0], *misfit = form->spare[1];

  PetscCall(KwFormNormalFlux(form, KwBatchEvaluate(batch, half->other.pieces), flux));
  KwLanesMultiply(batch->points, flux, batch->measure, flux);
  PetscCall(KwFormLoad(form, misfit));
  if (half->quantity && half->quantity->kind == KW_QUANTITY_SIDE_MEAN && IsInRegion(half, batch))
    half->sums[DATUM] += KwBatchIntegrate(batch, misfit);
  KwLanesSubtract(batch->points, misfit, KwBatchEvaluate(batch, half->own.pieces).value, misfit);
  AddProduct(half, batch, -1, misfit, flux);
  return 0;
}

/* A slope in local coordinates is uncertain by a rounding of the spline's value, however small the slope is. */
static void AddNoise(Half *half, const KwBatch *batch, const KwLanes flux[], const KwLanes values[])
{
  KwLanes sums[2];

  Multiply(batch->points, flux, values, sums);
  for (PetscInt lane = 0; lane < batch->count; lane++) half->sums[NOISE] += DBL_EPSILON * sums[1][lane];
}

/* Take the bilinear form off the load. On a side of a flux, Q(U) less the integral of g is that residual too, tested
   with -1. Testing it with Z - 1 keeps a huge alpha from cancelling the digits. */
static PetscErrorCode SubtractForm(KwForm *form, Half *half, KwLanes load[], KwLanes test[])
{
  KwBatch *batch = form->batch;
  const PetscInt points = batch->points, slopes = batch->side == KW_INTERIOR ? batch->dim : 0;
  KwLanes *const *test_slope = form->spare + 2;

  for (PetscInt d = 0; d < slopes; d++) PetscCall(PetscArraycpy(test_slope[d], batch->spline.first[d], points));
  (void)KwBatchEvaluate(batch, half->own.pieces);
  PetscCall(KwFormPrepareTerms(form));
  KwLanes *term = batch->gradient[0]; /* which nothing here needs */
  if (KwFormHasTerm(form, KW_VALUE, KW_VALUE)) {
    KwFormTerm(form, KW_VALUE, KW_VALUE, points, term);
    KwLanesMultiply(points, term, batch->spline.value, term);
    KwLanesSubtract(points, load, term, load);
  }
  for (PetscInt q = 0; half->quantity->kind == KW_QUANTITY_FLUX && IsInRegion(half, batch) && q < points; q++)
    test[q] -= 1;
  for (PetscInt r = 0; r < slopes; r++) {
    for (PetscInt c = 0; c < slopes; c++) {
      if (!KwFormHasTerm(form, r, c)) continue;
      KwFormTerm(form, r, c, points, term);
      KwLanesMultiply(points, term, test_slope[r], term);
      AddNoise(half, batch, term, batch->spline.value);
      KwFormTerm(form, r, c, points, term);
      KwLanesMultiply(points, term, batch->spline.first[c], term);
      AddNoise(half, batch, term, test);
      AddProduct(half, batch, -1, term, test_slope[r]);
    }
  }
  return 0;
}

static PetscErrorCode Visit(KwForm *form, void *context)
{
  Half *half = context;
  KwBatch *batch = form->batch;
  const bool in_region = half->quantity && IsInRegion(half, batch);
  KwLanes *load = form->spare[0], *test = form->spare[1];

  if (in_region) half->sums[MEASURE] += KwBatchIntegrate(batch, NULL);
  if (KwFormDatum(form) == KW_DIRICHLET) return AddMisfit(form, half);
  PetscCall(KwFormLoad(form, load));
  PetscCall(PetscArraycpy(test, KwBatchEvaluate(batch, half->other.pieces).value, batch->points));
  const PetscReal net_load = KwBatchIntegrate(batch, load);
  half->sums[NET_LOAD] += net_load;
  if (in_region && half->quantity->kind == KW_QUANTITY_FLUX) half->sums[DATUM] += net_load;
  if (batch->side == KW_INTERIOR) {
    half->sums[TEST_INTEGRAL] += KwBatchIntegrate(batch, test);
    half->sums[VOLUME] += KwBatchIntegrate(batch, NULL);
  }
  KwLanesMultiply(batch->points, load, batch->measure, load);
  if (half->quantity) PetscCall(SubtractForm(form, half, load, test));
  AddProduct(half, batch, 1, load, test);
  return 0;
}

/* A conductor's given flux counts with the side that has its point; the dual solution's steps move the rest. */
static PetscErrorCode AddPointLoads(const Half *half, PetscReal sums[SUMS])
{
  const KwLayout *layout = half->own.space->layout;
  KwProblem problem = half->own.problem;
  KwPointLoads loads;
  PetscErrorCode status = KwPointLoadsCreate(problem, layout, &loads);

  if (!status) status = KwPointLoadsTest(&loads, layout, half->other.pieces, &sums[VALUE], &sums[MAGNITUDE]);
  if (!status) status = KwPointLoadsTest(&loads, layout, NULL, &sums[NET_LOAD], &(PetscReal){0});
  for (PetscInt k = 0; !status && half->quantity && k < problem->conductor_count; k++) {
    const KwPointLoads one = {.count = 1, .list = &loads.of_conductors[k]};
    PetscReal flux = 0;
    if (half->quantity->kind != KW_QUANTITY_FLUX || !half->quantity->regions[problem->conductors[k].side]) continue;
    status = KwPointLoadsTest(&one, layout, NULL, &flux, &sums[MAGNITUDE]);
    sums[DATUM] += flux;
    sums[DOUBT] += flux != 0 ? fabs(loads.doubts[k]) : 0;
    sums[VALUE] -= flux;
  }
  PetscCall(KwPointLoadsDestroy(&loads));
  return status;
}

/* A problem that floats has a constant taken from its source, so that the net load is 0. */
static PetscErrorCode SumHalf(Half half, unsigned places, const PetscInt points[], PetscReal sums[SUMS])
{
  PetscCall(KwWalkTogether(KwSolutionQuadrature(half.own, points), KwOwnRoute(places), Visit, &half));
  for (int i = 0; i < SUMS; i++) sums[i] = (PetscReal)half.sums[i];
  if (places != KW_DIRICHLET_SIDES) PetscCall(AddPointLoads(&half, sums));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, half.own.space->comm));
  if (sums[VOLUME] > 0 && KwProblemIsFloating(half.own.problem))
    sums[VALUE] -= sums[NET_LOAD] * sums[TEST_INTEGRAL] / sums[VOLUME];
  return 0;
}

/* Where the dual problem has data, or its solution may miss them. */
static unsigned DualPlaces(const KwQuantity *quantity, KwProblem problem)
{
  if (quantity->kind == KW_QUANTITY_FLUX) return KW_DIRICHLET_SIDES;
  if (quantity->kind == KW_QUANTITY_ENERGY || KwProblemIsFloating(problem)) return KW_WEAK_FORM;
  if (quantity->kind == KW_QUANTITY_PROBE) return KW_NATURAL_SIDES;
  return quantity->kind == KW_QUANTITY_SIDE_MEAN ? KW_NATURAL_SIDES : KW_CELLS_WITHIN;
}

/* The form of u with itself is 2 load(u) - (2 load(u) - form(u, u)). The bracket is stationary at u, but for the misfit
   on the Dirichlet sides, which counts twice. */
static PetscErrorCode CompleteEnergy(const KwQuantity *quantity, KwSolution primal, const PetscInt points[],
                                     PetscReal load_of_solution, KwPairing *pairing)
{
  PetscReal weak[SUMS], misfit[SUMS];

  PetscCall(SumHalf((Half){quantity, primal, primal, {0}}, KW_WEAK_FORM, points, weak));
  PetscCall(SumHalf((Half){quantity, primal, primal, {0}}, KW_DIRICHLET_SIDES, points, misfit));
  pairing->value = 2 * pairing->value - (load_of_solution + weak[VALUE] + 2 * misfit[VALUE]);
  pairing->magnitude += weak[MAGNITUDE];
  pairing->noise += weak[NOISE];
  return 0;
}

static PetscErrorCode AddEnergy(KwForm *form, void *context)
{
  Half *half = context;

  PetscCall(KwFormEnergy(form, KwBatchEvaluate(form->batch, half->own.pieces), form->spare[0]));
  AddProduct(half, form->batch, 1, form->spare[0], form->batch->measure);
  return 0;
}

static PetscErrorCode SumEnergy(KwSolution solution, const PetscInt points[], KwPairing *pairing)
{
  Half half = {.own = solution};

  PetscCall(KwWalkTogether(KwSolutionQuadrature(solution, points), KwOwnRoute(KW_CELLS_WITHIN), AddEnergy, &half));
  PetscReal energy = (PetscReal)half.sums[VALUE];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPIU_REAL, MPI_SUM, solution.space->comm));
  *pairing = (KwPairing){.value = energy, .scale = 1, .magnitude = energy};
  return 0;
}

static PetscErrorCode SumProducts(const KwQuantity *quantity, KwSolution primal, KwSolution dual,
                                  const PetscInt points[], KwPairing *pairing)
{
  const KwQuantityKind kind = quantity->kind;
  PetscReal residual[SUMS], plain[SUMS];

  PetscCall(SumHalf((Half){quantity, primal, dual, {0}}, KW_EVERY_PLACE, points, residual));
  PetscCall(SumHalf((Half){NULL, dual, primal, {0}}, DualPlaces(quantity, primal.problem), points, plain));
  const PetscReal scale = kind == KW_QUANTITY_FLUX                                    ? -1
                          : kind == KW_QUANTITY_MEAN || kind == KW_QUANTITY_SIDE_MEAN ? 1 / residual[MEASURE]
                                                                                      : 1;
  *pairing = (KwPairing){.value = scale * (residual[VALUE] + plain[VALUE]),
                         .offset = fabs(scale) * residual[DATUM],
                         .scale = scale,
                         .noise = fabs(scale) * residual[NOISE],
                         .doubt = residual[DOUBT],
                         .magnitude = fabs(scale) * (residual[MAGNITUDE] + plain[MAGNITUDE])};
  if (kind == KW_QUANTITY_SIDE_MEAN) {
    pairing->value += pairing->offset;
    pairing->magnitude += fabs(pairing->offset);
  }
  return kind == KW_QUANTITY_ENERGY ? CompleteEnergy(quantity, primal, points, plain[VALUE], pairing) : 0;
}

PetscErrorCode KwPair(const KwQuantity *quantity, KwSolution primal, KwSolution dual, const PetscInt points[],
                      KwPairing *pairing)
{
  if (quantity->kind == KW_QUANTITY_PLAIN_ENERGY) PetscCall(SumEnergy(primal, points, pairing));
  else PetscCall(SumProducts(quantity, primal, dual, points, pairing));
  pairing->noise += KwGeometryRoundingOfJumps(primal.space->grid.geometry) * pairing->magnitude;
  return 0;
}
