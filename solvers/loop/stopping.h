/* The rules that end a run. They are collective, and give KW_RUNNING if none holds. */
#ifndef KW_SOLVERS_LOOP_STOPPING_H
#define KW_SOLVERS_LOOP_STOPPING_H

#include <knotwork/solver.h>

/* After ESTIMATE: convergence, and the limits. If convergence proves false, better indicators take the others' place.
 */
PetscErrorCode KwTestStop(KwSolver solver, KwStopReason *reason);

/* After MARK: refuse a marker that makes no progress. */
PetscErrorCode KwRequireMarks(KwSolver solver);

/* Tell the outlook where the run will end. Not collective. */
void KwSightEnd(KwSolver solver);

#endif
