#include "space/grid.h"

static PetscErrorCode CheckInterface(const KwGrid *grid, PetscInt patch, PetscInt s)
{
  const KwSide *side = &grid->geometry->patches[patch].sides[s];

  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt e = side->direction[d];
    const bool alike = grid->degree[d] == grid->degree[e] && grid->regularity[d] == grid->regularity[e] &&
                       grid->cells[d] == grid->cells[e] && grid->split[d] == grid->split[e];
    KwRequire(d == s / 2 || alike,
              "direction %" PetscInt_FMT " of patch %" PetscInt_FMT " runs along direction %" PetscInt_FMT
              " of patch %" PetscInt_FMT ", so the two need the same degree, regularity, cells and split",
              d + 1, patch + 1, e + 1, side->patch + 1);
  }
  return 0;
}

PetscErrorCode KwGridSetUp(KwGrid *grid)
{
  const PetscInt dim = grid->dim;

  PetscCall(PetscCalloc1(grid->geometry->patch_count, &grid->axes));
  grid->levels = KW_MAX_LEVELS;
  for (PetscInt p = 0; p < grid->geometry->patch_count; p++) {
    const KwPatch *patch = &grid->geometry->patches[p];
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
      KwAxis *axis = &grid->axes[p][d];
      PetscCall(KwAxisCreate(grid->degree[d], grid->regularity[d], grid->cells[d], grid->split[d], patch->spans[d],
                             patch->breaks[d], patch->continuity[d], axis));
      while (KwGridAxisLevel(grid, grid->levels - 1, d) >= axis->levels) grid->levels--;
    }
    for (PetscInt s = 0; s < 2 * dim; s++) {
      if (patch->sides[s].kind != KW_SIDE_INTERFACE) continue;
      grid->has_interfaces = true;
      PetscCall(CheckInterface(grid, p, s));
    }
  }
  return 0;
}

PetscErrorCode KwGridDestroy(KwGrid *grid)
{
  for (PetscInt p = 0; grid->axes && p < grid->geometry->patch_count; p++)
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) PetscCall(KwAxisDestroy(&grid->axes[p][d]));
  PetscCall(PetscFree(grid->axes));
  return 0;
}

KwBox KwGridCellBox(const KwGrid *grid, PetscInt level, PetscInt patch)
{
  KwBox box = {.patch = patch};

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    box.hi[d] = KwAxisCellCount(&grid->axes[patch][d], KwGridAxisLevel(grid, level, d));
  return box;
}

KwBox KwGridFunctionBox(const KwGrid *grid, PetscInt level, PetscInt patch)
{
  KwBox box = {.patch = patch};

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    box.hi[d] = KwAxisFunctionCount(&grid->axes[patch][d], KwGridAxisLevel(grid, level, d));
  return box;
}

typedef struct {
  const KwGrid *grid;
  KwRelation relation;
  PetscInt from, to; /* levels */
} Mapping;

/* The first B-spline centred on a cell or beyond it. */
static KwIndex FirstCentred(const KwAxis *axis, PetscInt level, KwIndex cell)
{
  if (cell == KwAxisCellCount(axis, level)) return KwAxisFunctionCount(axis, level);
  if (cell == 0) return 0;
  return (KwAxisFirstFunction(axis, level, cell - 1) + axis->degree + 1 + KwAxisFirstFunction(axis, level, cell)) / 2;
}

static void MapRange(const void *context, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  const Mapping *mapping = context;
  const KwGrid *grid = mapping->grid;
  const KwAxis *axis = &grid->axes[patch][d];
  const PetscInt level = KwGridAxisLevel(grid, mapping->from, d), p = axis->degree;
  KwIndex ratio;

  switch (mapping->relation) {
  case KW_SUPPORTS:
    *lo = KwAxisBreakpoint(axis, level, *lo);
    *hi = KwAxisBreakpoint(axis, level, *hi + p);
    break;
  case KW_TOUCHING:
    *lo = KwAxisFirstFunction(axis, level, *lo);
    *hi = KwAxisFirstFunction(axis, level, *hi - 1) + p + 1;
    break;
  case KW_CENTRED:
    *lo = FirstCentred(axis, level, *lo);
    *hi = FirstCentred(axis, level, *hi);
    break;
  case KW_CHILDREN:
    *lo = KwAxisFinerKnot(axis, level, *lo);
    *hi = KwAxisFinerKnot(axis, level, *hi + p) - p;
    break;
  case KW_SUBCELLS:
    ratio = KwGridRatio(grid, mapping->from, mapping->to, d);
    *lo *= ratio;
    *hi *= ratio;
    break;
  case KW_PARENT_CELLS:
    ratio = KwGridRatio(grid, mapping->to, mapping->from, d);
    *lo /= ratio;
    *hi = (*hi - 1) / ratio + 1;
    break;
  }
}

PetscErrorCode KwGridMap(const KwGrid *grid, KwRelation relation, PetscInt level, const KwSet *set, KwSet *result)
{
  const Mapping mapping = {grid, relation, level, relation == KW_PARENT_CELLS ? level - 1 : level + 1};

  PetscCall(KwSetMap(set, grid->dim, MapRange, &mapping, result));
  if (relation == KW_TOUCHING) PetscCall(KwGridAddCopies(grid, level, result));
  return 0;
}

PetscErrorCode KwGridAncestors(const KwGrid *grid, PetscInt level, PetscInt coarse, const KwSet *cells, KwSet *result)
{
  return KwSetMap(cells, grid->dim, MapRange, &(Mapping){grid, KW_PARENT_CELLS, level, coarse}, result);
}

PetscErrorCode KwGridExtend(const KwGrid *grid, PetscInt level, const KwSet *cells, KwSet *result)
{
  PetscCall(KwGridMap(grid, KW_TOUCHING, level, cells, result));
  return KwGridMap(grid, KW_SUPPORTS, level, result, result);
}
