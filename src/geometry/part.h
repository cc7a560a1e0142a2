/* Boxes of parameters within one knot span, such as cells, their faces and their fractions, and their images. */
#ifndef KW_GEOMETRY_PART_H
#define KW_GEOMETRY_PART_H

#include "formula/interval.h"
#include "geometry/geometry.h"

/* A parameter by its distances from both ends of its span, which has length 1. The smaller one defines it, so it keeps
   full relative precision near every corner. */
typedef struct {
  PetscReal before, after;
} KwSpanPlace;

/* Its local coordinates run over [0, 1]. It is flat in a direction if both ends are the same there. */
typedef struct {
  const KwPatch *patch;
  const PetscReal *net; /* of the span */
  PetscInt dim, span[KW_MAX_DIM];
  KwSpanPlace end[KW_MAX_DIM][2];
} KwPart;

/* In each direction, the span is cut into `cells` equal cells, and the part is number `index` of them. */
KwPart KwPartOfSpan(const KwPatch *patch, PetscInt dim, const PetscInt span[], const PetscInt64 index[],
                    const PetscInt64 cells[]);

/* Keep the local coordinates from `from` to `to` in direction d. So (0, 0.5) gives a half, and (1, 1) a face. */
KwPart KwPartSlice(const KwPart *part, PetscInt d, PetscReal from, PetscReal to);

/* Its width in direction d, as a fraction of the span. */
PetscReal KwPartWidth(const KwPart *part, PetscInt d);

/* A box around the image, rounded outward: the hull of the part's own Bézier net. On an affine patch it is the least
   such box, and exact where the arithmetic is. The first dim entries are set. */
void KwPartEnclose(const KwPart *part, KwInterval box[]);

/* The image x of a point in local coordinates and, unless NULL, jacobian[i][d] = dx_i/dt_d, where t are the span's
   coordinates. Times KwPartWidth, these are the derivatives by the local ones. */
void KwPartEvaluate(const KwPart *part, const PetscReal local[], PetscReal x[],
                    PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM]);

/* The patch's nearest point to x, in local coordinates clipped to [0, 1]. All are 0 if it is beyond `reach`. */
PetscErrorCode KwPartProject(const KwPart *part, const PetscReal x[KW_MAX_DIM], PetscReal reach, PetscReal local[]);

/* A physical box as an affine patch of its own. The part refers to `storage`, and serves all but KwPartProject. */
typedef struct {
  KwPatch patch;
  PetscReal net[(KW_MAX_DIM + 1) << KW_MAX_DIM];
} KwBoxPatch;

KwPart KwPartOfBox(PetscInt dim, const KwInterval box[], KwBoxPatch *storage);

/* The part's size, judged at its centre. */
typedef struct {
  PetscReal length[KW_MAX_DIM]; /* of the image along each direction; 0 if it is flat */
  PetscReal rounding;           /* about the distance by which one rounding moves a position here */
} KwPartScale;

KwPartScale KwPartMeasure(const KwPart *part);

#endif
