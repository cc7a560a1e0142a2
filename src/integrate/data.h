/* A problem's data at the points of a batch, with those that follow from the exact solution. */
#ifndef KW_INTEGRATE_DATA_H
#define KW_INTEGRATE_DATA_H

#include "integrate/batch.h"
#include "problem/problem.h"

/* A batch together with arrays for the data on it. */
typedef struct {
  KwBatch *batch;
  KwProblem problem;
  bool derive; /* take the source and boundary data from u even where they are set */

  KwLanes *diffusion, *slope[KW_MAX_DIM], *reaction;
  bool varies, reacts; /* if false, `slope` or `reaction` is zero and has not been filled */
  KwLanes *exact, *exact_gradient[KW_MAX_DIM];
  KwLanes *datum; /* f in a cell, g on a side */
  KwLanes *robin; /* alpha, on a Robin side */
  KwLanes *spare[KW_MAX_DIM];
} KwData;

/* Make a batch of Gauss points, as KwBatchCreateGauss does, and the arrays. */
PetscErrorCode KwDataCreate(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                            KwBatchOrder order, KwData *data);
PetscErrorCode KwDataDestroy(KwData *data);

/* Each of these fills its arrays for the cells that the batch has loaded. */

/* `diffusion` and, in a cell, `reaction` and if asked `slope`. On a face, a is the limit from inside the cell. */
PetscErrorCode KwDataCoefficients(KwData *data, bool with_slope);

/* `exact`, and if asked its gradient. */
PetscErrorCode KwDataExact(KwData *data, bool with_gradient);

/* All coefficients, and the source in `datum`. */
PetscErrorCode KwDataSource(KwData *data);

/* `robin` on a Robin side. */
PetscErrorCode KwDataRobin(KwData *data);

/* The datum of a side's condition, and on a Robin side `robin`. */
PetscErrorCode KwDataBoundary(KwData *data, KwTerm condition);

/* Runs over the cells of a batch that has been given its list. */
typedef PetscErrorCode (*KwVisitor)(KwData *data, void *context);

/* Make a KwData for the cells with these flags, or for that side of their patch, visit it, and release it. */
PetscErrorCode KwDataVisit(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                           KwBatchOrder order, unsigned flags, KwVisitor visitor, void *context);

#endif
