/* The bound against true errors, and the intervals of quantities against true values. */
#include "estimators/equilibrated/duality.h"
#include "estimators/norms.h"
#include "support/drawn.h"

static const PetscInt fewest[] = {1, 1, 1}, many[] = {12, 12, 12};

static KwBound BoundOf(KwSolution solution)
{
  KwBound bound;

  assert_ok(KwComputeBound(solution, fewest, &bound, NULL));
  return bound;
}

TEST(the_bound_holds_for_any_spline)
{
  int sharp = 0;

  for (unsigned seed = 0; seed < 44; seed++) {
    KwSolver solver = DrawProblem(PETSC_COMM_SELF, seed, 0);
    for (int noisy = 0; noisy < 2; noisy++) {
      PetscReal *pieces;
      const KwSolution solution = Perturb(solver, noisy * pow(10, -(double)(seed % 4)), &pieces);
      const KwBound bound = BoundOf(solution);
      KwNorms error;
      assert_ok(KwErrorNorms(solution, many, &error));
      assert_true(bound.guaranteed);
      assert_between(bound.total / error.energy, 1, 15);
      sharp += bound.total < 1.3 * error.energy;
      assert_ok(PetscFree(pieces));
    }
    Drop(solver);
  }
  assert_true(sharp > 44); /* of 88, on meshes that are coarse and do not fit the solution */
}

typedef struct {
  KwSolution dual;
  PetscReal value;
} Quantity;

/* From the exact solution, by the definition. */
static PetscErrorCode AddQuantity(KwForm *form, void *context)
{
  Quantity *quantity = context;
  KwBatch *batch = form->batch;
  KwLanes *density = form->spare[0];
  KwField u;
  KwForm dual;

  PetscCall(KwFormExact(form, true, &u));
  if (KwFormDatum(form) == KW_DIRICHLET) {
    PetscCall(KwFormNormalFlux(form, u, density));
    KwLanesMultiply(batch->points, density, KwBatchEvaluate(batch, quantity->dual.pieces).value, density);
    quantity->value -= KwBatchIntegrate(batch, density);
    return 0;
  }
  PetscCall(KwFormCreateOn(quantity->dual.problem, batch, &dual));
  PetscCall(KwFormLoad(&dual, density));
  KwLanesMultiply(batch->points, density, u.value, density);
  quantity->value += KwBatchIntegrate(batch, density);
  return 0;
}

TEST(the_interval_of_a_quantity_holds_its_value)
{
  for (unsigned seed = 0; seed < 22; seed++) {
    KwSolver solver = DrawProblem(PETSC_COMM_SELF, seed, 0), other = DrawProblem(PETSC_COMM_SELF, seed, seed / 11 % 2);
    const PetscInt points = solver->space->grid.dim == 3 ? 12 : 40;
    for (int noisy = 0; noisy < 2; noisy++) {
      PetscReal *pieces[2], value;
      const KwSolution primal = Perturb(solver, noisy * 1e-2, &pieces[0]);
      Quantity quantity = {Perturb(other, noisy * -1e-3, &pieces[1]), 0};
      KwCertificate certificate;
      KwBound bound, radius;
      quantity.dual.space = primal.space;
      assert_ok(KwWalk(KwSolutionQuadrature(primal, (const PetscInt[]){points, points, points}),
                       KwOwnRoute(KW_EVERY_PLACE), AddQuantity, &quantity));
      assert_ok(KwCertificateCreate(primal, fewest, &bound, NULL, &certificate));
      assert_ok(KwEncloseQuantity(certificate, quantity.dual, &value, &radius));
      assert_true(radius.guaranteed);
      assert_near(value, quantity.value, radius.total);
      assert_between(radius.total, 0, 1.01 * bound.total * BoundOf(quantity.dual).total + 1e-12);
      assert_ok(KwCertificateDestroy(&certificate));
      for (int i = 0; i < 2; i++) assert_ok(PetscFree(pieces[i]));
    }
    Drop(solver);
    Drop(other);
  }
}

TEST(the_bound_is_near_the_error_on_every_step_of_the_examples)
{
  const struct {
    const char *options;
    double most;
  } runs[] = {{"edge", 1.3},
              {"fichera -space_cells 1", 1.5},
              {"kellogg-sharp", 1.5},
              {"lshape -space_degree 4", 1.3},
              {"peak", 1.3},
              {"polynomial -space_degree 2", 1.3},
              {"ring", 1.3},
              {"slit", 1.3},
              {"smooth-1d -adapt_max_steps 12", 1.3},
              {"smooth-3d -space_degree 2", 1.5},
              {"thick-l", 1.5},
              {"wavefront", 1.3},
              {"wavefront-sharp", 1.3}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s -error_bound all -adapt_max_dofs %d", runs[i].options,
                            strstr(runs[i].options, "fichera") ? 150 : 1500);
    for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++)
      assert_true(At(solver, step, "bound") >= At(solver, step, "error_energy"));
    assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, runs[i].most);
    Drop(solver);
  }
}

/* Every step's bound is above the error, and the last within this factor. Returns the last. */
static KwBound Hold(const char options[], double most)
{
  KwSolver solver = Solve("-error_bound all -adapt_max_dofs 400 %s", options);
  KwSolution solution;

  for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++)
    assert_true(At(solver, step, "bound") >= At(solver, step, "error_energy"));
  assert_ok(KwSolverGetSolution(solver, &solution));
  const KwBound bound = BoundOf(solution);
  assert_between(bound.total / Last(solver, "error_energy"), 1, most);
  Drop(solver);
  return bound;
}

#define SMOOTH "-problem_exact sin(3*x)*exp(y)"
#define INSULATED " -problem_neumann_sides 1,2,3,4"
#define CIRCLE "(x-0.5)^2+(y-0.5)^2"

TEST(extreme_coefficients_and_offsets_leave_it_sharp)
{
  const char *const runs[] = {
      SMOOTH INSULATED " -problem_reaction 1e-12",
      SMOOTH INSULATED " -problem_reaction 1e14",
      SMOOTH " -problem_robin_sides 1,2,3,4 -problem_robin_coefficient 1e-12",
      SMOOTH " -problem_robin_sides 1,2,3,4 -problem_robin_coefficient 1e14",
      SMOOTH "+1e6 -problem_reaction 1",
      "-geometry_box 0,1e-9,0,1e-9 -problem_exact sin(3e9*x)*exp(1e9*y) -problem_diffusion 1e-12",
      ("-problem_diffusion x<0.5?1e14:1 -problem_exact 293+sin(2*pi*x)^2*cos(pi*y)*(x<0.5?1e-7:1) "
       "-problem_neumann_sides 1,3,4")};

  for (PetscInt i = 0; i < COUNT(runs); i++) assert_true(Hold(runs[i], 1.3).guaranteed);
}

TEST(a_source_may_jump_within_cells)
{
  assert_true(
      Hold("-problem_exact r=" CIRCLE ";r<0.09?-r/4:-0.0225*(1+log(r/0.09)) -problem_source " CIRCLE "<0.09?1:0", 1.6)
          .guaranteed);
}

/* Each has an energy above 1, of which the first mesh has next to nothing. */
TEST(what_no_gauss_point_sees_is_in_the_bound)
{
  const char *const runs[] = {"-problem_source exp(-((x-0.31)^2+(y-0.42)^2)/2e-10)/(2*pi*1e-10)",
                              "-problem_neumann_sides 3 -problem_neumann exp(-1e10*(x-0.31)^2)*1e5",
                              "-problem_dirichlet exp(-1e10*(x-0.31)^2)",
                              "-problem_exact exp(-1e9*((x-0.51)^2+(y-0.117)^2))"};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    KwSolver solver = Solve("%s -adapt_max_steps 0", runs[i]);
    KwSolution solution;
    assert_ok(KwSolverGetSolution(solver, &solution));
    const KwBound bound = BoundOf(solution);
    assert_true(bound.total > 1);
    assert_int_equal(bound.guaranteed, i < 2);
    Drop(solver);
  }
}

TEST(it_says_why_it_is_not_guaranteed)
{
  const struct {
    const char *options, *reason;
  } runs[] = {{SMOOTH " -geometry ../tests/data/geometry/disc.txt", "the geometry is singular"},
              {SMOOTH " -geometry ../tests/data/geometry/sector.txt", "the geometry is singular"},
              {"-problem_exact r=" CIRCLE ";r<0.09?r/10:r-0.081 -problem_diffusion " CIRCLE
               "<0.09?10:1 -problem_source -4",
               "the data jump"}};

  for (PetscInt i = 0; i < COUNT(runs); i++) {
    const KwBound bound = Hold(runs[i].options, 1.5);
    assert_false(bound.guaranteed);
    assert_contains(bound.caveat, runs[i].reason);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_bound_holds_for_any_spline),
                                     cmocka_unit_test(the_bound_is_near_the_error_on_every_step_of_the_examples),
                                     cmocka_unit_test(extreme_coefficients_and_offsets_leave_it_sharp),
                                     cmocka_unit_test(a_source_may_jump_within_cells),
                                     cmocka_unit_test(what_no_gauss_point_sees_is_in_the_bound),
                                     cmocka_unit_test(it_says_why_it_is_not_guaranteed),
                                     cmocka_unit_test(the_interval_of_a_quantity_holds_its_value)};

  return RUN_TESTS(tests);
}
