#include "solvers/loop/mark.h"

#include "solvers/loop/stopping.h"
#include "solvers/run.h"

/* What it expects is that the marked items are smooth, and that the others stay as they are. */
static PetscErrorCode ApplyRule(KwSolver solver, const KwMarker *marker, const KwIndicators *indicators,
                                PetscBool chosen[])
{
  const PetscInt n = indicators->items.count;
  const PetscReal gain = KwGridGain(&solver->space->grid);
  PetscReal *squares;

  PetscCall(KwMalloc(n, &squares));
  for (PetscInt i = 0; i < n; i++) squares[i] = indicators->aside[i] ? 0 : indicators->squares[i];
  const PetscErrorCode status = marker->rule(solver->comm, n, squares, solver->choices.theta, chosen, marker->context);
  PetscReal left = 0;
  for (PetscInt i = 0; i < n; i++) left += chosen[i] ? squares[i] / gain : squares[i];
  PetscCall(PetscFree(squares));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &left, 1, MPIU_REAL, MPI_SUM, solver->comm));
  solver->step.outlook.expected = sqrt(left);
  return status;
}

static PetscErrorCode Mark(KwSolver solver, KwList *marked)
{
  const KwIndicators *indicators = solver->step.goal.solved ? &solver->step.goal.shares : &solver->step.indicators;
  const PetscInt n = indicators->items.count;
  KwOutlook *outlook = &solver->step.outlook;
  const KwMarker *marker;
  PetscBool *chosen;

  PetscCall(KwMarkerFind(solver->choices.marker, &marker));
  PetscCall(KwRealloc(n, &marked->items));
  PetscCall(KwCalloc(n, &chosen));
  PetscCall(KwDeeperMarksClear(&outlook->deeper));
  KwSightEnd(solver);
  const PetscErrorCode status = marker->plan ? marker->plan(solver->space, indicators, outlook, chosen)
                                             : ApplyRule(solver, marker, indicators, chosen);
  if (solver->step.goal.solved) outlook->expected = 0;
  marked->count = 0;
  for (PetscInt i = 0; i < n; i++)
    if (chosen[i] && indicators->aside[i] != KW_AT_DEPTH) marked->items[marked->count++] = i;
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
