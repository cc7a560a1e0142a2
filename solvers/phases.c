/* The timing of a step's phases, for the history and for -log_view. */
#include "solvers/solver.h"

#include <petsctime.h>

static const char *const event_names[KW_COLUMNS] = {
    [KW_TIME_REFINE] = "KwRefine", [KW_TIME_ASSEMBLE] = "KwAssemble", [KW_TIME_PRECONDITION] = "KwPrecondition",
    [KW_TIME_SOLVE] = "KwSolve",   [KW_TIME_ESTIMATE] = "KwEstimate", [KW_TIME_MARK] = "KwMark",
    [KW_TIME_ERRORS] = "KwErrors"};

PetscErrorCode KwSolverPhase(KwSolver solver, KwColumn phase, PetscErrorCode (*work)(KwSolver, void *), void *argument)
{
  PetscLogDouble start, end;
  PetscLogEvent event;

  PetscCall(PetscLogEventRegister(event_names[phase], PETSC_OBJECT_CLASSID, &event)); /* finds it if it exists */
  const PetscInt step = solver->history.count - (solver->pieces && phase != KW_TIME_REFINE);
  if (solver->announce) solver->announce(step, phase, solver->announce_context);
  PetscCall(PetscTime(&start));
  PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));
  const PetscErrorCode status = work(solver, argument);
  PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));
  PetscCall(PetscTime(&end));
  KwSolverRow(solver)[phase] += end - start;
  if (phase != KW_TIME_ERRORS) KwSolverRow(solver)[KW_SECONDS] += end - start;
  return status;
}
