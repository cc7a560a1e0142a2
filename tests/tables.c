/* Measured data in formulas: reading, interpolating, enclosing, solving and keeping them. */
#include "support/program.h"
#include "support/solving.h"

#include <gsl/gsl_interp2d.h>
#include <gsl/gsl_rng.h>
#include <unistd.h>

static PetscErrorCode Compile(const char text[], const char arguments[], KwFormula *formula)
{
  char call[KW_MESSAGE_SIZE];

  (void)snprintf(call, sizeof call, "table('%s', %s)", ScratchFile("t.csv", text, strlen(text)), arguments);
  return KwFormulaCreate(call, 2, false, formula);
}

static void Evaluate(KwFormula formula, double x, double y, double rows[KW_OUTPUTS])
{
  double *out[KW_OUTPUTS] = {rows, rows + 1, rows + 2, rows + 3, rows + 4};

  assert_ok(KwFormulaEvaluate(formula, 1, (const double *[KW_INPUTS]){&x, &y}, out));
}

static double ValueAt(const char text[], const char arguments[], double x, double y)
{
  double rows[KW_OUTPUTS];
  KwFormula formula;

  assert_ok(Compile(text, arguments, &formula));
  Evaluate(formula, x, y, rows);
  assert_ok(KwFormulaDestroy(&formula));
  return rows[KW_OUT_VALUE];
}

TEST(a_line_is_read_as_people_save_it)
{
  static const char *const texts[] = {"0,1\n0.5,4\n2,2.5",
                                      "\xEF\xBB\xBFx,a\r\n0,1\r\n0.5,4\r\n2,2.5\r\n\r\n",
                                      "Borehole 7, March 2021\nsep=;\nx [m];k [W/(m K)]\n0;1\n0,5;4\n2;2,5\n;\n",
                                      "depth\t\260C\nm\tK\n2\t2,5\n0,5\t4\n0\t1\n",
                                      "\"x\",\"a\"\n\"0\",\"1\"\n\"0,5\",\"4\"\n\"2\",\"2,5\"\n",
                                      "# x a\n% 1 2\n---------\n 5.0D-01   4.0E+00 # twice\n2 2.5\n0 +1\n.5 4\n",
                                      "0, 1,\n0.5, 4,\n2, 2.5,\n"};

  for (PetscInt i = 0; i < COUNT(texts); i++) {
    assert_near(ValueAt(texts[i], "x", 0.25, 0), 2.5, 1e-15);
    assert_near(ValueAt(texts[i], "x", 1.5, 0), 3, 1e-15);
  }
}

TEST(a_grid_is_read_as_points_or_as_a_matrix)
{
  static const char *const texts[] = {"x,y,v\n0,0,1\n1,0,2\n3,0,4\n0,2,3\n1,2,8\n3,2,18\n",
                                      "3 2 18\n0 0 1\n\n1 2 8\n3 0 4\n0 2 3\n1 0 2\n",
                                      ",0,1,3\n0,1,2,4\n2,3,8,18\n",
                                      "Title\ny\\x;3;1;0\n2;18;8;3\n0;4;2;1\n",
                                      "\t0\t1\t3\n0\t1\t2\t4\n2\t3\t8\t18\n",
                                      "x\\y,0,2\n0,1,3\n1,2,8\n3,4,18\n",
                                      "k,y [m],X [m]\n1,0,0\n2,0,1\n4,0,3\n3,2,0\n8,2,1\n18,2,3\n",
                                      "3 0 1 3\n0 1 2 4\n2 3 8 18\n"};

  for (PetscInt i = 0; i < COUNT(texts); i++) /* 1 + x + y + 2xy */
    assert_near(ValueAt(texts[i], "x, y", 2, 0.5), 5.5, 1e-15);
}

TEST(doubtful_files_are_refused)
{
  static const char *const cases[][3] = {{"x,a\n", "x", "no line of two or more numbers"},
                                         {"0,1\n", "x", "two different places"},
                                         {"x,a\n0,1O\n1,2\n2,3\n", "x", "line 2: \"1O\" is not a finite number"},
                                         {"0,1\n1,#N/A\n2,3\n", "x", "line 2: \"#N/A\""},
                                         {"0,1\n1,nan\n2,3\n", "x", "line 2: \"nan\""},
                                         {"x,a\nN/A,1\n1,2\n2,3\n", "x", "line 2: \"N/A\""},
                                         {"0,\n1,2\n2,3\n", "x", "line 1: \"0\" has 1 column"},
                                         {"0,1\n1,2\n,3\n", "x", "line 3: column 1 is empty"},
                                         {"0,1\n1,2\nmean,1.5\n", "x", "line 3: \"mean\""},
                                         {"0,1\n1,2\n1,3\n", "x", "lines 2 and 3 give one place two values"},
                                         {"0\t1,500\n1\t2,000\n", "x", "part thousands"},
                                         {"0;1.000\n1;2,5\n", "x", "one decimal mark"},
                                         {"0,1\n1,2\n", "x, y", "takes 1 argument"},
                                         {"a,x\n1,0\n2,1\n", "x", "has x second"},
                                         {"0,0,1\n0,1,1\n1,0,2\n", "x, y", "lacks the point (1, 1)"},
                                         {"1,5,6,7\n2,5,6,7\n3,5,6,7\n", "x, y", "it has 4 columns"}};
  KwFormula formula;

  for (PetscInt i = 0; i < COUNT(cases); i++) assert_refused(Compile(cases[i][0], cases[i][1], &formula), cases[i][2]);
  assert_refused(KwFormulaCreate("table(data.csv, x)", 1, false, &formula), "in quotes");
  assert_refused(KwFormulaCreate("table('/no/such.csv', x)", 1, false, &formula), "cannot read /no/such.csv");
  assert_ok(KwFormulaCreate("table = 2; table * x", 1, false, &formula));
  assert_ok(KwFormulaDestroy(&formula));
}

enum { NX = 70, NY = 23 };

typedef struct {
  double x[NX], y[NY], values[NX * NY];
  char text[NX * NY * 80];
} Grid;

static void MakeGrid(gsl_rng *random, Grid *grid)
{
  size_t length = 0;

  for (int i = 0; i < NX; i++) grid->x[i] = (i + 0.9 * gsl_rng_uniform(random) - 1) / (NX - 2);
  for (int j = 0; j < NY; j++) grid->y[j] = (j + 0.9 * gsl_rng_uniform(random) - 1) / (NY - 2);
  for (int n = 0; n < NX * NY; n++) {
    grid->values[n] = gsl_rng_uniform(random) - 0.3;
    length += (size_t)snprintf(grid->text + length, sizeof grid->text - length, "%.17g %.17g %.17g\n", grid->x[n % NX],
                               grid->y[n / NX], grid->values[n]);
  }
}

/* The arguments x and xy make the mixed derivative show in the Laplacian. */
TEST(values_and_derivatives_are_those_of_gsl_and_lie_in_their_enclosures)
{
  static Grid g;
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_interp2d *gsl = gsl_interp2d_alloc(gsl_interp2d_bilinear, NX, NY);
  KwFormula formula;

  MakeGrid(random, &g);
  assert_int_equal(gsl_interp2d_init(gsl, g.x, g.y, g.values, NX, NY), 0);
  assert_ok(Compile(g.text, "x, x*y", &formula));
  for (int trial = 0; trial < 2000; trial++) {
    const double x = gsl_rng_uniform(random), y = gsl_rng_uniform(random), size = pow(1e-4, gsl_rng_uniform(random));
    const double by_a = gsl_interp2d_eval_deriv_x(gsl, g.x, g.y, g.values, x, x * y, NULL, NULL),
                 by_b = gsl_interp2d_eval_deriv_y(gsl, g.x, g.y, g.values, x, x * y, NULL, NULL),
                 twist = gsl_interp2d_eval_deriv_xy(gsl, g.x, g.y, g.values, x, x * y, NULL, NULL);
    const double want[KW_OUTPUTS] = {gsl_interp2d_eval(gsl, g.x, g.y, g.values, x, x * y, NULL, NULL), by_a + y * by_b,
                                     x * by_b, 0, 2 * y * twist};
    const double left = size * gsl_rng_uniform(random), below = size * gsl_rng_uniform(random);
    const KwInterval box[KW_INPUTS] = {{x - left, x - left + size, false}, {y - below, y - below + size, false}};
    double got[KW_OUTPUTS];
    KwEnclosure enclosure;

    Evaluate(formula, x, y, got);
    assert_ok(KwFormulaEnclose(formula, box, KW_ENCLOSE_LAPLACIAN, &enclosure));
    for (int k = 0; k < KW_OUTPUTS; k++) {
      assert_near(got[k], want[k], 1e-10 * (1 + fabs(want[k])));
      assert_between(got[k], enclosure.row[k].lower, enclosure.row[k].upper);
    }
    assert_true(enclosure.row[0].upper - enclosure.row[0].lower <= fmin(1, 3000 * size));
    assert_int_not_equal(enclosure.roughness, KW_JUMPING);
    if (size > 0.1) assert_int_equal(enclosure.undecided_count, 2);
  }
  assert_ok(KwFormulaDestroy(&formula));
  gsl_interp2d_free(gsl);
  gsl_rng_free(random);
}

static const char *Write(const char name[], const char text[])
{
  return ScratchFile(name, text, strlen(text));
}

/* With a = 1 + 10x up to 0.3 and then falling to 2, u is a logarithm on each side of the kink. */
TEST(a_kink_of_the_diffusion_gets_a_knot_and_the_full_rate)
{
  const char *path = Write("a.csv", "0,1\n0.3,4\n1,2\n");
  KwSolver solver = Solve("-problem_diffusion table('%s',x) -problem_source 0 -mark_type uniform -adapt_max_dofs 9000 "
                          "-problem_exact x<0.3?log(1+10*x)/10:log(4)/10-0.35*log(1-(x-0.3)/1.4)",
                          path);

  assert_between(Rate(solver), 1.35, 1.7);
  assert_between(Last(solver, "bound") / Last(solver, "error_energy"), 1, 1.5);
  AssertWarning(solver, NULL);
  Drop(solver);

  solver = Solve(
      "-geometry cube -problem_diffusion table('%s',z) -problem_source 0 -mark_type uniform -space_degree 1 "
      "-problem_exact z<0.3?log(1+10*z)/10:log(4)/10-0.35*log(1-(z-0.3)/1.4) -adapt_max_dofs 3000 -error_bound none",
      path);
  assert_between(Rate(solver), 0.3, 0.4);
  Drop(solver);
}

TEST(a_table_that_ends_short_of_the_domain_is_refused)
{
  (void)Write("short.csv", "0,1\n0.9999,2\n");
  assert_exit(Knotwork("-problem_source", "table('short.csv', y)"), 2,
              "at x = 0, y = 1: the argument 1 is outside the range [0, 0.9999] of");
  assert_exit(Knotwork("-problem_source", "table('short.csv', exp(-1e3*(x - 0.56)^2) * 1.1)"), 2,
              "is outside the range [0, 0.9999]");
  assert_done(Knotwork("-problem_source", "y < 0.5 ? table('short.csv', y) : 1", "-adapt_max_steps", "1"));
}

static double LastEnergy(const char history[])
{
  return CsvValue(ScratchText(history), -1, "energy");
}

TEST(a_solution_and_its_folder_keep_the_data)
{
  (void)Write("it's.csv", "0,1\n0.3,4\n1,2\n");
  (void)Write(
      "case.opts",
      "-problem_source table('it''s.csv', x)\n-ksp_rtol 1e-12 -adapt_max_steps 2\n-output_files history,solution");
  assert_done(Knotwork("case.opts", "-adapt_max_steps", "3", "-output", "whole"));
  assert_done(Knotwork("case.opts", "-output", "start"));
  assert_int_equal(unlink(ScratchPath("it's.csv")), 0);
  assert_done(KnotworkOn(2, "-restart", "start/solution.h5", "-adapt_max_steps", "3", "-output", "resumed"));
  assert_near(LastEnergy("resumed/history.csv"), LastEnergy("whole/history.csv"), 1e-10);
  assert_done(Knotwork("start/run.opts", "-adapt_max_steps", "3", "-output", "again"));
  assert_near(LastEnergy("again/history.csv"), LastEnergy("whole/history.csv"), 0);
  assert_contains(Knotwork("start/run.opts", "-restart", "start/solution.h5", "-output", "both").out, "Going on");

  (void)Write("it's.csv", "0,2\n0.3,8\n1,4\n");
  assert_contains(Knotwork("case.opts", "-restart", "start/solution.h5", "-adapt_max_steps", "0", "-output", "new").err,
                  "-problem_source changes the saved problem");
  assert_near(LastEnergy("new/history.csv") / LastEnergy("start/history.csv"), 4, 1e-6);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_line_is_read_as_people_save_it),
      cmocka_unit_test(a_grid_is_read_as_points_or_as_a_matrix),
      cmocka_unit_test(doubtful_files_are_refused),
      cmocka_unit_test(values_and_derivatives_are_those_of_gsl_and_lie_in_their_enclosures),
      cmocka_unit_test(a_kink_of_the_diffusion_gets_a_knot_and_the_full_rate),
      cmocka_unit_test(a_table_that_ends_short_of_the_domain_is_refused),
      cmocka_unit_test(a_solution_and_its_folder_keep_the_data)};

  return RUN_TESTS(tests);
}
