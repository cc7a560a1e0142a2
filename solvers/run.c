#include "estimators/registry.h"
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
  return &solver->history;
}

KwChoices KwSolverChoices(KwSolver solver)
{
  KwChoices choices = {.solve_type = solver->type,
                       .estimator_type = solver->estimator_type,
                       .estimator = KwEstimatorName((int)solver->variant),
                       .marker = KwMarkerName((int)solver->mark_type),
                       .theta = solver->theta,
                       .error_norms = solver->norm_steps,
                       .max_dofs = solver->limits[KW_STOP_DOFS],
                       .tolerance = solver->limits[KW_STOP_TOLERANCE],
                       .max_steps = solver->limits[KW_STOP_STEPS],
                       .max_level = solver->limits[KW_STOP_LEVEL]};

  memcpy(choices.points, solver->points, sizeof choices.points);
  memcpy(choices.error_points, solver->error_points, sizeof choices.error_points);
  return choices;
}

static int Find(const char *(*names)(int), const char name[])
{
  int index = 0;

  while (names(index) && strcmp(names(index), name) != 0) index++;
  return index;
}

PetscErrorCode KwSolverChoose(KwSolver solver, const KwChoices *choices)
{
  PetscCall(KwSolverSetType(solver, choices->solve_type));
  PetscCall(KwSolverSetQuadrature(solver, choices->points, choices->error_points));
  PetscCall(KwSolverSetEstimator(solver, choices->estimator_type, Find(KwEstimatorName, choices->estimator)));
  PetscCall(KwSolverSetMarking(solver, Find(KwMarkerName, choices->marker), choices->theta));
  PetscCall(KwSolverSetErrorNorms(solver, choices->error_norms));
  solver->limits[KW_STOP_DOFS] = choices->max_dofs;
  solver->limits[KW_STOP_TOLERANCE] = choices->tolerance;
  solver->limits[KW_STOP_STEPS] = choices->max_steps;
  solver->limits[KW_STOP_LEVEL] = choices->max_level;
  return 0;
}

bool KwSolverIsCurrent(KwSolver solver)
{
  return solver->pieces && solver->problem_state == solver->problem->state;
}

PetscErrorCode KwSolverGetCellIndicators(KwSolver solver, PetscReal values[])
{
  PetscCall(KwSolverEstimate(solver, NULL));
  return KwIndicatorsOnCells(solver->space->layout, &solver->indicators, values);
}

void KwSolverAmendRow(KwSolver solver, KwRow row)
{
  solver->history.rows[solver->history.count - 1] = row;
}

void KwSolverSetAnnouncer(KwSolver solver, KwAnnouncer announce, void *context)
{
  solver->announce = announce;
  solver->announce_context = context;
}
