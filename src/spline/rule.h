/* Points on [0, 1], with weights. */
#ifndef KW_SPLINE_RULE_H
#define KW_SPLINE_RULE_H

#include "base/base.h"

enum { KW_MAX_POINTS = 64 };

/* `rest` is 1 - point, to full relative precision: a rule and its mirror image are then exactly alike. */
typedef struct {
  PetscInt count;
  PetscReal point[KW_MAX_POINTS], rest[KW_MAX_POINTS], weight[KW_MAX_POINTS];
} KwRule;

KwRule KwRuleGauss(PetscInt count);

/* Both ends, and the extrema of a Legendre polynomial between them. */
KwRule KwRuleLobatto(PetscInt count);

/* Equally spaced points, both ends among them, of equal weight. */
KwRule KwRuleUniform(PetscInt count);

/* One point of weight 1. */
KwRule KwRulePoint(PetscReal point);

/* The Lagrange polynomials of the points, at x. At a point itself they are exactly 0 or 1. */
void KwRuleLagrange(const KwRule *rule, PetscReal x, PetscReal values[]);

/* matrix[i * count + j]: the derivative at point i of the Lagrange polynomial of point j. */
void KwRuleDifferentiation(const KwRule *rule, PetscReal matrix[]);

#endif
