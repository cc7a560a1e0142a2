/* One level k of the multigrid. Its space is the basis cut off at level k, and it smooths only the nodes that live on
   cells of level k, so that all levels together cost a constant times the unknowns.

   Vectors go by slots: this rank's unknowns first, in their order, and then its other nodes. So a level can borrow the
   rows that it has in common with the system's matrix, which are most of them.
   A residual is spread over the ranks, to be summed; a correction is the same on all ranks that see a node.
   A rank smooths its own nodes and an overlap, and keeps the result on its own. */
#ifndef KW_SOLVERS_MULTIGRID_LEVEL_H
#define KW_SOLVERS_MULTIGRID_LEVEL_H

#include "solvers/multigrid/cholesky.h"
#include "solvers/multigrid/icc.h"
#include "solvers/system/assembled.h"

/* What all levels share. */
typedef struct {
  const KwOperator *op;
  const KwLayout *layout;
  PetscInt *slot;       /* by node */
  PetscInt *last_level; /* by node: the last on whose cells it lives */
} KwSlots;

enum { KW_BORROWED = -1 };

/* A complete node that is not fixed. */
typedef struct {
  PetscInt node, slot;
  PetscInt row; /* among the level's own rows, or KW_BORROWED */
  bool owned;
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
  const KwSlots *slots;
  PetscInt number, count;
  KwSmoothed *smoothed;
  KwSparse rows; /* by slots, in the order of the nodes */
  KwIcc icc;     /* one of these two smooths */
  KwTiles tiles;
  KwList shared;                    /* the slots of this level that other ranks own */
  PetscSF ghosts;                   /* for those */
  PetscReal *residual, *correction; /* by smoothed node */
} KwLevel;

/* The matrix and the row that hold a smoothed node's entries. Callers sweep the rows in order. */
static inline const KwSparse *KwLevelRow(const KwLevel *level, const KwSmoothed *smoothed, PetscInt *row)
{
  const KwSparse *matrix = smoothed->row == KW_BORROWED ? &KwAssembledOf(level->slots->op)->own : &level->rows;

  *row = smoothed->row == KW_BORROWED ? smoothed->slot : smoothed->row;
  KwSparsePrefetch(matrix, *row);
  return matrix;
}

/* level.c: setting up. */

/* Number the slots, and choose the nodes of each level. Collective. */
PetscErrorCode KwLevelsCreate(const KwOperator *op, KwSlots *slots, KwLevel levels[]);
PetscErrorCode KwLevelDestroy(KwLevel *level);
PetscErrorCode KwSlotsDestroy(KwSlots *slots);

/* Build the rows, by adding the level's refined cells to the stencils. That spoils them for finer levels. */
PetscErrorCode KwLevelAssemble(KwLevel *level, KwStencils *stencils);

/* tiles.c */

/* Each is the transpose of the other. */
typedef enum { KW_FORWARD, KW_BACKWARD } KwSweep;

/* `position` has each slot's place among the smoothed nodes, or -1. */
PetscErrorCode KwTilesCreate(KwLevel *level, const PetscInt position[]);
PetscErrorCode KwTilesDestroy(KwTiles *tiles);

/* As KwCholeskyFactor. For each slot `position` is -1, as it is afterwards. */
PetscErrorCode KwTileFactor(const KwLevel *level, KwTile *tile, PetscReal shift, PetscInt position[], bool *factored);

/* Turn the residual x, by smoothed nodes, into a correction. `residual` is scratch space, by slots. */
void KwTilesSweep(const KwLevel *level, KwSweep sweep, PetscReal x[], PetscReal residual[]);

/* smoother.c */

typedef struct {
  PetscReal shift; /* the least to try, relative to the diagonal */
  bool tiles;      /* even if no pivot of ICC(0) fails */
} KwCaution;

/* Factor the smoother. For each slot `position` is -1, as it is afterwards. */
PetscErrorCode KwLevelFactor(KwLevel *level, KwCaution caution, PetscInt position[]);

/* Turn the residual in level->correction into a correction. `work` has room for all slots. */
void KwLevelSmooth(const KwLevel *level, KwSweep sweep, PetscReal work[]);

/* cycle.c: a level's part of the V-cycle. `pieces` is scratch space. Both are collective. */

/* Smooth, and restrict the residual to the level before. Unless NULL, `gain` gets this rank's part of what the
   smoothing took from the square of the error's energy norm. */
PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[], PetscReal *gain);

/* Prolong the correction from there, and smooth again. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[]);

#endif
