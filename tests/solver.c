/* The loop on problems whose solutions are known. */
#include "support/solving.h"

#define OWN(name) "-geometry ../tests/data/geometry/" name
#define GRADED " -refine_where abs(x-0.1)<1e-3||x>0.99 -refine_times 3 -adapt_max_steps 0"

static KwStopReason ReasonOf(KwSolver solver)
{
  KwStopReason reason;

  assert_ok(KwSolverRun(solver, &reason));
  return reason;
}

TEST(polynomials_are_solved_to_rounding_on_graded_meshes)
{
  const char *const problems[] = {
      "-geometry interval -space_degree 8 -space_split 3 -problem_exact (x-0.3)^8+x -problem_neumann_sides 2",
      "-geometry_box -1,1,0,3 -space_degree 1 -problem_exact 1+x-2*y+x*y",
      "-space_degree 2,5 -space_regularity 0,3 -space_gap none -problem_exact x^2*y^5-y -problem_reaction 2",
      OWN("uneven-square.txt") " -space_gap 2 -problem_exact x^3*y^3+x -problem_robin_sides 1,4 "
                               "-problem_robin_coefficient 3",
      OWN("pinwheel.txt") " -space_degree 4 -problem_exact (x+2*y)^4 -problem_diffusion 2+x -problem_neumann_sides "
                          "1,2,3",
      OWN("pinwheel.txt") " -space_type truncated -estimator_type cell -problem_exact x^3*y^2 -problem_neumann_sides "
                          "1,2,3,4,5,6,7,8",
      OWN("turned-cubes.txt") " -space_degree 2 -space_cells 1 -problem_exact x^2*y*z^2+y^2 -problem_robin_sides 1,2,7",
      ("-geometry geometry/quadrants.txt -space_type hierarchical -problem_diffusion x>0?10:1 "
       "-problem_exact (x>0?x/10:x)*(1+y^2)")};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver solver = Solve("%s" GRADED " -ksp_rtol 1e-15", problems[i]);
    assert_true(Last(solver, "levels") == 4);
    assert_between(Last(solver, "error_h1") / sqrt(Last(solver, "energy")), 0, 2e-12);
    assert_between(Last(solver, "error_l2") / sqrt(Last(solver, "energy")), 0, 2e-12);
    assert_between(Last(solver, "estimator") / sqrt(Last(solver, "energy")), 0, 2e-11);
    Drop(solver);
  }
}

TEST(the_l_shape_has_optimal_rates_and_a_steady_effectivity)
{
  for (int p = 2; p <= 4; p++) {
    KwSolver solver = Solve("lshape -space_degree %d -adapt_max_dofs 3e4", p);
    assert_true(Rate(solver) >= 0.93 * p / 2);
    for (PetscInt step = 4; step < KwSolverHistory(solver)->count; step++)
      assert_between(At(solver, step, "effectivity") / Last(solver, "effectivity"), 0.6, 1.4);
    Drop(solver);
  }
  KwSolver uniform = Solve("lshape -mark_type uniform -adapt_max_dofs 1e4");
  assert_near(Rate(uniform), 1 / 3.0, 0.04);
  Drop(uniform);
}

TEST(examples_reach_their_rates)
{
  const struct {
    const char *options;
    double rate;
  } runs[] = {{"smooth-1d", 3},
              {"smooth-3d -space_degree 2", 2 / 3.0},
              {"slit -adapt_max_dofs 1e4", 1.5},
              {"ring -adapt_max_dofs 1e4", 1.5},
              {"kellogg -space_degree 2 -adapt_max_dofs 1e4", 1},
              {"fichera -adapt_max_dofs 1e4", 2 / 3.0},
              {"smooth " OWN("disc.txt") " -adapt_max_dofs 5000", 1.5},
              {"smooth " OWN("sector.txt") " -adapt_max_dofs 5000", 1.5},
              {"smooth " OWN("annulus.xml") " -adapt_max_dofs 5000", 1.5},
              {"lshape -geometry geometry/lshape-one-patch.txt -space_degree 1 -adapt_max_dofs 1e4", 0.5},
              {"smooth -problem_neumann_sides 1,2,3,4 -adapt_max_dofs 5000", 1.5}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s", runs[i].options);
    assert_true(Rate(solver) >= 0.9 * runs[i].rate);
    assert_between(Last(solver, "effectivity"), 1, 30);
    Drop(solver);
  }
}

TEST(the_membranes_energy_has_nine_digits)
{
  KwSolver solver = Solve("membrane -adapt_max_dofs 1e4");

  assert_near(Last(solver, "energy"), 0.214075802686, 1e-10);
  Drop(solver);
}

/* The origin is the patch's first corner in one run, and its last in the other; on a box and on a curved patch. */
TEST(forty_five_levels_down_every_corner_is_alike)
{
  const char *const domains[][2] = {{"-geometry_box 0,1,0,1", "-geometry_box -1,0,-1,0"},
                                    {OWN("kite.txt"), OWN("kite-reversed.txt")}};

  for (PetscInt i = 0; i < COUNT(domains); i++) {
    KwSolver runs[2];
    for (int last = 0; last < 2; last++)
      runs[last] = Solve("%s -problem_exact (x^2+y^2)^0.05 -space_degree 2 -adapt_max_level 45 -ksp_rtol 1e-13",
                         domains[i][last]);
    assert_true(Last(runs[0], "levels") == 46);
    AssertSameHistory(runs[0], runs[1], 1e-8);
    Drop(runs[0]);
    Drop(runs[1]);
  }
}

TEST(each_rule_stops_the_run)
{
  const struct {
    const char *options, *column;
    KwStopReason reason;
    double low, high;
  } runs[] = {
      {"-problem_source 1", "dofs", KW_STOP_DOFS, 1e4, 2e4},
      {"-problem_source 1 -adapt_tol 1e-4", "estimator", KW_STOP_TOLERANCE, 3e-5, 1e-4},
      {"-problem_source 1 -adapt_max_steps 3", "step", KW_STOP_STEPS, 3, 3},
      {"-problem_source 1 -adapt_max_level 3", "levels", KW_STOP_LEVEL, 4, 4},
      {"-problem_exact x*y", "step", KW_STOP_ROUNDING, 0, 0},
      {"-geometry interval -space_degree 6 -problem_exact sin(3*x)", "error_h1", KW_STOP_ROUNDING, 0, 1e-11},
      {"-problem_exact (x^2+y^2)^0.02 -space_degree 1 -adapt_tol 0.02", "levels", KW_STOP_DEPTH, 51, KW_AXIS_LEVELS},
      {"-problem_exact ((x-1)^2+y^2)^0.02 -space_degree 1 -adapt_tol 0.02", "levels", KW_STOP_DEPTH, 42, 50}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s", runs[i].options);
    assert_int_equal(ReasonOf(solver), runs[i].reason);
    assert_between(Last(solver, runs[i].column), runs[i].low, runs[i].high);
    assert_true(Last(solver, "marked") == 0);
    Drop(solver);
  }
}

TEST(a_narrow_source_does_not_pass_for_convergence)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "peak -adapt_tol 1e-2");

  assert_int_equal(ReasonOf(solver), KW_STOP_TOLERANCE);
  assert_near(Last(solver, "energy"), PETSC_PI, 1e-4); /* that of any Gaussian in the plane */
  Drop(solver);
}

TEST(a_floating_solution_has_mean_zero_and_needs_balanced_data)
{
  KwSolver solver = Solve("-problem_neumann_sides 1,2,3,4 -problem_source -2 -problem_neumann_2 2 -adapt_max_steps 1");
  PetscReal value;

  assert_ok(KwSolverEvaluate(solver, 1, (PetscReal[]){0.5, 0.3}, &value, NULL));
  assert_near(value, 0.25 - 1 / 3.0, 1e-12);
  Drop(solver);
  solver = Prepare(PETSC_COMM_SELF, "-problem_neumann_sides 1,2,3,4 -problem_source 2 -problem_neumann_2 2");
  assert_refused(KwSolverRun(solver, NULL), "must add up to 0, but they give 4");
  Drop(solver);
}

TEST(data_go_by_side_and_by_subdomain)
{
  /* u rises from 0 to 4 along x, with the slopes 1 and 3 that make the flux continuous. */
  KwSolver solver =
      Solve(OWN("pinwheel.txt") " -problem_diffusion 3 -problem_diffusion_1 1 -problem_diffusion_4 1 "
                                "-problem_dirichlet x<0?1+x:1+3*x -problem_neumann_sides 1 -problem_neumann_1 3");
  PetscReal value, gradient[2];

  assert_ok(KwSolverEvaluate(solver, 1, (PetscReal[]){0.5, -0.3}, &value, gradient));
  assert_near(value, 2.5, 1e-12);
  assert_near(gradient[0], 3, 1e-11);
  assert_near(Last(solver, "energy"), 2 * 3 + 2 * 9, 1e-11);
  Drop(solver);
}

static PetscErrorCode Sine(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *context)
{
  const PetscReal k = *(const PetscReal *)context;

  for (PetscInt i = 0; i < n; i++) {
    if (out[KW_OUT_VALUE]) out[KW_OUT_VALUE][i] = sin(k * in[0][i]);
    if (out[KW_OUT_GRADIENT]) out[KW_OUT_GRADIENT][i] = k * cos(k * in[0][i]);
    if (out[KW_OUT_LAPLACIAN] && k < 10) out[KW_OUT_LAPLACIAN][i] = -k * k * sin(k * in[0][i]);
  }
  return 0;
}

TEST(callbacks_and_a_loop_of_ones_own_give_the_same_run)
{
  KwSolver want = Solve("-geometry interval -problem_exact sin(7*x) -adapt_max_steps 6");
  KwSolver own = Prepare(PETSC_COMM_SELF, "-geometry interval");
  PetscReal k = 7, norm;

  assert_ok(KwProblemSetCallback(own->problem, KW_EXACT, KW_EVERYWHERE, Sine, &k));
  for (int step = 0; step <= 6; step++) {
    Vec indicators;
    IS marked;
    assert_ok(KwSolverSolve(own));
    assert_ok(KwSolverEstimate(own, &indicators));
    assert_ok(KwSolverComputeErrors(own, NULL, NULL));
    assert_ok(VecNorm(indicators, NORM_2, &norm));
    assert_near(norm / Last(own, "estimator"), 1, 1e-13);
    if (step == 6) break;
    assert_ok(KwSolverMark(own, &marked));
    assert_ok(KwSolverRefine(own, marked));
    assert_ok(ISDestroy(&marked));
  }
  AssertSameHistory(own, want, 1e-9);
  k = 11; /* at which the callback forgets a row */
  assert_refused(KwSolverSolve(own), "the exact solution: the Laplacian is NaN at x = ");
  Drop(own);
  Drop(want);
}

TEST(a_second_run_notices_a_changed_problem)
{
  KwSolver solver = Solve("-geometry interval -problem_source 2 -adapt_max_steps 0");
  const PetscReal middle = 0.5;
  PetscInt steps;
  PetscReal u;

  assert_ok(KwSolverGetStepCount(Finish(solver), &steps));
  assert_int_equal(steps, 1);
  assert_ok(KwProblemSetFormula(solver->problem, KW_SOURCE, KW_EVERYWHERE, "8"));
  assert_ok(KwSolverEvaluate(Finish(solver), 1, &middle, &u, NULL));
  assert_near(u, 1, 1e-12);
  assert_ok(KwProblemSetCondition(solver->problem, 2, KW_NEUMANN));
  assert_ok(KwSolverEvaluate(Finish(solver), 1, &middle, &u, NULL));
  assert_near(u, 3, 1e-12);
  Drop(solver);
}

TEST(choices_out_of_range_are_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "smooth");

  assert_refused(KwSolverSetType(solver, (KwSolveType)2), "no type of solve 2");
  assert_refused(KwSolverSetEstimator(solver, KW_BY_CELL, (KwEstimatorVariant)2), "variant 2");
  assert_refused(KwSolverSetMarking(solver, (KwMarkType)3, 0.5), "no marking 3");
  assert_refused(KwSolverSetMarking(solver, KW_MAXIMUM, 0), "outside (0, 1]");
  assert_refused(KwSolverSetErrorNorms(solver, (KwErrorNormSteps)3), "no choice 3");
  assert_refused(KwSolverSetQuadrature(solver, (PetscInt[]){4, 2}, NULL), "degree 3 needs");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(polynomials_are_solved_to_rounding_on_graded_meshes),
                                     cmocka_unit_test(the_l_shape_has_optimal_rates_and_a_steady_effectivity),
                                     cmocka_unit_test(examples_reach_their_rates),
                                     cmocka_unit_test(the_membranes_energy_has_nine_digits),
                                     cmocka_unit_test(forty_five_levels_down_every_corner_is_alike),
                                     cmocka_unit_test(each_rule_stops_the_run),
                                     cmocka_unit_test(a_narrow_source_does_not_pass_for_convergence),
                                     cmocka_unit_test(a_floating_solution_has_mean_zero_and_needs_balanced_data),
                                     cmocka_unit_test(data_go_by_side_and_by_subdomain),
                                     cmocka_unit_test(callbacks_and_a_loop_of_ones_own_give_the_same_run),
                                     cmocka_unit_test(a_second_run_notices_a_changed_problem),
                                     cmocka_unit_test(choices_out_of_range_are_refused)};
  return RUN_TESTS(tests);
}
