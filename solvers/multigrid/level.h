/* One level k of the multigrid. Its space is the basis cut off at level k, and it smooths only the nodes that live on
   cells of level k, so that all levels together cost a constant times the unknowns.

   Vectors go by nodes. A level borrows the rows that it has in common with the system's matrix, which are most of them.
   A residual is spread over the ranks, to be summed; a correction is the same on all ranks that see a node.
   A rank smooths its own nodes and an overlap, and keeps the result on its own. */
#ifndef KW_SOLVERS_MULTIGRID_LEVEL_H
#define KW_SOLVERS_MULTIGRID_LEVEL_H

#include "solvers/multigrid/icc.h"
#include "solvers/multigrid/tiles.h"
#include "solvers/system/assembled.h"

typedef struct {
  const KwOperator *op;
  const KwLayout *layout;
  PetscInt number, count;
  KwSmoothed *smoothed;
  KwIcc icc; /* one of these two smooths */
  KwTiles tiles;
  KwList shared;                    /* the nodes of this level that other ranks own */
  PetscSF ghosts;                   /* for those */
  PetscReal *residual, *correction; /* by smoothed node */
} KwLevel;

/* level.c: setting up. */

/* Choose the nodes of each level. Collective. */
PetscErrorCode KwLevelsCreate(const KwOperator *op, KwLevel levels[]);
PetscErrorCode KwLevelDestroy(KwLevel *level);

/* Build the rows, by adding the level's refined cells to the stencils. That spoils them for finer levels. */
PetscErrorCode KwLevelAssemble(KwLevel *level, KwAssembly *assembly);

/* smoother.c */

typedef struct {
  PetscReal shift; /* the least to try, relative to the diagonal */
  bool tiles;      /* even if no pivot of ICC(0) fails */
} KwCaution;

/* Factor the smoother. For each node `position` is -1, as it is afterwards. */
PetscErrorCode KwLevelFactor(KwLevel *level, KwCaution caution, PetscInt position[]);

/* Turn the residual in level->correction into a correction. `work` has room for all nodes. */
void KwLevelSmooth(const KwLevel *level, KwSweep sweep, PetscReal work[]);

/* cycle.c: a level's part of the V-cycle. `pieces` is scratch space. Both are collective. */

/* Smooth, and restrict the residual to the level before. Unless NULL, `gain` gets this rank's part of what the
   smoothing took from the square of the error's energy norm. */
PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[], PetscReal *gain);

/* Prolong the correction from there, and smooth again. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[]);

#endif
