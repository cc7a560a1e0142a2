#include "integrate/data.h"

#include "integrate/features/survey.h"

PetscInt KwDataRegion(const KwBatch *batch, KwTerm term)
{
  return KwTermIsOnSides(term) ? batch->patch->sides[batch->side].number : batch->patch->subdomain;
}

static PetscErrorCode EvaluateAt(KwProblem problem, KwTerm term, const KwBatch *batch, KwLanes *const x[],
                                 KwField result)
{
  const PetscReal *in[KW_INPUTS] = {0};
  PetscReal *out[KW_OUTPUTS] = {
      [KW_OUT_VALUE] = (PetscReal *)result.value, [KW_OUT_LAPLACIAN] = (PetscReal *)result.laplacian};

  for (PetscInt d = 0; d < batch->dim; d++) {
    in[KW_IN_POINT + d] = (const PetscReal *)x[d];
    if (batch->side != KW_INTERIOR) in[KW_IN_NORMAL + d] = (const PetscReal *)batch->normal[d];
    if (result.gradient) out[KW_OUT_GRADIENT + d] = (PetscReal *)result.gradient[d];
  }
  return KwProblemEvaluate(problem, term, KwDataRegion(batch, term), batch->points * KW_LANES, in, out);
}

PetscErrorCode KwDataEvaluate(KwProblem problem, KwTerm term, const KwBatch *batch, KwField result)
{
  KwLanes *const x[] = {batch->map[0].value, batch->map[1].value, batch->map[2].value};

  return EvaluateAt(problem, term, batch, x, result);
}

static void EvaluateProxy(const KwProxy *proxy, const KwBatch *batch, PetscInt lane, KwLanes *values)
{
  PetscReal legendre[KW_MAX_DIM][KW_MAX_POINTS][KW_MAX_ORDER] = {{{0}}};
  PetscInt count[KW_MAX_DIM];

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    count[d] = d < batch->dim ? batch->rules[d].count : 1;
    for (PetscInt q = 0; q < count[d]; q++)
      KwLegendre(proxy->size[d], d < batch->dim ? batch->point[d][q][lane] : 0, legendre[d][q]);
  }
  for (PetscInt line = 0; line < count[1] * count[2]; line++) {
    const PetscReal *coefficient = proxy->coefficients, *second = legendre[1][line % count[1]],
                    *third = legendre[2][line / count[1]];
    PetscReal first[KW_MAX_ORDER] = {0};

    for (PetscInt k = 0; k < proxy->size[2]; k++)
      for (PetscInt j = 0; j < proxy->size[1]; j++)
        for (PetscInt i = 0; i < proxy->size[0]; i++) first[i] += *coefficient++ * second[j] * third[k];
    for (PetscInt q = 0; q < count[0]; q++) {
      PetscReal sum = 0;

      for (PetscInt i = 0; i < proxy->size[0]; i++) sum += first[i] * legendre[0][q][i];
      values[line * count[0] + q][lane] = sum;
    }
  }
}

/* Draw the values towards their mean until none is below the datum's least (Zhang and Shu, J. Comput. Phys. 229, 2010).
 */
static void Limit(const KwProxy *proxy, PetscInt points, PetscInt lane, KwLanes *values)
{
  const PetscReal mean = proxy->coefficients[0];
  PetscReal lowest = proxy->least;

  for (PetscInt q = 0; q < points; q++) lowest = PetscMin(lowest, values[q][lane]);
  if (lowest == proxy->least) return;
  const PetscReal factor = (mean - proxy->least) / (mean - lowest);
  for (PetscInt q = 0; q < points; q++) values[q][lane] = proxy->least + factor * (values[q][lane] - lowest);
}

bool KwDataSubstitute(KwProblem problem, KwTerm term, const KwBatch *batch, KwField result)
{
  const KwFeature *const *features = KwSurveyFeatures(batch->layout, problem, term, batch->side);
  bool any = false;

  for (PetscInt lane = 0; features && lane < KW_LANES; lane++) {
    const KwFeature *feature = features[batch->cells[lane]];

    if (!feature) continue;
    any = true;
    EvaluateProxy(feature->proxy, batch, lane, result.value);
    if (KwTermIsCoefficient(term)) Limit(feature->proxy, batch->points, lane, result.value);
    for (PetscInt d = 0; result.gradient && d < batch->dim; d++)
      for (PetscInt q = 0; q < batch->points; q++) result.gradient[d][q][lane] = 0;
  }
  return any;
}

/* Evaluate a little way inside, beyond the reach of rounding in the geometry, and extrapolate back to the face. */
PetscErrorCode KwDataEvaluateInside(KwProblem problem, KwTerm term, const KwBatch *batch, KwLanes *const work[],
                                    KwField result)
{
  const PetscReal extent = KwDomainLength(problem->geometry);

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes depth = batch->thickness[q];
    for (PetscInt lane = 0; lane < KW_LANES; lane++) depth[lane] = fmin(1e-7 * extent, depth[lane] / 16);
    for (PetscInt d = 0; d < batch->dim; d++) work[d][q] = batch->map[d].value[q] - depth * batch->normal[d][q];
  }
  PetscCall(EvaluateAt(problem, term, batch, work, result));
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt q = 0; q < batch->points; q++)
      result.value[q] += result.gradient[d][q] * (batch->map[d].value[q] - work[d][q]);
  return 0;
}
