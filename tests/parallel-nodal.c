/* C0 spaces with no matrix, on one rank and on three, against the factored matrix. */
#include "solvers/nodal/operator.h"
#include "support/solving.h"

#define C0 " -space_regularity 0 -adapt_max_steps 3 -error_bound none"

static bool HadNoMatrix(KwSolver solver)
{
  return solver->galerkin.op.ops == &kw_nodal_operator;
}

TEST(runs_agree_with_those_of_the_matrix)
{
  const char *const problems[] = {
      "lshape -space_degree 8 -space_cells 1",
      "lshape -space_degree 7 -space_cells 1 -space_gap none -estimator_type cell -space_type truncated",
      "ring -space_degree 5,3 -space_type hierarchical -space_cells 2",
      "kellogg -space_degree 4 -space_cells 1 -quadrature_points 6",
      "peak -space_degree 6 -problem_reaction 3 -space_cells 3",
      "-problem_exact sin(2*pi*x)*exp(y) -problem_periodic 1,2 -space_degree 4 -space_cells 1",
      "peak -problem_diffusion_xx 3 -problem_diffusion_xy 1 -problem_diffusion_yy 1 -space_degree 3",
      "-problem_exact cos(3*x)*y -problem_coordinates cylindrical -space_degree 3",
      "wavefront -space_degree 4 -problem_neumann_sides 1,2,3,4",
      "peak -problem_robin_sides 1,2,3,4 -problem_robin_coefficient 2 -space_degree 3",
      ("thick-l -geometry ../tests/data/geometry/turned-cubes.txt -space_cells 1 -space_degree 3 -mark_theta 0.2 "
       "-estimator_type cell -space_type truncated -space_gap none"),
      ("-geometry cube -problem_exact exp(-9*(x^2+y^2+z)) -problem_diffusion 1+x*z -problem_robin_sides 1,5 "
       "-problem_robin_coefficient 1+y -space_cells 1 -space_degree 3,4,3 -estimator_type cell -space_type truncated")};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver want = Solve("%s" C0 " -ksp_type preonly -pc_type cholesky -pc_factor_mat_ordering_type nd", problems[i]);
    assert_false(HadNoMatrix(want));
    for (int parallel = 0; parallel < 2; parallel++) {
      KwSolver solver =
          Finish(Prepare(parallel ? PETSC_COMM_WORLD : PETSC_COMM_SELF, "%s" C0 " -ksp_rtol 1e-13", problems[i]));
      assert_true(HadNoMatrix(solver));
      assert_between(Largest(solver, "iterations"), 1, 40);
      AssertSameHistory(solver, want, 1e-6);
      AssertWarning(solver, NULL);
      Drop(solver);
    }
    Drop(want);
  }
}

TEST(offsets_and_contrasts_cost_no_accuracy)
{
  KwSolver solver = Finish(Prepare(PETSC_COMM_WORLD, "-geometry geometry/quadrants.txt -problem_diffusion_1 1e12 "
                                                     "-problem_exact 1e3+x^3*y^3 -space_degree 6" C0));

  assert_true(HadNoMatrix(solver));
  assert_true(Last(solver, "error_h1") < 1e-6);
  Drop(solver);
}

TEST(a_run_ends_at_rounding)
{
  const char *const spaces[] = {"-space_degree 6", "-space_degree 8", "-space_degree 8 -geometry cube -space_cells 1"};

  for (PetscInt i = 0; i < COUNT(spaces); i++) {
    KwSolver solver = Solve("-problem_exact 1+x^2*y %s" C0, spaces[i]);
    assert_true(Last(solver, "step") == 0 && Last(solver, "error_h1") < 1e-12);
    Drop(solver);
  }
}

TEST(flat_cells_are_slower_but_right)
{
  KwSolver solver = Solve("-geometry_box 0,1,0,30 -space_cells 6 -problem_exact exp(-y)*sin(x) -space_regularity 0 "
                          "-space_degree 6 -space_type truncated -estimator_type cell -adapt_tol 1e-6");

  assert_true(HadNoMatrix(solver));
  assert_true(Last(solver, "error_h1") < 1e-6);
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(runs_agree_with_those_of_the_matrix), cmocka_unit_test(offsets_and_contrasts_cost_no_accuracy),
      cmocka_unit_test(a_run_ends_at_rounding), cmocka_unit_test(flat_cells_are_slower_but_right)};
  return RUN_TESTS(tests);
}
