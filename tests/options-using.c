/* Settings once they are read: precedence, values, writing, restarts, sweeps, and PETSc's database. */
#include "support/settings.h"

#include <gsl/gsl_rng.h>
#include <petscksp.h>
#include <unistd.h>

/* The settings as text. The last two results stay valid. */
static const char *Written(void)
{
  static char copies[2][1 << 14];
  static int next;
  char *text;

  assert_ok(KwSettingsWrite(settings, NULL, &text));
  assert_true(strlen(text) < sizeof copies[0]);
  const char *copy = memcpy(copies[next ^= 1], text, strlen(text) + 1);
  assert_ok(PetscFree(text));
  return copy;
}

TEST(later_files_win_and_the_command_line_beats_all)
{
  File("a.opts", "-space_degree 1\n-space_cells 1\n-space_gap 1\n-adapt_tol 1");
  File("b.opts", "-space_gap 5\n-options_file a.opts\n-space_degree 2\n-space_cells 2");
  assert_ok(Read(WORDS("-space_degree", "5", "-adapt_tol", "none", "a.opts", "--options_file=b.opts")));
  assert_string_equal(Value("-space_degree"), "5");
  assert_string_equal(Value("-space_cells"), "2");
  assert_string_equal(Value("-space_gap"), "1");
  assert_false(KwSettingsGiven(settings, "-adapt_tol"));
  assert_ok(Read(WORDS("b.opts", "-ksp_monitor", "a.opts")));
  assert_string_equal(Value("-space_cells"), "1");
  assert_string_equal(Value("-ksp_monitor"), "true");
}

TEST(paths_start_at_the_file_that_names_them)
{
  char here[PETSC_MAX_PATH_LEN];

  assert_non_null(getcwd(here, sizeof here));
  File("examples/lshape.opts", "-geometry my shape.txt\n-options_file more/probe.opts");
  File("examples/more/probe.opts", "-probe ./points.txt");
  assert_ok(Read(WORDS("-log_view", "lshape", "-output", "out")));
  assert_int_equal(strncmp(Value("-geometry"), here, strlen(here)), 0);
  assert_string_equal(Value("-geometry") + strlen(here), "/examples/my shape.txt");
  assert_string_equal(Value("-probe") + strlen(here), "/examples/more/points.txt");
  assert_string_equal(Value("-output") + strlen(here), "/out");
  assert_ok(Read(WORDS("lshape", "-geometry", "Cube", "-probe", "-1, .5; 2e0,1;")));
  assert_string_equal(Value("-geometry"), "cube");
  assert_string_equal(Value("-probe"), "-1,.5;2e0,1");
  assert_refused(Read(WORDS("lshap")), "did you mean lshape?");
}

TEST(defaults_follow_the_other_options)
{
  assert_ok(ReadOpts(""));
  assert_int_equal(KwSettingsInteger(settings, "-adapt_max_dofs"), 10000);
  assert_int_equal(KwSettingsInteger(settings, "-adapt_max_steps"), -1);
  assert_near(KwSettingsReal(settings, "-mark_theta"), 0.5, 0);
  assert_true(KwSettingsIs(settings, "-estimator_type", "function") && KwSettingsIs(settings, "-geometry", "square"));
  assert_true(KwSettingsIs(settings, "-output_files", "field") && !KwSettingsFlag(settings, "-geometry_view"));
  assert_ok(ReadOpts("-adapt_tol 1e-3\n-space_type tspline\n-geometry_box 0,1,0,1,-2,2\n-refine_where x<0"));
  assert_int_equal(KwSettingsInteger(settings, "-adapt_max_dofs"), -1);
  assert_int_equal(KwSettingsInteger(settings, "-refine_times"), 1);
  assert_true(KwSettingsIs(settings, "-estimator_type", "cell") && KwSettingsIs(settings, "-geometry", "cube"));
}

TEST(getters_give_typed_values)
{
  PetscInt values[3], number = 0;
  PetscReal box[6];
  bool above_degree;

  assert_ok(ReadOpts("-space_degree 2,5\n-space_gap None\n-quadrature_points 7\n-error_quadrature_points P + 3\n"
                     "-problem_source_10 a\n-problem_source_2 b\n-problem_source_3 none\n-geometry_box -1,2.5\n"
                     "-output_files Report, history\n-mark_type Dörfler"));
  assert_ok(KwSettingsDirections(settings, "-space_regularity", 2, values));
  assert_true(values[0] == 1 && values[1] == 4);
  assert_ok(KwSettingsDirections(settings, "-space_split", 3, values));
  assert_true(values[0] == 2 && values[2] == 2);
  assert_refused(KwSettingsDirections(settings, "-space_degree", 3, values), "case.opts:1: -space_degree: 2 values");
  assert_int_equal(KwSettingsInteger(settings, "-space_gap"), -1);
  assert_true(KwSettingsQuadrature(settings, "-quadrature_points", &above_degree) == 7 && !above_degree);
  assert_true(KwSettingsQuadrature(settings, "-error_quadrature_points", &above_degree) == 3 && above_degree);
  assert_true(KwSettingsReals(settings, "-geometry_box", 6, box) == 2 && box[0] == -1 && box[1] == 2.5);
  assert_true(KwSettingsIs(settings, "-output_files", "report") && !KwSettingsIs(settings, "-output_files", "field"));
  assert_string_equal(Value("-mark_type"), "dorfler");
  assert_string_equal(KwSettingsNextMember(settings, "-problem_source", &number), "-problem_source_2");
  assert_string_equal(KwSettingsNextMember(settings, "-problem_source", &number), "-problem_source_10");
  assert_null(KwSettingsNextMember(settings, "-problem_source", &number));
  assert_ok(KwSettingsBlame(settings, "-space_gap", 0));
}

TEST(written_settings_read_back_from_any_folder)
{
  const char *const pieces[] = {"\"",   "'",  "#",      " ",  "<",      "\\", "${", "$'", "“", "”",  "é",
                                "\xE9", "\n", "\u00A0", "-x", " -list", "=",  "%",  "/",  "(", "\t", "a"};
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  char *text;

  for (int trial = 0; trial < 500; trial++) {
    char path[100] = "/", *end = path + 1;
    for (int i = 0; i < 5; i++) end = stpcpy(end, pieces[gsl_rng_uniform_int(rng, COUNT(pieces))]);
    assert_ok(Read(WORDS("-output", path, "-problem_robin_3", path, "-pc_note", path, "-geometry", "g.txt", "-ksp_view",
                         "-sweep", "probe='a/b''c'/0,1")));
    const char *first = Written();
    assert_ok(Read(WORDS(File("examples/run.opts", first))));
    assert_string_equal(Value("-output"), path);
    assert_string_equal(Written(), first);
  }
  gsl_rng_free(rng);
  assert_contains(Written(), "\n-space_degree 3\n");
  assert_contains(Written(), "\n-ksp_view\n");
  assert_contains(Written(), "\n# -adapt_max_dofs 10000");
  assert_ok(KwSettingsWrite(settings, (const char *const[]){"-space_degree", NULL}, &text));
  assert_true(!strstr(text, "-space_degree") && strstr(text, "-space_split"));
  assert_ok(PetscFree(text));
}

TEST(saved_options_lie_under_given_ones)
{
  assert_ok(ReadOpts("-space_degree 5\n-space_cells 7\n-expect_rate 2"));
  const char *saved = Written();
  assert_ok(ReadOpts("-restart a.h5\n-space_cells 9\n-space_regularity 4\n-adapt_tol 1e-3\n-expect_rate none"));
  assert_refused(KwSettingsUnderlay(settings, "-space_gap 2", "a.h5"), "case.opts:3: -space_regularity");
  assert_refused(KwSettingsUnderlay(settings, "\n-options_file case.opts", "a.h5"), "a.h5:2: saved options cannot");
  assert_ok(KwSettingsUnderlay(settings, saved, "a.h5"));
  assert_string_equal(Value("-space_degree"), "5");
  assert_string_equal(Value("-space_cells"), "9");
  assert_string_equal(Value("-space_gap"), "1");
  assert_string_equal(Value("-adapt_max_dofs"), "(none)");
  assert_string_equal(Value("-expect_rate"), "(none)");
}

TEST(sweeps_are_checked_run_by_run)
{
  const char *name, *const *values;
  KwSettings run;

  assert_ok(ReadOpts("-space_regularity 3\n-sweep Space_Degree = 4 / 5e0"));
  assert_int_equal(KwSettingsSweep(settings, &name, &values), 2);
  assert_string_equal(name, "-space_degree");
  assert_string_equal(values[1], "5");
  assert_refused(KwSettingsCopyWith(settings, "-mark_theta", "2", &run), "out of range");
  assert_null(run);
  assert_ok(KwSettingsCopyForRun(settings, 1, &run));
  KwSettingsDestroy(&settings);
  assert_ok(KwSettingsCopyWith(run, "-space_gap", "NONE", &settings));
  assert_int_equal(KwSettingsInteger(run, "-space_gap"), 1);
  KwSettingsDestroy(&run);
  assert_true(KwSettingsInteger(settings, "-space_degree") == 5 && KwSettingsIs(settings, "-space_gap", "none"));
  assert_int_equal(KwSettingsSweep(settings, NULL, NULL), 0);
  assert_refused(Read(WORDS("case.opts", "-space_degree", "6")), "is swept (case.opts:2)");

  assert_ok(ReadOpts("-sweep problem_source=(1/3)/'x/2'/-y"));
  assert_int_equal(KwSettingsSweep(settings, NULL, &values), 3);
  assert_string_equal(values[1], "x/2");
  const char *const cases[][2] = {
      {"-sweep 2/3", "is not NAME=V1/V2"},
      {"-sweep degree=2/3", "mean -space_degree?"},
      {"-sweep space_degree=2/9", "case.opts:1: -sweep: -space_degree: 9 is out of range"},
      {"-sweep space_degree=2//3", "needs a value"},
      {"-sweep space_degree=2/2.0", "listed twice"},
      {"-sweep output=a/b", "cannot be swept"},
      {"-sweep geometry='a/b", "quotes"},
      {"-sweep space_degree=3/2\n-space_regularity 2", "for degree 2"},
  };
  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(ReadOpts(cases[i][0]), cases[i][1]);
}

static PetscErrorCode SetUpSolver(const char text[], bool finished, PetscInt *most_iterations)
{
  KSP ksp;

  assert_ok(ReadOpts(text));
  assert_ok(KwSettingsInsert(settings));
  assert_ok(KSPCreate(PETSC_COMM_SELF, &ksp));
  assert_ok(KSPSetFromOptions(ksp));
  assert_ok(KSPGetTolerances(ksp, NULL, NULL, NULL, most_iterations));
  assert_ok(KSPDestroy(&ksp));
  const PetscErrorCode status = KwSettingsRefuseUnused(settings, PETSC_COMM_SELF, finished);
  assert_ok(KwSettingsWithdraw(settings));
  return status;
}

TEST(petsc_gets_its_options_and_unused_ones_are_refused)
{
  PetscInt most;

  assert_ok(SetUpSolver("-KSP_TYPE CG\n-ksp_max_it 1e2\n-ksp_monitor true\n-space_gap 2", true, &most));
  assert_int_equal(most, 100);
  assert_int_not_equal(access("true", F_OK), 0);
  assert_ok(SetUpSolver("-coarse_pc_type lu\n-mg_levels_2_ksp_max_it 2\n-mat_view\n-skip_petscrc", false, &most));
  assert_int_equal(most, 10000);
  assert_refused(SetUpSolver("\n-ksp_rtoll 1e-3", false, NULL), "case.opts:2: unknown or unused option -ksp_rtoll; did "
                                                                "you mean -ksp_rtol?");
  assert_refused(SetUpSolver("-dirichlet_pc_tpye lu", false, NULL), "mean -dirichlet_pc_type?");
  assert_refused(SetUpSolver("-ksp_type cg\n-ksp_gmres_restart 5", false, NULL), "PETSc has no use");
  assert_refused(SetUpSolver("-coarse_pc_type lu", true, NULL), "PETSc has no use");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      IN_SCRATCH(later_files_win_and_the_command_line_beats_all),
      IN_SCRATCH(paths_start_at_the_file_that_names_them),
      IN_SCRATCH(defaults_follow_the_other_options),
      IN_SCRATCH(getters_give_typed_values),
      IN_SCRATCH(written_settings_read_back_from_any_folder),
      IN_SCRATCH(saved_options_lie_under_given_ones),
      IN_SCRATCH(sweeps_are_checked_run_by_run),
      IN_SCRATCH(petsc_gets_its_options_and_unused_ones_are_refused),
  };
  return RUN_TESTS(tests);
}
