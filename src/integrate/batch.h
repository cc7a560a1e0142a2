/* The basis and the geometry at the points of a few cells, or faces, of one patch.

   Derivatives of the basis are taken in cell-local coordinates, in which every cell is [0, 1]^d. An array over the
   points has one vector for each, the first direction fastest. Lanes beyond `count` repeat the last cell. */
#ifndef KW_INTEGRATE_BATCH_H
#define KW_INTEGRATE_BATCH_H

#include "integrate/tensor.h"
#include "space/layout.h"
#include "spline/rule.h"

enum { KW_INTERIOR = -1 };

/* What a batch computes: positions alone; with first derivatives and measures; with second derivatives too. */
typedef enum { KW_POSITIONS, KW_GRADIENTS, KW_LAPLACIANS } KwBatchOrder;

typedef struct KwTableCache KwTableCache;

typedef struct {
  const KwLayout *layout;
  PetscInt dim, side; /* a side 2d + e of the cells, or KW_INTERIOR */
  KwBatchOrder order;
  KwRule rules[KW_MAX_DIM];
  PetscInt points, size; /* on a cell: points, and pieces */

  /* The cells now loaded. */
  PetscInt count, cells[KW_LANES], patch_number;
  const KwPatch *patch;
  KwLanes *point[KW_MAX_DIM], *rest[KW_MAX_DIM]; /* in each direction: the coordinates, and 1 minus them */
  KwTensorBasis basis;
  PetscInt64 table_state[KW_MAX_DIM];       /* counts the changes of each direction's tables, from 1 */
  KwJet map[KW_MAX_DIM];                    /* the physical coordinates; their second derivatives unless affine */
  KwLanes *inverse[KW_MAX_DIM][KW_MAX_DIM]; /* [d][i]: the derivative of local coordinate d by x_i */
  KwLanes *metric[KW_MAX_DIM][KW_MAX_DIM];  /* [d][e]: the product of the gradients of local coordinates d and e */
  KwLanes *measure;                         /* the weight of a point, on the cell or the face */
  KwLanes *normal[KW_MAX_DIM];              /* on a face: the outer one */
  KwLanes *thickness;                       /* on a face: the cell's extent along the normal */

  /* Results of KwBatchEvaluate. */
  KwJet spline; /* derivatives in local coordinates */
  KwLanes *gradient[KW_MAX_DIM], *laplacian;

  /* Private. */
  KwPool pool; /* users of the batch may take from it too */
  KwLanes *work[KW_MAX_DIM], *coefficients, *weight, *net;
  KwTensorBasis bernstein;
  KwJet denominator;
  KwTableCache *tables;
  KwList list;
  PetscInt next;
} KwBatch;

/* Prepare a batch for the given rule in each direction; on a side, the normal direction's rule is ignored. */
PetscErrorCode KwBatchCreate(const KwLayout *layout, const KwRule rules[], PetscInt side, KwBatchOrder order,
                             KwBatch **result);

/* The same with Gauss rules of so many points. */
PetscErrorCode KwBatchCreateGauss(const KwLayout *layout, const PetscInt points[], PetscInt side, KwBatchOrder order,
                                  KwBatch **batch);
PetscErrorCode KwBatchDestroy(KwBatch **batch);

/* Take an array over the points that lasts as long as the batch. */
PetscErrorCode KwBatchTake(KwBatch *batch, KwLanes **array);

/* Choose the cells that KwBatchNext will visit. The batch takes over the list. */
PetscErrorCode KwBatchSetList(KwBatch *batch, KwList cells);

/* Choose all cells with these flags; on a side, those that touch that side of their patch. */
PetscErrorCode KwBatchSelect(KwBatch *batch, unsigned flags);

/* Load the next cells of the list; false at its end. */
bool KwBatchNext(KwBatch *batch);

/* Load cells of one patch, at points that the caller has written into `point` and `rest`. */
void KwBatchLoadAt(KwBatch *batch, PetscInt count, const PetscInt cells[]);

/* Evaluate the spline with these coefficients of the pieces, with as many derivatives as the batch's order. */
void KwBatchEvaluate(KwBatch *batch, const PetscReal pieces[]);

/* Add to `pieces` the sums over the points of `values` times each piece. The values include the measure. */
void KwBatchAddMoments(KwBatch *batch, const KwLanes *values, PetscReal pieces[]);

/* For each lane, the sum of `values` over the points. */
void KwBatchSum(const KwBatch *batch, const KwLanes *values, PetscReal sums[KW_LANES]);

/* The same over all loaded cells. */
PetscReal KwBatchTotal(const KwBatch *batch, const KwLanes *values);

/* The first piece of each line of a loaded cell. */
static inline const PetscInt *KwBatchLines(const KwBatch *batch, PetscInt lane)
{
  return batch->layout->line_start + (size_t)batch->cells[lane] * batch->layout->lines;
}

/* mapping.c: the geometry of the loaded cells. */
PetscErrorCode KwBatchSetUpMapping(KwBatch *batch);
void KwBatchMap(KwBatch *batch);

#endif
