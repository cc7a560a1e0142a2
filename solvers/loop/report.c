#include "solvers/loop/report.h"

#include "geometry/patch.h"
#include "solvers/guards/guards.h"
#include "solvers/loop/bound.h"
#include "solvers/loop/goal.h"
#include "solvers/loop/reasons.h"
#include "solvers/loop/steps.h"

static PetscErrorCode WarnOfMissedTolerance(KwSolver solver, KwStopReason reason)
{
  const KwStep *step = &solver->step;

  if (!(solver->choices.tolerance > 0) || fmax(step->indicators.total, step->unsolved) <= solver->choices.tolerance)
    return 0;
  return KwWarn(&solver->warnings, "the tolerance %g is not met: the error is estimated at %.3g, and %s; %s",
                solver->choices.tolerance, fmax(step->indicators.total, step->unsolved), KwStopReasonText(reason),
                KwRemedy(reason));
}

static PetscErrorCode WarnOfUnresolvedFeature(KwSolver solver, KwStopReason reason)
{
  const KwOscillation *oscillation = &solver->step.oscillation;
  KwGeometry geometry = solver->problem->geometry;

  if (reason == KW_STOP_TOLERANCE || reason == KW_STOP_RELATIVE_TOLERANCE ||
      !(oscillation->doubt > 1e-4 * solver->step.indicators.energy))
    return 0;
  return KwWarn(&solver->warnings,
                "the data have a feature near %s that is too thin for the mesh, and the solution may be wrong "
                "everywhere; allow more dofs, or give the feature a patch of its own",
                KwFormatPoint(geometry->dim, oscillation->place, KwDomainLength(geometry)).text);
}

static PetscErrorCode WarnAtTheEnd(KwSolver solver, KwStopReason reason)
{
  const KwStep *step = &solver->step;
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(WarnOfMissedTolerance(solver, reason));
  PetscCall(KwWarnOfUnmetBound(solver, reason));
  PetscCall(KwWarnOfUnmetGoal(solver, reason));
  PetscCall(WarnOfUnresolvedFeature(solver, reason));
  if (solver->choices.solve_type == KW_GALERKIN)
    PetscCall(KwWarnOfLooseConstant(solution, solver->choices.points, &solver->warnings));
  if (step->unsolved > 0.1 * step->indicators.total && step->unsolved > 1e-9 * sqrt(step->indicators.energy))
    PetscCall(KwWarn(&solver->warnings,
                     "rounding has kept the linear solver from an error below %.2g, in the energy norm; lower the "
                     "contrast of the coefficients or the cells' aspect ratio%s",
                     step->unsolved, solver->galerkin.linear.is_ours ? "" : ", or use the default solver"));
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
  if (reason) PetscCall(WarnAtTheEnd(solver, reason));
  if ((steps == KW_NORMS_ALL || (steps == KW_NORMS_LAST && reason)) &&
      KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE))
    PetscCall(KwStepMeasureErrors(solver));
  return CallMonitors(solver, reason);
}
