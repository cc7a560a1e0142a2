/* Cells so small that rounding of the coordinates blurs them. */
#include "solvers/guards/guards.h"

/* Hold the step between the outer two of three Gauss points against the Jacobian's integral, by Simpson's rule.
   Rounding spoils the positions long before the Jacobian. */
static bool IsLaneBlurred(const KwBatch *batch, PetscInt lane)
{
  const PetscReal span = batch->rules[0].point[2] - batch->rules[0].point[0];

  for (PetscInt d = 0, stride = 1; d < batch->dim; d++, stride *= 3) {
    PetscReal length = 0, miss = 0;
    for (PetscInt i = 0; i < batch->dim; i++) {
      const KwLanes *x = batch->map[i].value, *slope = batch->map[i].first[d];
      const PetscInt step = batch->patch->affine ? 0 : stride;
      const PetscReal integral = span * (slope[0][lane] + 4 * slope[step][lane] + slope[2 * step][lane]) / 6;
      length = fmax(length, fabs(integral));
      miss = fmax(miss, fabs(x[2 * stride][lane] - x[0][lane] - integral));
    }
    if (!(miss <= 0.01 * length)) return true;
  }
  return false;
}

static PetscErrorCode IsBlurred(const KwLayout *layout, PetscInt level, bool *blurred)
{
  const PetscInt three[] = {3, 3, 3};
  KwList cells = {0};
  KwBatch *batch;

  *blurred = false;
  if (KwGridRatio(layout->grid, 0, level, 0) < 1 << 16) return 0;
  PetscCall(KwMalloc(layout->first_cell[level + 1] - layout->first_cell[level], &cells.items));
  for (PetscInt cell = layout->first_cell[level]; cell < layout->first_cell[level + 1]; cell++)
    if (KwHasFlags(layout->cells[cell].flags, KW_MINE)) cells.items[cells.count++] = cell;
  PetscCall(KwBatchCreateGauss(layout, three, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSetList(batch, cells));
  while (!*blurred && KwBatchNext(batch))
    for (PetscInt lane = 0; lane < batch->count; lane++) *blurred = *blurred || IsLaneBlurred(batch, lane);
  PetscCall(KwBatchDestroy(&batch));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, blurred, 1, MPI_C_BOOL, MPI_LOR, layout->comm));
  return 0;
}

/* A level is tried if the next is blurred or missing. The deepest ones all are, since a point at the origin can be far
   ahead of one that is stuck. */
PetscErrorCode KwSetAsideTooDeep(const KwLayout *layout, KwIndicators *indicators)
{
  bool full[KW_MAX_LEVELS] = {false}, any = false;

  for (PetscInt l = layout->levels - 1; l >= 0; l--) {
    full[l] = l >= layout->grid->levels - 1;
    if (!full[l] && (l == layout->levels - 1 || full[l + 1] || KwGridRatio(layout->grid, 0, l, 0) > (KwIndex)1 << 36))
      PetscCall(IsBlurred(layout, l, &full[l]));
    any = any || full[l];
  }
  for (PetscInt i = 0; any && i < indicators->items.count; i++)
    if (full[KwIndicatorLevel(layout, indicators, i)]) indicators->aside[i] = KW_AT_DEPTH;
  return any ? KwIndicatorsSumReducible(layout->comm, indicators) : 0;
}
