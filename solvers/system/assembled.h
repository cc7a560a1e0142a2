/* The operator as a matrix on the nodes' coefficients.

   Each rank integrates all that its rows need, so assembly sends nothing. A fixed node keeps a row of the identity, and
   its column is set apart, to move into each load. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLED_H
#define KW_SOLVERS_SYSTEM_ASSEMBLED_H

#include "solvers/system/assembly.h"
#include "solvers/system/operator.h"

/* The operator's `data`. */
typedef struct {
  KwSparse own, other; /* the matrix's arrays: this rank's columns, and the others */
  KwSparse coupling;   /* by node: the columns of the fixed nodes, and those of `other` again */
  KwStencils stencils; /* until they are taken */
  /* For differences.c, made on demand: */
  PetscReal *row_sums, *work;
  PetscErrorCode (*plain_product)(Mat, Vec, Vec);
} KwAssembled;

extern const KwOperatorOps kw_assembled_operator;

static inline KwAssembled *KwAssembledOf(const KwOperator *op)
{
  return op->data;
}

/* Stencils of the active cells, for the caller to use up and destroy: those of the assembly, or else new ones. */
PetscErrorCode KwAssembledTakeStencils(const KwOperator *op, KwStencils *stencils);

#endif
