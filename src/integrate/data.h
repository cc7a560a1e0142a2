/* The terms of a problem at the points of a batch. */
#ifndef KW_INTEGRATE_DATA_H
#define KW_INTEGRATE_DATA_H

#include "integrate/batch.h"
#include "problem/problem.h"

/* The subdomain or the side whose term holds on the loaded cells or faces. */
PetscInt KwDataRegion(const KwBatch *batch, KwTerm term);

/* Fill those arrays of `result` that are not NULL. */
PetscErrorCode KwDataEvaluate(KwProblem problem, KwTerm term, const KwBatch *batch, KwField result);

/* In the lanes where the term has a feature, replace its values by its proxy, and any gradient by 0. Returns whether
   there was such a lane. */
bool KwDataSubstitute(KwProblem problem, KwTerm term, const KwBatch *batch, KwField result);

/* On faces: the term's limit from inside the cells, and its gradient there. `work` has an array for each direction. */
PetscErrorCode KwDataEvaluateInside(KwProblem problem, KwTerm term, const KwBatch *batch, KwLanes *const work[],
                                    KwField result);

#endif
