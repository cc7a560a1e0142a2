#include "estimators/singularities.h"

#include "integrate/batch.h"

/* Of the distance. The theory needs less than 2; the larger it is, the fewer levels go to the singularity. */
static const PetscReal POWER = 1.8;

PetscErrorCode KwSingularitiesAdd(KwSingularities *singularities, KwSingularity singularity)
{
  PetscCall(KwRealloc(singularities->count + 1, &singularities->list));
  singularities->list[singularities->count++] = singularity;
  return 0;
}

PetscErrorCode KwSingularitiesDestroy(KwSingularities *singularities)
{
  singularities->count = 0;
  return PetscFree(singularities->list);
}

/* From the centres of the loaded cells to the nearest singularity. */
KW_VECTORISED static void FindDistances(const KwSingularities *singularities, const KwBatch *batch,
                                        PetscReal distances[KW_LANES])
{
  for (PetscInt lane = 0; lane < KW_LANES; lane++) distances[lane] = INFINITY;
  for (PetscInt i = 0; i < singularities->count; i++) {
    const KwSingularity *ball = &singularities->list[i];
    KwLanes square = {0};
    for (PetscInt d = 0; d < batch->dim; d++)
      square += (batch->map[d].value[0] - ball->centre[d]) * (batch->map[d].value[0] - ball->centre[d]);
#pragma omp simd
    for (PetscInt lane = 0; lane < KW_LANES; lane++)
      distances[lane] = PetscMin(distances[lane], sqrt(square[lane]) - ball->radius);
  }
}

/* The weights reach 1 at the distance of a quarter of the domain's shortest extent. */
static PetscReal Reach(KwGeometry geometry)
{
  PetscReal extent = INFINITY;

  for (PetscInt d = 0; d < geometry->dim; d++) extent = fmin(extent, geometry->upper[d] - geometry->lower[d]);
  return extent / 4;
}

PetscErrorCode KwSingularitiesWeigh(const KwSingularities *singularities, const KwLayout *layout, PetscReal **weights)
{
  const PetscReal reach = Reach(layout->grid->geometry);
  KwBatch *batch;

  *weights = NULL;
  if (!singularities->count) return 0;
  PetscCall(KwCalloc(layout->cell_count, weights));
  PetscCall(KwBatchCreateGauss(layout, (const PetscInt[]){1, 1, 1}, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    PetscReal distances[KW_LANES];
    FindDistances(singularities, batch, distances);
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      const PetscReal size = pow(batch->measure[0][lane], 1 / (PetscReal)batch->dim);
      (*weights)[batch->cells[lane]] = pow(fmin(fmax(distances[lane], size / 2) / reach, 1), POWER);
    }
  }
  return KwBatchDestroy(&batch);
}
