/* Options files and the command line: the forms that are tolerated, and the mistakes that are named. */
#include "support/testing.h"

#include "base/text.h"
#include "io/options/settings.h"
#include "io/options/table.h"

#include <gsl/gsl_rng.h>
#include <petscksp.h>
#include <sys/stat.h>
#include <unistd.h>

#define WORDS(...) ((const char *const[]){"knotwork", __VA_ARGS__, NULL})

/* The settings under test. Tests run in the scratch folder, with its "examples" as the installed ones. */
static KwSettings settings;

static PetscErrorCode Read(const char *const argv[])
{
  int argc = 0;

  while (argv[argc]) argc++;
  KwSettingsDestroy(&settings);
  settings = KwSettingsRead(argc, argv, (const char *const[]){"absent", "examples", NULL});
  return KwSettingsCheck(settings, PETSC_COMM_SELF);
}

static const char *File(const char name[], const char text[])
{
  ScratchFile(name, text, strlen(text));
  return name;
}

static PetscErrorCode ReadOpts(const char text[])
{
  return Read(WORDS(File("case.opts", text)));
}

static PetscErrorCode ReadYaml(const char text[])
{
  return Read(WORDS(File("case.yaml", text)));
}

static const char *Value(const char name[])
{
  const char *value = KwSettingsString(settings, name);
  return value ? value : "(none)";
}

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

static void ExpectCleanResult(PetscErrorCode status)
{
  assert_ok(status);
  assert_string_equal(Value("-problem_source"), "-x * y");
  assert_string_equal(Value("-space_type"), "lr");
  assert_string_equal(Value("-space_degree"), "2,4");
  assert_int_equal(KwSettingsInteger(settings, "-adapt_max_dofs"), 100000);
}

static const char clean[] =
    "# café\n-problem_source \"-x * y\"\n-space_type lr\n-space_degree 2,4\n-adapt_max_dofs 100000\n";

TEST(tolerated_forms_give_the_clean_result)
{
#define REST "\n-space_type lr\n-space_degree 2,4\n-adapt_max_dofs 100000"
#define FIRST "-problem_source \"-x * y\"\n"
  const char *const files[] = {
      clean,
      "\xEF\xBB\xBF# a byte-order mark\n" FIRST REST,
      "# Latin-1: caf\xE9\n-problem_source\xA0\x93-x * y\x94" REST,
      "# CR\r-problem_source \"-x * y\"\r-space_type lr\r-space_degree 2,4\r-adapt_max_dofs 100000\r",
      "# CRLF\r\n-problem_source -x * y\r\n-space_type lr\r\n-space_degree 2,4\r\n-adapt_max_dofs 100000\r\n",
      "-problem_source\u00A0\"-x\u00A0* y\"\u00A0" REST,
      "-problem_source '-x * y'" REST,
      "-problem_source “-x * y”" REST,
      "-problem_source ‘-x * y’ # curly" REST,
      "-problem_source „-x * y\"" REST,
      "\t-problem_source\t-x * y\t# unquoted" REST,
      "–problem_source –x * y" REST,
      "−problem_source −x * y" REST,
      "% one\n! two\n// three\n; four\n" FIRST REST,
      "problem_source=-x * y\nspace_type = lr\n-space_degree=2,4\n-adapt_max_dofs: 100000",
      "--problem_source \"-x * y\"\n--space-type lr\n--space_degree=2,4\nadapt_max_dofs 100000",
      "-PROBLEM_SOURCE -x * y\n-Space_Type LR\n-space_degree 2, 4\n-adapt_max_dofs 1e5",
      FIRST "-space_type lr#glued\n-space_degree [2, +4.0]\n-adapt_max_dofs 1.0E+5",
      "-problem_source -x * y -space_type 'lr' -space_degree 2,4 -adapt_max_dofs 1e5",
      FIRST "-prefix_push space_\n-type lr\n-prefix_push de\n-gree 2,4\n-prefix_pop\n-prefix_pop\n-adapt_max_dofs 1e5",
  };
  for (PetscInt i = 0; i < COUNT(files); i++) ExpectCleanResult(ReadOpts(files[i]));
}

TEST(utf16_gives_the_clean_result)
{
  const char *ascii = strchr(clean, '\n');

  for (int big = 0; big < 2; big++) {
    unsigned char bytes[2 * sizeof clean] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
    for (size_t i = 0; ascii[i]; i++) bytes[2 + 2 * i + big] = ascii[i];
    ExpectCleanResult(Read(WORDS(ScratchFile("case.opts", bytes, 2 + 2 * strlen(ascii)))));
    ExpectCleanResult(Read(WORDS(ScratchFile("case.opts", bytes + 2, 2 * strlen(ascii)))));
  }
}

TEST(the_command_line_is_as_tolerant)
{
  ExpectCleanResult(Read(
      WORDS("-problem_source", "-x * y", "--space-type", "LR", "space_degree=2,4", "-adapt_max_dofs", "=", "1e5")));
  ExpectCleanResult(Read(
      WORDS("–problem_source", "“−x * y”", "--space_type=lr", "-space_degree\u00A02,4", "-adapt_max_dofs 100000")));
  const char *const formulas[] = {"-x", "-pi", "-x-y", "-sin(x)", "-x==1", "-h", "h=2; -h", "k_1=2; x -k_1", "!x"};
  for (PetscInt i = 0; i < COUNT(formulas); i++) {
    char line[100];
    assert_ok(Read(WORDS("-problem_exact", formulas[i], "-space_gap", "2")));
    assert_string_equal(Value("-problem_exact"), formulas[i]);
    (void)snprintf(line, sizeof line, "-problem_exact %s", formulas[i]);
    assert_ok(ReadOpts(line));
    assert_string_equal(Value("-problem_exact"), formulas[i]);
  }
}

TEST(yaml_gives_the_clean_result)
{
  const char *const files[] = {
      "problem_source: -x * y # comment\nspace_type: lr\nspace_degree: 2,4\nadapt_max_dofs: 1e5",
      "%YAML 1.1\n---\nproblem:\n  source: '-x * y'\nspace:\n  type: LR\n\n  degree: [2, 4]\n-adapt_max_dofs: 1e5\n...",
      "problem_source: >-\n  -x\n  * y\nspace:\n\ttype: lr\n\tdegree:\n\t- 2\n\t- 4\nadapt: {max_dofs: 100000}\n",
      "problem_source:\n  -x *\n  y\nspace_type: \"l\\x72\"\nspace_degree:\n  - 2\n  - '4'\nadapt_max_dofs: 1e5\n",
      "{\"problem_source\":\"\\u2212x *\n y\",\n \"space\": {type: lr, degree: [2,\n4]}, adapt_max_dofs: 1e5,}",
  };
  for (PetscInt i = 0; i < COUNT(files); i++) ExpectCleanResult(ReadYaml(files[i]));
  ExpectCleanResult(Read(WORDS(File("CASE.YML", files[1]))));
  ExpectCleanResult(Read(WORDS("-options_file_yaml", File("case.txt", files[1]))));

  File("inner.opts", "-space_gap 2");
  assert_ok(ReadYaml("refine_where: !x ? 1 : 2\nproblem:\n  dirichlet:\n    2: - x\nksp_monitor:\nksp_view: false\n"
                     "options_file: inner.opts\nprobe:\n- [0, 1]\n- [2, 3]\noutput: '/it''s # here'"));
  assert_string_equal(Value("-refine_where"), "!x ? 1 : 2");
  assert_string_equal(Value("-problem_dirichlet_2"), "- x");
  assert_true(KwSettingsGiven(settings, "-ksp_monitor") && !KwSettingsGiven(settings, "-ksp_view"));
  assert_string_equal(Value("-space_gap"), "2");
  assert_string_equal(Value("-probe"), "0,1;2,3");
  assert_string_equal(Value("-output"), "/it's # here");
}

TEST(mistakes_in_files_are_named_with_their_line)
{
  const char *const cases[][2] = {
      {"\n\n-mark_theta 0,5", "case.opts:3: -mark_theta: \"0,5\" has a comma"},
      {"-ksp_rtol 0,001", "decimal point"},
      {"-geometry_box 0,1,5", "decimal comma"},
      {"-geometry_box 0,1,5,0", "5 is not below 0"},
      {"-adapt_max_dofs 10,000", "has a comma"},
      {"-adapt_max_dofs 10.000", "ambiguous"},
      {"-space_gap 1\n--SPACE-GAP=1", "case.opts:2: -space_gap: given twice (before: case.opts:1)"},
      {"-problem_source_1 0\n-problem_source_01 1", "-problem_source_1: given twice"},
      {"-space_degree\n3", "case.opts:1: -space_degree: needs a value"},
      {"-problem_exact # x", "needs a value"},
      {"-output \"\"", "needs a value"},
      {"-pc_type -ksp_monitor", "-pc_type: needs a value"},
      {"-space_degree 3 4", "stray word \"4\""},
      {"-space_type lr tspline", "stray word \"tspline\""},
      {"-ksp_type cg gmres", "stray word \"gmres\""},
      {"-geometry_view please", "stray word \"please\""},
      {"-problem_exact \"x\" + y", "stray text \"+ y\""},
      {"-problem_exact x\n  + y", "case.opts:2: stray text \"+ y\""},
      {"-problem_exact \"x + y", "closing quote is missing"},
      {"-output run#1", "Quote the path"},
      {"-output out % results", "Quote the path"},
      {"-output ${HOME}/out", "not expanded"},
      {"-output $'a\\x00'", "knows only"},
      {"-space_cells 99999999999999999999", "too large"},
      {"-ksp_max_it 1e30", "too large"},
      {"-pc_gamg_coarse_eq_limit 99999999999999999999", "too large"},
      {"-space_degree 4294967298", "out of range (1 to 8)"},
      {"-adapt_tol 1e999", "too large"},
      {"-adapt_tol 1e-999", "too small"},
      {"-mark_theta NaN", "not a finite number"},
      {"-adapt_tol inf", "not a finite number"},
      {"-pc_gamg_threshold nan", "not a finite number"},
      {"-mark_theta 0", "out of range (above 0, at most 1)"},
      {"-space_gap 0", "out of range (at least 1)"},
      {"-space_degree 2.5", "not a whole number"},
      {"-space_cells 0x10", "not a number"},
      {"-space_cells default", "not a number"},
      {"-space_cells none", "not a number"},
      {"-mark_theta 1/3", "not a number"},
      {"-problem_robin_sides 1-4", "not a number"},
      {"-space_cells 1,,2", "empty entry"},
      {"-space_cells 1,2,3,4", "more than 3 values"},
      {"-quadrature_points p-1", "neither a number nor p+K"},
      {"-quadrature_points p+", "neither a number nor p+K"},
      {"-probe 0,1;2", "one point has 2 coordinates and another 1"},
      {"-mark_type bulk", "not one of dorfler,maximum,uniform"},
      {"-output_files history,plot", "\"plot\" is not one of"},
      {"-problem_source_0 1", "numbered from 1"},
      {"-prefix_pop", "no -prefix_push"},
      {"-options_file absent.opts", "case.opts:1: cannot read absent.opts"},
      {"-space_regularity 3", "case.opts:1: -space_regularity: 3 is out of range (0 to 2 for degree 3)"},
      {"-space_degree 3,1\n-space_regularity p-2", "for degree 1"},
      {"-geometry cube\n-geometry_box 0,1", "go with -geometry interval, not cube"},
      {"-refine_times 2", "needs -refine_where"},
      {"-problem_neumann_sides 1,2\n-problem_robin_sides 12,2", "side 2 is a Neumann side too"},
  };
  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(ReadOpts(cases[i][0]), cases[i][1]);
}

TEST(mistakes_in_yaml_are_named_with_their_line)
{
  const char *const cases[][2] = {
      {"space:\n  gap: 1\nspace_gap: 2", "case.yaml:3: -space_gap: given twice (before: case.yaml:2)"},
      {"\nspace_degree:\n\nspace_gap: 1", "case.yaml:2: -space_degree: needs a value"},
      {"output: null", "needs a value"},
      {"space_gap:3", "expected \"name: value\""},
      {"space_gap: 1\n  space_cells: 2", "case.yaml:2: this key is indented"},
      {"space:\n\tgap: '1'\n  cells: 2", "tabs and spaces"},
      {"space:\n\tgap: 1\n  cells: 2", "case.yaml:3: the indentation"},
      {"problem_exact:\n  - x", "not a list"},
      {"problem_exact: {x}", "expected \"name: value\""},
      {"problem_exact: *x", "aliases"},
      {"problem_exact: 'x' + y", "expected a new line"},
      {"problem_exact: \"x\n\n", "case.yaml:1: the closing quote"},
      {"output: \"C:\\data\"", "single quotes"},
      {"space_cells: [1, 2", "the file ends"},
  };
  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(ReadYaml(cases[i][0]), cases[i][1]);
}

TEST(mistakes_on_the_command_line_are_named)
{
  assert_refused(Read(WORDS("-problem_source", "x", "+", "y")), "stray word \"+\" after -problem_source");
  assert_refused(Read(WORDS("-space_cells", "4", "8")), "stray word \"8\"");
  assert_refused(Read(WORDS("-space_gap", "1", "-space_gap", "2")), "command line: -space_gap: given twice");
  assert_refused(Read(WORDS("-problem_source", "-space_gap", "2")), "-problem_source: needs a value");
  assert_refused(Read(WORDS("-problem_source", "-spce_gap", "2")), "-problem_source: needs a value");
  assert_refused(Read(WORDS("-output")), "needs a value");
  assert_refused(Read(WORDS("absent.opts")), "cannot read absent.opts");
  assert_refused(Read(WORDS("./examples")), "a directory");
  assert_refused(Read(WORDS("-oops", "--help")), "unknown option -oops");
  assert_true(KwSettingsFlag(settings, "-help"));
}

TEST(misspelt_names_get_the_nearest)
{
  const char *const cases[][2] = {
      {"-space_degre", "mean -space_degree?"},
      {"-degree", "mean -space_degree?"},
      {"-space_reg", "mean -space_regularity?"},
      {"-problem_nuemann_12", "mean -problem_neumann_12?"},
      {"-dirichlet_2", "mean -problem_dirichlet_2?"},
      {"-problem_exact_1", "mean -problem_exact?"},
      {"-kps_rtol", "mean -ksp_rtol?"},
      {"-log_veiw", "mean -log_view?"},
      {"-log", "mean -log_view?"},
      {"-history", "writes history.csv"},
      {"-python", "unknown option -python"},
      {"-zzzzzz", "-help lists"},
  };
  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(Read(WORDS(cases[i][0], "1")), cases[i][1]);
}

TEST(limits_are_refused_by_name)
{
  FILE *many = fopen("many.opts", "w"), *large = fopen("large.opts", "w");

  for (int i = 0; i < 600; i++) (void)fprintf(many, "-pc_option_%d 1\n", i);
  (void)fprintf(large, "#%*s", 4 << 20, "");
  assert_int_equal(fclose(many) | fclose(large), 0);
  assert_refused(Read(WORDS("many.opts")), "many.opts:401: too many options");
  assert_refused(Read(WORDS("large.opts")), "too large for an options file");
  assert_refused(ReadOpts("-options_file ./case.opts"), "case.opts:1: case.opts includes itself");
  File("other.opts", "\n-options_file case.opts");
  assert_refused(ReadOpts("-options_file other.opts"), "other.opts:2: case.opts includes itself");

  for (int i = 0; i < 10; i++) { /* each file doubles the work */
    char name[32], text[100];
    (void)snprintf(name, sizeof name, "%d.opts", i);
    (void)snprintf(text, sizeof text, "-options_file %d.opts -options_file %d.opts", i + 1, i + 1);
    File(name, i < 9 ? text : "");
  }
  assert_refused(Read(WORDS("0.opts")), "too many options files");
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
  assert_ok(KwSettingsDirections(settings, "-space_cells", 3, values));
  assert_true(values[0] == 4 && values[2] == 4);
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
  assert_true(!strstr(text, "-space_degree") && strstr(text, "-space_cells"));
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

TEST(the_manual_and_the_help_list_the_same_options)
{
  char message[KW_MESSAGE_SIZE], *manual = KwTextRead(KW_SOURCE_DIR "/docs/options.md", message), *help;
  size_t size, rows = 0;
  FILE *stream = open_memstream(&help, &size);

  assert_non_null(manual);
  KwSettingsPrintHelp(stream);
  assert_int_equal(fclose(stream), 0);
  for (const char *at = manual; (at = strstr(at, "\n| `-")); at++) rows++;
  for (const KwOption *option = kw_options; option->name; option++, rows--) {
    char usage[100], row[400];
    (void)snprintf(usage, sizeof usage, "  %s%s ", option->name, option->numbered ? "[_N]" : "");
    assert_contains(help, usage);
    (void)snprintf(row, sizeof row, "\n| `%s%s` | %s | %s", option->name, option->numbered ? "[_N]" : "",
                   option->fallback ? option->fallback : "", option->help);
    assert_contains(manual, row);
    if (!option->fallback) continue;
    assert_ok(Read(WORDS(option->name, option->fallback)));
    assert_string_equal(Value(option->name), option->fallback);
  }
  assert_int_equal(rows, 0);
  for (char *rest = help, *line; (line = strsep(&rest, "\n"));) assert_true(strlen(line) <= 100);
  free(help);
  free(manual);
}

static int Enter(void **state)
{
  (void)state;
  (void)mkdir(ScratchPath("examples"), 0700);
  (void)mkdir(ScratchPath("examples/more"), 0700);
  return chdir(ScratchPath("."));
}

static int Leave(void **state)
{
  (void)state;
  KwSettingsDestroy(&settings);
  return 0;
}

#define IN_SCRATCH(test) cmocka_unit_test_setup_teardown(test, Enter, Leave)

int main(void)
{
  const struct CMUnitTest tests[] = {
      IN_SCRATCH(tolerated_forms_give_the_clean_result),
      IN_SCRATCH(utf16_gives_the_clean_result),
      IN_SCRATCH(the_command_line_is_as_tolerant),
      IN_SCRATCH(yaml_gives_the_clean_result),
      IN_SCRATCH(mistakes_in_files_are_named_with_their_line),
      IN_SCRATCH(mistakes_in_yaml_are_named_with_their_line),
      IN_SCRATCH(mistakes_on_the_command_line_are_named),
      IN_SCRATCH(misspelt_names_get_the_nearest),
      IN_SCRATCH(limits_are_refused_by_name),
      IN_SCRATCH(later_files_win_and_the_command_line_beats_all),
      IN_SCRATCH(paths_start_at_the_file_that_names_them),
      IN_SCRATCH(defaults_follow_the_other_options),
      IN_SCRATCH(getters_give_typed_values),
      IN_SCRATCH(written_settings_read_back_from_any_folder),
      IN_SCRATCH(saved_options_lie_under_given_ones),
      IN_SCRATCH(sweeps_are_checked_run_by_run),
      IN_SCRATCH(petsc_gets_its_options_and_unused_ones_are_refused),
      IN_SCRATCH(the_manual_and_the_help_list_the_same_options),
  };
  return RUN_TESTS(tests);
}
