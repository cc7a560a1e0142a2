/* Floating conductors, against exact solutions and closed forms. */
#include "support/solving.h"
#include <knotwork/quantity.h>

#define RING "-geometry geometry/ring.txt -problem_neumann_sides 3,4 "

/* The interval is proved, holds the right value, and is narrow. */
static void AssertQuantity(KwSolver solver, const char name[], PetscReal right, PetscReal width)
{
  PetscReal value, lower, upper;
  PetscBool guaranteed;

  assert_ok(KwSolverGetQuantity(solver, name, &value, &lower, &upper, &guaranteed));
  assert_true(guaranteed);
  assert_between(right, lower, upper);
  assert_between(upper - lower, 0, width);
}

TEST(the_best_rate_holds_with_fluxes_from_the_exact_solution)
{
  const char *const runs[] = {
      RING "-problem_exact 2+(x^2+y^2-1)*exp(x-y) -problem_diffusion 1+x -adapt_max_dofs 1500",
      RING "-problem_exact 2+(x^2+y^2-1)*exp(x-y) -space_type tspline -adapt_max_dofs 1000",
      RING "-problem_exact 2+(x^2+y^2-1)*exp(x-y) -space_type lr -space_degree 2 -adapt_max_dofs 1000",
      RING "-problem_exact 2+(x^2+y^2-1)*exp(x-y) -space_degree 1 -space_type hierarchical -adapt_max_dofs 1500",
      "-geometry interval -problem_exact 2+sin(5*x) -problem_reaction 3 -adapt_max_dofs 100",
      ("-geometry cube -problem_neumann_sides 3,4,5,6 -problem_exact 2+sin(2*x)*exp(y-z) -space_degree 2 "
       "-adapt_max_dofs 3000")};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("-problem_floating_sides 1 %s", runs[i]);
    assert_between(Rate(solver) / KwSolverOptimalRate(solver), 0.88, 1.6);
    assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, 1.5);
    AssertQuantity(solver, "side_mean_1", 2, 1e-2);
    AssertWarning(solver, NULL);
    Drop(solver);
  }
}

/* u = (1 - r^2) / 4 + 3 log(r) / (4 log 2) + C is the same on both arcs, and has the mean 0. */
TEST(sides_of_one_conductor_share_its_flux)
{
  KwSolver solver = Solve(RING "-problem_floating_sides 1,2 -problem_source 1 -problem_floating_flux_2 -3*pi/4 "
                               "-adapt_max_dofs 500");
  const PetscReal slope = 0.75 / log(2), inner = PETSC_PI / 2 * (0.5 - slope);

  AssertQuantity(solver, "flux_1", inner, 1e-8);
  AssertQuantity(solver, "flux_2", -0.75 * PETSC_PI - inner, 1e-8);
  AssertQuantity(solver, "side_mean_2", 0.375 - slope * (2 * log(2) - 0.75) / 1.5, 1e-7);
  Drop(solver);
}

TEST(two_charged_conductors_need_no_ground)
{
  KwSolver solver = Solve("-geometry geometry/ring.txt -problem_periodic 3,4 -problem_floating_sides 1;2 "
                          "-problem_floating_flux_1 1 -problem_floating_flux_2 -1 -space_degree 5 -space_regularity 0 "
                          "-adapt_max_dofs 500");

  AssertQuantity(solver, "energy", 2 * log(2) / PETSC_PI, 1e-8);
  AssertQuantity(solver, "flux_2", -1, 1e-12);
  Drop(solver);
  solver = Prepare(PETSC_COMM_SELF, RING "-problem_floating_sides 1;2 -problem_floating_flux 1");
  assert_refused(KwSolverSolve(solver), "must add up to 0");
  Drop(solver);
}

TEST(contrasts_and_offsets_cost_no_digits)
{
  KwSolver solver = Solve("-problem_neumann_sides 3,4 -problem_floating_sides 1 -problem_floating_flux_1 1 "
                          "-problem_diffusion x<0.5?1e12:1 -problem_dirichlet_2 1e4 -problem_source x>0.5?exp(x):0 "
                          "-adapt_max_dofs 1000");
  PetscReal u;

  assert_ok(KwSolverEvaluate(solver, 1, (const PetscReal[]){0, 0.3}, &u, NULL));
  assert_near(u, 1e4 + 0.5 + exp(1) - 1.5 * exp(0.5), 1e-8);
  Drop(solver);
}

TEST(a_saved_solution_keeps_its_conductors)
{
  KwSolver solver = Solve("electrode -adapt_max_steps 2"), loaded;
  PetscReal before;

  assert_ok(KwSolverGetQuantity(solver, "side_mean_1", &before, NULL, NULL, NULL));
  assert_ok(KwSolverSave(solver, ScratchPath("electrode.h5")));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("electrode.h5"), &loaded));
  AssertQuantity(loaded, "side_mean_1", before, 1e-4);
  Drop(solver);
  Drop(loaded);
}

TEST(an_exact_solution_must_fit)
{
  const char *const cases[][2] = {{"x", "u varies by"}, {"x^2+y^2 -problem_floating_flux_1 1", "is -3.14159, but 1"}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Solve(RING "-problem_floating_sides 1 -adapt_max_steps 0 -problem_exact %s", cases[i][0]);
    AssertWarning(solver, cases[i][1]);
    Drop(solver);
  }
}

TEST(mistakes_are_refused_with_their_cause)
{
  const char *const cases[][2] = {{"1", "touches a Dirichlet side"},
                                  {"1;3 -problem_neumann_sides 2,4", "put them in one group"}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_floating_sides %s", cases[i][0]);
    assert_refused(KwSolverSolve(solver), cases[i][1]);
    Drop(solver);
  }
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_floating_sides 1,3 -problem_neumann_sides 2,4");
  assert_refused(KwProblemAddConductor(solver->problem, 1, (const PetscInt[]){2}), "side 2 has two conditions");
  assert_refused(KwProblemAddConductor(solver->problem, 1, (const PetscInt[]){3}), "in two conductors");
  assert_refused(KwProblemAddConductor(solver->problem, 1, (const PetscInt[]){7}), "no side 7");
  assert_refused(KwProblemSetCondition(solver->problem, 1, KW_ROBIN), "side 1 has two conditions");
  assert_refused(KwProblemSetConductorFlux(solver->problem, 4, 1), "is not floating");
  assert_refused(KwSolverSetQuantities(solver, "flux_3"), "only their joint flux");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_best_rate_holds_with_fluxes_from_the_exact_solution),
                                     cmocka_unit_test(sides_of_one_conductor_share_its_flux),
                                     cmocka_unit_test(two_charged_conductors_need_no_ground),
                                     cmocka_unit_test(contrasts_and_offsets_cost_no_digits),
                                     cmocka_unit_test(a_saved_solution_keeps_its_conductors),
                                     cmocka_unit_test(an_exact_solution_must_fit),
                                     cmocka_unit_test(mistakes_are_refused_with_their_cause)};
  return RUN_TESTS(tests);
}
