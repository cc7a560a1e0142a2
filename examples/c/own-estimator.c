/* The whole program knotwork, with one more estimator: the cells' residual alone, which is enough for smooth splines.

     example-own-estimator -problem_exact "atan(20*(x - y))" -estimator_variant interior

   The H1 error falls at a rate near 1.5. */
#include <knotwork/knotwork.h>

static PetscErrorCode SquareResidual(PetscInt n, const PetscReal *const at[], PetscReal density[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < n; i++) density[i] = PetscSqr(at[KW_AT_RESIDUAL][i]) / at[KW_AT_DIFFUSION][i];
  return 0;
}

int main(int argc, char *argv[])
{
  if (KwEstimatorRegister("interior", KW_ON_CELLS, 2, SquareResidual, NULL)) return 1;
  return KwMain(argc, (const char *const *)argv, (const char *const[]){NULL});
}
