/* One level k > 0 of the multigrid. Its space is the basis cut off at level k, and it smooths only the nodes that live
   on cells of level k, so that all levels together cost a constant times the unknowns.

   Vectors go by the layout's nodes. A residual is spread over the ranks, to be summed; a correction is the same on all
   ranks that see a node. A rank smooths its own nodes and an overlap, and keeps the result on its own. */
#ifndef KW_SOLVERS_MULTIGRID_LEVEL_H
#define KW_SOLVERS_MULTIGRID_LEVEL_H

#include "solvers/multigrid/icc.h"
#include "solvers/system.h"

typedef struct {
  const KwLayout *layout;
  PetscInt number;
  KwList smoothed; /* the complete nodes that are not fixed; one for each row */
  KwSparse rows;   /* of the level's matrix, by nodes */
  KwIcc icc;
  KwList shared;                    /* the nodes of this level that other ranks own */
  PetscSF ghosts;                   /* the layout's, for those */
  PetscReal *residual, *correction; /* by row */
} KwLevel;

/* Choose the nodes of each level. Collective. */
PetscErrorCode KwLevelsCreate(const KwSystem *system, KwLevel levels[]);
PetscErrorCode KwLevelDestroy(KwLevel *level);

/* Build the rows, by adding the level's refined cells to the stencils. That spoils them for finer levels. */
PetscErrorCode KwLevelAssemble(KwLevel *level, KwSystem *system);

/* Factor the smoother, with the least shift from `shift` up that succeeds. `position` is -1 for each node, as after. */
PetscErrorCode KwLevelFactor(KwLevel *level, PetscReal shift, PetscInt position[]);

/* The way down: smooth, and restrict the residual to the level before. `pieces` is scratch space. Collective. */
PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[]);

/* The way up: prolong the correction, and smooth again. Collective. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[]);

#endif
