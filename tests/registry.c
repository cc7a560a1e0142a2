/* Estimators and markers of one's own, and the objects' views. */
#include "base/text.h"
#include "support/solving.h"

static PetscErrorCode Square(PetscInt n, const PetscReal *const at[], PetscReal density[], void *power)
{
  for (PetscInt i = 0; i < n; i++)
    density[i] = PetscSqr(at[KW_AT_RESIDUAL][i]) * pow(at[KW_AT_DIFFUSION][i], *(const double *)power);
  return 0;
}

static PetscErrorCode MarkTheLarger(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta,
                                    PetscBool marked[], void *unused)
{
  PetscReal largest = 0;

  (void)comm, (void)unused;
  for (PetscInt i = 0; i < n; i++) largest = fmax(largest, squares[i]);
  for (PetscInt i = 0; i < n; i++) marked[i] = sqrt(squares[i]) > theta * sqrt(largest);
  return 0;
}

TEST(registered_copies_repeat_the_built_in_run)
{
  static const char problem[] =
      "lshape -problem_diffusion 2+x -problem_neumann_sides 3 -adapt_max_steps 4 -mark_theta 0.4";
  static double divide = -1, multiply = 1;

  assert_ok(KwEstimatorRegister("mine", KW_ON_CELLS, 2, Square, &divide));
  assert_ok(KwEstimatorRegister("mine", KW_ON_INNER_FACES, 1, Square, &divide));
  assert_ok(KwEstimatorRegister("mine", KW_ON_NATURAL_SIDES, 1, Square, &divide));
  assert_ok(KwEstimatorRegister("mine", KW_ON_DIRICHLET_SIDES, 1, Square, &multiply));
  assert_ok(KwMarkerRegister("larger", MarkTheLarger, NULL));
  KwSolver want = Solve("%s -mark_type maximum", problem);
  KwSolver got = Solve("%s -estimator_variant mine -mark_type larger", problem);
  AssertSameHistory(got, want, 1e-9);
  Drop(got);
  Drop(want);
}

static PetscErrorCode Moment(PetscInt n, const PetscReal *const at[], PetscReal density[], void *unused)
{
  (void)unused;
  for (PetscInt i = 0; i < n; i++) density[i] = at[KW_AT_POINT + 1][i] * at[KW_AT_VALUE][i] * at[KW_AT_GRADIENT][i];
  return 0;
}

TEST(an_integrand_sees_the_point_and_the_solution)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_exact x^2*y -adapt_max_steps 0");

  assert_ok(KwEstimatorRegister("moment", KW_ON_CELLS, 0, Moment, NULL));
  assert_ok(KwSolverSetEstimatorName(solver, KW_BY_FUNCTION, "moment"));
  assert_near(PetscSqr(Last(Finish(solver), "estimator")), 2 / 16.0, 1e-12); /* of 2 x^3 y^3 */
  Drop(solver);
}

TEST(mistakes_are_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-problem_exact sin(x-3*y)");

  assert_refused(KwEstimatorRegister("standard", KW_ON_CELLS, 2, Moment, NULL), "is built in");
  assert_refused(KwEstimatorRegister("My own", KW_ON_CELLS, 2, Moment, NULL), "lower-case");
  assert_refused(KwEstimatorRegister("deep", KW_ON_CELLS, 5, Moment, NULL), "outside 0 to 4");
  assert_refused(KwSolverSetEstimatorName(solver, KW_BY_CELL, "deep"),
                 "the choices are standard, geopdes, equilibrated");
  assert_refused(KwSolverSetMarkerName(solver, "best", 0.5), "the choices are dorfler, ");
  assert_ok(KwMarkerRegister("larger", MarkTheLarger, NULL));
  assert_ok(KwSolverSetMarkerName(solver, "larger", 1));
  assert_refused(KwSolverRun(solver, NULL), "has marked nothing");
  assert_ok(KwEstimatorRegister("moment", KW_ON_CELLS, 0, Moment, NULL));
  assert_ok(KwSolverSetEstimatorName(solver, KW_BY_CELL, "moment"));
  assert_refused(KwSolverRun(solver, NULL), "negative density");
  Drop(solver);
}

TEST(a_view_describes_the_solver_its_problem_and_its_space)
{
  KwSolver solver =
      Solve("-problem_source x*y -problem_neumann_sides 2 -problem_neumann_2 7 -space_degree 2,4 -adapt_max_steps 0");
  const char *path = ScratchPath("view.txt");
  const char *const lines[] = {"estimator: standard, by function",
                               "limit on steps: 0",
                               "the source: x*y",
                               "the Neumann datum on side 2: 7",
                               "side 2: Neumann",
                               "degree: 2,4",
                               "Space of type absorbing: 48 functions, 16 cells, 1 level",
                               "type: local"};
  char message[KW_MESSAGE_SIZE];
  PetscViewer viewer;

  assert_ok(PetscViewerASCIIOpen(PETSC_COMM_SELF, path, &viewer));
  assert_ok(KwSolverView(solver, viewer));
  assert_ok(PetscViewerDestroy(&viewer));
  char *text = KwTextRead(path, message);
  for (PetscInt i = 0; i < COUNT(lines); i++) assert_contains(text, lines[i]);
  free(text);
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(registered_copies_repeat_the_built_in_run),
                                     cmocka_unit_test(an_integrand_sees_the_point_and_the_solution),
                                     cmocka_unit_test(mistakes_are_refused),
                                     cmocka_unit_test(a_view_describes_the_solver_its_problem_and_its_space)};
  return RUN_TESTS(tests);
}
