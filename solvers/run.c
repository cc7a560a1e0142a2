#include "solvers/run.h"

#include "problem/tables.h"
#include "solvers/solver.h"

MPI_Comm KwSolverComm(KwSolver solver)
{
  return solver->comm;
}

KwSpace KwSolverSpace(KwSolver solver)
{
  return solver->space;
}

KwProblem KwSolverProblem(KwSolver solver)
{
  return solver->problem;
}

const KwHistory *KwSolverHistory(KwSolver solver)
{
  return &solver->record.history;
}

KwWarnings *KwSolverWarnings(KwSolver solver)
{
  return &solver->warnings;
}

KwChoices KwSolverChoices(KwSolver solver)
{
  return solver->choices;
}

PetscErrorCode KwSolverChoose(KwSolver solver, const KwChoices *choices)
{
  const KwChoices old = solver->choices;
  KwChoices checked = *choices;

  PetscCall(KwChoicesCheck(solver->space, &checked));
  if (checked.solve_type != old.solve_type) {
    PetscCall(KwChoicesSuitProblem(solver->problem, &checked));
    solver->step.problem_state = -1;
  }
  solver->choices = checked;
  if (checked.estimator_type == old.estimator_type && !strcmp(checked.estimator, old.estimator)) return 0;
  PetscCall(KwSolverDropQuantities(solver));
  return KwSolverDropIndicators(solver);
}

PetscErrorCode KwSolverGetSolution(KwSolver solver, KwSolution *solution)
{
  PetscCall(KwSolverSynchronise(solver));
  *solution = (KwSolution){solver->space, solver->problem, solver->step.pieces, solver->step.nodes};
  PetscCheck(solution->pieces, solver->comm, PETSC_ERR_ARG_WRONGSTATE,
             "there is no solution on the current space; solve first");
  return 0;
}

bool KwSolverIsCurrent(KwSolver solver)
{
  return solver->step.pieces && solver->step.problem_state == solver->problem->state;
}

bool KwSolverIsConstant(KwSolver solver)
{
  return sqrt(solver->step.indicators.energy) <= KW_ROUNDING_GAIN * solver->step.indicators.least_rounding;
}

const KwBound *KwSolverBound(KwSolver solver)
{
  return solver->step.bounded ? &solver->step.bound : NULL;
}

const KwRequests *KwSolverRequests(KwSolver solver)
{
  return &solver->requests;
}

const KwResults *KwSolverResults(KwSolver solver)
{
  return &solver->step.results;
}

PetscErrorCode KwSolverGetCellIndicators(KwSolver solver, PetscReal values[])
{
  return KwIndicatorsOnCells(solver->space->layout, &solver->step.indicators, values);
}

PetscReal KwSolverOptimalRate(KwSolver solver)
{
  return KwGridOptimalRate(&solver->space->grid);
}

PetscReal KwSolverBestRate(KwSolver solver)
{
  return (*solver->requests.goal.text ? 2 : 1) * KwSolverOptimalRate(solver);
}

PetscErrorCode KwSolverResume(KwSolver solver, const KwHistory *history, const PetscReal nodes[])
{
  KwStep *step = &solver->step;
  const KwLayout *layout;

  PetscCall(KwSolverSynchronise(solver));
  PetscCall(KwSolverDropStep(solver));
  PetscCall(KwSpaceGetLayout(solver->space, &layout));
  PetscCall(KwRealloc(layout->node_count, &step->nodes));
  PetscCall(PetscArraycpy(step->nodes, nodes, layout->node_count));
  PetscCall(KwMalloc(layout->piece_count, &step->pieces));
  KwLayoutExtract(layout, step->nodes, step->pieces);
  step->problem_state = solver->problem->state;
  solver->record.history.count = 0;
  for (PetscInt i = 0; i < history->count; i++) PetscCall(KwHistoryAppend(&solver->record.history, history->rows[i]));
  solver->record.solved = history->count > 0;
  return 0;
}

void KwSolverAmendRow(KwSolver solver, KwRow row)
{
  solver->record.history.rows[solver->record.history.count - 1] = row;
}

void KwSolverSetAnnouncer(KwSolver solver, KwAnnouncer announce, void *context)
{
  solver->record.announce = announce;
  solver->record.announce_context = context;
}

PetscErrorCode KwSolverListTables(KwSolver solver, KwShelf *shelf)
{
  if (solver->requests.inputs.weight) PetscCall(KwShelfAddAll(shelf, KwFormulaTables(solver->requests.inputs.weight)));
  return KwProblemListTables(solver->problem, shelf);
}
