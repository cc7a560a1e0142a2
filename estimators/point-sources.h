/* The part of the residual that no Gauss point sees. */
#ifndef KW_ESTIMATORS_POINT_SOURCES_H
#define KW_ESTIMATORS_POINT_SOURCES_H

#include "estimators/singularities.h"
#include "integrate/solution.h"

/* Put q^2 h^(2 - d) / a into an array by cell that is all 0, for each source of strength q in an owned cell. Not
   collective. */
PetscErrorCode KwEstimatePointSources(KwSolution solution, const PetscInt points[], PetscReal squares[]);

/* Whether any source has infinite energy; and add those that have. */
bool KwHasSingularSource(KwProblem problem);
PetscErrorCode KwFindSingularSources(KwProblem problem, KwSingularities *singularities);

#endif
