/* The four steps of the loop, and the true errors. */
#include "estimators/marking.h"
#include "estimators/norms.h"
#include "solvers/solver.h"
#include <knotwork/lineage.h>

static PetscErrorCode LayOut(KwSolver solver, void *unused)
{
  const KwLayout *layout;
  PetscBool absorbing = PETSC_TRUE;

  (void)unused;
  if (solver->space->ops == &kw_absorbing_space) PetscCall(KwLineageIsAbsorbing(solver->space, &absorbing));
  KwRequire(absorbing, "the lineage is not absorbing, so its functions may be dependent; call KwLineageAbsRefine");
  PetscCall(KwSpaceGetLayout(solver->space, &layout));
  return KwCalloc(layout->node_count, &solver->values);
}

static PetscErrorCode Interpolate(KwSolver solver, void *unused)
{
  (void)unused;
  return KwQuasiInterpolate(solver->space, solver->problem, solver->points, solver->values);
}

PetscErrorCode KwSolverSolve(KwSolver solver)
{
  PetscInt functions, cells, levels;

  PetscCall(KwProblemCheck(solver->problem));
  PetscCall(KwSolverSynchronise(solver));
  PetscCall(KwSolverForget(solver));
  if (!solver->values) PetscCall(KwSolverPhase(solver, KW_TIME_REFINE, LayOut, NULL));
  if (solver->type == KW_GALERKIN && (!solver->history.count || solver->problem_state != solver->problem->state)) {
    PetscCall(KwRequireAnchors(solver));
    PetscCall(KwWarnOfInconsistentData(solver));
  }
  PetscCall(solver->type == KW_GALERKIN ? KwGalerkinSolve(solver)
                                        : KwSolverPhase(solver, KW_TIME_SOLVE, Interpolate, NULL));
  PetscCall(KwSpaceGetSize(solver->space, &functions, &cells, &levels));
  solver->next.value[KW_DOFS] = (PetscReal)functions;
  solver->next.value[KW_CELLS] = (PetscReal)cells;
  solver->next.value[KW_LEVELS] = (PetscReal)levels;
  PetscCall(KwHistoryAppend(&solver->history, solver->next));
  solver->next = KwRowEmpty();
  solver->problem_state = solver->problem->state;
  PetscCall(KwMalloc(solver->space->layout->piece_count, &solver->pieces));
  KwLayoutExtract(solver->space->layout, solver->values, solver->pieces);
  return 0;
}

typedef struct {
  const PetscInt *points;
  KwIndicators *indicators;
} Estimation;

static PetscErrorCode Estimate(KwSolver solver, void *argument)
{
  const Estimation *estimation = argument;
  KwEstimator estimator = {.kind = solver->variant == KW_GEOPDES ? KW_RESIDUAL_GEOPDES : KW_RESIDUAL,
                           .by_cells = solver->estimator_type == KW_BY_CELL};
  KwSolution solution;

  solver->estimates++;
  if (solver->type == KW_QUASI_INTERPOLANT) estimator.kind = KW_TRUE_ERROR;
  if (estimation->points != solver->points) estimator.usual_points = solver->points;
  PetscCall(PetscArraycpy(estimator.points, estimation->points, KW_MAX_DIM));
  PetscCall(KwSolverGetSolution(solver, &solution));
  return KwEstimate(solution, estimator, estimation->indicators);
}

PetscErrorCode KwSolverEstimateWith(KwSolver solver, const PetscInt points[], KwIndicators *indicators)
{
  return KwSolverPhase(solver, KW_TIME_ESTIMATE, Estimate, &(Estimation){points, indicators});
}

static PetscErrorCode CreateIndicatorVector(KwSolver solver)
{
  const KwIndicators *indicators = &solver->indicators;
  PetscReal *values;

  PetscCall(VecCreateMPI(solver->comm, indicators->items.count, PETSC_DETERMINE, &solver->indicator_vector));
  PetscCall(VecGetArrayWrite(solver->indicator_vector, &values));
  for (PetscInt i = 0; i < indicators->items.count; i++) values[i] = sqrt(indicators->squares[i]);
  return VecRestoreArrayWrite(solver->indicator_vector, &values);
}

PetscErrorCode KwSolverEstimate(KwSolver solver, Vec *vector)
{
  const KwIndicators *indicators = &solver->indicators;
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  for (bool stale = !indicators->squares; stale;) {
    PetscCall(KwSolverEstimateWith(solver, solver->type == KW_GALERKIN ? solver->points : solver->error_points,
                                   &solver->indicators));
    PetscCall(KwGalerkinTighten(solver, fmax(indicators->total, indicators->noise), &stale));
    if (stale) KwLayoutExtract(solver->space->layout, solver->values, solver->pieces);
  }
  PetscReal *row = KwSolverRow(solver);
  row[KW_ESTIMATOR] = indicators->total;
  row[KW_ENERGY] = indicators->energy;
  if (row[KW_ERROR_H1] > 0) row[KW_EFFECTIVITY] = row[KW_ESTIMATOR] / row[KW_ERROR_H1];
  if (vector && !solver->indicator_vector) PetscCall(CreateIndicatorVector(solver));
  if (vector) *vector = solver->indicator_vector;
  return 0;
}

static PetscErrorCode Select(KwSolver solver, void *argument)
{
  const PetscReal *squares = solver->indicators.squares;
  const PetscInt n = solver->indicators.items.count;
  KwList *marked = argument;
  PetscReal least = 0;

  if (solver->mark_type == KW_DORFLER) PetscCall(KwMarkDorfler(solver->comm, n, squares, solver->theta, &least));
  if (solver->mark_type == KW_MAXIMUM) PetscCall(KwMarkMaximum(solver->comm, n, squares, solver->theta, &least));
  PetscCall(KwMalloc(n, &marked->items));
  for (PetscInt i = 0; i < n; i++)
    if (squares[i] >= least) marked->items[marked->count++] = i;
  return 0;
}

static PetscErrorCode NoteMarked(KwSolver solver, PetscInt count)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT, MPI_SUM, solver->comm));
  KwSolverRow(solver)[KW_MARKED] = (PetscReal)count;
  return 0;
}

PetscErrorCode KwSolverSelect(KwSolver solver, KwList *marked)
{
  *marked = (KwList){0};
  PetscCall(KwSolverEstimate(solver, NULL));
  PetscCall(KwSolverPhase(solver, KW_TIME_MARK, Select, marked));
  return NoteMarked(solver, marked->count);
}

PetscErrorCode KwSolverMark(KwSolver solver, IS *marked)
{
  PetscInt first;
  KwList places;
  Vec vector;

  PetscCall(KwSolverEstimate(solver, &vector));
  PetscCall(VecGetOwnershipRange(vector, &first, NULL));
  PetscCall(KwSolverSelect(solver, &places));
  for (PetscInt i = 0; i < places.count; i++) places.items[i] += first;
  return ISCreateGeneral(solver->comm, places.count, places.items, PETSC_OWN_POINTER, marked);
}

static PetscErrorCode Refine(KwSolver solver, void *argument)
{
  const KwList *marked = argument;
  const bool by_cells = solver->indicators.by_cells;

  for (PetscInt i = 0; i < marked->count; i++) marked->items[i] = solver->indicators.items.items[marked->items[i]];
  PetscCall(KwSolverForget(solver));
  PetscCall(KwSpaceRefineMarked(solver->space, by_cells, *marked, &solver->values));
  solver->state = solver->space->state;
  return 0;
}

PetscErrorCode KwSolverRefineSelected(KwSolver solver, KwList marked)
{
  return KwSolverPhase(solver, KW_TIME_REFINE, Refine, &marked);
}

static PetscErrorCode ToPlaces(IS marked, Vec vector, KwList *places)
{
  const PetscInt *indices;
  PetscInt first, end;

  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(ISGetLocalSize(marked, &places->count));
  PetscCall(KwMalloc(places->count, &places->items));
  PetscCall(ISGetIndices(marked, &indices));
  for (PetscInt i = 0; i < places->count; i++) places->items[i] = indices[i] - first;
  PetscCall(ISRestoreIndices(marked, &indices));
  for (PetscInt i = 0; i < places->count; i++)
    KwRequire(places->items[i] >= 0 && places->items[i] < end - first,
              "the marked index %" PetscInt_FMT " is not one of this rank's indicators", places->items[i] + first);
  return PetscSortRemoveDupsInt(&places->count, places->items);
}

PetscErrorCode KwSolverRefine(KwSolver solver, IS marked)
{
  KwList places = {0};
  Vec vector;

  PetscCall(KwSolverEstimate(solver, &vector));
  PetscErrorCode status = KwAgree(solver->comm, ToPlaces(marked, vector, &places));
  if (!status) status = NoteMarked(solver, places.count);
  if (!status) status = KwSolverRefineSelected(solver, places);
  PetscCall(PetscFree(places.items));
  return status;
}

static PetscErrorCode ComputeErrors(KwSolver solver, void *solution)
{
  PetscReal *row = KwSolverRow(solver);

  PetscCall(KwErrorNorms(*(const KwSolution *)solution, solver->error_points, &row[KW_ERROR_H1], &row[KW_ERROR_L2]));
  if (row[KW_ERROR_H1] > 0) row[KW_EFFECTIVITY] = row[KW_ESTIMATOR] / row[KW_ERROR_H1];
  return 0;
}

PetscErrorCode KwSolverComputeErrors(KwSolver solver, PetscReal *h1, PetscReal *l2)
{
  KwSolution solution;

  KwRequire(KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE), "the errors need the exact solution");
  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwSolverPhase(solver, KW_TIME_ERRORS, ComputeErrors, &solution));
  if (h1) *h1 = KwSolverRow(solver)[KW_ERROR_H1];
  if (l2) *l2 = KwSolverRow(solver)[KW_ERROR_L2];
  return 0;
}
