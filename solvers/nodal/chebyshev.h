/* A smoother with no matrix: Chebyshev polynomials of the fourth kind in Jacobi's method (Lottes, Numer. Linear Algebra
   Appl. 30, 2023). They need the largest eigenvalue only. All is collective. */
#ifndef KW_SOLVERS_NODAL_CHEBYSHEV_H
#define KW_SOLVERS_NODAL_CHEBYSHEV_H

#include "solvers/nodal/kernel.h"

/* Start with all zero. It uses the kernel's scratch vectors. */
typedef struct {
  const KwKernel *kernel;
  PetscReal *scale; /* one over the diagonal and the largest eigenvalue; 0 for the fixed slots */
} KwChebyshev;

/* `largest` is the eigenvalue, or 0 to have it estimated. */
PetscErrorCode KwChebyshevCreate(KwKernel *kernel, PetscReal *largest, KwChebyshev *smoother);
PetscErrorCode KwChebyshevDestroy(KwChebyshev *smoother);

/* Take the largest eigenvalue as larger, by one over the factor. */
void KwChebyshevDamp(const KwChebyshev *smoother, PetscReal factor);

/* Improve x, or start it from 0. */
PetscErrorCode KwChebyshevSmooth(const KwChebyshev *smoother, const PetscReal load[], bool from_zero, PetscReal x[]);

#endif
