/* A walk over inner faces, each seen from its finer side, together with the cells across. Not collective. */
#ifndef KW_INTEGRATE_FACES_H
#define KW_INTEGRATE_FACES_H

#include "integrate/walk.h"

/* Which faces within a patch count, besides its interfaces. Kinks are where the basis is only C0. */
typedef enum { KW_NO_INNER_FACES, KW_KINKS, KW_ALL_INNER_FACES } KwInnerFaces;

/* `near` has faces of owned cells, and `far` the cells across at the same physical points: point q of the one is point
   matching[q] of the other. */
typedef PetscErrorCode (*KwFaceVisitor)(KwForm *near, KwForm *far, const PetscInt matching[], void *context);

/* All ranks together visit each face once. */
PetscErrorCode KwWalkInnerFaces(KwQuadrature quadrature, KwInnerFaces inner, KwFaceVisitor visit, void *context);

#endif
