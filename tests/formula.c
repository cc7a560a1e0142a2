/* Values and derivatives of formulas, against libm, finite differences and closed forms. */
#include "formula/formula.h"
#include "support/testing.h"

#include <gsl/gsl_deriv.h>
#include <gsl/gsl_rng.h>

enum { VALUE = KW_OUT_VALUE, DX = KW_OUT_GRADIENT, DY, DZ, LAPLACIAN = KW_OUT_LAPLACIAN };

typedef struct {
  double of[KW_OUTPUTS];
} Result;

static KwFormula Compile(const char text[])
{
  KwFormula formula;

  assert_ok(KwFormulaCreate(text, 3, false, &formula));
  return formula;
}

static Result EvaluateAt(KwFormula formula, const double point[3])
{
  Result result;
  const double *in[KW_INPUTS] = {&point[0], &point[1], &point[2]};
  double *out[KW_OUTPUTS];

  for (int k = 0; k < KW_OUTPUTS; k++) out[k] = &result.of[k];
  assert_ok(KwFormulaEvaluate(formula, 1, in, out));
  return result;
}

static Result At(const char text[], double x, double y, double z)
{
  KwFormula formula = Compile(text);
  const Result result = EvaluateAt(formula, (double[]){x, y, z});

  assert_ok(KwFormulaDestroy(&formula));
  return result;
}

/* libmvec promises 4 units in the last place. */
static void CheckLikeLibm(const char text[], double x, double y, double want)
{
  const double got = At(text, x, y, 0).of[VALUE];

  if (got == want || (isnan(got) && isnan(want)) ||
      (isfinite(want) && fabs(got - want) <= 4 * DBL_EPSILON * fabs(want)))
    return;
  fail_msg("%s at %g, %g is %.17g, not %.17g", text, x, y, got, want);
}

static const double samples[] = {0,   -0.0, 1e-300, 1e-17, -1e-17, 0.3,  -0.5,     1,         -1, 1.7,
                                 2.5, -3,   40,     -800,  800,    1e22, INFINITY, -INFINITY, NAN};

/* Vector functions take other paths when one lane holds an extreme argument; the other lanes must not notice. */
static void CheckLanesAreIndependent(const char text[])
{
  enum { N = 256 };
  double x[N], y[N], together[N];
  KwFormula formula = Compile(text);
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int i = 0; i < N; i++) {
    x[i] = i % 3 ? 4 * gsl_rng_uniform(rng) - 1 : samples[gsl_rng_uniform_int(rng, COUNT(samples))];
    y[i] = i % 5 ? 4 * gsl_rng_uniform(rng) - 1 : samples[gsl_rng_uniform_int(rng, COUNT(samples))];
  }
  assert_ok(KwFormulaEvaluate(formula, N, (const double *[KW_INPUTS]){x, y}, (double *[KW_OUTPUTS]){together}));
  for (int i = 0; i < N; i++) {
    const double alone = EvaluateAt(formula, (double[]){x[i], y[i], 0}).of[VALUE];
    assert_true(alone == together[i] || (isnan(alone) && isnan(together[i])));
  }
  gsl_rng_free(rng);
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(functions_of_one_argument_match_libm)
{
#define CASE(name)                                                                                                     \
  {                                                                                                                    \
#name "(x)", name                                                                                                  \
  }
  static const struct {
    const char *text;
    double (*function)(double);
  } cases[] = {CASE(sin),   CASE(cos),   CASE(tan),      CASE(asin),      CASE(acos),  CASE(atan),  CASE(sinh),
               CASE(cosh),  CASE(tanh),  CASE(asinh),    CASE(acosh),     CASE(atanh), CASE(exp),   CASE(exp2),
               CASE(expm1), CASE(log),   CASE(log2),     CASE(log10),     CASE(log1p), CASE(sqrt),  CASE(cbrt),
               CASE(erf),   CASE(erfc),  CASE(j0),       CASE(j1),        CASE(fabs),  CASE(floor), CASE(ceil),
               CASE(round), CASE(trunc), {"ln(x)", log}, {"abs(x)", fabs}};

  for (int c = 0; c < COUNT(cases); c++)
    for (int i = 0; i < COUNT(samples); i++) CheckLikeLibm(cases[c].text, samples[i], 0, cases[c].function(samples[i]));
  for (int c = 0; c < COUNT(cases); c++) CheckLanesAreIndependent(cases[c].text);
}

TEST(functions_of_two_arguments_match_libm)
{
  for (int i = 0; i < COUNT(samples); i++)
    for (int j = 0; j < COUNT(samples); j++) {
      const double x = samples[i], y = samples[j];
      const bool undefined = isunordered(x, y);

      CheckLikeLibm("x^y", x, y, pow(x, y));
      CheckLikeLibm("atan2(x,y)", x, y, atan2(x, y));
      CheckLikeLibm("hypot(x,y)", x, y, hypot(x, y));
      CheckLikeLibm("fmod(x,y)", x, y, fmod(x, y));
      CheckLikeLibm("min(x,y)", x, y, undefined ? NAN : fmin(x, y));
      CheckLikeLibm("max(x,y)", x, y, undefined ? NAN : fmax(x, y));
      CheckLikeLibm("copysign(x,y)", x, y, undefined ? NAN : copysign(x, y));
    }
  CheckLanesAreIndependent("x^y");
  CheckLanesAreIndependent("atan2(x,y)");
  CheckLanesAreIndependent("hypot(x,y)");
}

TEST(operators_bind_as_documented)
{
  static const struct {
    const char *text;
    double want; /* at (3, 2, 6) */
  } cases[] = {{"-x^2", -9},
               {"2^3^2", 512},
               {"x**y", 9},
               {"1/3", 1.0 / 3},
               {"2^-y", 0.25},
               {"-2^-y^2", -0.0625},
               {"x-y-1", 0},
               {"z/x/y", 1},
               {"z/x*y", 4},
               {"1+x*y", 7},
               {"x--y", 5},
               {"+x", 3},
               {"x.^2.*y./z", 3},
               {"x>y", 1},
               {"x>=3", 1},
               {"x<3", 0},
               {"x<=3", 1},
               {"x==y+1", 1},
               {"x!=3", 0},
               {"!x", 0},
               {"!(x<y)", 1},
               {"x||y&&0", 1},
               {"x<y||y<x&&z>5", 1},
               {"x<y?1:y<z?2:3", 2},
               {"x?y?4:5:6", 4},
               {"1?x:y+1", 3},
               {"a=x+y; b_2=a*a; b_2-a;", 20},
               {" .5e1 +\t1.E+1\n", 15},
               {"0e999+007", 7},
               {"log(e)+cos(pi)", 0},
               {"hypot(x,y,z)", 7},
               {"min(z,x,y,5)", 2},
               {"max(0,5)", 5},
               {"sign(-x)+sign(x-3)", -1},
               {"x^0", 1},
               {"mod(-x,y)", 1},
               {"mod(x,-y)", -1},
               {"mod(-z,y)", 0},
               {"fmod(-x,y)", -1},
               {"y^-3", 0.125},
               {"mod(atan2(-y,0), 2*pi)", 1.5 * M_PI},
               {"(-y)^17", -131072},
               {"x^13", 1594323}};

  for (int c = 0; c < COUNT(cases); c++)
    assert_near(At(cases[c].text, 3, 2, 6).of[VALUE], cases[c].want, 4 * DBL_EPSILON * fabs(cases[c].want));
}

typedef struct {
  KwFormula formula;
  const double *point;
  int direction, output;
} Line;

static double AlongLine(double distance, void *context)
{
  const Line *line = context;
  double point[3] = {line->point[0], line->point[1], line->point[2]};

  point[line->direction] += distance;
  return EvaluateAt(line->formula, point).of[line->output];
}

static double Slope(Line line)
{
  double slope, error;

  assert_int_equal(gsl_deriv_central(&(gsl_function){AlongLine, &line}, 0, 1e-5, &slope, &error), 0);
  return slope;
}

TEST(derivatives_match_finite_differences)
{
  static const char *const cases[] = {"a+b",
                                      "a-b",
                                      "a*b",
                                      "a/b",
                                      "-a",
                                      "a^2",
                                      "a^7",
                                      "a^-3",
                                      "a^20",
                                      "a^1.6",
                                      "a^b",
                                      "2^a",
                                      "(-a)^(x<2?3:2)",
                                      "sqrt(a)",
                                      "sqrt(a)^2",
                                      "cbrt(-a)",
                                      "hypot(a,b)",
                                      "hypot(a,b)^2",
                                      "hypot(a,b,z)",
                                      "exp(a)",
                                      "exp2(a)",
                                      "expm1(a)",
                                      "log(a)",
                                      "log2(a)",
                                      "log10(a)",
                                      "log1p(a)",
                                      "sin(a)",
                                      "cos(a)",
                                      "tan(a)",
                                      "asin(a)",
                                      "acos(a)",
                                      "atan(a)",
                                      "sinh(a)",
                                      "cosh(a)",
                                      "tanh(a)",
                                      "asinh(a)",
                                      "acosh(1+a)",
                                      "atanh(a)",
                                      "erf(a)",
                                      "erfc(a)",
                                      "j0(5*a)",
                                      "j1(5*a)",
                                      "abs(a-b)",
                                      "copysign(a-b,x-y)",
                                      "atan2(a,-b)",
                                      "mod(-7*a,b)",
                                      "fmod(-7*a,b)",
                                      "min(a,b)",
                                      "max(a,b)",
                                      "x<y?a*a:sin(b)",
                                      "floor(9*a)*b",
                                      "(a<b)*a"};
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int c = 0; c < COUNT(cases); c++) {
    char text[256];

    (void)snprintf(text, sizeof text, "a = 0.2 + x*x*y/3 + z*z/4; b = 0.1 + x*z/2 + y*y*y/3; %s", cases[c]);
    KwFormula formula = Compile(text);
    for (int trial = 0; trial < 20; trial++) {
      double point[3], divergence = 0;

      for (int d = 0; d < 3; d++) point[d] = gsl_rng_uniform(rng);
      const Result got = EvaluateAt(formula, point);
      for (int d = 0; d < 3; d++) {
        assert_near(got.of[DX + d], Slope((Line){formula, point, d, VALUE}), 1e-7 * (1 + fabs(got.of[DX + d])));
        divergence += Slope((Line){formula, point, d, DX + d});
      }
      assert_near(got.of[LAPLACIAN], divergence, 1e-7 * (1 + fabs(divergence)));
    }
    assert_ok(KwFormulaDestroy(&formula));
  }
  gsl_rng_free(rng);
}

static void CheckPlanar(Result got, double value, double dx, double dy, double laplacian)
{
  const double want[KW_OUTPUTS] = {value, dx, dy, 0, laplacian};

  for (int k = 0; k < KW_OUTPUTS; k++) assert_near(got.of[k], want[k], 4e-15 * fabs(want[k]));
}

TEST(derivatives_keep_their_precision_beside_the_origin)
{
  const double x = -0.6e-17, y = 0.8e-17, r = hypot(x, y), p = 2.0 / 3, u = pow(r, p), angle = atan2(y, x);

  CheckPlanar(At("hypot(x,y)", x, y, 0), r, x / r, y / r, 1 / r);
  CheckPlanar(At("atan2(y,x)", x, y, 0), angle, -y / r / r, x / r / r, 0);
  CheckPlanar(At("hypot(x,y)^(2/3)", x, y, 0), u, p * u * x / r / r, p * u * y / r / r, p * p * u / r / r);
  CheckPlanar(At("(x^2+y^2)^(1/3)", x, y, 0), u, p * u * x / r / r, p * u * y / r / r, p * p * u / r / r);

  const Result corner = At("r = hypot(x,y); r^(2/3) * sin(2/3*mod(atan2(y,x), 2*pi))", x, y, 0);
  assert_near(corner.of[DX], p * u / r * sin((p - 1) * angle), 4e-15 * u / r);
  assert_near(corner.of[DY], p * u / r * cos((p - 1) * angle), 4e-15 * u / r);
  assert_near(corner.of[LAPLACIAN], 0, 4e-15 * u / r / r);
}

TEST(powers_are_right_at_zero_and_below)
{
  CheckPlanar(At("x^2", 0, 0, 0), 0, 0, 0, 2);
  CheckPlanar(At("x^3", 0, 0, 0), 0, 0, 0, 0);
  CheckPlanar(At("x^2.5", 0, 0, 0), 0, 0, 0, 0);
  CheckPlanar(At("x^(y+2)", 0, 0, 0), 0, 0, 0, 2);
  CheckPlanar(At("x^2", -2, 0, 0), 4, -4, 0, 2);
  CheckPlanar(At("x^3", -2, 0, 0), -8, 12, 0, -12);
  CheckPlanar(At("x^21", -1, 0, 0), -1, 21, 0, -420);
  CheckPlanar(At("exp(-hypot(x,y)^2)", 0, 0, 0), 1, 0, 0, -4);
  CheckPlanar(At("r = sqrt(x^2+y^2); r^4 + r^2", 0, 0, 0), 0, 0, 0, 4);

  const Result edge = At("x^1.6", 0, 0, 0);
  assert_true(edge.of[VALUE] == 0 && edge.of[DX] == 0 && edge.of[DY] == 0 && edge.of[LAPLACIAN] == INFINITY);
  assert_true(isnan(At("x^1.6", -1, 0, 0).of[DX]));
  assert_near(At("hypot(x,y,z)", 0, 0, 2).of[LAPLACIAN], 1, 1e-15);
}

TEST(the_branch_not_taken_spoils_nothing)
{
  CheckPlanar(At("x > 0 ? sqrt(x)*log(x) : x^2", -1, 0, 0), 1, -2, 0, 2);
  CheckPlanar(At("x == 0 ? y : 1/x", 0, 2, 0), 2, 0, 1, 0);
  CheckPlanar(At("min(1/x^2, y)", 0, 2, 0), 2, 0, 1, 0);
  CheckPlanar(At("max(log(x), y)", 0, 2, 0), 2, 0, 1, 0);
  CheckPlanar(At("max(0, 1-x^2-y^2)^1.5", 1, 1, 0), 0, 0, 0, 0);
  CheckPlanar(At("sqrt(x + abs(x))", -1, 0, 0), 0, 0, 0, 0);
  CheckPlanar(At("sqrt(x > 0 ? x : 0)", -1, 0, 0), 0, 0, 0, 0);
  CheckPlanar(At("x > 0 && log(x) < 1", -1, 0, 0), 0, 0, 0, 0);
  CheckPlanar(At("x < 0 || log(x) < 1", -1, 0, 0), 1, 0, 0, 0);
}

TEST(nothing_else_hides_a_nan)
{
  static const char *const cases[] = {"0*log(x)",     "log(x)-log(x)", "log(x) > 0",  "log(x) ? 1 : 1", "!log(x)",
                                      "sign(log(x))", "log(x) && 1",   "log(x) || 0", "0/0 ? x : y",    "mod(x,0)"};

  for (int c = 0; c < COUNT(cases); c++) assert_true(isnan(At(cases[c], -1, 0, 0).of[VALUE]));
}

/* Any slice of the points and any set of outputs gives the same bits, also beside points that take slow paths. */
TEST(results_do_not_depend_on_the_batch)
{
  enum { N = 700 };
  static double points[3][N], whole[KW_OUTPUTS][N], part[KW_OUTPUTS][N + 1];
  KwFormula formula = Compile("r = hypot(x,y); atan(9*r)*sin(x*z) + r^(2/3)*cos(atan2(y,x)) + exp(-z*z)*tan(y) + "
                              "log(r)*tanh(x) + erf(y)*cbrt(z) + asinh(x)");
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int d = 0; d < 3; d++)
    for (int i = 0; i < N; i++) points[d][i] = (gsl_rng_uniform(rng) - 0.5) * (gsl_rng_uniform_int(rng, 20) ? 4 : 1e30);
  assert_ok(KwFormulaEvaluate(formula, N, (const double *[KW_INPUTS]){points[0], points[1], points[2]},
                              (double *[]){whole[0], whole[1], whole[2], whole[3], whole[4]}));
  for (unsigned trial = 0; trial < 640; trial++) {
    const size_t first = gsl_rng_uniform_int(rng, N), n = gsl_rng_uniform_int(rng, N - first + 1);
    const double *in[KW_INPUTS] = {points[0] + first, points[1] + first, points[2] + first};
    double *out[KW_OUTPUTS];

    for (int k = 0; k < KW_OUTPUTS; k++) {
      out[k] = trial >> k & 1 ? part[k] : NULL;
      part[k][n] = 42;
    }
    assert_ok(KwFormulaEvaluate(formula, (PetscInt)n, in, out));
    for (int k = 0; k < KW_OUTPUTS; k++) {
      if (out[k]) assert_memory_equal(part[k], whole[k] + first, n * sizeof(double));
      assert_true(part[k][n] == 42);
    }
  }
  gsl_rng_free(rng);
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(the_normal_is_a_constant_input)
{
  const double x = 3, ny = 0.5;
  double value, dx, dy;
  double *out[KW_OUTPUTS] = {&value, &dx, &dy};
  KwFormula formula;

  assert_ok(KwFormulaCreate("x^2*ny", 2, true, &formula));
  assert_ok(KwFormulaEvaluate(formula, 1, (const double *[KW_INPUTS]){&x, [KW_IN_NORMAL + 1] = &ny}, out));
  assert_true(value == 4.5 && dx == 3 && dy == 0);
  assert_int_equal(KwFormulaEvaluate(formula, 1, (const double *[KW_INPUTS]){&x}, out), PETSC_ERR_ARG_NULL);
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(constants_and_jumps_are_recognised)
{
  static const struct {
    const char *text;
    bool constant, jumps;
  } cases[] = {{"a = 4; sqrt(a) < 3 ? floor(2.5) : 0", true, false},
               {"t = atan2(y,x); 2", true, false},
               {"0*x", false, false},
               {"abs(x) + max(x,y)/2 + 1/(1+x^2)", false, false},
               {"1 + (x < y)", false, true},
               {"x ? 1 : 2", false, true},
               {"sin(floor(x))", false, true},
               {"mod(x,1)", false, true},
               {"atan2(y,x)", false, true},
               {"x/abs(x)", false, true},
               {"atan(y/x)", false, true}};

  for (int c = 0; c < COUNT(cases); c++) {
    KwFormula formula = Compile(cases[c].text);
    double value = 0;

    assert_int_equal(KwFormulaIsConstant(formula, &value), cases[c].constant);
    if (cases[c].constant) assert_true(value == 2);
    assert_int_equal(KwFormulaMayJump(formula), cases[c].jumps);
    assert_ok(KwFormulaDestroy(&formula));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(functions_of_one_argument_match_libm),
      cmocka_unit_test(functions_of_two_arguments_match_libm),
      cmocka_unit_test(operators_bind_as_documented),
      cmocka_unit_test(derivatives_match_finite_differences),
      cmocka_unit_test(derivatives_keep_their_precision_beside_the_origin),
      cmocka_unit_test(powers_are_right_at_zero_and_below),
      cmocka_unit_test(the_branch_not_taken_spoils_nothing),
      cmocka_unit_test(nothing_else_hides_a_nan),
      cmocka_unit_test(results_do_not_depend_on_the_batch),
      cmocka_unit_test(the_normal_is_a_constant_input),
      cmocka_unit_test(constants_and_jumps_are_recognised),
  };
  return RUN_TESTS(tests);
}
