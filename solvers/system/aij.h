/* The assembled operator as an AIJ matrix, for PETSc's preconditioners and for users. A fixed node keeps a row of the
   identity, and its column is left out. */
#ifndef KW_SOLVERS_SYSTEM_AIJ_H
#define KW_SOLVERS_SYSTEM_AIJ_H

#include "solvers/system/operator.h"

/* Make that the operator's matrix, unless it is already. Collective. */
PetscErrorCode KwAijProvide(KwOperator *op);

/* After that: have the rows use the matrix's values where they can, and free the stencils. */
PetscErrorCode KwAijShareValues(KwOperator *op);

#endif
