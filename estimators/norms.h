/* Integrals of a solution and of its true error. All are collective. */
#ifndef KW_ESTIMATORS_NORMS_H
#define KW_ESTIMATORS_NORMS_H

#include "estimators/estimator.h"

typedef struct {
  PetscReal h1, l2, energy; /* the first is the seminorm */
} KwNorms;

/* The norms of u - U; up to a constant, if the problem floats. With degree + 2 points or more, a cell is
   subdivided where the error varies too fast for them, as at a singularity. */
PetscErrorCode KwErrorNorms(KwSolution solution, const PetscInt points[], KwNorms *norms);

/* The mean value of U, or of U - u. */
PetscErrorCode KwMeanValue(KwSolution solution, const PetscInt points[], bool of_error, PetscReal *value);

/* Add the energy of U on each owned cell. */
PetscErrorCode KwAddCellEnergies(KwSolution solution, const PetscInt points[], PetscReal energies[]);

/* The H1 seminorm of u - U, in the shape of an estimator. */
extern const KwEstimator kw_true_error;

#endif
