/* The form's cell matrices, added to stencils. Nothing here is collective. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLY_H
#define KW_SOLVERS_SYSTEM_ASSEMBLY_H

#include "integrate/walk.h"
#include "solvers/system/stencils.h"

/* Make stencils of all active cells that this rank sees. After an error too, they must be destroyed. */
PetscErrorCode KwAssembleActive(KwQuadrature quadrature, KwStencils *stencils);

/* Add the matrices of a level's refined cells, as if they were active. */
PetscErrorCode KwAssembleRefined(KwQuadrature quadrature, PetscInt level, KwStencils *stencils);

#endif
