/* The linear solver: its counts, its default stop, and other solvers in its place. */
#include "support/solving.h"

TEST(iterations_stay_few_at_any_degree_gap_and_depth)
{
  const char *const problems[] = {"wavefront -adapt_max_dofs 4000",
                                  "kellogg -adapt_max_level 40 -refine_where x==0&&y==0 -refine_times 38"};

  for (int trial = 0; trial < 16; trial++) {
    KwSolver solver = Solve("%s -space_degree %d -space_gap %d -ksp_rtol 1e-8 -error_norms none", problems[trial / 8],
                            2 + trial % 4, 1 + trial / 4 % 2);
    assert_between(Largest(solver, "iterations"), 1, 15);
    Drop(solver);
  }
  for (int trial = 0; trial < 4; trial++) {
    KwSolver solver =
        Solve("fichera -adapt_max_dofs 3000 -space_degree %d -space_gap %d -ksp_rtol 1e-8 -error_norms none",
              2 + trial % 2, 1 + trial / 2);
    assert_between(Largest(solver, "iterations"), 1, 15);
    Drop(solver);
  }
}

TEST(iterations_stay_few_at_high_degrees)
{
  const char *const problems[] = {
      "-problem_exact atan(100*(hypot(x+0.05,y+0.05)-0.7)) -space_cells 8 -adapt_max_dofs 2500",
      "kellogg -adapt_max_steps 0 -refine_where x==0&&y==0 -refine_times 12", "ring -adapt_max_dofs 1000",
      "wavefront -space_regularity 3 -adapt_max_dofs 2000", "smooth-1d -adapt_max_steps 3"};

  for (int trial = 0; trial < 3 * COUNT(problems); trial++) {
    KwSolver solver = Solve("%s -space_degree %d -ksp_rtol 1e-8 -error_norms none -error_bound none",
                            problems[trial / 3], 6 + trial % 3);
    assert_between(Largest(solver, "iterations"), 1, 15);
    Drop(solver);
  }
}

/* Here ICC(0) overshoots, and CG finds the cycle indefinite. */
TEST(tiles_take_over_from_incomplete_factors)
{
  KwSolver solver = Solve("-problem_exact atan(100*(hypot(x+0.05,y+0.05)-0.7)) -space_cells 8 -space_degree 5 "
                          "-problem_diffusion_xx 7500.25 -problem_diffusion_xy 4329.694 -problem_diffusion_yy 2500.75 "
                          "-adapt_max_dofs 3000 -ksp_rtol 1e-8 -error_norms none -error_bound none");

  assert_between(Largest(solver, "iterations"), 1, 15);
  Drop(solver);
}

TEST(tiles_give_the_answer_of_a_direct_solver)
{
  const char *const problems[] = {
      "wavefront -space_degree 7 -adapt_max_steps 5", "lshape -space_degree 6,3 -adapt_max_steps 3",
      "smooth-3d -space_degree 6,2,2 -space_cells 5,2,2 -mark_type uniform -adapt_max_steps 1"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver want = Solve("%s -error_bound none -ksp_type preonly -pc_type lu", problems[i]);
    KwSolver solver = Solve("%s -error_bound none -ksp_rtol 1e-12", problems[i]);
    AssertSameHistory(solver, want, 1e-6);
    Drop(solver);
    Drop(want);
  }
}

TEST(the_default_stop_hardly_changes_the_errors)
{
  const char *const problems[] = {"lshape", "wavefront -space_degree 2", "smooth -space_degree 1",
                                  "ring -space_degree 4"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver solver = Solve("%s -adapt_max_dofs 1e4", problems[i]);
    const PetscReal h1 = Last(solver, "error_h1"), l2 = Last(solver, "error_l2");
    PetscReal exact_h1, exact_l2;
    assert_true(Last(solver, "iterations") <= 3);
    assert_ok(KSPSetTolerances(solver->galerkin.linear.ksp, 1e-14, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    assert_ok(KwSolverSolve(solver));
    assert_true(Last(solver, "iterations") > 1);
    assert_ok(KwSolverComputeErrors(solver, &exact_h1, &exact_l2));
    assert_near(h1 / exact_h1, 1, 0.01);
    assert_near(l2 / exact_l2, 1, 0.05);
    Drop(solver);
  }
}

TEST(other_solvers_give_the_same_run)
{
  const char *const others[] = {"-ksp_type preonly -pc_type lu", "-pc_type icc", "-ksp_type gmres -pc_type gamg",
                                "-ksp_type fgmres", "-ksp_rtol 1e-12 -pc_local_shift 0.1"};
  KwSolver want = Solve("lshape -adapt_max_steps 5 -ksp_rtol 1e-13");

  for (PetscInt i = 0; i < COUNT(others); i++) {
    KwSolver solver = Solve("lshape -adapt_max_steps 5 %s", others[i]);
    AssertSameHistory(solver, want, 1e-7);
    Drop(solver);
  }
  Drop(want);
}

/* Trilinear functions that share an edge of a cube are orthogonal in energy. */
TEST(entries_that_cancel_do_not_upset_a_factorisation)
{
  static const char problem[] = "smooth-3d -space_degree 1 -space_cells 5 -adapt_max_dofs 4000";
  KwSolver want = Solve("%s -ksp_rtol 1e-13", problem), solver = Solve("%s -ksp_type preonly -pc_type lu", problem);

  AssertSameHistory(solver, want, 1e-7);
  Drop(solver);
  Drop(want);
}

TEST(a_large_level_0_is_coarsened)
{
  const char *const problems[] = {"smooth -space_cells 125", "lshape -space_cells 70 -space_degree 2",
                                  "smooth-3d -space_cells 15 -space_degree 2"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver solver = Solve("%s -adapt_max_steps 1 -mark_theta 0.1 -ksp_rtol 1e-8", problems[i]);
    assert_between(At(solver, 0, "iterations"), 2, 15);
    assert_between(Last(solver, "effectivity"), 4, 20);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(iterations_stay_few_at_any_degree_gap_and_depth),
                                     cmocka_unit_test(iterations_stay_few_at_high_degrees),
                                     cmocka_unit_test(tiles_take_over_from_incomplete_factors),
                                     cmocka_unit_test(tiles_give_the_answer_of_a_direct_solver),
                                     cmocka_unit_test(the_default_stop_hardly_changes_the_errors),
                                     cmocka_unit_test(other_solvers_give_the_same_run),
                                     cmocka_unit_test(entries_that_cancel_do_not_upset_a_factorisation),
                                     cmocka_unit_test(a_large_level_0_is_coarsened)};
  return RUN_TESTS(tests);
}
