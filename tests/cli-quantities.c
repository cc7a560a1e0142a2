/* Quantities in the program's outputs, in sweeps, across ranks and in saved solutions. */
#include "support/program.h"

#include <knotwork/knotwork.h>

#define PROBLEM                                                                                                        \
  "-problem_source", "1", "-problem_robin_sides", "2,3", "-problem_robin_coefficient", "3", "-space_degree", "2"
#define ASKED "-quantity", "flux_2,flux_1,weighted,probe_2,energy,max", "-quantity_weight", "x*y"

TEST(the_table_is_the_same_on_three_ranks_and_from_the_saved_solution)
{
  static const char points[] = "0.1,0.1\n0.5,0.25\n";
  const char *file = ScratchFile("points.txt", points, strlen(points));

  assert_done(KnotworkOn(3, PROBLEM, ASKED, "-probe", file, "-adapt_goal", "probe_2", "-adapt_max_steps", "4",
                         "-output", "three"));
  const Result alone =
      Knotwork(PROBLEM, ASKED, "-probe", file, "-adapt_goal", "probe_2", "-adapt_max_steps", "4", "-output", "one");
  assert_done(alone);
  assert_int_equal(CountOf(alone.out, "(guaranteed)\n"), 3);
  assert_int_equal(CountOf(alone.out, "(estimate: "), 2);
  assert_contains(ScratchText("one/report.html"), "Radius of the goal");
  assert_contains(ScratchText("one/report.html"), "<dt>flux_2</dt>");
  assert_contains(ScratchText("one/quantities.csv"), "name,value,lower,upper,guaranteed,x,y\nflux_2,");
  assert_int_equal(remove(file), 0);
  assert_done(Knotwork("-restart", "three/solution.h5", "-output", "again"));
  const char *want = ScratchText("one/quantities.csv");
  const char *const tables[] = {ScratchText("three/quantities.csv"), ScratchText("again/quantities.csv")};
  for (PetscInt i = 0; i < COUNT(tables); i++) {
    assert_int_equal(CsvRows(tables[i]), 6);
    for (int row = 0; row < 6; row++) {
      const double width = row < 5 ? CsvValue(want, row, "upper") - CsvValue(want, row, "lower") : 1e-4;
      assert_near(CsvValue(tables[i], row, "value"), CsvValue(want, row, "value"), 0.01 * width);
      if (row < 5) assert_near(CsvValue(tables[i], row, "upper"), CsvValue(want, row, "upper"), 0.1 * width);
    }
  }
}

TEST(a_restart_goes_on_with_its_goal_or_takes_another)
{
  assert_done(Knotwork(PROBLEM, "-adapt_goal", "mean", "-adapt_rtol", "1e-4", "-output", "goal"));
  assert_done(Knotwork("-restart", "goal/solution.h5", "-adapt_rtol", "1e-6", "-output", "goal"));
  const char *history = ScratchText("goal/history.csv");
  assert_between(CsvValue(history, -1, "goal_radius") / CsvValue(history, -1, "goal"), 1e-7, 1e-6);
  assert_true(CsvValue(history, -1, "goal_lower") == CsvValue(ScratchText("goal/quantities.csv"), 0, "lower"));
  assert_true(CsvValue(history, 0, "goal") > 0);
  assert_done(Knotwork("-restart", "goal/solution.h5", "-adapt_goal", "flux_2", "-output", "goal"));
  history = ScratchText("goal/history.csv");
  assert_true(isnan(CsvValue(history, 0, "goal")) && CsvValue(history, -1, "goal") < 0);
  assert_done(Knotwork(PROBLEM, "-adapt_max_steps", "0", "-output", "goal"));
  assert_false(ScratchHas("goal/quantities.csv"));
}

TEST(the_library_saves_and_loads_what_was_asked_for)
{
  KwSolver solver;
  PetscReal saved, loaded;
  const char *name;

  assert_done(Knotwork(PROBLEM, "-adapt_max_steps", "1", "-output", "plain"));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("plain/solution.h5"), &solver));
  assert_ok(KwSolverSetProbes(solver, 1, (PetscReal[]){1 / 3.0, 0.75}));
  assert_ok(KwSolverSetQuantityWeight(solver, "1 + x"));
  assert_ok(KwSolverSetQuantities(solver, "weighted") || KwSolverSetGoal(solver, "probe_1"));
  assert_ok(KwSolverGetQuantity(solver, "probe_1", &saved, NULL, NULL, NULL));
  assert_ok(KwSolverSave(solver, ScratchPath("asked.h5")));
  assert_ok(KwSolverDestroy(&solver));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, ScratchPath("asked.h5"), &solver));
  assert_ok(KwSolverGetQuantityName(solver, 1, &name));
  assert_string_equal(name, "probe_1");
  assert_ok(KwSolverGetQuantity(solver, name, &loaded, NULL, NULL, NULL));
  assert_near(loaded, saved, 1e-14);
  assert_ok(KwSolverDestroy(&solver));
}

TEST(a_sweep_gathers_its_runs_quantities)
{
  const Result result = Knotwork("-geometry", "interval", "-quantity", "integral,flux_1", "-sweep",
                                 "problem_source=12/24", "-output", "swept");

  assert_done(result);
  assert_contains(result.out, "With -problem_source 24:\n  integral = 2.0000000000");
  const char *table = ScratchText("swept/quantities.csv");
  assert_contains(table, "problem_source,name,value,lower,upper,guaranteed\n12,integral,");
  assert_near(CsvValue(table, 3, "value"), -12, 1e-12);
  assert_contains(ScratchText("swept/report.html"), "<h2>Quantities</h2>");
}

TEST(mistakes_are_refused_before_the_run)
{
  assert_exit(Knotwork("-quantity", "heat", "-output", "refused"), 2,
              "-quantity: there is no quantity \"heat\"; the choices");
  assert_exit(Knotwork("-adapt_goal", "flux_inlet"), 2, "-adapt_goal: flux_inlet: the geometry has no side named");
  assert_exit(Knotwork("-sweep", "quantity=mean/weighted"), 2, "it needs a weight, from -quantity_weight");
  assert_exit(Knotwork("-quantity", "weighted", "-quantity_weight", "x+"), 2, "-quantity_weight");
  assert_false(ScratchHas("refused"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_table_is_the_same_on_three_ranks_and_from_the_saved_solution),
                                     cmocka_unit_test(a_restart_goes_on_with_its_goal_or_takes_another),
                                     cmocka_unit_test(the_library_saves_and_loads_what_was_asked_for),
                                     cmocka_unit_test(a_sweep_gathers_its_runs_quantities),
                                     cmocka_unit_test(mistakes_are_refused_before_the_run)};
  return RUN_TESTS(tests);
}
