/* Local multigrid in the truncated basis, as the PC type "local". It serves the matrices of hierarchical spaces. */
#ifndef KW_SOLVERS_MULTIGRID_MULTIGRID_H
#define KW_SOLVERS_MULTIGRID_MULTIGRID_H

#include <petscpc.h>

#define KW_PC_LOCAL "local"

PetscErrorCode KwMultigridRegister(void);

#endif
