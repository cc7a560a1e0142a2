/* The Lagrange polynomials of the Gauss-Lobatto points, in one direction of a cell. */
#ifndef KW_SOLVERS_NODAL_BASIS_H
#define KW_SOLVERS_NODAL_BASIS_H

#include "integrate/tensor.h"
#include "spline/bspline.h"
#include "spline/rule.h"

/* The coefficients that a vector holds: values at the Lobatto points, or those of the C0 B-splines, which are the
   Bernstein polynomials on each cell. */
typedef enum { KW_LAGRANGE, KW_BERNSTEIN } KwCellBasis;

/* All factors are taken from the pool. */

/* From the coefficients to the values at the points of a rule; and to the derivatives there. */
PetscErrorCode KwNodalValues(KwPool *pool, PetscInt degree, const KwRule *at, KwFactor *factor);
PetscErrorCode KwNodalSlopes(KwPool *pool, PetscInt degree, const KwRule *at, KwFactor *factor);

/* From the other basis to this one. */
PetscErrorCode KwNodalChange(KwPool *pool, PetscInt degree, KwCellBasis to, KwFactor *factor);

/* From a cell's coefficients to the 2 degree + 1 of its halves. */
PetscErrorCode KwNodalHalves(KwPool *pool, PetscInt degree, KwCellBasis basis, KwFactor *factor);

/* The Q for which the mass matrix is Q^T Q and the stiffness matrix Q^T diag(eigenvalues) Q. Mode 0 is the constant,
   and from there the modes are odd and even in turn. */
typedef struct {
  PetscInt size;
  PetscReal matrix[KW_MAX_ORDER * KW_MAX_ORDER], eigenvalues[KW_MAX_ORDER];
  PetscReal mass[KW_MAX_ORDER], stiffness[KW_MAX_ORDER]; /* the diagonals */
} KwModes;

const KwModes *KwNodalModes(PetscInt degree);

/* The product of two factors, entry by entry. */
PetscErrorCode KwFactorEntrywise(KwPool *pool, KwFactor a, KwFactor b, KwFactor *product);

#endif
