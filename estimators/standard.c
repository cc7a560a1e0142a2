/* The residual estimator of Buffa and Garau (arXiv:1611.07816), with terms for diffusion, faces and the boundary. */
#include "estimators/estimator.h"

KW_VECTORISED static PetscErrorCode SquareOverStiffness(PetscInt n, const PetscReal *const at[], PetscReal density[],
                                                        void *unused)
{
  const PetscReal *r = at[KW_AT_RESIDUAL], *a = at[KW_AT_STIFFNESS];

  (void)unused;
  for (PetscInt i = 0; i < n; i++) density[i] = r[i] * r[i] / a[i];
  return 0;
}

static PetscErrorCode SquareTimesDiffusion(PetscInt n, const PetscReal *const at[], PetscReal density[], void *unused)
{
  const PetscReal *r = at[KW_AT_RESIDUAL], *a = at[KW_AT_DIFFUSION];

  (void)unused;
  for (PetscInt i = 0; i < n; i++) density[i] = r[i] * r[i] * a[i];
  return 0;
}

const KwEstimator kw_standard_estimator = {
    .name = "standard",
    .terms = {[KW_ON_CELLS] = {.power = 2, .integrand = SquareOverStiffness},
              [KW_ON_INNER_FACES] = {.power = 1, .integrand = SquareOverStiffness},
              [KW_ON_NATURAL_SIDES] = {.power = 1, .integrand = SquareOverStiffness},
              [KW_ON_DIRICHLET_SIDES] = {.power = 1, .integrand = SquareTimesDiffusion}}};
