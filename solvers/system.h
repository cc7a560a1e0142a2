/* The linear system for the nodes' coefficients. Each rank integrates all that its rows need, so assembly sends
   nothing. A Dirichlet node keeps a row of the identity with a load of 0; its column has gone into the load. */
#ifndef KW_SOLVERS_SYSTEM_H
#define KW_SOLVERS_SYSTEM_H

#include "integrate/solution.h"
#include "solvers/assembly.h"
#include <petscmat.h>

typedef struct {
  KwSpace space;
  KwAssembly assembly; /* its stencils stay for a preconditioner to use up */
  bool *fixed;         /* by node */
  Mat matrix;
  Vec load, unknowns;
  PetscReal imbalance; /* of a floating problem: the integrals of f and g together, which the load has been rid of */
  PetscReal load_size; /* the sum of its entries' magnitudes */
  KwSparse own, other; /* the arrays of the matrix: this rank's columns, and the others */
} KwSystem;

/* Assemble. `values`, by node, get the Dirichlet data, and the others become the first guess. After an error too, the
   system must be destroyed. Collective. */
PetscErrorCode KwSystemCreate(KwSpace space, KwProblem problem, const PetscInt points[], PetscReal values[],
                              KwSystem *system);
PetscErrorCode KwSystemDestroy(KwSystem *system);

/* Copy the unknowns to the nodes that are not fixed, on all ranks that see them. */
PetscErrorCode KwSystemGetValues(const KwSystem *system, PetscReal values[]);

/* The system that a matrix belongs to, or NULL. */
PetscErrorCode KwSystemFromMatrix(Mat matrix, KwSystem **system);

#endif
