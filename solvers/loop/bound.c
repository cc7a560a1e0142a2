#include "solvers/loop/bound.h"

#include "solvers/loop/reasons.h"
#include "solvers/loop/steps.h"
#include "solvers/run.h"

/* The standard estimator is seldom more than this many times the error. */
static const PetscReal LARGEST_EFFECTIVITY = 40;

PetscErrorCode KwStepCertify(KwSolver solver, KwCertificate *certificate)
{
  KwStep *step = &solver->step;
  KwSolution solution;

  PetscCall(KwStepEstimate(solver)); /* which finds the energy */
  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwTimed(&solver->record, KW_TIME_BOUND,
                    KwCertificateCreate(solution, solver->choices.points, &step->bound, NULL, certificate)));
  step->bounded = true;
  KwSolverRow(solver)[KW_BOUND] = step->bound.total;
  return 0;
}

PetscErrorCode KwStepBound(KwSolver solver)
{
  KwCertificate certificate = NULL;

  PetscCall(KwSolverSynchronise(solver));
  const PetscErrorCode status = solver->step.bounded ? 0 : KwStepCertify(solver, &certificate);
  PetscCall(KwCertificateDestroy(&certificate));
  return status;
}

/* With a goal, the relative tolerance is about that. */
static bool HasRelativeTolerance(KwSolver solver)
{
  return solver->choices.relative_tolerance > 0 && !*solver->requests.goal.text;
}

PetscErrorCode KwStepBoundIfWanted(KwSolver solver, KwStopReason reason)
{
  const KwErrorNormSteps steps = solver->choices.error_bound;
  const bool ends = reason && reason != KW_STOP_INTERRUPTED;

  if (steps == KW_NORMS_ALL || (ends && (steps == KW_NORMS_LAST || HasRelativeTolerance(solver))))
    return KwStepBound(solver);
  return 0;
}

PetscErrorCode KwSolverComputeBound(KwSolver solver, PetscReal *bound, PetscBool *guaranteed, const char **caveat)
{
  PetscCall(KwStepBound(solver));
  if (bound) *bound = solver->step.bound.total;
  if (guaranteed) *guaranteed = solver->step.bound.guaranteed ? PETSC_TRUE : PETSC_FALSE;
  if (caveat) *caveat = solver->step.bound.caveat;
  return 0;
}

/* The latest row with a bound, and with an estimator above `least`; or NULL. */
static const PetscReal *FindBounded(const KwHistory *history, PetscReal least)
{
  for (PetscInt step = history->count - 1; step >= 0; step--)
    if (history->rows[step].value[KW_BOUND] > 0 && history->rows[step].value[KW_ESTIMATOR] > least)
      return history->rows[step].value;
  return NULL;
}

/* Other estimators may have units of their own. */
static bool EstimatesEnergy(const KwChoices *choices)
{
  return choices->solve_type == KW_GALERKIN && !strcmp(choices->estimator, "standard");
}

static PetscReal LeastRatio(const KwChoices *choices)
{
  return EstimatesEnergy(choices) ? 1 / LARGEST_EFFECTIVITY : 0;
}

PetscReal KwBoundRatio(KwSolver solver)
{
  const PetscReal *last = FindBounded(&solver->record.history, 0);

  if (solver->singularities.count || (solver->step.bounded && isnan(solver->step.bound.total))) return 1;
  return last ? last[KW_BOUND] / last[KW_ESTIMATOR] : LeastRatio(&solver->choices);
}

/* Whether the bound is at most `target`. It is computed only if the estimator, scaled as at the last bound, suggests
   so, or if that scale is out of date: the estimator has fallen to a quarter since. A bound that has not followed such
   a fall never will; then, and where there is no bound, the estimator stands in. */
static PetscErrorCode TestBound(KwSolver solver, PetscReal target, bool *met)
{
  const PetscReal estimator = KwSolverRow(solver)[KW_ESTIMATOR];
  const PetscReal *earlier = FindBounded(&solver->record.history, 4 * estimator);
  const bool outdated = earlier == FindBounded(&solver->record.history, 0);

  *met = false;
  if (estimator * (outdated ? LeastRatio(&solver->choices) : 0.9 * KwBoundRatio(solver)) > target &&
      estimator * KwBoundRatio(solver) > target)
    return 0;
  PetscCall(KwStepBound(solver));
  const PetscReal bound = solver->step.bound.total;
  const bool stalled = earlier && bound > 0.7 * earlier[KW_BOUND];
  *met = bound <= target || ((isnan(bound) || stalled) && estimator <= target);
  return 0;
}

static PetscReal RelativeTarget(KwSolver solver)
{
  return solver->choices.relative_tolerance * sqrt(KwSolverRow(solver)[KW_ENERGY]);
}

/* Where places that are too deep to refine make up most of the estimator, the run ends when the rest is done. */
PetscErrorCode KwTestRelativeTolerance(KwSolver solver, KwStopReason *reason)
{
  const KwIndicators *indicators = &solver->step.indicators;
  const PetscReal target = RelativeTarget(solver);
  bool met = false;

  if (!HasRelativeTolerance(solver)) return 0;
  PetscCall(TestBound(solver, target, &met));
  if (!met && indicators->too_deep > indicators->reducible && indicators->reducible <= target) {
    PetscCall(KwStepBound(solver));
    met = solver->step.bound.total <= target;
    *reason = KW_STOP_DEPTH;
  }
  if (met) *reason = KW_STOP_RELATIVE_TOLERANCE;
  return 0;
}

/* The standard estimator can fall below the error, on flat cells above all. */
static bool ChecksTolerance(const KwChoices *choices)
{
  return choices->error_bound != KW_NORMS_NONE && EstimatesEnergy(choices);
}

PetscErrorCode KwBoundConfirmsTolerance(KwSolver solver, bool *confirms)
{
  *confirms = true;
  if (!ChecksTolerance(&solver->choices)) return 0;
  PetscCall(TestBound(solver, solver->choices.tolerance, confirms));
  if (solver->step.bounded && !solver->step.bound.guaranteed) *confirms = true;
  return 0;
}

PetscErrorCode KwWarnOfUnmetBound(KwSolver solver, KwStopReason reason)
{
  const KwChoices *choices = &solver->choices;
  const KwBound *bound = &solver->step.bound;
  const PetscReal *row = KwSolverRow(solver), error = isnan(row[KW_BOUND]) ? row[KW_ESTIMATOR] : row[KW_BOUND];

  if (row[KW_ESTIMATOR] <= choices->tolerance && ChecksTolerance(choices) && bound->guaranteed &&
      row[KW_BOUND] > choices->tolerance)
    PetscCall(KwWarn(&solver->warnings,
                     "the estimator meets the tolerance %g, but the error may be as large as its bound, %.3g; %s",
                     choices->tolerance, row[KW_BOUND],
                     reason == KW_STOP_TOLERANCE ? "that has stalled, so check the result on a finer first mesh"
                                                 : KwRemedy(reason)));
  if (!HasRelativeTolerance(solver) || KwSolverIsConstant(solver) || error <= RelativeTarget(solver)) return 0;
  return KwWarn(&solver->warnings,
                "the relative tolerance %g is not met: the %s is %.3g times the solution's norm, and %s; %s",
                choices->relative_tolerance, isnan(row[KW_BOUND]) ? "estimator" : "bound", error / sqrt(row[KW_ENERGY]),
                reason == KW_STOP_RELATIVE_TOLERANCE ? "has stalled" : KwStopReasonText(reason), KwRemedy(reason));
}
