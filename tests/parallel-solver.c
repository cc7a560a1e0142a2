/* Three ranks against one. */
#include "support/solving.h"

TEST(runs_are_the_same_on_any_number_of_ranks)
{
  const char *const problems[] = {
      "smooth-1d -space_cells 1 -space_degree 1", /* leaves ranks without cells and rows */
      "lshape -space_degree 2 -space_gap none",
      "ring -space_type hierarchical -space_gap 2",
      "kellogg -space_degree 1 -space_type truncated -estimator_type cell",
      "ring -problem_neumann_sides none -problem_periodic 3,4 -space_degree 2",
      "ring -problem_exact (x^2+y^2-1)*exp(x) -problem_floating_sides 1 -problem_neumann_sides 3,4 -space_degree 2",
      "wavefront -solve_type quasi_interpolant",
      "wavefront -space_degree 5 -space_regularity 0 -space_cells 2 -mark_type maximum -problem_neumann_sides 1,2,3,4",
      "thick-l -geometry ../tests/data/geometry/turned-cubes.txt -space_cells 1 -space_degree 1"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver alone = Solve("%s -adapt_max_steps 6 -ksp_rtol 1e-13", problems[i]);
    KwSolver together = Finish(Prepare(PETSC_COMM_WORLD, "%s -adapt_max_steps 6 -ksp_rtol 1e-13", problems[i]));
    AssertSameHistory(alone, together, 1e-7);
    Drop(alone);
    Drop(together);
  }
}

TEST(multigrid_keeps_its_counts_across_ranks)
{
  const char *const problems[] = {
      ("-problem_exact atan(100*(hypot(x+0.05,y+0.05)-0.7)) -space_cells 8 -space_degree 8 -adapt_max_dofs 3000 "
       "-error_bound none"),
      "wavefront -space_degree 5 -adapt_max_dofs 2000", "smooth -space_cells 110 -adapt_max_steps 0",
      "lshape -space_degree 4 -space_gap 2 -refine_where x==0&&y==0 -refine_times 40 -adapt_max_steps 0"};

  for (PetscInt i = 0; i < COUNT(problems); i++) {
    KwSolver solver = Finish(Prepare(PETSC_COMM_WORLD, "%s -ksp_rtol 1e-8", problems[i]));
    assert_between(Largest(solver, "iterations"), 1, 15);
    Drop(solver);
  }
}

TEST(each_rank_holds_its_share)
{
  KwSolver solver = Finish(Prepare(PETSC_COMM_WORLD, "wavefront -space_degree 2 -adapt_max_dofs 2e4"));
  const KwLayout *layout = solver->space->layout;

  assert_between((double)layout->row_count / layout->global_row_count, 0.3, 0.37);
  assert_true(layout->node_count < 0.6 * layout->key_count);
  Drop(solver);
}

TEST(marks_of_all_ranks_are_united)
{
  KwSolver alone = Prepare(PETSC_COMM_SELF, "lshape"), together = Prepare(PETSC_COMM_WORLD, "lshape");
  const KwId marks[] = {{0, 0, {3, 3}}, {0, 2, {0, 6}}};
  PetscReal weights[2][512];
  PetscInt n[2];
  PetscMPIInt rank;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  assert_ok(KwLineageGARefine(alone->space, 2, marks));
  assert_ok(KwLineageGARefine(together->space, rank < 2, &marks[rank % 2]));
  for (int i = 0; i < 2; i++) {
    assert_ok(KwSpaceGetSize((i ? together : alone)->space, &n[i], NULL, NULL));
    assert_ok(KwLineageGetWeights((i ? together : alone)->space, weights[i]));
  }
  assert_int_equal(n[0], n[1]);
  assert_memory_equal(weights[0], weights[1], (size_t)n[0] * sizeof(PetscReal));
  assert_refused(KwLineageGARefine(together->space, rank == 1, &(KwId){0, 7, {0}}), "there is no function");
  Drop(alone);
  Drop(together);
}

TEST(a_preconditioner_that_would_crash_is_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_WORLD, "lshape -pc_type eisenstat");

  assert_refused(KwSolverSolve(solver), "one rank only");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(runs_are_the_same_on_any_number_of_ranks),
      cmocka_unit_test(multigrid_keeps_its_counts_across_ranks), cmocka_unit_test(each_rank_holds_its_share),
      cmocka_unit_test(marks_of_all_ranks_are_united), cmocka_unit_test(a_preconditioner_that_would_crash_is_refused)};
  return RUN_TESTS(tests);
}
