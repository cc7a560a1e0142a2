/* SOLVE, and how far the linear solver goes. All is collective. */
#ifndef KW_SOLVERS_LOOP_SOLVE_H
#define KW_SOLVERS_LOOP_SOLVE_H

#include "solvers/run.h"
#include "solvers/solver.h"

/* This adds a row to the history. The linear solver stops at a fraction of the estimator that it expects. */
PetscErrorCode KwStepSolve(KwSolver solver);

/* Whether the estimator has turned out too small for that; and then, more iterations, which void the indicators. */
bool KwStepHasAlgebraicError(KwSolver solver);
PetscErrorCode KwStepSolveOn(KwSolver solver);

/* Make the operator and its preconditioner again for a step that is solved, if they were dropped. */
PetscErrorCode KwStepRestoreSystem(KwSolver solver);

#endif
