/* The adaptive loop. */
#include "solvers/loop/bound.h"
#include "solvers/loop/goal.h"
#include "solvers/loop/mark.h"
#include "solvers/loop/report.h"
#include "solvers/loop/steps.h"
#include "solvers/loop/stopping.h"

static PetscErrorCode Adapt(KwSolver solver, KwList *marked, KwStopReason *reason)
{
  for (;;) {
    if (!KwSolverIsCurrent(solver)) PetscCall(KwStepSolve(solver)); /* SOLVE */
    PetscCall(KwStepEstimate(solver));                              /* ESTIMATE */
    while (KwStepHasAlgebraicError(solver)) {
      PetscCall(KwStepSolveOn(solver));
      PetscCall(KwStepEstimate(solver));
    }
    PetscCall(KwStepSolveGoal(solver));
    PetscCall(KwSolverDropSystem(solver));
    PetscCall(KwTestStop(solver, reason));
    if (!*reason) PetscCall(KwStepMark(solver, marked)); /* MARK */
    if (!*reason) PetscCall(KwRequireMarks(solver));
    PetscCall(KwStepEncloseGoalIfWanted(solver, *reason));
    PetscCall(KwStepBoundIfWanted(solver, *reason));
    PetscCall(KwReportStep(solver, *reason));
    if (*reason) return 0;
    PetscCall(KwStepRefine(solver, *marked)); /* REFINE */
  }
}

PetscErrorCode KwSolverRun(KwSolver solver, KwStopReason *result)
{
  KwStopReason reason = KW_RUNNING;
  KwList marked = {0};

  PetscCall(KwSolverSynchronise(solver));
  const PetscErrorCode status = Adapt(solver, &marked, &reason);
  PetscCall(PetscFree(marked.items));
  PetscCall(status);
  solver->interrupted = 0;
  if (result) *result = reason;
  return 0;
}
