/* The library's functions for T-splines and LR B-splines. */
#include "geometry/subdivision.h"
#include "space/bisection/bisection.h"
#include <knotwork/bisection.h>

static PetscErrorCode RequireBisection(KwSpace space)
{
  KwRequire(space->ops->family == KW_BISECTION, "this needs a space of type \"tspline\" or \"lr\", not \"%s\"",
            space->ops->name);
  return KwSpaceSetUp(space);
}

static bool StartAlike(const KwGrid *a, const KwGrid *b)
{
  return KwGeometriesAreCutAlike(a->geometry, b->geometry) && !memcmp(a->degree, b->degree, sizeof a->degree) &&
         !memcmp(a->regularity, b->regularity, sizeof a->regularity) && !memcmp(a->cells, b->cells, sizeof a->cells);
}

PetscErrorCode KwBisectionOverlay(KwSpace space, KwSpace other)
{
  KwSet united[KW_MAX_LEVELS] = {{0}}, added[KW_MAX_LEVELS] = {{0}};

  PetscCall(RequireBisection(space));
  PetscCall(RequireBisection(other));
  KwRequire(space->ops == other->ops && StartAlike(&space->grid, &other->grid),
            "an overlay needs two spaces of the same geometry, type, degree, regularity and cells");
  PetscCall(KwSpaceSave(space, united));
  PetscCall(KwSpaceSave(other, added));
  for (PetscInt l = 0; l < KW_MAX_LEVELS; l++) PetscCall(KwSetUnion(&united[l], &added[l], &united[l]));
  const PetscErrorCode status = KwSpaceRestore(space, united);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, united));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, added));
  return status;
}

static PetscReal Parameter(const KwKnots *knots, PetscInt k)
{
  const KwAxis *axis = knots->axis;
  const KwIndex size = axis->span_cells[knots->level], span = knots->breakpoint[k] / size;
  const PetscReal part = (PetscReal)(knots->breakpoint[k] % size) / (PetscReal)size;

  return part > 0 ? axis->breaks[span] + part * (axis->breaks[span + 1] - axis->breaks[span]) : axis->breaks[span];
}

PetscErrorCode KwBisectionListKnots(KwSpace space, PetscInt *n, PetscReal **knots)
{
  PetscCall(RequireBisection(space));
  const KwBasis *basis = KwSpaceBisectionBasis(space);
  const PetscInt *degree = space->grid.degree;
  *n = basis->size;
  PetscCall(KwMalloc((size_t)*n * (degree[0] + degree[1] + 4), knots));
  PetscReal *next = *knots;
  for (const KwFunction *f = basis->functions; f < basis->functions + basis->first[basis->levels]; f++) {
    for (PetscInt d = 0; d < 2 && f->place >= 0; d++) {
      KwKnots factor;
      KwFunctionKnots(&space->grid, f, d, &factor);
      for (PetscInt k = 0; k < degree[d] + 2; k++) *next++ = Parameter(&factor, k);
    }
  }
  return 0;
}

/* A property of two functions, given their knots on one level. */
typedef bool (*PairTest)(const KwKnots a[2], const KwKnots b[2]);

static bool TestPair(const KwGrid *grid, const KwFunction *f, const KwFunction *g, PairTest test)
{
  KwKnots a[2], b[2];

  for (PetscInt d = 0; d < 2; d++) {
    KwFunctionKnots(grid, f, d, &a[d]);
    KwFunctionKnots(grid, g, d, &b[d]);
    while (a[d].level < b[d].level) KwKnotsLift(&a[d]);
    while (b[d].level < a[d].level) KwKnotsLift(&b[d]);
  }
  return test(a, b);
}

/* Test a function against those of its own and earlier generations that begin near enough to overlap it. */
static bool TestNeighbours(const KwBasis *basis, const KwFunction *function, PairTest test)
{
  const KwGrid *grid = basis->grid;
  KwKnots knots[2];

  for (PetscInt d = 0; d < 2; d++) KwFunctionKnots(grid, function, d, &knots[d]);
  for (PetscInt l = 0; l <= function->generation; l++) {
    KwScan scan = {.set = &basis->born[l], .box = KwKnotsSupport(grid, knots, l)};
    for (PetscInt d = 0; d < 2; d++) {
      const KwAxis *axis = &grid->axes[0][d];
      const PetscInt level = KwGridAxisLevel(grid, l, d), longest = 2 * (axis->degree + 1) + axis->multiplicity;
      scan.box.lo[d] = KwAxisFirstFunction(axis, level, scan.box.lo[d]) + axis->degree - longest;
      scan.box.hi[d] = KwAxisFirstFunction(axis, level, scan.box.hi[d] - 1) + axis->degree + 1;
    }
    while (KwScanNext(&scan)) {
      const KwFunction *first = basis->functions + basis->first[l] + scan.place;
      for (const KwFunction *other = first; other < first + (scan.hi - scan.lo); other++)
        if (other->place >= 0 && other != function && !TestPair(grid, function, other, test)) return false;
    }
  }
  return true;
}

/* Both properties hold for any two functions that do not overlap. */
static PetscErrorCode TestAllPairs(KwSpace space, PairTest test, PetscBool *holds)
{
  PetscCall(RequireBisection(space));
  const KwBasis *basis = KwSpaceBisectionBasis(space);
  *holds = PETSC_TRUE;
  for (PetscInt i = 0; *holds && i < basis->first[basis->levels]; i++)
    if (basis->functions[i].place >= 0 && !TestNeighbours(basis, &basis->functions[i], test)) *holds = PETSC_FALSE;
  return 0;
}

static bool ArePartiallyCompatible(const KwKnots a[2], const KwKnots b[2])
{
  return KwKnotsAreCompatible(&a[0], &b[0]) || KwKnotsAreCompatible(&a[1], &b[1]);
}

PetscErrorCode KwBisectionIsDualCompatible(KwSpace space, PetscBool *compatible)
{
  return TestAllPairs(space, ArePartiallyCompatible, compatible);
}

static bool AreNotNested(const KwKnots a[2], const KwKnots b[2])
{
  return !(KwKnotsAreNested(&a[0], &b[0]) && KwKnotsAreNested(&a[1], &b[1])) &&
         !(KwKnotsAreNested(&b[0], &a[0]) && KwKnotsAreNested(&b[1], &a[1]));
}

PetscErrorCode KwBisectionHasNonNestedSupports(KwSpace space, PetscBool *non_nested)
{
  return TestAllPairs(space, AreNotNested, non_nested);
}
