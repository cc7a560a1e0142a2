/* Where sides and subdomains lie, in words that can be typed back. */
#ifndef KW_GEOMETRY_EXTENT_H
#define KW_GEOMETRY_EXTENT_H

#include "geometry/geometry.h"

typedef struct {
  char text[200];
} KwWhere;

/* A box around samples of a side, or of all of them for KW_WHOLE_PATCH: closer than the one around the control points.
 */
KwBounds KwSampleBounds(const KwPatch *patch, PetscInt dim, int side);

/* "x = 1, y in [0, 2]" */
KwWhere KwFormatBounds(KwGeometry geometry, const KwBounds *bounds);

/* "(x, y)" for a point of the domain, with six digits, or as many as it needs to stay in it. */
PetscErrorCode KwFormatProbe(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], KwWhere *where);

/* All that has one number. */
typedef struct {
  PetscInt count; /* of patches, or of their sides */
  KwBounds bounds;
  PetscInt patch, side;        /* the one that is nearest to the middle of the box */
  PetscReal point[KW_MAX_DIM]; /* its middle */
} KwExtent;

/* By number. Release with PetscFree. */
PetscErrorCode KwGeometryListExtents(KwGeometry geometry, KwRegionKind kind, KwExtent **extents);

#endif
