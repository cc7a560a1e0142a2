/* Infinite energy, huge and tiny coefficients, offsets and flat cells, against closed forms. */
#include "support/solving.h"
#include <gsl/gsl_rng.h>

static PetscReal ValueAt(KwSolver solver, PetscReal x, PetscReal y, PetscReal z)
{
  PetscReal u;

  assert_ok(KwSolverEvaluate(solver, 1, (const PetscReal[]){x, y, z}, &u, NULL));
  return u;
}

/* In the unit square: 1 on the part from x = a to b of the top, and 0 on the rest of the boundary. */
static double HotStrip(double a, double b, double x, double y)
{
  double sum = 0;

  for (int n = 1; n < 200; n++) {
    const double k = n * PETSC_PI;
    sum += 2 * (cos(k * a) - cos(k * b)) / k * sin(k * x) * sinh(k * y) / sinh(k);
  }
  return sum;
}

TEST(jumps_in_dirichlet_data_starve_no_other_place)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 6; trial++) {
    const double a = trial % 2 ? gsl_rng_uniform(rng) / 2 : -1, b = trial % 3 ? a + 0.3 + (a < 0) : 2;
    const double x = 0.2 + 0.6 * gsl_rng_uniform(rng), y = 0.2 + 0.6 * gsl_rng_uniform(rng);
    KwSolver solver = Solve("-problem_dirichlet_4 x>%.17g&&x<%.17g?80:0 -adapt_max_dofs 6000 -space_type %s", a, b,
                            (const char *[]){"absorbing", "truncated", "lr"}[trial % 3]);
    assert_near(ValueAt(solver, x, y, 0), 80 * HotStrip(fmax(a, 0), fmin(b, 1), x, y), 1e-4);
    AssertWarning(solver, "the energy is infinite, since the Dirichlet data jump by 80 at");
    Drop(solver);
  }
  gsl_rng_free(rng);
}

/* By symmetry, one hot face gives the middle of a cube a sixth of its temperature. */
TEST(jumps_along_edges_are_found_in_three_dimensions)
{
  const char *const hot[] = {"-problem_dirichlet_6 6", "-problem_dirichlet_6 x+0.7*y<0.85?12:0"};

  for (PetscInt i = 0; i < COUNT(hot); i++) {
    KwSolver solver = Solve("-geometry cube -space_degree 2 %s", hot[i]);
    assert_near(ValueAt(solver, 0.5, 0.5, 0.5), 1, 2e-3);
    AssertWarning(solver, "the energy is infinite");
    Drop(solver);
  }
}

TEST(jumps_are_found_across_interfaces_and_nowhere_else)
{
  const struct {
    const char *options, *warning;
  } runs[] = {
      {"-geometry ../tests/data/geometry/pinwheel.txt -problem_dirichlet x>0?y^2:y^2+0.5", "jump by 0.5 at (0, "},
      {"-geometry geometry/lshape.txt -problem_dirichlet_1 1", "jump by 1"},
      {"-problem_dirichlet_4 abs(x-0.3)<1e-6?2:0", "jump by 2 at (0.29999"},
      {"-problem_dirichlet nx", "jump by 1"},
      {"-problem_exact atan2(y,x)", "jump by 1.57 at (0, 0)"},
      {"-problem_dirichlet_4 sin(pi*x)", NULL},
      {"-problem_dirichlet_4 1 -problem_neumann_sides 1,2", NULL},
      {"-problem_dirichlet x<0.3?x:0.3+tanh(1e4*(x-0.3))", NULL},
      {"-geometry cube -problem_dirichlet x<y?x:y", NULL},
      {"slit", NULL},
      {"thick-l", NULL},
      {"kellogg-sharp", NULL}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s", runs[i].options);
    assert_ok(KwSolverSolve(solver));
    assert_ok(KwSolverEstimate(solver, NULL));
    AssertWarning(solver, runs[i].warning);
    Drop(solver);
  }
}

TEST(the_run_goes_on_beside_a_point_that_is_too_deep)
{
  KwSolver solver = Solve("-problem_exact ((x-1)^2+y^2)^0.02+exp(-400*((x-0.3)^2+(y-0.6)^2))/100 -space_degree 2 "
                          "-error_norms none -adapt_max_dofs 3e4");

  assert_true(Last(solver, "dofs") >= 3e4 && Last(solver, "set_aside") > 0);
  assert_near(ValueAt(solver, 0.3, 0.6, 0), pow(0.85, 0.02) + 0.01, 1e-5);
  Drop(solver);
}

/* Three slabs in series between two temperatures, of which any one has another conductivity. */
TEST(contrasts_and_offsets_cost_no_accuracy)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 24; trial++) {
    const double a = pow(10, (trial % 4 ? 1 : -1) * (trial < 8 ? 14 : 14 * gsl_rng_uniform(rng)));
    const double offset = trial % 2 ? 293 : pow(10, 6 * gsl_rng_uniform(rng));
    const int dim = 1 + trial % 3, slab = trial < 8 ? 1 : (int)gsl_rng_uniform_int(rng, 3);
    const char *const domains[] = {"0,3", "0,3,0,1 -problem_neumann_sides 3,4",
                                   "0,3,0,1,0,1 -problem_neumann_sides 3,4,5,6"};
    KwSolver solver = Solve(
        "-geometry_box %s -space_cells 3 -space_degree 2 -space_regularity 0 -space_type %s "
        "-problem_diffusion x>%d&&x<%d?%.17g:1 -problem_dirichlet_1 %.17g -problem_dirichlet_2 %.17g "
        "-refine_where x+0.1<2.3 -refine_times %d -adapt_max_steps 0",
        domains[dim - 1], trial % 2 ? "absorbing" : "truncated", slab, slab + 1, a, offset, offset + 1, 6 / dim - 1);
    const double flux = 1 / (2 + 1 / a), left = slab == 0 ? 1 / a : 1, middle = slab == 1 ? 1 / a : 1;
    assert_near(ValueAt(solver, 1.5, dim > 1 ? 0.3 : 0, dim > 2 ? 0.6 : 0) - offset, flux * (left + middle / 2), 1e-8);
    Drop(solver);
  }
  gsl_rng_free(rng);
}

/* The conductor's temperature is 0.5 by symmetry, on any mesh; around it the solution is singular. */
TEST(a_floating_conductor_stays_right_as_the_mesh_grows)
{
  const char *const choices[] = {"", "-ksp_rtol 1e-10", "-space_type tspline", "-ksp_type preonly -pc_type lu"};

  for (PetscInt i = 0; i < COUNT(choices); i++) {
    KwSolver solver = Solve("-problem_diffusion max(abs(x-0.5),abs(y-0.5))<0.25?%s:1 -problem_dirichlet 293+x "
                            "-adapt_max_dofs 4000 %s",
                            i < 3 ? "1e14" : "1e11", choices[i]);
    assert_near(ValueAt(solver, 0.5, 0.4, 0), 293.5, 1e-6);
    Drop(solver);
  }
}

TEST(an_offset_changes_neither_the_mesh_nor_the_error)
{
  KwSolver plain = Solve("-problem_exact sin(3*x)*exp(y) -adapt_max_steps 5");
  KwSolver raised = Solve("-problem_exact 1e6+sin(3*x)*exp(y) -adapt_max_steps 5");

  assert_near(Last(raised, "dofs") / Last(plain, "dofs"), 1, 0.02);
  assert_near(Last(raised, "error_h1") / Last(plain, "error_h1"), 1, 0.05);
  Drop(plain);
  Drop(raised);
}

TEST(the_effectivity_stays_bounded_in_c_and_alpha)
{
  for (int power = -2; power <= 14; power += 4) {
    KwSolver reacting = Solve("-problem_exact sin(3*x)*exp(y) -problem_reaction 1e%d -adapt_max_dofs 1500", power);
    KwSolver cooled = Solve("-problem_exact sin(3*x)*exp(y) -problem_robin_sides 1,4 -problem_robin_coefficient 1e%d "
                            "-adapt_max_dofs 1500",
                            power);
    assert_between(Last(reacting, "effectivity"), 2, 30);
    assert_between(Last(cooled, "effectivity"), 2, 30);
    Drop(reacting);
    Drop(cooled);
  }
}

TEST(a_loose_constant_and_a_missed_tolerance_are_told)
{
  const struct {
    const char *options, *warning;
  } runs[] = {
      {"-problem_exact exp(x)*cos(3*y) -problem_reaction 1e-10 -problem_neumann_sides 1,2,3,4", "hardly determine"},
      {"-problem_exact exp(x)*cos(3*y) -problem_robin_sides 1,2,3,4 -problem_robin_coefficient 1e-12",
       "hardly determine"},
      {"-problem_exact exp(x)*cos(3*y) -problem_reaction 1e-2 -problem_neumann_sides 1,2,3,4", NULL},
      {"-problem_source 1+x -problem_reaction 1e-8 -problem_neumann_sides 1,2,3,4", NULL},
      {"-problem_source 1 -adapt_tol 1e-9", "the tolerance 1e-09 is not met"},
      {"-problem_source 1 -adapt_tol 1e-2", NULL}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s -adapt_max_dofs 1000", runs[i].options);
    AssertWarning(solver, runs[i].warning);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(jumps_in_dirichlet_data_starve_no_other_place),
                                     cmocka_unit_test(jumps_along_edges_are_found_in_three_dimensions),
                                     cmocka_unit_test(jumps_are_found_across_interfaces_and_nowhere_else),
                                     cmocka_unit_test(the_run_goes_on_beside_a_point_that_is_too_deep),
                                     cmocka_unit_test(contrasts_and_offsets_cost_no_accuracy),
                                     cmocka_unit_test(a_floating_conductor_stays_right_as_the_mesh_grows),
                                     cmocka_unit_test(an_offset_changes_neither_the_mesh_nor_the_error),
                                     cmocka_unit_test(the_effectivity_stays_bounded_in_c_and_alpha),
                                     cmocka_unit_test(a_loose_constant_and_a_missed_tolerance_are_told)};
  return RUN_TESTS(tests);
}
