/* A datum's L2 projection onto the polynomials of a cell or a face, by adaptive integration. Against the basis it has
   the integrals of the datum itself, so the Gauss points may take it in the datum's place. */
#ifndef KW_INTEGRATE_FEATURES_PROXY_H
#define KW_INTEGRATE_FEATURES_PROXY_H

#include "integrate/features/scan.h"

/* Means are taken in local coordinates. */
typedef struct {
  PetscReal least, most;       /* of the values that were met */
  PetscReal remainder;         /* the mean square of the datum less its projection */
  PetscReal magnitude;         /* the mean of its absolute value, less any offset */
  PetscReal unseen;            /* a bound on the mean square of what the integration may have missed */
  PetscReal inverse;           /* for the diffusion: the mean of its reciprocal */
  PetscReal place[KW_MAX_DIM]; /* where something is unseen; for the diffusion, where it is least, */
  PetscInt across;             /* and the direction in which it varies most there */
  PetscInt size[KW_MAX_DIM];
  PetscReal
      coefficients[]; /* of orthonormal Legendre polynomials, the first direction fastest; the first is the mean */
} KwProxy;

/* NULL if a closer look shows nothing that the Gauss points would miss. Release with PetscFree. */
PetscErrorCode KwProxyCreate(const KwSubject *subject, const KwFrame *frame, const PetscInt degree[], KwProxy **result);

/* The first `count` Legendre polynomials, orthonormal on [0, 1]. */
void KwLegendre(PetscInt count, PetscReal t, PetscReal values[]);

#endif
