/* Local multigrid in the truncated basis, as the PC type "local". It serves the matrices of hierarchical spaces. */
#ifndef KW_SOLVERS_MULTIGRID_MULTIGRID_H
#define KW_SOLVERS_MULTIGRID_MULTIGRID_H

#include <petscpc.h>
#include <stdbool.h>

#define KW_PC_LOCAL "local"

PetscErrorCode KwMultigridRegister(void);

/* After a Krylov method has found the preconditioner indefinite: make the smoothers more cautious, from now on.
   `changed` is false if the PC is of another type or has no caution left. Collective. */
PetscErrorCode KwMultigridRetreat(PC pc, bool *changed);

#endif
