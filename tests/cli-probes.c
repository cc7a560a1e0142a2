/* Probes and profiles, as a user meets them. */
#include "support/program.h"

/* The space holds this solution, so every probe has an exact answer. */
TEST(probes_are_right_on_knots_interfaces_and_corners)
{
  static const char points[] = "x,y\n-0.25, 0.5 # two knots\n0 0.3\n-0.7,0\n0,0\r\n\n-1\t1\n1,0\n";
  const char *lshape = EXAMPLE("geometry/lshape.txt");

  (void)ScratchFile("points.csv", points, strlen(points));
  assert_done(KnotworkOn(2, "-geometry", lshape, "-problem_exact", "x^3 + x*y^2 + y", "-refine_where", "x > -0.3",
                         "-probe", "points.csv", "-output", "probes", "-output_files", "history"));
  const char *table = ScratchText("probes/probes.csv");
  assert_int_equal(CsvRows(table), 6);
  assert_near(CsvValue(table, 2, "x"), -0.7, 0);
  for (int i = 0; i < 6; i++) {
    const double x = CsvValue(table, i, "x"), y = CsvValue(table, i, "y");
    assert_near(CsvValue(table, i, "u"), x * x * x + x * y * y + y, 1e-10);
    assert_near(CsvValue(table, i, "du/dx"), 3 * x * x + y * y, 1e-9);
    assert_near(CsvValue(table, i, "du/dy"), 2 * x * y + 1, 1e-9);
  }
  assert_exit(Knotwork("lshape", "-probe", "0.5,-0.5"), 2, "outside the domain");
  (void)ScratchFile("commas.txt", "0 0\n0,5 0,5\n", 12);
  assert_exit(Knotwork("-probe", "commas.txt"), 2, "commas.txt:2: \"0,5 0,5\" is not a point");
}

static Result ProbeFile(const char text[])
{
  (void)ScratchFile("sheet.csv", text, strlen(text));
  return Knotwork("-problem_exact", "x + 10*y", "-adapt_max_steps", "0", "-probe", "sheet.csv", "-output", "sheet",
                  "-output_files", "history");
}

TEST(points_from_a_spreadsheet_are_never_misread)
{
  const char *const forms[] = {"Sensors in x and y\n\nx (m),y (m)\n0.25,0.5\n",
                               "sep=;\ny;x\nm;m\n0,5;0,25\n",
                               "Run 7 of the rig\n0.25 0.5\n",
                               "X [mm]\tY [mm]\n0,25\t0,5\n",
                               "x (m)  y (m)\n0.25  0.5 # middle\n",
                               ",y,x,T\n0,0.5,0.25,\n",
                               "T\ty\tx\tmore\n\t0.5\t0.25\t0.75\n",
                               "x,y\n0.25,0.5\nx,y\n",
                               "name,x,y\n,-,-\nA,0.25,0.5\n",
                               "y,x\n0.5,0.25\n",
                               "X;Y\r\n0.25;0.5\r\n;\r\n",
                               "#TODO\n\"x\",\"y\"\n\"0.25\",\"0.5\"\n"};

  for (PetscInt i = 0; i < COUNT(forms); i++) {
    assert_int_equal(ProbeFile(forms[i]).code, 0);
    assert_int_equal(CsvRows(ScratchText("sheet/probes.csv")), 1);
    assert_near(CsvValue(ScratchText("sheet/probes.csv"), 0, "u"), 5.25, 1e-12);
  }
  assert_exit(ProbeFile("0,1;0,1\n"), 2, "decimal commas");
  assert_exit(ProbeFile("0,0\n#DIV/0!,0.5\n"), 2, "sheet.csv:2:");
  assert_exit(ProbeFile("north,east\n0,0\n"), 2, "sheet.csv:1: \"north,east\" is not a point");
  assert_exit(ProbeFile("O.5 0.5\n0 0\n"), 2, "sheet.csv:1:");
  assert_exit(ProbeFile("x,y\nn/a,n/a\n0,0\n"), 2, "sheet.csv:2: \"n/a,n/a\" is not a point: its x is \"n/a\"");
  assert_exit(ProbeFile("name,x,y\nA,,\nB,0,0\n"), 2, "sheet.csv:2:");
  assert_exit(ProbeFile("name,x,y\nA,0,5,0,25\n"), 2, "5 cells, but the heading has 3");
  assert_exit(ProbeFile("name,x,y\n#1,0,0\nB,0,0\n"), 2, "a point or a comment");
  assert_exit(ProbeFile("x (m),y (mm)\n0,0\n"), 2, "different units");
  assert_exit(ProbeFile("x,y\nm,mm\n0,0\n"), 2, "different units");
  assert_exit(ProbeFile("A,0,0\nname,x,y\ntop,0,1\n"), 2, "above the heading");
  assert_exit(ProbeFile("x;y\n0,5;0.5\n"), 2, "one decimal mark");
  assert_exit(ProbeFile("x,z\n0,0\n"), 2, "each of x, y once");
}

TEST(names_carry_through_and_our_own_table_is_read_again)
{
  const Result result =
      ProbeFile("x;Label;y\n0.25;Sensor #1;0.5\n# 0;off;0\n0;\"a;\"\"b\"\", c\";0\n1;=1+1;0\n0;007;1\n1;;1\n");

  assert_done(result);
  assert_contains(result.out, "\n  Sensor #1       0.25");
  for (int round = 0; round < 2; round++) {
    const char *table = ScratchText("sheet/probes.csv");
    assert_contains(table, "name,x,y,u,du/dx,du/dy\n\"Sensor #1\",0.25,0.5,5.2");
    assert_contains(table, "\n\"a;\"\"b\"\", c\",0,0,");
    assert_contains(table, "\n'=1+1,1,0,");
    assert_contains(table, "\n007,0,1,");
    assert_contains(table, "\n,1,1,");
    assert_int_equal(CsvRows(table), 5);
    assert_done(ProbeFile(table));
  }
  const char *const forms[] = {"top,0,1\n", "Messpunkt\tx\ty\ntop\t0\t1\n", "x y name\n0 1 top # a remark\n"};
  for (PetscInt i = 0; i < COUNT(forms); i++) {
    assert_done(ProbeFile(forms[i]));
    assert_contains(ScratchText("sheet/probes.csv"), "\ntop,0,1,");
  }
}

/* The line turns two corners, and crosses the quadrant that the L lacks. */
TEST(a_profile_follows_its_line_and_is_empty_outside)
{
  const char *lshape = EXAMPLE("geometry/lshape.txt");

  assert_done(KnotworkOn(2, "-geometry", lshape, "-problem_exact", "x*y + y", "-probe_line",
                         "-1,0.5;0.5,0.5;0.5,-1;-1,-1", "-probe_line_points", "16", "-output", "line", "-output_files",
                         "history"));
  const char *table = ScratchText("line/probe-line.csv");
  assert_int_equal(CsvRows(table), 16);
  for (int i = 0; i < 16; i++) {
    const double s = 0.3 * i, x = i <= 5 ? s - 1 : i <= 10 ? 0.5 : 3.5 - s, y = i <= 5 ? 0.5 : i <= 10 ? 2 - s : -1;
    assert_near(CsvValue(table, i, "distance"), s, 1e-14);
    assert_near(hypot(CsvValue(table, i, "x") - x, CsvValue(table, i, "y") - y), 0, 1e-14);
    if (x > 0 && y < 0) assert_true(isnan(CsvValue(table, i, "u")));
    else assert_near(CsvValue(table, i, "u"), x * y + y, 1e-10);
  }
  assert_exit(Knotwork("-probe_line", "0,0"), 2, "two different points");
  assert_exit(Knotwork("-probe_line", "2,0;2,1"), 2, "outside the domain");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(probes_are_right_on_knots_interfaces_and_corners),
                                     cmocka_unit_test(points_from_a_spreadsheet_are_never_misread),
                                     cmocka_unit_test(names_carry_through_and_our_own_table_is_read_again),
                                     cmocka_unit_test(a_profile_follows_its_line_and_is_empty_outside)};
  return RUN_TESTS(tests);
}
