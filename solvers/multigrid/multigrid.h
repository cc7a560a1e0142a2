/* Local multigrid in the truncated basis, as the PC type "local". It serves the matrices of hierarchical spaces. */
#ifndef KW_SOLVERS_MULTIGRID_MULTIGRID_H
#define KW_SOLVERS_MULTIGRID_MULTIGRID_H

#include <petscpc.h>
#include <stdbool.h>

#define KW_PC_LOCAL "local"

PetscErrorCode KwMultigridRegister(void);

/* Promise that CG stops at this natural norm; 0 takes that back. Its last cycle serves only to find the norm, so a
   cycle that finds it small enough ends halfway, and returns the multiple of the residual with the same norm. */
void KwMultigridSetEnough(PC pc, PetscReal norm);

/* For any cycle whose way down has found the square of that norm: end it so, if the norm is small enough. */
PetscErrorCode KwCycleEndHalfway(PetscReal square, PetscReal enough, Vec residual, Vec output, bool *ended);

/* After a Krylov method has found the preconditioner indefinite: make the smoothers more cautious, from now on.
   `changed` is false if the PC is of another type or has no caution left. Collective. */
PetscErrorCode KwMultigridRetreat(PC pc, bool *changed);

/* How often a smoother has had to be factored again on this rank, since the PC was made. */
PetscInt KwMultigridFailedPivots(PC pc);

#endif
