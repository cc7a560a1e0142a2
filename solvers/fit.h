/* The first mesh for a problem. */
#ifndef KW_SOLVERS_FIT_H
#define KW_SOLVERS_FIT_H

#include "problem/problem.h"
#include "space/space.h"

/* Set the space up. If it is still unused, choose its level 0 for the domain and the data first. Collective. */
PetscErrorCode KwFitSpace(KwSpace space, KwProblem problem);

#endif
