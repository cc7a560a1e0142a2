#include "solvers/loop/report.h"

#include "solvers/loop/steps.h"

static PetscErrorCode WarnAtTheEnd(KwSolver solver)
{
  if (solver->step.imbalance == 0) return 0;
  return KwWarn(&solver->warnings,
                "the integrals of the source and of the Neumann data add up to %.4g, not 0: they are incompatible or "
                "not yet resolved, and a constant was taken from the source",
                solver->step.imbalance);
}

static PetscErrorCode CallMonitors(KwSolver solver, KwStopReason reason)
{
  const KwStep *step = &solver->step;

  for (PetscInt i = 0; i < solver->monitor_count; i++) {
    const PetscInt64 state = solver->space->state, estimates = step->estimates;
    PetscCall(solver->monitors[i].call(solver, reason, solver->monitors[i].context));
    PetscCheck(state == solver->space->state && estimates == step->estimates && step->indicators.squares, solver->comm,
               PETSC_ERR_ARG_WRONGSTATE, "a monitor must not solve, refine or change the estimator");
  }
  return 0;
}

PetscErrorCode KwReportStep(KwSolver solver, KwStopReason reason)
{
  const KwErrorNormSteps steps = solver->choices.error_norms;

  if (reason) KwSolverRow(solver)[KW_MARKED] = 0;
  if (reason) PetscCall(WarnAtTheEnd(solver));
  if ((steps == KW_NORMS_ALL || (steps == KW_NORMS_LAST && reason)) &&
      KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE))
    PetscCall(KwStepMeasureErrors(solver));
  return CallMonitors(solver, reason);
}
