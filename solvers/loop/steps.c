#include "solvers/loop/steps.h"

#include "estimators/jumps.h"
#include "estimators/norms.h"
#include "estimators/point-sources.h"
#include "geometry/patch.h"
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
  PetscCall(KwSetAsideTooDeep(solver->space->layout, &solver->step.indicators));
  solver->step.last_reducible = KwSolverErrorScale(solver);
  KwSolverRow(solver)[KW_ESTIMATOR] = indicators.total;
  KwSolverRow(solver)[KW_SET_ASIDE] = solver->step.indicators.too_deep;
  KwSolverRow(solver)[KW_ENERGY] = indicators.energy;
  return EnterEffectivity(solver);
}

static PetscErrorCode WarnOfJumps(KwSolver solver)
{
  const KwSingularities *found = &solver->singularities;
  KwGeometry geometry = solver->problem->geometry;
  const KwSingularity *largest = found->list;
  bool elsewhere = false;

  for (PetscInt i = 1; i < found->count; i++) {
    elsewhere |= KwDistance(found->list[i].centre, found->list->centre) > 1e-6 * KwDomainLength(geometry);
    if (found->list[i].jump > 1.001 * largest->jump) largest = &found->list[i];
  }
  return KwWarn(
      &solver->warnings,
      "the energy is infinite, since the Dirichlet data jump by %.3g at %s%s; values away from there "
      "converge, and the estimator weighs errors by their distance. For a finite energy or flux, ramp the data",
      largest->jump, KwFormatPoint(geometry->dim, largest->centre, KwDomainLength(geometry)).text,
      elsewhere ? " and elsewhere" : "");
}

/* Once for each problem. */
static PetscErrorCode FindSingularities(KwSolver solver)
{
  KwSingularities *found = &solver->singularities;

  if (solver->searched_state == solver->problem->state + 1) return 0;
  PetscCall(KwSingularitiesDestroy(found));
  PetscCall(KwAgree(solver->comm, KwFindDirichletJumps(solver->problem, found)));
  solver->searched_state = solver->problem->state + 1;
  const PetscInt jumps = found->count;
  if (jumps) PetscCall(WarnOfJumps(solver));
  PetscCall(KwFindSingularSources(solver->problem, found));
  if (found->count == jumps) return 0;
  return KwWarn(&solver->warnings,
                "the energy is infinite, since u is unbounded at %s; values away from there converge, and the "
                "estimator weighs errors by their distance",
                found->count == jumps + 1 ? "the point source" : "the point sources");
}

static PetscErrorCode Estimate(KwSolver solver, KwSolution solution, KwIndicators *indicators)
{
  KwEstimation estimation;
  PetscReal *weights = NULL;

  PetscCall(KwStepGetEstimation(solver, &estimation));
  PetscCall(FindSingularities(solver));
  KwRequire(!solver->singularities.count || !estimation.estimator->cell_squares,
            "the estimator \"%s\" needs a finite energy; use the standard one", estimation.estimator->name);
  if (!estimation.estimator->in_h1) {
    PetscCall(KwSolverSurvey(solver));
    PetscCall(KwOscillationEstimate(solution, estimation.points, &solver->step.oscillation));
    PetscCall(KwSingularitiesWeigh(&solver->singularities, solver->space->layout, &weights));
    estimation.extra = solver->step.oscillation.squares;
  }
  estimation.weights = weights;
  const PetscErrorCode status = KwEstimate(solution, estimation, indicators);
  PetscCall(PetscFree(weights));
  return status;
}

PetscErrorCode KwStepEstimate(KwSolver solver)
{
  KwIndicators indicators = {0};
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  if (solver->step.indicators.squares) return 0;
  PetscCall(KwTimed(&solver->record, KW_TIME_ESTIMATE, Estimate(solver, solution, &indicators)));
  PetscCall(KwStepSetIndicators(solver, indicators));
  if (KwStepHasAlgebraicError(solver)) return 0; /* which is for the loop to mend */
  return KwWarnOfPoorResidual(solver->step.algebraic, indicators.total, &solver->warnings);
}

PetscErrorCode KwStepRefine(KwSolver solver, KwList marked)
{
  KwStep *step = &solver->step;
  const bool by_cells = step->indicators.by_cells;
  PetscReal **const splines[] = {&step->nodes, &step->goal.dual.nodes};

  for (PetscInt i = 0; i < marked.count; i++) marked.items[i] = step->indicators.items.items[marked.items[i]];
  PetscCall(KwSolverDropStep(solver));
  PetscCall(KwTimed(&solver->record, KW_TIME_REFINE,
                    KwSpaceRefineWith(solver->space, by_cells, marked, &step->outlook.deeper,
                                      step->goal.dual.nodes ? 2 : 1, splines)));
  step->space_state = solver->space->state;
  return KwDeeperMarksClear(&step->outlook.deeper);
}

PetscErrorCode KwStepMeasureErrors(KwSolver solver)
{
  KwSolution solution;
  KwNorms errors;

  KwRequire(KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE), "the errors need the exact solution");
  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwTimed(&solver->record, KW_TIME_ERRORS, KwErrorNorms(solution, solver->choices.error_points, &errors)));
  if (KwHasSingularSource(solver->problem)) errors.h1 = errors.energy = NAN; /* they are infinite */
  KwSolverRow(solver)[KW_ERROR_H1] = errors.h1;
  KwSolverRow(solver)[KW_ERROR_L2] = errors.l2;
  KwSolverRow(solver)[KW_ERROR_ENERGY] = errors.energy;
  return EnterEffectivity(solver);
}
