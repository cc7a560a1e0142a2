/* Dirichlet data, by one L2 projection over all Dirichlet sides. */
#ifndef KW_SOLVERS_DIRICHLET_H
#define KW_SOLVERS_DIRICHLET_H

#include "integrate/solution.h"

/* Flag the nodes on those sides as `fixed`, and set the `values` of the active ones. Collective. */
PetscErrorCode KwProjectDirichlet(KwSpace space, KwProblem problem, const PetscInt points[], bool fixed[],
                                  PetscReal values[]);

#endif
