/* An adaptive solve with data from C: a hot spot in a plate whose right side is insulated.
   Prints a line for each step, and a rate near 1.5. Try it with mpiexec, or with -ksp_monitor. */
#include <knotwork/knotwork.h>

static PetscErrorCode HotSpot(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *context)
{
  const PetscReal *centre = context, *x = in[KW_IN_POINT], *y = in[KW_IN_POINT + 1];

  for (PetscInt i = 0; i < n; i++)
    out[KW_OUT_VALUE][i] = 100 * exp(-200 * (PetscSqr(x[i] - centre[0]) + PetscSqr(y[i] - centre[1])));
  return 0;
}

static PetscErrorCode PrintStep(KwSolver solver, KwStopReason reason, void *context)
{
  PetscReal dofs, estimator;

  (void)context;
  PetscCall(KwSolverGetHistory(solver, -1, "dofs", &dofs));
  PetscCall(KwSolverGetHistory(solver, -1, "estimator", &estimator));
  return PetscPrintf(PETSC_COMM_WORLD, "%6" PetscInt_FMT " dofs, estimator %.3e  %s\n", (PetscInt)dofs, estimator,
                     reason ? KwStopReasonText(reason) : "");
}

int main(int argc, char *argv[])
{
  PetscReal centre[] = {0.8, 0.5}, temperature, rate;
  KwGeometry plate;
  KwProblem problem;
  KwSpace space;
  KwSolver solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(KwGeometryCreateBox(PETSC_COMM_WORLD, 2, NULL, &plate));
  PetscCall(KwProblemCreate(plate, &problem));
  PetscCall(KwProblemSetCallback(problem, KW_SOURCE, KW_EVERYWHERE, HotSpot, centre));
  PetscCall(KwProblemSetCondition(problem, 2, KW_NEUMANN));
  PetscCall(KwSpaceCreate(plate, &space));
  PetscCall(KwSolverCreate(space, problem, &solver));
  PetscCall(KwSolverSetLimit(solver, KW_STOP_TOLERANCE, 1e-5));
  PetscCall(KwSolverAddMonitor(solver, PrintStep, NULL, NULL));
  PetscCall(KwSolverRun(solver, NULL));

  PetscCall(KwSolverEvaluate(solver, 1, centre, &temperature, NULL));
  PetscCall(KwSolverGetRate(solver, "estimator", &rate));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "u at the spot: %.8f\nRate: %.2f\n", temperature, rate));

  PetscCall(KwSolverDestroy(&solver));
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwProblemDestroy(&problem));
  PetscCall(KwGeometryDestroy(&plate));
  return PetscFinalize();
}
