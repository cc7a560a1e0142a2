/* Quantities and their intervals, against integrals of exact solutions that GSL's rules give. */
#include "io/quantities.h"
#include "support/solving.h"
#include <gsl/gsl_integration.h>
#include <gsl/gsl_rng.h>

static KwResult Get(KwSolver solver, const char name[])
{
  KwResult result = {0};
  PetscBool guaranteed;
  const char *remark;

  assert_ok(KwSolverGetQuantity(solver, name, &result.value, &result.lower, &result.upper, &guaranteed));
  assert_ok(KwSolverGetQuantityDetails(solver, name, result.place, &remark));
  result.guaranteed = guaranteed;
  (void)snprintf(result.remark, sizeof result.remark, "%s", remark);
  return result;
}

static void AssertHolds(KwSolver solver, const char name[], double right, double width, bool guaranteed)
{
  const KwResult result = Get(solver, name);

  assert_between(right, result.lower - 1e-12 * fabs(right), result.upper + 1e-12 * fabs(right));
  assert_between(result.upper - result.lower, 0, width * fabs(right));
  assert_int_equal(result.guaranteed, guaranteed);
}

/* u = sin(k . x + phase) + shift and a = scale (1 + slope x) on a box that starts at 0, and the weight cos(3 x). */
typedef struct {
  int dim;
  double length[3], k[3], phase, shift, scale, slope, reaction;
} Wave;

typedef enum { OF_ONE, OF_U, OF_WEIGHTED, OF_ENERGY, OF_FLUX } Density;

static double Evaluate(const Wave *wave, Density density, int side, const double x[3])
{
  const double *k = wave->k, angle = k[0] * x[0] + k[1] * x[1] + k[2] * x[2] + wave->phase;
  const double u = sin(angle) + wave->shift, a = wave->scale * (1 + wave->slope * x[0]);

  if (density == OF_FLUX) return (side % 2 ? -a : a) * k[(side - 1) / 2] * cos(angle);
  if (density == OF_ENERGY)
    return a * (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]) * PetscSqr(cos(angle)) + wave->reaction * u * u;
  return density == OF_ONE ? 1 : density == OF_U ? u : cos(3 * x[0]) * u;
}

/* Over a side, or for 0 over the box. */
static double Integrate(const Wave *wave, Density density, int side)
{
  enum { N = 24 };
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(N);
  const int across = side ? (side - 1) / 2 : -1, count = PetscPowInt(N, wave->dim - (side > 0));
  long double sum = 0;

  for (int n = 0; n < count; n++) {
    double x[3] = {0}, measure = 1, weight;
    for (int d = 0, rest = n; d < wave->dim; d++) {
      if (d == across) {
        x[d] = side % 2 ? 0 : wave->length[d];
        continue;
      }
      (void)gsl_integration_glfixed_point(0, wave->length[d], rest % N, &x[d], &weight, rule);
      measure *= weight, rest /= N;
    }
    sum += measure * Evaluate(wave, density, side, x);
  }
  gsl_integration_glfixed_table_free(rule);
  return (double)sum;
}

#define PICK(...)                                                                                                      \
  ((const char *const[]){__VA_ARGS__})[gsl_rng_uniform_int(random, COUNT(((const char *const[]){__VA_ARGS__})))]

static KwSolver SolveWave(gsl_rng *random, Wave *wave, bool loosely)
{
  const char *type = wave->dim == 2 ? PICK("absorbing", "hierarchical", "truncated", "tspline", "lr")
                                    : PICK("absorbing", "hierarchical", "truncated");
  const char *degree = !strcmp(type, "tspline") ? PICK("1", "3")
                       : wave->dim == 3         ? PICK("1", "2")
                                                : PICK("1", "2", "3", "4");
  const char *cells = PICK("1", "1", "2", "3"), *steps = wave->dim == 3 ? PICK("0", "1") : PICK("0", "0", "2", "5");
  char box[128] = "", u[256] = "";

  for (int d = 0; d < wave->dim; d++) {
    wave->length[d] = 0.5 + gsl_rng_uniform(random), wave->k[d] = 8 * gsl_rng_uniform(random) - 4;
    (void)snprintf(box + strlen(box), sizeof box - strlen(box), "%s0,%.17g", d ? "," : "", wave->length[d]);
    (void)snprintf(u + strlen(u), sizeof u - strlen(u), "+(%.17g)*%c", wave->k[d], "xyz"[d]);
  }
  wave->phase = 6 * gsl_rng_uniform(random);
  wave->scale = pow(10, 6 * gsl_rng_uniform(random) - 3);
  wave->slope = (double)gsl_rng_uniform_int(random, 3);
  wave->reaction = wave->scale * strtod(PICK("0", "0", "1", "300"), NULL);
  KwSolver solver =
      Prepare(PETSC_COMM_SELF,
              "-geometry_box %s -problem_exact sin(%.17g%s) -problem_diffusion %.17g*(1+%g*x) -problem_reaction %.17g "
              "-space_type %s -space_degree %s -space_cells %s -adapt_max_steps %s -error_bound none "
              "-quantity_weight cos(3*x) %s",
              box, wave->phase, u, wave->scale, wave->slope, wave->reaction, type, degree, cells, steps,
              loosely ? "-ksp_rtol 0.2 -pc_type jacobi" : "");
  for (int side = 1; side <= 2 * wave->dim; side++)
    assert_ok(KwProblemSetCondition(solver->problem, side,
                                    ((KwTerm[]){KW_DIRICHLET, KW_DIRICHLET, KW_NEUMANN, KW_NEUMANN, KW_NEUMANN,
                                                KW_ROBIN})[gsl_rng_uniform_int(random, 6)]));
  if (KwProblemIsFloating(solver->problem)) wave->shift = -Integrate(wave, OF_U, 0) / Integrate(wave, OF_ONE, 0);
  return Finish(solver);
}

TEST(guaranteed_intervals_hold_on_any_mesh_and_estimates_on_solved_ones)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  int guaranteed = 0, total = 0;

  for (int seed = 1; seed <= 30; seed++) {
    gsl_rng_set(random, seed);
    Wave wave = {.dim = seed % 6 == 0 ? 3 : seed % 6 == 1 ? 1 : 2};
    const bool loosely = seed % 5 == 0;
    KwSolver solver = SolveWave(random, &wave, loosely);
    const int side = 1 + (int)gsl_rng_uniform_int(random, 2 * (size_t)wave.dim);
    const double point[3] = {wave.length[0] * gsl_rng_uniform(random), wave.length[1] / 2, wave.length[2] * 0.9};
    const double rights[] = {Integrate(&wave, OF_ENERGY, 0),
                             Integrate(&wave, OF_FLUX, side),
                             Integrate(&wave, OF_U, 0) / (seed % 2 ? 1 : Integrate(&wave, OF_ONE, 0)),
                             Integrate(&wave, OF_U, side) / Integrate(&wave, OF_ONE, side),
                             Integrate(&wave, OF_WEIGHTED, 0),
                             Evaluate(&wave, OF_U, 0, point)};
    char names[128];
    (void)snprintf(names, sizeof names, "energy,flux_%d,%s,side_mean_%d,weighted,probe_1", side,
                   seed % 2 ? "integral" : "mean", side);
    assert_ok(KwSolverSetProbes(solver, 1, point));
    assert_ok(KwSolverSetQuantities(solver, names));
    for (PetscInt i = 0; i < COUNT(rights); i++, total++) {
      const char *name;
      assert_ok(KwSolverGetQuantityName(solver, i, &name));
      const KwResult result = Get(solver, name);
      const double slack = 1e-14 * (1 + fabs(rights[i]));
      guaranteed += result.guaranteed;
      assert_true(result.lower <= result.value && result.value <= result.upper);
      if ((result.guaranteed || !loosely) && !(result.lower - slack <= rights[i] && rights[i] <= result.upper + slack))
        fail_msg("seed %d: %s is %.16g, not in [%.16g, %.16g] %s", seed, name, rights[i], result.lower, result.upper,
                 result.remark);
    }
    Drop(solver);
  }
  assert_true(guaranteed > 0.7 * total);
  gsl_rng_free(random);
}

TEST(fluxes_source_and_reaction_add_up_on_a_coarse_mesh)
{
  const char *const sides[] = {"", "-problem_neumann_sides 3,4 -problem_neumann x",
                               "-problem_robin_sides 2 -problem_robin y -space_type lr"};

  for (PetscInt i = 0; i < COUNT(sides); i++) {
    KwSolver solver =
        Solve("-geometry geometry/ring.txt -problem_source 3*x -problem_reaction 2 -problem_diffusion 1+y "
              "-problem_dirichlet sin(3*x+y) -space_degree 2 -space_cells 2 -adapt_max_steps 0 "
              "-quantity flux_1,flux_2,flux_3,flux_4,integral %s",
              sides[i]);
    double sum = 7 - 2 * Get(solver, "integral").value; /* the source's integral is 2^3 - 1 */
    for (char name[] = "flux_1"; name[5] <= '4'; name[5]++) sum += Get(solver, name).value;
    assert_near(sum, 0, 1e-10);
    assert_true(Get(solver, "flux_1").upper - Get(solver, "flux_1").lower > 1e-3);
    Drop(solver);
  }
}

TEST(the_fluxes_of_a_cube_add_up_at_its_edges_and_vertices)
{
  KwSolver solver =
      Solve("-geometry cube -problem_source 2*x -problem_dirichlet exp(x*y-z) -space_degree 2 -space_cells 2 "
            "-adapt_max_steps 1 -error_bound none -quantity flux_1,flux_2,flux_3,flux_4,flux_5,flux_6");
  double sum = 1;

  for (char name[] = "flux_1"; name[5] <= '6'; name[5]++) sum += Get(solver, name).value;
  assert_near(sum, 0, 1e-10);
  Drop(solver);
}

TEST(a_flux_converges_at_twice_the_rate_of_the_energy_error)
{
  double flux[2], energy[2];

  for (int fine = 0; fine < 2; fine++) {
    KwSolver solver = Solve("-problem_exact sin(3*x)*exp(y) -problem_diffusion exp(x*y) -problem_neumann_sides 3,4 "
                            "-space_degree 2 -space_cells %d -adapt_max_steps 0",
                            8 << fine);
    flux[fine] = Get(solver, "flux_2").value - 3 * cos(3) * (exp(2) - 1) / 2;
    energy[fine] = Last(solver, "error_energy");
    Drop(solver);
  }
  assert_near(log2(energy[0] / energy[1]), 2, 0.1);
  assert_near(log2(flux[0] / flux[1]), 4, 0.3);
}

TEST(the_interval_of_a_goal_closes_at_twice_the_optimal_rate)
{
  const char *const runs[] = {"-space_degree 1 -error_bound all", "-space_degree 2",
                              "-space_degree 2 -estimator_type cell -space_type truncated"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("membrane -adapt_goal integral -adapt_max_dofs 5000 %s", runs[i]);
    PetscReal rate;
    assert_ok(KwSolverGetRate(solver, "goal_radius", &rate));
    assert_between(rate / KwSolverOptimalRate(solver), 1.85, 3);
    for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++) {
      assert_between(0.214075802686, At(solver, step, "goal_lower"), At(solver, step, "goal_upper"));
      if (i == 0) assert_true(At(solver, step, "goal_guaranteed") == 1);
    }
    assert_true(Last(solver, "goal_upper") == Get(solver, "integral").upper && Last(solver, "goal_guaranteed") == 1);
    Drop(solver);
  }
}

TEST(a_goal_leaves_what_does_not_matter_to_it)
{
  static const char problem[] =
      "-problem_exact atan(60*(y-0.15))+sin(3*x) -probe 0.2,0.8 -space_degree 2 -adapt_max_dofs 2000";
  KwSolver plain = Solve("%s -quantity probe_1", problem), aimed = Solve("%s -adapt_goal probe_1", problem);
  const KwResult far = Get(plain, "probe_1");

  AssertHolds(aimed, "probe_1", atan(39) + sin(0.6), (far.upper - far.lower) / 10, false);
  Drop(plain);
  Drop(aimed);
}

TEST(the_steps_between_proofs_hold_the_value_though_the_data_are_rough)
{
  KwSolver solver =
      Solve("../tests/cases/quantities/far-front.opts -adapt_max_dofs 3000 -adapt_rtol none -error_norms none");

  for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++)
    assert_between(2.126723899361, At(solver, step, "goal_lower"), At(solver, step, "goal_upper"));
  Drop(solver);
}

TEST(a_goal_is_met_where_one_solution_is_exact_and_only_the_data_are_rough)
{
  KwSolver solver = Solve("-problem_exact atan(40*(y-0.15)) -problem_neumann_sides 1,2 -adapt_goal flux_4 -adapt_rtol "
                          "1e-4 -adapt_max_dofs 2e4");

  AssertHolds(solver, "flux_4", 40 / (1 + 34.0 * 34), 2e-4, true);
  Drop(solver);
  solver = Solve("-geometry interval -problem_dirichlet x -quantity_weight 1/(1e-6+(x-0.5)^2) -adapt_goal weighted "
                 "-adapt_rtol 1e-8 -adapt_max_dofs 2e4");
  AssertHolds(solver, "weighted", 1e3 * atan(500), 2e-8, true);
  Drop(solver);
}

/* The dual solution is exact, so nothing but the quadrature decides. */
TEST(an_interval_that_rests_on_rough_integrals_is_not_called_guaranteed_in_vain)
{
  for (int cells = 2; cells < 12; cells += 3) {
    KwSolver disc = Solve("-problem_source hypot(x-0.5,y-0.5)<0.2 -problem_neumann_sides 1,2,3 -space_cells %d "
                          "-adapt_max_steps 0 -error_bound none",
                          cells);
    KwSolver front = Solve("-problem_exact atan(200*(y-0.15)) -problem_neumann_sides 1,2 -space_cells %d "
                           "-adapt_max_steps 0 -error_bound none",
                           cells);
    const KwResult results[] = {Get(disc, "flux_4"), Get(front, "flux_4")};
    const double rights[] = {-0.04 * PETSC_PI, 200 / (1 + 170.0 * 170)};
    for (int i = 0; i < 2; i++)
      if (results[i].guaranteed) assert_between(rights[i], results[i].lower, results[i].upper);
    assert_near(results[0].value, rights[0], 0.01);
    Drop(disc);
    Drop(front);
  }
}

TEST(a_weight_between_the_gauss_points_counts)
{
  static const char strip[] = "-problem_source 1 -quantity_weight abs(x-0.37)<5e-5?1e4:0 -adapt_max_dofs 500";
  const char *const runs[] = {"-geometry interval", "-geometry interval -adapt_goal weighted",
                              "-problem_neumann_sides 3,4"};
  const double right = 0.37 * 0.63 / 2 - 1e-8 / 24;

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s %s", strip, runs[i]);
    const KwResult result = Get(solver, "weighted");
    assert_near(result.value, right, 1e-7);
    assert_between(right, result.lower, result.upper);
    Drop(solver);
  }
}

TEST(a_flux_that_is_zero_lies_in_its_interval)
{
  const char *const runs[] = {"100+x -adapt_max_dofs 3000", "1e6+x*x -adapt_max_dofs 500 -space_degree 2",
                              "x -adapt_max_steps 0"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("-problem_neumann_sides 1,2,3 -problem_dirichlet_4 %s", runs[i]);
    const KwResult result = Get(solver, "flux_4");
    assert_between(result.lower, -1e-12, -1e-16);
    assert_between(result.upper, 1e-16, 1e-12);
    Drop(solver);
  }
}

TEST(an_interval_allows_for_the_rounding_of_a_layers_faces)
{
  const double widths[] = {1e-7, 1e-5, 1e-3};

  for (PetscInt i = 0; i < COUNT(widths); i++) {
    const double width = widths[i];
    KwSolver solver = Solve("-geometry interval -problem_diffusion abs(x-0.37)<%g?%g:1 -problem_dirichlet_2 1 "
                            "-adapt_max_steps 2",
                            width / 2, width);
    for (int energy = 0; energy < 2; energy++) {
      const KwResult result = Get(solver, energy ? "energy" : "flux_2");
      assert_between(1 / (2 - width), result.lower, result.upper);
      assert_between(result.upper - result.lower, 0, 1e-14 / width);
    }
    Drop(solver);
  }
}

TEST(an_extreme_beside_a_jump_is_said_to_overshoot)
{
  KwSolver solver = Solve("-problem_dirichlet_4 1 -adapt_max_dofs 500");

  assert_contains(Get(solver, "max").remark, "overshoot");
  assert_contains(Get(solver, "min").remark, "overshoot");
  AssertWarning(solver, "min lies beside a jump");
  Drop(solver);
  solver = Solve("-problem_dirichlet_4 1 -problem_source 50 -adapt_max_dofs 500");
  assert_string_equal(Get(solver, "max").remark, "");
  Drop(solver);
}

TEST(the_examples_meet_their_published_values)
{
  const double loss = 2 * PETSC_PI * 90 / (log(2) / 0.04 + 1);
  double series = 0;

  KwSolver solver = Solve("heat-loss");
  AssertHolds(solver, "flux_1", loss / 4, 2e-10, true);
  AssertHolds(solver, "flux_2", -loss / 4, 1e-9, true);
  AssertHolds(solver, "side_mean_2", 20 + loss / (2 * PETSC_PI), 1e-9, true);
  Drop(solver);
  solver = Solve("capacitance");
  AssertHolds(solver, "energy", 8.8541878128e-12 * 2.558523142342, 2e-9, true);
  assert_contains(Get(solver, "max_gradient").remark, "grows without limit");
  AssertWarning(solver, "as the mesh is refined at (0, 0)");
  Drop(solver);
  solver = Solve("torsion");
  for (int n = 9999; n > 0; n -= 2) series += tanh(n * PETSC_PI) / pow(n, 5);
  AssertHolds(solver, "integral", 0.04 * pow(0.02, 3) * (1 / 3.0 - 32 / pow(PETSC_PI, 5) * series), 2e-9, true);
  assert_near(Get(solver, "max_gradient").value, 0.0372024, 2e-6);
  AssertWarning(solver, NULL);
  Drop(solver);
}

TEST(only_a_gradient_that_is_infinite_is_said_to_grow_without_limit)
{
  static const struct {
    const char *options, *remark;
  } cases[] = {{"-problem_dirichlet x -problem_diffusion 1+9*(hypot(x-.31,y-.52)<.02) -adapt_max_dofs 4000",
                "the diffusion jumps"},
               {"-problem_dirichlet x -problem_diffusion 1+9*exp(-1e5*((x-.31)^2+(y-.52)^2)) -adapt_max_dofs 1000",
                "not resolved"},
               {"-problem_exact x+1e-3*exp(-x*1e4) -adapt_max_dofs 1000", "not resolved"},
               {"-problem_dirichlet x -problem_diffusion 1+9*(max(abs(x-.5),abs(y-.5))<.25) -adapt_max_dofs 2000",
                "without limit"},
               {"-problem_exact hypot(x-.3,y-.3)^.5 -adapt_max_dofs 5000", "without limit"},
               {"lshape -adapt_max_dofs 500", "without limit"}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Solve("%s -error_bound none -error_norms none", cases[i].options);
    assert_contains(Get(solver, "max_gradient").remark, cases[i].remark);
    Drop(solver);
  }
}

TEST(regions_go_by_their_names)
{
  KwSolver solver = Solve("-geometry %s -problem_exact x^2+y -adapt_max_steps 0", DATA("geometry/named-blocks.txt"));

  AssertHolds(solver, "mean_1", 1 / 3.0 + 0.5, 1e-12, true);
  AssertHolds(solver, "Integral_Außen-Wand", 7 / 3.0 + 0.5, 1e-12, true);
  AssertHolds(solver, "side_mean_INLET", 0.5, 1e-12, true);
  Drop(solver);
}

TEST(extremes_are_found_between_the_samples)
{
  KwSolver solver =
      Solve("-problem_exact 2-(x-0.3137)^2-3*(y-0.6271)^2+(x-0.3137)*(y-0.6271) -space_cells 3 -adapt_max_steps 0");
  const KwResult top = Get(solver, "max"), bottom = Get(solver, "min"), slope = Get(solver, "max_gradient");

  assert_near(top.value, 2, 1e-12);
  assert_near(hypot(top.place[0] - 0.3137, top.place[1] - 0.6271), 0, 1e-6);
  assert_near(bottom.value, 2 - 0.6863 * 0.6863 - 3 * 0.6271 * 0.6271 - 0.6863 * 0.6271, 1e-12);
  assert_true(bottom.place[0] == 1 && bottom.place[1] == 0 && isnan(bottom.lower) && !bottom.guaranteed);
  assert_near(slope.value, hypot(2 * 0.6863 + 0.6271, 6 * 0.6271 + 0.6863), 1e-11);
  assert_string_equal(slope.remark, "");
  Drop(solver);
}

TEST(a_jump_in_the_data_leaves_estimates_and_infinities)
{
  KwSolver solver = Solve("-problem_dirichlet_4 1 -adapt_goal flux_3 -adapt_rtol 1e-6 -adapt_max_dofs 1e4");

  AssertHolds(solver, "flux_3", -log(2) / PETSC_PI, 2e-6, false);
  AssertHolds(solver, "mean", 0.25, 0.1, false);
  assert_true(isnan(Get(solver, "flux_4").value) && isnan(Get(solver, "energy").value));
  AssertWarning(solver, "flux_4 is infinite");
  assert_ok(KwSolverSetGoal(solver, "flux_1"));
  assert_refused(KwSolverRun(solver, NULL), "the goal flux_1 is infinite");
  Drop(solver);
}

TEST(a_goal_that_cannot_be_met_ends_the_run)
{
  const char *const runs[][2] = {
      {"-problem_source x-0.5 -adapt_goal integral -adapt_rtol 1e-6", "it may be 0"},
      {"-geometry interval -problem_source exp(x) -adapt_goal flux_1 -adapt_rtol 1e-18", "ask for less"}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("-space_degree 5 -adapt_max_dofs 3e4 %s", runs[i][0]);
    AssertWarning(solver, "down to rounding");
    AssertWarning(solver, runs[i][1]);
    Drop(solver);
  }
}

TEST(a_loop_of_ones_own_follows_the_goal)
{
  static const char problem[] = "membrane -space_degree 2 -adapt_max_steps 3 -probe -0.5,0.5 -adapt_goal probe_1";
  KwSolver want = Solve("%s", problem), got = Prepare(PETSC_COMM_SELF, "%s", problem);

  for (PetscInt step = 0; step < 3; step++) {
    IS marked;
    assert_ok(KwSolverSolve(got));
    assert_ok(KwSolverMark(got, &marked));
    assert_ok(KwSolverRefine(got, marked));
    assert_ok(ISDestroy(&marked));
    assert_near(At(got, step, "marked"), At(want, step, "marked"), 0);
    assert_near(At(got, step, "goal"), At(want, step, "goal"), 1e-12);
  }
  Drop(want);
  Drop(got);
}

TEST(mistakes_are_refused_and_change_nothing)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_source 1 -probe 0.5,0.5 -quantity probe_1");
  const char *name;

  assert_refused(KwSolverSetQuantities(solver, "mean,flow_1"),
                 "no quantity \"flow_1\"; the choices are energy, flux_N, ");
  assert_refused(KwSolverSetQuantities(solver, "flux"), "the choices are");
  assert_refused(KwSolverSetQuantities(solver, "mean,"), "no quantity \"\"");
  assert_refused(KwSolverSetQuantities(solver, "flux_5"), "no side 5; its numbers go up to 4");
  assert_refused(KwSolverSetQuantities(solver, "mean_2"), "no subdomain 2");
  assert_refused(KwSolverSetQuantities(solver, "weighted"), "needs a weight");
  assert_refused(KwSolverSetQuantities(solver, "probe_2"), "from 1 to 1");
  assert_refused(KwSolverSetQuantities(solver, "max, MAX"), "listed twice");
  assert_refused(KwSolverSetGoal(solver, "max"), "cannot be the goal");
  assert_refused(KwSolverSetGoal(solver, "mean,energy"), "must be one name");
  assert_refused(KwSolverSetProbes(solver, 0, NULL), "probe_1: it needs points");
  assert_refused(KwSolverSetProbes(solver, 1, (PetscReal[]){2, 0}), "outside the domain");
  assert_ok(KwSolverGetQuantityName(solver, 0, &name));
  assert_string_equal(name, "probe_1");
  assert_ok(KwSolverSolve(solver));
  assert_near(Get(solver, "probe_1").value, 0.07367, 1e-3);
  Drop(solver);
  solver = Prepare(PETSC_COMM_SELF, "-problem_periodic 1,2");
  assert_refused(KwSolverSetGoal(solver, "flux_2"), "side 2 is periodic");
  Drop(solver);
}

TEST(a_printed_interval_holds_the_true_one_and_is_not_much_wider)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);

  assert_string_equal(KwFormatInterval(42.49684825, 42.49684857).text, "42.4968484 ± 0.0000002");
  assert_string_equal(KwFormatInterval(-2.26539e-11, -2.26533e-11).text, "-2.26536e-11 ± 4e-16");
  assert_string_equal(KwFormatInterval(15, 42).text, "30 ± 20");
  assert_string_equal(KwFormatInterval(-2.5e-15, 2e-15).text, "0 ± 3e-15");
  for (int i = 0; i < 2000; i++) {
    const double middle = (gsl_rng_uniform(random) - 0.5) * pow(10, 40 * gsl_rng_uniform(random) - 20);
    const double half = fabs(middle) * pow(10, 2 - 16 * gsl_rng_uniform(random)), lower = middle - half,
                 upper = middle + half;
    const KwVerdict text = KwFormatInterval(lower, upper);
    char *rest;
    const long double centre = strtold(text.text, &rest), radius = strtold(rest + strlen(" ± "), NULL);
    assert_true(centre - radius <= lower && upper <= centre + radius && radius < 2.1 * half);
  }
  gsl_rng_free(random);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(guaranteed_intervals_hold_on_any_mesh_and_estimates_on_solved_ones),
      cmocka_unit_test(fluxes_source_and_reaction_add_up_on_a_coarse_mesh),
      cmocka_unit_test(the_fluxes_of_a_cube_add_up_at_its_edges_and_vertices),
      cmocka_unit_test(a_flux_converges_at_twice_the_rate_of_the_energy_error),
      cmocka_unit_test(the_interval_of_a_goal_closes_at_twice_the_optimal_rate),
      cmocka_unit_test(a_goal_leaves_what_does_not_matter_to_it),
      cmocka_unit_test(the_steps_between_proofs_hold_the_value_though_the_data_are_rough),
      cmocka_unit_test(a_goal_is_met_where_one_solution_is_exact_and_only_the_data_are_rough),
      cmocka_unit_test(an_interval_that_rests_on_rough_integrals_is_not_called_guaranteed_in_vain),
      cmocka_unit_test(a_weight_between_the_gauss_points_counts),
      cmocka_unit_test(a_flux_that_is_zero_lies_in_its_interval),
      cmocka_unit_test(an_interval_allows_for_the_rounding_of_a_layers_faces),
      cmocka_unit_test(an_extreme_beside_a_jump_is_said_to_overshoot),
      cmocka_unit_test(the_examples_meet_their_published_values),
      cmocka_unit_test(only_a_gradient_that_is_infinite_is_said_to_grow_without_limit),
      cmocka_unit_test(regions_go_by_their_names),
      cmocka_unit_test(extremes_are_found_between_the_samples),
      cmocka_unit_test(a_jump_in_the_data_leaves_estimates_and_infinities),
      cmocka_unit_test(a_goal_that_cannot_be_met_ends_the_run),
      cmocka_unit_test(a_loop_of_ones_own_follows_the_goal),
      cmocka_unit_test(mistakes_are_refused_and_change_nothing),
      cmocka_unit_test(a_printed_interval_holds_the_true_one_and_is_not_much_wider)};
  return RUN_TESTS(tests);
}
