/* The stiffness matrix of the pieces, and the rows of the nodes' matrix that follow from it.

   A piece meets only those within p places in each direction. So its row is a dense stencil, and a cell's matrix is
   added without any search. A node's row is that of E^T S E, with E the extraction matrix and S the stencils. */
#ifndef KW_SOLVERS_SYSTEM_STENCILS_H
#define KW_SOLVERS_SYSTEM_STENCILS_H

#include "integrate/batch.h"

typedef struct {
  const KwLayout *layout;
  PetscInt width, lines;             /* slots in a line of a stencil, and lines in a stencil */
  PetscInt cleared;                  /* pieces */
  PetscReal *values;                 /* [piece][line][slot]; 0 where two pieces share no cell */
  PetscInt *neighbours;              /* [piece][line]: the piece of the last slot; 0 for a line that is not in use */
  PetscInt *pair_line;               /* for two lines of a cell, the line of the stencil */
  PetscInt *pair_entry;              /* and where their block lies in the cell's matrix */
  uint8_t *consecutive;              /* by piece: how many from it on are consecutive nodes, up to 255 */
  KwSparse node_pieces;              /* E^T */
  KwAccumulator piece_sum, node_sum; /* the first is shifted by width - 1, since unused slots may lie before piece 0 */
  KwRowBuffer scratch;
} KwStencils;

PetscErrorCode KwStencilsCreate(const KwLayout *layout, KwStencils *stencils);
PetscErrorCode KwStencilsDestroy(KwStencils *stencils);

/* Stencils are zeroed only when a cell reaches them, so that they are in cache then. This zeroes all below a piece
   that are not yet; do so for all pieces before taking rows. */
void KwStencilsClear(KwStencils *stencils, PetscInt piece_limit);

/* Give back the stencils from this piece on. */
PetscErrorCode KwStencilsTruncate(KwStencils *stencils, PetscInt piece_limit);

/* Add the matrices of the loaded cells. An entry's index has, for each direction with the first fastest, the pair of
   its row's and its column's index there. */
void KwStencilsAdd(KwStencils *stencils, const KwBatch *batch, const KwLanes *matrices);

/* Append a complete node's row, by rising nodes, counting only the pieces below `piece_limit`. */
PetscErrorCode KwStencilsAppendRow(KwStencils *stencils, PetscInt node, PetscInt piece_limit, KwSparse *matrix);

#endif
