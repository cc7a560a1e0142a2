#include "estimators/singularities.h"

#include "geometry/patch.h"
#include "geometry/side.h"
#include "integrate/batch.h"

/* Of the distance. The theory needs less than 2, and at a pole less than 3; the larger it is, the fewer levels go to
 * the singularity. */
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

/* From the centres of the loaded cells to the nearest pole, or to the nearest other singularity. */
KW_VECTORISED static void FindDistances(const KwSingularities *singularities, bool poles, const KwBatch *batch,
                                        PetscReal distances[KW_LANES])
{
  for (PetscInt lane = 0; lane < KW_LANES; lane++) distances[lane] = INFINITY;
  for (PetscInt i = 0; i < singularities->count; i++) {
    const KwSingularity *ball = &singularities->list[i];
    KwLanes square = {0};
    if (ball->is_pole != poles) continue;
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

/* A singularity that is near a periodic side is as near its partner. A negative radius adds the way to the side. */
static PetscErrorCode AddImage(KwGeometry geometry, KwSingularity ball, PetscInt p, int s, KwSingularities *all)
{
  const KwSide *side = &geometry->patches[p].sides[s];
  const PetscReal near = Reach(geometry) / 16;
  PetscReal u[KW_MAX_DIM], across[KW_MAX_DIM], distance;

  PetscCall(KwPatchProject(&geometry->patches[p], geometry->dim, s, ball.centre, near + ball.radius, u, &distance));
  ball.radius -= distance;
  if (!(ball.radius > -near)) return 0;
  KwSideCross(side, s, u, across);
  KwPatchEvaluate(&geometry->patches[side->patch], geometry->dim, across, ball.centre, NULL);
  for (const KwSingularity *old = all->list; old < all->list + all->count; old++)
    if (KwDistance(old->centre, ball.centre) - old->radius <= geometry->tolerance - ball.radius) return 0;
  return KwSingularitiesAdd(all, ball);
}

/* One round for each direction reaches all corners. */
static PetscErrorCode ListWithImages(KwGeometry geometry, const KwSingularities *singularities, KwSingularities *all)
{
  for (PetscInt i = 0; i < singularities->count; i++) PetscCall(KwSingularitiesAdd(all, singularities->list[i]));
  for (PetscInt round = 0, i = 0; geometry->periodic && round < geometry->dim; round++)
    for (const PetscInt end = all->count; i < end; i++)
      for (PetscInt p = 0; p < geometry->patch_count; p++)
        for (int s = 0; s < 2 * geometry->dim; s++)
          if (KwSideIsPeriodic(&geometry->patches[p].sides[s])) PetscCall(AddImage(geometry, all->list[i], p, s, all));
  return 0;
}

PetscErrorCode KwSingularitiesWeigh(const KwSingularities *singularities, const KwLayout *layout, PetscReal **weights)
{
  const PetscReal reach = Reach(layout->grid->geometry);
  KwSingularities all = {0};
  KwBatch *batch;

  *weights = NULL;
  if (!singularities->count) return 0;
  PetscCall(ListWithImages(layout->grid->geometry, singularities, &all));
  PetscCall(KwCalloc(layout->cell_count, weights));
  PetscCall(KwBatchCreateGauss(layout, (const PetscInt[]){1, 1, 1}, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    PetscReal distances[2][KW_LANES];
    for (int poles = 0; poles < 2; poles++) FindDistances(&all, poles, batch, distances[poles]);
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      const PetscReal size = pow(batch->measure[0][lane], 1 / (PetscReal)batch->dim);
      PetscReal weight = 1;
      for (int poles = 0; poles < 2; poles++)
        if (distances[poles][lane] < reach)
          weight = fmin(weight, pow(fmax(distances[poles][lane], size / 2) / reach, POWER + poles));
      (*weights)[batch->cells[lane]] = weight;
    }
  }
  PetscCall(KwSingularitiesDestroy(&all));
  return KwBatchDestroy(&batch);
}
