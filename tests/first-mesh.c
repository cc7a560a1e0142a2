/* Level 0: cells by length, and knots at jumps. */
#include "support/solving.h"

#include <gsl/gsl_rng.h>

static PetscInt Cells(KwSolver solver)
{
  PetscInt cells;

  assert_ok(KwSpaceGetSize(KwSolverSpace(solver), NULL, &cells, NULL));
  return cells;
}

static PetscReal ValueAt(KwSolver solver, const PetscReal x[])
{
  PetscReal u;

  assert_ok(KwSolverEvaluate(solver, 1, x, &u, NULL));
  return u;
}

TEST(only_thin_domains_and_aligned_jumps_change_the_mesh)
{
  static const struct {
    const char *options;
    PetscInt cells;
  } meshes[] = {{"-geometry_box 0,4,0,1", 16},
                {"-geometry geometry/ring.txt", 16},
                {"-geometry_box 0,100,0,1 -space_cells 4", 16},
                {"-geometry_box 0,100,0,1", 200 * 2},
                {"-geometry_box 0,1e-3,0,1e-3,0,1e-2", 2 * 2 * 20},
                {"-problem_diffusion x<0.3?1:9 -space_jumps ignore", 16},
                {"-problem_diffusion x+y<0.7?1:9", 16},
                {"-problem_diffusion hypot(x-0.5,y-0.5)<0.3?1:9", 16},
                {"-problem_diffusion x<0.01?2:2", 16},
                {"-problem_diffusion x<0.01?1:9", 20}};

  for (PetscInt i = 0; i < COUNT(meshes); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_source 1 %s", meshes[i].options);
    assert_int_equal(Cells(solver), meshes[i].cells);
    Drop(solver);
  }
}

/* The solution is linear in each material, so the first mesh holds it. */
TEST(a_layer_of_any_place_and_width_is_resolved_at_once)
{
  static const char *const domains[] = {"interval", "square", "cube"}, *const sides[][3] = {
                                                                           {""},
                                                                           {"3,4", "1,2"},
                                                                           {"3,4,5,6", "1,2,5,6", "1,2,3,4"}};
  static const char *const types[] = {"absorbing", "hierarchical", "truncated"};
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 36; trial++) {
    const int dim = 1 + trial % 3, d = (int)gsl_rng_uniform_int(random, (unsigned)dim);
    const PetscReal middle = 0.2 + 0.6 * gsl_rng_uniform(random), width = pow(10, -1 - 5 * gsl_rng_uniform(random));
    const PetscReal inside = pow(10, 12 * gsl_rng_uniform(random) - 8), flux = 1 / (1 - width + width / inside);
    PetscReal x[] = {0.4, 0.4, 0.4};
    KwSolver solver = Solve("-geometry %s -problem_diffusion abs(%c-%.17g)<%.17g?%.17g:1 -problem_dirichlet %c %s %s "
                            "-space_type %s -space_degree 2 -adapt_max_steps 0",
                            domains[dim - 1], "xyz"[d], middle, width / 2, inside, "xyz"[d],
                            dim > 1 ? "-problem_neumann_sides" : "", sides[dim - 1][d], types[trial / 3 % 3]);
    x[d] = 0.1;
    assert_near(ValueAt(solver, x) / (0.1 * flux), 1, 1e-6);
    Drop(solver);
  }
  gsl_rng_free(random);
}

/* Each face of a box, however it is written, and each line of a chequerboard. */
TEST(jumps_in_several_directions_all_get_their_knots)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 30; trial++) {
    const int rows = 2 + (int)gsl_rng_uniform_int(random, 12), columns = 2 + (int)gsl_rng_uniform_int(random, 12);
    const PetscReal x = 0.2 + 0.6 * gsl_rng_uniform(random), y = 0.2 + 0.6 * gsl_rng_uniform(random);
    const PetscReal r = pow(10, -1 - 2 * gsl_rng_uniform(random));
    char formulas[4][256];
    (void)snprintf(formulas[0], 256, "mod(floor(%d*x)+floor(%d*y),2)", columns, rows);
    (void)snprintf(formulas[1], 256, "sin(%d*pi*x)*sin(%d*pi*y)>0", columns, rows);
    (void)snprintf(formulas[2], 256, "max(abs(x-%g),abs(y-%g))<%g", x, y, r);
    (void)snprintf(formulas[3], 256, "x>%g&&x<%g&&y>%g&&y<%g", x - r, x + r, y - r, y + r);
    for (int f = 0; f < 4; f++) {
      KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_diffusion %s?1:10 -problem_source 1", formulas[f]);
      const KwCuts cuts = KwSolverSpace(solver)->grid.geometry->cuts;
      int knots = 0;
      for (PetscInt i = 0; i < cuts.count; i++) knots += cuts.items[i].continuity == 0;
      assert_int_equal(knots, f < 2 ? rows + columns - 2 : 4);
      Drop(solver);
    }
  }
  gsl_rng_free(random);
}

/* Between the radii 1 and 2, u is linear in log r in each material. */
TEST(a_circle_is_a_parameter_line_of_a_ring)
{
  static const char *const types[] = {"absorbing", "tspline", "lr"};

  for (PetscInt i = 0; i < COUNT(types); i++) {
    KwSolver solver = Solve("-geometry geometry/ring.txt -problem_diffusion hypot(x,y)<1.3?1:10 -problem_source 0 "
                            "-problem_exact s=log(hypot(x,y)/1.3);hypot(x,y)<1.3?s:s/10 -space_type %s "
                            "-adapt_max_dofs 2000",
                            types[i]);
    assert_between(Last(solver, "error_h1"), 0, 1e-5);
    AssertWarning(solver, NULL);
    Drop(solver);
  }
}

/* The jump lies in one patch of three, and its knot must go on through the next. */
TEST(knots_pass_through_interfaces)
{
  KwSolver solver = Solve("-geometry geometry/lshape.txt -problem_source x<-0.3&&y>0.2?1:0 -problem_diffusion "
                          "x<-0.3?1:4 -problem_dirichlet x<-0.3?4*(x+0.3):x+0.3 -adapt_max_steps 0");
  KwSolver plain = Solve("-geometry geometry/lshape.txt -problem_source x<-0.3&&y>0.2?1:0 -problem_diffusion "
                         "x<-0.3?1:4 -adapt_max_steps 0");

  assert_near(ValueAt(solver, (PetscReal[]){-0.6, -0.5}) - ValueAt(plain, (PetscReal[]){-0.6, -0.5}), -1.2, 1e-9);
  Drop(solver);
  Drop(plain);
}

TEST(a_small_square_source_is_integrated_exactly)
{
  KwSolver solver = Solve("-problem_source max(abs(x-0.707),abs(y-0.388))<5e-4?1e6:0 -adapt_max_dofs 4000");
  PetscReal green = 0; /* of the unit square, for the two points */

  for (int k = 1; k < 40; k++) {
    const PetscReal w = k * PETSC_PI;
    green += 2 * sin(w * 0.25) * sin(w * 0.388) * sinh(w * 0.25) * sinh(w * (1 - 0.707)) / (w * sinh(w));
  }
  assert_near(ValueAt(solver, (PetscReal[]){0.25, 0.25}), green, 1e-5);
  Drop(solver);
}

TEST(a_saved_run_keeps_its_first_mesh)
{
  static const char *const problems[] = {"-geometry_box 0,9,0,1", "-problem_diffusion x<0.3?1:9",
                                         "-problem_diffusion x<0.3?1:9 -space_jumps ignore",
                                         "-problem_diffusion x<0.3?1:9 -space_cells 6,3 -space_type lr",
                                         "-geometry_box 0,9,0,1 -problem_reaction x<2&&y<0.4?0:9"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver whole = Solve("-problem_source 1 %s -ksp_rtol 1e-12 -adapt_max_steps 3", problems[i]);
    KwSolver part = Solve("-problem_source 1 %s -ksp_rtol 1e-12 -adapt_max_steps 1", problems[i]), loaded;
    assert_ok(KwSolverSave(part, ScratchPath("part.h5")));
    assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("part.h5"), &loaded));
    assert_int_equal(KwSolverSpace(loaded)->ignores_jumps, KwSolverSpace(part)->ignores_jumps);
    assert_ok(KwSolverSetLimit(loaded, KW_STOP_STEPS, 3));
    assert_near(Last(Finish(loaded), "dofs"), Last(whole, "dofs"), 0);
    assert_near(Last(loaded, "energy") / Last(whole, "energy"), 1, 1e-9);
    Drop(whole);
    Drop(part);
    Drop(loaded);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(only_thin_domains_and_aligned_jumps_change_the_mesh),
      cmocka_unit_test(a_layer_of_any_place_and_width_is_resolved_at_once),
      cmocka_unit_test(jumps_in_several_directions_all_get_their_knots),
      cmocka_unit_test(a_circle_is_a_parameter_line_of_a_ring),
      cmocka_unit_test(knots_pass_through_interfaces),
      cmocka_unit_test(a_small_square_source_is_integrated_exactly),
      cmocka_unit_test(a_saved_run_keeps_its_first_mesh),
  };
  return RUN_TESTS(tests);
}
