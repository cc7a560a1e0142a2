/* Integrals of a solution and of its true error. All are collective. */
#ifndef KW_ESTIMATORS_NORMS_H
#define KW_ESTIMATORS_NORMS_H

#include "integrate/solution.h"

/* The H1 seminorm and the L2 norm of u - U; up to a constant, if the problem floats. */
PetscErrorCode KwErrorNorms(KwSolution solution, const PetscInt points[], PetscReal *h1, PetscReal *l2);

/* The mean value of U, or of U - u. */
PetscErrorCode KwMeanValue(KwSolution solution, const PetscInt points[], bool of_error, PetscReal *mean);

#endif
