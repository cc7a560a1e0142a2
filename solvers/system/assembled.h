/* The operator as a matrix on the nodes' coefficients.

   Each rank integrates all that its rows need, so assembly sends nothing. PETSc sees a shell around the rows, until
   their entries are asked for. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLED_H
#define KW_SOLVERS_SYSTEM_ASSEMBLED_H

#include "solvers/system/arrays.h"
#include "solvers/system/operator.h"

extern const KwOperatorOps kw_assembled_operator;

static inline KwAssembled *KwAssembledOf(const KwOperator *op)
{
  return op->data;
}

/* Stencils of the active cells, for the caller to use up and destroy: those of the rows, or else new ones. */
PetscErrorCode KwAssembledTakeAssembly(const KwOperator *op, KwAssembly *assembly);

#endif
