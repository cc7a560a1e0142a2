/* All that follows from an option's row: its line in the manual, its help, and its way into a solver and back. */
#include "support/settings.h"

#include "base/text.h"
#include "io/options/table.h"
#include "program/configure.h"
#include "program/describe.h"

/* The last column of the option's line names each of its words, and for a choice nothing else. */
static void AssertWordsInManual(const KwOption *option, const char line[])
{
  char *values = strndup(line, strcspn(line, "\n") - strlen(" |"));
  const char *column = strrchr(values, '|');
  int words = 0, quotes = 0;

  for (; KwOptionWord(option, words); words++) {
    char quoted[KW_NAME_SIZE];
    (void)snprintf(quoted, sizeof quoted, "`%s`", KwOptionWord(option, words));
    assert_contains(column, quoted);
  }
  for (const char *at = column; *at; at++) quotes += *at == '`';
  if (option->kind == KW_VALUE_CHOICE) assert_int_equal(quotes, 2 * words);
  free(values);
}

TEST(the_manual_has_each_option_with_its_default_and_choices)
{
  char message[KW_MESSAGE_SIZE], *manual = KwTextRead(KW_SOURCE_DIR "/docs/options.md", message);
  int lines = 0;

  assert_non_null(manual);
  for (const char *at = manual; (at = strstr(at, "\n| `-")); at++) lines++;
  for (const KwOption *option = kw_options; option->name; option++, lines--) {
    char start[400];
    (void)snprintf(start, sizeof start, "| `%s%s` | %s | %s |", option->name, option->numbered ? "[_N]" : "",
                   option->fallback ? option->fallback : "", option->help);
    const char *line = strstr(manual, start);
    if (line) AssertWordsInManual(option, line);
    else fail_msg("docs/options.md needs a line that starts with\n%s", start);
  }
  assert_int_equal(lines, 0);
  free(manual);
}

TEST(the_help_has_each_option_with_its_choices)
{
  char *help;
  size_t size;
  FILE *stream = open_memstream(&help, &size);

  KwSettingsPrintHelp(stream);
  assert_int_equal(fclose(stream), 0);
  for (const KwOption *option = kw_options; option->name; option++) {
    char usage[100];
    (void)snprintf(usage, sizeof usage, "  %s%s ", option->name, option->numbered ? "[_N]" : "");
    assert_contains(help, usage);
    for (int i = 0; KwOptionWord(option, i); i++) assert_contains(strstr(help, usage), KwOptionWord(option, i));
  }
  for (char *rest = help, *line; (line = strsep(&rest, "\n"));) assert_true(strlen(line) <= 100);
  free(help);
}

TEST(each_default_is_a_clean_value)
{
  for (const KwOption *option = kw_options; option->name; option++) {
    if (!option->fallback) continue;
    assert_ok(Read(WORDS(option->name, option->fallback)));
    assert_string_equal(Value(option->name), option->fallback);
  }
}

static PetscErrorCode Configure(const char options[], KwSolver *solver)
{
  KwGeometry geometry;

  assert_ok(ReadOpts(options));
  assert_ok(KwConfigureGeometry(settings, PETSC_COMM_SELF, &geometry));
  const PetscErrorCode status = KwConfigureSolver(settings, geometry, solver);
  assert_ok(KwGeometryDestroy(&geometry));
  return status;
}

/* The solver's description becomes the settings, and the solver is destroyed. */
static void Describe(KwSolver solver)
{
  KwSettingsDestroy(&settings);
  assert_ok(KwDescribeSolver(solver, &settings));
  assert_ok(KwSolverDestroy(&solver));
}

TEST(the_library_has_the_defaults_of_the_table)
{
  KwGeometry interval;
  KwProblem problem;
  KwSolver solver;
  KwSpace space;

  assert_ok(KwGeometryCreateBox(PETSC_COMM_SELF, 1, NULL, &interval));
  assert_ok(KwProblemCreate(interval, &problem));
  assert_ok(KwSpaceCreate(interval, &space));
  assert_ok(KwSolverCreate(space, problem, &solver));
  assert_ok(KwProblemDestroy(&problem) || KwSpaceDestroy(&space) || KwGeometryDestroy(&interval));
  Describe(solver);
  for (const KwOption *option = kw_options; option->name; option++)
    if (option->fallback) /* A description states p-1 as a number. */
      assert_string_equal(Value(option->name), option->kind == KW_VALUE_REGULARITY ? "2" : option->fallback);
}

TEST(a_solver_is_described_by_the_options_that_made_it)
{
  static const char *const given[][2] = {{"-problem_exact", "x * y"},
                                         {"-problem_source_1", "2"},
                                         {"-problem_diffusion", "1 + x"},
                                         {"-problem_reaction", "3"},
                                         {"-problem_dirichlet_4", "x"},
                                         {"-problem_neumann_sides", "1,2"},
                                         {"-problem_neumann", "4"},
                                         {"-problem_neumann_2", "5"},
                                         {"-problem_robin_sides", "3"},
                                         {"-problem_robin", "6"},
                                         {"-problem_robin_coefficient_3", "7"},
                                         {"-space_type", "truncated"},
                                         {"-space_degree", "2,4"},
                                         {"-space_regularity", "0,2"},
                                         {"-space_cells", "3,5"},
                                         {"-space_split", "3,2"},
                                         {"-space_gap", "none"},
                                         {"-solve_type", "quasi_interpolant"},
                                         {"-quadrature_points", "7"},
                                         {"-estimator_type", "cell"},
                                         {"-estimator_variant", "geopdes"},
                                         {"-mark_type", "maximum"},
                                         {"-mark_theta", "0.3"},
                                         {"-adapt_max_dofs", "500"},
                                         {"-adapt_tol", "1e-05"},
                                         {"-adapt_max_steps", "0"},
                                         {"-adapt_max_level", "9"},
                                         {"-error_norms", "last"},
                                         {"-error_quadrature_points", "p+16"}};
  char options[2048], *end = options;
  KwSolver solver;

  for (PetscInt i = 0; i < COUNT(given); i++) end += sprintf(end, "%s %s\n", given[i][0], given[i][1]);
  assert_ok(Configure(options, &solver));
  const KwChoices choices = KwSolverChoices(solver);
  assert_true(choices.solve_type == KW_QUASI_INTERPOLANT && choices.estimator_type == KW_BY_CELL);
  assert_true(choices.error_norms == KW_NORMS_LAST && choices.points[1] == 7 && choices.error_points[1] == 20);
  Describe(solver);
  for (PetscInt i = 0; i < COUNT(given); i++) assert_string_equal(Value(given[i][0]), given[i][1]);
  assert_false(KwSettingsGiven(settings, "-problem_neumann_1") || KwSettingsGiven(settings, "-problem_source"));
}

TEST(choices_that_no_option_states_are_described_by_ones_that_act_alike)
{
  KwSolver solver;

  assert_ok(Configure("-space_degree 2", &solver));
  assert_ok(KwSolverSetQuadrature(solver, (const PetscInt[]){30, 30}, (const PetscInt[]){4, 6}));
  assert_ok(KwSolverSetLimit(solver, KW_STOP_DOFS, INFINITY) || KwSolverSetLimit(solver, KW_STOP_STEPS, 2.5));
  Describe(solver);
  assert_string_equal(Value("-quadrature_points"), "30");
  assert_string_equal(Value("-error_quadrature_points"), "6");
  assert_string_equal(Value("-adapt_max_dofs"), "2147483647");
  assert_string_equal(Value("-adapt_max_steps"), "3");
  assert_string_equal(Value("-adapt_tol"), "(none)");
}

TEST(a_refusal_names_the_option_and_its_line)
{
  const char *const cases[][2] = {
      {"\n-problem_source_2 1", "case.opts:2: -problem_source_2: "},
      {"\n-problem_robin_sides 5", "case.opts:2: -problem_robin_sides: "},
      {"\n-space_cells 1,2,3", "case.opts:2: -space_cells: 3 values"},
      {"\n-solve_type quasi_interpolant", "case.opts:2: -solve_type: "},
      {"\n-quadrature_points 2", "case.opts:2: -quadrature_points: "},
      {"-space_type lr\n-estimator_variant geopdes", "case.opts:2: -estimator_variant: "},
  };
  KwSolver solver;

  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(Configure(cases[i][0], &solver), cases[i][1]);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      IN_SCRATCH(the_manual_has_each_option_with_its_default_and_choices),
      IN_SCRATCH(the_help_has_each_option_with_its_choices),
      IN_SCRATCH(each_default_is_a_clean_value),
      IN_SCRATCH(the_library_has_the_defaults_of_the_table),
      IN_SCRATCH(a_solver_is_described_by_the_options_that_made_it),
      IN_SCRATCH(choices_that_no_option_states_are_described_by_ones_that_act_alike),
      IN_SCRATCH(a_refusal_names_the_option_and_its_line),
  };
  return RUN_TESTS(tests);
}
