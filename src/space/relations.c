#include "space/relations.h"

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

/* Twice the index at which the children of the B-splines before this one give way to those from it on. */
static KwIndex TwiceTheDivide(const KwAxis *axis, PetscInt level, KwIndex function)
{
  if (function == KwAxisFunctionCount(axis, level)) return 2 * KwAxisFunctionCount(axis, level + 1);
  if (function == 0) return 0;
  return KwAxisFinerKnot(axis, level, function) + KwAxisFinerKnot(axis, level, function + axis->degree) - axis->degree;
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
  case KW_MIDDLE_CHILDREN:
    *lo = TwiceTheDivide(axis, level, *lo) / 2;
    *hi = (TwiceTheDivide(axis, level, *hi) + 1) / 2;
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
