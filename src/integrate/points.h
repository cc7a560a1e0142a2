/* The basis and the geometry at the points of a few cells, or faces, of one patch.

   Derivatives of the basis are taken in cell-local coordinates, in which every cell is [0, 1]^d. An array over the
   points has one vector for each, the first direction fastest. Lanes beyond `count` repeat the last cell. */
#ifndef KW_INTEGRATE_POINTS_H
#define KW_INTEGRATE_POINTS_H

#include "integrate/tensor.h"
#include "space/layout.h"
#include "spline/rule.h"
#include <knotwork/problem.h>

enum { KW_INTERIOR = -1 };

/* What a batch computes: positions alone; with first derivatives and measures; with second derivatives too. */
typedef enum { KW_POSITIONS, KW_GRADIENTS, KW_LAPLACIANS } KwBatchOrder;

/* In place of the direction of a derivative: none. */
enum { KW_VALUE = -1 };

/* A function at the points, with its physical derivatives. Those that are not wanted are NULL. */
typedef struct {
  KwLanes *value, *const *gradient, *laplacian;
} KwField;

typedef struct KwTableCache KwTableCache;

typedef struct {
  const KwLayout *layout;
  PetscInt dim, side; /* a side 2d + e of the cells, or KW_INTERIOR */
  KwBatchOrder order;
  KwCoordinates coordinates;
  KwRule rules[KW_MAX_DIM];
  PetscInt points, size; /* on a cell: points, and pieces */

  /* The cells now loaded. */
  PetscInt count, cells[KW_LANES], patch_number;
  const KwPatch *patch;
  PetscInt64 loads;                              /* counts them, from 1 */
  KwLanes *point[KW_MAX_DIM], *rest[KW_MAX_DIM]; /* in each direction: the coordinates, and 1 minus them */
  KwTensorBasis basis;
  PetscInt64 table_state[KW_MAX_DIM];       /* counts the changes of each direction's tables, from 1 */
  KwJet map[KW_MAX_DIM];                    /* the physical coordinates; their second derivatives unless affine */
  KwLanes *inverse[KW_MAX_DIM][KW_MAX_DIM]; /* [d][i]: the derivative of local coordinate d by x_i */
  KwLanes *metric[KW_MAX_DIM][KW_MAX_DIM];  /* [d][e]: the product of the gradients of local coordinates d and e */
  KwLanes *measure;            /* the weight of a point, on the cell or the face, or what these sweep about the axis */
  KwLanes *section;            /* the same without the sweep */
  KwLanes *normal[KW_MAX_DIM]; /* on a face: the outer one */
  KwLanes *thickness;          /* on a face: the cell's extent along the normal */

  /* Results of KwBatchEvaluate. */
  KwJet spline; /* derivatives in local coordinates */
  KwLanes *gradient[KW_MAX_DIM], *laplacian;

  /* Private. */
  KwPool pool; /* users of the batch may take from it too */
  KwLanes *work[KW_MAX_DIM], *coefficients, *weight, *net;
  KwLanes *differentiation[KW_MAX_DIM]; /* at the points of each direction; made on demand */
  KwTensorBasis bernstein;
  KwJet denominator;
  KwTableCache *tables;
  bool repeats; /* `inverse` and `metric` are the same at all points */
  KwList list;
  PetscInt next;
} KwBatch;

/* Take an array over the points that lasts as long as the batch. */
static inline PetscErrorCode KwBatchTake(KwBatch *batch, KwLanes **array)
{
  return KwPoolTake(&batch->pool, (size_t)batch->points, array);
}

#endif
