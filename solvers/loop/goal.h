/* The goal in the loop: its dual solution, its interval in the history, and the end of the run. All is collective, and
   does nothing if there is no goal. */
#ifndef KW_SOLVERS_LOOP_GOAL_H
#define KW_SOLVERS_LOOP_GOAL_H

#include "solvers/solver.h"

/* After ESTIMATE, unless it has been done: solve the dual problem, and enter an estimated interval. */
PetscErrorCode KwStepSolveGoal(KwSolver solver);

/* Whether the goal ends the run: by the relative tolerance, or because refining can do no more for it. */
PetscErrorCode KwGoalTestStop(KwSolver solver, bool blind_marker, KwStopReason *reason);

/* Put the goal's final interval in the estimate's place, if a step that ends with this reason should have it. */
PetscErrorCode KwStepEncloseGoalIfWanted(KwSolver solver, KwStopReason reason);

/* At the end: warn if the goal misses the relative tolerance. */
PetscErrorCode KwWarnOfUnmetGoal(KwSolver solver, KwStopReason reason);

#endif
