/* Nothing reads the floating-point flags, and keeping them exact would leave conditionals and floor unvectorised. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC optimize("no-trapping-math")
#endif

#include "formula/operation.h"

#include <math.h>

#if defined(__GNUC__) && !defined(__clang__)
#define EACH_LANE _Pragma("omp simd simdlen(8)")
#else
#define EACH_LANE
#endif

/* glibc declares its vector functions (libmvec) only under -ffast-math, though they do honour NaN and infinity. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define IN_LIBMVEC __attribute__((simd("notinbranch")))
#if __GLIBC_PREREQ(2, 22)
IN_LIBMVEC double exp(double), log(double), sin(double), cos(double), pow(double, double);
#endif
#if __GLIBC_PREREQ(2, 35)
IN_LIBMVEC double cbrt(double), hypot(double, double), exp2(double), expm1(double), log2(double), log10(double),
    log1p(double), tan(double), asin(double), acos(double), atan(double), atan2(double, double), sinh(double),
    cosh(double), tanh(double), asinh(double), acosh(double), atanh(double), erf(double), erfc(double);
#endif
#endif

/* The result, unless a or b is NaN. A macro, since GCC does not inline into code for another processor. */
#define Defined(a, b, result) (isunordered(a, b) ? (double)NAN : (result))

/* fmod is slow, and an angle seldom needs it. */
static double Remainder(double a, double b)
{
  return fabs(a) < fabs(b) ? a : fmod(a, b);
}

static double FlooredRemainder(double a, double b)
{
  const double rest = Remainder(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

KwRoughness KwOperationRoughness(KwOperation operation)
{
#define ENTRY(name, roughness, result) [KW_OP_##name] = (roughness),
  static const KwRoughness table[] = {[KW_OP_LOOKUP] = KW_KINKED, KW_OPERATIONS(ENTRY)};
  return table[operation];
}

double KwOperationApply(KwOperation operation, double a, double b, double c)
{
#define ON_NUMBERS(name, roughness, result)                                                                            \
  case KW_OP_##name: return result;

  switch (operation) {
    KW_OPERATIONS(ON_NUMBERS)
  default: return NAN;
  }
}

/* Whole groups of lanes leave no remainder for a scalar loop, whose functions round differently. So a point's result
   does not depend on its place in the row. */
#define ON_ROWS(name, roughness, result)                                                                               \
  case KW_OP_##name:                                                                                                   \
    for (; out < end; out += KW_GROUP, row_a += step_a, row_b += step_b, row_c += step_c) {                            \
      EACH_LANE for (int lane = 0; lane < KW_GROUP; lane++)                                                            \
      {                                                                                                                \
        __attribute__((unused)) const double a = row_a[lane], b = row_b[lane], c = row_c[lane];                        \
        out[lane] = result;                                                                                            \
      }                                                                                                                \
    }                                                                                                                  \
    break;

static void LookUp(const KwInstruction *instruction, int n)
{
  for (int i = 0; i < n; i++)
    instruction->result[i] =
        KwLookupEvaluate(instruction->lookup, instruction->operand[0][instruction->step[0] ? i : 0],
                         instruction->operand[1][instruction->step[1] ? i : 0]);
}

KW_VECTORISED static void Execute(int count, const KwInstruction instructions[], int n)
{
  for (const KwInstruction *next = instructions; next < instructions + count; next++) {
    const double *row_a = next->operand[0], *row_b = next->operand[1], *row_c = next->operand[2];
    const ptrdiff_t step_a = next->step[0], step_b = next->step[1], step_c = next->step[2];
    double *out = next->result;
    const double *const end = out + n;

    switch (next->operation) {
      KW_OPERATIONS(ON_ROWS) // NOLINT(clang-analyzer-deadcode.DeadStores): few operations use all three operands
    case KW_OP_LOOKUP: LookUp(next, n); break;
    default: break;
    }
  }
}

/* GCC would export a function with clones from the shared library, whatever its visibility. */
void KwExecute(int count, const KwInstruction instructions[], int n)
{
  Execute(count, instructions, n);
}
