/* Domains as users bring them: the examples from Gmsh, the page that draws a domain, and restarts without the file. */
#include "base/text.h"
#include "support/program.h"

#include <unistd.h>

static const char *CopyToScratch(const char path[], const char name[])
{
  char message[KW_MESSAGE_SIZE];
  size_t size;
  char *bytes = KwBytesRead(path, &size, message);
  const char *copy = ScratchFile(name, bytes, size);

  free(bytes);
  return copy;
}

static double LastOf(const char history[], const char column[])
{
  return CsvValue(ScratchText(history), -1, column);
}

TEST(a_binary_mesh_restarts_without_its_file_and_on_other_ranks)
{
  const char *mesh = CopyToScratch(DATA("gmsh/disc-8.msh"), "disc.msh");
  const Result first = Knotwork("-geometry", mesh, "-problem_source_all", "4", "-adapt_max_steps", "0", "-output", "a");

  assert_done(first);
  assert_contains(first.out, "only approximates");
  assert_null(strstr(first.out, "straight"));
  assert_contains(ScratchText("a/report.html"), "3 all, 2: a = 1<");
  assert_true(LastOf("a/history.csv", "cells") == 60);
  assert_int_equal(unlink(mesh), 0);
  assert_done(
      KnotworkOn(3, "-restart", "a/solution.h5", "-problem_source_all", "4", "-adapt_max_steps", "3", "-output", "b"));
  assert_near(LastOf("b/history.csv", "energy"), 2 * M_PI, 1e-7); /* of u = 1 - r^2 */
}

/* Release 0.1.0 saved this on the shape that it made of the file by ignoring order="coordinates". */
TEST(an_old_solution_keeps_its_shape_and_a_new_one_its_own)
{
  const char *old = DATA("solution/version-1-by-point.h5");
  const char *file = KW_SOURCE_DIR "/tests/cases/geometry/by-coordinate.xml";

  assert_done(Knotwork("-restart", old, "-adapt_max_steps", "1", "-output", "old"));
  assert_near(LastOf("old/history.csv", "energy"), 1.5, 1e-9);
  assert_done(Knotwork("-geometry", file, "-problem_dirichlet", "x", "-adapt_max_steps", "0", "-output", "c"));
  assert_done(Knotwork("-restart", "c/solution.h5", "-adapt_max_steps", "1", "-output", "new"));
  assert_near(LastOf("new/history.csv", "energy"), 2.5, 1e-9);
}

TEST(the_page_names_sides_and_conditions)
{
  assert_done(Knotwork("plate", "-geometry_view", "-adapt_max_steps", "0", "-output", "plate"));
  const char *page = ScratchText("plate/geometry.html");
  assert_int_equal(CountOf(page, "<polygon"), 660);
  assert_contains(page, ">2 channels</text><text y=\"15\" font-size=\"11\">Robin<");

  const Result flange = Knotwork("flange", "-geometry_view", "-space_degree", "1", "-adapt_max_steps", "0", "-output",
                                 "flange", "-output_files", "history");
  assert_done(flange);
  assert_contains(flange.out, "(guaranteed)"); /* even on flat tetrahedra */
  page = ScratchText("flange/geometry.html");
  assert_contains(page, ">base</td><td class=\"text\">Neumann<");
  assert_contains(page, "onpointermove");
}

TEST(a_refused_domain_is_drawn_with_its_fault)
{
  static const char folded[] = "2 2\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n0 1 1 0\n0 0 1 1\n1 1 1 1\n";

  assert_exit(Knotwork("-geometry", ScratchFile("<b>.txt", folded, strlen(folded)), "-geometry_view", "-output", "d"),
              2, "folded");
  const char *page = ScratchText("d/geometry.html");
  assert_int_equal(CountOf(page, "class=\"fault\""), 2);
  assert_contains(page, "&lt;b&gt;.txt: patch 1: line 2: the patch is folded");

  const Result misnamed = Knotwork("plate", "-problem_dirichlet_inlet", "1", "-geometry_view", "-output", "e");
  assert_exit(misnamed, 2, "no side named \"inlet\"");
  assert_contains(misnamed.out, "named pipe");
  assert_contains(ScratchText("e/geometry.html"), "1 pipe<");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_binary_mesh_restarts_without_its_file_and_on_other_ranks),
                                     cmocka_unit_test(an_old_solution_keeps_its_shape_and_a_new_one_its_own),
                                     cmocka_unit_test(the_page_names_sides_and_conditions),
                                     cmocka_unit_test(a_refused_domain_is_drawn_with_its_fault)};
  return RUN_TESTS(tests);
}
