/* The geometry on the cells of a batch. */
#ifndef KW_INTEGRATE_MAPPING_H
#define KW_INTEGRATE_MAPPING_H

#include "integrate/points.h"

PetscErrorCode KwBatchSetUpMapping(KwBatch *batch);

/* Fill the positions of the loaded cells, and as much more as the batch's order asks for. */
void KwBatchMap(KwBatch *batch);

#endif
