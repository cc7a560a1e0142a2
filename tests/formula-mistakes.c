/* Bad formulas are refused with their column and cause; formulas at the limits work. */
#include "formula/formula.h"
#include "formula/names.h"
#include "formula/parser.h"
#include "support/testing.h"

static char text[2 * KW_MAX_FORMULA_LENGTH];

static void CheckMistake(const char mistake[], const char words[])
{
  KwFormula formula;

  assert_refused(KwFormulaCreate(mistake, 2, false, &formula), words);
  assert_null(formula);
}

TEST(names_must_be_known)
{
  CheckMistake("1 + sinn(x)", "column 5: unknown name 'sinn'; did you mean 'sin'?");
  CheckMistake("PI", "did you mean 'pi'?");
  CheckMistake("X", "did you mean 'x'?");
  CheckMistake("radius = x; raduis", "column 13: unknown name 'raduis'; did you mean 'radius'?");
  CheckMistake("sin(pix)", "did you mean pi*x?");
  CheckMistake("r^2", "column 1: unknown name 'r'; define it first");
  CheckMistake("r = r + 1; r", "column 5: unknown name 'r'");
  CheckMistake("nan", "unknown name 'nan'");
  CheckMistake("x*y*z", "column 5: there is no 'z' in 2D");
  CheckMistake("nz", "there is no 'nz' in 2D");
  CheckMistake("2*nx", "column 3: the normal 'nx' is known only in boundary data");
}

TEST(definitions_must_be_new_and_lead_to_a_value)
{
  CheckMistake("a = 1; a = 2; a", "column 8: 'a' is already defined");
  CheckMistake("pi = 3; pi", "column 1: 'pi' is built in");
  CheckMistake("sin = 3; 1", "'sin' is built in");
  CheckMistake("u = x*y", "column 8: no value follows the definition; leave out 'u ='");
  CheckMistake("u = x*y;", "no value follows the definition");
  CheckMistake("a = 1 b = 2; a", "column 7: missing ';' before the definition of 'b'");
  CheckMistake("a = 1, b = 2; a", "column 6: unexpected ',' where ';' is expected");
  CheckMistake("a*x; a = 1", "unknown name 'a'");
  CheckMistake("x; y", "column 4: text after the formula's value");
}

TEST(operators_must_be_written_out)
{
  CheckMistake("2x", "column 2: missing operator before 'x'; a product needs *");
  CheckMistake("x(1-x)", "column 2: missing operator before '('");
  CheckMistake("sin(pi x)", "column 8: missing operator before 'x'");
  CheckMistake("2e", "missing operator before 'e'");
  CheckMistake("0x10", "missing operator before 'x10'");
  CheckMistake("(x = 1) ? 2 : 3", "column 4: '=' defines a name; to compare, write ==");
  CheckMistake("x = 1 ? 2 : 3", "to compare, write ==");
  CheckMistake("0 < x < 1", "column 7: comparisons do not chain");
  CheckMistake("x == y + 1 == 1", "column 12: comparisons do not chain");
  CheckMistake("x & y", "column 3: unexpected '&'; write &&");
  CheckMistake("2*π", "column 3: unexpected 'π'; write pi");
  CheckMistake("x # y", "column 3: unexpected character '#'");
  CheckMistake("x+\xff", "column 3: unexpected character (byte 0xFF)");
}

TEST(expressions_must_be_whole)
{
  CheckMistake(" ", "the formula is empty");
  CheckMistake("x +", "column 4: the formula ends where a value is expected");
  CheckMistake("x * / y", "column 5: unexpected '/' where a value is expected");
  CheckMistake("2*(x + sin(y)", "column 3: this '(' is never closed");
  CheckMistake("x + y)", "column 6: this ')' closes nothing");
  CheckMistake("x ? 1", "column 6: the formula ends where the ':' of c ? a : b is expected");
  CheckMistake("sin^2(x)", "column 1: sin is a function");
  CheckMistake("sin()", "column 5: unexpected ')' where a value is expected");
  CheckMistake("1 + atan(y, x)", "column 5: atan takes 1 argument, not 2");
  CheckMistake("atan2(y/x)", "atan2 takes 2 arguments, not 1");
  CheckMistake("max(x)", "max takes at least 2 arguments, not 1");
  CheckMistake("hypot(x, x, y, y)", "hypot takes at most 3 arguments, not 4");
}

TEST(numbers_are_never_misread)
{
  CheckMistake("0,5*x", "column 2: decimal comma");
  CheckMistake("(x-0,5)^2", "column 5: decimal comma");
  CheckMistake("sin(0,5*x)", "column 6: decimal comma");
  CheckMistake("hypot(x-0,5, y)", "column 10: decimal comma");
  CheckMistake("x + 1e999", "column 5: the number 1e999 is too large");
  CheckMistake("1e-999", "the number 1e-999 is too small");
  CheckMistake("1.2.3", "column 4: stray '.'");
  CheckMistake("1d-3", "column 2: write the exponent with e");
}

/* `before` so many times, then `middle`, then `after` so many times. */
static const char *Nest(int times, const char before[], const char middle[], const char after[])
{
  char *end = text;

  for (int i = 0; i < times; i++) end = stpcpy(end, before);
  end = stpcpy(end, middle);
  for (int i = 0; i < times; i++) end = stpcpy(end, after);
  return text;
}

static void CheckAtOne(const char large[], double value, double slope, double curvature)
{
  const double x = 1;
  double got[3];
  KwFormula formula;

  assert_ok(KwFormulaCreate(large, 1, false, &formula));
  assert_ok(KwFormulaEvaluate(formula, 1, (const double *[KW_INPUTS]){&x},
                              (double *[]){&got[0], &got[1], NULL, NULL, &got[2]}));
  assert_ok(KwFormulaDestroy(&formula));
  assert_near(got[0], value, 0);
  assert_near(got[1], slope, 0);
  assert_near(got[2], curvature, 0);
}

TEST(nesting_is_limited)
{
  static const char *const nests[][2] = {{"(", ")"}, {"-", ""}, {"abs(", ")"}, {"", "^1"}, {"x<0?0:", ""}};

  for (int c = 0; c < COUNT(nests); c++) {
    CheckAtOne(Nest(KW_MAX_FORMULA_DEPTH, nests[c][0], "x", nests[c][1]), 1, 1, 0);
    CheckMistake(Nest(KW_MAX_FORMULA_DEPTH + 1, nests[c][0], "x", nests[c][1]), "nested more than 500 deep");
  }
}

TEST(length_is_limited)
{
  const double n = KW_MAX_FORMULA_LENGTH / 2.0;

  CheckAtOne(Nest((int)n - 1, "x*", "x ", ""), 1, n, n * (n - 1));
  CheckMistake(Nest((int)n, "x*", "x", ""), "longer than 100000 characters");
  CheckMistake(Nest(KW_MAX_NAME_LENGTH + 1, "a", "", ""), "at most 63 characters");
  CheckMistake(Nest(KW_MAX_NAME_LENGTH, "a", "", ""), "unknown name");
}

/* Each definition uses the last one twice, so that as a tree the formula would have 2^count leaves. */
static const char *Doublings(int count)
{
  int length = snprintf(text, sizeof text, "a1 = x^2;");

  for (int i = 1; i < count; i++)
    length += snprintf(text + length, sizeof text - length, "a%d = (a%d + a%d)/2;", i + 1, i, i);
  (void)snprintf(text + length, sizeof text - length, "a%d", count);
  return text;
}

TEST(definitions_are_limited_and_shared)
{
  CheckAtOne(Doublings(KW_MAX_DEFINITIONS), 1, 2, 2);
  CheckMistake(Doublings(KW_MAX_DEFINITIONS + 1), "more than 2000 definitions");
}

TEST(arguments_are_limited)
{
  for (int count = KW_MAX_ARGUMENTS; count <= KW_MAX_ARGUMENTS + 1; count++) {
    char call[8 * KW_MAX_ARGUMENTS];

    (void)snprintf(call, sizeof call, "min(%.200s)", Nest(count - 1, "2, ", "x", ""));
    if (count == KW_MAX_ARGUMENTS) CheckAtOne(call, 1, 1, 0);
    else CheckMistake(call, "min takes at most 32 arguments, not 33");
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(names_must_be_known),
      cmocka_unit_test(definitions_must_be_new_and_lead_to_a_value),
      cmocka_unit_test(operators_must_be_written_out),
      cmocka_unit_test(expressions_must_be_whole),
      cmocka_unit_test(numbers_are_never_misread),
      cmocka_unit_test(nesting_is_limited),
      cmocka_unit_test(length_is_limited),
      cmocka_unit_test(definitions_are_limited_and_shared),
      cmocka_unit_test(arguments_are_limited),
  };
  return RUN_TESTS(tests);
}
