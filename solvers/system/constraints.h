/* The constraints: which nodes the Dirichlet sides fix, and to what. All is collective. */
#ifndef KW_SOLVERS_SYSTEM_CONSTRAINTS_H
#define KW_SOLVERS_SYSTEM_CONSTRAINTS_H

#include "integrate/solution.h"

/* A new array of flags by node. Release it with PetscFree. */
PetscErrorCode KwFindFixedNodes(KwSpace space, KwProblem problem, bool **fixed);

/* Set the values of the active fixed nodes, by one L2 projection over all Dirichlet sides. `residual` is the relative
   one that its linear solver has truly left. */
PetscErrorCode KwProjectDirichlet(KwQuadrature quadrature, const bool fixed[], PetscReal nodes[], PetscReal *residual);

#endif
