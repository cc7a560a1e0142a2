/* The estimator's terms, against integrals done by hand; and marking, against sorting. */
#include "estimators/marking.h"
#include "support/solving.h"
#include <gsl/gsl_rng.h>
#include <gsl/gsl_sort.h>

/* The square of the estimate for U = 0 or, if `as_exact`, for the spline u, on the first mesh. */
static PetscReal SquareOfEstimate(KwSolver solver, bool as_exact)
{
  KwIndicators indicators = {0};

  assert_ok(KwSolverSetType(solver, KW_QUASI_INTERPOLANT));
  assert_ok(KwSolverSolve(solver));
  assert_ok(KwSolverSetType(solver, KW_GALERKIN));
  if (!as_exact) memset(solver->pieces, 0, (size_t)solver->space->layout->piece_count * sizeof *solver->pieces);
  assert_ok(KwSolverEstimateWith(solver, solver->points, &indicators));
  const PetscReal square = PetscSqr(indicators.total);
  assert_ok(KwIndicatorsDestroy(&indicators));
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

TEST(dorfler_marks_the_fewest_and_their_near_equals)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 200; trial++) {
    const size_t n = 1 + gsl_rng_uniform_int(rng, 300);
    const double theta = trial % 10 ? gsl_rng_uniform_pos(rng) : 1;
    double squares[300], least, sum = 0, total = 0;
    for (size_t i = 0; i < n; i++)
      total += squares[i] = i % 7 == 6 ? squares[i - 1] : exp(-(trial % 20) * gsl_rng_uniform(rng));
    assert_ok(KwMarkDorfler(PETSC_COMM_SELF, (PetscInt)n, squares, theta, &least));
    gsl_sort(squares, 1, n);
    size_t last = n;
    while (last > 0 && (theta == 1 || !(sum > theta * total))) sum += squares[--last];
    for (size_t i = 0; i < n; i++) assert_int_equal(squares[i] >= least, squares[i] > 0.999 * squares[last]);
  }
  gsl_rng_free(rng);
}

TEST(nothing_is_marked_where_all_is_zero)
{
  const double zeros[3] = {0};
  double least;

  assert_ok(KwMarkDorfler(PETSC_COMM_SELF, 3, zeros, 0.5, &least));
  assert_true(least > 0);
  assert_ok(KwMarkMaximum(PETSC_COMM_SELF, 3, zeros, 0.5, &least));
  assert_true(least > 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_term_on_one_cell),
                                     cmocka_unit_test(jumps_count_on_interfaces_kinks_and_jumps_of_the_diffusion),
                                     cmocka_unit_test(a_jump_counts_once_for_functions),
                                     cmocka_unit_test(dorfler_marks_the_fewest_and_their_near_equals),
                                     cmocka_unit_test(nothing_is_marked_where_all_is_zero)};
  return RUN_TESTS(tests);
}
