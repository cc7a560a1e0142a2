/* The form as stencils: from Kronecker products where they serve, and else from cell matrices. Nothing here is
   collective. */
#ifndef KW_SOLVERS_SYSTEM_ASSEMBLY_H
#define KW_SOLVERS_SYSTEM_ASSEMBLY_H

#include "solvers/system/extractor.h"
#include "solvers/system/kronecker.h"
#include "solvers/system/load.h"

typedef struct {
  KwQuadrature quadrature;
  KwKronecker kronecker;
  bool *takes_matrix; /* by cell */
  KwStencils stencils;
  KwExtractor extractor;
} KwAssembly;

/* Make stencils of all active cells that this rank sees. After an error too, the assembly must be destroyed. Unless
   NULL, a load that has been begun is added on the way, which spares mapping the cells twice. */
PetscErrorCode KwAssembleActive(KwQuadrature quadrature, KwLoad *load, KwArena *store, KwAssembly *assembly);
PetscErrorCode KwAssemblyDestroy(KwAssembly *assembly);

/* Add a level's refined cells, as if they were active. The rows of active nodes that were taken before stay as they
   are: a node with a piece on a refined cell has finer pieces too, so its row is a sum with values of its own. */
PetscErrorCode KwAssembleRefined(KwAssembly *assembly, PetscInt level);

#endif
