#include "solvers/guards/problem.h"

#include "solvers/guards/guards.h"

PetscErrorCode KwGuardProblem(KwQuadrature quadrature, KwWarnings *warnings)
{
  PetscCall(KwRequireAnchors(quadrature));
  PetscCall(KwWarnOfUnnamedSlit(quadrature.problem, warnings));
  PetscCall(KwWarnOfOmittedData(quadrature.problem, warnings));
  PetscCall(KwWarnOfKink(quadrature.problem, warnings));
  PetscCall(KwWarnOfInconsistentConductors(quadrature, warnings));
  return KwWarnOfInconsistentData(quadrature, warnings);
}
