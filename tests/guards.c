/* Runs that would end well with a wrong answer, if nothing watched for it. */
#include "support/solving.h"

static PetscReal ValueAt(KwSolver solver, PetscReal x, PetscReal y)
{
  PetscReal u;

  assert_ok(KwSolverEvaluate(solver, 1, (const PetscReal[]){x, y}, &u, NULL));
  return u;
}

TEST(rounding_of_the_matrix_does_not_take_over)
{
  const struct {
    const char *options;
    PetscReal x, u;
  } runs[] = {{"-geometry interval -problem_diffusion x<0.5?1:10 -problem_dirichlet x -adapt_tol 1e-6", 0.2, 4 / 11.0},
              {"-geometry_box 0,1,0,1e-6 -problem_source 1 -problem_neumann_sides 3,4", 0.5, 0.125}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s", runs[i].options);
    assert_near(ValueAt(Finish(solver), runs[i].x, 0), runs[i].u, 1e-8);
    Drop(solver);
  }
}

/* The layer and the rest of the rod are resistances in series. */
TEST(a_thin_layer_between_the_gauss_points_is_found)
{
  KwSolver solver = Solve("-geometry interval -problem_diffusion abs(x-0.4)<0.01?1e-4:1 -problem_dirichlet x");

  assert_near(ValueAt(solver, 0.2, 0) * (0.98 + 0.02 / 1e-4), 0.2, 1e-4);
  Drop(solver);
}

TEST(a_doubled_control_point_is_no_feature_of_the_data)
{
  KwSolver solver = Solve("-geometry %s -problem_source 1 -adapt_tol 1e-2", DATA("geometry/doubled-point.txt"));

  AssertWarning(solver, NULL);
  assert_between(Last(solver, "dofs"), 0, 3000);
  assert_near(Last(solver, "energy"), 0.214075802686, 1e-4);
  Drop(solver);
}

TEST(a_constant_that_nothing_fixes_is_refused)
{
  static const char apart[] = "1 1 2 0 0\n1\n2\n0 0 1 1\n0 1\n1 1\n1\n2\n0 0 1 1\n2 3\n1 1\n";
  const char *path = ScratchFile("apart.txt", apart, strlen(apart));
  const struct {
    const char *options, *refusal;
  } runs[] = {{"-problem_neumann_sides 3,4", "on patch 2"},
              {"-problem_neumann_sides 1,2,3,4", "on patch 2"},
              {"-problem_neumann_sides 1,2,3,4 -problem_reaction x>1.5?1:0", "on patch 1"},
              {"-problem_robin_sides 3,4 -problem_robin_coefficient max(0,1-x)", "on patch 2"},
              {"-problem_neumann_sides 3,4 -problem_reaction x>1.5?1:0", NULL},
              {"-problem_robin_sides 3,4", NULL}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "-geometry %s -problem_source 1 %s", path, runs[i].options);
    if (runs[i].refusal) {
      assert_refused(KwSolverSolve(solver), runs[i].refusal);
    } else {
      assert_ok(KwSolverSolve(solver));
      assert_near(ValueAt(solver, 2.5, 0), strstr(runs[i].options, "robin") ? 0.625 : 1, 1e-10);
    }
    Drop(solver);
  }
}

TEST(a_refused_formula_leaves_the_old_one)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-geometry interval -problem_source 8");

  assert_refused(KwProblemSetFormula(solver->problem, KW_SOURCE, KW_EVERYWHERE, "2x"), "column 2");
  assert_near(ValueAt(Finish(solver), 0.5, 0), 1, 1e-12);
  assert_ok(KwProblemSetFormula(solver->problem, KW_SOURCE, KW_EVERYWHERE, NULL));
  assert_near(ValueAt(Finish(solver), 0.5, 0), 0, 1e-12);
  Drop(solver);
}

static PetscErrorCode Meddle(KwSolver solver, KwStopReason reason, void *how)
{
  (void)reason;
  switch (*(const int *)how) {
  case 0: return KwSolverRefineWhere(solver, "x < 0.1", NULL);
  case 1: return KwSolverSetEstimator(solver, KW_BY_CELL, KW_STANDARD);
  default: return KwSolverSolve(solver);
  }
}

TEST(a_monitor_cannot_void_the_marks)
{
  for (int how = 0; how < 3; how++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "smooth");
    assert_ok(KwSolverAddMonitor(solver, Meddle, &how, NULL));
    assert_int_equal(KwSolverRun(solver, NULL), PETSC_ERR_ARG_WRONGSTATE);
    assert_contains(KwLastError(), "a monitor must not");
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(rounding_of_the_matrix_does_not_take_over),
                                     cmocka_unit_test(a_thin_layer_between_the_gauss_points_is_found),
                                     cmocka_unit_test(a_doubled_control_point_is_no_feature_of_the_data),
                                     cmocka_unit_test(a_constant_that_nothing_fixes_is_refused),
                                     cmocka_unit_test(a_refused_formula_leaves_the_old_one),
                                     cmocka_unit_test(a_monitor_cannot_void_the_marks)};
  return RUN_TESTS(tests);
}
