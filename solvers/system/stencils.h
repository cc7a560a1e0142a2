/* The stiffness matrix of the pieces. A piece meets only those within p places in each direction. So its row is a
   dense stencil, and a cell's matrix is added without any search. */
#ifndef KW_SOLVERS_SYSTEM_STENCILS_H
#define KW_SOLVERS_SYSTEM_STENCILS_H

#include "integrate/batch.h"

typedef struct {
  const KwLayout *layout;
  KwArena *store;        /* of the values, which outlive this */
  PetscInt width, lines; /* slots in a line of a stencil, and lines in a stencil */
  PetscReal **values;    /* [piece][line * width + slot]; 0 where two pieces share no cell; NULL for all zero */
  bool *alone;           /* by piece: its values are its own. Others share theirs, and take no cell matrices */
  PetscInt *neighbours;  /* [piece][line]: the piece of the middle slot, or -1 */

  /* Private. */
  PetscInt *pair_line;       /* for two lines of a cell, the line of the stencil */
  PetscInt *pair_entry;      /* and where their block lies in the cell's matrix */
  PetscReal *cleared, *last; /* the own values from the first on to the second are not yet zeroed */
} KwStencils;

/* Make empty stencils, with room for the matrices of the flagged cells. After an error too, they must be destroyed. */
PetscErrorCode KwStencilsCreate(const KwLayout *layout, const bool takes_matrix[], KwArena *store,
                                KwStencils *stencils);
PetscErrorCode KwStencilsDestroy(KwStencils *stencils);

/* Own values are zeroed only when a cell reaches them, so that they are in cache then. This zeroes all before `end`
   that are not yet. Call it with NULL, for all, before any use but KwStencilsAdd. */
void KwStencilsClear(KwStencils *stencils, PetscReal *end);

/* Add the matrices of the loaded cells. An entry's index has, for each direction with the first fastest, the pair of
   its row's and its column's index there. */
void KwStencilsAdd(KwStencils *stencils, const KwBatch *batch, const KwLanes *matrices);

#endif
