/* Marking with the end in sight, against Dorfler's. */
#include "support/solving.h"

#define PREDICTIVE " -mark_type predictive -adapt_max_dofs 1e6 -error_bound none"

static PetscReal Sum(KwSolver solver, const char column[])
{
  PetscReal sum = 0;

  for (PetscInt step = 0; step <= (PetscInt)Last(solver, "step"); step++) sum += At(solver, step, column);
  return sum;
}

TEST(a_tolerance_takes_less_work_and_few_more_dofs)
{
  const char *const problems[] = {
      "lshape -adapt_tol 3e-5", "wavefront -space_degree 2 -adapt_tol 2e-2", "kellogg -space_degree 2 -adapt_tol 2e-2",
      "lshape -space_degree 6 -space_regularity 0 -space_type truncated -estimator_type cell -adapt_tol 1e-4"};
  PetscMPIInt rank;

  assert_ok(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  for (PetscInt i = rank; i < COUNT(problems); i += 3) {
    KwSolver patient = Solve("%s -adapt_max_dofs 1e6 -error_bound none", problems[i]),
             solver = Solve("%s" PREDICTIVE, problems[i]);
    assert_true(Last(solver, "estimator") <= solver->choices.tolerance);
    assert_between(Last(solver, "dofs") / Last(patient, "dofs"), 0.5, 1.3);
    assert_between(Sum(solver, "dofs") / Sum(patient, "dofs"), 0.05, 0.6);
    Drop(patient);
    Drop(solver);
  }
}

TEST(a_corner_gains_many_levels_in_a_step_on_any_ranks)
{
  const char *const spaces[] = {"lshape -adapt_tol 1e-3",
                                "lshape -space_degree 2 -space_type truncated -estimator_type cell -adapt_tol 2e-3",
                                "lshape -geometry geometry/lshape-one-patch.txt -space_type lr -adapt_tol 5e-3"};

  for (PetscInt i = 0; i < COUNT(spaces); i++) {
    KwSolver alone = Solve("%s -ksp_rtol 1e-13" PREDICTIVE, spaces[i]);
    KwSolver together = Finish(Prepare(PETSC_COMM_WORLD, "%s -ksp_rtol 1e-13" PREDICTIVE, spaces[i]));
    AssertSameHistory(alone, together, 1e-6);
    assert_true(Last(alone, "estimator") <= alone->choices.tolerance);
    if (i < 2) assert_true(Last(alone, "levels") > Last(alone, "step") + 4);
    Drop(alone);
    Drop(together);
  }
}

TEST(other_limits_are_heeded)
{
  KwSolver budget = Solve("peak -mark_type predictive -adapt_max_dofs 5000");
  assert_between(Last(budget, "dofs"), 5000, 7500);
  Drop(budget);

  KwSolver shallow = Solve("lshape -mark_type predictive -adapt_max_level 12 -adapt_max_dofs 8000");
  assert_between(Last(shallow, "levels"), 1, 13);
  Drop(shallow);

  KwSolver endless = Solve("-problem_source 1 -mark_type predictive -adapt_max_steps 4");
  assert_between(Last(endless, "dofs") / At(endless, 0, "dofs"), 1.5, 40);
  Drop(endless);
}

TEST(it_is_the_default_with_a_relative_tolerance)
{
  const char *const cases[][2] = {{"-adapt_rtol 1e-3", "predictive"},
                                  {"-adapt_rtol 1e-3 -mark_theta 0.5", "dorfler"},
                                  {"-adapt_rtol 1e-3 -expect_rate 1", "dorfler"},
                                  {"-adapt_rtol 1e-3 -mark_type maximum", "maximum"},
                                  {"-adapt_tol 1e-3", "dorfler"}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_source 1 %s", cases[i][0]);
    assert_string_equal(solver->choices.marker, cases[i][1]);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_tolerance_takes_less_work_and_few_more_dofs),
                                     cmocka_unit_test(a_corner_gains_many_levels_in_a_step_on_any_ranks),
                                     cmocka_unit_test(other_limits_are_heeded),
                                     cmocka_unit_test(it_is_the_default_with_a_relative_tolerance)};
  return RUN_TESTS(tests);
}
