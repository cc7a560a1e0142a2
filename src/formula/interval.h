/* Interval arithmetic. Bounds are rounded outward only where they are inexact, so 1 - x on [0, 1] stays in [0, 1]. */
#ifndef KW_FORMULA_INTERVAL_H
#define KW_FORMULA_INTERVAL_H

#include "base/base.h"

/* The numbers from lower to upper, and perhaps NaN. Infinities are members. -0 lies below +0, because 1/x and atan2
   tell the two apart. An interval with lower > upper is empty: it holds nothing but NaN. */
typedef struct {
  double lower, upper;
  bool maybe_nan;
} KwInterval;

#define KW_WHOLE_LINE ((KwInterval){-INFINITY, INFINITY, false})
#define KW_NO_NUMBER ((KwInterval){INFINITY, -INFINITY, false})

static inline KwInterval KwIntervalOf(double value)
{
  return isnan(value) ? (KwInterval){INFINITY, -INFINITY, true} : (KwInterval){value, value, false};
}

static inline bool KwIntervalIsEmpty(KwInterval a)
{
  return a.lower > a.upper;
}

/* Whether it holds one number and nothing else. */
static inline bool KwIntervalIsPoint(KwInterval a)
{
  return a.lower == a.upper && !a.maybe_nan;
}

static inline bool KwIntervalIsUnbounded(KwInterval a)
{
  return a.lower == -INFINITY || a.upper == INFINITY;
}

/* Either zero counts for both. */
static inline bool KwIntervalHolds(KwInterval a, double value)
{
  return isnan(value) ? a.maybe_nan : a.lower <= value && value <= a.upper;
}

/* As a truth value: whether it holds a number other than 0. */
static inline bool KwIntervalMayBeTrue(KwInterval a)
{
  return a.lower < 0 || a.upper > 0;
}

static inline bool KwIntervalHasBothSigns(KwInterval a)
{
  return signbit(a.lower) && !signbit(a.upper);
}

static inline bool KwIsBelow(double a, double b)
{
  return a < b || (a == b && signbit(a));
}

static inline KwInterval KwIntervalHull(KwInterval a, KwInterval b)
{
  return (KwInterval){KwIsBelow(a.lower, b.lower) ? a.lower : b.lower, KwIsBelow(a.upper, b.upper) ? b.upper : a.upper,
                      a.maybe_nan || b.maybe_nan};
}

/* The part of a whose numbers are within `limits`. NaN stays. */
static inline KwInterval KwIntervalClip(KwInterval a, KwInterval limits)
{
  return (KwInterval){KwIsBelow(a.lower, limits.lower) ? limits.lower : a.lower,
                      KwIsBelow(a.upper, limits.upper) ? a.upper : limits.upper, a.maybe_nan};
}

/* For an interval that was found by algebra, which knows only one zero. */
static inline KwInterval KwIntervalWithBothZeros(KwInterval a)
{
  return (KwInterval){a.lower == 0 ? -0.0 : a.lower, a.upper == 0 ? 0.0 : a.upper, a.maybe_nan};
}

static inline KwInterval KwIntervalNegate(KwInterval a)
{
  return (KwInterval){-a.upper, -a.lower, a.maybe_nan};
}

/* These hold both the exact and the rounded result for all members of their operands, which must not be empty. */
KwInterval KwIntervalAbs(KwInterval a);
KwInterval KwIntervalAdd(KwInterval a, KwInterval b);
KwInterval KwIntervalSubtract(KwInterval a, KwInterval b);
KwInterval KwIntervalMultiply(KwInterval a, KwInterval b);
KwInterval KwIntervalDivide(KwInterval a, KwInterval b);
KwInterval KwIntervalSquare(KwInterval a);
KwInterval KwIntervalSqrt(KwInterval a); /* of an interval without negative numbers */

#endif
