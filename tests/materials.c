/* Diffusion tensors and bodies of revolution, against sources and integrals that were worked out by hand. */
#include "support/solving.h"

#include <knotwork/file.h>

#define UNIFORM "-mark_type uniform -adapt_max_dofs "

/* A source that is given beside the exact solution is held against the derived one, so no warning means they agree. */
static void AssertConverges(KwSolver solver, PetscReal rate, bool guaranteed)
{
  assert_between(Rate(solver), 0.9 * rate, 1.35 * rate);
  assert_between(Last(solver, "effectivity"), 3, 30);
  assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, 1.5);
  assert_int_equal(KwSolverBound(solver)->guaranteed, guaranteed);
  AssertWarning(solver, NULL);
  Drop(solver);
}

#define VARYING                                                                                                        \
  "-problem_diffusion_xx 2+x -problem_diffusion_xy y/2 -problem_diffusion 1+y^2 -problem_exact sin(2*x+3*y) "          \
  "-problem_source (17+4*x+6*y+9*y^2)*sin(2*x+3*y)-(3+6*y)*cos(2*x+3*y) "

TEST(a_varying_tensor_has_the_full_rate_in_every_space)
{
  static const char *const spaces[] = {"hierarchical", "truncated", "tspline", "lr"};

  for (PetscInt i = 0; i < COUNT(spaces); i++)
    AssertConverges(Solve(VARYING "-space_type %s -problem_neumann_sides 2 -problem_neumann (6+1.5*y)*cos(2+3*y) "
                                  "-problem_robin_sides 4 " UNIFORM "1000",
                          spaces[i]),
                    1.6, true);
  AssertConverges(Solve(VARYING "-geometry geometry/ring.txt -problem_neumann_sides 2 -adapt_max_dofs 3000"), 1.5,
                  true);
}

TEST(a_tensor_has_the_full_rate_in_3d)
{
  AssertConverges(Solve("-geometry cube -space_degree 2 -problem_diffusion_xx 3 -problem_diffusion_zz 2 "
                        "-problem_diffusion_xy 0.5 -problem_diffusion_xz -1 -problem_diffusion_yz 0.25 "
                        "-problem_reaction 1 -problem_exact sin(x+2*y+3*z) -problem_source 25*sin(x+2*y+3*z) "
                        "-problem_neumann_sides 6 -problem_neumann 5.5*cos(x+2*y+3) " UNIFORM "4000"),
                  2.0 / 3, true);
}

/* Across x = 0.3, the slope in y stays 1, and the flux xx u_x + xy u_y stays 2. */
#define LAYERS "-problem_diffusion_xx x<0.3?2:4 -problem_diffusion_xy x<0.3?0:1 -adapt_max_steps 1 "

TEST(a_jump_of_a_tensor_gets_a_knot_and_its_flux_is_checked)
{
  KwSolver solver = Solve(LAYERS "-problem_exact y+(x<0.3?1:0.25)*(x-0.3)");

  assert_between(At(solver, 0, "error_h1"), 0, 1e-10);
  assert_between(At(solver, 0, "estimator"), 0, 1e-9);
  assert_near(Last(solver, "energy"), 0.3 * 3 + 0.7 * 1.75, 1e-10);
  AssertWarning(solver, NULL);
  Drop(solver);
  solver = Solve(LAYERS "-problem_exact y+(x<0.3?1:0.5)*(x-0.3)");
  AssertWarning(solver, "its flux a du/dn jumps by 1 ");
  Drop(solver);
}

TEST(multigrid_bears_an_unaligned_anisotropy_of_100)
{
  KwSolver solver = Solve("membrane -problem_diffusion_xx 75.25 -problem_diffusion_yy 25.75 "
                          "-problem_diffusion_xy 42.868 -ksp_rtol 1e-8 -adapt_max_dofs 5000 -error_bound none");

  assert_between(Largest(solver, "iterations"), 1, 15);
  Drop(solver);
}

#define BESSEL                                                                                                         \
  "-problem_coordinates cylindrical -problem_exact j0(3*x)*sin(2*y+1) -problem_source 13*j0(3*x)*sin(2*y+1) "

TEST(bodies_of_revolution_have_the_full_rate)
{
  static const char *const spaces[] = {"absorbing", "tspline", "lr"};

  for (PetscInt i = 0; i < COUNT(spaces); i++)
    AssertConverges(
        Solve(BESSEL "-space_type %s -problem_robin_sides 2 -problem_neumann_sides 4 " UNIFORM "1000", spaces[i]), 1.6,
        false);
  AssertConverges(Solve(BESSEL "-geometry geometry/ring.txt -adapt_max_dofs 3000"), 1.5, false);
  AssertConverges(Solve(BESSEL "-geometry_box 0.1,1,0,1 -problem_neumann_sides 1,2,3,4 -adapt_max_dofs 3000"), 1.5,
                  true);
  AssertConverges(Solve("-geometry interval -problem_coordinates spherical -problem_exact sin(5*x)/x "
                        "-problem_source 25*sin(5*x)/x " UNIFORM "200"),
                  3, false);
  AssertConverges(Solve("-problem_coordinates cylindrical -problem_diffusion_xx 2 -problem_diffusion_xy x/2 "
                        "-problem_exact j0(x)*exp(y) -problem_source x*j1(x)*exp(y) " UNIFORM "1000"),
                  1.6, false);
}

/* Between spheres of radii 1 and 2, and between cylinders for each length. */
TEST(energies_are_those_of_the_whole_body)
{
  KwSolver solver = Solve("-geometry_box 1,2 -problem_coordinates spherical -problem_dirichlet_1 1 -adapt_rtol 1e-6");

  assert_near(Last(solver, "energy"), 8 * M_PI, 1e-9);
  Drop(solver);
  solver = Solve("-geometry_box 1,2 -problem_coordinates cylindrical -problem_dirichlet_1 1 -adapt_rtol 1e-6");
  assert_near(Last(solver, "energy"), 2 * M_PI / M_LN2, 1e-9);
  Drop(solver);
}

static void AssertRefused(KwSolver solver, const char words[])
{
  assert_refused(KwSolverRun(solver, NULL), words);
  Drop(solver);
}

static PetscErrorCode Zero(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *unused)
{
  (void)in, (void)unused;
  for (PetscInt row = 0; row < KW_OUTPUTS; row++)
    if (out[row]) PetscCall(PetscArrayzero(out[row], n));
  return 0;
}

TEST(mistakes_in_a_tensor_are_refused)
{
  AssertRefused(Prepare(PETSC_COMM_SELF, "-problem_diffusion_xy x>0.75&&y>0.75?1:0"),
                "not positive definite at x = 0.");
  AssertRefused(Prepare(PETSC_COMM_SELF, "-problem_diffusion_yy x-0.5"), "but must be positive");
  AssertRefused(
      Prepare(PETSC_COMM_SELF,
              "-geometry cube -problem_diffusion_xy 0.6 -problem_diffusion_xz 0.6 -problem_diffusion_yz -0.6"),
      "where xx = 1, xy = 0.6, xz = 0.6, yy = 1, yz = -0.6, zz = 1");
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_diffusion_xx 2 -problem_diffusion_yy 3");
  KwProblem problem = KwSolverProblem(solver);
  assert_refused(KwProblemSetFormula(problem, KW_DIFFUSION_XZ, KW_EVERYWHERE, "0"), "there is no z in 2D");
  assert_ok(KwProblemSetCallback(problem, KW_EXACT, KW_EVERYWHERE, Zero, NULL));
  assert_refused(KwSolverRun(solver, NULL), "set the source too");
  assert_ok(KwProblemSetFormula(problem, KW_DIFFUSION, 1, "5"));
  AssertRefused(solver, "has no effect");
}

TEST(mistakes_in_a_body_of_revolution_are_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "lshape");

  assert_refused(KwProblemSetCoordinates(KwSolverProblem(solver), KW_CYLINDRICAL),
                 "negative, but the domain reaches x = -1");
  assert_refused(KwProblemSetCoordinates(KwSolverProblem(solver), KW_SPHERICAL), "need a domain in 1D");
  Drop(solver);
  solver = Prepare(PETSC_COMM_SELF, "-problem_coordinates cylindrical");
  KwProblem problem = KwSolverProblem(solver);
  assert_ok(KwProblemSetCondition(problem, 1, KW_NEUMANN));
  assert_refused(KwProblemSetCondition(problem, 1, KW_ROBIN), "side 1 lies on the axis");
  assert_ok(KwProblemSetFormula(problem, KW_DIRICHLET, 1, "1"));
  AssertRefused(solver, "side 1 lies on the axis");
}

TEST(a_saved_solver_keeps_its_tensor_and_its_coordinates)
{
  KwSolver solver =
               Solve("-problem_coordinates cylindrical -problem_diffusion_yy_1 5 -problem_source 1 -adapt_max_steps 2"),
           loaded;

  assert_ok(KwSolverSave(solver, ScratchPath("body.h5")));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("body.h5"), &loaded));
  assert_int_equal(KwSolverProblem(loaded)->coordinates, KW_CYLINDRICAL);
  assert_string_equal(KwFormulaText(KwProblemFind(KwSolverProblem(loaded), KW_DIFFUSION_YY, 1)->formula), "5");
  assert_true(KwProblemIsAxis(KwSolverProblem(loaded), 1));
  Drop(loaded);
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_varying_tensor_has_the_full_rate_in_every_space),
                                     cmocka_unit_test(a_tensor_has_the_full_rate_in_3d),
                                     cmocka_unit_test(a_jump_of_a_tensor_gets_a_knot_and_its_flux_is_checked),
                                     cmocka_unit_test(multigrid_bears_an_unaligned_anisotropy_of_100),
                                     cmocka_unit_test(bodies_of_revolution_have_the_full_rate),
                                     cmocka_unit_test(energies_are_those_of_the_whole_body),
                                     cmocka_unit_test(mistakes_in_a_tensor_are_refused),
                                     cmocka_unit_test(mistakes_in_a_body_of_revolution_are_refused),
                                     cmocka_unit_test(a_saved_solver_keeps_its_tensor_and_its_coordinates)};

  return RUN_TESTS(tests);
}
