/* The nested open knot vectors of one direction of one patch, on all levels, by index arithmetic alone.

   Level 0 cuts each span of the geometry into equal cells, and each further level cuts every cell into `split`.
   Breakpoint i is the left end of cell i. B-spline i has the knots i, ..., i + degree + 1. */
#ifndef KW_SPLINE_AXIS_H
#define KW_SPLINE_AXIS_H

#include "spline/bspline.h"
#include "spline/set.h"

enum { KW_AXIS_LEVELS = 57 };

typedef struct {
  PetscInt degree, split;
  PetscInt multiplicity; /* of the knots inside a span */
  PetscInt spans;
  const PetscReal *breaks;
  KwIndex *surplus; /* for each span, the knots up to its start beyond `multiplicity` for each inner breakpoint */
  PetscInt levels;  /* as many as 64-bit indices hold */
  KwIndex span_cells[KW_AXIS_LEVELS];
} KwAxis;

/* `breaks`, which must outlive the axis, and `continuity` have spans + 1 entries. A direction beyond the dimension has
   degree 0, regularity -1, one cell and a split of 1. */
PetscErrorCode KwAxisCreate(PetscInt degree, PetscInt regularity, PetscInt cells, PetscInt split, PetscInt spans,
                            const PetscReal breaks[], const PetscInt continuity[], KwAxis *axis);
PetscErrorCode KwAxisDestroy(KwAxis *axis);

static inline KwIndex KwAxisCellCount(const KwAxis *axis, PetscInt level)
{
  return axis->spans * axis->span_cells[level];
}

static inline PetscInt KwAxisSpan(const KwAxis *axis, PetscInt level, KwIndex cell)
{
  return axis->spans == 1 ? 0 : (PetscInt)(cell / axis->span_cells[level]);
}

/* The first of the degree + 1 B-splines that live on a cell. */
static inline KwIndex KwAxisFirstFunction(const KwAxis *axis, PetscInt level, KwIndex cell)
{
  return cell * axis->multiplicity + axis->surplus[KwAxisSpan(axis, level, cell)];
}

static inline KwIndex KwAxisFunctionCount(const KwAxis *axis, PetscInt level)
{
  return KwAxisFirstFunction(axis, level, KwAxisCellCount(axis, level) - 1) + axis->degree + 1;
}

/* A cell whose neighbours look the same as this one's. All those far from a span's ends share one. */
static inline KwIndex KwAxisTypicalCell(const KwAxis *axis, PetscInt level, KwIndex cell)
{
  const KwIndex size = axis->span_cells[level], within = cell - KwAxisSpan(axis, level, cell) * size;

  return within > axis->degree && within < size - axis->degree ? axis->degree : cell;
}

/* The breakpoint at which a knot lies. So B-spline i covers the cells from that of knot i to that of i + degree + 1. */
KwIndex KwAxisBreakpoint(const KwAxis *axis, PetscInt level, KwIndex knot);

/* The index that a knot has on the next level. */
KwIndex KwAxisFinerKnot(const KwAxis *axis, PetscInt level, KwIndex knot);

/* A breakpoint in the coordinate in which `cell` is [0, 1]. */
PetscReal KwAxisLocalPosition(const KwAxis *axis, PetscInt level, KwIndex cell, KwIndex breakpoint);

/* The 2 degree knots around a cell, in that coordinate. */
void KwAxisLocalKnots(const KwAxis *axis, PetscInt level, KwIndex cell, PetscReal knots[]);

/* The cell that holds the parameter u, and u in its coordinate. */
KwIndex KwAxisLocate(const KwAxis *axis, PetscInt level, PetscReal u, PetscReal *local);

/* The consecutive B-splines of which a B-spline of the next level is a child, and their two-scale coefficients. */
typedef struct {
  KwIndex first;
  PetscInt count;
  PetscReal weight[KW_MAX_ORDER];
} KwParents;

/* Remembers two-scale coefficients, which repeat along an axis. Start with all zero. */
enum { KW_PARENT_CACHE = 128 };
typedef struct {
  struct {
    const KwAxis *axis;
    PetscInt level;
    KwIndex child;
    KwParents parents;
  } entries[KW_PARENT_CACHE];
} KwParentCache;

/* The parents of `child`, which is of the given level, above 0. */
KwParents KwAxisParents(const KwAxis *axis, PetscInt level, KwIndex child, KwParentCache *cache);

#endif
