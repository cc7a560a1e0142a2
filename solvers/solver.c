/* The solver's life cycle, choices and results. */
#include "solvers/solver.h"

PetscErrorCode KwSolverCreate(KwSpace space, KwProblem problem, KwSolver *handle)
{
  KwRequire(space->grid.geometry == problem->geometry, "the space and the problem are on different geometries");
  PetscCall(KwSpaceSetUp(space));
  PetscCall(PetscNew(handle));
  KwSolver solver = *handle;
  solver->comm = space->comm;
  solver->space = KwSpaceRetain(space);
  solver->problem = KwProblemRetain(problem);
  solver->estimator_type = space->ops->marks_cells ? KW_BY_CELL : KW_BY_FUNCTION;
  solver->theta = 0.5;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    solver->points[d] = space->grid.degree[d] + 1;
    solver->error_points[d] = space->grid.degree[d] + 2;
  }
  for (int limit = 0; limit <= KW_STOP_LEVEL; limit++) solver->limits[limit] = NAN;
  solver->state = space->state;
  solver->next = KwRowEmpty();
  const PetscErrorCode status = KwGalerkinCreateKSP(solver);
  if (status) PetscCall(KwSolverDestroy(handle));
  return status;
}

PetscErrorCode KwSolverReleaseSystem(KwSolver solver)
{
  if (solver->system.matrix) PetscCall(KwGalerkinResetKSP(solver));
  solver->algebraic_error = 0;
  return KwSystemDestroy(&solver->system);
}

PetscErrorCode KwSolverForget(KwSolver solver)
{
  PetscCall(KwSolverReleaseSystem(solver));
  PetscCall(KwIndicatorsDestroy(&solver->indicators));
  PetscCall(VecDestroy(&solver->indicator_vector));
  PetscCall(PetscFree(solver->pieces));
  return 0;
}

PetscErrorCode KwSolverSynchronise(KwSolver solver)
{
  if (solver->state == solver->space->state) return 0;
  solver->state = solver->space->state;
  PetscCall(PetscFree(solver->values));
  return KwSolverForget(solver);
}

PetscErrorCode KwSolverDestroy(KwSolver *handle)
{
  KwSolver solver = *handle;

  if (!solver) return 0;
  for (PetscInt i = 0; i < solver->monitor_count; i++)
    if (solver->monitors[i].release) PetscCall(solver->monitors[i].release(solver->monitors[i].context));
  PetscCall(PetscFree(solver->monitors));
  PetscCall(KwSolverForget(solver));
  PetscCall(KSPDestroy(&solver->ksp));
  PetscCall(PetscFree(solver->values));
  PetscCall(PetscFree(solver->history.rows));
  PetscCall(KwSpaceDestroy(&solver->space));
  PetscCall(KwProblemDestroy(&solver->problem));
  PetscCall(PetscFree(*handle));
  return 0;
}

PetscErrorCode KwSolverGetSpace(KwSolver solver, KwSpace *space)
{
  *space = solver->space;
  return 0;
}

PetscErrorCode KwSolverGetProblem(KwSolver solver, KwProblem *problem)
{
  *problem = solver->problem;
  return 0;
}

PetscErrorCode KwSolverGetKSP(KwSolver solver, KSP *ksp)
{
  *ksp = solver->ksp;
  return 0;
}

PetscErrorCode KwSolverSetType(KwSolver solver, KwSolveType type)
{
  KwRequire((unsigned)type <= KW_QUASI_INTERPOLANT, "there is no type of solve %d", (int)type);
  KwRequire(type == KW_GALERKIN || !solver->space->ops->alternating,
            "the quasi-interpolant needs a hierarchical space, not \"%s\"", solver->space->ops->name);
  KwRequire(type == KW_GALERKIN || KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE),
            "the quasi-interpolant needs the exact solution");
  if (type != solver->type) solver->problem_state = -1;
  solver->type = type;
  return 0;
}

PetscErrorCode KwSolverSetEstimator(KwSolver solver, KwEstimatorType type, KwEstimatorVariant variant)
{
  KwRequire((unsigned)type <= KW_BY_CELL && (unsigned)variant <= KW_GEOPDES,
            "there is no estimator of type %d and variant %d", (int)type, (int)variant);
  KwRequire(variant != KW_GEOPDES || !solver->space->ops->alternating,
            "the geopdes variant needs a hierarchical space, not \"%s\"", solver->space->ops->name);
  solver->estimator_type = type;
  solver->variant = variant;
  PetscCall(VecDestroy(&solver->indicator_vector));
  return KwIndicatorsDestroy(&solver->indicators);
}

PetscErrorCode KwSolverSetMarking(KwSolver solver, KwMarkType type, PetscReal theta)
{
  KwRequire((unsigned)type <= KW_UNIFORM, "there is no marking %d", (int)type);
  KwRequire(theta > 0 && theta <= 1, "the marking parameter %g is outside (0, 1]", theta);
  solver->mark_type = type;
  solver->theta = theta;
  return 0;
}

PetscErrorCode KwSolverSetErrorNorms(KwSolver solver, KwErrorNormSteps steps)
{
  KwRequire((unsigned)steps <= KW_NORMS_NONE, "there is no choice %d of steps for the error norms", (int)steps);
  solver->norm_steps = steps;
  return 0;
}

static PetscErrorCode SetPoints(PetscInt dim, const PetscInt points[], PetscInt target[])
{
  for (PetscInt d = 0; points && d < dim; d++) {
    KwRequire(points[d] >= 1 && points[d] <= KW_MAX_POINTS, "%" PetscInt_FMT " Gauss points are outside 1 to %d",
              points[d], KW_MAX_POINTS);
    target[d] = points[d];
  }
  return 0;
}

PetscErrorCode KwSolverSetQuadrature(KwSolver solver, const PetscInt points[], const PetscInt error_points[])
{
  const KwGrid *grid = &solver->space->grid;

  for (PetscInt d = 0; points && d < grid->dim; d++)
    KwRequire(points[d] >= grid->degree[d],
              "degree %" PetscInt_FMT " needs at least as many Gauss points, not %" PetscInt_FMT, grid->degree[d],
              points[d]);
  PetscCall(SetPoints(grid->dim, points, solver->points));
  return SetPoints(grid->dim, error_points, solver->error_points);
}

PetscErrorCode KwSolverSetLimit(KwSolver solver, KwStopReason limit, PetscReal value)
{
  KwRequire(limit >= KW_STOP_DOFS && limit <= KW_STOP_LEVEL, "reason %d is no limit", (int)limit);
  KwRequire(value >= 0, "the limit %g is negative", value);
  solver->limits[limit] = value;
  return 0;
}

PetscErrorCode KwSolverAddMonitor(KwSolver solver, KwMonitor monitor, void *context, PetscErrorCode (*release)(void *))
{
  PetscCall(KwRealloc(solver->monitor_count + 1, &solver->monitors));
  solver->monitors[solver->monitor_count++] = (KwMonitorEntry){monitor, context, release};
  return 0;
}

PetscErrorCode KwSolverGetSolution(KwSolver solver, KwSolution *solution)
{
  PetscCall(KwSolverSynchronise(solver));
  *solution = (KwSolution){solver->space, solver->problem, solver->pieces, solver->values};
  PetscCheck(solver->pieces, solver->comm, PETSC_ERR_ARG_WRONGSTATE,
             "there is no solution on the current space; solve first");
  return 0;
}

PetscErrorCode KwSolverResume(KwSolver solver, const KwHistory *history, const PetscReal nodes[])
{
  const KwLayout *layout;

  PetscCall(KwSolverSynchronise(solver));
  PetscCall(KwSolverForget(solver));
  PetscCall(KwSpaceGetLayout(solver->space, &layout));
  PetscCall(KwRealloc(layout->node_count, &solver->values));
  PetscCall(PetscArraycpy(solver->values, nodes, layout->node_count));
  PetscCall(KwMalloc(layout->piece_count, &solver->pieces));
  KwLayoutExtract(layout, solver->values, solver->pieces);
  solver->problem_state = solver->problem->state;
  solver->history.count = 0;
  for (PetscInt step = 0; step < history->count; step++)
    PetscCall(KwHistoryAppend(&solver->history, history->rows[step]));
  return 0;
}

PetscErrorCode KwSolverEvaluate(KwSolver solver, PetscInt n, const PetscReal points[], PetscReal values[],
                                PetscReal gradients[])
{
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  return KwSolutionEvaluate(solution, n, points, values, gradients);
}

PetscErrorCode KwSolverGetStepCount(KwSolver solver, PetscInt *count)
{
  *count = solver->history.count;
  return 0;
}

PetscErrorCode KwSolverGetHistory(KwSolver solver, PetscInt step, const char column[], PetscReal *value)
{
  const PetscInt row = step == -1 ? solver->history.count - 1 : step;
  KwColumn found;

  KwRequire(row >= 0 && row < solver->history.count, "the history has no step %" PetscInt_FMT, step);
  PetscCall(KwColumnFind(column, &found));
  *value = solver->history.rows[row].value[found];
  return 0;
}

PetscErrorCode KwSolverGetRate(KwSolver solver, const char column[], PetscReal *rate)
{
  KwColumn found;

  PetscCall(KwColumnFind(column, &found));
  return KwHistoryFitRate(&solver->history, found, rate);
}

PetscReal KwSolverOptimalRate(KwSolver solver)
{
  const KwGrid *grid = &solver->space->grid;
  PetscInt degree = KW_MAX_DEGREE;

  for (PetscInt d = 0; d < grid->dim; d++) degree = PetscMin(degree, grid->degree[d]);
  return (PetscReal)degree / (PetscReal)grid->dim;
}
