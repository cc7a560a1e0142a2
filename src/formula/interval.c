/* Each bound is rounded to nearest, and then moved by one place if its exact error points outward. This needs no
   change of the rounding mode. No product here feeds a sum, so the compiler has nothing to contract. */
#include "formula/interval.h"

typedef enum { DOWN = -1, UP = 1 } Direction;

/* Below this, the error of a product may underflow. */
static const double tiny = 0x1p-960;

/* `error` has the sign of the exact result minus `value`, or is NaN if that is unknown. Only an exact value is 0. */
static inline double Round(double value, double error, Direction direction)
{
  int64_t bits;

  if ((direction == UP ? error <= 0 : error >= 0) || value == direction * (double)INFINITY) return value;
  memcpy(&bits, &value, sizeof bits);
  bits += value > 0 ? direction : -direction;
  memcpy(&value, &bits, sizeof bits);
  return value;
}

/* A tiny result keeps its sign. */
static inline double RoundTiny(double value, Direction direction)
{
  return copysign((direction == DOWN) == (signbit(value) != 0) ? tiny : 0, value);
}

static inline double SignedZero(double a, double b)
{
  return !signbit(a) == !signbit(b) ? 0.0 : -0.0;
}

/* Knuth's two-sum gives the error. */
static inline double Sum(double a, double b, Direction direction)
{
  const double sum = a + b, b_share = sum - a;

  if (isnan(sum)) return direction * (double)INFINITY;
  return Round(sum, (a - (sum - b_share)) + (b - b_share), direction);
}

static inline double Product(double a, double b, Direction direction)
{
  if (a == 0 || b == 0) return SignedZero(a, b);
  const double product = a * b;
  return fabs(product) < tiny ? RoundTiny(product, direction) : Round(product, fma(a, b, -product), direction);
}

/* For b >= 0. */
static inline double Quotient(double a, double b, Direction direction)
{
  if (a == 0 || isinf(b)) return SignedZero(a, b);
  const double quotient = a / b;
  if (fabs(quotient) < tiny) return RoundTiny(quotient, direction);
  return Round(quotient, fabs(a) < tiny ? NAN : fma(-quotient, b, a), direction);
}

static inline double Root(double a, Direction direction)
{
  const double root = sqrt(a);

  return a == 0 ? a : Round(root, a < tiny ? NAN : fma(-root, root, a), direction);
}

KwInterval KwIntervalAbs(KwInterval a)
{
  if (KwIntervalHasBothSigns(a)) return (KwInterval){0, PetscMax(-a.lower, a.upper), a.maybe_nan};
  return signbit(a.upper) ? KwIntervalNegate(a) : a;
}

KwInterval KwIntervalAdd(KwInterval a, KwInterval b)
{
  const bool opposite_infinities = isnan(a.lower + b.upper) || isnan(a.upper + b.lower);

  return (KwInterval){Sum(a.lower, b.lower, DOWN), Sum(a.upper, b.upper, UP),
                      a.maybe_nan || b.maybe_nan || opposite_infinities};
}

KwInterval KwIntervalSubtract(KwInterval a, KwInterval b)
{
  return KwIntervalAdd(a, KwIntervalNegate(b));
}

/* For b >= 0. */
static inline KwInterval Scale(KwInterval a, KwInterval b)
{
  return (KwInterval){Product(a.lower, signbit(a.lower) ? b.upper : b.lower, DOWN),
                      Product(a.upper, signbit(a.upper) ? b.lower : b.upper, UP), false};
}

KwInterval KwIntervalMultiply(KwInterval a, KwInterval b)
{
  const KwInterval minus_a = KwIntervalNegate(a);
  KwInterval result;

  if (KwIntervalHasBothSigns(b))
    result =
        KwIntervalHull(Scale(a, (KwInterval){0, b.upper, false}), Scale(minus_a, (KwInterval){0, -b.lower, false}));
  else result = signbit(b.upper) ? Scale(minus_a, KwIntervalNegate(b)) : Scale(a, b);
  result.maybe_nan = a.maybe_nan || b.maybe_nan || (KwIntervalIsUnbounded(a) && KwIntervalHolds(b, 0)) ||
                     (KwIntervalIsUnbounded(b) && KwIntervalHolds(a, 0));
  return result;
}

KwInterval KwIntervalDivide(KwInterval a, KwInterval b)
{
  const bool maybe_nan = a.maybe_nan || b.maybe_nan || (KwIntervalHolds(a, 0) && KwIntervalHolds(b, 0)) ||
                         (KwIntervalIsUnbounded(a) && KwIntervalIsUnbounded(b));

  if (KwIntervalHasBothSigns(b)) return (KwInterval){-INFINITY, INFINITY, maybe_nan};
  if (signbit(b.upper)) return KwIntervalDivide(KwIntervalNegate(a), KwIntervalNegate(b));
  return (KwInterval){Quotient(a.lower, signbit(a.lower) ? b.lower : b.upper, DOWN),
                      Quotient(a.upper, signbit(a.upper) ? b.upper : b.lower, UP), maybe_nan};
}

KwInterval KwIntervalSquare(KwInterval a)
{
  const KwInterval size = KwIntervalAbs(a);

  return (KwInterval){Product(size.lower, size.lower, DOWN), Product(size.upper, size.upper, UP), a.maybe_nan};
}

KwInterval KwIntervalSqrt(KwInterval a)
{
  return (KwInterval){Root(a.lower, DOWN), Root(a.upper, UP), a.maybe_nan};
}
