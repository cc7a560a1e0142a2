/* The smoother for high degrees: the multiplicative Schwarz method, with exact solves on overlapping tiles.

   Smooth B-splines of high degree are so nearly dependent that some combinations of neighbours have hardly any energy.
   Coarser levels do not hold these, and incomplete factors miss them. But each is local, so a tile holds it. */
#ifndef KW_SOLVERS_MULTIGRID_TILES_H
#define KW_SOLVERS_MULTIGRID_TILES_H

#include "solvers/multigrid/cholesky.h"
#include "space/layout.h"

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
  PetscInt smoothed_count, count;
  const KwSmoothed *smoothed; /* borrowed */
  KwTile *items;
  PetscReal *values; /* scratch space for one tile */
  KwHalf *work;
} KwTiles;

/* `position` has each node's place among the level's smoothed nodes, or -1. */
PetscErrorCode KwTilesCreate(const KwLayout *layout, PetscInt level, PetscInt count, const KwSmoothed smoothed[],
                             const PetscInt position[], KwTiles *tiles);
PetscErrorCode KwTilesDestroy(KwTiles *tiles);

/* As KwCholeskyFactor. For each node `position` is -1, as it is afterwards. */
PetscErrorCode KwTileFactor(const KwTiles *tiles, KwTile *tile, PetscReal shift, PetscInt position[], bool *factored);

/* Each is the transpose of the other. */
typedef enum { KW_FORWARD, KW_BACKWARD } KwSweep;

/* Turn the residual x, by smoothed nodes, into a correction. `residual` is scratch space, by nodes. */
void KwTilesSweep(const KwTiles *tiles, KwSweep sweep, PetscReal x[], PetscReal residual[]);

#endif
