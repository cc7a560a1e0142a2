#include "integrate/data.h"

PetscErrorCode KwDataCreate(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                            KwBatchOrder order, KwData *data)
{
  *data = (KwData){.problem = problem};
  PetscCall(KwBatchCreateGauss(layout, points, side, order, &data->batch));
  KwLanes **arrays[] = {&data->diffusion, &data->reaction, &data->exact, &data->datum, &data->robin};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(KwBatchTake(data->batch, arrays[i]));
  for (PetscInt d = 0; d < data->batch->dim; d++) {
    PetscCall(KwBatchTake(data->batch, &data->slope[d]));
    PetscCall(KwBatchTake(data->batch, &data->exact_gradient[d]));
    PetscCall(KwBatchTake(data->batch, &data->spare[d]));
  }
  return 0;
}

PetscErrorCode KwDataDestroy(KwData *data)
{
  return KwBatchDestroy(&data->batch);
}

PetscErrorCode KwDataVisit(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                           KwBatchOrder order, unsigned flags, KwVisitor visitor, void *context)
{
  KwData data;

  PetscCall(KwDataCreate(problem, layout, points, side, order, &data));
  PetscCall(KwBatchSelect(data.batch, flags));
  const PetscErrorCode status = visitor(&data, context);
  PetscCall(KwDataDestroy(&data));
  return status;
}

/* What to evaluate, and where if not at the batch's points. */
typedef struct {
  KwLanes *value, *const *gradient, *laplacian, *const *at;
} Request;

static PetscInt Region(const KwBatch *batch, KwTerm term)
{
  return term >= KW_DIRICHLET ? batch->patch->sides[batch->side].number : batch->patch->subdomain;
}

static PetscErrorCode Evaluate(const KwData *data, KwTerm term, Request request)
{
  const KwBatch *batch = data->batch;
  const PetscReal *in[KW_INPUTS] = {0};
  PetscReal *out[KW_OUTPUTS] = {
      [KW_OUT_VALUE] = (PetscReal *)request.value, [KW_OUT_LAPLACIAN] = (PetscReal *)request.laplacian};

  for (PetscInt d = 0; d < batch->dim; d++) {
    in[KW_IN_POINT + d] = (const PetscReal *)(request.at ? request.at[d] : batch->map[d].value);
    if (batch->side != KW_INTERIOR) in[KW_IN_NORMAL + d] = (const PetscReal *)batch->normal[d];
    if (request.gradient) out[KW_OUT_GRADIENT + d] = (PetscReal *)request.gradient[d];
  }
  return KwProblemEvaluate(data->problem, term, Region(batch, term), batch->points * KW_LANES, in, out);
}

/* Evaluate a little way inside, beyond the reach of rounding in the geometry, and extrapolate back to the face. */
static PetscErrorCode DiffusionFromInside(KwData *data)
{
  const KwBatch *batch = data->batch;
  KwGeometry geometry = data->problem->geometry;
  PetscReal extent = 0;

  for (PetscInt d = 0; d < batch->dim; d++) extent = PetscMax(extent, geometry->upper[d] - geometry->lower[d]);
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes depth = batch->thickness[q];
    for (PetscInt lane = 0; lane < KW_LANES; lane++) depth[lane] = fmin(1e-7 * extent, depth[lane] / 16);
    for (PetscInt d = 0; d < batch->dim; d++) data->spare[d][q] = batch->map[d].value[q] - depth * batch->normal[d][q];
  }
  PetscCall(
      Evaluate(data, KW_DIFFUSION, (Request){.value = data->diffusion, .gradient = data->slope, .at = data->spare}));
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt q = 0; q < batch->points; q++)
      data->diffusion[q] += data->slope[d][q] * (batch->map[d].value[q] - data->spare[d][q]);
  return 0;
}

PetscErrorCode KwDataCoefficients(KwData *data, bool with_slope)
{
  const KwBatch *batch = data->batch;
  const PetscInt subdomain = batch->patch->subdomain;
  PetscReal value;

  data->varies = !KwProblemIsConstant(data->problem, KW_DIFFUSION, subdomain, &value);
  if (batch->side != KW_INTERIOR && KwProblemDiffusionMayJump(data->problem, subdomain))
    return DiffusionFromInside(data);
  PetscCall(Evaluate(data, KW_DIFFUSION,
                     (Request){.value = data->diffusion, .gradient = with_slope && data->varies ? data->slope : NULL}));
  if (batch->side != KW_INTERIOR) return 0;
  data->reacts = !KwProblemIsConstant(data->problem, KW_REACTION, subdomain, &value) || value != 0;
  return data->reacts ? Evaluate(data, KW_REACTION, (Request){.value = data->reaction}) : 0;
}

PetscErrorCode KwDataExact(KwData *data, bool with_gradient)
{
  return Evaluate(data, KW_EXACT,
                  (Request){.value = data->exact, .gradient = with_gradient ? data->exact_gradient : NULL});
}

static bool FollowsFromExact(const KwData *data, KwTerm term)
{
  return KwProblemFind(data->problem, KW_EXACT, KW_EVERYWHERE) &&
         (data->derive || !KwProblemFind(data->problem, term, Region(data->batch, term)));
}

/* Turn the Laplacian of u, in `datum`, into the source. */
KW_VECTORISED static void ApplyOperator(KwData *data)
{
  const PetscInt slopes = data->varies ? data->batch->dim : 0;

  for (PetscInt q = 0; q < data->batch->points; q++) {
    KwLanes source = -data->diffusion[q] * data->datum[q];
    for (PetscInt d = 0; d < slopes; d++) source -= data->slope[d][q] * data->exact_gradient[d][q];
    if (data->reacts) source += data->reaction[q] * data->exact[q];
    data->datum[q] = source;
  }
}

PetscErrorCode KwDataSource(KwData *data)
{
  const bool derived = FollowsFromExact(data, KW_SOURCE);

  PetscCall(KwDataCoefficients(data, derived || data->batch->order == KW_LAPLACIANS));
  if (!derived) return Evaluate(data, KW_SOURCE, (Request){.value = data->datum});
  PetscCall(Evaluate(data, KW_EXACT,
                     (Request){.value = data->reacts ? data->exact : NULL,
                               .gradient = data->varies ? data->exact_gradient : NULL,
                               .laplacian = data->datum}));
  ApplyOperator(data);
  return 0;
}

PetscErrorCode KwDataRobin(KwData *data)
{
  return Evaluate(data, KW_ROBIN_COEFFICIENT, (Request){.value = data->robin});
}

PetscErrorCode KwDataBoundary(KwData *data, KwTerm condition)
{
  const KwBatch *batch = data->batch;

  if (condition == KW_ROBIN) PetscCall(KwDataRobin(data));
  if (!FollowsFromExact(data, condition)) return Evaluate(data, condition, (Request){.value = data->datum});
  if (condition == KW_DIRICHLET) return Evaluate(data, KW_EXACT, (Request){.value = data->datum});
  PetscCall(KwDataCoefficients(data, false));
  PetscCall(KwDataExact(data, true));
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes derivative = {0};
    for (PetscInt d = 0; d < batch->dim; d++) derivative += data->exact_gradient[d][q] * batch->normal[d][q];
    data->datum[q] = data->diffusion[q] * derivative;
    if (condition == KW_ROBIN) data->datum[q] += data->robin[q] * data->exact[q];
  }
  return 0;
}
