/* The output folder and sweeps, as a user meets them. */
#include "support/program.h"

#include "io/writing.h"
#include <sys/stat.h>

#define SMALL "lshape", "-space_degree", "2", "-adapt_max_steps", "2"

TEST(run_opts_repeats_the_run_and_the_old_solution_is_kept)
{
  const char *const files[] = {"a/b/solution.h5", "a/b/field.xdmf", "a/b/field.h5", "a/b/report.html"};

  assert_done(Knotwork(SMALL, "-mark_theta", "0.7", "-output", "a/b"));
  for (PetscInt i = 0; i < COUNT(files); i++) assert_true(ScratchHas(files[i]));
  const char *first = ScratchText("a/b/history.csv");
  assert_ptr_equal(
      strstr(first, "step,dofs,cells,levels,marked,estimator,error_h1,error_l2,effectivity,iterations,seconds,"),
      first);
  assert_int_equal(CsvRows(first), 3);
  assert_near(CsvValue(first, -1, "marked"), 0, 0);

  const Result again = Knotwork("a/b/run.opts");
  assert_done(again);
  assert_contains(again.out, "solution.previous.h5");
  assert_true(ScratchHas("a/b/solution.previous.h5"));
  assert_near(CsvValue(ScratchText("a/b/history.csv"), -1, "error_h1"), CsvValue(first, -1, "error_h1"), 0);
}

TEST(only_the_chosen_files_are_written)
{
  assert_done(Knotwork(SMALL, "-output", "few", "-output_files", "history", "-error_norms", "last"));
  assert_false(ScratchHas("few/solution.h5") || ScratchHas("few/field.h5") || ScratchHas("few/report.html"));
  const char *history = ScratchText("few/history.csv");
  assert_true(isnan(CsvValue(history, 0, "error_h1")) && CsvValue(history, -1, "error_h1") > 0);

  assert_exit(Knotwork("-problem_source", "sqrt(-x)", "-output", "few"), 2, "-problem_source");
  assert_string_equal(ScratchText("few/history.csv"), history);
}

static void WriteText(const char name[], const char text[])
{
  (void)ScratchFile(name, text, strlen(text));
}

#define EVERYTHING SMALL, "-probe", "0,0", "-probe_line", "0,0;0,1", "-quantity", "max", "-geometry_view"

static const char *const late_files[] = {"probes.csv",  "probe-line.csv", "quantities.csv", "geometry.html",
                                         "report.html", "field.xdmf",     "field.h5"};

static int CountLateFiles(const char folder[])
{
  int count = 0;

  for (PetscInt i = 0; i < COUNT(late_files); i++) count += ScratchHas(KwPathJoin(folder, late_files[i]).text);
  return count;
}

TEST(an_earlier_runs_files_do_not_pass_for_new_ones)
{
  for (int round = 0; round < 2; round++) assert_done(Knotwork(EVERYTHING, "-output", "reused"));
  assert_false(ScratchHas("reused/superseded"));
  assert_done(Knotwork("-restart", "reused/solution.h5", "-output", "reused", "-output_files", "history"));
  assert_int_equal(CountLateFiles("reused"), COUNT(late_files));

  assert_done(Knotwork("-restart", "reused/solution.h5", "-adapt_max_steps", "3", "-output", "reused", "-output_files",
                       "history"));
  assert_int_equal(CountLateFiles("reused"), 1); /* the saved quantity */
  assert_int_equal(CountLateFiles("reused/superseded"), COUNT(late_files) - 1);
  assert_true(ScratchHas("reused/solution.h5"));

  const Result sweep = KnotworkOn(2, "smooth", "-adapt_max_steps", "0", "-sweep", "space_degree=1/2", "-output",
                                  "reused", "-output_files", "history");
  assert_done(sweep);
  assert_contains(sweep.out, "Moved an earlier run's history.csv, quantities.csv to ");
  assert_false(ScratchHas("reused/solution.h5") || ScratchHas("reused/history.csv"));
  assert_done(Knotwork("-restart", "reused/solution.previous.h5", "-output", "reused"));
  assert_false(ScratchHas("reused/sweep.csv"));
}

TEST(data_that_turn_out_bad_cost_no_earlier_result)
{
  assert_done(Knotwork(EVERYTHING, "-output", "late"));
  const char *history = ScratchText("late/history.csv");
  assert_exit(Knotwork("-geometry", "interval", "-problem_dirichlet", "0", "-problem_diffusion", "x - 1e-5",
                       "-problem_source", "1", "-output", "late"),
              2, "-problem_diffusion");
  assert_int_equal(CountLateFiles("late"), 0);
  assert_int_equal(CountLateFiles("late/superseded"), COUNT(late_files));
  assert_string_equal(ScratchText("late/superseded/history.csv"), history);
  assert_true(ScratchHas("late/solution.previous.h5"));
}

TEST(a_users_files_and_a_runs_inputs_are_never_lost)
{
  static const char points[] = "x,y,measured\n0,0.5,7\n";

  assert_int_equal(mkdir(ScratchPath("own"), 0777), 0);
  for (PetscInt i = 0; i < COUNT(late_files); i++) WriteText(KwPathJoin("own", late_files[i]).text, points);
  assert_done(Knotwork(SMALL, "-output", "own", "-output_files", "solution"));
  assert_int_equal(CountLateFiles("own"), COUNT(late_files));
  for (int round = 0; round < 2; round++) assert_done(Knotwork(SMALL, "-probe", "own/probes.csv", "-output", "own"));
  assert_near(CsvValue(ScratchText("own/probes.csv"), 0, "y"), 0.5, 0);
  assert_string_equal(ScratchText("own/superseded/1-probes.csv"), points);
  assert_string_equal(ScratchText("own/superseded/1-field.h5"), points);
  assert_string_equal(ScratchText("own/quantities.csv"), points);

  struct stat before, after;
  assert_int_equal(stat(ScratchPath("own/solution.previous.h5"), &before), 0);
  assert_done(
      Knotwork("-restart", "own/solution.previous.h5", "-probe", "own/superseded/probes.csv", "-output", "own"));
  assert_int_equal(stat(ScratchPath("own/solution.previous.h5"), &after), 0);
  assert_true(before.st_ino == after.st_ino && ScratchHas("own/superseded/1-solution.h5") &&
              ScratchHas("own/superseded/probes.csv"));
}

TEST(a_refined_cell_that_activates_nothing_is_written_and_read)
{
  assert_done(Knotwork("smooth", "-space_type", "truncated", "-space_cells", "8", "-refine_where",
                       "hypot(x - 0.44, y - 0.56) < 0.02", "-adapt_max_steps", "0", "-output", "idle"));
  assert_true(ScratchHas("idle/field.h5") && ScratchHas("idle/report.html"));
  assert_done(Knotwork("-restart", "idle/solution.h5", "-adapt_max_steps", "1", "-output", "idle"));
  const char *history = ScratchText("idle/history.csv");
  assert_true(CsvValue(history, 0, "dofs") == 121 && CsvValue(history, 0, "cells") == 67);
  assert_true(CsvValue(history, 1, "dofs") > 121);
}

TEST(a_full_disk_leaves_the_last_solution_whole)
{
  const Launch cramped = {.file_size = 100000};

  assert_exit(RunProgram(cramped, ARGUMENTS("lshape", "-space_degree", "2", "-output", "full")), 1,
              "solution.h5: File too large");
  assert_false(ScratchHas("full/solution.h5.part"));
  assert_exit(RunProgram(cramped, ARGUMENTS("-restart", "full/solution.h5", "-adapt_max_steps", "0", "-output", "full",
                                            "-output_files", "history,field")),
              1, "field.h5: File too large");
  assert_true(CsvRows(ScratchText("full/history.csv")) > 2);

  assert_int_equal(mkdir(ScratchPath("full/report.html"), 0777), 0);
  const Result blocked = Knotwork(SMALL, "-output", "full");
  assert_exit(blocked, 1, "report.html: Is a directory");
  assert_string_equal(blocked.out, "");
}

TEST(a_sweep_has_a_folder_for_each_run_and_one_comparison)
{
  const Result result = Knotwork("lshape", "-adapt_max_steps", "2", "-sweep", "space_degree=1/2", "-output", "sweep",
                                 "-output_files", "history,report");

  assert_done(result);
  assert_contains(result.out, "\nspace_degree step");
  const char *table = ScratchText("sweep/sweep.csv");
  assert_int_equal(CsvRows(table), 2);
  assert_near(CsvValue(table, 1, "error_h1"), CsvValue(ScratchText("sweep/space_degree-2/history.csv"), -1, "error_h1"),
              0);
  assert_near(CsvValue(table, 0, "optimal"), 0.5, 0);
  assert_contains(ScratchText("sweep/report.html"), "href=\"./space_degree-1/report.html\"");
  assert_done(Knotwork("sweep/run.opts", "-output_files", "history"));
}

TEST(a_sweep_ends_with_the_worst_code_of_its_runs)
{
  const Result failed = Knotwork(SMALL, "-pc_type", "jacobi", "-sweep", "ksp_max_it=1/1000");

  assert_int_equal(failed.code, 1);
  assert_contains(failed.err, "1 of the sweep's 2 runs failed");
  assert_int_equal(CountOf(failed.out, "Stopped"), 1);
  assert_exit(Knotwork(SMALL, "-sweep", "expect_rate=9/0.01"), 3, "below the expected 9");
  const Result refused = Knotwork("-sweep", "problem_source=1/x+");
  assert_exit(refused, 2, "with -problem_source x+");
  assert_string_equal(refused.out, "");
}

TEST(a_sweep_goes_on_after_data_that_turn_out_bad)
{
  const Result result =
      Knotwork("-problem_source", "1", "-adapt_max_steps", "1", "-sweep", "problem_diffusion=x-0.5/2");

  assert_int_equal(result.code, 2);
  assert_contains(result.err, "must be positive");
  assert_contains(result.out, "failed\n2 ");
}

TEST(users_text_stays_text)
{
  static const char options[] = "-problem_reaction \"x<y && y>0.5\"\n-space_degree 1\n-adapt_max_steps 1\n";
  static const char name[] = "<b>\"&'.opts";

  (void)ScratchFile(name, options, strlen(options));
  assert_done(Knotwork(name, "-sweep", "problem_source=x<y&&1/max(x,y)/-x/-1", "-output", "<i>\"&'"));
  const char *const pages[] = {ScratchText("<i>\"&'/report.html"), ScratchText("<i>\"&'/problem_source-1/report.html")};
  for (PetscInt i = 0; i < COUNT(pages); i++) {
    assert_contains(pages[i], "x&lt;y &amp;&amp; y&gt;0.5");
    assert_contains(pages[i], "&lt;i&gt;&quot;&amp;&#39;");
    assert_false(strstr(pages[i], "<b>") || strstr(pages[i], "<i>") || strstr(pages[i], "x<y"));
  }
  assert_contains(ScratchText("<i>\"&'/sweep.csv"), "\n\"max(x,y)\",");
  assert_contains(ScratchText("<i>\"&'/sweep.csv"), "\n'-x,");
  assert_contains(ScratchText("<i>\"&'/sweep.csv"), "\n-1,");
  assert_done(Knotwork("<i>\"&'/problem_source-1/run.opts", "-output_files", "history"));
}

TEST(the_report_has_the_warnings_of_the_terminal)
{
  const Result first = Knotwork(SMALL, "-refine_where", "x > 5", "-adapt_tol", "1e-12", "-output", "warned");

  assert_int_equal(CountOf(first.err, "warning: "), 2);
  assert_int_equal(CountOf(ScratchText("warned/report.html"), "<p class=\"warning\">"), 2);
  assert_int_equal(Knotwork("-restart", "warned/solution.h5", "-problem_reaction", "1", "-output", "warned").code, 0);
  assert_contains(ScratchText("warned/report.html"), "changes the saved problem");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(run_opts_repeats_the_run_and_the_old_solution_is_kept),
                                     cmocka_unit_test(only_the_chosen_files_are_written),
                                     cmocka_unit_test(an_earlier_runs_files_do_not_pass_for_new_ones),
                                     cmocka_unit_test(data_that_turn_out_bad_cost_no_earlier_result),
                                     cmocka_unit_test(a_users_files_and_a_runs_inputs_are_never_lost),
                                     cmocka_unit_test(a_full_disk_leaves_the_last_solution_whole),
                                     cmocka_unit_test(a_sweep_has_a_folder_for_each_run_and_one_comparison),
                                     cmocka_unit_test(a_sweep_ends_with_the_worst_code_of_its_runs),
                                     cmocka_unit_test(a_sweep_goes_on_after_data_that_turn_out_bad),
                                     cmocka_unit_test(users_text_stays_text),
                                     cmocka_unit_test(the_report_has_the_warnings_of_the_terminal),
                                     cmocka_unit_test(a_refined_cell_that_activates_nothing_is_written_and_read)};
  return RUN_TESTS(tests);
}
