/* The adaptive loop with T-splines and LR B-splines. */
#include "support/bisected.h"
#include "support/solving.h"

#define CORNER "theta = atan2(-x - y, y - x) + 3*pi/4; hypot(x, y)^(2/3) * sin(2*theta/3)"
#define FRONT "atan(20*(hypot(x + 0.05, y + 0.05) - 0.7))"

static const char *const types[] = {"tspline", "lr"};

TEST(polynomials_are_solved_to_rounding)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 8; trial++) {
    const bool linear = trial >= 6;
    const Recipe recipe = {
        types[trial % 2], {linear ? 1 : 3, 3}, {3, 2}, DATA("geometry/uneven-square.txt"), trial / 2 == 2};
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipe);
    RefineAtRandom(space, rng, 12);
    KwSolver solver = MakeBisectedSolver(space, linear ? "(1 + x)*(y^3 - y + 1)" : "(x^3 + x - 1)*(y^3 - y^2 + 2)");
    assert_ok(KwSolverSetEstimator(solver, trial / 2 % 2 ? KW_BY_FUNCTION : KW_BY_CELL, KW_STANDARD));
    assert_ok(KwSolverSetLimit(solver, KW_STOP_STEPS, 0));
    assert_ok(KwSolverRun(solver, NULL));
    assert_between(Last(solver, "error_h1"), 0, 1e-9);
    assert_between(Last(solver, "estimator"), 0, 1e-8);
    assert_ok(KwSolverDestroy(&solver));
  }
  gsl_rng_free(rng);
}

TEST(rates_are_optimal_in_few_iterations)
{
  const struct {
    const char *geometry, *exact;
  } problems[] = {{EXAMPLE("geometry/lshape-one-patch.txt"), CORNER},
                  {NULL, FRONT},
                  {EXAMPLE("geometry/ring.txt"), "exp(-50*((x - 1)^2 + (y - 1)^2))"}};

  for (PetscInt trial = 0; trial < 4 * COUNT(problems); trial++) {
    const Recipe recipe = {types[trial % 2], {3, 3}, {4, 4}, problems[trial / 4].geometry, 0};
    KwSolver solver = MakeBisectedSolver(MakeBisected(PETSC_COMM_SELF, recipe), problems[trial / 4].exact);
    PetscReal rate;
    assert_ok(KwSolverSetEstimator(solver, trial / 2 % 2 ? KW_BY_FUNCTION : KW_BY_CELL, KW_STANDARD));
    assert_ok(KwSolverSetLimit(solver, KW_STOP_DOFS, 6000));
    assert_ok(KwSolverRun(solver, NULL));
    assert_ok(KwSolverGetRate(solver, "error_h1", &rate));
    assert_true(rate >= 0.9 * 1.5);
    assert_between(Last(solver, "effectivity"), 1, 20);
    assert_between(Last(solver, "iterations"), 0, 4);
    assert_ok(KwSolverDestroy(&solver));
  }
}

/* The origin is the patch's first corner in one run, and its last in the other. */
TEST(forty_halvings_resolve_a_singular_point)
{
  for (PetscInt t = 0; t < COUNT(types); t++) {
    PetscReal errors[2];
    for (PetscInt mirror = 0; mirror < 2; mirror++) {
      const PetscReal lo = -(PetscReal)mirror;
      KwGeometry box;
      KwSpace space;
      assert_ok(KwGeometryCreateBox(PETSC_COMM_SELF, 2, (PetscReal[]){lo, lo + 1, lo, lo + 1}, &box));
      assert_ok(KwSpaceCreate(box, &space));
      assert_ok(KwGeometryDestroy(&box));
      assert_ok(KwSpaceSetType(space, types[t]));
      for (PetscInt level = 0; level < 80; level++)
        assert_ok(KwSpaceRefineCells(space, 1, (KwId[]){ElementAt(space, -lo, -lo)}));
      KwSolver solver = MakeBisectedSolver(space, "hypot(x, y)^0.2 * cos(0.2*atan2(abs(y), abs(x)))");
      assert_ok(KwSolverSolve(solver));
      assert_ok(KwSolverComputeErrors(solver, &errors[mirror], NULL));
      assert_near(Last(solver, "levels"), 81, 0);
      assert_ok(KwSolverDestroy(&solver));
    }
    assert_between(errors[0], 0, 2e-3);
    assert_near(errors[1], errors[0], 1e-6 * errors[0]);
  }
}

/* A level 0 too large to factor is coarsened further. */
TEST(multigrid_goes_below_level_zero)
{
  KwSolver solver =
      MakeBisectedSolver(MakeBisected(PETSC_COMM_SELF, (Recipe){"lr", {2, 2}, {111, 110}, NULL, 0}), FRONT);

  assert_ok(KwSolverSetLimit(solver, KW_STOP_STEPS, 2));
  assert_ok(KwSolverRun(solver, NULL));
  assert_between(Last(solver, "effectivity"), 1, 20);
  assert_between(Last(solver, "iterations"), 1, 4);
  assert_ok(KwSolverDestroy(&solver));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(polynomials_are_solved_to_rounding), cmocka_unit_test(rates_are_optimal_in_few_iterations),
      cmocka_unit_test(forty_halvings_resolve_a_singular_point), cmocka_unit_test(multigrid_goes_below_level_zero)};
  return RUN_TESTS(tests);
}
