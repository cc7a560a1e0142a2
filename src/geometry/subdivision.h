/* The same domain with further breaks in its patches. */
#ifndef KW_GEOMETRY_SUBDIVISION_H
#define KW_GEOMETRY_SUBDIVISION_H

#include "geometry/family.h"

/* The continuity of a cut that lowers that of no space. */
enum { KW_SMOOTH_CUT = KW_MAX_DEGREE };

enum { KW_MAX_CUT_SPANS = 1 << 22 }; /* of one patch */

PetscErrorCode KwCutsAdd(KwCuts *cuts, KwCut cut);
PetscErrorCode KwCutsClear(KwCuts *cuts);

/* A break of a family, at a parameter of its first member. */
typedef struct {
  PetscReal at;
  PetscInt continuity;
  PetscInt span; /* of the uncut geometry, in which it lies or which it begins */
  bool is_new;
  bool is_cut; /* new, or an old one that a cut falls on */
} KwBreak;

/* A family's breaks, both ends included, once those of the cuts that concern it are made. Cuts that rounding cannot
   tell from a break or from each other are one, with the lowest continuity. Release with PetscFree. */
PetscErrorCode KwFamilyListBreaks(const KwFamily *family, KwCuts cuts, PetscInt *count, KwBreak **breaks);

/* A copy of the uncut geometry with these cuts, each carried across the interfaces; without any, a handle of it.
   Not collective. */
PetscErrorCode KwGeometrySubdivide(KwGeometry geometry, KwCuts cuts, KwGeometry *subdivided);

/* The geometry that the user made. */
static inline KwGeometry KwGeometryUncut(KwGeometry geometry)
{
  return geometry->uncut ? geometry->uncut : geometry;
}

/* A cut lies up to some roundings of the coordinates from the jump that it stands for. The largest such distance, as a
   part of a span beside it; 0 without jumps. */
PetscReal KwGeometryRoundingOfJumps(KwGeometry geometry);

/* Whether both come from one geometry by the same cuts. */
bool KwGeometriesAreCutAlike(KwGeometry a, KwGeometry b);

#endif
