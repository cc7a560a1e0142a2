/* Problems that are not what their authors think: kinks, slits that nobody named, and forgotten data. */
#include "support/solving.h"

#include "solvers/guards/guards.h"
#include <gsl/gsl_rng.h>

typedef struct {
  const char *options, *warning;
} Run;

static void AssertRuns(const char common[], PetscInt count, const Run runs[])
{
  for (PetscInt i = 0; i < count; i++) {
    print_message("%s\n", runs[i].options);
    KwSolver solver = Solve("%s %s -adapt_max_steps 0", common, runs[i].options);
    AssertWarning(solver, runs[i].warning);
    Drop(solver);
  }
}

TEST(jumps_of_the_exact_solution_and_its_flux_are_measured)
{
  static const Run runs[] = {
      {"-problem_exact abs(x-0.3)", "du/dn jumps by 2 at (0.3, "},
      {"-problem_exact abs(x-0.5)+x^1.6", "du/dn jumps by 2 at (0.5, "},
      {"-problem_exact sqrt((x-0.3)^2) -geometry interval", "du/dn jumps by 2 at"},
      {"-problem_exact max(x,y) -problem_diffusion 10", "du/dn jumps by 14.1 at"},
      {"-problem_exact sin(x)+1e-4*abs(z-y/2) -geometry cube", "du/dn jumps by 0.000224 at"},
      {"-problem_exact 1e9+abs(x-1000.3) -geometry_box 1000,1001,0,1", "du/dn jumps by 2 at"},
      {"-problem_exact sqrt(abs(x-0.3))", "du/dn jumps"},
      {"-problem_exact x -problem_diffusion x+y<0.7?1:3", "du/dn jumps by 1.41 at"},
      {"-problem_exact abs(x) -geometry geometry/lshape.txt", "du/dn jumps by 2 at (0, "},
      {"-problem_exact abs(x) -geometry geometry/lshape-one-patch.txt", "du/dn jumps by 2 at (0, "},
      {"-problem_exact y -geometry geometry/quadrants.txt -problem_diffusion_1 4", "du/dn jumps by 3 at"},
      {"-problem_exact x<0.3?y:y+0.5", "u jumps by 0.5 at (0.3, "},
      {"-problem_exact atan2(y,x) -geometry_box -2,-1,-1,1", "u jumps by 6.28 at"}};

  AssertRuns("", COUNT(runs), runs);
}

TEST(true_solutions_draw_no_warning)
{
  static const Run runs[] = {
      {"-problem_exact x<0.3?0:(x-0.3)^2", NULL},
      {"-problem_exact abs(x+y-0.7)^1.1", NULL},
      {"-problem_exact hypot(x-0.3,y-0.4)", NULL},
      {"-problem_exact hypot(x-0.3,y-0.4,z-0.6)^0.5 -geometry cube", NULL},
      {"-problem_exact abs(x)+abs(y-1)", NULL},
      {"-problem_exact sin(y) -problem_diffusion x<0.3?1:1e12", NULL},
      {"-problem_exact sin(x) -problem_diffusion 1+abs(x-0.3)", NULL},
      {"-problem_exact s=x+y-0.7;x-y+(s<0?s:s/3) -problem_diffusion x+y<0.7?1:3", NULL},
      {"-problem_exact tanh(1e7*x)+abs(x)^3 -geometry geometry/quadrants.txt", NULL},
      {"-problem_exact x*y*(x*y>0?1:4) -geometry geometry/quadrants.txt -problem_diffusion_1 4", NULL},
      {"kellogg", NULL},
      {"kellogg-sharp", NULL},
      {"slit", NULL},
      {"lshape -geometry geometry/lshape-one-patch.txt", NULL},
      {"thick-l", NULL},
      {"fichera", NULL}};

  AssertRuns("", COUNT(runs), runs);
}

/* The cone has a kink along its foot, and its square has none. */
TEST(the_foot_of_a_small_cone_is_found)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 20; trial++) {
    const PetscReal radius = pow(10, -1 - 4 * gsl_rng_uniform(random));
    PetscReal x[3];
    for (int d = 0; d < 3; d++) x[d] = 0.1 + 0.8 * gsl_rng_uniform(random);
    for (int power = 1; power <= 2; power++) {
      KwSolver solver = Prepare(
          PETSC_COMM_SELF, "-geometry %s -problem_exact x+max(0,%g-hypot(x-%g,y-%g,%s*(%s-%g)))^%d",
          trial % 2 ? "cube" : "square", radius, x[0], x[1], trial % 2 ? "1" : "0", trial % 2 ? "z" : "0", x[2], power);
      assert_ok(KwWarnOfKink(KwSolverProblem(solver), KwSolverWarnings(solver)));
      AssertWarning(solver, power == 1 ? "du/dn jumps by 1 at" : NULL);
      Drop(solver);
    }
  }
  gsl_rng_free(random);
}

static void AssertRunsOn(const char geometry[], PetscInt count, const Run runs[])
{
  char common[PETSC_MAX_PATH_LEN];

  (void)snprintf(common, sizeof common, "-problem_source 1 -geometry %s",
                 ScratchFile("geometry.txt", geometry, strlen(geometry)));
  AssertRuns(common, count, runs);
}

#define BILINEAR(x, y) "1 1\n2 2\n0 0 1 1\n0 0 1 1\n" x "\n" y "\n1 1 1 1\n"
#define HALVES BILINEAR("0 1 0 1", "0 0 1 1") BILINEAR("1 2 1 2", "0 0 1 1")

TEST(a_slit_is_reported_unless_something_names_it)
{
  static const Run silent = {"", NULL}, runs[] = {{"", "side 2 of patch 1 and side 1 of patch 2 coincide"},
                                                  {"-problem_dirichlet 1 -problem_neumann_sides 1", "coincide"},
                                                  {"-problem_dirichlet_2 0", NULL},
                                                  {"-problem_neumann_sides 5", NULL},
                                                  {"-problem_robin_sides 2,5", NULL}};

  AssertRunsOn("2 2 2 0 0\n" HALVES, COUNT(runs), runs);
  AssertRunsOn("2 2 2 0 0\n" HALVES "BOUNDARY 1\n2\n1 2\n2 1\n", 1, &silent);
  AssertRunsOn("2 2 2 0 0\n" BILINEAR("0 1 0 1", "0 0 1 1") BILINEAR("1 2 1 2", "1 1 2 2"), 1, &silent);
  AssertRunsOn("2 2 2 0 0\n" BILINEAR("0 1 0 1", "0 0 1 1") BILINEAR("1 2 1 2", "0 0 3 3"), 1, runs);
  AssertRunsOn("1 1 2 0 0\n1\n2\n0 0 1 1\n0 1\n1 1\n1\n2\n0 0 1 1\n1 2\n1 1\n", 1, runs);
  AssertRunsOn("2 2 1 0 0\n1 1\n5 2\n0 0 1 2 3 4 4\n0 0 1 1\n1 0 -1 0 1 2 0 -2 0 2\n0 1 0 -1 0 0 2 0 -2 0\n"
               "1 1 1 1 1 1 1 1 1 1\n",
               1, &(Run){"", "side 1 of patch 1 and side 2 of patch 1 coincide"});
}

TEST(a_forgotten_material_or_side_is_reported)
{
  static const Run runs[] = {
      {"", NULL},
      {"-problem_diffusion_wool 2", "no diffusion is given for subdomain 2 (steel),"},
      {"-problem_diffusion_wool 2 -problem_diffusion 1", NULL},
      {"-problem_diffusion_wool 2 -problem_diffusion_xx_steel 3", NULL},
      {"-problem_dirichlet_room y*(1-y)", "no value is given for side 2 (air), side 3, side 4 and 2 more,"},
      {"-problem_dirichlet_room y*(1-y) -problem_dirichlet 0", NULL},
      {"-problem_dirichlet_room 1 -problem_dirichlet_sides room", NULL},
      {"-problem_dirichlet_sides none -problem_robin_sides room,air -problem_robin_coefficient_room 8 -problem_robin 1",
       "no Robin coefficient is given for side 2 (air),"},
      {"-problem_dirichlet_sides none -problem_robin_sides room,air -problem_robin_coefficient 8 -problem_robin_room 1",
       "no Robin datum is given for side 2 (air),"}};
  static const Run unnamed = {"-problem_diffusion_1 2 -problem_dirichlet_1 1 -problem_neumann_sides 2,3", NULL};
  const char wall[] = "2 2 2 1 2\n" HALVES "INTERFACE 1\n1 2\n2 1\n1\nSUBDOMAIN 1 (wool)\n1\nSUBDOMAIN 2 (steel)\n2\n"
                      "BOUNDARY 1 (room)\n1\n1 1\nBOUNDARY 2 (air)\n1\n2 2\n";

  AssertRunsOn(wall, COUNT(runs), runs);
  AssertRunsOn("2 2 2 1 0\n" HALVES "INTERFACE 1\n1 2\n2 1\n1\n", 1, &unnamed);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(jumps_of_the_exact_solution_and_its_flux_are_measured),
                                     cmocka_unit_test(true_solutions_draw_no_warning),
                                     cmocka_unit_test(the_foot_of_a_small_cone_is_found),
                                     cmocka_unit_test(a_slit_is_reported_unless_something_names_it),
                                     cmocka_unit_test(a_forgotten_material_or_side_is_reported)};
  return RUN_TESTS(tests);
}
