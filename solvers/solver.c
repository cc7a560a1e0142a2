/* The solver's life cycle. */
#include "solvers/solver.h"

#include "geometry/subdivision.h"
#include "solvers/fit.h"

PetscErrorCode KwSolverCreate(KwSpace space, KwProblem problem, KwSolver *handle)
{
  KwRequire(KwGeometryUncut(space->grid.geometry) == problem->geometry,
            "the space and the problem are on different geometries");
  PetscCall(KwFitSpace(space, problem));
  PetscCall(PetscNew(handle));
  KwSolver solver = *handle;
  solver->comm = solver->warnings.comm = space->comm;
  solver->space = KwSpaceRetain(space);
  solver->problem = KwProblemRetain(problem);
  solver->choices = KwChoicesDefault(space);
  solver->step.space_state = space->state;
  solver->record.next = KwRowEmpty();
  const PetscErrorCode status = KwLinearSolverCreate(space->comm, space->ops->preconditioner, &solver->galerkin.linear);
  if (status) PetscCall(KwSolverDestroy(handle));
  return status;
}

PetscErrorCode KwSolverSurvey(KwSolver solver)
{
  return KwAgree(solver->comm, KwSurveyUpdate(&solver->survey, solver->problem, solver->space->layout));
}

PetscErrorCode KwSolverDropIndicators(KwSolver solver)
{
  PetscCall(VecDestroy(&solver->step.indicator_vector));
  return KwIndicatorsDestroy(&solver->step.indicators);
}

PetscErrorCode KwInquiryReset(KwInquiry *inquiry)
{
  inquiry->solved = false;
  inquiry->unexplained = 0;
  PetscCall(KwIndicatorsDestroy(&inquiry->primal));
  PetscCall(KwIndicatorsDestroy(&inquiry->shares));
  return KwDualReset(&inquiry->dual);
}

PetscErrorCode KwInquiryDestroy(KwInquiry *inquiry)
{
  inquiry->dual_error = 0;
  PetscCall(KwInquiryReset(inquiry));
  return PetscFree(inquiry->dual.nodes);
}

PetscErrorCode KwSolverDropQuantities(KwSolver solver)
{
  PetscCall(KwInquiryReset(&solver->step.goal));
  return KwResultsDestroy(&solver->step.results);
}

PetscErrorCode KwSolverDropSystem(KwSolver solver)
{
  PetscCall(KwLoadCaseDestroy(&solver->step.load_case));
  return KwGalerkinReset(&solver->galerkin);
}

PetscErrorCode KwSolverDropStep(KwSolver solver)
{
  PetscCall(KwSolverDropSystem(solver));
  PetscCall(KwSolverDropIndicators(solver));
  PetscCall(KwSolverDropQuantities(solver));
  solver->step.algebraic = (KwScaledNorms){0};
  solver->step.imbalance = solver->step.unsolved = 0;
  solver->step.bounded = solver->record.solved = false;
  return PetscFree(solver->step.pieces);
}

PetscErrorCode KwSolverSynchronise(KwSolver solver)
{
  if (solver->step.space_state == solver->space->state) return 0;
  solver->step.space_state = solver->space->state;
  PetscCall(PetscFree(solver->step.nodes));
  PetscCall(KwInquiryDestroy(&solver->step.goal));
  PetscCall(KwDeeperMarksClear(&solver->step.outlook.deeper));
  solver->step.outlook = (KwOutlook){0};
  return KwSolverDropStep(solver);
}

PetscErrorCode KwSolverDestroy(KwSolver *handle)
{
  KwSolver solver = *handle;

  if (!solver) return 0;
  for (PetscInt i = 0; i < solver->monitor_count; i++)
    if (solver->monitors[i].release) PetscCall(solver->monitors[i].release(solver->monitors[i].context));
  PetscCall(PetscFree(solver->monitors));
  PetscCall(KwSolverDropStep(solver));
  PetscCall(KwLinearSolverDestroy(&solver->galerkin.linear));
  PetscCall(KwSingularitiesDestroy(&solver->singularities));
  PetscCall(KwInquiryDestroy(&solver->step.goal));
  PetscCall(KwRequestsDestroy(&solver->requests));
  PetscCall(KwSurveyDestroy(&solver->survey, solver->space ? solver->space->layout : NULL));
  PetscCall(PetscFree(solver->step.oscillation.squares));
  PetscCall(KwWarningsDestroy(&solver->warnings));
  PetscCall(PetscFree(solver->step.nodes));
  PetscCall(KwDeeperMarksClear(&solver->step.outlook.deeper));
  PetscCall(PetscFree(solver->record.history.rows));
  PetscCall(KwSpaceDestroy(&solver->space));
  PetscCall(KwProblemDestroy(&solver->problem));
  return PetscFree(*handle);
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
  return KwLinearSolverLend(&solver->galerkin.linear, &solver->galerkin.op, ksp);
}

PetscErrorCode KwSolverAddMonitor(KwSolver solver, KwMonitor monitor, void *context, PetscErrorCode (*release)(void *))
{
  PetscCall(KwRealloc(solver->monitor_count + 1, &solver->monitors));
  solver->monitors[solver->monitor_count++] = (KwMonitorEntry){monitor, context, release};
  return 0;
}

void KwSolverInterrupt(KwSolver solver)
{
  solver->interrupted = 1;
}
