/* A loop of one's own, which marks every function whose indicator is above the root mean square.
   The H1 error of a wave front ends below 1e-4. */
#include <knotwork/knotwork.h>

static PetscErrorCode MarkAboveAverage(Vec indicators, IS *marked)
{
  const PetscReal *values;
  PetscInt size, first, end, count = 0, *chosen;
  PetscReal total;

  PetscCall(VecNorm(indicators, NORM_2, &total));
  PetscCall(VecGetSize(indicators, &size));
  PetscCall(VecGetOwnershipRange(indicators, &first, &end));
  PetscCall(PetscMalloc1(end - first, &chosen));
  PetscCall(VecGetArrayRead(indicators, &values));
  for (PetscInt i = first; i < end; i++)
    if (values[i - first] >= total / sqrt((PetscReal)size)) chosen[count++] = i;
  PetscCall(VecRestoreArrayRead(indicators, &values));
  return ISCreateGeneral(PETSC_COMM_WORLD, count, chosen, PETSC_OWN_POINTER, marked);
}

static PetscErrorCode Adapt(KwSolver solver)
{
  for (;;) {
    PetscReal error;
    Vec indicators;
    IS marked;
    PetscCall(KwSolverSolve(solver));
    PetscCall(KwSolverEstimate(solver, &indicators));
    PetscCall(KwSolverComputeErrors(solver, &error, NULL));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.7f\n", error));
    if (error < 1e-4) return 0;
    PetscCall(MarkAboveAverage(indicators, &marked));
    PetscCall(KwSolverRefine(solver, marked));
    PetscCall(ISDestroy(&marked));
  }
}

int main(int argc, char *argv[])
{
  KwGeometry square;
  KwProblem problem;
  KwSpace space;
  KwSolver solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(KwGeometryCreateBox(PETSC_COMM_WORLD, 2, NULL, &square));
  PetscCall(KwSpaceCreate(square, &space));
  PetscCall(KwProblemCreate(square, &problem));
  PetscCall(KwProblemSetFormula(problem, KW_EXACT, KW_EVERYWHERE, "atan(20 * (x - y))"));
  PetscCall(KwSolverCreate(space, problem, &solver));
  /* The solver keeps alive what it needs. */
  PetscCall(KwGeometryDestroy(&square));
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwProblemDestroy(&problem));
  PetscCall(Adapt(solver));
  PetscCall(KwSolverDestroy(&solver));
  return PetscFinalize();
}
