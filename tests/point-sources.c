/* Point sources, against fundamental solutions. */
#include "support/solving.h"
#include <knotwork/quantity.h>

static PetscReal ValueAt(KwSolver solver, PetscReal x, PetscReal y, PetscReal z)
{
  PetscReal u;

  assert_ok(KwSolverEvaluate(solver, 1, (const PetscReal[]){x, y, z}, &u, NULL));
  return u;
}

static PetscReal RateOf(KwSolver solver, const char column[])
{
  PetscReal rate;

  assert_ok(KwSolverGetRate(solver, column, &rate));
  return rate;
}

/* On a Gauss point, in a cell, on knot lines, on interfaces, and on a Neumann side, where half of the plane takes all.
 */
TEST(values_converge_wherever_a_source_lies_in_the_plane)
{
  const struct {
    PetscReal x, y, share;
    const char *options;
  } runs[] = {{0.375, 0.375, 1, "-quadrature_points 5"},
              {0.3, 0.4, 1, "-space_type tspline"},
              {0.25, 0.5, 1, "-space_type lr"},
              {0, 0, 1, "-geometry geometry/quadrants.txt -space_cells 2"},
              {0.3, 0, 2, "-problem_neumann_sides 3 -space_type truncated"}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    const PetscReal x = runs[i].x, y = runs[i].y, share = runs[i].share;
    KwSolver solver = Solve("-problem_point_sources %g,%g,3 -problem_diffusion 3 -problem_exact "
                            "-%g*log(hypot(x-%g,y-%g))/(2*pi) -adapt_max_dofs 2500 %s",
                            x, y, share, x, y, runs[i].options);
    assert_near(ValueAt(solver, 0.7, 0.7, 0), -share * log(hypot(0.7 - x, 0.7 - y)) / (2 * PETSC_PI), 5e-6);
    assert_true(RateOf(solver, "estimator") > 1.35 && RateOf(solver, "error_l2") > 1.8);
    assert_true(isnan(Last(solver, "error_h1")) && isnan(Last(solver, "bound")));
    AssertWarning(solver, "the energy is infinite");
    assert_int_equal(solver->warnings.count, 1);
    Drop(solver);
  }
}

TEST(values_converge_in_space)
{
  KwSolver solver = Solve("-geometry cube -problem_point_sources 0.3,0.4,0.5,4 -space_degree 2 -adapt_max_dofs 6000 "
                          "-problem_exact 1/(pi*sqrt((x-0.3)^2+(y-0.4)^2+(z-0.5)^2)) -error_norms none");

  assert_near(ValueAt(solver, 0.7, 0.7, 0.5), 2 / PETSC_PI, 5e-4);
  assert_true(RateOf(solver, "estimator") > 0.6);
  Drop(solver);
}

TEST(a_source_on_the_axis_is_a_point_in_space)
{
  KwSolver solver = Solve("-problem_coordinates cylindrical -problem_point_sources 0,0.4,4 -adapt_max_dofs 2500 "
                          "-problem_exact 1/(pi*hypot(x,y-0.4))");

  assert_near(ValueAt(solver, 0.4, 0.7, 0), 2 / PETSC_PI, 5e-6);
  assert_true(RateOf(solver, "estimator") > 1.35);
  Drop(solver);
  solver = Solve("-geometry interval -problem_coordinates spherical -problem_point_sources 0,4 -adapt_max_dofs 150");
  assert_near(ValueAt(solver, 0.5, 0, 0), 1 / PETSC_PI, 1e-6);
  AssertWarning(solver, "the energy is infinite");
  Drop(solver);
}

/* The strip's Green's function is -log(cosh(2 pi y) - cos(2 pi x)) / (4 pi). */
TEST(a_source_on_a_periodic_side_lies_on_both)
{
  KwSolver solver = Solve("-problem_periodic 1,2 -problem_point_sources 0,0.4,1 -adapt_max_dofs 3000 "
                          "-problem_dirichlet -log(cosh(2*pi*(y-0.4))-cos(2*pi*x))/(4*pi)");

  assert_near(ValueAt(solver, 0.5, 0.4, 0), -log(2) / (4 * PETSC_PI), 2e-6);
  assert_true(RateOf(solver, "estimator") > 1.35);
  Drop(solver);
}

TEST(on_a_line_the_energy_is_finite_and_bounded)
{
  const char *const runs[] = {
      "0.3,2 -problem_exact sin(3*x)-abs(x-0.3)",
      "0.5,-4 -problem_exact sin(3*x)+abs(x-0.5) -problem_diffusion 2 -problem_neumann_sides 1,2"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("-geometry interval -adapt_rtol 1e-4 -error_bound all -problem_point_sources %s", runs[i]);
    for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++)
      assert_between(At(solver, step, "bound") / At(solver, step, "error_energy"), 1, 12);
    assert_true(Rate(solver) > 2.7);
    AssertWarning(solver, NULL);
    Drop(solver);
  }
  KwSolver solver = Solve("-geometry interval -problem_point_sources 0.3,2 -problem_exact x -adapt_max_steps 0");
  AssertWarning(solver, "jumps by 2 at (0.3)");
  Drop(solver);
}

TEST(fluxes_balance_the_sources)
{
  KwSolver solver = Solve("wells -adapt_max_steps 3");
  PetscReal river, lake, energy;

  assert_ok(KwSolverGetQuantity(solver, "flux_1", &river, NULL, NULL, NULL));
  assert_ok(KwSolverGetQuantity(solver, "flux_2", &lake, NULL, NULL, NULL));
  assert_ok(KwSolverGetQuantity(solver, "energy", &energy, NULL, NULL, NULL));
  assert_near(river, 500 - 200 + 1200 * 0.7 + 800 * 0.55 - 500 * 0.25, 1e-6);
  assert_near(river + lake, 1500 - 400, 1e-6);
  assert_true(isnan(energy));
  Drop(solver);
}

TEST(mistakes_are_refused_with_their_cause)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_neumann_sides 1,2,3,4 -problem_point_sources 0.3,0.4,1");

  assert_refused(KwSolverSolve(solver), "must add up to 0");
  assert_refused(KwProblemAddPointSource(solver->problem, (const PetscReal[]){1.5, 0.5}, 1), "(1.5, 0.5) is outside");
  assert_refused(KwProblemAddPointSource(solver->problem, (const PetscReal[]){0.5, 0.5}, NAN), "must be finite");
  assert_ok(KwProblemAddPointSource(solver->problem, (const PetscReal[]){1, 0.5}, -1));
  assert_ok(KwSolverSolve(solver));
  assert_ok(KwProblemSetCondition(solver->problem, 2, KW_DIRICHLET));
  assert_refused(KwSolverSolve(solver), "lies on side 2, where u is fixed");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(values_converge_wherever_a_source_lies_in_the_plane),
                                     cmocka_unit_test(values_converge_in_space),
                                     cmocka_unit_test(a_source_on_the_axis_is_a_point_in_space),
                                     cmocka_unit_test(a_source_on_a_periodic_side_lies_on_both),
                                     cmocka_unit_test(on_a_line_the_energy_is_finite_and_bounded),
                                     cmocka_unit_test(fluxes_balance_the_sources),
                                     cmocka_unit_test(mistakes_are_refused_with_their_cause)};
  return RUN_TESTS(tests);
}
