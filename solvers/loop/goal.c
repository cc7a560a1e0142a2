/* A proved interval costs two bounds. So most steps scale the product of the estimators as at the last proof. */
#include "solvers/loop/goal.h"

#include "estimators/quantities/pairing.h"
#include "solvers/loop/bound.h"
#include "solvers/loop/inquiry.h"
#include "solvers/loop/reasons.h"
#include "solvers/loop/steps.h"

/* The margin of an interval that is so scaled; and how far the dofs may grow, or the product fall, between proofs. */
static const PetscReal MARGIN = 3, GROWTH = 8, FALL = 1e4;

static void Enter(KwSolver solver, const KwResult *result)
{
  PetscReal *row = KwSolverRow(solver);

  row[KW_GOAL] = result->value;
  row[KW_GOAL_LOWER] = result->lower;
  row[KW_GOAL_UPPER] = result->upper;
  row[KW_GOAL_RADIUS] = KwResultRadius(result);
  row[KW_GOAL_GUARANTEED] = result->guaranteed;
}

/* What a product of estimators makes of the goal's radius. */
static PetscReal Radius(KwSolver solver, PetscReal product)
{
  return product * fabs(solver->step.goal_pairing.scale) *
         (solver->last_proof.ratio > 0 ? solver->last_proof.ratio : 1);
}

static PetscErrorCode Pair(KwSolver solver)
{
  const KwDual *dual = &solver->step.goal.dual;
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  return KwPair(&dual->quantity, solution, KwDualSolution(dual, solver->space), solver->choices.points,
                &solver->step.goal_pairing);
}

/* Where the data are rough, the usual Gauss rule can miss the value by far more than the product of the errors. So
   finer rules are used on small meshes, and whenever what they last found would matter. */
static PetscErrorCode EnterEstimate(KwSolver solver)
{
  const KwPairing *usual = &solver->step.goal_pairing;
  PetscReal radius = (solver->last_proof.ratio > 0 ? MARGIN : 1) * Radius(solver, solver->step.goal.error) +
                     1e-14 * usual->magnitude + usual->noise;
  PetscReal value = usual->value;

  if (KwSolverRow(solver)[KW_CELLS] < 300 || solver->goal_quadrature_error > 0.2 * radius) {
    KwPairing finer[2];
    PetscCall(KwTimed(&solver->record, KW_TIME_BOUND, KwInquiryPairTwice(solver, &solver->step.goal, 1e5, finer)));
    solver->goal_quadrature_error = fabs(finer->value - value);
    value = finer->value;
    radius += fabs(finer[1].value - value);
  }
  Enter(solver, &(KwResult){.value = value, .lower = value - radius, .upper = value + radius});
  return 0;
}

PetscErrorCode KwStepSolveGoal(KwSolver solver)
{
  const char *name = solver->requests.goal.text;
  KwInquiry *goal = &solver->step.goal;

  if (!*name || goal->solved) return 0;
  PetscCall(KwInquirySolve(solver, name, false, goal));
  const char *cause = KwQuantityWhyInfinite(&goal->dual.quantity, &solver->singularities);
  goal->solved = !cause;
  KwRequire(goal->solved, "the goal %s is infinite, since %s", name, cause);
  PetscCall(KwTimed(&solver->record, KW_TIME_ESTIMATE, Pair(solver)));
  return EnterEstimate(solver);
}

static PetscErrorCode Conclude(KwSolver solver, KwResult *result)
{
  KwInquiry *goal = &solver->step.goal;
  KwCertificate certificate = NULL;
  PetscErrorCode status = KwInquiryIsProvable(goal) ? KwStepCertify(solver, &certificate) : 0;

  if (!status) status = KwTimed(&solver->record, KW_TIME_BOUND, KwInquiryConclude(solver, goal, certificate, result));
  PetscCall(KwCertificateDestroy(&certificate));
  return status;
}

/* The estimators' product is some hundred times the error. */
static bool IsDownToRounding(KwSolver solver, PetscReal product)
{
  const KwPairing *pairing = &solver->step.goal_pairing;

  return product * fabs(pairing->scale) <= 1e-13 * (pairing->magnitude + fabs(pairing->offset)) + pairing->noise;
}

/* An interval that is wider than the estimators' product may have seen what they have not. */
static PetscErrorCode Enclose(KwSolver solver)
{
  const char *name = solver->requests.goal.text;
  const KwResult *known = KwResultsFind(&solver->step.results, name);
  KwResult result = known ? *known : KwResultEmpty(name);
  KwInquiry *goal = &solver->step.goal;

  if (!known) PetscCall(Conclude(solver, &result));
  if (!known) PetscCall(KwResultsAdd(&solver->step.results, &result));
  Enter(solver, &result);
  solver->goal_quadrature_error = fabs(result.value - solver->step.goal_pairing.value);
  const PetscReal radius = KwResultRadius(&result) / fabs(solver->step.goal_pairing.scale);
  if (!known && radius > 1.5 * goal->error)
    PetscCall(KwTimed(&solver->record, KW_TIME_BOUND, KwInquiryLookCloser(solver, goal)));
  if (KwInquiryIsProvable(goal))
    solver->last_proof = (KwGoalProof){KwSolverRow(solver)[KW_DOFS], goal->error,
                                       IsDownToRounding(solver, goal->error) ? 0 : radius / goal->error};
  return 0;
}

static bool ProofIsDue(KwSolver solver)
{
  const KwGoalProof *last = &solver->last_proof;
  const KwErrorNormSteps steps = solver->choices.error_bound;

  if (!KwInquiryIsProvable(&solver->step.goal) || (steps == KW_NORMS_NONE && !(solver->choices.relative_tolerance > 0)))
    return false;
  return KwSolverRow(solver)[KW_DOFS] >= GROWTH * last->dofs || FALL * solver->step.goal.error <= last->error;
}

static PetscReal Target(KwSolver solver)
{
  return solver->choices.relative_tolerance * fabs(KwSolverRow(solver)[KW_GOAL]);
}

/* The product does not see the quadrature of the data, which is all that is left if one of the two solutions is exact.
   Then the other's estimator steers, for as long as the radius follows it. */
static PetscErrorCode SteerByOneEstimator(KwSolver solver, bool *steers)
{
  const PetscReal radius = KwSolverRow(solver)[KW_GOAL_RADIUS] / fabs(solver->step.goal_pairing.scale);
  KwInquiry *goal = &solver->step.goal;
  KwGoalProof *mark = &solver->goal_progress;
  const KwIndicators *guide = KwInquiryGuide(solver, goal);

  *steers = false;
  if (!guide || IsDownToRounding(solver, radius / 10)) return 0;
  if (!(mark->error > 0 && radius > mark->ratio * mark->error / 2))
    *mark = (KwGoalProof){KwSolverRow(solver)[KW_DOFS], guide->reducible, radius / guide->reducible};
  *steers = guide->reducible > mark->error / 16;
  goal->unexplained = *steers ? radius : 0;
  return KwInquiryWeigh(solver, goal);
}

PetscErrorCode KwGoalTestStop(KwSolver solver, bool blind_marker, KwStopReason *reason)
{
  const KwInquiry *goal = &solver->step.goal;

  if (!goal->solved) return 0;
  const PetscReal *row = KwSolverRow(solver);
  if (!*reason && !ProofIsDue(solver) && !(0.9 * Radius(solver, goal->error) <= Target(solver)) &&
      !IsDownToRounding(solver, PetscSqr(goal->shares.reducible)) && goal->shares.too_deep <= goal->shares.reducible)
    return 0;
  PetscCall(Enclose(solver));
  if (solver->choices.relative_tolerance > 0 && row[KW_GOAL_RADIUS] <= Target(solver))
    *reason = KW_STOP_RELATIVE_TOLERANCE;
  if ((*reason && *reason != KW_STOP_ROUNDING) || blind_marker) return 0;

  const PetscReal reducible = PetscSqr(goal->shares.reducible), too_deep = PetscSqr(goal->shares.too_deep);
  const bool exhausted = *reason || IsDownToRounding(solver, reducible);
  bool steers = false;
  if (too_deep > reducible &&
      (exhausted || (Radius(solver, reducible) <= Target(solver) && Radius(solver, too_deep) > 0.9 * Target(solver)))) {
    *reason = KW_STOP_DEPTH;
    return 0;
  }
  if (exhausted || (!KwInquiryIsProvable(goal) && row[KW_GOAL_RADIUS] > 3 * Radius(solver, goal->error)))
    PetscCall(SteerByOneEstimator(solver, &steers));
  *reason = exhausted && !steers ? KW_STOP_ROUNDING : KW_RUNNING;
  return 0;
}

PetscErrorCode KwStepEncloseGoalIfWanted(KwSolver solver, KwStopReason reason)
{
  return solver->step.goal.solved && (reason || solver->choices.error_bound == KW_NORMS_ALL) ? Enclose(solver) : 0;
}

PetscErrorCode KwWarnOfUnmetGoal(KwSolver solver, KwStopReason reason)
{
  const PetscReal *row = KwSolverRow(solver);

  if (!solver->step.goal.solved || !(solver->choices.relative_tolerance > 0) || row[KW_GOAL_RADIUS] <= Target(solver))
    return 0;
  return KwWarn(&solver->warnings, "the relative tolerance %g is not met: %s is %.3g, give or take %.3g, and %s; %s",
                solver->choices.relative_tolerance, solver->requests.goal.text, row[KW_GOAL], row[KW_GOAL_RADIUS],
                KwStopReasonText(reason),
                row[KW_GOAL_RADIUS] >= fabs(row[KW_GOAL]) ? "it may be 0, which no relative tolerance suits"
                                                          : KwRemedy(reason));
}
