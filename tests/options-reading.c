/* Options files and the command line: the forms that are tolerated, and the mistakes that are named. */
#include "support/settings.h"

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
      {"-space_split none", "not a number"},
      {"-mark_theta 1/3", "not a number"},
      {"-problem_robin_sides 1-4", "not a number"},
      {"-space_cells 1,,2", "empty entry"},
      {"-space_cells 1,2,3,4", "more than 3 values"},
      {"-quadrature_points p-1", "neither a number nor p+K"},
      {"-quadrature_points p+17", "with K from 0 to 16"},
      {"-quadrature_points p+", "neither a number nor p+K"},
      {"-probe 0,1;2", "one point has 2 coordinates and another 1"},
      {"-mark_type bulk", "not one of dorfler,maximum,uniform"},
      {"-output_files history,plot", "\"plot\" is not one of"},
      {"-problem_source_0 1", "numbered from 1"},
      {"-fp_trap", "case.opts:1: -fp_trap: it would stop a sound run"},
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
  };
  return RUN_TESTS(tests);
}
