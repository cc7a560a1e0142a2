/* The estimator's terms, against integrals done by hand; and marking, against sorting. */
#include "support/solving.h"
#include <gsl/gsl_rng.h>
#include <gsl/gsl_sort.h>

/* The square of the estimate for U = 0 or, if `as_exact`, for the spline u, on the first mesh. */
static PetscReal SquareOfEstimate(KwSolver solver, bool as_exact)
{
  assert_ok(KwSolverSetType(solver, KW_QUASI_INTERPOLANT));
  assert_ok(KwSolverSolve(solver));
  assert_ok(KwSolverSetType(solver, KW_GALERKIN));
  if (!as_exact) assert_ok(PetscArrayzero(solver->step.pieces, solver->space->layout->piece_count));
  assert_ok(KwSolverEstimate(solver, NULL));
  const PetscReal square = PetscSqr(Last(solver, "estimator"));
  Drop(solver);
  return square;
}

/* One cell of size 2 x 2. All supports are that cell and the functions sum to one, so each term is a power of
   h = sqrt(2) 2 / (p + 1) times a plain integral; for cells, h = sqrt(2) 2. */
TEST(each_term_on_one_cell)
{
  const struct {
    const char *options;
    double volume, face;
  } terms[] = {{"-problem_source 3*x -problem_diffusion 2", 9 * 16 / 3.0 / 2, 0},
               {"-problem_neumann_sides 2 -problem_neumann y -problem_diffusion 4", 0, 8 / 3.0 / 4},
               {"-problem_robin_sides 3 -problem_robin 5 -problem_diffusion 2", 0, 25},
               {"-problem_dirichlet_4 x^3+nx -problem_diffusion 2", 0, 2 * 9 * 32 / 5.0}};

  for (PetscInt trial = 0; trial < 2 * COUNT(terms); trial++) {
    const double h = sqrt(8) / (trial % 2 ? 1 : 4);
    KwSolver solver =
        Prepare(PETSC_COMM_SELF,
                "-geometry_box 0,2,0,2 -space_cells 1 -space_degree 2,3 -problem_exact 0 -estimator_type %s %s",
                trial % 2 ? "cell" : "function", terms[trial / 2].options);
    assert_near(SquareOfEstimate(solver, false), h * h * terms[trial / 2].volume + h * terms[trial / 2].face, 1e-11);
  }
}

/* U = |x| has the jump a_left + a_right along x = 0, of length 2; a face counts for both its cells. */
TEST(jumps_count_on_interfaces_kinks_and_jumps_of_the_diffusion)
{
  const struct {
    const char *options;
    double integral;
  } jumps[] = {
      {"-geometry ../tests/data/geometry/pinwheel.txt -space_cells 2 -problem_exact abs(x)", 2 * 4},
      {"-geometry_box -1,1,-1,1 -space_regularity 0 -problem_exact abs(x)", 2 * 4},
      {"-geometry_box -1,1,-1,1 -space_degree 1 -problem_exact abs(x) -problem_diffusion x<0?3:1", 2 * 16 / 3.0},
      {"-geometry_box -1,1,-1,1 -problem_exact x -problem_diffusion x<=0?3:1", 2 * 4 / 3.0}};

  for (PetscInt i = 0; i < COUNT(jumps); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s -problem_source 0 -estimator_type cell", jumps[i].options);
    assert_near(SquareOfEstimate(solver, true), 2 * sqrt(0.5) * jumps[i].integral, 1e-9);
  }
}

/* In one dimension the hat at the kink takes the whole jump, with h = |support| / 2. */
TEST(a_jump_counts_once_for_functions)
{
  KwSolver solver =
      Prepare(PETSC_COMM_SELF, "-geometry_box -1,1 -space_degree 1 -problem_exact abs(x) -problem_source 0");

  assert_near(SquareOfEstimate(solver, true), 0.5 * 4, 1e-12);
}

/* The polynomial data are integrated exactly by all these rules. */
TEST(rules_that_differ_by_direction_cross_turned_interfaces)
{
  const char *const domains[] = {"pinwheel.txt", "turned-cubes.txt -space_degree 2"};
  const PetscInt rules[][3] = {{4, 4, 4}, {4, 5, 6}, {4, 12, 5}, {9, 4, 4}};

  for (PetscInt i = 0; i < COUNT(domains); i++) {
    PetscReal want = 0;
    for (PetscInt r = 0; r < COUNT(rules); r++) {
      KwSolver solver = Prepare(PETSC_COMM_SELF,
                                "-geometry ../tests/data/geometry/%s -problem_source 1+x -space_cells 2 "
                                "-refine_where x>0.9 -estimator_type cell -adapt_max_steps 0",
                                domains[i]);
      assert_ok(KwSolverSetQuadrature(solver, rules[r], NULL));
      if (!r) want = Last(Finish(solver), "estimator");
      assert_near(Last(Finish(solver), "estimator") / want, 1, 1e-9);
      Drop(solver);
    }
  }
}

/* The error of U = 0 is u itself. */
TEST(the_energy_error_has_all_terms_and_the_effectivity_no_unit)
{
  KwSolver solver = Solve("-problem_exact x*y -problem_diffusion 3 -problem_reaction 9 -problem_robin_sides 2 "
                          "-problem_robin_coefficient 6 -problem_source 0 -problem_dirichlet 0 -problem_robin 0");

  assert_near(PetscSqr(Last(solver, "error_energy")), 3 * 2 / 3.0 + 9 / 9.0 + 6 / 3.0, 1e-12);
  Drop(solver);
  KwSolver plain = Solve("smooth -adapt_max_steps 2"),
           scaled = Solve("smooth -adapt_max_steps 2 -problem_diffusion 1e6");
  assert_near(Last(scaled, "effectivity") / Last(plain, "effectivity"), 1, 1e-4);
  Drop(plain);
  Drop(scaled);
}

static void Mark(const char name[], size_t n, const double squares[], double theta, PetscBool marked[])
{
  const KwMarker *marker;

  assert_ok(KwMarkerFind(name, &marker));
  assert_ok(marker->rule(PETSC_COMM_SELF, (PetscInt)n, squares, theta, marked, marker->context));
}

TEST(dorfler_marks_the_fewest_and_their_near_equals)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 200; trial++) {
    const size_t n = 1 + gsl_rng_uniform_int(rng, 300);
    const double theta = trial % 10 ? gsl_rng_uniform_pos(rng) : 1;
    double squares[300], sorted[300], sum = 0, total = 0;
    PetscBool marked[300];
    for (size_t i = 0; i < n; i++)
      total += squares[i] = i % 7 == 6 ? squares[i - 1] : exp(-(trial % 20) * gsl_rng_uniform(rng));
    Mark("dorfler", n, squares, theta, marked);
    memcpy(sorted, squares, n * sizeof *squares);
    gsl_sort(sorted, 1, n);
    size_t last = n;
    while (last > 0 && (theta == 1 || !(sum > theta * total))) sum += sorted[--last];
    for (size_t i = 0; i < n; i++) assert_int_equal(marked[i], squares[i] > 0.999 * sorted[last]);
  }
  gsl_rng_free(rng);
}

TEST(nothing_is_marked_where_all_is_zero)
{
  const double zeros[3] = {0};
  PetscBool marked[3];

  Mark("dorfler", 3, zeros, 0.5, marked);
  assert_false(marked[0] || marked[1] || marked[2]);
  Mark("maximum", 3, zeros, 0.5, marked);
  assert_false(marked[0] || marked[1] || marked[2]);
}

/* With U = 0, the error is u itself: r^0.2 at a corner, and x^0.8 along a side. The integral of the first over the
   angle is smooth, and is left to Simpson's rule. */
TEST(error_norms_resolve_singularities)
{
  double over_angle = 0;

  for (int i = 0; i <= 200; i++)
    over_angle += (i % 200 ? 2 + 2 * (i % 2) : 1) * pow(cos(PETSC_PI / 800 * i), -0.4) * PETSC_PI / 2400;
  const struct {
    const char *exact;
    double square;
  } runs[] = {{"hypot(x,y)^0.2", 2 * 0.04 / 0.4 * over_angle}, {"x^0.8", 0.64 / 0.6}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver =
        Prepare(PETSC_COMM_SELF, "-problem_exact %s -problem_source 0 -problem_dirichlet 0", runs[i].exact);
    PetscReal h1, l2;
    assert_ok(KwSolverSolve(solver));
    assert_ok(KwSolverComputeErrors(solver, &h1, &l2));
    assert_near(h1 / sqrt(runs[i].square), 1, 2e-3);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(error_norms_resolve_singularities),
                                     cmocka_unit_test(each_term_on_one_cell),
                                     cmocka_unit_test(jumps_count_on_interfaces_kinks_and_jumps_of_the_diffusion),
                                     cmocka_unit_test(a_jump_counts_once_for_functions),
                                     cmocka_unit_test(rules_that_differ_by_direction_cross_turned_interfaces),
                                     cmocka_unit_test(the_energy_error_has_all_terms_and_the_effectivity_no_unit),
                                     cmocka_unit_test(dorfler_marks_the_fewest_and_their_near_equals),
                                     cmocka_unit_test(nothing_is_marked_where_all_is_zero)};
  return RUN_TESTS(tests);
}
