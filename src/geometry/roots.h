/* Where a formula changes its sign, or is not smooth, along a parameter line of a patch. */
#ifndef KW_GEOMETRY_ROOTS_H
#define KW_GEOMETRY_ROOTS_H

#include "formula/formula.h"
#include "geometry/geometry.h"

/* The line on which one parameter runs from 0 to 1, and the others are those of `through`. */
typedef struct {
  const KwPatch *patch;
  PetscInt dim, direction;
  PetscReal through[KW_MAX_DIM];
} KwLine;

/* Parameters in (0, 1) that fill the interval evenly as n counts up from 0, and avoid round numbers. */
PetscReal KwScattered(PetscInt n, PetscInt direction);

void KwLinePoint(const KwLine *line, PetscReal at, PetscReal x[KW_MAX_DIM]);

/* A formula at one point. Entries beyond the dimension are 0. */
typedef struct {
  PetscReal value, gradient[KW_MAX_DIM];
} KwPointValue;

PetscErrorCode KwLineEvaluate(const KwLine *line, KwFormula formula, PetscReal at, KwPointValue *result);

enum { KW_MAX_ROOTS = 256 };

/* Rising parameters. If there are KW_MAX_ROOTS, there may be more. */
typedef struct {
  PetscInt count;
  PetscReal at[KW_MAX_ROOTS];
} KwRoots;

/* Find them to rounding. Enclosures lead the search, so it finds pairs as close as the patch's resolution. It gives up
   on a span in which the line runs along the formula's zeros. */
PetscErrorCode KwLineFindRoots(const KwLine *line, KwFormula level, KwRoots *roots);

/* In the same way, and to the patch's resolution, the places where a formula may have a kink or a jump. The breaks
   between spans are among them. */
PetscErrorCode KwLineFindRoughPlaces(const KwLine *line, KwFormula formula, KwRoots *places);

/* Move `through` to within 1e-6 of a span of such a place, anywhere in the patch. Other starts lead to other places. */
PetscErrorCode KwLineLeadToRoughPlace(KwLine *line, KwFormula formula, bool *found);

#endif
