#include "estimators/equilibrated/residual.h"

#include "estimators/equilibrated/hidden.h"

/* --- The product of two fields on a cell --- */

/* Its parts that meet the slope of v, and its value through the reaction and the Robin sides. */
typedef struct {
  PetscReal of_slopes, of_values;
} Product;

typedef struct {
  const KwFlux *a, *b;
  Product *products; /* by place */
} Pair;

/* Where the coefficients are constant, the metric is the true one and the target is A grad U itself. */
static PetscErrorCode MultiplyInMetrics(const Pair *pair)
{
  const KwElement *element = &pair->a->element;
  const KwSkeleton *skeleton = &pair->a->skeleton;
  KwLanes *weighed;

  PetscCall(PetscMalloc1(element->size, &weighed));
  for (PetscInt block = 0; block < skeleton->blocks; block++) {
    const KwLanes *other = KwFluxDefects(pair->b, block);
    KwLanes cost, slopes = {0}, values = {0};
    KwElementWeigh(element, &pair->a->target.metrics[block], KwFluxDefects(pair->a, block), weighed, &cost);
    for (PetscInt i = 0; i < element->sink; i++) slopes += weighed[i] * other[i];
    for (PetscInt i = element->sink; i < element->size; i++) values += weighed[i] * other[i];
    for (PetscInt lane = 0; lane < KwBlockCount(skeleton, block); lane++)
      pair->products[block * KW_LANES + lane] = (Product){slopes[lane], values[lane]};
  }
  return PetscFree(weighed);
}

static PetscErrorCode MultiplyAtPoints(KwSampler *sampler, void *context)
{
  const Pair *pair = context;
  KwBatch *batch = sampler->form.batch;
  KwLanes *const *first = sampler->form.spare, *const *second = first, product;

  KwSamplerFindFlux(sampler);
  KwFluxSampleDefect(pair->a, sampler, first);
  if (pair->b != pair->a) {
    (void)KwBatchEvaluate(batch, pair->b->target.solution.pieces);
    KwSamplerFindFlux(sampler);
    KwFluxSampleDefect(pair->b, sampler, second = sampler->lift);
  }
  KwSamplerIntegrateFluxes(sampler, first, second, &product);
  for (PetscInt lane = 0; lane < batch->count; lane++)
    pair->products[pair->a->skeleton.place[batch->cells[lane]]].of_slopes = product[lane];
  return 0;
}

static PetscInt RuleIfVarying(PetscInt place, const void *context)
{
  const Pair *pair = context;
  const KwCellData *a = &pair->a->target.cells[place], *b = &pair->b->target.cells[place];

  return a->varies ? PetscMax(a->points, b->points) : 0;
}

/* What leaves through a Robin face, beyond its data. */
static PetscReal Excess(const KwFlux *flux, PetscInt natural, PetscInt moment)
{
  const KwNaturalFace *face = &flux->target.naturals[natural];

  return KwFluxOutflow(flux, face->place, face->side, moment) -
         flux->target.natural_moments[natural * flux->element.face_modes + moment];
}

/* The caller frees the products, even after an error. */
static PetscErrorCode Multiply(Pair *pair)
{
  const KwFluxTarget *target = &pair->a->target;

  PetscCall(KwMalloc(target->skeleton->cells.count, &pair->products));
  PetscCall(MultiplyInMetrics(pair));
  for (PetscInt i = 0; i < target->natural_count; i++) {
    const KwNaturalFace *face = &target->naturals[i];
    for (PetscInt m = 0; face->robin > 0 && m < pair->a->element.face_modes; m++)
      pair->products[face->place].of_values += Excess(pair->a, i, m) * Excess(pair->b, i, m) / face->robin;
  }
  return KwSampleByRule(target->solution, target->skeleton, KW_INTERIOR, RuleIfVarying, MultiplyAtPoints, pair);
}

PetscErrorCode KwMultiplyResiduals(const KwFlux *a, const KwFlux *b, PetscReal *product)
{
  MPI_Comm comm = a->skeleton.layout->comm;
  Pair pair = {a, b, NULL};
  const PetscErrorCode status = KwAgree(comm, Multiply(&pair));

  *product = 0;
  for (PetscInt place = 0; !status && place < a->skeleton.cells.count; place++)
    *product += pair.products[place].of_slopes + pair.products[place].of_values;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, product, 1, MPIU_REAL, MPI_SUM, comm));
  PetscCall(PetscFree(pair.products));
  return status;
}

/* --- The bound on a cell --- */

/* The residual there is at most slope |A^1/2 grad v| + sqrt(value_square) |v|, where the last norm is that of the
   reaction and the Robin sides. */
typedef struct {
  PetscReal slope, value_square, rest;
  PetscReal lifted; /* the norm of the field plus the lift of the oscillation; infinite if it was not measured */
} Terms;

typedef struct {
  const KwFlux *flux;
  Terms *terms; /* by place */
} Cells;

static PetscErrorCode MeasureLifted(KwSampler *sampler, void *context)
{
  const Cells *cells = context;
  const KwBatch *batch = sampler->form.batch;
  KwLanes *const *field = sampler->form.spare, *missed = field[KW_MAX_DIM], square;

  PetscCall(KwSamplerSplitLoad(sampler, sampler->field, missed));
  KwSamplerFindFlux(sampler);
  PetscCall(KwSamplerLift(sampler, missed));
  KwFluxSampleDefect(cells->flux, sampler, field);
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt q = 0; q < batch->points; q++) field[d][q] += sampler->lift[d][q];
  KwSamplerIntegrateFluxes(sampler, field, field, &square);
  for (PetscInt lane = 0; lane < batch->count; lane++)
    cells->terms[cells->flux->skeleton.place[batch->cells[lane]]].lifted = sqrt(square[lane]);
  return 0;
}

static PetscInt RuleIfOscillating(PetscInt place, const void *context)
{
  const KwFluxTarget *target = &((const Cells *)context)->flux->target;
  const KwCellData *cell = &target->cells[place];

  return isfinite(cell->lift) && cell->lift > target->negligible ? cell->points : 0;
}

static PetscReal Square(Terms terms)
{
  return PetscSqr(terms.slope) + terms.value_square;
}

/* An oscillation costs `by_slope` through a Poincare inequality, or `by_value` through the reaction, where it is
   orthogonal to the field. Split it in the cheapest way. */
static void AddOscillation(PetscReal by_slope, PetscReal by_value, Terms *terms)
{
  PetscReal part = 0;

  if (by_slope > 0 && isfinite(by_value)) {
    part = fmin(1, (terms->slope + by_slope) * by_slope / (PetscSqr(by_slope) + PetscSqr(by_value)));
    terms->value_square += PetscSqr(part * by_value);
  }
  terms->slope += (1 - part) * by_slope;
  terms->rest += fmin(by_slope, by_value);
}

/* It need not be orthogonal to the sink. */
static void AddRemainder(KwRemainder remainder, PetscReal reaction, Terms *terms)
{
  if (remainder.by_slope * sqrt(reaction) <= remainder.norm) {
    AddOscillation(remainder.by_slope, INFINITY, terms);
    return;
  }
  terms->value_square = PetscSqr(sqrt(terms->value_square) + remainder.norm / sqrt(reaction));
  terms->rest += remainder.norm / sqrt(reaction);
}

static void AddCellData(const KwFluxTarget *target, PetscInt place, Terms *terms)
{
  const KwCellData *cell = &target->cells[place];
  const KwCellRanges ranges = KwRangesOfCell(target->ranges, target->skeleton->cells.items[place]);
  const PetscReal root = sqrt(KwLargestResistance(&ranges, -1)), value_square = terms->value_square;

  AddOscillation(fmin(cell->lift, cell->oscillation * KwPoincare(target->skeleton->element->order - 1) * root),
                 cell->oscillation / sqrt(ranges.reaction.least), terms);
  if (PetscSqr(terms->lifted) + value_square < Square(*terms)) {
    terms->slope = terms->lifted;
    terms->value_square = value_square;
  }
  /* On a curved cell, the source that balances a floating problem is not constant in the local coordinates. */
  AddOscillation(fabs(target->net_source) * (ranges.volume.most - ranges.volume.least) / 2 * KwPoincare(0) * root,
                 INFINITY, terms);
  AddOscillation(target->doubt[place], INFINITY, terms);
  /* In 1D, v differs from its mean by no more anywhere than at the cell's ends. */
  if (cell->sources > 0) AddOscillation(cell->sources * sqrt(ranges.resistance[0] / 3), INFINITY, terms);
  AddRemainder(KwFindRemainder(target->ranges, target->skeleton->cells.items[place], KW_INTERIOR),
               ranges.reaction.least, terms);
}

static void AddFaceData(const KwFluxTarget *target, PetscInt natural, Terms *terms)
{
  const KwNaturalFace *face = &target->naturals[natural];
  const KwCellRanges ranges = KwRangesOfCell(target->ranges, target->skeleton->cells.items[face->place]);

  AddOscillation(face->oscillation * KwTraceConstant(&ranges, face->side, target->skeleton->element->order - 1),
                 face->oscillation / sqrt(face->robin), terms);
  AddOscillation(target->natural_doubt[natural], INFINITY, terms);
  AddRemainder(KwFindRemainder(target->ranges, target->skeleton->cells.items[face->place], face->side), 0, terms);
}

enum { TOTAL, FIELD, REST, DOUBT, CELLS, SUMS };

/* The sums are of squares, over this rank. */
static PetscErrorCode FindTerms(Cells *cells, PetscReal sums[SUMS])
{
  const KwFluxTarget *target = &cells->flux->target;
  const PetscInt count = target->skeleton->cells.count;
  Pair pair = {cells->flux, cells->flux, NULL};

  PetscCall(KwMalloc(count, &cells->terms));
  const PetscErrorCode status = Multiply(&pair);
  for (PetscInt place = 0; !status && place < count; place++) {
    const Product own = pair.products[place];
    cells->terms[place] = (Terms){sqrt(fabs(own.of_slopes)), own.of_values, 0, INFINITY};
    sums[FIELD] += Square(cells->terms[place]);
  }
  PetscCall(PetscFree(pair.products));
  PetscCall(status);
  PetscCall(KwSampleByRule(target->solution, target->skeleton, KW_INTERIOR, RuleIfOscillating, MeasureLifted, cells));
  for (PetscInt i = 0; i < count; i++) AddCellData(target, i, &cells->terms[i]);
  for (PetscInt i = 0; i < target->natural_count; i++) {
    AddFaceData(target, i, &cells->terms[target->naturals[i].place]);
    sums[DOUBT] += PetscSqr(target->natural_doubt[i]);
  }
  for (PetscInt place = 0; place < count; place++) {
    sums[TOTAL] += Square(cells->terms[place]);
    sums[REST] += PetscSqr(cells->terms[place].rest);
    sums[DOUBT] += PetscSqr(target->doubt[place]);
    sums[CELLS]++;
  }
  return 0;
}

/* What is constant on the cells adds to the root of their sum, and they share it in proportion. */
PetscErrorCode KwBoundResidual(const KwFlux *flux, KwResidualNorms *norms, PetscReal squares[])
{
  const KwList own = flux->skeleton.cells;
  const PetscReal of_means = flux->imbalance + flux->doubt_of_means;
  MPI_Comm comm = flux->skeleton.layout->comm;
  PetscReal sums[SUMS] = {0};
  Cells cells = {.flux = flux};
  const PetscErrorCode status = KwAgree(comm, FindTerms(&cells, sums));

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, comm));
  *norms = (KwResidualNorms){.total = sqrt(sums[TOTAL]) + of_means,
                             .field = sqrt(sums[FIELD]),
                             .rest = sqrt(sums[REST]) + of_means,
                             .doubt = sqrt(sums[DOUBT]) + flux->doubt_of_means};
  for (PetscInt place = 0; squares && !status && place < own.count; place++)
    squares[own.items[place]] =
        PetscSqr(norms->total) * (sums[TOTAL] > 0 ? Square(cells.terms[place]) / sums[TOTAL] : 1 / sums[CELLS]);
  PetscCall(PetscFree(cells.terms));
  return status;
}
