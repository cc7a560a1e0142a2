/* The error bound in the loop: when it is computed, and what it says to the tolerances. All is collective. */
#ifndef KW_SOLVERS_LOOP_BOUND_H
#define KW_SOLVERS_LOOP_BOUND_H

#include "solvers/solver.h"

/* Compute the current step's bound, and enter it in the history. After an error too, destroy the certificate. */
PetscErrorCode KwStepCertify(KwSolver solver, KwCertificate *certificate);

/* The same with no certificate, unless it has been done. */
PetscErrorCode KwStepBound(KwSolver solver);

/* The same, if the choices ask for it on a step that ends with this reason. */
PetscErrorCode KwStepBoundIfWanted(KwSolver solver, KwStopReason reason);

/* The bound over the estimator, as last measured in this history; 1 where there is no bound. Before the first, it is
   a guess that errs low, and may be 0. Not collective. */
PetscReal KwBoundRatio(KwSolver solver);

/* Set the reason if the relative tolerance is met, or is out of reach. */
PetscErrorCode KwTestRelativeTolerance(KwSolver solver, KwStopReason *reason);

/* Whether the bound agrees that the absolute tolerance, which the estimator meets, is met. */
PetscErrorCode KwBoundConfirmsTolerance(KwSolver solver, bool *confirms);

/* At the end: warn of a tolerance that the bound does not meet. */
PetscErrorCode KwWarnOfUnmetBound(KwSolver solver, KwStopReason reason);

#endif
