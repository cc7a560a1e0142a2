/* The public way to a run's results. */
#include "integrate/samples.h"
#include "solvers/run.h"

PetscErrorCode KwSolverEvaluate(KwSolver solver, PetscInt n, const PetscReal points[], PetscReal values[],
                                PetscReal gradients[])
{
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  return KwSolutionEvaluate(solution, n, points, values, gradients);
}

PetscErrorCode KwSolverSample(KwSolver solver, PetscInt n, PetscInt *cells, PetscReal points[], PetscReal values[],
                              unsigned char lines[])
{
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  return KwSolutionSample(solution, n, cells, points, values, lines);
}

PetscErrorCode KwSolverGetStepCount(KwSolver solver, PetscInt *count)
{
  *count = KwSolverHistory(solver)->count;
  return 0;
}

PetscErrorCode KwSolverGetHistory(KwSolver solver, PetscInt step, const char column[], PetscReal *value)
{
  const KwHistory *history = KwSolverHistory(solver);
  const PetscInt row = step == -1 ? history->count - 1 : step;
  KwColumn found;

  KwRequire(row >= 0 && row < history->count, "the history has no step %" PetscInt_FMT, step);
  PetscCall(KwColumnFind(column, &found));
  *value = history->rows[row].value[found];
  return 0;
}

PetscErrorCode KwSolverGetRate(KwSolver solver, const char column[], PetscReal *rate)
{
  KwColumn found;

  PetscCall(KwColumnFind(column, &found));
  return KwHistoryFitRate(KwSolverHistory(solver), found, rate);
}

PetscErrorCode KwSolverGetWarning(KwSolver solver, PetscInt index, const char **text)
{
  const KwWarnings *warnings = KwSolverWarnings(solver);

  *text = index >= 0 && index < warnings->count ? warnings->list[index].text : NULL;
  return 0;
}
