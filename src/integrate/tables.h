/* The univariate B-splines at the points of a batch. Cells with the same neighbourhood share a table, and a cache
   keeps those of the latest, so that few are ever computed. */
#ifndef KW_INTEGRATE_TABLES_H
#define KW_INTEGRATE_TABLES_H

#include "integrate/points.h"

PetscErrorCode KwBatchCreateTables(KwBatch *batch);
PetscErrorCode KwBatchDestroyTables(KwBatch *batch);

/* Fill `basis` for the loaded cells. Unless the points have `moved`, they are those of the last call. */
void KwBatchLoadTables(KwBatch *batch, bool moved);

#endif
