/* From integrals over cells and faces to indicators. */
#ifndef KW_ESTIMATORS_TALLY_H
#define KW_ESTIMATORS_TALLY_H

#include "estimators/estimator.h"
#include "estimators/indicators.h"

/* The integrals so far. */
typedef struct {
  KwSpace space;
  bool by_cells;
  PetscReal *sums[KW_MAX_POWER + 1]; /* for each power of h in use: by cell, or against each piece */
  PetscReal *measures;               /* by cell */
} KwTally;

PetscErrorCode KwTallyCreate(KwSpace space, bool by_cells, KwTally *tally);
PetscErrorCode KwTallyDestroy(KwTally *tally);

/* Make room for integrals with this power of h. All ranks use the same powers. */
PetscErrorCode KwTallyUsePower(KwTally *tally, PetscInt power);

/* Add the integrals of a density, which is overwritten, over the loaded cells or faces. For inner faces, `across` has
   the cells on their other side; else it is NULL. */
void KwTallyAdd(KwTally *tally, PetscInt power, KwBatch *batch, const KwBatch *across, KwLanes *density);

/* Use the tally up for the items and their squares. Collective. */
PetscErrorCode KwTallyIndicate(KwTally *tally, const KwEstimator *estimator, KwIndicators *indicators);

#endif
