/* The sides of patches: points on them, their measure, and the ways in which two can meet. */
#ifndef KW_GEOMETRY_SIDE_H
#define KW_GEOMETRY_SIDE_H

#include "geometry/geometry.h"

/* Two sides can meet in 1, 2 or 8 ways. */
static inline int KwOrientationCount(PetscInt dim)
{
  return dim == 3 ? 8 : (int)dim;
}

/* The interface from `side` to another. Bits 0 and 1 of `orientation` reverse our first and second tangential
   direction; bit 2 pairs our first with the other side's second. */
KwSide KwSideOriented(PetscInt dim, int side, int other_patch, int other_side, int orientation);

/* The other patch's parameters for the point u of an interface. */
void KwSideCross(const KwSide *interface, int side, const PetscReal u[KW_MAX_DIM], PetscReal across[KW_MAX_DIM]);

/* The interface from a side of a patch, as the other patch has it. */
KwSide KwSideBack(const KwSide *interface, int patch, int side);

/* Whether the patches lie on opposite sides of their interface. */
bool KwSidesFaceEachOther(KwGeometry geometry, int p, int side, const KwSide *interface);

/* The parameters of point n of a grid on a side, which cuts each span into even parts; false past the last point. */
bool KwSideGridPoint(const KwPatch *patch, PetscInt dim, int side, const PetscInt parts[KW_MAX_DIM], int64_t n,
                     PetscReal u[KW_MAX_DIM]);

/* The parameters on a side at which its tangential ones are `first` and `second`. */
void KwSideParameters(PetscInt dim, int side, PetscReal first, PetscReal second, PetscReal u[KW_MAX_DIM]);

/* The point at the middle of a side's parameters. */
void KwSideMiddle(const KwPatch *patch, PetscInt dim, int side, PetscReal x[KW_MAX_DIM]);

/* How far apart two points on the sides of a patch may be, and still count as one. */
PetscReal KwSideTolerance(const KwPatch *patch, PetscInt dim);

/* Whether a side has no length or area to speak of. */
bool KwSideIsCollapsed(const KwPatch *patch, PetscInt dim, int side);

/* A patch other than `patch` that holds the middle of this side, or -1. */
PetscErrorCode KwSideFindNeighbour(KwGeometry geometry, int patch, int side, int *neighbour);

#endif
