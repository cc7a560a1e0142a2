/* Sides that are one by a translation or a rotation. */
#include "support/solving.h"

#define TEST_GEOMETRY "-geometry ../tests/data/geometry/"

/* The error falls at the best rate, and its bound stays close above it. */
static void AssertConverges(KwSolver solver)
{
  assert_between(Rate(solver) / KwSolverOptimalRate(solver), 0.88, 2.2);
  assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, 1.5);
  assert_between(Largest(solver, "iterations"), 0, 15);
  AssertWarning(solver, NULL);
  Drop(solver);
}

TEST(translations_keep_the_best_rate)
{
  AssertConverges(Solve("-geometry interval -problem_periodic 1,2 -problem_exact sin(2*pi*x+1) -space_cells 1 "
                        "-space_degree 1 -adapt_max_dofs 300"));
  AssertConverges(Solve("-problem_periodic 1,2;3,4 -problem_exact exp(3*cos(2*pi*x-0.2)+3*cos(2*pi*y)) "
                        "-space_degree 2 -space_type truncated -adapt_max_dofs 3000"));
  AssertConverges(Solve("-geometry geometry/quadrants.txt -problem_periodic 2,1 -problem_neumann_sides 3 "
                        "-problem_exact sin(pi*x+1)*exp(y) -problem_diffusion 2+cos(pi*x) -adapt_max_dofs 2000"));
  AssertConverges(Solve(TEST_GEOMETRY "turned-cubes.txt -problem_periodic 4,5;6,7;12,13 -space_degree 2 -space_cells 2 "
                                      "-problem_exact sin(2*pi*z+1)*exp(x-y) -adapt_max_dofs 5000"));
}

TEST(rotations_keep_the_best_rate)
{
  const char *const field = "-problem_exact exp(-x^2-y^2)+x^4-6*x^2*y^2+y^4+x^3*y-x*y^3";

  AssertConverges(Solve("%s -geometry geometry/ring.txt -problem_periodic 3,4 -adapt_max_dofs 2000", field));
  AssertConverges(Solve("%s+z -geometry cube -problem_periodic 1,3 -space_degree 2 -adapt_max_dofs 4000", field));
}

/* Only one of the two sides is marked. */
TEST(the_gap_carries_refinement_across)
{
  PetscInt cells[2];

  for (int periodic = 0; periodic < 2; periodic++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "-refine_where x==0&&y==0.5 -refine_times 6 -problem_periodic %s",
                              periodic ? "1,2" : "none");
    assert_ok(KwSpaceGetSize(solver->space, NULL, &cells[periodic], NULL));
    Drop(solver);
  }
  assert_true(cells[1] > 1.3 * cells[0]);
}

TEST(a_saved_solution_stays_periodic)
{
  KwSolver solver = Solve("motor -adapt_max_steps 2"), loaded;
  PetscReal before, after[2];

  assert_ok(KwSolverEvaluate(solver, 1, (const PetscReal[]){1.4, 0}, &before, NULL));
  assert_ok(KwSolverSave(solver, ScratchPath("motor.h5")));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("motor.h5"), &loaded));
  assert_ok(KwSolverSolve(loaded));
  assert_ok(KwSolverEvaluate(loaded, 2, (const PetscReal[]){1.4, 0, 0, 1.4}, after, NULL));
  assert_near(after[0], before, 1e-3 * fabs(before));
  assert_near(after[1], after[0], 1e-12);
  Drop(solver);
  Drop(loaded);
}

TEST(an_exact_solution_must_be_periodic)
{
  const char *const cases[][2] = {{"x", "u differs by 1 between"}, {"x*(1-x)", "the flux of u differs by 2 between"}};

  for (PetscInt i = 0; i < COUNT(cases); i++) {
    KwSolver solver = Solve("-problem_periodic 1,2 -problem_exact %s -adapt_max_steps 0", cases[i][0]);
    AssertWarning(solver, cases[i][1]);
    Drop(solver);
  }
}

TEST(mistakes_are_refused_with_their_cause)
{
  const char *const cases[][2] = {{"1,3", "do not match"}, {"1,1", "paired with itself"}, {"1,2;2,3", "in two pairs"},
                                  {"1,2,3", "not a pair"}, {"1,9", "no side 9"},          {"1,2;", "not a pair"}};
  KwGeometry box, ring, periodic;
  KwProblem problem;

  assert_ok(KwGeometryCreateBox(PETSC_COMM_SELF, 2, (const PetscReal[]){0, 1, 0, 1.001}, &box));
  for (PetscInt i = 0; i < COUNT(cases); i++)
    assert_refused(KwGeometryCreatePeriodic(box, cases[i][0], &periodic), cases[i][1]);
  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_SELF, EXAMPLE("geometry/ring.txt"), &ring));
  assert_refused(KwGeometryCreatePeriodic(ring, "1,2", &periodic), "do not match");
  assert_ok(KwGeometryCreatePeriodic(box, "3,4", &periodic));
  assert_ok(KwProblemCreate(periodic, &problem));
  assert_refused(KwProblemSetCondition(problem, 4, KW_NEUMANN), "side 4 has two conditions");
  assert_ok(KwProblemSetFormula(problem, KW_DIRICHLET, 3, "1"));
  assert_refused(KwProblemCheck(problem), "side 3 has a periodic condition");
  assert_ok(KwProblemDestroy(&problem));
  assert_ok(KwGeometryDestroy(&periodic));
  assert_ok(KwGeometryDestroy(&ring));
  assert_ok(KwGeometryDestroy(&box));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(translations_keep_the_best_rate),    cmocka_unit_test(rotations_keep_the_best_rate),
      cmocka_unit_test(the_gap_carries_refinement_across),  cmocka_unit_test(a_saved_solution_stays_periodic),
      cmocka_unit_test(an_exact_solution_must_be_periodic), cmocka_unit_test(mistakes_are_refused_with_their_cause)};
  return RUN_TESTS(tests);
}
