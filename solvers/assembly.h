/* Integrals of the weak form over the cells that a rank sees. Nothing here is collective. */
#ifndef KW_SOLVERS_ASSEMBLY_H
#define KW_SOLVERS_ASSEMBLY_H

#include "integrate/data.h"
#include "solvers/stencils.h"

typedef struct {
  KwProblem problem;
  const KwLayout *layout;
  PetscInt points[KW_MAX_DIM];
  /* A floating problem's matrix is made definite by a spring at the first corner of the first patch. Compatible data
     leave it slack. */
  bool floating;
  KwStencils stencils;
} KwAssembly;

/* Add the active cells' matrices to the stencils, and their load to `load`, by piece. If the problem floats, also add
   the pieces' integrals to `volumes`. */
PetscErrorCode KwAssembleActive(KwAssembly *assembly, PetscReal load[], PetscReal volumes[]);

/* Add the matrices of a level's refined cells, as if they were active. */
PetscErrorCode KwAssembleRefined(KwAssembly *assembly, PetscInt level);

#endif
