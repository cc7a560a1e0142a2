/* What our multigrids can do beyond PETSc's interface for preconditioners. With any other PC these calls do nothing. */
#ifndef KW_SOLVERS_MULTIGRID_METHODS_H
#define KW_SOLVERS_MULTIGRID_METHODS_H

#include <petscpc.h>
#include <stdbool.h>

typedef struct {
  PetscErrorCode (*retreat)(PC pc, bool *changed);
  PetscErrorCode (*set_enough)(PC pc, PetscReal norm); /* may be NULL */
} KwCycleMethods;

/* A type of PC attaches its methods when it is created, and none when it is destroyed. */
PetscErrorCode KwCycleAttach(PC pc, KwCycleMethods methods);
PetscErrorCode KwCycleIsOurs(PC pc, bool *ours);

/* After a Krylov method has found the preconditioner indefinite: make the smoothers more cautious, from now on.
   `changed` is false if there is no caution left. Collective. */
PetscErrorCode KwCycleRetreat(PC pc, bool *changed);

/* Promise that CG stops at this natural norm; 0 takes that back. Its last cycle serves only to find the norm, so a
   cycle that finds it small enough ends halfway, and returns the multiple of the residual with the same norm. */
PetscErrorCode KwCycleSetEnough(PC pc, PetscReal norm);

/* For a cycle whose way down has found the square of that norm: end it so, if the norm is small enough. */
PetscErrorCode KwCycleEndHalfway(PetscReal square, PetscReal enough, Vec residual, Vec output, bool *ended);

#endif
