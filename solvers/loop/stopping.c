#include "solvers/loop/stopping.h"

#include "solvers/guards/guards.h"
#include "solvers/loop/bound.h"
#include "solvers/loop/goal.h"
#include "solvers/loop/inquiry.h"
#include "solvers/loop/steps.h"

enum { DEFAULT_MAX_DOFS = 10000 };

/* What is set aside stays as it is, so the run ends when the rest is done. */
static KwStopReason TestConvergence(KwSolver solver, const KwIndicators *indicators, const KwMarker *marker,
                                    PetscReal tolerance)
{
  const PetscReal unsolved = solver->step.unsolved;
  const PetscReal aside = sqrt(fmax(PetscSqr(indicators->total) - PetscSqr(indicators->reducible), 0));
  const PetscReal floor = fmax(KW_ROUNDING_GAIN * indicators->least_rounding, unsolved);

  if (indicators->total <= tolerance) return unsolved <= tolerance ? KW_STOP_TOLERANCE : KW_STOP_ROUNDING;
  if (marker->blind) return indicators->too_deep > 0 ? KW_STOP_DEPTH : KW_RUNNING;
  if (indicators->reducible > floor && !(indicators->reducible <= tolerance && aside > 0.9 * tolerance))
    return KW_RUNNING;
  return indicators->too_deep > 0 ? KW_STOP_DEPTH : KW_STOP_ROUNDING;
}

/* Where the estimator may not have counted all that the Gauss points miss on this rank. */
static KwUnseen FindUnseen(KwSolver solver, KwEstimation estimation)
{
  for (PetscInt d = 0; d < solver->space->grid.dim; d++)
    if (estimation.points[d] <= solver->space->grid.degree[d]) return KW_UNSEEN_ANYWHERE;
  return estimation.estimator->in_h1 ? KW_UNSEEN_ANYWHERE : KwSurveyFindUnseen(solver->space->layout, solver->problem);
}

/* There a narrow source can slip between the Gauss points, and leave a small estimate for a wrong solution. So
   convergence must survive a much finer rule; if it does not, that rule's indicators steer the next step. */
static PetscErrorCode ConfirmConvergence(KwSolver solver, const KwMarker *marker, KwStopReason *reason)
{
  const PetscReal usual = solver->step.indicators.total;
  KwIndicators finer = {0};
  KwEstimation estimation;
  KwSolution solution;
  bool missed = false;

  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwStepGetEstimation(solver, &estimation));
  int unseen = FindUnseen(solver, estimation);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &unseen, 1, MPI_INT, MPI_MAX, solver->comm));
  if (unseen == KW_SEEN_ALL) return 0;
  PetscCall(KwTimed(&solver->record, KW_TIME_ESTIMATE,
                    KwEstimateFiner(solution, estimation, unseen, usual, &finer, &missed)));
  if (!missed || TestConvergence(solver, &finer, marker, solver->choices.tolerance)) return KwIndicatorsDestroy(&finer);
  *reason = KW_RUNNING;
  PetscCall(KwStepSetIndicators(solver, finer));
  if (solver->step.goal.solved) PetscCall(KwInquiryWeigh(solver, &solver->step.goal));
  return KwWarnOnce(&solver->warnings,
                    "the Gauss points miss a narrow feature of the data: the estimator is %.3g, but %.3g with more of "
                    "them; refining there",
                    usual, finer.total);
}

/* The bound has the last word on both tolerances. */
static PetscErrorCode AskBound(KwSolver solver, const KwMarker *marker, KwStopReason *reason)
{
  bool met = true;

  if (*reason == KW_STOP_TOLERANCE) PetscCall(KwBoundConfirmsTolerance(solver, &met));
  if (!met) *reason = TestConvergence(solver, &solver->step.indicators, marker, NAN);
  return *reason == KW_STOP_TOLERANCE ? 0 : KwTestRelativeTolerance(solver, reason);
}

static PetscReal Budget(const KwChoices *limits)
{
  const bool unlimited = isnan(limits->max_dofs) && isnan(limits->tolerance) && isnan(limits->relative_tolerance) &&
                         isnan(limits->max_steps) && isnan(limits->max_level);

  return unlimited ? DEFAULT_MAX_DOFS : isnan(limits->max_dofs) ? INFINITY : limits->max_dofs;
}

static KwStopReason TestLimits(const KwChoices *limits, const PetscReal row[])
{
  if (row[KW_DOFS] >= Budget(limits)) return KW_STOP_DOFS;
  if (row[KW_STEP] >= limits->max_steps) return KW_STOP_STEPS;
  return row[KW_LEVELS] - 1 >= limits->max_level ? KW_STOP_LEVEL : KW_RUNNING;
}

void KwSightEnd(KwSolver solver)
{
  const KwChoices *choices = &solver->choices;
  const PetscReal ratio = KwBoundRatio(solver), norm = sqrt(KwSolverRow(solver)[KW_ENERGY]);
  KwOutlook *outlook = &solver->step.outlook;

  outlook->tolerance = fmax(choices->tolerance / fmax(ratio, 1), 0);
  if (choices->relative_tolerance > 0)
    outlook->tolerance = fmax(outlook->tolerance, choices->relative_tolerance * norm / (ratio > 0 ? ratio : 1));
  outlook->budget = Budget(choices);
  outlook->max_level = choices->max_level;
  if (!solver->step.goal.solved) return;
  /* A goal's interval is not foreseen, so the dofs just double. */
  outlook->tolerance = 0;
  outlook->budget = fmin(outlook->budget, 2 * KwSolverRow(solver)[KW_DOFS]);
}

PetscErrorCode KwTestStop(KwSolver solver, KwStopReason *reason)
{
  bool interrupted = solver->interrupted;
  const KwMarker *marker;

  PetscCall(KwMarkerFind(solver->choices.marker, &marker));
  *reason = TestConvergence(solver, &solver->step.indicators, marker, solver->choices.tolerance);
  PetscCall(AskBound(solver, marker, reason));
  PetscCall(KwGoalTestStop(solver, marker->blind, reason));
  if (*reason && *reason != KW_STOP_DEPTH && !solver->singularities.count)
    PetscCall(ConfirmConvergence(solver, marker, reason));
  if (!*reason) *reason = TestLimits(&solver->choices, KwSolverRow(solver));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &interrupted, 1, MPI_C_BOOL, MPI_LOR, solver->comm));
  if (!*reason && interrupted) *reason = KW_STOP_INTERRUPTED;
  return 0;
}

PetscErrorCode KwRequireMarks(KwSolver solver)
{
  KwRequire(KwSolverRow(solver)[KW_MARKED] > 0, "the marker \"%s\" has marked nothing, so the run would never end",
            solver->choices.marker);
  return 0;
}
