/* Where the Dirichlet data jump: within a side, or between two that meet. It needs no mesh, and is not collective. */
#ifndef KW_ESTIMATORS_JUMPS_H
#define KW_ESTIMATORS_JUMPS_H

#include "estimators/singularities.h"

PetscErrorCode KwFindDirichletJumps(KwProblem problem, KwSingularities *singularities);

#endif
