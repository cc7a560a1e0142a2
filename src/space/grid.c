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

PetscReal KwGridOptimalRate(const KwGrid *grid)
{
  PetscInt degree = KW_MAX_DEGREE;

  for (PetscInt d = 0; d < grid->dim; d++) degree = PetscMin(degree, grid->degree[d]);
  return (PetscReal)degree / (PetscReal)grid->dim;
}

PetscReal KwGridChildren(const KwGrid *grid)
{
  PetscReal children = 1;

  for (PetscInt d = 0; d < grid->dim; d++) children *= (PetscReal)KwGridRatio(grid, 0, 1, d);
  return children;
}

PetscReal KwGridGain(const KwGrid *grid)
{
  return pow(KwGridChildren(grid), 2 * KwGridOptimalRate(grid));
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
