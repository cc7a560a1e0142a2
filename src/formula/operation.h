/* The operations that formulas are made of, on single numbers and on blocks of points. */
#ifndef KW_FORMULA_OPERATION_H
#define KW_FORMULA_OPERATION_H

#include "formula/table/table.h"

/* X(name, its roughness wherever it is finite, the result for operands a, b, c). KW_OP_CHAIN is a product in which
   b = 0 beats an infinite a. An undefined truth value is NaN, so that no condition hides a mistake. */
#define KW_OPERATIONS(X)                                                                                               \
  X(ADD, KW_SMOOTH, a + b)                                                                                             \
  X(SUBTRACT, KW_SMOOTH, a - b)                                                                                        \
  X(MULTIPLY, KW_SMOOTH, (a * b))                                                                                      \
  X(DIVIDE, KW_SMOOTH, a / b)                                                                                          \
  X(NEGATE, KW_SMOOTH, -a)                                                                                             \
  X(SQUARE, KW_SMOOTH, (a * a))                                                                                        \
  X(CHAIN, KW_SMOOTH, (b == 0 ? 0 : a) * b)                                                                            \
  X(POW, KW_SMOOTH, pow(a, b))                                                                                         \
  X(SQRT, KW_SMOOTH, sqrt(a))                                                                                          \
  X(CBRT, KW_SMOOTH, cbrt(a))                                                                                          \
  X(HYPOT, KW_SMOOTH, hypot(a, b))                                                                                     \
  X(EXP, KW_SMOOTH, exp(a))                                                                                            \
  X(EXP2, KW_SMOOTH, exp2(a))                                                                                          \
  X(EXPM1, KW_SMOOTH, expm1(a))                                                                                        \
  X(LOG, KW_SMOOTH, log(a))                                                                                            \
  X(LOG2, KW_SMOOTH, log2(a))                                                                                          \
  X(LOG10, KW_SMOOTH, log10(a))                                                                                        \
  X(LOG1P, KW_SMOOTH, log1p(a))                                                                                        \
  X(SIN, KW_SMOOTH, sin(a))                                                                                            \
  X(COS, KW_SMOOTH, cos(a))                                                                                            \
  X(TAN, KW_SMOOTH, tan(a))                                                                                            \
  X(ASIN, KW_SMOOTH, asin(a))                                                                                          \
  X(ACOS, KW_SMOOTH, acos(a))                                                                                          \
  X(ATAN, KW_SMOOTH, atan(a))                                                                                          \
  X(SINH, KW_SMOOTH, sinh(a))                                                                                          \
  X(COSH, KW_SMOOTH, cosh(a))                                                                                          \
  X(TANH, KW_SMOOTH, tanh(a))                                                                                          \
  X(ASINH, KW_SMOOTH, asinh(a))                                                                                        \
  X(ACOSH, KW_SMOOTH, acosh(a))                                                                                        \
  X(ATANH, KW_SMOOTH, atanh(a))                                                                                        \
  X(ERF, KW_SMOOTH, erf(a))                                                                                            \
  X(ERFC, KW_SMOOTH, erfc(a))                                                                                          \
  X(BESSEL, KW_SMOOTH, jn((int)b, a))                                                                                  \
  X(ABS, KW_KINKED, fabs(a))                                                                                           \
  X(MIN, KW_KINKED, Defined(a, b, a < b ? a : b))                                                                      \
  X(MAX, KW_KINKED, Defined(a, b, b < a ? a : b))                                                                      \
  X(ATAN2, KW_JUMPING, atan2(a, b))                                                                                    \
  X(MOD, KW_JUMPING, FlooredRemainder(a, b))                                                                           \
  X(FMOD, KW_JUMPING, Remainder(a, b))                                                                                 \
  X(FLOOR, KW_JUMPING, floor(a))                                                                                       \
  X(CEIL, KW_JUMPING, ceil(a))                                                                                         \
  X(ROUND, KW_JUMPING, round(a))                                                                                       \
  X(TRUNC, KW_JUMPING, trunc(a))                                                                                       \
  X(SIGN, KW_JUMPING, Defined(a, a, a == 0 ? 0 : copysign(1, a)))                                                      \
  X(COPYSIGN, KW_JUMPING, Defined(a, b, copysign(a, b)))                                                               \
  X(LESS, KW_JUMPING, Defined(a, b, a < b ? 1 : 0))                                                                    \
  X(LESS_EQUAL, KW_JUMPING, Defined(a, b, a <= b ? 1 : 0))                                                             \
  X(EQUAL, KW_JUMPING, Defined(a, b, a == b ? 1 : 0))                                                                  \
  X(UNEQUAL, KW_JUMPING, Defined(a, b, a != b ? 1 : 0))                                                                \
  X(AND, KW_JUMPING, a == 0 || b == 0 ? 0 : Defined(a, b, 1))                                                          \
  X(OR, KW_JUMPING, fabs(a) > 0 || fabs(b) > 0 ? 1 : Defined(a, b, 0))                                                 \
  X(SELECT, KW_JUMPING, Defined(a, a, a != 0 ? b : c))

#define KW_ENUMERATE(name, roughness, result) KW_OP_##name,
typedef enum { KW_OP_CONSTANT, KW_OP_INPUT, KW_OP_LOOKUP, KW_OPERATIONS(KW_ENUMERATE) } KwOperation;
#undef KW_ENUMERATE

enum { KW_OPERANDS = 3 };
enum { KW_GROUP = 8 }; /* points that an instruction treats at once */

/* One operation on rows of points. An operand's step is KW_GROUP, or 0 for a constant, which is KW_GROUP copies of
   its value. Unused operands are constants. The result may be the same row as an operand. */
typedef struct {
  KwOperation operation;
  int step[KW_OPERANDS];
  const double *operand[KW_OPERANDS];
  double *result;
  KwLookup lookup;
} KwInstruction;

KwRoughness KwOperationRoughness(KwOperation operation);
double KwOperationApply(KwOperation operation, double a, double b, double c);

/* Carry out the instructions on rows of n points, a multiple of KW_GROUP. */
void KwExecute(int count, const KwInstruction instructions[], int n);

#endif
