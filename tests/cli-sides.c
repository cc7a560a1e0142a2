/* Periodic sides, floating conductors and point sources, as the program reads, reports and saves them. */
#include "support/program.h"

#define SHORT "-adapt_max_steps", "1", "-output_files", "history,solution"

TEST(a_restart_needs_no_file_of_sources)
{
  const char table[] = "Q;y;x\r\n2;0.4;0.3\r\n# a sink\r\n-1;0.75;0.5\r\n";
  const char *path = ScratchFile("wells.csv", table, sizeof table - 1);

  assert_int_equal(Knotwork("-problem_point_sources", "wells.csv", SHORT, "-output", "filed").code, 0);
  assert_int_equal(remove(path), 0);
  assert_int_equal(Knotwork("-restart", "filed/solution.h5", "-adapt_max_steps", "2", "-output", "more").code, 0);
  assert_int_equal(
      Knotwork("-problem_point_sources", "0.3,0.4,2; 0.5,0.75,-1", "-adapt_max_steps", "2", "-output", "typed").code,
      0);
  assert_near(CsvValue(ScratchText("more/history.csv"), 2, "energy"),
              CsvValue(ScratchText("typed/history.csv"), 2, "energy"), 1e-5);
}

/* u = 3 + x (2 - x) / 2, if the sides that no list names are insulated. */
TEST(a_list_of_dirichlet_sides_frees_the_others)
{
  assert_done(Knotwork("-problem_dirichlet_sides", "1", "-problem_dirichlet", "3", "-problem_source", "1", SHORT,
                       "-output", "listed"));
  assert_done(
      Knotwork("-restart", "listed/solution.h5", "-probe", "1,0", "-output", "listed", "-output_files", "history"));
  assert_near(CsvValue(ScratchText("listed/probes.csv"), 0, "u"), 3.5, 1e-12);
  assert_done(Knotwork("-problem_dirichlet_sides", "1", "-problem_dirichlet_2", "4", "-problem_periodic", "3,4",
                       "-probe", "0.25,0", SHORT, "-output", "listed"));
  assert_near(CsvValue(ScratchText("listed/probes.csv"), 0, "u"), 1, 1e-12);
  assert_done(Knotwork("-problem_dirichlet_sides", "none", "-problem_robin_sides", "1", "-problem_source", "1",
                       "-probe", "1,0", SHORT, "-output", "cooled"));
  assert_near(CsvValue(ScratchText("cooled/probes.csv"), 0, "u"), 1.5, 1e-11);
  assert_exit(Knotwork("-problem_robin_2", "1"), 2, "list it in -problem_robin_sides");
  assert_exit(Knotwork("-problem_dirichlet_sides", "1,2", "-problem_neumann_sides", "2"), 2,
              "side 2 has a Neumann condition too");
  assert_exit(Knotwork("-problem_dirichlet_sides", "5"), 2, "no side 5");
}

TEST(the_conductors_are_reported_on_any_ranks)
{
  assert_done(KnotworkOn(3, "-problem_periodic", "3,4", "-problem_floating_sides", "1", "-problem_floating_flux", "1/4",
                         "-problem_source", "1", "-quantity", "flux_2", SHORT, "-output", "plates"));
  const char *quantities = ScratchText("plates/quantities.csv");
  assert_contains(quantities, "\nside_mean_1,");
  assert_near(CsvValue(quantities, 0, "value"), -1.25, 1e-10);
  assert_near(CsvValue(quantities, 1, "value"), 0.75, 1e-10);
  assert_exit(Knotwork("-restart", "plates/solution.h5", "-problem_periodic", "none"), 2, "a restart cannot change it");
}

TEST(mistakes_name_their_option)
{
  assert_exit(Knotwork("-problem_point_sources", "0.3,0.4"), 2, "has 2 numbers, but needs 3");
  assert_exit(Knotwork("-problem_point_sources", "0.3,1.4,1"), 2,
              "-problem_point_sources: the point (0.3,1.4,1) is outside");
  assert_exit(Knotwork("electrode", "-problem_floating_flux_1", "x"), 2, "one number");
  assert_exit(Knotwork("electrode", "-problem_dirichlet_1", "1"), 2, "side 1 has a floating condition");
  assert_exit(Knotwork("electrode", "-problem_floating_sides", "1,2", "-problem_floating_flux_2", "3"), 2,
              "has given it the total flux 1");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_restart_needs_no_file_of_sources),
                                     cmocka_unit_test(a_list_of_dirichlet_sides_frees_the_others),
                                     cmocka_unit_test(the_conductors_are_reported_on_any_ranks),
                                     cmocka_unit_test(mistakes_name_their_option)};
  return RUN_TESTS(tests);
}
