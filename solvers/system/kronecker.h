/* Stencils with no cell matrices. On a patch that is affine as a whole, with constant coefficients, each term of the
   form is a Kronecker product of univariate matrices. A piece's stencil then depends only on the knots around it and on
   which of its cells count. So most pieces share a few stencils, which are computed once. */
#ifndef KW_SOLVERS_SYSTEM_KRONECKER_H
#define KW_SOLVERS_SYSTEM_KRONECKER_H

#include "integrate/walk.h"
#include "solvers/system/stencils.h"

typedef struct {
  bool serves, seen;
  PetscReal terms[1 + KW_MAX_DIM][1 + KW_MAX_DIM]; /* [1 + r][1 + c]: the form's, in the patch's parameters */
} KwKroneckerPatch;

typedef struct {
  KwKroneckerPatch *patches;
  /* Private. */
  KwRule rules[KW_MAX_DIM];
  struct KwKroneckerMemo *memo;
} KwKronecker;

/* Find the patches that it serves. After an error too, it must be destroyed. */
PetscErrorCode KwKroneckerCreate(KwQuadrature quadrature, KwKronecker *kronecker);
PetscErrorCode KwKroneckerDestroy(KwKronecker *kronecker);

/* Add a level's active cells on those patches; or, after that, its refined ones. */
PetscErrorCode KwKroneckerAdd(KwKronecker *kronecker, PetscInt level, bool refined, KwStencils *stencils);

#endif
