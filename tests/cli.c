/* The program as a user meets it: questions, bad input, warnings and exit codes. */
#include "support/program.h"

#define SMALL "-space_degree", "2", "-adapt_max_steps", "1"

static void WriteText(const char name[], const char text[])
{
  (void)ScratchFile(name, text, strlen(text));
}

TEST(questions_are_answered)
{
  const char *const forms[] = {"-help", "--help"};

  for (PetscInt i = 0; i < COUNT(forms); i++) {
    const Result help = Knotwork(forms[i]);
    assert_done(help);
    assert_contains(help.out, "-problem_exact");
  }
  const Result bare = RunProgram((Launch){0}, (const char *const[]){NULL});
  assert_done(bare);
  assert_contains(bare.out, "Usage: knotwork");
  assert_in_range(CountOf(bare.out, "\n"), 1, 12);
  const Result version = KnotworkOn(2, "--version");
  assert_done(version);
  assert_int_equal(CountOf(version.out, KwVersion()), 1);
}

TEST(a_run_prints_its_table_and_writes_nothing)
{
  const Result result = Knotwork("-problem_exact", "sin(pi*x)*sin(pi*y)", "-adapt_max_dofs", "300");

  assert_done(result);
  assert_int_equal(CountOf(result.out, "effectivity"), 1);
  assert_contains(result.out, "Stopped: the limit on dofs");
  assert_contains(result.out, "(optimal p/d = 1.500)");
  assert_near(strtod(strstr(result.out, "Energy:") + strlen("Energy:"), NULL), M_PI * M_PI / 2, 1e-5);
  assert_false(ScratchHas("history.csv") || ScratchHas("solution.h5"));
}

TEST(rounding_in_an_exact_solution_costs_no_guarantee)
{
  const char *const degrees[] = {"2", "3", "5"};

  for (PetscInt i = 0; i < COUNT(degrees); i++)
    assert_contains(Knotwork("-problem_source", "1", "-problem_neumann_sides", "3,4", "-space_degree", degrees[i]).out,
                    "(guaranteed)");
  assert_contains(Knotwork("-problem_source", "1", "-problem_neumann_sides", "3,4", "-problem_robin_sides", "2",
                           "-problem_robin_coefficient", "1e6")
                      .out,
                  "(guaranteed)");
}

TEST(bad_input_gets_one_short_message_on_any_number_of_ranks)
{
  static const struct {
    const char *option, *value, *words;
  } cases[] = {{"-problem_source", "sin(x +* y)", "column 8"},
               {"-problem_source", "sqrt(x - 2)", "NaN at x = "},
               {"-problem_source", "x > 0.8 && y > 0.8 ? sqrt(-x) : 1", "NaN at x = 0.8"}, /* on the last rank alone */
               {"-problem_diffusion", "x - 0.5", "-problem_diffusion"},
               {"-space_degre", "2", "-space_degree"},
               {"-mark_theta", "1.5", "-mark_theta"},
               {"-geometry", "absent.txt", "absent.txt"},
               {"-geometry", "cut.txt", "cut.txt"}};

  WriteText("cut.txt", "# nurbs mesh v.2.1\n2 2 1 0 0\nPATCH 1\n1 1\n2 2\n0 0 1 1\n");
  for (int ranks = 1; ranks <= 2; ranks++)
    for (PetscInt i = 0; i < COUNT(cases); i++)
      assert_exit(KnotworkOn(ranks, cases[i].option, cases[i].value), 2, cases[i].words);
}

/* Step 0 would meet a NaN, so each of these is refused before it. */
TEST(bad_input_is_caught_before_the_first_step)
{
#define DOOMED "-problem_source", "sqrt(-1 - x)"
  assert_exit(Knotwork(DOOMED, "-problem_conductivity_wool", "1"), 2, "did you mean -problem_diffusion_wool?");
  assert_exit(Knotwork(DOOMED, "-problem_difusion_wool", "1"), 2, "did you mean -problem_diffusion_wool?");
  assert_exit(Knotwork(DOOMED, "-ksp_rtoll", "1e-8"), 2, "did you mean -ksp_rtol?");
  assert_exit(Knotwork(DOOMED, "-pc_factor_levels", "2"), 2, "no use for this option");
  assert_exit(Knotwork(DOOMED, "-pc_type", "lu", "-pc_factor_mat_solver_type", "nonesuch"), 2, "nonesuch");
  assert_exit(Knotwork(DOOMED, "-probe", "0.5,1.001"), 2, "(0.5,1.001) is outside the domain");
  assert_exit(Knotwork(DOOMED, "-fp_trap"), 2, "-fp_trap: it would stop a sound run");
  assert_exit(Knotwork(DOOMED, "-probe", "0.5"), 2, "has 1 coordinate");
  assert_exit(Knotwork(DOOMED, "-sweep", "refine_where=x<1/x<"), 2, "with -refine_where x<:");
  WriteText("file", "");
  assert_exit(Knotwork(DOOMED, "-output", "file/out"), 1, "file/out: Not a directory");
}

TEST(the_trial_of_petsc_options_is_silent)
{
  const Result result = Knotwork("-problem_source", "1", SMALL, "-ksp_rtol", "1e-8", "-ksp_converged_reason");

  assert_done(result);
  assert_int_equal(CountOf(result.out, "Linear solve converged"), 2);
  assert_exit(Knotwork("-problem_source", "1", SMALL, "-sub_pc_type", "ilu"), 0, "warning: command line: -sub_pc_type");
}

TEST(a_mesh_that_cannot_fit_is_refused)
{
#ifdef KW_SANITIZED
  skip(); /* the sanitizer reserves terabytes */
#endif
  assert_exit(RunProgram((Launch){.memory = 1 << 30}, ARGUMENTS("-space_cells", "100000")), 2, "GB of memory");
  const Result late = RunProgram((Launch){.memory = 600 << 20}, ARGUMENTS("wavefront", "-adapt_max_dofs", "1e7"));
  assert_true(late.code == 1 || late.code == 2);
  assert_contains(late.err, "of memory");
}

TEST(a_diverged_solver_is_a_failure)
{
  assert_exit(Knotwork("-problem_source", "1", "-pc_type", "none", "-ksp_max_it", "1"), 1, "DIVERGED_ITS");
}

TEST(a_missed_rate_has_its_own_code)
{
#define UNIFORM "lshape", "-mark_type", "uniform", "-space_degree", "1", "-adapt_max_steps"
  assert_done(Knotwork(UNIFORM, "3", "-expect_rate", "0.33"));
  assert_exit(Knotwork(UNIFORM, "3", "-expect_rate", "0.5"), 3, "below the expected 0.5");
  assert_exit(Knotwork(UNIFORM, "0", "-expect_rate", "0.33"), 3, "too few steps");
}

TEST(doubtful_data_get_warnings)
{
  assert_exit(Knotwork("-problem_exact", "x^3", "-problem_source", "6*x", SMALL), 0, "wrong sign");
  assert_exit(Knotwork("-problem_exact", "exp(x)", "-problem_neumann_sides", "1", "-problem_neumann", "1", SMALL), 0,
              "wrong sign");
  assert_exit(Knotwork("-problem_source", "1", "-refine_where", "x > 2", SMALL), 0, "refined nothing");
  assert_exit(Knotwork("-problem_diffusion", "abs(x + y - 0.9) < 1e-6 ? 1e-6 : 1", "-problem_dirichlet", "x",
                       "-adapt_max_steps", "1"),
              0, "too thin for the mesh");
}

TEST(an_imbalance_that_is_left_gets_a_warning)
{
  const Result result =
      Knotwork("-problem_neumann_sides", "1,2,3,4", "-problem_source", "hypot(x-.3, y-.3) < .1", "-adapt_tol", "1e-2");

  assert_contains(result.err, "incompatible");
}

TEST(the_sides_can_be_listed_before_there_is_a_problem)
{
  const Result alone = Knotwork("-geometry", EXAMPLE("geometry/lshape.txt"), "-geometry_view");

  assert_done(alone);
  assert_contains(alone.out, "ide");
  assert_null(strstr(alone.out, "Stopped"));
  const Result mistaken = Knotwork("-geometry_view", "-problem_neumann_sides", "9");
  assert_exit(mistaken, 2, "-problem_neumann_sides");
  assert_contains(mistaken.out, "ide");
}

TEST(a_long_step_shows_its_phase_on_a_terminal_only)
{
#define LONG "-problem_source", "1", "-space_degree", "8", "-space_cells", "56", "-pc_type", "none", "-ksp_max_it", "0"
  assert_contains(RunProgram((Launch){.terminal = true}, ARGUMENTS(LONG)).err, "0 assembling...");
  assert_exit(Knotwork(LONG), 1, "knotwork: the linear solver failed");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(questions_are_answered),
      cmocka_unit_test(a_run_prints_its_table_and_writes_nothing),
      cmocka_unit_test(rounding_in_an_exact_solution_costs_no_guarantee),
      cmocka_unit_test(bad_input_gets_one_short_message_on_any_number_of_ranks),
      cmocka_unit_test(bad_input_is_caught_before_the_first_step),
      cmocka_unit_test(the_trial_of_petsc_options_is_silent),
      cmocka_unit_test(a_mesh_that_cannot_fit_is_refused),
      cmocka_unit_test(a_diverged_solver_is_a_failure),
      cmocka_unit_test(a_missed_rate_has_its_own_code),
      cmocka_unit_test(doubtful_data_get_warnings),
      cmocka_unit_test(an_imbalance_that_is_left_gets_a_warning),
      cmocka_unit_test(the_sides_can_be_listed_before_there_is_a_problem),
      cmocka_unit_test(a_long_step_shows_its_phase_on_a_terminal_only),

  };
  return RUN_TESTS(tests);
}
