/* An upper bound of the error in the energy norm, with no unknown constant, from an equilibrated flux. It holds for any
   spline, however it was found. docs/bound.md explains it. For intervals of quantities, see
   duality.h. */
#ifndef KW_EQUILIBRATED_BOUND_H
#define KW_EQUILIBRATED_BOUND_H

#include "integrate/solution.h"

typedef struct {
  PetscReal total; /* of the energy norm of u - U, with a, c and the Robin sides' alpha; NaN if there is none */
  bool guaranteed;
  char caveat[256]; /* why there is none, or what it assumes, in plain words; else empty */
} KwBound;

/* Collective. Unless NULL, cell_squares gets each owned active cell's share of total^2, by the layout's cells; the
   other entries, and all if there is no bound, get 0. `points` are the least Gauss points to use in each direction. */
PetscErrorCode KwComputeBound(KwSolution solution, const PetscInt points[], KwBound *bound, PetscReal cell_squares[]);

/* The flux that proves a bound, kept so that quantities can be enclosed. */
typedef struct KwCertificate_ *KwCertificate;

/* As KwComputeBound. The solution is borrowed. After an error too, the certificate must be destroyed. */
PetscErrorCode KwCertificateCreate(KwSolution solution, const PetscInt points[], KwBound *bound,
                                   PetscReal cell_squares[], KwCertificate *certificate);

/* The same, as if the Dirichlet data were the solution's own values there. */
PetscErrorCode KwCertificateCreateForTrace(KwSolution solution, const PetscInt points[], KwBound *bound,
                                           KwCertificate *certificate);

PetscErrorCode KwCertificateDestroy(KwCertificate *certificate);

#endif
