/* The part that two sides have in common. */
#ifndef KW_GEOMETRY_DRAFT_OVERLAP_H
#define KW_GEOMETRY_DRAFT_OVERLAP_H

#include "geometry/geometry.h"

/* A box of parameters on one side. */
typedef struct {
  int patch, side;
  KwBounds range;
} KwSidePart;

typedef enum {
  KW_OVERLAP_NONE, /* apart, touching with no measure, or with both patches on one side */
  KW_OVERLAP_SKEW, /* their parametrisations disagree */
  KW_OVERLAP_EVEN  /* they agree up to scale */
} KwOverlap;

/* Given two patches and sides, find their ranges. Unless there is no overlap, x is a point of it. */
PetscErrorCode KwSidesOverlap(KwGeometry geometry, KwSidePart parts[2], KwOverlap *overlap, PetscReal x[KW_MAX_DIM]);

#endif
