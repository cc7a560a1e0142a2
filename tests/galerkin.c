/* The operator, the loads and the constraints, each on its own; and the solvers that users choose. */
#include "support/solving.h"

static PetscInt SetUpsSoFar(void)
{
  PetscEventPerfInfo info;
  PetscLogEvent event;

  assert_ok(PetscLogEventGetId("PCSetUp", &event));
  assert_ok(PetscLogEventGetPerfInfo(0, event, &info));
  return info.count;
}

static PetscErrorCode CountedOne(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *calls)
{
  (void)in;
  ++*(int *)calls;
  for (PetscInt row = 0; row < KW_OUTPUTS; row++)
    for (PetscInt i = 0; out[row] && i < n; i++) out[row][i] = row == KW_OUT_VALUE;
  return 0;
}

TEST(a_second_load_needs_no_assembly_and_no_new_preconditioner)
{
  KwSolver solver =
      Prepare(PETSC_COMM_SELF, "-problem_source 1 -problem_neumann_sides 2 -refine_where x<y -refine_times 3");
  PetscReal *nodes, *pieces, value;
  KwLoadCase second;
  KwProblem other;
  int calls = 0;

  assert_ok(PetscLogDefaultBegin());
  assert_ok(KwProblemSetCallback(solver->problem, KW_DIFFUSION, KW_EVERYWHERE, CountedOne, &calls));
  assert_ok(KwSolverSolve(solver));
  const KwLayout *layout = solver->space->layout;
  const PetscInt set_ups = SetUpsSoFar();
  assert_true(calls > 0 && set_ups > 0);
  calls = 0;

  assert_ok(KwProblemCreate(solver->problem->geometry, &other));
  assert_ok(KwProblemSetCondition(other, 2, KW_NEUMANN));
  assert_ok(KwProblemSetFormula(other, KW_EXACT, KW_EVERYWHERE, "x^3*y^2 + x*y"));
  assert_ok(PetscCalloc2(layout->node_count, &nodes, layout->piece_count, &pieces));
  assert_ok(KwLoadCaseCreate(&solver->galerkin, other, nodes, &second));
  const PetscInt with_projection = SetUpsSoFar(); /* which has a small solver of its own */
  assert_ok(KwGalerkinSolve(&solver->galerkin, &second, 0, nodes));
  KwLayoutExtract(layout, nodes, pieces);
  assert_ok(
      KwSolutionEvaluate((KwSolution){solver->space, other, pieces, nodes}, 1, (PetscReal[]){0.9, 0.3}, &value, NULL));
  assert_near(value, 0.729 * 0.09 + 0.27, 1e-11);
  assert_int_equal(calls, 0);
  assert_int_equal(with_projection, set_ups + 1);
  assert_int_equal(SetUpsSoFar(), with_projection);

  assert_ok(KwLoadCaseDestroy(&second));
  assert_ok(KwProblemDestroy(&other));
  assert_ok(PetscFree2(nodes, pieces));
  Drop(solver);
}

TEST(estimating_changes_no_solution)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "peak");

  for (int step = 0; step < 8; step++) {
    const PetscReal point[] = {0.4, 0.6};
    PetscReal before, after;
    IS marked;
    assert_ok(KwSolverSolve(solver));
    assert_ok(KwSolverEvaluate(solver, 1, point, &before, NULL));
    assert_ok(KwSolverSetEstimator(solver, step % 2 ? KW_BY_CELL : KW_BY_FUNCTION, KW_STANDARD));
    assert_ok(KwSolverMark(solver, &marked));
    assert_ok(KwSolverEvaluate(solver, 1, point, &after, NULL));
    assert_near(after, before, 0);
    assert_ok(KwSolverRefine(solver, marked));
    assert_ok(ISDestroy(&marked));
  }
  Drop(solver);
}

TEST(another_ksp_may_use_the_multigrid_step_after_step)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "lshape");
  KSP theirs, ours;
  PC pc;

  assert_ok(KwSolverGetKSP(solver, &theirs));
  assert_ok(KSPCreate(PETSC_COMM_SELF, &ours));
  assert_ok(KSPGetPC(ours, &pc));
  assert_ok(PCSetType(pc, "local"));
  for (int step = 0; step < 4; step++) {
    PetscReal error;
    Mat matrix;
    Vec x, b;
    assert_ok(KwSolverSolve(solver));
    assert_ok(KSPGetOperators(theirs, &matrix, NULL));
    assert_ok(MatCreateVecs(matrix, &x, &b));
    assert_ok(MatGetRowSum(matrix, b));
    assert_ok(KSPSetOperators(ours, matrix, matrix));
    assert_ok(KSPSetTolerances(ours, 1e-11, 0, 1e4, 20));
    assert_ok(KSPSolve(ours, b, x));
    assert_ok(VecShift(x, -1));
    assert_ok(VecNorm(x, NORM_INFINITY, &error));
    assert_between(error, 0, 1e-8);
    assert_ok(VecDestroy(&x));
    assert_ok(VecDestroy(&b));
    assert_ok(KSPReset(ours));
    assert_ok(KwSolverRefineWhere(solver, "hypot(x, y) < 0.1", NULL));
  }
  assert_ok(KSPDestroy(&ours));
  Drop(solver);
}

TEST(a_users_solver_is_right_or_warned_of)
{
  const struct {
    const char *options, *warning;
  } runs[] = {{"-pc_type composite -pc_composite_pcs local,jacobi", NULL},
              {"-ksp_type preonly -pc_type cholesky", NULL},
              {"-ksp_type pipefcg", NULL},
              {"-ksp_type fcg", NULL},
              {"-ksp_type gmres -pc_type ilu", NULL},
              {"-ksp_cg_single_reduction", NULL},
              {"-dirichlet_ksp_type cg -dirichlet_pc_type jacobi", NULL},
              {"-ksp_type preonly -pc_type jacobi", "true residual"},
              {"-ksp_type preonly", "true residual"},
              {"-ksp_rtol 1e-2 -pc_type none", "true residual"},
              {"-ksp_convergence_test skip -ksp_max_it 2 -pc_type sor", "true residual"},
              {"-dirichlet_pc_type jacobi", "Dirichlet data"}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("-problem_exact sin(3*x)*exp(y) -problem_robin_sides 2 -problem_reaction 1+x "
                            "-adapt_max_dofs 1000 %s",
                            runs[i].options);
    AssertWarning(solver, runs[i].warning);
    if (!runs[i].warning) assert_between(Last(solver, "error_h1"), 0, 1e-4);
    Drop(solver);
  }
}

TEST(choices_that_would_crash_or_hang_are_refused)
{
  const char *const options[][2] = {{"-ksp_type pipelcg", "pipelcg"},
                                    {"-ksp_type preonly -pc_type lu -pc_factor_in_place", "in_place"}};

  for (PetscInt i = 0; i < COUNT(options); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "smooth %s", options[i][0]);
    assert_refused(KwSolverSolve(solver), options[i][1]);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_second_load_needs_no_assembly_and_no_new_preconditioner),
                                     cmocka_unit_test(estimating_changes_no_solution),
                                     cmocka_unit_test(another_ksp_may_use_the_multigrid_step_after_step),
                                     cmocka_unit_test(a_users_solver_is_right_or_warned_of),
                                     cmocka_unit_test(choices_that_would_crash_or_hang_are_refused)};
  return RUN_TESTS(tests);
}
