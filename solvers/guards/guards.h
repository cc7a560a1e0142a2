/* Guards against answers that only look right. All are collective. */
#ifndef KW_SOLVERS_GUARDS_GUARDS_H
#define KW_SOLVERS_GUARDS_GUARDS_H

#include "estimators/estimate.h"
#include "integrate/features/survey.h"
#include "solvers/solve/galerkin.h"
#include "solvers/warnings.h"

/* anchors.c: refuse a problem that leaves a constant free, other than the one that a floating problem has. */
PetscErrorCode KwRequireAnchors(KwQuadrature quadrature);

/* consistency.c: warn of sources and boundary data that disagree with the exact solution. */
PetscErrorCode KwWarnOfInconsistentData(KwQuadrature quadrature, KwWarnings *warnings);

/* kinks.c: warn of an exact solution that jumps, or whose flux does. */
PetscErrorCode KwWarnOfKink(KwProblem problem, KwWarnings *warnings);

/* slits.c: warn of sides that coincide and are not joined, unless a record or a condition names one of them. */
PetscErrorCode KwWarnOfUnnamedSlit(KwProblem problem, KwWarnings *warnings);

/* omissions.c: warn of named materials and sides that are left to the defaults, while others have data of their own. */
PetscErrorCode KwWarnOfOmittedData(KwProblem problem, KwWarnings *warnings);

/* finer-rule.c: second opinions from as many Gauss points as a fixed effort allows. */

/* Refuse a floating problem whose data surely do not balance. `doubt` is the imbalance if it is large, and else 0. */
PetscErrorCode KwRequireBalance(KwSpace space, KwQuadrature quadrature, const KwLoad *load, PetscReal *doubt);

/* Estimate again, with more points where data are unseen. `missed` says that the `usual` estimate is much smaller, and
 * that the data are the cause. */
PetscErrorCode KwEstimateFiner(KwSolution solution, KwEstimation estimation, KwUnseen unseen, PetscReal usual,
                               KwIndicators *finer, bool *missed);

/* blur.c: set aside the items of levels that the indices, or the rounding of the coordinates, cannot follow further. */
PetscErrorCode KwSetAsideTooDeep(const KwLayout *layout, KwIndicators *indicators);

/* constant.c: warn if the data hardly determine the constant in the solution. */
PetscErrorCode KwWarnOfLooseConstant(KwSolution solution, const PetscInt points[], KwWarnings *warnings);

/* algebraic.c: the solvers that a user has chosen. The estimator is INFINITY while it is not known. */
PetscErrorCode KwWarnOfPoorResidual(KwScaledNorms norms, PetscReal estimator, KwWarnings *warnings);
PetscErrorCode KwWarnOfPoorProjection(PetscReal residual, KwWarnings *warnings);

/* Of an exact solution that is not constant on a conductor, or has another flux than the given one. */
PetscErrorCode KwWarnOfInconsistentConductors(KwQuadrature quadrature, KwWarnings *warnings);

#endif
