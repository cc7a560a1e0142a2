/* Cell matrices by sum factorisation: each term of the form is a coefficient at the points, contracted direction by
   direction with products of two univariate B-splines or their derivatives. */
#include "solvers/assembly.h"

enum { SIGNATURE = 3 + KW_MAX_DIM * KW_MAX_DIM };
enum { MASS = -1 }; /* in place of the direction of a derivative */

typedef struct {
  KwData data;
  KwLanes *products[KW_MAX_DIM][2][2]; /* by the derivatives of the row's and the column's B-spline */
  KwLanes *partial[2][2];              /* terms summed before the last direction, by their derivatives in it */
  bool has_partial[2][2];
  PetscInt64 table_state[KW_MAX_DIM]; /* of the batch, when the products were formed */
  KwLanes signature[SIGNATURE];       /* of the last matrices, if they can recur; else 0 */
  KwLanes *coefficient, *work[KW_MAX_DIM], *matrix;
} Kernel;

static PetscErrorCode CreateKernel(const KwAssembly *assembly, PetscInt side, Kernel *kernel)
{
  PetscCall(KwDataCreate(assembly->problem, assembly->layout, assembly->points, side, KW_GRADIENTS, &kernel->data));
  KwBatch *batch = kernel->data.batch;
  size_t stage = (size_t)batch->points;
  PetscCall(KwBatchTake(batch, &kernel->coefficient));
  for (PetscInt d = 0; d < batch->dim; d++) {
    const size_t pairs = (size_t)batch->basis.size[d] * batch->basis.size[d], points = (size_t)batch->basis.points[d];
    for (int i = 0; i < 4; i++) {
      PetscCall(KwPoolTake(&batch->pool, pairs * points, &kernel->products[d][i / 2][i % 2]));
      if (d == batch->dim - 1) PetscCall(KwPoolTake(&batch->pool, stage, &kernel->partial[i / 2][i % 2]));
    }
    stage = stage / points * pairs;
    PetscCall(KwPoolTake(&batch->pool, stage, d == batch->dim - 1 ? &kernel->matrix : &kernel->work[d]));
  }
  return 0;
}

KW_VECTORISED static void TabulateProducts(Kernel *kernel)
{
  const KwTensorBasis *basis = &kernel->data.batch->basis;

  for (PetscInt d = 0; d < basis->dim; d++) {
    const PetscInt n = basis->size[d], points = basis->points[d];
    if (kernel->table_state[d] == kernel->data.batch->table_state[d]) continue;
    kernel->table_state[d] = kernel->data.batch->table_state[d];
    for (int kind = 0; kind < 4; kind++) {
      const KwLanes *row = basis->table[d][kind / 2], *column = basis->table[d][kind % 2];
      KwLanes *product = kernel->products[d][kind / 2][kind % 2];
      for (PetscInt q = 0; q < points; q++)
        for (PetscInt i = 0; i < n; i++)
          for (PetscInt j = 0; j < n; j++) *product++ = row[q * n + i] * column[q * n + j];
    }
  }
}

static KwFactor Products(const Kernel *kernel, PetscInt d, bool row_derivative, bool column_derivative)
{
  const KwTensorBasis *basis = &kernel->data.batch->basis;
  const PetscInt pairs = basis->size[d] * basis->size[d];

  return (KwFactor){kernel->products[d][row_derivative][column_derivative], pairs, basis->points[d], 1, pairs};
}

KW_VECTORISED static void Weigh(const KwBatch *batch, const KwLanes *a, const KwLanes *b, KwLanes *product)
{
  for (PetscInt q = 0; q < batch->points; q++)
    product[q] = b ? batch->measure[q] * a[q] * b[q] : batch->measure[q] * a[q];
}

/* The term with the row's derivative in direction r and the column's in c, through all directions but the last. */
static void AddTerm(Kernel *kernel, PetscInt r, PetscInt c, const KwLanes *factor)
{
  const KwBatch *batch = kernel->data.batch;
  const PetscInt last = batch->dim - 1;
  bool *has_partial = &kernel->has_partial[r == last][c == last];
  KwLanes *partial = kernel->partial[r == last][c == last];
  PetscInt outer = batch->points, inner = 1;

  Weigh(batch, factor, r == MASS ? NULL : batch->metric[r][c], last ? kernel->coefficient : partial);
  for (PetscInt d = 0; d < last; d++) {
    const KwFactor products = Products(kernel, d, r == d, c == d);
    const bool final = d == last - 1;
    outer /= products.columns;
    KwContract(products, outer, inner, d ? kernel->work[d - 1] : kernel->coefficient, final && *has_partial,
               final ? partial : kernel->work[d]);
    inner *= products.rows;
  }
  *has_partial = true;
}

static void FinishMatrix(Kernel *kernel)
{
  const KwBatch *batch = kernel->data.batch;
  const PetscInt last = batch->dim - 1, size = batch->size / batch->basis.size[last];
  bool add = false;

  for (int r = 0; r < 2; r++) {
    for (int c = 0; c < 2; c++) {
      if (!kernel->has_partial[r][c]) continue;
      KwContract(Products(kernel, last, r, c), 1, size * size, kernel->partial[r][c], add, kernel->matrix);
      kernel->has_partial[r][c] = false;
      add = true;
    }
  }
}

static bool AreOrthogonal(const KwBatch *batch, PetscInt r, PetscInt c)
{
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    if (batch->metric[r][c][0][lane] != 0) return false;
  return batch->patch->affine;
}

/* With constant coefficients on an affine patch, most cells of a level have the same matrix. */
static bool RepeatsLastBatch(Kernel *kernel)
{
  const KwData *data = &kernel->data;
  const KwBatch *batch = data->batch;
  KwLanes signature[SIGNATURE] = {{0}};
  PetscReal reaction;
  bool repeats = batch->patch->affine && !data->varies &&
                 KwProblemIsConstant(data->problem, KW_REACTION, batch->patch->subdomain, &reaction);

  if (repeats) {
    signature[0] = batch->measure[0];
    signature[1] = data->diffusion[0];
    signature[2] += reaction;
    for (PetscInt i = 0; i < batch->dim * batch->dim; i++)
      signature[3 + i] = batch->metric[i / batch->dim][i % batch->dim][0];
  }
  repeats = repeats && !memcmp(kernel->table_state, batch->table_state, sizeof batch->table_state);
  for (PetscInt i = 0; i < SIGNATURE * KW_LANES; i++)
    repeats &= ((const PetscReal *)signature)[i] == ((const PetscReal *)kernel->signature)[i];
  memcpy(kernel->signature, signature, sizeof signature);
  return repeats;
}

static void FormCellMatrices(Kernel *kernel)
{
  const KwData *data = &kernel->data;
  const KwBatch *batch = data->batch;

  TabulateProducts(kernel);
  for (PetscInt r = 0; r < batch->dim; r++)
    for (PetscInt c = 0; c < batch->dim; c++)
      if (!AreOrthogonal(batch, r, c)) AddTerm(kernel, r, c, data->diffusion);
  if (data->reacts) AddTerm(kernel, MASS, MASS, data->reaction);
  FinishMatrix(kernel);
}

static void AddCellMatrices(KwAssembly *assembly, Kernel *kernel)
{
  const KwBatch *batch = kernel->data.batch;

  if (!RepeatsLastBatch(kernel)) FormCellMatrices(kernel);
  const KwLanes corner = kernel->matrix[0];
  for (PetscInt lane = 0; assembly->floating && lane < batch->count; lane++) {
    const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
    if (!cell->patch && !cell->at[0] && !cell->at[1] && !cell->at[2]) kernel->matrix[0][lane] *= 2;
  }
  KwStencilsAdd(&assembly->stencils, batch, kernel->matrix);
  kernel->matrix[0] = corner;
}

static void AddLoad(Kernel *kernel, PetscReal load[])
{
  Weigh(kernel->data.batch, kernel->data.datum, NULL, kernel->coefficient);
  KwBatchAddMoments(kernel->data.batch, kernel->coefficient, load);
}

static PetscErrorCode VisitCells(KwAssembly *assembly, Kernel *kernel, PetscReal load[], PetscReal volumes[])
{
  KwData *data = &kernel->data;

  while (KwBatchNext(data->batch)) {
    PetscCall(load ? KwDataSource(data) : KwDataCoefficients(data, false));
    AddCellMatrices(assembly, kernel);
    if (load) AddLoad(kernel, load);
    if (load && assembly->floating) KwBatchAddMoments(data->batch, data->batch->measure, volumes);
  }
  return 0;
}

static PetscErrorCode VisitSide(KwAssembly *assembly, Kernel *kernel, PetscReal load[])
{
  KwData *data = &kernel->data;
  KwBatch *batch = data->batch;
  KwTerm condition;

  while (KwBatchNext(batch)) {
    if (!KwProblemGetNatural(data->problem, batch->patch_number, batch->side, &condition)) continue;
    if (load) {
      PetscCall(KwDataBoundary(data, condition));
      AddLoad(kernel, load);
    }
    if (condition != KW_ROBIN) continue;
    if (!load) PetscCall(KwDataRobin(data));
    TabulateProducts(kernel);
    AddTerm(kernel, MASS, MASS, data->robin);
    FinishMatrix(kernel);
    KwStencilsAdd(&assembly->stencils, batch, kernel->matrix);
  }
  return 0;
}

/* The cells from `first` to `end` that are active, or those that are not; on a side, those with a natural condition. */
static PetscErrorCode ListCells(const KwAssembly *assembly, PetscInt first, PetscInt end, bool active, PetscInt side,
                                KwList *list)
{
  list->count = 0;
  PetscCall(PetscMalloc1(end - first + 1, &list->items));
  for (PetscInt index = first; index < end; index++) {
    const KwCell *cell = &assembly->layout->cells[index];
    KwTerm condition;
    if ((bool)(cell->flags & KW_ACTIVE) != active) continue;
    if (side == KW_INTERIOR ||
        (cell->sides >> side & 1 && KwProblemGetNatural(assembly->problem, cell->patch, side, &condition)))
      list->items[list->count++] = index;
  }
  return 0;
}

static bool HasNaturalSide(KwProblem problem, PetscInt side)
{
  KwTerm condition;

  for (PetscInt patch = 0; patch < problem->geometry->patch_count; patch++)
    if (KwProblemGetNatural(problem, patch, side, &condition)) return true;
  return false;
}

static PetscErrorCode Assemble(KwAssembly *assembly, PetscInt first, PetscInt end, PetscReal load[],
                               PetscReal volumes[])
{
  for (PetscInt side = KW_INTERIOR; side < 2 * assembly->layout->grid->dim; side++) {
    Kernel kernel = {0};
    KwList cells;
    if (side != KW_INTERIOR && !HasNaturalSide(assembly->problem, side)) continue;
    PetscCall(ListCells(assembly, first, end, load != NULL, side, &cells));
    PetscCall(CreateKernel(assembly, side, &kernel));
    PetscCall(KwBatchSetList(kernel.data.batch, cells));
    const PetscErrorCode status =
        side == KW_INTERIOR ? VisitCells(assembly, &kernel, load, volumes) : VisitSide(assembly, &kernel, load);
    PetscCall(KwDataDestroy(&kernel.data));
    PetscCall(status);
  }
  return 0;
}

PetscErrorCode KwAssembleActive(KwAssembly *assembly, PetscReal load[], PetscReal volumes[])
{
  return Assemble(assembly, 0, assembly->layout->cell_count, load, volumes);
}

PetscErrorCode KwAssembleRefined(KwAssembly *assembly, PetscInt level)
{
  return Assemble(assembly, assembly->layout->first_cell[level], assembly->layout->first_cell[level + 1], NULL, NULL);
}
