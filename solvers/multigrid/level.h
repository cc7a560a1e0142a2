/* One level k of the multigrid. Its space is the basis cut off at level k, and it smooths only the nodes that live on
   cells of level k, so that all levels together cost a constant times the unknowns.

   Vectors go by nodes. A level borrows the rows that it has in common with the system's matrix, which are most of them.
   A residual is spread over the ranks, to be summed; a correction is the same on all ranks that see a node.
   A rank smooths its own nodes and an overlap, and keeps the result on its own. */
#ifndef KW_SOLVERS_MULTIGRID_LEVEL_H
#define KW_SOLVERS_MULTIGRID_LEVEL_H

#include "solvers/multigrid/cholesky.h"
#include "solvers/multigrid/icc.h"
#include "solvers/system/assembled.h"

/* A complete node that is not fixed. */
typedef struct {
  const KwStripRow *row;
  PetscInt node;
  bool owned, goes_on; /* the second: it lives on finer cells too */
} KwSmoothed;

/* The smoothed nodes that live on a block of the level's cells, and the factors of their matrix. */
typedef struct {
  KwList members;
  KwCholesky factors;
} KwTile;

typedef struct {
  PetscInt count;
  KwTile *items;
  PetscReal *values; /* scratch space for one tile */
  KwHalf *work;
} KwTiles;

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

/* tiles.c */

/* Each is the transpose of the other. */
typedef enum { KW_FORWARD, KW_BACKWARD } KwSweep;

/* `position` has each node's place among the smoothed nodes, or -1. */
PetscErrorCode KwTilesCreate(KwLevel *level, const PetscInt position[]);
PetscErrorCode KwTilesDestroy(KwTiles *tiles);

/* As KwCholeskyFactor. For each node `position` is -1, as it is afterwards. */
PetscErrorCode KwTileFactor(const KwLevel *level, KwTile *tile, PetscReal shift, PetscInt position[], bool *factored);

/* Turn the residual x, by smoothed nodes, into a correction. `residual` is scratch space, by nodes. */
void KwTilesSweep(const KwLevel *level, KwSweep sweep, PetscReal x[], PetscReal residual[]);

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
