#include "spline/bspline.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_legendre.h>

/* The Cox-de Boor recurrence, with an argument of its own for each degree, and the last `order` steps differentiated.
 */
static void Recur(PetscInt degree, const PetscReal knots[], const PetscReal arguments[], PetscInt order,
                  PetscReal values[])
{
  values[0] = order > degree ? 0 : 1;
  for (PetscInt k = 1; k <= degree; k++) {
    const bool differentiate = k > degree - order;
    PetscReal carried = 0;
    for (PetscInt i = 0; i < k; i++) {
      const PetscReal left = knots[degree - k + i], right = knots[degree + i], share = values[i] / (right - left);
      values[i] = carried + share * (differentiate ? -(PetscReal)k : right - arguments[k - 1]);
      carried = share * (differentiate ? (PetscReal)k : arguments[k - 1] - left);
    }
    values[k] = carried;
  }
}

void KwBsplineBlossom(PetscInt degree, const PetscReal knots[], const PetscReal arguments[], PetscReal values[])
{
  Recur(degree, knots, arguments, 0, values);
}

void KwBsplineEvaluate(PetscInt degree, const PetscReal knots[], PetscInt order, PetscReal x, PetscReal values[])
{
  PetscReal arguments[KW_MAX_DEGREE];

  for (PetscInt k = 0; k < degree; k++) arguments[k] = x;
  Recur(degree, knots, arguments, order, values);
}

static PetscReal Binomial(PetscInt n, PetscInt k)
{
  return gsl_sf_choose((unsigned)n, (unsigned)k);
}

/* The projection's kernel is the sum of (2k + 1) P_k(x) P_k(t) over the shifted Legendre polynomials, and a
   polynomial's B-spline coefficient is its blossom at that B-spline's inner knots. This avoids the ill-conditioned
   mass matrix. */
void KwBsplineDual(PetscInt degree, const PetscReal knots[], PetscReal x, PetscReal values[])
{
  PetscReal monomial[KW_MAX_ORDER] = {0};

  for (PetscInt k = 0; k <= degree; k++) {
    const PetscReal weight = (PetscReal)(2 * k + 1) * gsl_sf_legendre_Pl((int)k, 2 * x - 1);
    for (PetscInt m = 0; m <= k; m++)
      monomial[m] += ((k + m) % 2 ? -weight : weight) * Binomial(k, m) * Binomial(k + m, m);
  }
  for (PetscInt i = 0; i <= degree; i++) {
    PetscReal symmetric[KW_MAX_ORDER] = {1};
    for (PetscInt k = 0; k < degree; k++)
      for (PetscInt m = k + 1; m > 0; m--) symmetric[m] += knots[i + k] * symmetric[m - 1];
    values[i] = 0;
    for (PetscInt m = 0; m <= degree; m++) values[i] += monomial[m] * symmetric[m] / Binomial(degree, m);
  }
}
