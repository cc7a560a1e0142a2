/* Multigrid by global coarsening, as the PC type "global". It serves the matrices of T-splines and LR B-splines. */
#ifndef KW_SOLVERS_MULTIGRID_GLOBAL_H
#define KW_SOLVERS_MULTIGRID_GLOBAL_H

#include <petscpc.h>

#define KW_PC_GLOBAL "global"

PetscErrorCode KwGlobalMultigridRegister(void);

#endif
