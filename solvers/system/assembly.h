/* The form's cell matrices, added to stencils. Nothing here is collective. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLY_H
#define KW_SOLVERS_SYSTEM_ASSEMBLY_H

#include "solvers/system/load.h"
#include "solvers/system/stencils.h"

/* Make stencils of all active cells that this rank sees. After an error too, they must be destroyed. Unless NULL, a
   load that has been begun is added on the way, which spares mapping the cells twice. */
PetscErrorCode KwAssembleActive(KwQuadrature quadrature, KwLoad *load, KwStencils *stencils);

/* Add the matrices of a level's refined cells, as if they were active. */
PetscErrorCode KwAssembleRefined(KwQuadrature quadrature, PetscInt level, KwStencils *stencils);

#endif
