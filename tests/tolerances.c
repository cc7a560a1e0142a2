/* The error bound in the loop: when it is computed, and what it says to the tolerances. */
#include "io/verdict.h"
#include "support/solving.h"

#define FRONT "-problem_exact atan(10*(x-y)) -error_quadrature_points 8"

static PetscInt CountBounds(KwSolver solver)
{
  PetscInt count = 0;

  for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++) count += !isnan(At(solver, step, "bound"));
  return count;
}

TEST(the_chosen_steps_have_a_bound)
{
  const struct {
    const char *options;
    PetscInt count;
  } runs[] = {{"", 1}, {"-error_bound all", 4}, {"-error_bound none", 0}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve(FRONT " -adapt_max_steps 3 %s", runs[i].options);
    assert_int_equal(CountBounds(solver), runs[i].count);
    if (runs[i].count) assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, 2);
    Drop(solver);
  }
}

TEST(a_relative_tolerance_is_met_in_any_units_with_few_bounds)
{
  const char *const runs[] = {
      FRONT, FRONT " -problem_diffusion 1e-12", FRONT " -problem_diffusion 1e12 -estimator_variant geopdes",
      FRONT " -space_type lr -error_bound none", "-geometry_box 0,1e-6 -problem_exact 1e9*sin(2e7*x)"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s -adapt_rtol 2e-4 -adapt_max_dofs 1e4", runs[i]);
    KwStopReason reason;
    assert_ok(KwSolverRun(solver, &reason));
    assert_int_equal(reason, KW_STOP_RELATIVE_TOLERANCE);
    assert_between(Last(solver, "bound") / sqrt(Last(solver, "energy")), 4e-5, 2e-4);
    assert_true(Last(solver, "error_energy") <= Last(solver, "bound"));
    assert_between(CountBounds(solver), 1, strstr(runs[i], "geopdes") ? 8 : 4);
    AssertWarning(solver, NULL);
    Drop(solver);
  }
}

TEST(a_relative_tolerance_that_is_missed_warns)
{
  const char *const runs[][2] = {
      {FRONT " -adapt_rtol 1e-6 -adapt_max_dofs 100", "raise that limit"},
      {FRONT " -adapt_rtol 1e-6 -adapt_tol 1", "lower that tolerance"},
      {"-geometry interval -problem_exact x^2 -adapt_rtol 1e-20", "ask for less"},
      {"-geometry interval -problem_exact x^0.55 -adapt_rtol 1e-3 -adapt_max_dofs 5000", "singular point"}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s", runs[i][0]);
    AssertWarning(solver, "the relative tolerance");
    AssertWarning(solver, runs[i][1]);
    Drop(solver);
  }
}

TEST(a_constant_solution_has_no_relative_error)
{
  KwSolver solver = Solve("-problem_dirichlet 5 -adapt_rtol 1e-6");

  AssertWarning(solver, NULL);
  assert_null(strchr(KwDescribeBound(solver).text, '%'));
  Drop(solver);
}

TEST(the_estimator_stands_in_where_the_energy_is_infinite)
{
  KwSolver solver = Solve("-problem_dirichlet_4 1 -adapt_rtol 1e-2 -mark_type dorfler");

  assert_int_equal(CountBounds(solver), 0);
  assert_between(Last(solver, "estimator") / sqrt(Last(solver, "energy")), 3e-3, 1e-2);
  assert_contains(KwDescribeBound(solver).text, "the energy is infinite. The estimator stands in");
  assert_ok(KwSolverSetEstimatorName(solver, KW_BY_CELL, "equilibrated"));
  assert_refused(KwSolverRun(solver, NULL), "needs a finite energy");
  Drop(solver);
}

/* There the estimator is below the error. */
TEST(an_absolute_tolerance_is_met_on_flat_cells)
{
  KwSolver solver = Solve("-geometry_box 0,1,0,1e-4 -space_cells 4 -problem_exact 100*sin(9*x)*exp(x) "
                          "-problem_neumann_sides 3,4 -adapt_tol 1e-3");

  assert_between(Last(solver, "error_energy"), 0, 1e-3);
  Drop(solver);
}

TEST(the_equilibrated_estimator_is_near_the_error_and_steers_at_the_optimal_rate)
{
  const char *const runs[] = {"", "-estimator_type cell", "-space_type lr"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve(FRONT " -space_degree 2 -estimator_variant equilibrated -adapt_max_dofs 2000 %s", runs[i]);
    assert_near(Last(solver, "estimator") / Last(solver, "bound"), 1, 1e-6);
    assert_between(Last(solver, "effectivity"), 1, 1.3);
    assert_true(Rate(solver) > 0.9);
    Drop(solver);
  }
}

TEST(a_loop_of_ones_own_gets_a_new_bound_for_each_solution)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, FRONT);
  PetscReal before = INFINITY, bound, error;
  PetscBool guaranteed;
  const char *caveat;

  for (PetscInt step = 0; step < 3; step++, before = bound) {
    assert_ok(KwSolverSolve(solver));
    assert_ok(KwSolverComputeBound(solver, &bound, &guaranteed, &caveat));
    assert_ok(KwSolverComputeErrors(solver, &error, NULL));
    assert_true(error <= bound && bound < 0.7 * before && guaranteed && !*caveat);
    assert_true(Last(solver, "bound") == bound);
    assert_ok(KwSolverRefineWhere(solver, "1", NULL));
  }
  Drop(solver);
}

TEST(the_bound_is_rounded_up_for_people)
{
  KwSolver solver = Solve(FRONT " -adapt_max_steps 0");
  KwRow row = KwSolverHistory(solver)->rows[0];

  row.value[KW_BOUND] = 2.2201e-5, row.value[KW_ENERGY] = 4;
  KwSolverAmendRow(solver, row);
  assert_string_equal(KwDescribeBound(solver).text,
                      "The energy error is at most 2.23e-05, or 0.0012% of the solution's norm (guaranteed).");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_chosen_steps_have_a_bound),
      cmocka_unit_test(a_relative_tolerance_is_met_in_any_units_with_few_bounds),
      cmocka_unit_test(a_relative_tolerance_that_is_missed_warns),
      cmocka_unit_test(a_constant_solution_has_no_relative_error),
      cmocka_unit_test(the_estimator_stands_in_where_the_energy_is_infinite),
      cmocka_unit_test(an_absolute_tolerance_is_met_on_flat_cells),
      cmocka_unit_test(the_equilibrated_estimator_is_near_the_error_and_steers_at_the_optimal_rate),
      cmocka_unit_test(a_loop_of_ones_own_gets_a_new_bound_for_each_solution),
      cmocka_unit_test(the_bound_is_rounded_up_for_people)};
  return RUN_TESTS(tests);
}
