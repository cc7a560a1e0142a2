/* A KSP reports success by its own norm, or by none. The true residuals decide. */
#include "solvers/guards/guards.h"

PetscErrorCode KwWarnOfPoorResidual(KwScaledNorms norms, PetscReal estimator, KwWarnings *warnings)
{
  if (norms.residual <= 1e-11 * norms.solution || norms.residual <= 1e-2 * fmin(norms.right_side, estimator)) return 0;
  return KwWarnOnce(warnings,
                    "the linear solver has left a true residual of %.2g times the load, so that its error may exceed "
                    "that of the mesh; lower -ksp_rtol, or choose another -ksp_type or -pc_type",
                    norms.residual / norms.right_side);
}

PetscErrorCode KwWarnOfPoorProjection(PetscReal residual, KwWarnings *warnings)
{
  if (residual <= 1e-10) return 0;
  return KwWarnOnce(warnings,
                    "the projection of the Dirichlet data has left a true residual of %.2g times its load, so the "
                    "boundary values are off; leave out the -dirichlet_* options, or choose a solver that converges",
                    residual);
}
