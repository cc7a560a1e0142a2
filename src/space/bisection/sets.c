#include "space/bisection/sets.h"

typedef struct {
  const KwGrid *grid;
  PetscInt level, direction;
  KwLineMap map;
} Mapping;

static void MapToAnchored(const KwAxis *axis, PetscInt level, KwIndex *lo, KwIndex *hi)
{
  const PetscInt half = (axis->degree + 1) / 2;

  *lo = *lo == 0 ? 0 : KwAxisFirstFunction(axis, level, *lo - 1) + half;
  *hi = *hi == KwAxisCellCount(axis, level) ? KwAxisFunctionCount(axis, level)
                                            : KwAxisFirstFunction(axis, level, *hi) + half;
}

static void MapRange(const void *context, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  const Mapping *mapping = context;
  const KwAxis *axis = &mapping->grid->axes[patch][d];
  const PetscInt level = KwGridAxisLevel(mapping->grid, mapping->level, d), p = axis->degree;

  if (d != mapping->direction) return;
  switch (mapping->map) {
  case KW_TO_SUPPORT:
    *lo = KwAxisBreakpoint(axis, level, *lo);
    *hi = KwAxisBreakpoint(axis, level, *hi + p);
    break;
  case KW_TO_TOUCHING:
    *lo = KwAxisFirstFunction(axis, level, *lo);
    *hi = KwAxisFirstFunction(axis, level, *hi - 1) + p + 1;
    break;
  case KW_TO_ANCHORED: MapToAnchored(axis, level, lo, hi); break;
  case KW_TO_CHILDREN:
    *lo = KwAxisFinerKnot(axis, level, *lo);
    *hi = KwAxisFinerKnot(axis, level, *hi + p) - p;
    break;
  case KW_TO_HALVES:
    *lo *= 2;
    *hi *= 2;
    break;
  }
}

PetscErrorCode KwMapDirection(const KwGrid *grid, PetscInt level, PetscInt d, KwLineMap map, const KwSet *set,
                              KwSet *result)
{
  return KwSetMap(set, d + 1, MapRange, &(Mapping){grid, level, d, map}, result);
}

PetscErrorCode KwMapToInside(const KwGrid *grid, PetscInt level, PetscInt d, const KwSet *cells, KwSet *result)
{
  KwSet touching = {0}, outside = {0};

  PetscCall(KwMapDirection(grid, level, d, KW_TO_TOUCHING, cells, &touching));
  PetscCall(KwMapDirection(grid, level, d, KW_TO_SUPPORT, &touching, &outside));
  PetscCall(KwSetDifference(&outside, cells, &outside));
  PetscCall(KwMapDirection(grid, level, d, KW_TO_TOUCHING, &outside, &outside));
  PetscCall(KwSetDifference(&touching, &outside, result));
  PetscCall(KwSetClear(&touching));
  return KwSetClear(&outside);
}

typedef struct {
  KwBox domain;
  PetscInt reach[2];
} Widening;

static void WidenRange(const void *context, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  const Widening *widening = context;

  (void)patch;
  *lo = PetscMax(*lo - widening->reach[d], 0);
  *hi = PetscMin(*hi + widening->reach[d], widening->domain.hi[d]);
}

PetscErrorCode KwWiden(const KwGrid *grid, PetscInt level, PetscInt along, PetscInt across, const KwSet *cells,
                       KwSet *result)
{
  const Widening widening = {KwGridCellBox(grid, level, 0), {level % 2 ? across : along, level % 2 ? along : across}};

  return KwSetMap(cells, 2, WidenRange, &widening, result);
}

static inline bool EndsBefore(const KwRun *run, KwIndex x, KwIndex row)
{
  return run->at[1] != row ? run->at[1] < row : run->end <= x;
}

/* The first run from `lo` on that does not end before (x, row). It is mostly near, so the steps start small. */
static PetscInt Seek(const KwSet *set, PetscInt lo, KwIndex x, KwIndex row)
{
  PetscInt hi = lo ? lo : set->count;

  for (PetscInt step = 1; hi < set->count && EndsBefore(&set->runs[hi], x, row); step *= 2) {
    lo = hi + 1;
    hi = PetscMin(hi + step, set->count);
  }
  while (lo < hi) {
    const PetscInt middle = lo + (hi - lo) / 2;
    if (EndsBefore(&set->runs[middle], x, row)) lo = middle + 1;
    else hi = middle;
  }
  return lo;
}

bool KwScanNext(KwScan *scan)
{
  const KwBox *box = &scan->box;

  for (scan->row = PetscMax(scan->row, box->lo[1]); scan->row < box->hi[1]; scan->row++) {
    scan->next = Seek(scan->set, scan->next, box->lo[0], scan->row);
    if (scan->next == scan->set->count) return false;
    const KwRun *run = &scan->set->runs[scan->next];
    if (run->at[1] != scan->row || run->at[0] >= box->hi[0]) continue;
    scan->lo = PetscMax(run->at[0], box->lo[0]);
    scan->hi = PetscMin(run->end, box->hi[0]);
    scan->place = run->place + scan->lo - run->at[0];
    scan->next++;
    return true;
  }
  return false;
}
