#include "estimators/markers/dives.h"

/* Find a cell's vertex that is one of far larger cells, as an index on its level. Such vertices lie too far apart for
   one function's indicator to reach two. */
static bool FindOldVertex(const KwGrid *grid, const KwCell *cell, KwIndex vertex[])
{
  PetscInt coarse = cell->level;
  bool old = true;

  for (PetscInt d = 0; d < grid->dim; d++) {
    const KwIndex age = PetscMax(8, 2 * (grid->degree[d] + 1) / (grid->degree[d] - grid->regularity[d]));
    while (coarse >= 0 && KwGridRatio(grid, coarse, cell->level, d) < age) coarse--;
  }
  for (PetscInt d = 0; d < grid->dim && coarse >= 0; d++) {
    const KwIndex ratio = KwGridRatio(grid, coarse, cell->level, d);
    vertex[d] = cell->at[d] + (cell->at[d] % ratio != 0);
    old &= vertex[d] % ratio == 0;
  }
  return old && coarse >= 0;
}

PetscInt KwDeepestSafeLevel(const KwGrid *grid, PetscReal max_level)
{
  KwGeometry geometry = grid->geometry;
  PetscReal room = INFINITY;
  PetscInt level = 0;

  for (PetscInt d = 0; d < grid->dim; d++)
    room = fmin(room, 0x1p42 * (geometry->upper[d] - geometry->lower[d]) /
                          fmax(fabs(geometry->upper[d]), fabs(geometry->lower[d])));
  while (level < grid->levels - 2 && !(level + 1 >= max_level) &&
         (PetscReal)(grid->cells[0] * KwGridRatio(grid, 0, level + 1, 0)) < room)
    level++;
  return level;
}

static PetscErrorCode AddTargets(const KwGrid *grid, const KwCell *cell, const KwIndex vertex[], PetscInt level,
                                 KwSet targets[])
{
  KwBox box = KwGridCellBox(grid, level, cell->patch);

  for (PetscInt d = 0; d < grid->dim; d++) {
    const KwIndex at = vertex[d] * KwGridRatio(grid, cell->level, level, d);
    box.lo[d] = PetscMax(box.lo[d], at - 1);
    box.hi[d] = PetscMin(box.hi[d], at + 1);
  }
  return KwSetAddBox(&targets[level], &box);
}

PetscErrorCode KwAimAtVertices(KwSpace space, const KwIndicators *indicators, KwDive dive, KwSet targets[], bool *any)
{
  const KwLayout *layout = space->layout;
  const KwGrid *grid = &space->grid;
  const PetscReal deepest = (PetscReal)KwDeepestSafeLevel(grid, dive.max_level);
  PetscReal *values;

  PetscCall(KwCalloc(layout->cell_count, &values));
  PetscCall(KwIndicatorsOnCells(layout, indicators, values));
  for (PetscInt c = 0; c < layout->cell_count; c++) {
    const KwCell *cell = &layout->cells[c];
    const PetscReal square = PetscSqr(values[c]);
    KwIndex vertex[KW_MAX_DIM];
    if (square < dive.least || !FindOldVertex(grid, cell, vertex)) continue;
    const PetscReal level = fmin(cell->level + ceil(log(square / dive.goal) / log(dive.decay)), deepest);
    if (level > cell->level + 1) PetscCall(AddTargets(grid, cell, vertex, (PetscInt)level, targets));
  }
  PetscCall(PetscFree(values));
  PetscCall(KwSetsUniteRanks(space->comm, grid->levels, targets));
  *any = false;
  for (PetscInt l = 0; l < grid->levels; l++) *any |= targets[l].size > 0;
  return 0;
}
