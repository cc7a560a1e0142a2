/* The error that comes from features of the data which the mesh does not resolve. docs/method.md has the formulas. */
#ifndef KW_ESTIMATORS_OSCILLATION_H
#define KW_ESTIMATORS_OSCILLATION_H

#include "integrate/solution.h"

/* Start with all zero, and release `squares` with PetscFree. */
typedef struct {
  PetscReal *squares; /* by owned cell, if some rank has a feature */
  PetscReal sum;      /* over all ranks */
  /* The part of their sum by which the discrete problem may differ from the true one: that of thin barriers, and of
     what could not be integrated. And a place where it is largest. */
  PetscReal doubt, place[KW_MAX_DIM];
} KwOscillation;

/* From the survey that the layout has. Collective. */
PetscErrorCode KwOscillationEstimate(KwSolution solution, const PetscInt points[], KwOscillation *oscillation);

#endif
