/* The part of the residual that no Gauss point sees. */
#ifndef KW_ESTIMATORS_POINT_SOURCES_H
#define KW_ESTIMATORS_POINT_SOURCES_H

#include "integrate/solution.h"

/* A new array by cell, with q^2 h^(2 - d) / a for each source of strength q in an owned cell; NULL if the problem has
   no point sources. Not collective. */
PetscErrorCode KwEstimatePointSources(KwSolution solution, const PetscInt points[], PetscReal **squares);

#endif
