/* The operator on the nodes' coefficients: one matrix for any number of loads.

   Each rank integrates all that its rows need, so assembly sends nothing. A fixed node keeps a row of the identity, and
   its column is set apart, to move into each load. */
#ifndef KW_SOLVERS_SYSTEM_OPERATOR_H
#define KW_SOLVERS_SYSTEM_OPERATOR_H

#include "solvers/system/assembly.h"
#include "space/space.h"
#include <petscmat.h>

/* Start with all zero. It borrows the first three. */
typedef struct {
  KwSpace space;
  KwQuadrature quadrature;
  const bool *fixed; /* by node */
  Mat matrix;
  KwSparse own, other; /* the matrix's arrays: this rank's columns, and the others */
  KwSparse coupling;   /* by node: the columns of the fixed nodes, and those of `other` again */
  KwStencils stencils; /* until they are taken */
  /* For differences.c, made on demand: */
  PetscReal *row_sums, *work;
  PetscErrorCode (*plain_product)(Mat, Vec, Vec);
} KwOperator;

/* Assemble, with a load on the way as in KwAssembleActive. After an error too, the operator must be destroyed.
 * Collective. */
PetscErrorCode KwOperatorCreate(KwSpace space, KwQuadrature quadrature, const bool fixed[], KwLoad *load,
                                KwOperator *op);
PetscErrorCode KwOperatorDestroy(KwOperator *op);

/* The operator that a matrix belongs to, or NULL. */
PetscErrorCode KwOperatorOfMatrix(Mat matrix, KwOperator **op);

/* Stencils of the active cells, for the caller to use up and destroy: those of the assembly, or else new ones. */
PetscErrorCode KwOperatorTakeStencils(KwOperator *op, KwStencils *stencils);

/* The right-hand side of a load, by node, less what the fixed values among `nodes` give. It is 0 in their own rows. */
PetscErrorCode KwOperatorLift(const KwOperator *op, const PetscReal load[], const PetscReal nodes[], Vec right_side);

/* Copy the nodes that are not fixed to a vector of unknowns; and back, on all ranks that see them. */
PetscErrorCode KwOperatorGather(const KwOperator *op, const PetscReal nodes[], Vec unknowns);
PetscErrorCode KwOperatorScatter(const KwOperator *op, Vec unknowns, PetscReal nodes[]);

#endif
