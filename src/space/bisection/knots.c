/* One factor of a function: its knots, and its coefficients in other B-splines. */
#include "space/bisection/basis.h"

/* Coefficients are of the order of 1, so smaller ones are what rounding has left of 0. */
static const PetscReal NEGLIGIBLE = 1e-14;

void KwFunctionKnots(const KwGrid *grid, const KwFunction *function, PetscInt d, KwKnots *knots)
{
  uint32_t mask = function->mask;

  knots->axis = &grid->axes[0][d];
  knots->level = KwGridAxisLevel(grid, function->generation, d);
  knots->consecutive = !function->mixed || d == function->generation % 2;
  for (PetscInt k = 0; k < grid->degree[d] + 2; k++, mask &= mask - 1) {
    knots->index[k] = function->at[d] + (knots->consecutive ? k : __builtin_ctz(mask));
    knots->breakpoint[k] = KwAxisBreakpoint(knots->axis, knots->level, knots->index[k]);
  }
}

uint32_t KwKnotsMask(const KwKnots *knots)
{
  uint32_t mask = 0;

  for (PetscInt k = 0; k < knots->axis->degree + 2; k++) mask |= (uint32_t)1 << (knots->index[k] - knots->index[0]);
  return mask;
}

void KwKnotsLift(KwKnots *knots)
{
  for (PetscInt k = 0; k < knots->axis->degree + 2; k++) {
    knots->index[k] += knots->breakpoint[k] * knots->axis->multiplicity;
    knots->breakpoint[k] *= 2;
  }
  knots->level++;
  knots->consecutive = false;
}

KwBox KwKnotsSupport(const KwGrid *grid, const KwKnots knots[2], PetscInt level)
{
  KwBox box = {.hi = {0, 0, 1}};

  for (PetscInt d = 0; d < 2; d++) {
    const KwIndex lo = knots[d].breakpoint[0], hi = knots[d].breakpoint[grid->degree[d] + 1];
    const PetscInt finer = KwGridAxisLevel(grid, level, d) - knots[d].level;
    box.lo[d] = finer >= 0 ? lo << finer : lo >> -finer;
    box.hi[d] = finer >= 0 ? hi << finer : ((hi - 1) >> -finer) + 1;
  }
  return box;
}

static PetscReal Position(const KwAxis *axis, PetscInt level, KwIndex origin, KwIndex breakpoint)
{
  return axis->spans == 1 ? (PetscReal)(breakpoint - origin) : KwAxisLocalPosition(axis, level, origin, breakpoint);
}

/* The blossom of the polynomial that the B-spline with the given knots is just after the point x. */
static PetscReal Blossom(PetscInt degree, const PetscReal knots[], PetscReal x, const PetscReal arguments[])
{
  PetscReal around[2 * KW_MAX_DEGREE], values[KW_MAX_ORDER];
  PetscInt span = 0;

  while (span < degree && knots[span + 1] <= x) span++;
  for (PetscInt k = 0; k < 2 * degree; k++) around[k] = knots[PetscClipInterval(span - degree + 1 + k, 0, degree + 1)];
  KwBsplineBlossom(degree, around, arguments, values);
  return values[degree - span];
}

void KwKnotsOnCell(const KwKnots *knots, PetscInt level, KwIndex cell, PetscReal coefficients[])
{
  const KwAxis *axis = knots->axis;
  const PetscInt p = axis->degree, fine = PetscMax(level, knots->level);
  const KwIndex first = KwAxisFirstFunction(axis, level, cell), origin = cell << (fine - level);

  if (knots->consecutive && level == knots->level) {
    for (PetscInt i = 0; i <= p; i++) coefficients[i] = first + i == knots->index[0];
    return;
  }
  PetscReal own[KW_MAX_ORDER + 1] = {0}, arguments[2 * KW_MAX_DEGREE] = {0};
  for (PetscInt k = 0; k < p + 2; k++)
    own[k] = Position(axis, fine, origin, knots->breakpoint[k] << (fine - knots->level));
  for (PetscInt k = 0; k < 2 * p; k++)
    arguments[k] = Position(axis, fine, origin, KwAxisBreakpoint(axis, level, first + 1 + k) << (fine - level));
  for (PetscInt i = 0; i <= p; i++) {
    const PetscReal value = Blossom(p, own, 0, arguments + i);
    coefficients[i] = fabs(value) < NEGLIGIBLE ? 0 : value;
  }
}

/* The Oslo algorithm. */
void KwKnotsInsert(const KwKnots *knots, PetscInt count, const KwIndex finer[], PetscReal coefficients[])
{
  const KwAxis *axis = knots->axis;
  const PetscInt p = axis->degree, level = knots->level;
  PetscReal own[KW_MAX_ORDER + 1] = {0}, all[KW_MAX_KNOT_RANGE] = {0};

  for (PetscInt k = 0; k < p + 2; k++) own[k] = Position(axis, level, knots->breakpoint[0], knots->breakpoint[k]);
  for (PetscInt k = 0; k < count + p; k++)
    all[k] = Position(axis, level, knots->breakpoint[0], KwAxisBreakpoint(axis, level, finer[k]));
  for (PetscInt i = 0; i < count; i++) coefficients[i] = Blossom(p, own, all[i], all + i + 1);
}

static bool HasKnotsWithin(const KwKnots *a, const KwKnots *b)
{
  const PetscInt last = a->axis->degree + 1;

  for (PetscInt i = 0, k = 0; k <= last; k++) {
    if (b->index[k] < a->index[0] || b->index[k] > a->index[last]) continue;
    while (a->index[i] < b->index[k]) i++;
    if (a->index[i] != b->index[k]) return false;
  }
  return true;
}

bool KwKnotsAreCompatible(const KwKnots *a, const KwKnots *b)
{
  return HasKnotsWithin(a, b) && HasKnotsWithin(b, a);
}

bool KwKnotsAreNested(const KwKnots *inner, const KwKnots *outer)
{
  const PetscInt last = inner->axis->degree + 1;

  return outer->index[0] <= inner->index[0] && inner->index[last] <= outer->index[last];
}
