/* A formula at points and along lines of a part, in the part's local coordinates. */
#ifndef KW_INTEGRATE_FEATURES_FRAME_H
#define KW_INTEGRATE_FEATURES_FRAME_H

#include "formula/formula.h"
#include "geometry/part.h"

enum { KW_WITHIN = -1, KW_MOST_SAMPLES = 128 };

/* A part with its map, linearised at the centre. */
typedef struct {
  KwPart part;
  PetscInt side;                          /* of which the part is a piece, or KW_WITHIN */
  PetscReal centre[KW_INPUTS];            /* the position, and on a side the outer normal */
  PetscReal edge[KW_MAX_DIM][KW_MAX_DIM]; /* [d][i]: the derivative of x_i by local coordinate d */
  PetscReal length[KW_MAX_DIM];           /* of each edge; 0 where the part is flat */
  PetscReal rounding;                     /* as in KwPartScale */
  bool straight;                          /* the linear map serves throughout */
} KwFrame;

KwFrame KwFrameOf(const KwPart *part, PetscInt side);

/* Points, as a formula reads them. */
typedef struct {
  PetscInt count;
  PetscReal row[KW_INPUTS][KW_MOST_SAMPLES];
} KwSamples;

/* Append the points of the line through `local` at which coordinate d is t[0], ..., t[n - 1]. */
void KwSamplesAddLine(KwSamples *samples, const KwFrame *frame, const PetscReal local[], PetscInt d, PetscInt n,
                      const PetscReal t[]);

PetscErrorCode KwSamplesEvaluate(const KwSamples *samples, KwFormula formula, PetscReal *const out[KW_OUTPUTS]);

/* The values on such a line. */
PetscErrorCode KwFrameEvaluate(const KwFrame *frame, KwFormula formula, const PetscReal local[], PetscInt d, PetscInt n,
                               const PetscReal t[], PetscReal values[]);

/* A box around the part. The normal is that at the centre. */
void KwFrameEnclose(const KwFrame *frame, KwInterval box[KW_INPUTS]);

/* The derivative by local coordinate d, from an enclosure of the gradient. The whole line if that may be undefined. */
KwInterval KwFrameSlope(const KwFrame *frame, const KwEnclosure *enclosure, PetscInt d);

#endif
