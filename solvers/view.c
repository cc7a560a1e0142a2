#include "solvers/solver.h"

static PetscErrorCode ViewLimit(const char name[], PetscReal limit, PetscViewer viewer)
{
  return isnan(limit) ? 0 : PetscViewerASCIIPrintf(viewer, "limit on %s: %g\n", name, limit);
}

static PetscErrorCode ViewChoices(const KwChoices *choices, PetscViewer viewer)
{
  PetscCall(PetscViewerASCIIPrintf(viewer, "solve: %s\n",
                                   choices->solve_type == KW_GALERKIN ? "galerkin" : "quasi_interpolant"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "estimator: %s, by %s\n", choices->estimator,
                                   choices->estimator_type == KW_BY_CELL ? "cell" : "function"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "marker: %s, with theta = %g\n", choices->marker, choices->theta));
  PetscCall(ViewLimit("dofs", choices->max_dofs, viewer));
  PetscCall(ViewLimit("the estimator", choices->tolerance, viewer));
  PetscCall(ViewLimit("the relative bound", choices->relative_tolerance, viewer));
  PetscCall(ViewLimit("steps", choices->max_steps, viewer));
  return ViewLimit("levels", choices->max_level, viewer);
}

PetscErrorCode KwSolverView(KwSolver solver, PetscViewer viewer)
{
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(solver->comm, &viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "Solver after %" PetscInt_FMT " solves\n", solver->record.history.count));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(ViewChoices(&solver->choices, viewer));
  PetscCall(KwProblemView(solver->problem, viewer));
  PetscCall(KwSpaceView(solver->space, viewer));
  PetscCall(KSPView(solver->galerkin.linear.ksp, viewer));
  return PetscViewerASCIIPopTab(viewer);
}
