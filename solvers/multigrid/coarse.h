/* The solver of multigrid level 0, with the options prefix "coarse_". A small level is factored. A large one gets a
   cycle of PETSc's PCMG over ever fewer cells in each knot span. */
#ifndef KW_SOLVERS_MULTIGRID_COARSE_H
#define KW_SOLVERS_MULTIGRID_COARSE_H

#include "solvers/multigrid/level.h"
#include <petscksp.h>

/* Level 0 is the same in every step, and its unknowns go by the nodes' keys. So the solver outlives the layout. */
typedef struct {
  KSP ksp;
  Vec diagonal, load, solution;
  PetscSF to_nodes; /* of the nodes that are not fixed */
} KwCoarse;

/* `coarse` starts as all zero. Its solver is kept unless the matrix has changed. All of this is collective. */
PetscErrorCode KwCoarseSetUp(KwCoarse *coarse, const KwLevel *level);
PetscErrorCode KwCoarseDestroy(KwCoarse *coarse);

/* From the ranks' parts of the residual to the correction of the nodes of level 0 that are not fixed. */
PetscErrorCode KwCoarseSolve(KwCoarse *coarse, const PetscReal residual[], PetscReal correction[]);

#endif
