/* The adaptive loop and its stopping rules. */
#include "solvers/solver.h"

enum { DEFAULT_MAX_DOFS = 10000 };

void KwSolverInterrupt(KwSolver solver)
{
  solver->interrupted = 1;
}

const char *KwStopReasonText(KwStopReason reason)
{
  switch (reason) {
  case KW_RUNNING: return "not stopped";
  case KW_STOP_DOFS: return "the limit on dofs is reached";
  case KW_STOP_TOLERANCE: return "the estimator is within the tolerance";
  case KW_STOP_STEPS: return "the limit on steps is reached";
  case KW_STOP_LEVEL: return "the limit on levels is reached";
  case KW_STOP_ROUNDING: return "the estimator is down to rounding";
  case KW_STOP_DEPTH: return "rounding leaves no room for a deeper level";
  case KW_STOP_INTERRUPTED: return "interrupted";
  }
  return "unknown";
}

static KwStopReason TestConvergence(KwSolver solver, const KwIndicators *indicators)
{
  /* The residual holds second derivatives, which magnify the noise in the coefficients. */
  const PetscReal floor = fmax(100 * indicators->noise, 10 * indicators->drift),
                  tolerance = solver->limits[KW_STOP_TOLERANCE];

  if (indicators->total <= tolerance) return indicators->drift <= tolerance ? KW_STOP_TOLERANCE : KW_STOP_ROUNDING;
  return solver->mark_type != KW_UNIFORM && indicators->total <= floor ? KW_STOP_ROUNDING : KW_RUNNING;
}

/* A narrow source can slip between the Gauss points, and leave a small estimate for a wrong solution. So convergence
   must survive a much finer rule; if it does not, that rule's indicators steer the next step. */
static PetscErrorCode ConfirmConvergence(KwSolver solver, KwStopReason *reason)
{
  PetscInt points[KW_MAX_DIM];
  KwIndicators finer = {0};

  PetscCall(KwFinerPoints(solver, points));
  PetscCall(KwSolverEstimateWith(solver, points, &finer));
  if (TestConvergence(solver, &finer) || finer.total <= 1.5 * solver->indicators.total + 1e4 * finer.noise)
    return KwIndicatorsDestroy(&finer);
  if (!solver->warned_of_quadrature)
    PetscCall(
        PetscFPrintf(solver->comm, PETSC_STDERR,
                     "warning: the Gauss points miss a narrow feature of the data: the estimator is %.3g, but %.3g "
                     "with more of them; refining there\n",
                     solver->indicators.total, finer.total));
  solver->warned_of_quadrature = true;
  PetscCall(KwIndicatorsDestroy(&solver->indicators));
  PetscCall(VecDestroy(&solver->indicator_vector));
  solver->indicators = finer;
  *reason = KW_RUNNING;
  return KwSolverEstimate(solver, NULL);
}

static PetscErrorCode TestStop(KwSolver solver, KwStopReason *reason)
{
  const PetscReal *row = KwSolverRow(solver), *limits = solver->limits;
  bool unlimited = true, interrupted = solver->interrupted;

  *reason = TestConvergence(solver, &solver->indicators);
  if (*reason) PetscCall(ConfirmConvergence(solver, reason));
  if (*reason) return 0;
  for (int limit = KW_STOP_DOFS; limit <= KW_STOP_LEVEL; limit++) unlimited = unlimited && isnan(limits[limit]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &interrupted, 1, MPI_C_BOOL, MPI_LOR, solver->comm));
  if (row[KW_DOFS] >= (unlimited ? DEFAULT_MAX_DOFS : limits[KW_STOP_DOFS])) *reason = KW_STOP_DOFS;
  else if (row[KW_STEP] >= limits[KW_STOP_STEPS]) *reason = KW_STOP_STEPS;
  else if (row[KW_LEVELS] - 1 >= limits[KW_STOP_LEVEL]) *reason = KW_STOP_LEVEL;
  else if (interrupted) *reason = KW_STOP_INTERRUPTED;
  return 0;
}

static PetscErrorCode TestDepth(KwSolver solver, KwList marked, KwStopReason *reason)
{
  const KwLayout *layout = solver->space->layout;
  PetscInt deepest = 0;
  bool blurred;

  for (PetscInt i = 0; i < marked.count; i++) {
    const PetscInt item = solver->indicators.items.items[marked.items[i]];
    deepest = PetscMax(deepest, solver->indicators.by_cells ? layout->cells[item].level : layout->node_level[item]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &deepest, 1, MPIU_INT, MPI_MAX, solver->comm));
  PetscCall(KwIsBlurred(solver, deepest, &blurred));
  if (blurred || deepest >= layout->grid->levels - 1) *reason = KW_STOP_DEPTH;
  return 0;
}

static PetscErrorCode Report(KwSolver solver, KwStopReason reason)
{
  const bool wanted = solver->norm_steps == KW_NORMS_ALL || (solver->norm_steps == KW_NORMS_LAST && reason);

  if (reason) KwSolverRow(solver)[KW_MARKED] = 0;
  if (reason && solver->imbalance != 0)
    PetscCall(PetscFPrintf(solver->comm, PETSC_STDERR,
                           "warning: the integrals of the source and of the Neumann data add up to %.4g, not 0: they "
                           "are incompatible or not yet resolved, and a constant was taken from the source\n",
                           solver->imbalance));
  if (wanted && KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE))
    PetscCall(KwSolverComputeErrors(solver, NULL, NULL));
  for (PetscInt i = 0; i < solver->monitor_count; i++) {
    const PetscInt64 state = solver->space->state, estimates = solver->estimates;
    PetscCall(solver->monitors[i].call(solver, reason, solver->monitors[i].context));
    PetscCheck(state == solver->space->state && estimates == solver->estimates && solver->indicators.squares,
               solver->comm, PETSC_ERR_ARG_WRONGSTATE, "a monitor must not solve, refine or change the estimator");
  }
  return 0;
}

static PetscErrorCode Step(KwSolver solver, KwList *marked, KwStopReason *reason)
{
  if (!KwSolverIsCurrent(solver)) PetscCall(KwSolverSolve(solver));
  PetscCall(KwSolverEstimate(solver, NULL));
  PetscCall(KwSolverReleaseSystem(solver));
  PetscCall(TestStop(solver, reason));
  if (!*reason) PetscCall(KwSolverSelect(solver, marked));
  if (!*reason) PetscCall(TestDepth(solver, *marked, reason));
  PetscCall(Report(solver, *reason));
  return *reason ? 0 : KwSolverRefineSelected(solver, *marked);
}

PetscErrorCode KwSolverRun(KwSolver solver, KwStopReason *result)
{
  KwStopReason reason = KW_RUNNING;

  PetscCall(KwSolverSynchronise(solver));
  while (!reason) {
    KwList marked = {0};
    const PetscErrorCode status = Step(solver, &marked, &reason);
    PetscCall(PetscFree(marked.items));
    PetscCall(status);
  }
  solver->interrupted = 0;
  if (result) *result = reason;
  return 0;
}
