/* Enclosures, verdicts on smoothness and switches, against values at points. */
#include "formula/formula.h"
#include "formula/names.h"
#include "formula/range.h"
#include "support/testing.h"

#include <ctype.h>
#include <float.h>
#include <gsl/gsl_rng.h>

enum { VALUE = KW_OUT_VALUE, DX = KW_OUT_GRADIENT, LAPLACIAN = KW_OUT_LAPLACIAN };

#define OPERATION(name, roughness, result) {KW_OP_##name, #name},
static const struct {
  KwOperation operation;
  const char *name;
} operations[] = {KW_OPERATIONS(OPERATION)};

static gsl_rng *rng;

static double Uniform(double from, double to)
{
  return from + (to - from) * gsl_rng_uniform(rng);
}

static PetscInt Below(PetscInt n)
{
  return (PetscInt)gsl_rng_uniform_int(rng, n);
}

static double DrawNumber(void)
{
  static const double special[] = {0, 0, 0.5, 1, 1, 2, 3, M_PI_2, M_PI, 710, 1e17, DBL_MAX, DBL_MIN, 5e-324, INFINITY};
  const double sign = Below(2) ? 1 : -1;

  switch (Below(4)) {
  case 0: return sign * special[Below(COUNT(special))];
  case 1: return sign * pow(10, Below(4) ? Uniform(-3, 3) : Uniform(-320, 308));
  default: return Uniform(-4, 4);
  }
}

static KwInterval DrawInterval(void)
{
  const double a = DrawNumber(), b = Below(2) ? DrawNumber() : a + Below(2) * pow(10, Uniform(-16, 0));
  const KwInterval numbers = KwIntervalHull(KwIntervalOf(a), KwIntervalOf(b));

  return Below(8) ? numbers : KwIntervalHull(Below(4) ? numbers : KW_NO_NUMBER, KwIntervalOf(NAN));
}

/* This one tells the two zeros apart. */
static bool IsMember(KwInterval range, double value)
{
  if (value != 0 || !KwIntervalHolds(range, 0)) return KwIntervalHolds(range, value);
  return signbit(value) ? signbit(range.lower) : !signbit(range.upper);
}

static double DrawMember(KwInterval range)
{
  if (KwIntervalIsEmpty(range) || (range.maybe_nan && !Below(4))) return NAN;
  const double value = Below(2) ? DrawNumber() : Uniform(range.lower, range.upper);
  return !isnan(value) && IsMember(range, value) ? value : Below(2) ? range.lower : range.upper;
}

TEST(every_operation_stays_in_its_range)
{
  for (PetscInt o = 0; o < COUNT(operations); o++) {
    const KwOperation operation = operations[o].operation;

    for (int trial = 0; trial < 4000; trial++) {
      const KwInterval a = DrawInterval(), c = KwOperationCompares(operation) ? KW_WHOLE_LINE : DrawInterval();
      KwInterval b = operation == KW_OP_BESSEL ? KwIntervalOf(Below(6) - 2) : DrawInterval();
      if (KwIntervalIsEmpty(b) && !isnan(KwOperationApply(operation, 1, NAN, 1))) b = KwIntervalOf(0); /* unused */
      const KwInterval range = KwOperationRange(operation, a, b, c).value;

      for (int sample = 0; sample < 8; sample++) {
        const double x = DrawMember(a), y = DrawMember(b), value = KwOperationApply(operation, x, y, DrawMember(c));

        if (!IsMember(range, value))
          fail_msg("%s(%.17g, %.17g) = %.17g; on [%g, %g] and [%g, %g] its range is [%.17g, %.17g]", operations[o].name,
                   x, y, value, a.lower, a.upper, b.lower, b.upper, range.lower, range.upper);
      }
    }
  }
}

TEST(arithmetic_is_rounded_outward_only_if_inexact)
{
  const KwInterval one = KwIntervalOf(1), three = KwIntervalOf(3), third = KwIntervalDivide(one, three);
  const KwInterval root = KwIntervalSqrt(three), sum = KwIntervalAdd(one, KwIntervalOf(-1e-30));
  const KwInterval product = KwIntervalMultiply(KwIntervalOf(1 + DBL_EPSILON), KwIntervalOf(-1 - DBL_EPSILON));

  assert_true(fma(third.lower, 3, -1) < 0 && fma(third.upper, 3, -1) > 0 && third.upper == nextafter(third.lower, 1));
  assert_true(fma(root.lower, root.lower, -3) < 0 && fma(root.upper, root.upper, -3) > 0);
  assert_true(sum.lower == nextafter(1, 0) && sum.upper == 1);
  assert_true(product.lower == -1 - 3 * DBL_EPSILON && product.upper == -1 - 2 * DBL_EPSILON);
  assert_true(KwIntervalIsPoint(KwIntervalSqrt(KwIntervalSquare(KwIntervalSubtract(one, three)))));
}

static KwFormula Compile(const char text[])
{
  KwFormula formula;

  assert_ok(KwFormulaCreate(text, 3, true, &formula));
  return formula;
}

static KwEnclosure Enclose(KwFormula formula, const KwInterval box[KW_INPUTS])
{
  KwEnclosure enclosure;

  assert_ok(KwFormulaEnclose(formula, box, KW_ENCLOSE_LAPLACIAN, &enclosure));
  return enclosure;
}

/* The rows at a point as they are computed, and intervals of the width of their rounding that hold the exact ones. */
typedef struct {
  double at[KW_INPUTS], computed[KW_OUTPUTS];
  KwInterval exact[KW_OUTPUTS];
} Sample;

static Sample TakeSample(KwFormula formula, const KwInterval box[KW_INPUTS])
{
  const double *in[KW_INPUTS];
  double *out[KW_OUTPUTS];
  KwInterval point[KW_INPUTS];
  Sample sample;

  for (int k = 0; k < KW_INPUTS; k++) {
    sample.at[k] = DrawMember(box[k]);
    point[k] = KwIntervalOf(sample.at[k]);
    in[k] = &sample.at[k];
  }
  for (int k = 0; k < KW_OUTPUTS; k++) out[k] = &sample.computed[k];
  assert_ok(KwFormulaEvaluate(formula, 1, in, out));
  memcpy(sample.exact, Enclose(formula, point).row, sizeof sample.exact);
  return sample;
}

static bool Meet(KwInterval a, KwInterval b)
{
  return (a.maybe_nan && b.maybe_nan) || !KwIntervalIsEmpty(KwIntervalClip(a, b));
}

/* Between two points, a continuous row changes by its slopes times the step, which a jump would not. */
static bool ObeysSlopes(const Sample *p, const Sample *q, int row, int directions, const KwInterval slopes[])
{
  KwInterval reached = p->exact[row];

  for (int d = 0; d < directions; d++) {
    if (slopes[d].maybe_nan) return true;
    reached = KwIntervalAdd(
        reached, KwIntervalMultiply(slopes[d], KwIntervalSubtract(KwIntervalOf(q->at[d]), KwIntervalOf(p->at[d]))));
  }
  return reached.maybe_nan || Meet(reached, q->exact[row]);
}

/* Returns the verdict. Only along x does the Laplacian tell of kinks, so that is tried if no more is `varying`. */
static KwRoughness CheckOnRandomBox(KwFormula formula, int varying)
{
  KwInterval box[KW_INPUTS];

  for (int k = 0; k < KW_INPUTS; k++) {
    const double start = Below(4) ? Uniform(-2, 2) : (Below(8) - 4) / 2.0 + 1e-3 * Below(2);
    const double end = k < KW_IN_NORMAL ? start + pow(10, Uniform(-3, 0.5)) : start;
    box[k] = (KwInterval){start, end, false};
  }
  const KwEnclosure enclosure = Enclose(formula, box);
  Sample last = TakeSample(formula, box);
  for (int i = 0; i < 6; i++) {
    const Sample next = TakeSample(formula, box);
    bool right = true;

    for (int k = 0; k < KW_OUTPUTS; k++)
      right = right && KwIntervalHolds(next.exact[k], next.computed[k]) && Meet(next.exact[k], enclosure.row[k]);
    if (enclosure.roughness != KW_JUMPING)
      right = right && !isnan(next.computed[VALUE]) && ObeysSlopes(&last, &next, VALUE, KW_MAX_DIM, &enclosure.row[DX]);
    if (enclosure.roughness == KW_SMOOTH && varying == 1 && !last.exact[DX].maybe_nan && !next.exact[DX].maybe_nan &&
        fmin(last.at[0], next.at[0]) > box[0].lower && fmax(last.at[0], next.at[0]) < box[0].upper)
      right = right && !enclosure.undecided_count && ObeysSlopes(&last, &next, DX, 1, &enclosure.row[LAPLACIAN]);
    if (!right)
      fail_msg("%s at %.17g, %.17g, %.17g, with x in [%.17g, %.17g]", KwFormulaText(formula), next.at[0], next.at[1],
               next.at[2], box[0].lower, box[0].upper);
    last = next;
  }
  return enclosure.roughness;
}

/* An operation on a, b and c as users write it. Most go by their name. */
static void Spell(PetscInt o, char text[32])
{
  static const char *const spelt[] = {[KW_OP_ADD] = "a + b",           [KW_OP_SUBTRACT] = "a - b",
                                      [KW_OP_MULTIPLY] = "a * b",      [KW_OP_DIVIDE] = "a / b",
                                      [KW_OP_NEGATE] = "-a",           [KW_OP_SQUARE] = "a * a",
                                      [KW_OP_CHAIN] = "max(a, 0)^1.5", [KW_OP_BESSEL] = "j0(a) + j1(b)",
                                      [KW_OP_LESS] = "a < b",          [KW_OP_LESS_EQUAL] = "a <= b",
                                      [KW_OP_EQUAL] = "a == b",        [KW_OP_UNEQUAL] = "a != b",
                                      [KW_OP_AND] = "a > 0 && b",      [KW_OP_OR] = "a > 0 || b > 0",
                                      [KW_OP_SELECT] = "a > 0 ? b : c"};
  const KwOperation operation = operations[o].operation;
  const bool by_name = (PetscInt)operation >= COUNT(spelt) || !spelt[operation];

  (void)snprintf(text, 32, "%s", by_name ? operations[o].name : spelt[operation]);
  if (!by_name) return;
  assert_ok(PetscStrtolower(text));
  assert_non_null(KwFunctionFind(text));
  assert_ok(PetscStrlcat(text, KwFunctionFind(text)->least_arguments == 2 ? "(a, b)" : "(a)", 32));
}

TEST(enclosures_and_verdicts_hold_for_every_operation)
{
  static const struct {
    const char *operands;
    int varying;
  } cases[] = {{"a = x; b = 0.7; c = 1", 1},
               {"a = x*x - x; b = 0.5 - x; c = x^3", 1},
               {"a = x*y + z - x; b = y - x*z + nx; c = x", 3}};

  for (PetscInt o = 0; o < COUNT(operations); o++) {
    int smooth = 0;

    for (PetscInt c = 0; c < COUNT(cases); c++) {
      char call[32], text[128];

      Spell(o, call);
      (void)snprintf(text, sizeof text, "%s; %s", cases[c].operands, call);
      KwFormula formula = Compile(text);
      for (int trial = 0; trial < 100; trial++) smooth += CheckOnRandomBox(formula, cases[c].varying) == KW_SMOOTH;
      assert_ok(KwFormulaDestroy(&formula));
    }
    assert_true(smooth > 30);
  }
}

/* Define v<n> by a random operation on the variables before it. */
static int Define(int n, char text[], size_t room)
{
  char call[32];
  int length = snprintf(text, room, "v%d = ", n);

  Spell(Below(COUNT(operations)), call);
  for (const char *c = call; *c; c++) {
    const bool operand = *c >= 'a' && *c <= 'c' && !isalnum(c[1]) && c[1] != '(' && (c == call || !isalpha(c[-1]));

    length += operand ? snprintf(text + length, room - length, "v%d", (int)(Below(2) ? n - 1 : Below(n)))
                      : snprintf(text + length, room - length, "%c", *c);
  }
  return length + snprintf(text + length, room - length, "; ");
}

TEST(enclosures_and_verdicts_hold_for_random_formulas)
{
  for (int trial = 0; trial < 2000; trial++) {
    const int varying = trial % 2 ? 1 : 3;
    char text[512];
    int length = snprintf(text, sizeof text, "v0 = 0.7; v1 = x; v2 = %s; ", varying == 1 ? "x - x*x" : "y - x*z");

    for (int n = 3; n < 8; n++) length += Define(n, text + length, sizeof text - length);
    (void)snprintf(text + length, sizeof text - length, "v7 + v6*v5");
    KwFormula formula = Compile(text);
    for (int i = 0; i < 5; i++) (void)CheckOnRandomBox(formula, varying);
    assert_ok(KwFormulaDestroy(&formula));
  }
}

/* For y in [-1, 1], z = 0, and any normal. */
static KwEnclosure EncloseFor(KwFormula formula, double from, double to)
{
  const KwInterval any = {-1, 1, false};

  return Enclose(formula, (KwInterval[]){{from, to, false}, any, {0, 0, false}, any, any, any});
}

TEST(ranges_and_verdicts_are_sharp)
{
  static const struct {
    const char *text;
    double from, to, lower, upper;
    KwRoughness roughness;
    int undecided;
  } cases[] = {{"x*x", -1, 2, 0, 4, KW_SMOOTH, 0},
               {"x - x", -1, 2, 0, 0, KW_SMOOTH, 0},
               {"x*nx", 1, 2, -2, 2, KW_SMOOTH, 0},
               {"sin(x)", 0, 3, 0, 1, KW_SMOOTH, 0},
               {"hypot(x, y)", 0, 1, 0, M_SQRT2, KW_KINKED, 0},
               {"sqrt(1 - x)", 0, 1, 0, 1, KW_KINKED, 0},
               {"exp(-1/x)", 0, 1, 0, 1 / M_E, KW_JUMPING, 1},
               {"1/(1 + exp(1e4*x))", 1, 2, 0, 0, KW_SMOOTH, 0},
               {"abs(x - 0.25)", 0.25, 1, 0, 0.75, KW_SMOOTH, 0},
               {"max(x, y)", 0, 1, 0, 1, KW_KINKED, 1},
               {"x > 0 ? 2 : floor(y) + log(x)", 0.5, 1, 2, 2, KW_SMOOTH, 0},
               {"x > 0 && y > 0", -2, -1, 0, 0, KW_SMOOTH, 0},
               {"x > 0 && y > 0", -1, 1, 0, 1, KW_JUMPING, 2},
               {"x - x*x < 0.26 ? x : 9", 0.45, 0.55, 0.45, 0.55, KW_SMOOTH, 0},
               {"mod(x, 2)", 4, 5, 0, 1, KW_SMOOTH, 0},
               {"atan2(y, x)", 1, 2, -M_PI_4, M_PI_4, KW_SMOOTH, 0},
               {"atan2(y, x)", -2, -1, -M_PI, M_PI, KW_JUMPING, 1},
               {"atan2(x, -1)", -1, 0, -M_PI, -3 * M_PI_4, KW_SMOOTH, 0}};

  for (PetscInt c = 0; c < COUNT(cases); c++) {
    KwFormula formula = Compile(cases[c].text);
    const KwEnclosure enclosure = EncloseFor(formula, cases[c].from, cases[c].to);

    assert_false(enclosure.row[VALUE].maybe_nan);
    assert_between(enclosure.row[VALUE].lower, cases[c].lower - 2e-14, cases[c].lower);
    assert_between(enclosure.row[VALUE].upper, cases[c].upper, cases[c].upper + 2e-14);
    assert_int_equal(enclosure.roughness, cases[c].roughness);
    assert_int_equal(enclosure.undecided_count, cases[c].undecided);
    assert_ok(KwFormulaDestroy(&formula));
  }
}

TEST(the_constants_of_derivatives_are_not_rounded)
{
  KwFormula formula = Compile("x/3 - x*(1/3)"); /* the second third is a double, and falls short by 2^-54 / 3 */
  const KwEnclosure enclosure = EncloseFor(formula, -3, 3);

  assert_true(KwIntervalHolds(enclosure.row[VALUE], 0x1p-54) && KwIntervalHolds(enclosure.row[DX], 0x1p-54 / 3));
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(overestimation_is_of_second_order)
{
  KwFormula formula = Compile("x * exp(-x)"); /* its greatest value is at 1 */

  for (int digits = 1; digits <= 6; digits++) {
    const double h = pow(10, -digits);

    assert_between(EncloseFor(formula, 1 - h, 1 + h).row[VALUE].upper, 1 / M_E, 1 / M_E + 2 * h * h);
  }
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(switches_change_sign_at_kinks_and_jumps)
{
  static const struct {
    const char *text;
    double place;
    bool jumps;
  } cases[] = {{"x*x < 2 ? 1 : 5", M_SQRT2, true},
               {"!(x > 0.3) ? 1 : x", 0.3, true},
               {"abs(x - 0.3)", 0.3, false},
               {"max(x, 1 - x)", 0.5, false},
               {"min(x, 0.2) + abs(x + 5)", 0.2, false},
               {"sign(x - 1)", 1, true},
               {"(x - 1)/abs(x - 1)", 1, true},
               {"floor(3*x)", 2.0 / 3, true},
               {"round(x)", -1.5, true},
               {"mod(x, 0.4)", 1.2, true},
               {"atan2(x - 1, -1)", 1, true},
               {"copysign(2, x - 1)", 1, true},
               {"atan(tan(x))", M_PI_2, true}};

  for (PetscInt c = 0; c < COUNT(cases); c++) {
    KwFormula formula = Compile(cases[c].text);
    const double x[] = {cases[c].place - 1e-9, cases[c].place + 1e-9};
    const KwEnclosure enclosure = EncloseFor(formula, x[0], x[1]);
    const KwSwitch *switches;
    double level[2], slope[2];

    assert_ok(KwFormulaGetSwitches(formula, NULL, &switches));
    assert_int_equal(enclosure.roughness, cases[c].jumps ? KW_JUMPING : KW_KINKED);
    assert_true(enclosure.undecided_count >= 1);
    const KwSwitch found = switches[enclosure.undecided[0]];
    assert_int_equal(found.jumps, cases[c].jumps);
    assert_ok(KwFormulaEvaluate(found.level, 2, (const double *[KW_INPUTS]){x}, (double *[KW_OUTPUTS]){level, slope}));
    assert_true(level[0] * level[1] < 0);
    assert_near((level[1] - level[0]) / (x[1] - x[0]) / slope[0], 1, 1e-6);
    assert_true(KwIntervalHolds(EncloseFor(found.level, x[0], x[1]).row[DX], slope[0]));
    assert_int_equal(EncloseFor(formula, x[1], x[1] + 0.01).undecided_count, 0);
    assert_ok(KwFormulaDestroy(&formula));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_operation_stays_in_its_range),
      cmocka_unit_test(arithmetic_is_rounded_outward_only_if_inexact),
      cmocka_unit_test(enclosures_and_verdicts_hold_for_every_operation),
      cmocka_unit_test(enclosures_and_verdicts_hold_for_random_formulas),
      cmocka_unit_test(ranges_and_verdicts_are_sharp),
      cmocka_unit_test(the_constants_of_derivatives_are_not_rounded),
      cmocka_unit_test(overestimation_is_of_second_order),
      cmocka_unit_test(switches_change_sign_at_kinks_and_jumps),
  };

  rng = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_rng_set(rng, 1);
  const int failures = RUN_TESTS(tests);
  gsl_rng_free(rng);
  return failures;
}
