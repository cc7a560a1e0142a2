/* Marking strategies. Each finds the least square of an indicator that is marked. All are collective. */
#ifndef KW_ESTIMATORS_MARKING_H
#define KW_ESTIMATORS_MARKING_H

#include "base/base.h"

/* The fewest largest indicators whose squares sum to more than theta times all, and those within 0.1% of the smallest
   square among them. The second part keeps symmetry, and the mesh the same on any number of ranks. */
PetscErrorCode KwMarkDorfler(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta, PetscReal *least);

/* The indicators above theta times the largest; for theta = 1, the largest. */
PetscErrorCode KwMarkMaximum(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta, PetscReal *least);

#endif
