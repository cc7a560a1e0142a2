/* Loading a batch with cells or faces, and evaluating and integrating on it. points.h says what it holds. */
#ifndef KW_INTEGRATE_BATCH_H
#define KW_INTEGRATE_BATCH_H

#include "integrate/points.h"

/* Prepare a batch for the given rule in each direction; on a side, the normal direction's rule is ignored. */
PetscErrorCode KwBatchCreate(const KwLayout *layout, const KwRule rules[], PetscInt side, KwBatchOrder order,
                             KwBatch **result);

/* The same with Gauss rules of so many points. */
PetscErrorCode KwBatchCreateGauss(const KwLayout *layout, const PetscInt points[], PetscInt side, KwBatchOrder order,
                                  KwBatch **batch);
PetscErrorCode KwBatchDestroy(KwBatch **batch);

/* Make the measure that of a body of revolution, from the next load on. */
PetscErrorCode KwBatchSetCoordinates(KwBatch *batch, KwCoordinates coordinates);

/* Choose the cells that KwBatchNext will visit. The batch takes over the list. */
PetscErrorCode KwBatchSetList(KwBatch *batch, KwList cells);

/* Choose all cells with these flags; on a side, those that touch that side of their patch. */
PetscErrorCode KwBatchSelect(KwBatch *batch, unsigned flags);

/* Load the next cells of the list; false at its end. */
bool KwBatchNext(KwBatch *batch);

/* Load cells of one patch, at points that the caller has written into `point` and `rest`. */
void KwBatchLoadAt(KwBatch *batch, PetscInt count, const PetscInt cells[]);

/* Evaluate the spline with these coefficients of the pieces, with as many derivatives as the batch's order. */
KwField KwBatchEvaluate(KwBatch *batch, const PetscReal pieces[]);

/* Add to `pieces` the sums over the points of `values`, which include the measure, times each piece's derivative in a
   local direction, or its KW_VALUE. */
void KwBatchAddMoments(KwBatch *batch, PetscInt direction, const KwLanes *values, PetscReal pieces[]);

/* On faces: the surface gradient of the polynomial through `values`. */
PetscErrorCode KwSurfaceGradient(KwBatch *batch, const KwLanes *values, KwLanes *const gradient[]);

/* For each lane, the integral of `values`; for NULL, the measure. */
void KwBatchIntegrateLanes(const KwBatch *batch, const KwLanes *values, PetscReal integrals[KW_LANES]);

/* The same over all loaded cells. */
PetscReal KwBatchIntegrate(const KwBatch *batch, const KwLanes *values);

/* The same, added to an array by cell. */
void KwBatchAddIntegrals(const KwBatch *batch, const KwLanes *values, PetscReal by_cell[]);

/* For each lane, the measure of the cell or the face itself, which tells its size. */
void KwBatchMeasureSections(const KwBatch *batch, PetscReal sections[KW_LANES]);

/* Whether the Jacobian can be inverted at a point; it cannot on a collapsed edge. */
static inline bool KwBatchIsRegular(const KwBatch *batch, PetscInt q, PetscInt lane)
{
  PetscReal forward = 0, backward = 0;

  for (PetscInt d = 0; d < batch->dim; d++) {
    for (PetscInt i = 0; i < batch->dim; i++) {
      forward += fabs(batch->map[i].first[d][q][lane]);
      backward += fabs(batch->inverse[d][i][q][lane]);
    }
  }
  return forward * backward < 1e12;
}

/* The first piece of each line of a loaded cell. */
static inline const PetscInt *KwBatchLines(const KwBatch *batch, PetscInt lane)
{
  return batch->layout->line_start + (size_t)batch->cells[lane] * batch->layout->lines;
}

/* The size of a spline's coefficients on a loaded cell. Its rounding follows that, even on a face where it vanishes. */
PetscReal KwBatchLargestPiece(const KwBatch *batch, PetscInt lane, const PetscReal pieces[]);

/* The longest edge of the box around the domain. */
static inline PetscReal KwDomainLength(KwGeometry geometry)
{
  PetscReal length = 0;

  for (PetscInt d = 0; d < geometry->dim; d++) length = fmax(length, geometry->upper[d] - geometry->lower[d]);
  return length;
}

#endif
