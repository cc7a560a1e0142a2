#include "spline/axis.h"

PetscErrorCode KwAxisCreate(PetscInt degree, PetscInt regularity, PetscInt cells, PetscInt split, PetscInt spans,
                            const PetscReal breaks[], const PetscInt continuity[], KwAxis *axis)
{
  *axis = (KwAxis){.degree = degree,
                   .split = split,
                   .multiplicity = degree - regularity,
                   .spans = spans,
                   .breaks = breaks,
                   .levels = 1,
                   .span_cells = {cells}};
  PetscCall(PetscCalloc1(spans, &axis->surplus));
  for (PetscInt s = 1; s < spans; s++)
    axis->surplus[s] = axis->surplus[s - 1] + PetscMax(regularity - continuity[s], 0);
  for (; axis->levels < KW_AXIS_LEVELS; axis->levels++) {
    if ((double)KwAxisFunctionCount(axis, axis->levels - 1) * split > 0x1p61) break;
    axis->span_cells[axis->levels] = axis->span_cells[axis->levels - 1] * split;
  }
  return 0;
}

PetscErrorCode KwAxisDestroy(KwAxis *axis)
{
  PetscCall(PetscFree(axis->surplus));
  return 0;
}

KwIndex KwAxisBreakpoint(const KwAxis *axis, PetscInt level, KwIndex knot)
{
  /* One beyond the last cell whose first B-spline is at most this: */
  const KwIndex function = knot - axis->degree - 1, size = axis->span_cells[level];
  PetscInt span = 0;

  if (function < 0) return 0;
  for (PetscInt beyond = axis->spans; beyond - span > 1;) {
    const PetscInt middle = (span + beyond) / 2;
    if (middle * size * axis->multiplicity + axis->surplus[middle] <= function) span = middle;
    else beyond = middle;
  }
  return PetscMin((function - axis->surplus[span]) / axis->multiplicity + 1, (span + 1) * size);
}

KwIndex KwAxisFinerKnot(const KwAxis *axis, PetscInt level, KwIndex knot)
{
  return knot + KwAxisBreakpoint(axis, level, knot) * (axis->split - 1) * axis->multiplicity;
}

PetscReal KwAxisLocalPosition(const KwAxis *axis, PetscInt level, KwIndex cell, KwIndex breakpoint)
{
  const KwIndex size = axis->span_cells[level], lo = PetscMin(cell, breakpoint), hi = PetscMax(cell, breakpoint);
  const PetscInt home = KwAxisSpan(axis, level, cell);
  const PetscReal *breaks = axis->breaks;
  PetscReal distance = 0;

  for (PetscInt s = KwAxisSpan(axis, level, lo); s * size < hi; s++) {
    const KwIndex cells = PetscMin(hi, (s + 1) * size) - PetscMax(lo, s * size);
    distance += (PetscReal)cells * ((breaks[s + 1] - breaks[s]) / (breaks[home + 1] - breaks[home]));
  }
  return breakpoint < cell ? -distance : distance;
}

void KwAxisLocalKnots(const KwAxis *axis, PetscInt level, KwIndex cell, PetscReal knots[])
{
  const KwIndex first = KwAxisFirstFunction(axis, level, cell);

  for (PetscInt k = 0; k < 2 * axis->degree; k++)
    knots[k] = KwAxisLocalPosition(axis, level, cell, KwAxisBreakpoint(axis, level, first + 1 + k));
}

KwIndex KwAxisLocate(const KwAxis *axis, PetscInt level, PetscReal u, PetscReal *local)
{
  const KwIndex size = axis->span_cells[level];
  PetscInt span = 0;

  while (span + 1 < axis->spans && axis->breaks[span + 1] <= u) span++;
  const long double position =
      (long double)size * (u - axis->breaks[span]) / (axis->breaks[span + 1] - axis->breaks[span]);
  const KwIndex within = PetscClipInterval((KwIndex)position, 0, size - 1);
  *local = (PetscReal)(position - (long double)within);
  return span * size + within;
}

/* The Oslo algorithm, on the coarse cell where the child begins. All knots are measured on the fine level, so that
   equal ones compare equal and the coefficients of other B-splines are exactly 0. */
static KwParents ComputeParents(const KwAxis *axis, PetscInt level, KwIndex child, KwIndex cell)
{
  const PetscInt degree = axis->degree;
  const KwIndex origin = cell * axis->split;
  KwParents parents = {.first = KwAxisFirstFunction(axis, level - 1, cell)};
  PetscReal knots[2 * KW_MAX_DEGREE] = {0}, arguments[KW_MAX_DEGREE] = {0}, weight[KW_MAX_ORDER];

  for (PetscInt k = 0; k < 2 * degree; k++) {
    const KwIndex breakpoint = axis->split * KwAxisBreakpoint(axis, level - 1, parents.first + 1 + k);
    knots[k] = KwAxisLocalPosition(axis, level, origin, breakpoint);
  }
  for (PetscInt k = 0; k < degree; k++)
    arguments[k] = KwAxisLocalPosition(axis, level, origin, KwAxisBreakpoint(axis, level, child + 1 + k));
  KwBsplineBlossom(degree, knots, arguments, weight);
  for (PetscInt i = 0; i <= degree; i++) {
    if (weight[i] > 0) parents.weight[parents.count++] = weight[i];
    else if (!parents.count) parents.first++;
  }
  return parents;
}

KwParents KwAxisParents(const KwAxis *axis, PetscInt level, KwIndex child, KwParentCache *cache)
{
  const KwIndex cell = KwAxisBreakpoint(axis, level, child) / axis->split;
  const KwIndex typical = KwAxisTypicalCell(axis, level - 1, cell);
  const KwIndex twin = child - KwAxisFirstFunction(axis, level, cell * axis->split) +
                       KwAxisFirstFunction(axis, level, typical * axis->split);
  const size_t slot = (size_t)twin % KW_PARENT_CACHE;

  if (cache->entries[slot].axis != axis || cache->entries[slot].level != level || cache->entries[slot].child != twin) {
    cache->entries[slot].axis = axis;
    cache->entries[slot].level = level;
    cache->entries[slot].child = twin;
    cache->entries[slot].parents = ComputeParents(axis, level, twin, typical);
  }
  KwParents parents = cache->entries[slot].parents;
  parents.first += KwAxisFirstFunction(axis, level - 1, cell) - KwAxisFirstFunction(axis, level - 1, typical);
  return parents;
}
