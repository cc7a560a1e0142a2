/* Work on the Bézier form of one patch. */
#ifndef KW_GEOMETRY_PATCH_H
#define KW_GEOMETRY_PATCH_H

#include "geometry/geometry.h"

enum { KW_MAX_GEOMETRY_ORDER = KW_MAX_GEOMETRY_DEGREE + 1 };

/* The control points of one span, and the spans of the patch. */
PetscInt KwPatchNetPoints(const KwPatch *patch);
PetscInt KwPatchSpanCount(const KwPatch *patch);

/* Split a running index into one for each direction; the first runs fastest. */
static inline void KwUnravel(PetscInt index, const PetscInt extent[KW_MAX_DIM], PetscInt parts[KW_MAX_DIM])
{
  for (int d = 0; d < KW_MAX_DIM; d++) {
    parts[d] = index % extent[d];
    index /= extent[d];
  }
}

/* The value a part t of the way from a to b: exact at both ends, and if a = b. */
static inline PetscReal KwBetween(PetscReal a, PetscReal b, PetscReal t)
{
  return t == 1 ? b : a + t * (b - a);
}

static inline PetscReal KwDistance(const PetscReal a[KW_MAX_DIM], const PetscReal b[KW_MAX_DIM])
{
  return sqrt(PetscSqr(a[0] - b[0]) + PetscSqr(a[1] - b[1]) + PetscSqr(a[2] - b[2]));
}

/* The last span that starts at or before u, or else the first. */
PetscInt KwFindSpan(const PetscReal breaks[], PetscInt spans, PetscReal u);

/* Turn the B-spline coefficients of a span into Bézier coefficients on its part [a, b], along direction d, by knot
   insertion. `knots` are the 2 * degree around the span. */
void KwNetRestrict(const KwPatch *patch, PetscInt dim, int d, const PetscReal knots[], PetscReal a, PetscReal b,
                   PetscReal net[]);

/* The map at one point of a span. Beyond the dimension, x is 0 and the Jacobian is the identity. */
typedef struct {
  PetscReal t[KW_MAX_DIM]; /* the span's own coordinates, in [0, 1] */
  PetscReal x[KW_MAX_DIM];
  PetscReal tangent[KW_MAX_DIM][KW_MAX_DIM]; /* [d] is dx/dt_d */
} KwSample;

KwSample KwNetSample(const KwPatch *patch, PetscInt dim, const PetscReal net[], const PetscReal t[KW_MAX_DIM]);

/* Visit an even grid on a span, ends included, at far less cost a point. A count of 1 means t = 0. */
void KwNetSampleGrid(const KwPatch *patch, PetscInt dim, const PetscReal net[], const PetscInt count[KW_MAX_DIM],
                     void (*visit)(const KwSample *sample, void *context), void *context);

PetscReal KwSampleDeterminant(const KwSample *sample);

/* Set patch->bounds from the nets. */
PetscErrorCode KwPatchSetBounds(KwPatch *patch, PetscInt dim);

/* Set geometry->tree from the patches' bounds. */
PetscErrorCode KwGeometrySetTree(KwGeometry geometry);

/* The diagonal of the box around the patch. */
PetscReal KwPatchDiameter(const KwPatch *patch);

/* Roughly, the length between two parameters of the line that runs through the patch's middle in direction d. */
PetscReal KwPatchLength(const KwPatch *patch, PetscInt dim, PetscInt d, PetscReal from, PetscReal to);

/* Parameters of direction d that are this close count as one, since coordinates are rounded. */
PetscReal KwPatchResolution(const KwPatch *patch, PetscInt dim, PetscInt d);

void KwBoundsInclude(KwBounds *bounds, const KwBounds *other);

typedef struct {
  char text[64];
} KwPointText;

/* "(x, y)", for people: what is mere rounding beside `scale` prints as 0. */
KwPointText KwFormatPoint(PetscInt dim, const PetscReal x[KW_MAX_DIM], PetscReal scale);

enum { KW_WHOLE_PATCH = -1 };

/* The distance from x to the patch, or to one of its sides, and the parameters of the nearest point.
   Distances above `reach` are not sought, and come back as infinity. */
PetscErrorCode KwPatchProject(const KwPatch *patch, PetscInt dim, int side, const PetscReal x[KW_MAX_DIM],
                              PetscReal reach, PetscReal u[KW_MAX_DIM], PetscReal *distance);

#endif
