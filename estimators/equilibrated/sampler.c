#include "estimators/equilibrated/sampler.h"

#include "estimators/equilibrated/rules.h"

static PetscErrorCode SetUp(KwSampler *sampler, const KwRule *rule)
{
  const PetscInt points = rule->count;
  const KwElement *element = sampler->element;
  KwBatch *batch = sampler->form.batch;
  const size_t stage = (size_t)PetscPowInt(PetscMax(points, element->order + 1), element->dim);
  KwLanes at[KW_MAX_POINTS];

  for (PetscInt q = 0; q < points; q++) at[q] = (KwLanes){0} + rule->point[q];
  for (KwElementFamily family = KW_MODES; family < KW_FAMILIES; family++) {
    PetscCall(KwPoolTake(&batch->pool, (size_t)points * KW_MAX_SHAPES, &sampler->tables[family]));
    KwElementTabulate(element, family, points, at, sampler->tables[family]);
  }
  for (PetscInt d = 0; d < element->dim; d++) {
    PetscCall(KwBatchTake(batch, &sampler->flux[d]));
    PetscCall(KwBatchTake(batch, &sampler->lift[d]));
    for (PetscInt e = 0; e <= d; e++) {
      PetscCall(KwBatchTake(batch, &sampler->resistance[d][e]));
      sampler->resistance[e][d] = sampler->resistance[d][e];
    }
  }
  for (PetscInt i = 0; i < 2; i++) PetscCall(KwPoolTake(&batch->pool, stage, &sampler->work[i]));
  PetscCall(KwPoolTake(&batch->pool, (size_t)element->sink + (size_t)element->modes, &sampler->field));
  PetscCall(KwPoolTake(&batch->pool, 1, &sampler->unit));
  *sampler->unit += 1;
  sampler->weight = batch->weight;
  return 0;
}

static PetscErrorCode VisitAll(KwSampler *sampler, KwSampleVisitor visit, void *context)
{
  while (KwBatchNext(sampler->form.batch)) {
    (void)KwBatchEvaluate(sampler->form.batch, sampler->solution.pieces);
    PetscCall(KwFormPrepareTerms(&sampler->form));
    PetscCall(visit(sampler, context));
  }
  return 0;
}

PetscErrorCode KwSampleCells(KwSolution solution, const KwElement *element, KwList cells, PetscInt side,
                             PetscInt points, KwSampleVisitor visit, void *context)
{
  KwSampler sampler = {.solution = solution, .element = element};
  KwBatch *batch;

  if (!cells.count) return PetscFree(cells.items);
  const KwRule rule = KwChooseRule(element->order - 1, points);
  PetscCall(KwBatchCreate(solution.space->layout, (const KwRule[]){rule, rule, rule}, side, KW_GRADIENTS, &batch));
  PetscCall(KwFormCreateOn(solution.problem, batch, &sampler.form));
  sampler.form.pointwise = true;
  PetscCall(KwBatchSetList(batch, cells));
  PetscCall(SetUp(&sampler, &rule));
  const PetscErrorCode status = VisitAll(&sampler, visit, context);
  PetscCall(KwFormDestroy(&sampler.form));
  return status;
}

PetscErrorCode KwSampleByRule(KwSolution solution, const KwSkeleton *skeleton, PetscInt side, KwRuleOfPlace rule_of,
                              KwSampleVisitor visit, void *context)
{
  const KwList own = skeleton->cells;
  PetscInt counts[KW_MAX_POINTS + 1] = {0};

  for (PetscInt place = 0; place < own.count; place++) counts[rule_of(place, context)]++;
  for (PetscInt points = 1; points <= KW_MAX_POINTS; points++) {
    KwList cells = {0};
    if (!counts[points]) continue;
    PetscCall(KwMalloc(counts[points], &cells.items));
    for (PetscInt place = 0; place < own.count; place++)
      if (rule_of(place, context) == points) cells.items[cells.count++] = own.items[place];
    PetscCall(KwSampleCells(solution, skeleton->element, cells, side, points, visit, context));
  }
  return 0;
}

/* Gauss-Jordan elimination, in place; it forms no determinant, which small units could make underflow. */
KW_INLINE void Invert(const KwSampler *sampler, PetscInt dim, PetscInt q)
{
  KwLanes matrix[KW_MAX_DIM][KW_MAX_DIM];

  for (PetscInt d = 0; d < dim; d++)
    for (PetscInt e = 0; e < dim; e++) matrix[d][e] = sampler->resistance[d][e][q];
  for (PetscInt k = 0; k < dim; k++) {
    const KwLanes reciprocal = 1 / matrix[k][k];
    matrix[k][k] = *sampler->unit;
    for (PetscInt e = 0; e < dim; e++) matrix[k][e] *= reciprocal;
    for (PetscInt d = 0; d < dim; d++) {
      if (d == k) continue;
      const KwLanes factor = matrix[d][k];
      matrix[d][k] = (KwLanes){0};
      for (PetscInt e = 0; e < dim; e++) matrix[d][e] -= factor * matrix[k][e];
    }
  }
  for (PetscInt d = 0; d < dim; d++)
    for (PetscInt e = 0; e <= d; e++) sampler->resistance[d][e][q] = matrix[d][e] * sampler->weight[q];
}

static PetscInt CountResistances(const KwSampler *sampler)
{
  return KwFormIsConstant(&sampler->form) ? 1 : sampler->form.batch->points;
}

KW_VECTORISED static void FindFlux(KwSampler *sampler)
{
  const KwBatch *batch = sampler->form.batch;
  const PetscInt dim = batch->dim, points = batch->points, count = CountResistances(sampler);

  for (PetscInt d = 0; d < dim; d++) {
    KwLanes *term = sampler->resistance[d][d], *flux = sampler->flux[d];
    KwFormTerm(&sampler->form, d, d, points, term);
    KwLanesMultiply(points, term, batch->spline.first[d], flux);
    for (PetscInt e = 0; e < d; e++) {
      term = sampler->resistance[d][e];
      if (!KwFormHasTerm(&sampler->form, d, e)) {
        for (PetscInt q = 0; q < count; q++) term[q] = (KwLanes){0};
        continue;
      }
      KwFormTerm(&sampler->form, d, e, points, term);
      for (PetscInt q = 0; q < points; q++) {
        flux[q] += term[q] * batch->spline.first[e][q];
        sampler->flux[e][q] += term[q] * batch->spline.first[d][q];
      }
    }
  }
  for (PetscInt q = 0; q < count; q++) {
    if (dim == 1) Invert(sampler, 1, q);
    else if (dim == 2) Invert(sampler, 2, q);
    else Invert(sampler, 3, q);
  }
}

void KwSamplerFindFlux(KwSampler *sampler)
{
  FindFlux(sampler);
}

PetscErrorCode KwSamplerFindLoad(KwSampler *sampler, KwLanes load[])
{
  const KwBatch *batch = sampler->form.batch;
  KwLanes *absorbed = sampler->work[0];

  PetscCall(KwFormLoad(&sampler->form, load));
  (void)KwDataSubstitute(sampler->form.problem, KwFormDatum(&sampler->form), batch, (KwField){.value = load});
  KwLanesMultiply(batch->points, load, batch->measure, load);
  if (!KwFormHasTerm(&sampler->form, KW_VALUE, KW_VALUE)) return 0;
  KwFormTerm(&sampler->form, KW_VALUE, KW_VALUE, batch->points, absorbed);
  KwLanesMultiply(batch->points, absorbed, batch->spline.value, absorbed);
  KwLanesSubtract(batch->points, load, absorbed, load);
  return 0;
}

PetscErrorCode KwSamplerSplitLoad(KwSampler *sampler, KwLanes modes[], KwLanes missed[])
{
  KwLanes *load = sampler->lift[0];

  PetscCall(KwSamplerFindLoad(sampler, load));
  KwSamplerProject(sampler, KW_VALUE, load, modes);
  KwSamplerCompare(sampler, KW_VALUE, modes, load, missed);
  return 0;
}

/* In the metric of the cell's middle. */
PetscErrorCode KwSamplerLift(KwSampler *sampler, const KwLanes plain[])
{
  KwBatch *batch = sampler->form.batch;
  const PetscInt n = batch->rules[0].count, middle = (CountResistances(sampler) - 1) / (n - 1) * (n / 2);
  KwLanes conductance[KW_MAX_DIM];

  for (PetscInt d = 0; d < batch->dim; d++) conductance[d] = 1 / sampler->resistance[d][d][middle];
  return KwLiftFind(&sampler->lifting, batch, conductance, plain, sampler->work, sampler->lift);
}

/* From coefficients to points, in direction d. A face has nothing to do across itself. */
static KwFactor Factor(const KwSampler *sampler, PetscInt d, KwElementFamily family)
{
  const KwBatch *batch = sampler->form.batch;
  const PetscInt size = KwFamilySize(sampler->element, family);

  if (batch->side != KW_INTERIOR && d == batch->side / 2) return (KwFactor){sampler->unit, 1, 1, 1, 1};
  return (KwFactor){sampler->tables[family], batch->rules[d].count, size, size, 1};
}

void KwSamplerProject(const KwSampler *sampler, PetscInt component, const KwLanes values[], KwLanes coefficients[])
{
  KwFactor factors[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < sampler->element->dim; d++)
    factors[d] = KwFactorTranspose(Factor(sampler, d, d == component ? KW_DUALS : KW_MODES));
  KwContractAll(sampler->element->dim, factors, values, sampler->work, false, coefficients);
}

KW_VECTORISED static void SubtractPlain(const KwSampler *sampler, const KwLanes values[], KwLanes difference[])
{
  for (PetscInt q = 0; q < sampler->form.batch->points; q++) difference[q] -= values[q] / sampler->weight[q];
}

void KwSamplerCompare(const KwSampler *sampler, PetscInt component, const KwLanes coefficients[],
                      const KwLanes values[], KwLanes difference[])
{
  KwFactor factors[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < sampler->element->dim; d++)
    factors[d] = Factor(sampler, d, d == component ? KW_SHAPES : KW_MODES);
  KwContractAll(sampler->element->dim, factors, coefficients, sampler->work, false, difference);
  if (values) SubtractPlain(sampler, values, difference);
}

KW_VECTORISED static void Integrate(const KwSampler *sampler, const KwLanes a[], const KwLanes b[], KwLanes *integral)
{
  KwLanes sum = {0};

  for (PetscInt q = 0; q < sampler->form.batch->points; q++) sum += sampler->weight[q] * a[q] * b[q];
  *integral = sum;
}

void KwSamplerIntegrate(const KwSampler *sampler, const KwLanes a[], const KwLanes b[], KwLanes *integral)
{
  Integrate(sampler, a, b, integral);
}

KW_VECTORISED static void IntegrateFluxes(const KwSampler *sampler, KwLanes *const a[], KwLanes *const b[],
                                          KwLanes *integral)
{
  const PetscInt dim = sampler->element->dim, step = CountResistances(sampler) > 1;
  KwLanes sum = {0};

  for (PetscInt d = 0; d < dim; d++)
    for (PetscInt e = 0; e < dim; e++)
      for (PetscInt q = 0; q < sampler->form.batch->points; q++)
        sum += sampler->weight[q] * a[d][q] * sampler->resistance[d][e][q * step] * b[e][q];
  *integral = sum;
}

void KwSamplerIntegrateFluxes(const KwSampler *sampler, KwLanes *const a[], KwLanes *const b[], KwLanes *integral)
{
  IntegrateFluxes(sampler, a, b, integral);
}
