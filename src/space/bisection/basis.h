/* The basis that T-splines and LR B-splines share.

   Level l of the mesh bisects cells in direction l % 2, "along" it. The tensor-product B-splines of that level which
   have the same factor across form a line. Both kinds of space insert the midpoints of some cells into each line's
   knots, and differ only in which. The B-splines that get a knot are replaced by functions of generation l + 1, whose
   knots are some of level l + 1 along, and consecutive ones across. Closure sees to it that only B-splines with all
   the knots of their level are ever replaced. */
#ifndef KW_SPACE_BISECTION_BASIS_H
#define KW_SPACE_BISECTION_BASIS_H

#include "base/sparse.h"
#include "space/bisection/grading.h"
#include "space/bisection/sets.h"
#include "space/relations.h"

/* Between its first knot and its last, a function skips the midpoints of a few cells at most. */
enum { KW_MAX_KNOT_RANGE = 32 };

typedef struct {
  KwIndex at[2];  /* its first knots, by their indices on the level of its generation */
  PetscInt place; /* in the basis, or -1 if it has been replaced */
  uint32_t mask;  /* bit k: it has the knot k places after the first, in the direction in which it was made */
  int16_t generation;
  bool mixed; /* it skips knots, and so is no B-spline of its level */
} KwFunction;

/* Every rank holds all of it. */
typedef struct {
  const KwGrid *grid;
  KwBisectionKind kind;
  PetscInt levels;
  KwSet bisected[KW_MAX_LEVELS];
  KwSet inserted[KW_MAX_LEVELS];           /* pairs of a cell along and a line across */
  KwSet born[KW_MAX_LEVELS];               /* the first knots of each generation's functions */
  PetscInt first[KW_MAX_LEVELS + 1], size; /* where each generation begins; the functions that are not replaced */
  KwFunction *functions;                   /* in the order of `born` */
  KwSparse children;                       /* of the replaced functions; made on demand */
} KwBasis;

/* knots.c */

/* The degree + 2 knots of one factor of a function, on a level of its axis. */
typedef struct {
  const KwAxis *axis;
  PetscInt level;
  bool consecutive;
  KwIndex index[KW_MAX_ORDER + 1], breakpoint[KW_MAX_ORDER + 1];
} KwKnots;

void KwFunctionKnots(const KwGrid *grid, const KwFunction *function, PetscInt d, KwKnots *knots);

/* Bit k says that the knot k places after the first is among them. */
uint32_t KwKnotsMask(const KwKnots *knots);

/* The same knots, as the next level of the axis numbers them. */
void KwKnotsLift(KwKnots *knots);

/* The cells of a level that meet the support of a function with these two factors. */
KwBox KwKnotsSupport(const KwGrid *grid, const KwKnots knots[2], PetscInt level);

/* The factor's coefficients in the B-splines that live on a cell of a level of the axis, where it is a polynomial. */
void KwKnotsOnCell(const KwKnots *knots, PetscInt level, KwIndex cell, PetscReal coefficients[]);

/* Its coefficients in the `count` B-splines of finer knots, given by their indices on its level. */
void KwKnotsInsert(const KwKnots *knots, PetscInt count, const KwIndex finer[], PetscReal coefficients[]);

/* For knots of one level: whether each has all the other's knots within its range (Morgenstern and Peterseim,
   Definition 3.6); and whether the range of `inner` lies in that of `outer`, counting repeated knots. */
bool KwKnotsAreCompatible(const KwKnots *a, const KwKnots *b);
bool KwKnotsAreNested(const KwKnots *inner, const KwKnots *outer);

/* basis.c */

/* The basis of a closed mesh. It takes over the sets. */
PetscErrorCode KwBasisCreate(const KwGrid *grid, KwBisectionKind kind, KwSet bisected[], KwBasis **basis);
PetscErrorCode KwBasisDestroy(KwBasis **handle);

/* The basis of a subspace, whose cells are twice as long and as wide wherever closure allows. */
PetscErrorCode KwBasisCoarsen(const KwBasis *basis, KwBasis **coarse);

/* transfer.c */

/* For each function of `coarse` by place, its coefficients in the basis of a finer mesh. */
PetscErrorCode KwBasisTransfer(const KwBasis *coarse, KwBasis *fine, KwSparse *transfer);

#endif
