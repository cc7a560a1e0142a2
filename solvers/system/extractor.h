/* From the stencils S of the pieces to the rows of E^T S E, where E is the extraction matrix. */
#ifndef KW_SOLVERS_SYSTEM_EXTRACTOR_H
#define KW_SOLVERS_SYSTEM_EXTRACTOR_H

#include "solvers/system/rows.h"
#include "solvers/system/stencils.h"

typedef struct {
  KwSparse node_pieces; /* E^T */
  /* Private. */
  uint8_t *alike; /* by piece, up to 255: how many from it on are consecutive nodes, or are none and in one run */
  PetscInt *run;  /* by piece that is no node: its run in the two-scale relation, if there is one */
  KwAccumulator piece_sum, node_sum;
  KwStripRow plain;              /* the last row that was just a stencil, */
  PetscInt plain_piece, repeats; /* and how many pieces after that one would have its strips, given its values */
} KwExtractor;

/* After an error too, it must be destroyed. */
PetscErrorCode KwExtractorCreate(const KwLayout *layout, KwExtractor *extractor);
PetscErrorCode KwExtractorDestroy(KwExtractor *extractor);

/* A complete node's row, counting only the pieces below `piece_limit`. It lies in the stencils' store, and its values
   may be those of a stencil. Rows are quickest in the order of the nodes. */
PetscErrorCode KwExtractRow(KwExtractor *extractor, const KwStencils *stencils, PetscInt node, PetscInt piece_limit,
                            KwStripRow *row);

#endif
