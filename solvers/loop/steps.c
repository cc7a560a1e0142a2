#include "solvers/loop/steps.h"

#include "estimators/norms.h"
#include "solvers/guards/guards.h"

PetscErrorCode KwStepGetEstimation(KwSolver solver, KwEstimation *estimation)
{
  const KwChoices *choices = &solver->choices;
  const bool by_cells = choices->estimator_type == KW_BY_CELL;

  if (choices->solve_type == KW_QUASI_INTERPOLANT) {
    *estimation = (KwEstimation){.estimator = &kw_true_error, .by_cells = by_cells, .points = choices->error_points};
    return 0;
  }
  *estimation = (KwEstimation){.by_cells = by_cells, .points = choices->points};
  return KwEstimatorFind(choices->estimator, &estimation->estimator);
}

static PetscErrorCode EnterEffectivity(KwSolver solver)
{
  PetscReal *row = KwSolverRow(solver);
  KwEstimation estimation;

  PetscCall(KwStepGetEstimation(solver, &estimation));
  const PetscReal error = row[estimation.estimator->in_h1 ? KW_ERROR_H1 : KW_ERROR_ENERGY];
  if (error > 0) row[KW_EFFECTIVITY] = row[KW_ESTIMATOR] / error;
  return 0;
}

PetscErrorCode KwStepSetIndicators(KwSolver solver, KwIndicators indicators)
{
  PetscCall(KwSolverDropIndicators(solver));
  solver->step.indicators = indicators;
  solver->step.estimates++;
  KwSolverRow(solver)[KW_ESTIMATOR] = indicators.total;
  KwSolverRow(solver)[KW_ENERGY] = indicators.energy;
  return EnterEffectivity(solver);
}

PetscErrorCode KwStepEstimate(KwSolver solver)
{
  KwIndicators indicators = {0};
  KwEstimation estimation;
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  if (solver->step.indicators.squares) return 0;
  PetscCall(KwStepGetEstimation(solver, &estimation));
  PetscCall(KwTimed(&solver->record, KW_TIME_ESTIMATE, KwEstimate(solution, estimation, &indicators)));
  PetscCall(KwStepSetIndicators(solver, indicators));
  if (KwStepHasAlgebraicError(solver)) return 0; /* which is for the loop to mend */
  return KwWarnOfPoorResidual(solver->step.algebraic, indicators.total, &solver->warnings);
}

static PetscErrorCode Mark(KwSolver solver, KwList *marked)
{
  const KwIndicators *indicators = &solver->step.indicators;
  const PetscInt n = indicators->items.count;
  const KwMarker *marker;
  PetscBool *chosen;

  PetscCall(KwMarkerFind(solver->choices.marker, &marker));
  PetscCall(KwRealloc(n, &marked->items));
  PetscCall(KwCalloc(n, &chosen));
  const PetscErrorCode status =
      marker->rule(solver->comm, n, indicators->squares, solver->choices.theta, chosen, marker->context);
  marked->count = 0;
  for (PetscInt i = 0; i < n; i++)
    if (chosen[i]) marked->items[marked->count++] = i;
  PetscCall(PetscFree(chosen));
  return KwAgree(solver->comm, status);
}

PetscErrorCode KwStepCountMarks(KwSolver solver, KwList marked)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &marked.count, 1, MPIU_INT, MPI_SUM, solver->comm));
  KwSolverRow(solver)[KW_MARKED] = (PetscReal)marked.count;
  return 0;
}

PetscErrorCode KwStepMark(KwSolver solver, KwList *marked)
{
  PetscCall(KwTimed(&solver->record, KW_TIME_MARK, Mark(solver, marked)));
  return KwStepCountMarks(solver, *marked);
}

PetscErrorCode KwStepRefine(KwSolver solver, KwList marked)
{
  KwStep *step = &solver->step;
  const bool by_cells = step->indicators.by_cells;

  for (PetscInt i = 0; i < marked.count; i++) marked.items[i] = step->indicators.items.items[marked.items[i]];
  PetscCall(KwSolverDropStep(solver));
  PetscCall(
      KwTimed(&solver->record, KW_TIME_REFINE, KwSpaceRefineMarked(solver->space, by_cells, marked, &step->nodes)));
  step->space_state = solver->space->state;
  return 0;
}

PetscErrorCode KwStepMeasureErrors(KwSolver solver)
{
  KwSolution solution;
  KwNorms errors;

  KwRequire(KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE), "the errors need the exact solution");
  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwTimed(&solver->record, KW_TIME_ERRORS, KwErrorNorms(solution, solver->choices.error_points, &errors)));
  KwSolverRow(solver)[KW_ERROR_H1] = errors.h1;
  KwSolverRow(solver)[KW_ERROR_L2] = errors.l2;
  KwSolverRow(solver)[KW_ERROR_ENERGY] = errors.energy;
  return EnterEffectivity(solver);
}
