/* ESTIMATE, MARK and REFINE, and the true errors. All are collective. */
#ifndef KW_SOLVERS_LOOP_STEPS_H
#define KW_SOLVERS_LOOP_STEPS_H

#include "estimators/estimate.h"
#include "solvers/loop/solve.h"

/* ESTIMATE, unless the indicators are there. It changes no solution. */
PetscErrorCode KwStepEstimate(KwSolver solver);

/* How that estimates; and a way to put other indicators, which the solver takes over, in their place. */
PetscErrorCode KwStepGetEstimation(KwSolver solver, KwEstimation *estimation);
PetscErrorCode KwStepSetIndicators(KwSolver solver, KwIndicators indicators);

/* REFINE them, and carry the solution over as the next first guess. The list is overwritten. */
PetscErrorCode KwStepRefine(KwSolver solver, KwList marked);

/* Enter the true errors in the history. */
PetscErrorCode KwStepMeasureErrors(KwSolver solver);

#endif
