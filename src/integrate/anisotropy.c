#include "integrate/anisotropy.h"

PetscErrorCode KwAnisotropyCreate(KwProblem problem, KwBatch *batch, KwAnisotropy *tensor)
{
  *tensor = (KwAnisotropy){.batch = batch, .problem = problem};
  for (PetscInt i = 0; i < batch->dim; i++) {
    PetscCall(KwBatchTake(batch, &tensor->divergence[i]));
    PetscCall(KwBatchTake(batch, &tensor->gradient[i]));
    PetscCall(KwBatchTake(batch, &tensor->work[i]));
    for (PetscInt j = 0; j <= i; j++) {
      PetscCall(KwBatchTake(batch, &tensor->entry[i][j]));
      PetscCall(KwBatchTake(batch, &tensor->plain[i][j]));
      tensor->entry[j][i] = tensor->entry[i][j];
    }
  }
  return KwBatchTake(batch, &tensor->mean);
}

/* --- Definiteness --- */

/* The pivots of Gaussian elimination, which are all positive exactly if the tensor is positive definite. */
KW_INLINE void FindPivots(const KwAnisotropy *tensor, PetscInt q, KwLanes pivots[KW_MAX_DIM])
{
  KwLanes *const(*a)[KW_MAX_DIM] = tensor->entry;

  pivots[0] = pivots[1] = pivots[2] = a[0][0][q];
  if (tensor->batch->dim < 2) return;
  const KwLanes second = a[1][0][q] / pivots[0];
  pivots[1] = a[1][1][q] - second * a[1][0][q];
  if (tensor->batch->dim < 3) return;
  const KwLanes rest = a[2][1][q] - second * a[2][0][q];
  pivots[2] = a[2][2][q] - a[2][0][q] / pivots[0] * a[2][0][q] - rest / pivots[1] * rest;
}

/* For each lane, a point where it is not positive definite beyond rounding; or -1. */
KW_VECTORISED static void FindFaults(const KwAnisotropy *tensor, KwMask *faults)
{
  *faults = (KwMask){0} - 1;
  for (PetscInt q = 0; q < (tensor->constant ? 1 : tensor->batch->points); q++) {
    KwLanes pivots[KW_MAX_DIM];
    FindPivots(tensor, q, pivots);
    for (PetscInt d = 1; d < tensor->batch->dim; d++)
      for (PetscInt lane = 0; lane < KW_LANES; lane++)
        (*faults)[lane] = pivots[d][lane] > 1e-15 * tensor->entry[d][d][q][lane] ? (*faults)[lane] : q;
  }
}

static PetscErrorCode RequireDefinite(const KwAnisotropy *tensor)
{
  const KwBatch *batch = tensor->batch;
  char entries[KW_MESSAGE_SIZE / 4], point[KW_INPUT_TEXT];
  const PetscReal *x[KW_MAX_DIM] = {0};
  const char *label = NULL;
  PetscInt lane = 0, length = 0;
  KwMask faults;

  FindFaults(tensor, &faults);
  while (lane < KW_LANES && faults[lane] < 0) lane++;
  if (lane == KW_LANES) return 0;
  for (PetscInt i = 0; i < batch->dim; i++) {
    x[i] = (const PetscReal *)&batch->map[i].value[faults[lane]];
    for (PetscInt j = i; j < batch->dim; j++) {
      const KwTerm term = KwProblemDiffusionEntry(tensor->problem, tensor->region, i, j);
      const KwDatum *datum = KwProblemFind(tensor->problem, term, tensor->region);
      if (i != j && datum && !label) label = KwProblemLabel(datum, term);
      length += snprintf(entries + length, sizeof entries - (size_t)length, "%s%c%c = %g", length ? ", " : "", "xyz"[i],
                         "xyz"[j], tensor -> entry[i][j][faults[lane]][lane]);
    }
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: the diffusion tensor is not positive definite at %s, where %s",
          label, KwInputText(batch->dim, x, lane, point), entries);
}

/* --- Evaluation --- */

static PetscErrorCode EvaluateEntry(KwAnisotropy *tensor, PetscInt i, PetscInt j, bool with_divergence)
{
  const KwBatch *batch = tensor->batch;
  const KwTerm term = KwProblemDiffusionEntry(tensor->problem, tensor->region, i, j);
  PetscReal value;
  const bool constant = KwProblemIsConstant(tensor->problem, term, tensor->region, &value);
  KwField field = {.value = tensor->entry[i][j], .gradient = tensor->gradient};

  tensor->constant = tensor->constant && constant;
  tensor->zero[i][j] = tensor->zero[j][i] = constant && value == 0;
  if (batch->side != KW_INTERIOR && !constant && KwProblemDiffusionMayJump(tensor->problem, tensor->region))
    return KwDataEvaluateInside(tensor->problem, term, batch, tensor->work, field);
  if (constant || !with_divergence) field.gradient = NULL;
  PetscCall(KwDataEvaluate(tensor->problem, term, batch, field));
  for (PetscInt q = 0; field.gradient && q < batch->points; q++) {
    tensor->divergence[j][q] += tensor->gradient[i][q];
    if (i != j) tensor->divergence[i][q] += tensor->gradient[j][q];
  }
  return 0;
}

/* Put the proxies in the lanes that have features. Those of the entries need not make a definite tensor; then a lane
   keeps its values, until refinement has made the feature plain. */
static void Substitute(KwAnisotropy *tensor)
{
  const KwBatch *batch = tensor->batch;
  KwField field = {.gradient = tensor->divergence};
  bool any = false;
  KwMask faults;

  for (PetscInt i = 0; i < batch->dim; i++)
    for (PetscInt j = 0; j <= i; j++) {
      memcpy(tensor->plain[i][j], field.value = tensor->entry[i][j], (size_t)batch->points * sizeof(KwLanes));
      any |= KwDataSubstitute(tensor->problem, KwProblemDiffusionEntry(tensor->problem, tensor->region, i, j), batch,
                              field);
    }
  if (!any) return;
  FindFaults(tensor, &faults);
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    for (PetscInt i = 0; faults[lane] >= 0 && i < batch->dim; i++)
      for (PetscInt j = 0; j <= i; j++)
        for (PetscInt q = 0; q < batch->points; q++) tensor->entry[i][j][q][lane] = tensor->plain[i][j][q][lane];
}

PetscErrorCode KwAnisotropyEvaluate(KwAnisotropy *tensor, unsigned wanted)
{
  const KwBatch *batch = tensor->batch;
  const bool serves = !((wanted ^ tensor->evaluated) & (wanted | KW_WITHOUT_PROXIES));

  if (tensor->constant && tensor->region == batch->patch->subdomain) return 0;
  if (tensor->load == batch->loads && serves) return 0;
  tensor->constant = true;
  tensor->region = batch->patch->subdomain;
  tensor->evaluated = wanted;
  tensor->load = batch->loads;
  for (PetscInt i = 0; i < batch->dim; i++) PetscCall(PetscArrayzero(tensor->divergence[i], batch->points));
  for (PetscInt i = 0; i < batch->dim; i++)
    for (PetscInt j = 0; j <= i; j++) PetscCall(EvaluateEntry(tensor, i, j, wanted & KW_WITH_DIVERGENCE));
  PetscCall(RequireDefinite(tensor));
  if (!tensor->constant && !(wanted & KW_WITHOUT_PROXIES)) Substitute(tensor);
  return 0;
}

const KwLanes *KwAnisotropyMean(const KwAnisotropy *tensor)
{
  const PetscInt dim = tensor->batch->dim, points = tensor->batch->points;

  for (PetscInt q = 0; q < (tensor->constant ? 1 : points); q++) {
    KwLanes pivots[KW_MAX_DIM];
    FindPivots(tensor, q, pivots);
    const KwLanes ratio = pivots[1] / pivots[0] * (pivots[2] / pivots[0]); /* small units must not underflow */
    for (PetscInt lane = 0; lane < KW_LANES; lane++)
      tensor->mean[q][lane] = pivots[0][lane] * (dim == 3 ? cbrt(ratio[lane]) : sqrt(ratio[lane]));
  }
  for (PetscInt q = 1; tensor->constant && q < points; q++) tensor->mean[q] = tensor->mean[0];
  return tensor->mean;
}

/* --- Products --- */

KW_VECTORISED static void Multiply(const KwAnisotropy *tensor, PetscInt count, KwLanes *const v[], KwLanes *const w[],
                                   KwLanes *product)
{
  memset(product, 0, (size_t)count * sizeof *product);
  for (PetscInt i = 0; i < tensor->batch->dim; i++)
    for (PetscInt j = 0; j < tensor->batch->dim; j++)
      for (PetscInt q = 0; !tensor->zero[i][j] && q < count; q++)
        product[q] += v[i][q] * tensor->entry[i][j][q] * w[j][q];
}

void KwAnisotropyProduct(const KwAnisotropy *tensor, PetscInt count, KwLanes *const v[], KwLanes *const w[],
                         KwLanes *product)
{
  Multiply(tensor, count, v, w, product);
}

bool KwAnisotropyCouples(const KwAnisotropy *tensor, PetscInt r, PetscInt c)
{
  const KwBatch *batch = tensor->batch;

  for (PetscInt i = 0; i < batch->dim; i++)
    for (PetscInt j = 0; j < batch->dim; j++)
      for (PetscInt lane = 0; !tensor->zero[i][j] && lane < KW_LANES; lane++)
        if (batch->inverse[r][i][0][lane] != 0 && batch->inverse[c][j][0][lane] != 0) return true;
  return !batch->patch->affine;
}

/* The chain rule, as for the Laplacian, with A in the metric. */
KW_VECTORISED static void OnSpline(const KwAnisotropy *tensor, KwLanes *result)
{
  const KwBatch *batch = tensor->batch;
  const PetscInt bent = batch->patch->affine ? 0 : batch->dim;
  KwLanes *metric = tensor->work[0];

  memset(result, 0, (size_t)batch->points * sizeof *result);
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt e = 0; e <= d; e++) {
      Multiply(tensor, batch->points, batch->inverse[d], batch->inverse[e], metric);
      for (PetscInt q = 0; q < batch->points; q++) {
        KwLanes second = batch->spline.second[d][e][q];
        for (PetscInt i = 0; i < bent; i++) second -= batch->gradient[i][q] * batch->map[i].second[d][e][q];
        result[q] += (d == e ? 1.0 : 2.0) * metric[q] * second;
      }
    }
}

void KwAnisotropyOnSpline(const KwAnisotropy *tensor, KwLanes *result)
{
  OnSpline(tensor, result);
}

PetscErrorCode KwAnisotropyOnExact(const KwAnisotropy *tensor, KwLanes *result)
{
  const KwBatch *batch = tensor->batch;
  const PetscReal *in[KW_INPUTS] = {0};
  KwLanes *second = tensor->work[0];

  for (PetscInt d = 0; d < batch->dim; d++) in[KW_IN_POINT + d] = (const PetscReal *)batch->map[d].value;
  PetscCall(PetscArrayzero(result, batch->points));
  for (PetscInt i = 0; i < batch->dim; i++)
    for (PetscInt j = 0; j <= i; j++) {
      if (tensor->zero[i][j]) continue;
      PetscCall(KwProblemEvaluateHessian(tensor->problem, i, j, batch->points * KW_LANES, in, (PetscReal *)second));
      for (PetscInt q = 0; q < batch->points; q++)
        result[q] += (i == j ? 1.0 : 2.0) * tensor->entry[i][j][q] * second[q];
    }
  return 0;
}
