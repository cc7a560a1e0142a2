#include "integrate/data.h"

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
