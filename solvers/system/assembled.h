/* The operator as a matrix on the nodes' coefficients.

   Each rank integrates all that its rows need, so assembly sends nothing. A fixed node keeps a row of the identity, and
   its column is set apart, to move into each load. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLED_H
#define KW_SOLVERS_SYSTEM_ASSEMBLED_H

#include "solvers/system/arrays.h"
#include "solvers/system/operator.h"

extern const KwOperatorOps kw_assembled_operator;

static inline KwAssembled *KwAssembledOf(const KwOperator *op)
{
  return op->data;
}

/* Stencils of the active cells, for the caller to use up and destroy: those of the assembly, or else new ones. */
PetscErrorCode KwAssembledTakeStencils(const KwOperator *op, KwStencils *stencils);

#endif
