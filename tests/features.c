/* Needles, discs and layers of random place and width, against closed forms. */
#include "support/solving.h"
#include <gsl/gsl_rng.h>

static const char *const domains[] = {NULL, "interval", "square", "cube"};
static gsl_rng *rng;

typedef struct {
  char text[600];
} Text;

__attribute__((format(printf, 1, 2))) static Text Print(const char format[], ...)
{
  Text result;
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(result.text, sizeof result.text, format, arguments); // NOLINT: the list is started
  va_end(arguments);
  return result;
}

static double Between(double low, double high)
{
  return low + (high - low) * gsl_rng_uniform(rng);
}

static double Decades(double low, double high)
{
  return exp(Between(log(low), log(high)));
}

/* A point and a plane through it, with formulas for the distance from each; the second has a sign. */
typedef struct {
  int dim, dofs;
  double centre[3], normal[3], width;
  Text square, r, s;
} Place;

/* The first of each kind is the narrowest. */
static Place Draw(int dim, int trial, bool oblique)
{
  Place place = {
      .dim = dim, .dofs = (const int[]){0, 800, 2500, 4000}[dim], .width = trial ? Decades(1e-6, 3e-3) : 1e-6};
  Text squares = {""};
  double norm = 0;

  for (int d = 0; d < dim; d++) norm = hypot(norm, place.normal[d] = d == 0 ? 1 : oblique ? Between(-0.6, 0.6) : 0);
  for (int d = 0; d < dim; d++) {
    place.centre[d] = Between(0.3, 0.7);
    place.normal[d] /= norm;
    squares = Print("%s+(%c-%.17g)^2", squares.text, "xyz"[d], place.centre[d]);
    if (place.normal[d] != 0)
      place.s = Print("%s%+.17g*(%c-%.17g)", place.s.text, place.normal[d], "xyz"[d], place.centre[d]);
  }
  place.square = Print("(%s)", squares.text);
  place.r = Print("sqrt(%s)", squares.text);
  place.s = Print("(%s)", place.s.text);
  return place;
}

static KwSolver Run(const Place *place, Text options)
{
  return Solve("-geometry %s -space_degree 2 -error_bound none -adapt_max_dofs %d %s", domains[place->dim], place->dofs,
               options.text);
}

/* The solution at a distance from the centre, along the normal. */
static double Along(KwSolver solver, const Place *place, double distance)
{
  PetscReal x[3], u;

  for (int d = 0; d < 3; d++) x[d] = place->centre[d] + distance * place->normal[d];
  assert_ok(KwSolverEvaluate(solver, 1, x, &u, NULL));
  return u;
}

static void Conclude(KwSolver solver, double got, double want, double tolerance)
{
  assert_near(got, want, tolerance);
  AssertWarning(solver, NULL);
  Drop(solver);
}

/* Outside a radial source of unit mass, u is the fundamental solution. */
static void CheckPointSource(const Place *place, Text source)
{
  const int dim = place->dim;
  const double r = 0.2, want = dim == 1 ? -r / 2 : dim == 2 ? -log(r) / (2 * M_PI) : 1 / (4 * M_PI * r);
  const Text green = dim == 1   ? Print("-%s/2", place->r.text)
                     : dim == 2 ? Print("-log(%s)/(2*pi)", place->r.text)
                                : Print("1/(4*pi*%s)", place->r.text);
  KwSolver solver = Run(place, Print("-problem_source %s -problem_dirichlet (%s)", source.text, green.text));

  Conclude(solver, Along(solver, place, r), want, (const double[]){0, 1e-7, 2e-4, 1e-2}[dim]);
}

TEST(needles_in_the_source)
{
  for (int n = 0; n < 7; n++) {
    const Place place = Draw(1 + n % 3, n / 3, true);
    const double variance = place.width * place.width;

    CheckPointSource(&place, Print("exp(-%s/%.17g)/%.17g", place.square.text, 2 * variance,
                                   pow(2 * M_PI * variance, place.dim / 2.0)));
  }
}

TEST(discs_in_the_source)
{
  for (int n = 0; n < 7; n++) {
    const Place place = Draw(1 + n % 3, n / 3, true);
    const double volume = (const double[]){0, 2, M_PI, 4 * M_PI / 3}[place.dim] * pow(place.width, place.dim);

    CheckPointSource(&place, Print("%s<%.17g?%.17g:0", place.r.text, place.width, 1 / volume));
  }
}

/* Sharp ones, written in two ways, and smooth ones. Outside them u = -|s|/2. */
TEST(oblique_layers_in_the_source)
{
  for (int n = 0; n < 9; n++) {
    Place place = Draw(1 + n % 3, n % 2, true);
    place.dofs = PetscMin(place.dofs, 1500);
    const char *s = place.s.text;
    const double w = place.width;
    const Text source = n < 3   ? Print("abs(%s)<%.17g?%.17g:0", s, w, 0.5 / w)
                        : n < 6 ? Print("%s^2<%.17g?%.17g:0", s, w * w, 0.5 / w)
                                : Print("exp(-(%s/%.17g)^2)/%.17g", s, w, w * sqrt(M_PI));
    KwSolver solver = Run(&place, Print("-problem_source %s -problem_dirichlet 1-abs(%s)/2", source.text, s));

    Conclude(solver, Along(solver, &place, 0.2), 0.9, (const double[]){0, 1e-7, 2e-5, 1e-3}[place.dim]);
  }
}

/* Resistances in series. Without knots at the jumps, refinement alone must find the layer. */
TEST(layers_in_the_diffusion)
{
  for (int n = 0; n < 12; n++) {
    const Place place = Draw(n < 6 ? 1 : 1 + n % 3, n % 6 / 3, false);
    const double w = place.width, a = n % 4 == 0 ? 1e-14 : n % 4 == 1 ? 1e14 : w * Decades(1e-2, 1e2);
    const double flux = 1 / (1 - 2 * w + 2 * w / a), want = flux * (place.centre[0] - 0.2);
    KwSolver solver =
        Run(&place,
            Print("-problem_diffusion abs(%s)<%.17g?%.17g:1 -problem_dirichlet x %s %s", place.s.text, w, a,
                  n < 6 ? "-space_jumps ignore" : "",
                  (const char *[]){0, "", "-problem_neumann_sides 3,4", "-problem_neumann_sides 3,4,5,6"}[place.dim]));

    Conclude(solver, Along(solver, &place, -0.2), want, 1e-6 * want + 1e-12);
  }
}

/* With 1/a = 1 + a Gaussian of mass R, the rod's resistance is 1 + R. A loose tolerance must not end the run early. */
TEST(smooth_barriers)
{
  for (int n = 0; n < 4; n++) {
    const Place place = Draw(1, n, false);
    const double resistance = Decades(0.1, 100), want = (place.centre[0] - 0.2) / (1 + resistance);
    KwSolver solver =
        Run(&place, Print("-problem_diffusion 1/(1+%.17g*exp(-(%s/%.17g)^2)) -problem_dirichlet x -adapt_tol 1e-2",
                          resistance / (place.width * sqrt(M_PI)), place.s.text, place.width));

    Conclude(solver, Along(solver, &place, -0.2), want, 1e-2 * want);
  }
}

/* A heater in a jacket of ten times its radius. The heat that leaves is the same through every circle. */
TEST(discs_in_the_diffusion)
{
  for (int n = 0; n < 3; n++) {
    Place place = Draw(2, n, false);
    place.dofs = 8000;
    const double w = place.width, a = n == 0 ? 1e-14 : n == 1 ? 1e14 : Decades(1e-3, 0.1);
    const double want = (log(10 / 1.5) / a - log(10 * w)) / (2 * M_PI);
    const char *r = place.r.text;
    KwSolver solver = Run(&place, Print("-problem_diffusion %s<%.17g?%.17g:1 -problem_source %s<%.17g?%.17g:0 "
                                        "-problem_dirichlet (-log(%s)/(2*pi))",
                                        r, 10 * w, a, r, w, 1 / (M_PI * w * w), r));

    Conclude(solver, Along(solver, &place, 1.5 * w), want, 0.05 * want);
  }
}

/* With u = 1 at both ends of a rod, u is linear outside the layer, and a sum of exponentials within. */
TEST(layers_in_the_reaction)
{
  for (int n = 0; n < 4; n++) {
    const Place place = Draw(1, n, false);
    const double w = place.width, k = n == 1 ? 1e7 : sqrt(Decades(0.1, 100) / w);
    const double left = place.centre[0] - w, right = 1 - place.centre[0] - w;
    const double own = k / tanh(2 * k * w), other = k / sinh(2 * k * w);
    const double edge =
        ((own + 1 / right) / left + other / right) / ((own + 1 / left) * (own + 1 / right) - other * other);
    KwSolver solver =
        Run(&place, Print("-problem_reaction abs(%s)<%.17g?%.17g:0 -problem_dirichlet 1 -space_jumps ignore",
                          place.s.text, w, k * k));

    Conclude(solver, Along(solver, &place, -0.2), 1 + (edge - 1) * (place.centre[0] - 0.2) / left, 1e-7);
  }
}

/* On the side x = 0, a spot of unit flux gives twice the fundamental solution, and a narrow hot spot its derivative. */
TEST(spots_in_the_boundary_data)
{
  for (int n = 0; n < 6; n++) {
    Place place = Draw(2 + n % 2, n / 2, false);
    const double w = place.width;
    const bool flat = place.dim == 2;
    const Text r =
        Print("hypot(x,hypot(y-%.17g,%s))", place.centre[1], flat ? "0" : Print("z-%.17g", place.centre[2]).text);
    const Text spot = n < 2 ? Print("(%s<%.17g?%.17g:0)", r.text, w, flat ? 0.5 / w : 1 / (M_PI * w * w))
                            : Print("exp(-(%s/%.17g)^2)/%.17g", r.text, w, flat ? w * sqrt(M_PI) : M_PI * w * w);
    const Text far = n < 4 ? (flat ? Print("(-log(%s)/pi)", r.text) : Print("1/(2*pi*%s)", r.text))
                           : (flat ? Print("x/(pi*%s^2)", r.text) : Print("x/(2*pi*%s^3)", r.text));
    const double want = n < 4  ? (flat ? -log(0.3) / M_PI : 1 / (0.6 * M_PI))
                        : flat ? 1 / (0.3 * M_PI)
                               : 1 / (0.18 * M_PI);
    KwSolver solver = Run(
        &place, n < 4 ? Print("-problem_neumann_sides 1 -problem_neumann %s -problem_dirichlet %s", spot.text, far.text)
                      : Print("-problem_dirichlet x>0?%s:%s -space_cells 10", far.text, spot.text));

    place.centre[0] = 0;
    Conclude(solver, Along(solver, &place, 0.3), want, (flat ? 1e-3 : 3e-2) * want);
  }
}

TEST(a_needle_in_the_exact_solution)
{
  for (int n = 0; n < 2; n++) {
    const Place place = Draw(1 + n, n, false);
    KwSolver solver = Run(&place, Print("-problem_exact sin(x)+exp(-%s/%.17g^2)", place.square.text, place.width));

    Conclude(solver, Along(solver, &place, 0), sin(place.centre[0]) + 1, 1e-2);
  }
}

/* Each source has unit mass, and `green` is u outside it. */
TEST(sources_on_curved_patches_on_an_axis_under_a_tensor_and_at_a_vertex)
{
  const struct {
    const char *options, *source, *green;
    PetscReal x[2], want;
  } cases[] = {{"-geometry " EXAMPLE("geometry/ring.txt"),
                "(hypot(x-1.1,y-0.9)<1e-5)/(pi*1e-10)",
                "-log(hypot(x-1.1,y-0.9))/(2*pi)",
                {1.3, 0.9},
                -log(0.2) / (2 * M_PI)},
               {"-problem_coordinates cylindrical",
                "exp(-1e10*(x^2+(y-0.43)^2))*1e15/pi^1.5",
                "1/(4*pi*hypot(x,y-0.43))",
                {0.2, 0.43},
                1 / (0.8 * M_PI)},
               {"-problem_diffusion_xx 4",
                "(hypot(x-0.41,y-0.43)<1e-5)/(pi*1e-10)",
                "-log(hypot((x-0.41)/2,y-0.43))/(4*pi)",
                {0.61, 0.43},
                -log(0.1) / (4 * M_PI)},
               {"",
                "exp(-1e5*sqrt((x-0.5)^2+(y-0.5)^2))*1e10/(2*pi)",
                "-log(hypot(x-0.5,y-0.5))/(2*pi)",
                {0.7, 0.5},
                -log(0.2) / (2 * M_PI)}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Solve("%s -problem_source %s -problem_dirichlet (%s) -error_bound none -adapt_max_dofs 2500",
                            cases[i].options, cases[i].source, cases[i].green);
    PetscReal u;

    assert_ok(KwSolverEvaluate(solver, 1, cases[i].x, &u, NULL));
    Conclude(solver, u, cases[i].want, 1e-3);
  }
}

TEST(a_layer_in_a_tensor_is_named)
{
  KwSolver solver = Solve("-problem_diffusion_xx abs(x-0.34)<0.005?0.01:1 -problem_neumann_sides 3,4 "
                          "-problem_dirichlet x -space_jumps ignore -error_bound none -adapt_max_steps 1");

  AssertWarning(solver, "too thin for the mesh");
  Drop(solver);
}

TEST(a_barrier_that_the_mesh_cannot_follow_is_named)
{
  const Place place = Draw(2, 0, true);
  KwSolver solver = Run(&place, Print("-problem_diffusion abs(%s)<1e-6?1e-6:1 -problem_dirichlet x", place.s.text));

  AssertWarning(solver, "too thin for the mesh");
  Drop(solver);
}

static PetscErrorCode Needle(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *unused)
{
  (void)unused;
  for (PetscInt i = 0; i < n; i++)
    out[KW_OUT_VALUE][i] = exp(-1e6 * PetscSqr(in[KW_IN_POINT][i] - 0.375)) * 1e3 / sqrt(M_PI);
  return 0;
}

TEST(the_finer_rule_finds_a_needle_in_a_callback)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-geometry interval -problem_source 1 -adapt_tol 1e-6");
  PetscReal u;

  assert_ok(KwProblemSetCallback(solver->problem, KW_SOURCE, KW_EVERYWHERE, Needle, NULL));
  assert_ok(KwSolverEvaluate(Finish(solver), 1, (const PetscReal[]){0.75}, &u, NULL));
  assert_near(u, 0.375 * 0.25, 1e-6);
  AssertWarning(solver, "miss a narrow feature");
  Drop(solver);
}

/* All of the needle's flux crosses to the fixed side, so the mean of u over any line y = const is y. */
TEST(the_finer_rule_finds_a_needle_on_a_side)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_neumann_sides 1,2,4 -problem_source 0 -adapt_tol 1e-3 "
                                             "-error_bound none");
  PetscReal points[20][2], u[20], mean = 0;

  assert_ok(KwProblemSetCallback(solver->problem, KW_NEUMANN, 4, Needle, NULL));
  for (int i = 0; i < 20; i++) points[i][0] = (i + 0.5) / 20, points[i][1] = 0.5;
  assert_ok(KwSolverEvaluate(Finish(solver), 20, points[0], u, NULL));
  for (int i = 0; i < 20; i++) mean += u[i] / 20;
  assert_near(mean, 0.5, 1e-5);
  AssertWarning(solver, "miss a narrow feature");
  Drop(solver);
}

TEST(a_hidden_coefficient_of_the_wrong_sign_is_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_source 1 -problem_diffusion hypot(x-0.31,y-0.42)<1e-5?-1:1");

  assert_refused(KwSolverSolve(solver), "must be positive");
  Drop(solver);
}

TEST(dirichlet_data_that_vanish_but_for_rounding_have_no_features)
{
  KwSolver want = Solve("lshape -adapt_max_steps 8 -error_bound none");
  KwSolver solver = Solve("lshape -adapt_max_steps 8 -error_bound none -problem_dirichlet "
                          "hypot(x,y)^(2/3)*sin(2*(atan2(-x-y,y-x)+3*pi/4)/3)");

  AssertSameHistory(solver, want, 1e-6);
  Drop(solver);
  Drop(want);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(needles_in_the_source),
      cmocka_unit_test(discs_in_the_source),
      cmocka_unit_test(oblique_layers_in_the_source),
      cmocka_unit_test(layers_in_the_diffusion),
      cmocka_unit_test(smooth_barriers),
      cmocka_unit_test(discs_in_the_diffusion),
      cmocka_unit_test(layers_in_the_reaction),
      cmocka_unit_test(spots_in_the_boundary_data),
      cmocka_unit_test(a_needle_in_the_exact_solution),
      cmocka_unit_test(sources_on_curved_patches_on_an_axis_under_a_tensor_and_at_a_vertex),
      cmocka_unit_test(dirichlet_data_that_vanish_but_for_rounding_have_no_features),
      cmocka_unit_test(a_layer_in_a_tensor_is_named),
      cmocka_unit_test(a_barrier_that_the_mesh_cannot_follow_is_named),
      cmocka_unit_test(the_finer_rule_finds_a_needle_in_a_callback),
      cmocka_unit_test(the_finer_rule_finds_a_needle_on_a_side),
      cmocka_unit_test(a_hidden_coefficient_of_the_wrong_sign_is_refused)};

  rng = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_rng_set(rng, 12);
  const int failures = RUN_TESTS(tests);
  gsl_rng_free(rng);
  return failures;
}
