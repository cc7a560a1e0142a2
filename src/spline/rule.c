#include "spline/rule.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>

/* GSL tabulates some orders and computes the others to 1e-10 only, so each node gets a step of Newton's method. */
static KwRule ComputeGauss(PetscInt count)
{
  gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc((size_t)count);
  const int n = (int)count;
  KwRule rule = {.count = count};

  for (PetscInt i = 0; 2 * i < count; i++) {
    double x, weight, slope = 1;
    (void)gsl_integration_glfixed_point(-1, 1, (size_t)i, &x, &weight, table);
    for (int step = 0; step < 2; step++) {
      slope = n * (gsl_sf_legendre_Pl(n - 1, x) - x * gsl_sf_legendre_Pl(n, x)) / (1 - x * x);
      x -= gsl_sf_legendre_Pl(n, x) / slope;
    }
    const PetscInt mirror = count - 1 - i;
    rule.point[i] = rule.rest[mirror] = (1 + x) / 2;
    rule.rest[i] = rule.point[mirror] = (1 - x) / 2;
    rule.weight[i] = rule.weight[mirror] = 1 / ((1 - x * x) * slope * slope);
  }
  gsl_integration_glfixed_table_free(table);
  return rule;
}

/* Newton's method from Chebyshev's extrema, for the roots of x P_n - P_(n-1), whose derivative is (n + 1) P_n. */
static KwRule ComputeLobatto(PetscInt count)
{
  const int n = (int)count - 1;
  KwRule rule = {.count = count};

  for (PetscInt i = 0; 2 * i < count; i++) {
    double x = 2 * i == n ? 0 : -cos(PETSC_PI * (double)i / n);
    for (int step = 0; step < 6 && i > 0; step++)
      x -= (x - gsl_sf_legendre_Pl(n - 1, x) / gsl_sf_legendre_Pl(n, x)) / (n + 1);
    const PetscInt mirror = count - 1 - i;
    rule.point[i] = rule.rest[mirror] = (1 + x) / 2;
    rule.rest[i] = rule.point[mirror] = (1 - x) / 2;
    rule.weight[i] = rule.weight[mirror] = 1 / (n * (n + 1) * PetscSqr(gsl_sf_legendre_Pl(n, x)));
  }
  return rule;
}

/* Every walk asks for its rules again. */
KwRule KwRuleGauss(PetscInt count)
{
  static KwRule known[KW_MAX_POINTS + 1];

  return known[count].count ? known[count] : (known[count] = ComputeGauss(count));
}

KwRule KwRuleLobatto(PetscInt count)
{
  static KwRule known[KW_MAX_POINTS + 1];

  return known[count].count ? known[count] : (known[count] = ComputeLobatto(count));
}

KwRule KwRuleUniform(PetscInt count)
{
  KwRule rule = {.count = count};

  for (PetscInt i = 0; i < count; i++) {
    rule.point[i] = rule.rest[count - 1 - i] = (PetscReal)i / (PetscReal)(count - 1);
    rule.weight[i] = 1 / (PetscReal)count;
  }
  return rule;
}

KwRule KwRulePoint(PetscReal point)
{
  return (KwRule){.count = 1, .point = {point}, .rest = {1 - point}, .weight = {1}};
}

void KwRuleLagrange(const KwRule *rule, PetscReal x, PetscReal values[])
{
  for (PetscInt i = 0; i < rule->count; i++) {
    PetscReal above = 1, below = 1;
    for (PetscInt j = 0; j < rule->count; j++) {
      if (j == i) continue;
      above *= x - rule->point[j];
      below *= rule->point[i] - rule->point[j];
    }
    values[i] = above / below;
  }
}

void KwRuleDifferentiation(const KwRule *rule, PetscReal matrix[])
{
  const PetscInt n = rule->count;
  PetscReal product[KW_MAX_POINTS];

  for (PetscInt i = 0; i < n; i++) {
    product[i] = 1;
    for (PetscInt j = 0; j < n; j++) product[i] *= j == i ? 1 : rule->point[i] - rule->point[j];
  }
  for (PetscInt i = 0; i < n; i++) {
    matrix[i * n + i] = 0;
    for (PetscInt j = 0; j < n; j++) {
      if (j == i) continue;
      matrix[i * n + j] = product[i] / (product[j] * (rule->point[i] - rule->point[j]));
      matrix[i * n + i] -= matrix[i * n + j];
    }
  }
}
