/* What may hide in a part: an enclosure of a datum, held against samples. docs/method.md has the rules. */
#ifndef KW_INTEGRATE_FEATURES_SCAN_H
#define KW_INTEGRATE_FEATURES_SCAN_H

#include "integrate/features/frame.h"
#include "problem/problem.h"

enum {
  KW_MOST_LEVELS = 32,
  KW_RESOLVED = 4 /* the steepness that a few Gauss points integrate well */
};

/* A term that is a formula, on the cells of a patch or on one of its sides. */
typedef struct {
  KwProblem problem;
  KwTerm term;
  PetscInt region, side;
  KwFormula formula;
  PetscReal scale; /* a size that it is seen to have, as in KwPursuit; what is negligible beside it is not followed */
} KwSubject;

/* Functions that change sign where the datum jumps, kinks or has a crest. One comes after those that it is made of. */
typedef struct {
  PetscInt count;
  KwFormula list[KW_MOST_LEVELS];
  bool incomplete;
} KwLevels;

typedef struct {
  KwInterval range;            /* of the values, for certain */
  KwInterval seen;             /* the hull of the samples; empty if none were needed */
  PetscReal slope[KW_MAX_DIM]; /* the most by each local coordinate, on the smooth pieces */
  PetscReal steepness;         /* the largest slope, over the variation that shows; 0 if nothing matters here */
  PetscReal importance;        /* the width of the range, as a share of the scale; infinite where there is none */
  bool jumps;                  /* perhaps */
  bool singular;               /* the slope has no bound, but the samples show what the values do */
  bool noisy;                  /* it counts as singular for the noise in a table, which Gauss points do not integrate */
  KwLevels switches;           /* those that are undecided */
} KwFinding;

PetscErrorCode KwScanPart(const KwSubject *subject, const KwFrame *frame, KwFinding *finding);

/* An enclosure only allows; this is what samples have shown. */
typedef struct {
  KwInterval seen;
  PetscReal slope; /* by the local coordinates of the first part */
  PetscReal size;  /* for a density its integral, in the coordinates of the span; else its magnitude */
} KwPursuit;

/* Follow the steeper half, again and again, until the datum is resolved. */
PetscErrorCode KwScanPursue(const KwSubject *subject, const KwFrame *start, KwPursuit *pursuit);

/* The longest direction among those with a weight above 0, or else among all. */
PetscInt KwLongestDirection(const KwFrame *frame, const PetscReal weight[KW_MAX_DIM]);

static inline PetscReal KwMagnitude(KwInterval a)
{
  return fmax(-a.lower, a.upper);
}

static inline PetscReal KwWidth(KwInterval a)
{
  return fmax(a.upper - a.lower, 0);
}

static inline void KwLevelsAdd(KwLevels *levels, KwFormula level)
{
  if (levels->count < KW_MOST_LEVELS) levels->list[levels->count++] = level;
  else levels->incomplete = true;
}

#endif
