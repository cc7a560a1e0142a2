/* The linear solver: PETSc's KSP, with our default and our stopping rule. All is collective. */
#ifndef KW_SOLVERS_SOLVE_LINEAR_H
#define KW_SOLVERS_SOLVE_LINEAR_H

#include "solvers/system/operator.h"
#include <petscksp.h>

typedef struct {
  KSP ksp;
  bool lent;           /* to the user, who may have changed it */
  bool ready;          /* it is set up */
  bool is_ours;        /* CG with one of our multigrids */
  bool measures_error; /* its norm is near the energy norm of the algebraic error, and the user has set no tolerance */
  bool trusted;        /* the user has chosen nothing */
} KwLinearSolver;

/* CG with the given preconditioner, unless PETSc's options say otherwise. */
PetscErrorCode KwLinearSolverCreate(MPI_Comm comm, const char preconditioner[], KwLinearSolver *linear);
PetscErrorCode KwLinearSolverDestroy(KwLinearSolver *linear);

/* The kind of operator for a space: with no matrix where that is faster and nothing needs one. Sets the PC to suit. */
PetscErrorCode KwLinearSolverChooseOperator(KwLinearSolver *linear, KwSpace space, const PetscInt points[],
                                            const KwOperatorOps **kind);

/* Find out `measures_error` and `trusted`, as the KSP and the options now stand. */
PetscErrorCode KwLinearSolverNoteChoices(KwLinearSolver *linear);

/* Make the preconditioner; and drop it, before the operator goes. */
PetscErrorCode KwLinearSolverSetUp(KwLinearSolver *linear, KwOperator *op);
PetscErrorCode KwLinearSolverReset(KwLinearSolver *linear);

/* Hand the KSP to a user, who may want the entries of its matrix, now and in later steps. */
PetscErrorCode KwLinearSolverLend(KwLinearSolver *linear, KwOperator *op, KSP *ksp);

typedef struct {
  PetscInt iterations;
  PetscReal error; /* the algebraic error that is left, if the solver measures it; else 0 */
  bool early;      /* it stopped at a wanted error */
} KwIterations;

/* Improve `unknowns` down to a wanted algebraic error. If that is 0, or the solver does not measure it, the KSP's own
   tolerances hold. Divergence is an error. */
PetscErrorCode KwLinearSolve(KwLinearSolver *linear, KwOperator *op, Vec right_side, PetscReal wanted, Vec unknowns,
                             KwIterations *result);

#endif
