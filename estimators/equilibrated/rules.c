#include "estimators/equilibrated/rules.h"

#include <float.h>
#include <gsl/gsl_sf_legendre.h>

enum { MOST_POINTS_IN_3D = 24 };

/* A finer rule may take this many evaluations, or else so many times as many as the first one did. */
static const PetscReal free_evaluations = 2e6, most_effort = 4;

static PetscInt LeastCrowded(PetscInt degree)
{
  return 3 * degree + 5;
}

KwRule KwChooseRule(PetscInt degree, PetscInt points)
{
  KwRule rule = KwRuleGauss(points);

  for (PetscInt i = 0; points >= LeastCrowded(degree) && i < points; i++) {
    const PetscReal t = rule.point[i], s = rule.rest[i];
    rule.point[i] = t * t * (1 + 2 * s);
    rule.rest[i] = s * s * (1 + 2 * t);
    rule.weight[i] *= 6 * t * s;
  }
  return rule;
}

/* Both work on polynomials in t. The ratio of the weights is the derivative of the point by t. */
void KwFindDerivatives(const KwRule *rule, PetscReal matrix[])
{
  const PetscInt n = rule->count;
  const KwRule gauss = KwRuleGauss(n);

  KwRuleDifferentiation(&gauss, matrix);
  for (PetscInt i = 0; i < n * n; i++) matrix[i] *= gauss.weight[i / n] / rule->weight[i / n];
}

void KwFindAntiderivatives(const KwRule *rule, PetscReal matrix[])
{
  const PetscInt n = rule->count;
  const KwRule gauss = KwRuleGauss(n);
  double legendre[KW_MAX_POINTS][KW_MAX_POINTS + 1];

  for (PetscInt i = 0; i < n; i++) (void)gsl_sf_legendre_Pl_array((int)n, 2 * gauss.point[i] - 1, legendre[i]);
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt j = 0; j < n; j++) {
      PetscReal sum = gauss.point[i];
      for (PetscInt l = 1; l < n; l++) sum += legendre[j][l] * (legendre[i][l + 1] - legendre[i][l - 1]) / 2;
      matrix[i * n + j] = sum * rule->weight[j];
    }
  }
}

PetscInt KwFinerRule(PetscInt dim, PetscInt degree, PetscInt points)
{
  const PetscInt most = dim < 3 ? KW_MAX_POINTS : MOST_POINTS_IN_3D;

  if (points >= most) return 0;
  return 7 * points > 4 * most ? most : PetscMin(PetscMax(3 * points / 2 + 1, LeastCrowded(degree)), most);
}

static void KeepDoubtful(const PetscReal doubts[], PetscReal above, KwList *items)
{
  PetscInt kept = 0;

  for (PetscInt i = 0; i < items->count; i++)
    if (doubts[items->items[i]] > above) items->items[kept++] = items->items[i];
  items->count = kept;
}

PetscErrorCode KwSettleIntegrals(KwIntegrals integrals, PetscInt count, PetscInt points, PetscReal negligible)
{
  const PetscReal budget = fmax(free_evaluations, most_effort * count * pow(points, integrals.dim));
  PetscErrorCode status = 0;
  KwList items = {.count = count};

  PetscCall(KwMalloc(count, &items.items));
  for (PetscInt i = 0; i < count; i++) items.items[i] = i;
  while (!status && (points = KwFinerRule(integrals.dim, integrals.degree, points))) {
    KeepDoubtful(integrals.doubts, negligible, &items);
    for (int doublings = 1; items.count * pow(points, integrals.dim) > budget; doublings++)
      KeepDoubtful(integrals.doubts, ldexp(fmax(negligible, DBL_MIN), doublings), &items);
    if (items.count) status = integrals.integrate(items, points, integrals.context);
  }
  for (PetscInt i = 0; i < count; i++)
    if (integrals.doubts[i] <= negligible) integrals.doubts[i] = 0;
  PetscCall(PetscFree(items.items));
  return status;
}
