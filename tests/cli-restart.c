/* Stopping a run, and going on with it. */
#include "support/program.h"

#include "io/hdf5/saved.h"
#include <gsl/gsl_rng.h>
#include <knotwork/file.h>
#include <signal.h>
#include <unistd.h>

#define TIGHT "lshape", "-space_degree", "2", "-ksp_rtol", "1e-12", "-output_files", "history,solution"
#define GO_ON(folder) "-restart", (folder "/solution.h5"), "-output_files", "history,solution"

static const char *Unbroken(void)
{
  if (!ScratchHas("unbroken")) assert_done(Knotwork(TIGHT, "-adapt_max_dofs", "2000", "-output", "unbroken"));
  return ScratchText("unbroken/history.csv");
}

static void AssertUnbroken(const char name[])
{
  const char *const counts[] = {"step", "dofs", "cells", "levels", "marked"};
  const char *const reals[] = {"estimator", "error_h1", "error_l2", "energy"};
  const char *want = Unbroken(), *got = ScratchText(name);

  assert_int_equal(CsvRows(got), CsvRows(want));
  for (int step = 0; step < CsvRows(want); step++) {
    for (PetscInt c = 0; c < COUNT(counts); c++)
      assert_near(CsvValue(got, step, counts[c]), CsvValue(want, step, counts[c]), 0);
    for (PetscInt c = 0; c < COUNT(reals); c++)
      assert_near(CsvValue(got, step, reals[c]) / CsvValue(want, step, reals[c]), 1, 1e-6);
  }
}

static void WaitForRows(const char name[], int rows)
{
  for (int tries = 0; tries < 200000 && CsvRows(ScratchText(name)) < rows; tries++) (void)usleep(300);
}

TEST(a_restart_on_other_ranks_continues_the_history)
{
  assert_done(Knotwork(TIGHT, "-adapt_max_steps", "4", "-output", "start"));
  const Result result = KnotworkOn(3, GO_ON("start"), "-adapt_max_dofs", "2000", "-output", "rest");
  assert_done(result);
  assert_contains(result.out, "The saved -adapt_max_steps is met");
  AssertUnbroken("rest/history.csv");
  assert_near(CsvValue(ScratchText("rest/history.csv"), 4, "seconds"),
              CsvValue(ScratchText("start/history.csv"), 4, "seconds"), 0);
}

/* A row is written just before its solution, so these moments fall in and around the saving. */
TEST(a_killed_run_restarts_to_the_unbroken_one)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);

  for (int round = 0; round < 3; round++) {
    (void)unlink(ScratchPath("killed/history.csv"));
    (void)unlink(ScratchPath("killed/solution.h5"));
    const pid_t process = StartProgram((Launch){0}, ARGUMENTS(TIGHT, "-adapt_max_dofs", "2000", "-output", "killed"));
    WaitForRows("killed/history.csv", 2 + (int)gsl_rng_uniform_int(random, 5));
    (void)usleep((useconds_t)gsl_rng_uniform_int(random, 4000));
    assert_int_equal(kill(process, SIGKILL), 0);
    (void)WaitForProgram(process);
    assert_done(Knotwork(GO_ON("killed"), "-output", "killed"));
    AssertUnbroken("killed/history.csv");
  }
  assert_false(ScratchHas("killed/solution.previous.h5"));
  gsl_rng_free(random);
}

TEST(a_signal_stops_the_run_with_all_its_outputs)
{
  const int signals[] = {SIGINT, SIGTERM};

  for (PetscInt i = 0; i < COUNT(signals); i++) {
    (void)unlink(ScratchPath("stopped/history.csv"));
    const pid_t process =
        StartProgram((Launch){0}, ARGUMENTS("lshape", "-adapt_max_dofs", "3e5", "-output", "stopped"));
    WaitForRows("stopped/history.csv", 1);
    assert_int_equal(kill(process, signals[i]), 0);
    const Result result = WaitForProgram(process);
    assert_done(result);
    assert_contains(result.out, "Stopped: interrupted");
    assert_true(ScratchHas("stopped/report.html") && ScratchHas("stopped/field.xdmf"));
  }
}

TEST(with_limits_met_a_restart_only_writes)
{
  assert_done(Knotwork("-geometry_box", "0,2,0,1", "-problem_source", "1", "-refine_where", "x < 0.3",
                       "-adapt_max_steps", "1", "-probe", "1.7,0.4", "-output", "met", "-output_files",
                       "history,solution"));
  const char *history = ScratchText("met/history.csv");
  assert_done(Knotwork("-restart", "met/solution.h5", "-probe", "1.7,0.4", "-output", "shown"));
  assert_string_equal(ScratchText("shown/history.csv"), history);
  assert_near(CsvValue(ScratchText("shown/probes.csv"), 0, "u"), CsvValue(ScratchText("met/probes.csv"), 0, "u"),
              1e-14);
  assert_true(ScratchHas("shown/report.html"));
  assert_done(Knotwork("shown/run.opts", "-output_files", "history"));

  /* The first run's own options may come along, and -output is not inherited. */
  assert_done(Knotwork("met/run.opts", "-restart", "met/solution.h5"));
  assert_contains(Knotwork("-restart", "met/solution.h5", "-adapt_max_steps", "2").out, "Nothing is written");
  assert_string_equal(ScratchText("met/history.csv"), history);
}

TEST(a_saved_limit_that_is_not_met_still_holds)
{
  assert_done(Knotwork(TIGHT, "-adapt_max_dofs", "2000", "-adapt_tol", "0.1", "-output", "capped"));
  assert_exit(Knotwork(GO_ON("capped"), "-adapt_tol", "1e-9", "-output", "capped"), 0, "is not met");
  AssertUnbroken("capped/history.csv");
}

TEST(what_does_not_fit_the_saved_run_is_refused)
{
  (void)Unbroken();
  assert_exit(Knotwork(GO_ON("unbroken"), "-space_degree", "3"), 2, "-space_degree: it does not fit the saved space");
  assert_exit(Knotwork(GO_ON("unbroken"), "-space_type", "truncated"), 2, "-space_type");
  assert_exit(Knotwork(GO_ON("unbroken"), "-geometry", "square"), 2, "not the saved geometry");
  assert_exit(Knotwork(GO_ON("unbroken"), "-refine_where", "1"), 2, "-refine_where");
  (void)ScratchFile("cut.h5", ScratchText("unbroken/solution.h5"), 5000);
  assert_exit(KnotworkOn(2, "-restart", "cut.h5"), 2, "cut off");
  assert_exit(Knotwork("-restart", "unbroken/run.opts"), 2, "not an HDF5 file");
}

TEST(a_changed_problem_is_solved_anew_on_the_saved_mesh)
{
  const char *old = Unbroken();

  assert_exit(Knotwork(GO_ON("unbroken"), "-problem_exact", "x*y", "-output", "changed"), 0,
              "-problem_exact changes the saved problem");
  const char *fresh = ScratchText("changed/history.csv");
  assert_int_equal(CsvRows(fresh), 1);
  assert_near(CsvValue(fresh, 0, "dofs"), CsvValue(old, -1, "dofs"), 0);
  assert_near(CsvValue(fresh, 0, "error_h1"), 0, 1e-9);
  assert_exit(Knotwork(GO_ON("unbroken"), "-problem_exact", "none", "-output", "changed"), 0, "changes the saved");
  assert_contains(ScratchText("changed/run.opts"), "-problem_exact none");
}

TEST(a_saved_estimator_that_the_program_lacks_gives_way_with_a_warning)
{
  const PetscReal point[] = {0.3, 0.4};
  PetscReal u, again;
  KwSolver solver;

  assert_done(Knotwork("-problem_source", "1", "-adapt_max_steps", "1", "-output", "theirs"));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("theirs/solution.h5"), &solver));
  assert_ok(KwSolverEvaluate(solver, 1, point, &u, NULL));
  assert_ok(KwSavedWrite(solver, "-problem_source 1\n-estimator_variant invented", ScratchPath("theirs/solution.h5")));
  assert_ok(KwSolverDestroy(&solver));

  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("theirs/solution.h5"), &solver));
  assert_ok(KwSolverEvaluate(solver, 1, point, &again, NULL));
  assert_near(again, u, 1e-15);
  assert_ok(KwSolverDestroy(&solver));
  assert_exit(Knotwork(GO_ON("theirs"), "-adapt_max_steps", "2"), 0,
              "lacks the saved -estimator_variant invented; further steps use standard");
  assert_done(Knotwork(GO_ON("theirs"), "-adapt_max_steps", "2", "-estimator_variant", "geopdes"));
  assert_exit(Knotwork(GO_ON("theirs"), "-estimator_variant", "invented"), 2, "is not one of standard,");
}

TEST(a_restart_keeps_the_bound_and_the_relative_tolerance)
{
  assert_done(Knotwork("-problem_source", "1", "-adapt_rtol", "1e-3", "-output", "bounded"));
  const int rows = CsvRows(ScratchText("bounded/history.csv"));
  const double bound = CsvValue(ScratchText("bounded/history.csv"), -1, "bound");
  const Result again = Knotwork(GO_ON("bounded"), "-output", "bounded");
  assert_contains(again.out, "the relative tolerance is reached");
  assert_contains(again.out, "The energy error is at most");
  assert_contains(ScratchText("bounded/report.html"), "error bound");
  assert_int_equal(CsvRows(ScratchText("bounded/history.csv")), rows);
  assert_true(CsvValue(ScratchText("bounded/history.csv"), -1, "bound") == bound);
  assert_contains(Knotwork(GO_ON("bounded"), "-adapt_max_dofs", "600", "-output", "bounded").out, "-adapt_rtol is met");
  assert_true(CsvValue(ScratchText("bounded/history.csv"), rows - 1, "bound") == bound);
  assert_true(CsvValue(ScratchText("bounded/history.csv"), -1, "bound") < bound);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_restart_keeps_the_bound_and_the_relative_tolerance),
      cmocka_unit_test(a_restart_on_other_ranks_continues_the_history),
      cmocka_unit_test(a_killed_run_restarts_to_the_unbroken_one),
      cmocka_unit_test(a_signal_stops_the_run_with_all_its_outputs),
      cmocka_unit_test(with_limits_met_a_restart_only_writes),
      cmocka_unit_test(a_saved_limit_that_is_not_met_still_holds),
      cmocka_unit_test(what_does_not_fit_the_saved_run_is_refused),
      cmocka_unit_test(a_changed_problem_is_solved_anew_on_the_saved_mesh),
      cmocka_unit_test(a_saved_estimator_that_the_program_lacks_gives_way_with_a_warning),
  };
  return RUN_TESTS(tests);
}
