#include "solvers/guards/problem.h"

#include "solvers/guards/guards.h"

PetscErrorCode KwGuardProblem(KwQuadrature quadrature, KwWarnings *warnings)
{
  PetscCall(KwRequireAnchors(quadrature));
  return KwWarnOfInconsistentData(quadrature, warnings);
}
