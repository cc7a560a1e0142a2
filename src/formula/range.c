#include "formula/range.h"

#include <float.h>

enum { FIRST = 1, SECOND = 2, THIRD = 4 };

/* Room for the error of libm's function here, and for that of its vector form at points. */
static const double libm_error = 16 * DBL_EPSILON;

static const KwInterval unit = {-1, 1, false}, positive = {0, INFINITY, false};

static KwRange Smooth(KwInterval value)
{
  return (KwRange){.value = value};
}

static KwRange RoughIf(bool rough, KwRoughness roughness, KwInterval value)
{
  return (KwRange){.value = value, .roughness = rough ? roughness : KW_SMOOTH};
}

static KwInterval OrNan(bool maybe_nan, KwInterval a)
{
  a.maybe_nan = a.maybe_nan || maybe_nan;
  return a;
}

/* Functions of libm. */

static KwInterval Around(double value, bool exact)
{
  const double finite = PetscClipInterval(value, -DBL_MAX, DBL_MAX), error = libm_error * fabs(finite) + DBL_MIN;

  return exact ? KwIntervalOf(value) : (KwInterval){finite - error, finite + error, false};
}

/* Results such as sin(0), exp(0) and log(1) are exact. */
static KwInterval At(KwOperation operation, double a)
{
  const double value = KwOperationApply(operation, a, 0, 0);

  return Around(value, (a == 0 || a == 1) && (value == 0 || value == 1));
}

static bool HasTwoEnds(KwInterval a)
{
  return a.lower < a.upper || KwIntervalHasBothSigns(a);
}

static KwInterval AtEnds(KwOperation operation, KwInterval a)
{
  const KwInterval first = OrNan(a.maybe_nan, At(operation, a.lower));

  return HasTwoEnds(a) ? KwIntervalHull(first, At(operation, a.upper)) : first;
}

/* Where a monotone function is defined, and what it gives. A finite end of its domain is singular. */
typedef struct {
  double from, to, least, greatest;
} Monotone;

static Monotone Describe(KwOperation operation)
{
  switch (operation) {
  case KW_OP_EXP:
  case KW_OP_EXP2: return (Monotone){-INFINITY, INFINITY, 0, INFINITY};
  case KW_OP_EXPM1: return (Monotone){-INFINITY, INFINITY, -1, INFINITY};
  case KW_OP_SQRT:
  case KW_OP_LOG:
  case KW_OP_LOG2:
  case KW_OP_LOG10: return (Monotone){-0.0, INFINITY, -INFINITY, INFINITY};
  case KW_OP_LOG1P: return (Monotone){-1, INFINITY, -INFINITY, INFINITY};
  case KW_OP_ASIN:
  case KW_OP_ATANH: return (Monotone){-1, 1, -INFINITY, INFINITY};
  case KW_OP_ACOS: return (Monotone){-1, 1, 0, INFINITY};
  case KW_OP_ACOSH: return (Monotone){1, INFINITY, 0, INFINITY};
  case KW_OP_COSH: return (Monotone){-INFINITY, INFINITY, 1, INFINITY};
  case KW_OP_TANH:
  case KW_OP_ERF: return (Monotone){-INFINITY, INFINITY, -1, 1};
  case KW_OP_ERFC: return (Monotone){-INFINITY, INFINITY, 0, 2};
  default: return (Monotone){-INFINITY, INFINITY, -INFINITY, INFINITY};
  }
}

static KwRange OfMonotone(KwOperation operation, KwInterval a)
{
  const Monotone f = Describe(operation);
  const KwInterval inside =
      OrNan(a.lower < f.from || a.upper > f.to, KwIntervalClip(a, (KwInterval){f.from, f.to, false}));

  if (KwIntervalIsEmpty(inside)) return Smooth(KwIntervalOf(NAN));
  const KwInterval value = operation == KW_OP_SQRT ? KwIntervalSqrt(inside) : AtEnds(operation, inside);
  const bool singular = (isfinite(f.from) && a.lower <= f.from) || (isfinite(f.to) && a.upper >= f.to);
  return RoughIf(singular, KwIntervalIsUnbounded(value) ? KW_JUMPING : KW_KINKED,
                 KwIntervalClip(value, (KwInterval){f.least, f.greatest, false}));
}

/* The integers k for which (k + phase) pi may be in a. */
static KwInterval HalfTurns(KwInterval a, double phase)
{
  const double from = a.lower / M_PI - phase, to = a.upper / M_PI - phase;

  if (KwIntervalIsUnbounded(a)) return KW_WHOLE_LINE;
  return (KwInterval){ceil(from - 4 * DBL_EPSILON * (fabs(from) + 1)), floor(to + 4 * DBL_EPSILON * (fabs(to) + 1)),
                      false};
}

/* A wave that is (-1)^k at (k + phase) pi, and monotone in between. */
static KwRange OfWave(KwOperation operation, double phase, KwInterval a)
{
  const KwInterval peaks = HalfTurns(a, phase);

  if (peaks.lower < peaks.upper) return Smooth(OrNan(a.maybe_nan || KwIntervalIsUnbounded(a), unit));
  const KwInterval ends = KwIntervalClip(AtEnds(operation, a), unit);
  if (KwIntervalIsEmpty(peaks)) return Smooth(ends);
  return Smooth(KwIntervalHull(ends, KwIntervalOf(fmod(peaks.lower, 2) == 0 ? 1 : -1)));
}

static KwRange OfTangent(KwInterval a)
{
  if (KwIntervalIsEmpty(HalfTurns(a, 0.5))) return Smooth(AtEnds(KW_OP_TAN, a));
  return RoughIf(true, KW_JUMPING, OrNan(a.maybe_nan || KwIntervalIsUnbounded(a), KW_WHOLE_LINE));
}

/* J_n and all its derivatives lie in [-1, 1], so it is within width^2 / 8 of its chord. */
static KwRange OfBessel(KwInterval a, double order)
{
  const double width = a.upper - a.lower, margin = (1 + libm_error) * width * width / 8 + libm_error;

  if (!(margin < 2)) return Smooth(OrNan(a.maybe_nan, unit));
  const double first = KwOperationApply(KW_OP_BESSEL, a.lower, order, 0);
  const double last = KwOperationApply(KW_OP_BESSEL, a.upper, order, 0);
  return Smooth(
      KwIntervalClip((KwInterval){fmin(first, last) - margin, fmax(first, last) + margin, a.maybe_nan}, unit));
}

static bool IsExact(KwOperation operation, double a, double b, double value)
{
  if (operation == KW_OP_ATAN2) return a == 0 && value == 0;
  return a == 0 || b == 0 || (operation == KW_OP_POW && a == 1);
}

/* For a function that is monotone in each argument while the other is fixed. */
static KwInterval AtCorners(KwOperation operation, KwInterval a, KwInterval b)
{
  KwInterval hull = OrNan(a.maybe_nan || b.maybe_nan, KW_NO_NUMBER);

  for (int corner = 0; corner < (HasTwoEnds(b) ? 4 : 2); corner++) {
    const double x = corner & 1 ? a.upper : a.lower, y = corner & 2 ? b.upper : b.lower;
    const double value = KwOperationApply(operation, x, y, 0);

    hull = KwIntervalHull(hull, Around(value, IsExact(operation, x, y, value)));
  }
  return hull;
}

static KwRange OfHypot(KwInterval a, KwInterval b)
{
  const KwInterval x = KwIntervalAbs(a), y = KwIntervalAbs(b);
  const double least = Around(hypot(x.lower, y.lower), x.lower == 0 || y.lower == 0).lower;
  const double greatest = Around(hypot(x.upper, y.upper), x.upper == 0 || y.upper == 0).upper;

  return RoughIf(least == 0, KW_KINKED,
                 KwIntervalClip((KwInterval){least, greatest, a.maybe_nan || b.maybe_nan}, positive));
}

static KwRange OfAngle(KwInterval y, KwInterval x)
{
  const double half_turn = Around(M_PI, false).upper;

  if (KwIntervalHasBothSigns(y) && signbit(x.lower))
    return RoughIf(true, KW_JUMPING, (KwInterval){-half_turn, half_turn, x.maybe_nan || y.maybe_nan});
  return RoughIf(KwIntervalHolds(x, 0) && KwIntervalHolds(y, 0), KW_JUMPING, AtCorners(KW_OP_ATAN2, y, x));
}

static KwInterval PowerOfPositive(KwInterval a, KwInterval b)
{
  return KwIntervalClip(AtCorners(KW_OP_POW, a, b), positive);
}

/* (-size)^b. It is NaN unless b is an integer, or the size is 0 or infinite. */
static KwInterval PowerOfNegative(KwInterval size, KwInterval b)
{
  const KwInterval power = PowerOfPositive(size, b);
  KwInterval result = OrNan(size.upper > 0, KW_NO_NUMBER);

  if (b.lower == b.upper && b.lower == floor(b.lower))
    return fabs(fmod(b.lower, 2)) == 1 ? KwIntervalNegate(power) : power;
  if (ceil(b.lower) <= b.upper) return KwIntervalHull(result, KwIntervalHull(power, KwIntervalNegate(power)));
  if (size.lower == 0) result = KwIntervalHull(result, PowerOfPositive(KwIntervalOf(0), b));
  if (isinf(size.upper)) result = KwIntervalHull(result, PowerOfPositive(KwIntervalOf(INFINITY), b));
  return result;
}

static KwRange OfPower(KwInterval a, KwInterval b)
{
  const bool polynomial = b.lower == b.upper && b.lower >= 0 && b.lower == floor(b.lower);
  KwInterval value = OrNan(a.maybe_nan || b.maybe_nan, KW_NO_NUMBER);

  if (!signbit(a.upper)) value = KwIntervalHull(value, PowerOfPositive(KwIntervalClip(a, positive), b));
  if (signbit(a.lower))
    value = KwIntervalHull(value, PowerOfNegative(KwIntervalClip(KwIntervalNegate(a), positive), b));
  return RoughIf(KwIntervalHolds(a, 0) && !polynomial, b.lower > 0 ? KW_KINKED : KW_JUMPING, value);
}

/* Functions with steps and branches. */

static KwRange OfStaircase(KwOperation operation, KwInterval a)
{
  return RoughIf(true, KW_JUMPING,
                 (KwInterval){KwOperationApply(operation, a.lower, 0, 0), KwOperationApply(operation, a.upper, 0, 0),
                              a.maybe_nan});
}

/* a - b * rounding(a / b), which has the sign of `signer`. */
static KwRange OfRemainder(KwOperation rounding, KwInterval a, KwInterval b, KwInterval signer)
{
  const KwInterval times = OfStaircase(rounding, KwIntervalDivide(a, b)).value;
  const double size = KwIntervalAbs(b).upper;
  const bool undefined = KwIntervalHolds(b, 0) || KwIntervalIsUnbounded(a);
  const bool one_tooth = KwIntervalIsPoint(times) && !undefined && isfinite(size);
  KwInterval value = {signer.lower < 0 ? -size : 0, signer.upper > 0 ? size : 0,
                      a.maybe_nan || b.maybe_nan || undefined};

  if (one_tooth) value = KwIntervalClip(value, KwIntervalSubtract(a, KwIntervalMultiply(times, b)));
  return RoughIf(!one_tooth, KW_JUMPING, KwIntervalWithBothZeros(value));
}

static KwRange OfAbs(KwInterval a)
{
  return RoughIf(a.lower < 0 && a.upper > 0, KW_KINKED, KwIntervalAbs(a));
}

static KwRange OfCopysign(KwInterval a, KwInterval b)
{
  KwRange range = OfAbs(OrNan(b.maybe_nan, a));
  const KwInterval negative = KwIntervalNegate(range.value);

  if (KwIntervalHasBothSigns(b)) return RoughIf(true, KW_JUMPING, KwIntervalHull(negative, range.value));
  if (signbit(b.upper)) range.value = negative;
  range.idle = SECOND;
  return range;
}

static KwRange Truth(bool maybe_false, bool maybe_true, bool maybe_nan)
{
  if (!maybe_false && !maybe_true) return Smooth(KwIntervalOf(NAN));
  return RoughIf(true, KW_JUMPING, (KwInterval){maybe_false ? 0 : 1, maybe_true ? 1 : 0, maybe_nan});
}

/* How a may stand to b, as bits. */
enum { BELOW = 1, LEVEL = 2, ABOVE = 4 };

static unsigned Relations(KwInterval a, KwInterval b, KwInterval difference)
{
  return (a.lower < b.upper && difference.lower < 0 ? BELOW : 0) |
         (a.lower <= b.upper && b.lower <= a.upper && KwIntervalHolds(difference, 0) ? LEVEL : 0) |
         (a.upper > b.lower && difference.upper > 0 ? ABOVE : 0);
}

static KwRange OfComparison(unsigned true_if, KwInterval a, KwInterval b, KwInterval difference)
{
  const unsigned possible = Relations(a, b, difference);

  return Truth(possible & ~true_if, possible & true_if, a.maybe_nan || b.maybe_nan);
}

static KwRange OfMinimum(KwInterval a, KwInterval b, KwInterval difference)
{
  const unsigned possible = Relations(a, b, difference);
  KwInterval value = KwIntervalHull(a, b);

  if (!(possible & BELOW)) return (KwRange){.value = OrNan(a.maybe_nan, b), .idle = FIRST};
  if (possible == BELOW) return (KwRange){.value = OrNan(b.maybe_nan, a), .idle = SECOND};
  value.upper = a.upper < b.upper ? a.upper + 0.0 : b.upper; /* a tie between zeros goes to b */
  return possible & ABOVE ? RoughIf(true, KW_KINKED, value) : (KwRange){.value = value, .idle = SECOND};
}

static KwRange OfMaximum(KwInterval a, KwInterval b, KwInterval difference)
{
  KwRange range = OfMinimum(KwIntervalNegate(a), KwIntervalNegate(b), difference);

  range.value = KwIntervalNegate(range.value);
  return range;
}

/* a && b if `decisive` is false, and a || b if it is true: one operand with that value settles the result. */
static KwRange OfJunction(bool decisive, KwInterval a, KwInterval b)
{
  const bool a_may_be[2] = {KwIntervalHolds(a, 0), KwIntervalMayBeTrue(a)};
  const bool b_may_be[2] = {KwIntervalHolds(b, 0), KwIntervalMayBeTrue(b)};
  const bool settled = a_may_be[decisive] || b_may_be[decisive], open = a_may_be[!decisive] && b_may_be[!decisive];
  const bool maybe_nan = (a.maybe_nan && (b.maybe_nan || b_may_be[!decisive])) || (b.maybe_nan && a_may_be[!decisive]);

  return decisive ? Truth(open, settled, maybe_nan) : Truth(settled, open, maybe_nan);
}

static KwRange OfSelection(KwInterval condition, KwInterval b, KwInterval c)
{
  const bool maybe_true = KwIntervalMayBeTrue(condition), maybe_false = KwIntervalHolds(condition, 0);
  const KwInterval value = KwIntervalHull(maybe_true ? b : KW_NO_NUMBER, maybe_false ? c : KW_NO_NUMBER);

  if (maybe_true && maybe_false) return RoughIf(true, KW_JUMPING, OrNan(condition.maybe_nan, value));
  return (KwRange){.value = OrNan(condition.maybe_nan, value), .idle = FIRST | (maybe_true ? THIRD : SECOND)};
}

/* b = 0 gives 0 whatever a is. */
static KwRange OfChain(KwInterval a, KwInterval b)
{
  if (!KwIntervalMayBeTrue(b)) return Smooth(b);
  KwInterval value = KwIntervalIsEmpty(a) ? a : KwIntervalMultiply(a, b);
  value.maybe_nan = a.maybe_nan || b.maybe_nan || (KwIntervalHolds(a, 0) && KwIntervalIsUnbounded(b));
  return Smooth(KwIntervalHolds(b, 0) ? KwIntervalHull(value, (KwInterval){-0.0, 0.0, false}) : value);
}

/* There is no default, so that the compiler asks for the rule of a new operation. */
static KwRange OnNumbers(KwOperation operation, KwInterval a, KwInterval b, KwInterval c)
{
  switch (operation) {
  case KW_OP_CONSTANT:
  case KW_OP_INPUT:
  case KW_OP_LOOKUP: break; /* see KwLookupEnclose */
  case KW_OP_ADD: return Smooth(KwIntervalAdd(a, b));
  case KW_OP_SUBTRACT: return Smooth(KwIntervalSubtract(a, b));
  case KW_OP_MULTIPLY: return Smooth(KwIntervalMultiply(a, b));
  case KW_OP_DIVIDE: return RoughIf(KwIntervalHolds(b, 0), KW_JUMPING, KwIntervalDivide(a, b));
  case KW_OP_NEGATE: return Smooth(KwIntervalNegate(a));
  case KW_OP_SQUARE: return Smooth(KwIntervalSquare(a));
  case KW_OP_CHAIN: return OfChain(a, b);
  case KW_OP_POW: return OfPower(a, b);
  case KW_OP_CBRT: return RoughIf(KwIntervalHolds(a, 0), KW_KINKED, AtEnds(operation, a));
  case KW_OP_HYPOT: return OfHypot(a, b);
  case KW_OP_SQRT:
  case KW_OP_EXP:
  case KW_OP_EXP2:
  case KW_OP_EXPM1:
  case KW_OP_LOG:
  case KW_OP_LOG2:
  case KW_OP_LOG10:
  case KW_OP_LOG1P:
  case KW_OP_ASIN:
  case KW_OP_ACOS:
  case KW_OP_ATAN:
  case KW_OP_SINH:
  case KW_OP_TANH:
  case KW_OP_ASINH:
  case KW_OP_ACOSH:
  case KW_OP_ATANH:
  case KW_OP_ERF:
  case KW_OP_ERFC: return OfMonotone(operation, a);
  case KW_OP_COSH: return OfMonotone(operation, KwIntervalAbs(a));
  case KW_OP_SIN: return OfWave(operation, 0.5, a);
  case KW_OP_COS: return OfWave(operation, 0, a);
  case KW_OP_TAN: return OfTangent(a);
  case KW_OP_BESSEL: return OfBessel(a, b.lower);
  case KW_OP_ABS: return OfAbs(a);
  case KW_OP_MIN: return OfMinimum(a, b, c);
  case KW_OP_MAX: return OfMaximum(a, b, c);
  case KW_OP_ATAN2: return OfAngle(a, b);
  case KW_OP_MOD: return OfRemainder(KW_OP_FLOOR, a, b, b);
  case KW_OP_FMOD: return OfRemainder(KW_OP_TRUNC, a, b, a);
  case KW_OP_FLOOR:
  case KW_OP_CEIL:
  case KW_OP_ROUND:
  case KW_OP_TRUNC:
  case KW_OP_SIGN: return OfStaircase(operation, a);
  case KW_OP_COPYSIGN: return OfCopysign(a, b);
  case KW_OP_LESS: return OfComparison(BELOW, a, b, c);
  case KW_OP_LESS_EQUAL: return OfComparison(BELOW | LEVEL, a, b, c);
  case KW_OP_EQUAL: return OfComparison(LEVEL, a, b, c);
  case KW_OP_UNEQUAL: return OfComparison(BELOW | ABOVE, a, b, c);
  case KW_OP_AND: return OfJunction(false, a, b);
  case KW_OP_OR: return OfJunction(true, a, b);
  case KW_OP_SELECT: return OfSelection(a, b, c);
  }
  return Smooth(a);
}

/* The few numbers that come of an operand that is NaN, as 1 does of pow(NaN, 0). */
static KwInterval DespiteNan(KwOperation operation, KwInterval a, KwInterval b)
{
  if (operation == KW_OP_POW && ((a.maybe_nan && KwIntervalHolds(b, 0)) || (b.maybe_nan && KwIntervalHolds(a, 1))))
    return KwIntervalOf(1);
  if (operation == KW_OP_HYPOT && (KwIntervalIsUnbounded(a) || KwIntervalIsUnbounded(b))) return KwIntervalOf(INFINITY);
  return KW_NO_NUMBER;
}

bool KwOperationCompares(KwOperation operation)
{
  return operation == KW_OP_LESS || operation == KW_OP_LESS_EQUAL || operation == KW_OP_EQUAL ||
         operation == KW_OP_UNEQUAL || operation == KW_OP_MIN || operation == KW_OP_MAX;
}

KwRange KwOperationRange(KwOperation operation, KwInterval a, KwInterval b, KwInterval c)
{
  const bool may_ignore_nan =
      operation == KW_OP_AND || operation == KW_OP_OR || operation == KW_OP_SELECT || operation == KW_OP_CHAIN;
  const bool only_nan = !may_ignore_nan && (KwIntervalIsEmpty(a) || KwIntervalIsEmpty(b));
  KwRange range = only_nan ? Smooth(KwIntervalOf(NAN)) : OnNumbers(operation, a, b, c);

  if (a.maybe_nan || b.maybe_nan) range.value = KwIntervalHull(range.value, DespiteNan(operation, a, b));
  if (KwIntervalIsPoint(range.value)) return (KwRange){.value = range.value, .idle = FIRST | SECOND | THIRD};
  return range;
}
