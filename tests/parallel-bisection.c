/* T-splines and LR B-splines give the same meshes and errors on one rank and on several. */
#include "support/bisected.h"

static KwSolver Run(MPI_Comm comm, Recipe recipe, KwEstimatorType estimator, PetscReal dofs)
{
  KwSolver solver = MakeBisectedSolver(MakeBisected(comm, recipe), "hypot(x, y)^0.7 + atan(8*(x + 0.6*y - 0.4))");
  KSP ksp;

  /* An early stop leaves an algebraic error that depends on the ranks, and that can tip a mark. */
  assert_ok(KwSolverGetKSP(solver, &ksp));
  assert_ok(KSPSetTolerances(ksp, 1e-13, PETSC_DEFAULT, PETSC_DEFAULT, 40));
  assert_ok(KwSolverSetEstimator(solver, estimator, KW_STANDARD));
  assert_ok(KwSolverSetLimit(solver, KW_STOP_DOFS, dofs));
  assert_ok(KwSolverRun(solver, NULL));
  return solver;
}

static void Compare(Recipe recipe, KwEstimatorType estimator, PetscReal dofs)
{
  KwSolver solvers[] = {Run(PETSC_COMM_SELF, recipe, estimator, dofs), Run(PETSC_COMM_WORLD, recipe, estimator, dofs)};
  PetscReal errors[2], estimates[2];
  KwSpace spaces[2];

  for (PetscInt i = 0; i < 2; i++) {
    assert_ok(KwSolverGetSpace(solvers[i], &spaces[i]));
    assert_ok(KwSolverGetHistory(solvers[i], -1, "error_h1", &errors[i]));
    assert_ok(KwSolverGetHistory(solvers[i], -1, "estimator", &estimates[i]));
  }
  AssertSameBasis(spaces[0], spaces[1]);
  assert_near(errors[1], errors[0], 1e-6 * errors[0]);
  assert_near(estimates[1], estimates[0], 1e-6 * estimates[0]);
  for (PetscInt i = 0; i < 2; i++) assert_ok(KwSolverDestroy(&solvers[i]));
}

TEST(one_rank_and_three_agree)
{
  const char *lshape = EXAMPLE("geometry/lshape-one-patch.txt");

  Compare((Recipe){"tspline", {3, 3}, {3, 3}, lshape, 0}, KW_BY_CELL, 1200);
  Compare((Recipe){"tspline", {1, 1}, {5, 4}, NULL, 0}, KW_BY_CELL, 1200);
  Compare((Recipe){"tspline", {3, 1}, {1, 1}, NULL, 0}, KW_BY_FUNCTION, 900);
  Compare((Recipe){"lr", {2, 2}, {1, 1}, NULL, 0}, KW_BY_CELL, 1200);
  Compare((Recipe){"lr", {3, 2}, {3, 3}, lshape, 0}, KW_BY_FUNCTION, 1500);
  Compare((Recipe){"lr", {1, 1}, {101, 100}, NULL, 0}, KW_BY_CELL, 10500);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(one_rank_and_three_agree)};
  return RUN_TESTS(tests);
}
