/* The public steps, for a loop of one's own. */
#include "solvers/loop/goal.h"
#include "solvers/loop/mark.h"
#include "solvers/loop/steps.h"

/* A linear solver that has stopped early has done so for an estimator, so that is wanted anyway. */
PetscErrorCode KwSolverSolve(KwSolver solver)
{
  PetscCall(KwStepSolve(solver));
  while (solver->step.load_case.last.early || solver->step.load_case.corrected) {
    PetscCall(KwStepEstimate(solver));
    if (!KwStepHasAlgebraicError(solver)) break;
    PetscCall(KwStepSolveOn(solver));
  }
  return 0;
}

static PetscErrorCode CreateIndicatorVector(MPI_Comm comm, const KwIndicators *indicators, Vec *vector)
{
  PetscReal *values;

  PetscCall(VecCreateMPI(comm, indicators->items.count, PETSC_DETERMINE, vector));
  PetscCall(VecGetArrayWrite(*vector, &values));
  for (PetscInt i = 0; i < indicators->items.count; i++) values[i] = sqrt(indicators->squares[i]);
  return VecRestoreArrayWrite(*vector, &values);
}

PetscErrorCode KwSolverEstimate(KwSolver solver, Vec *vector)
{
  KwStep *step = &solver->step;

  PetscCall(KwStepEstimate(solver));
  if (!vector) return 0;
  if (!step->indicator_vector)
    PetscCall(CreateIndicatorVector(solver->comm, &step->indicators, &step->indicator_vector));
  *vector = step->indicator_vector;
  return 0;
}

PetscErrorCode KwSolverMark(KwSolver solver, IS *marked)
{
  KwList places = {0};
  PetscInt first;
  Vec vector;

  PetscCall(KwSolverEstimate(solver, &vector));
  PetscCall(VecGetOwnershipRange(vector, &first, NULL));
  PetscCall(KwStepSolveGoal(solver));
  const PetscErrorCode status = KwStepMark(solver, &places);
  if (status) PetscCall(PetscFree(places.items));
  PetscCall(status);
  for (PetscInt i = 0; i < places.count; i++) places.items[i] += first;
  return ISCreateGeneral(solver->comm, places.count, places.items, PETSC_OWN_POINTER, marked);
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
  if (!status) status = KwStepCountMarks(solver, places);
  if (!status) status = KwStepRefine(solver, places);
  PetscCall(PetscFree(places.items));
  return status;
}

PetscErrorCode KwSolverComputeErrors(KwSolver solver, PetscReal *h1, PetscReal *l2)
{
  PetscCall(KwStepMeasureErrors(solver));
  if (h1) *h1 = KwSolverRow(solver)[KW_ERROR_H1];
  if (l2) *l2 = KwSolverRow(solver)[KW_ERROR_L2];
  return 0;
}
