/* Cell matrices by sum factorisation: each term of the form is a coefficient at the points, contracted direction by
   direction with products of two univariate B-splines or their derivatives. */
#include "solvers/system/assembly.h"

enum { TERMS = (1 + KW_MAX_DIM) * (1 + KW_MAX_DIM) };

/* Work arrays for one form. They belong to its batch. */
typedef struct {
  KwForm *form;
  KwLanes *products[KW_MAX_DIM][2][2]; /* by the derivatives of the row's and the column's B-spline */
  KwLanes *partial[2][2];              /* terms summed before the last direction, by their derivatives in it */
  bool has_partial[2][2];
  PetscInt64 table_state[KW_MAX_DIM]; /* of the batch, when the products were formed */
  KwLanes constants[TERMS];           /* the terms of the last matrices at the first point, if constant; else 0 */
  KwLanes *work[KW_MAX_DIM], *matrix;
} Kernel;

static PetscErrorCode CreateKernel(KwForm *form, Kernel *kernel)
{
  KwBatch *batch = form->batch;
  size_t size = (size_t)batch->points;

  *kernel = (Kernel){.form = form};
  for (PetscInt d = 0; d < batch->dim; d++) {
    const size_t pairs = (size_t)batch->basis.size[d] * batch->basis.size[d], points = (size_t)batch->basis.points[d];
    for (int i = 0; i < 4; i++) {
      PetscCall(KwPoolTake(&batch->pool, pairs * points, &kernel->products[d][i / 2][i % 2]));
      if (d == batch->dim - 1) PetscCall(KwPoolTake(&batch->pool, size, &kernel->partial[i / 2][i % 2]));
    }
    size = size / points * pairs;
    if (d < batch->dim - 1) PetscCall(KwPoolTake(&batch->pool, size, &kernel->work[d]));
  }
  return KwPoolTake(&batch->pool, size, &kernel->matrix);
}

KW_VECTORISED static void TabulateProducts(Kernel *kernel)
{
  const KwTensorBasis *basis = &kernel->form->batch->basis;

  for (PetscInt d = 0; d < basis->dim; d++) {
    const PetscInt n = basis->size[d], points = basis->points[d];
    if (kernel->table_state[d] == kernel->form->batch->table_state[d]) continue;
    kernel->table_state[d] = kernel->form->batch->table_state[d];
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
  const KwTensorBasis *basis = &kernel->form->batch->basis;
  const PetscInt pairs = basis->size[d] * basis->size[d];

  return (KwFactor){kernel->products[d][row_derivative][column_derivative], pairs, basis->points[d], 1, pairs};
}

/* The term with the row's derivative in direction r and the column's in c, through all directions but the last. */
static void AddTerm(Kernel *kernel, PetscInt r, PetscInt c)
{
  const KwBatch *batch = kernel->form->batch;
  const PetscInt last = batch->dim - 1;
  bool *has_partial = &kernel->has_partial[r == last][c == last];
  KwLanes *partial = kernel->partial[r == last][c == last], *term = kernel->form->spare[0];
  PetscInt outer = batch->points, inner = 1;

  KwFormTerm(kernel->form, r, c, batch->points, last ? term : partial);
  for (PetscInt d = 0; d < last; d++) {
    const KwFactor products = Products(kernel, d, r == d, c == d);
    const bool final = d == last - 1;
    outer /= products.columns;
    KwContract(products, outer, inner, d ? kernel->work[d - 1] : term, final && *has_partial,
               final ? partial : kernel->work[d]);
    inner *= products.rows;
  }
  *has_partial = true;
}

static void FinishMatrix(Kernel *kernel)
{
  const KwBatch *batch = kernel->form->batch;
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

/* Equal B-splines and equal constant terms give equal matrices. On an affine patch that holds for most cells. */
static bool RepeatsLastBatch(Kernel *kernel)
{
  const KwForm *form = kernel->form;
  const KwBatch *batch = form->batch;
  const bool constant = KwFormIsConstant(form);
  bool repeats = constant && !memcmp(kernel->table_state, batch->table_state, sizeof batch->table_state);
  KwLanes *last = kernel->constants;

  for (PetscInt r = KW_VALUE; r < batch->dim; r++) {
    for (PetscInt c = KW_VALUE; c < batch->dim; c++, last++) {
      KwLanes term = {0};
      if (constant && KwFormHasTerm(form, r, c)) KwFormTerm(form, r, c, 1, &term);
      for (PetscInt lane = 0; lane < KW_LANES; lane++) repeats &= term[lane] == (*last)[lane];
      *last = term;
    }
  }
  return repeats;
}

static void FormMatrices(Kernel *kernel)
{
  const PetscInt dim = kernel->form->batch->dim;

  TabulateProducts(kernel);
  for (PetscInt r = KW_VALUE; r < dim; r++)
    for (PetscInt c = KW_VALUE; c < dim; c++)
      if (KwFormHasTerm(kernel->form, r, c)) AddTerm(kernel, r, c);
  FinishMatrix(kernel);
}

typedef struct {
  Kernel kernel;
  KwAssembly *assembly;
  KwLoad *load;
} Visit;

static PetscErrorCode AddMatrices(KwForm *form, void *context)
{
  Visit *visit = context;
  const KwBatch *batch = form->batch;

  if (batch->loads == 1) visit->kernel.form = NULL;
  if (visit->load) PetscCall(KwLoadAdd(form, visit->load));
  if (batch->side == KW_INTERIOR && visit->assembly->kronecker.patches[batch->patch_number].serves) return 0;
  PetscCall(KwFormPrepareTerms(form));
  if (batch->side != KW_INTERIOR && !KwFormHasTerm(form, KW_VALUE, KW_VALUE)) return 0;
  if (!visit->kernel.form) PetscCall(CreateKernel(form, &visit->kernel));
  if (!RepeatsLastBatch(&visit->kernel)) FormMatrices(&visit->kernel);
  KwStencilsAdd(&visit->assembly->stencils, batch, visit->kernel.matrix);
  return 0;
}

/* Whether a cell's matrix, or that of one of its faces, has to be integrated. */
static bool TakesMatrix(const KwAssembly *assembly, const KwCell *cell)
{
  KwTerm condition;

  for (PetscInt side = 0; cell->sides >> side; side++)
    if (cell->sides >> side & 1 && KwProblemGetCondition(assembly->quadrature.problem, cell->patch, side, &condition) &&
        condition == KW_ROBIN)
      return true;
  return !assembly->kronecker.patches[cell->patch].serves;
}

/* A floating problem's matrix is made definite by a spring, which doubles the diagonal entry at the first corner of the
   first patch. A load that sums to 0 leaves it slack. No other piece shares that stencil, and it has only one cell. */
static void AddSpring(const KwStencils *stencils, PetscInt first_cell, PetscInt end, unsigned active)
{
  const KwLayout *layout = stencils->layout;

  for (PetscInt i = 0; i < layout->side_cell_count; i++) {
    const PetscInt index = layout->side_cells[i];
    const KwCell *cell = &layout->cells[index];
    if (index < first_cell || index >= end || (cell->flags & KW_ACTIVE) != active) continue;
    if (!cell->patch && !cell->at[0] && !cell->at[1] && !cell->at[2])
      stencils->values[layout->line_start[(size_t)index * layout->lines]][stencils->lines * stencils->width / 2] *= 2;
  }
}

/* Add those cells of some levels that are active, or those that are not. A load needs all active ones. */
static PetscErrorCode AddCells(KwAssembly *assembly, PetscInt first_level, PetscInt end_level, unsigned active,
                               KwLoad *load)
{
  const KwLayout *layout = assembly->quadrature.layout;
  const PetscInt first = layout->first_cell[first_level], end = layout->first_cell[end_level];
  Visit visit = {.assembly = assembly, .load = load};
  KwList cells = {0};

  PetscCall(KwMalloc(load ? 0 : end - first, &cells.items));
  for (PetscInt cell = first; cell < end && !load; cell++)
    if (assembly->takes_matrix[cell] && (layout->cells[cell].flags & KW_ACTIVE) == active)
      cells.items[cells.count++] = cell;
  const PetscErrorCode status =
      KwWalk(assembly->quadrature, (KwRoute){KW_WEAK_FORM, KW_GRADIENTS, KW_ACTIVE, load ? NULL : &cells}, AddMatrices,
             &visit);
  PetscCall(PetscFree(cells.items));
  PetscCall(status);
  KwStencilsClear(&assembly->stencils, NULL);
  for (PetscInt level = first_level; level < end_level; level++)
    PetscCall(KwKroneckerAdd(&assembly->kronecker, level, !active, &assembly->stencils));
  if (KwProblemIsSingular(assembly->quadrature.problem)) AddSpring(&assembly->stencils, first, end, active);
  return 0;
}

PetscErrorCode KwAssembleActive(KwQuadrature quadrature, KwLoad *load, KwArena *store, KwAssembly *assembly)
{
  const KwLayout *layout = quadrature.layout;

  *assembly = (KwAssembly){.quadrature = quadrature};
  PetscCall(KwKroneckerCreate(quadrature, &assembly->kronecker));
  PetscCall(KwMalloc(layout->cell_count, &assembly->takes_matrix));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++)
    assembly->takes_matrix[cell] = TakesMatrix(assembly, &layout->cells[cell]);
  PetscCall(KwStencilsCreate(layout, assembly->takes_matrix, store, &assembly->stencils));
  PetscCall(KwExtractorCreate(layout, &assembly->extractor));
  return AddCells(assembly, 0, layout->levels, KW_ACTIVE, load);
}

PetscErrorCode KwAssembleRefined(KwAssembly *assembly, PetscInt level)
{
  return AddCells(assembly, level, level + 1, 0, NULL);
}

PetscErrorCode KwAssemblyDestroy(KwAssembly *assembly)
{
  PetscCall(KwKroneckerDestroy(&assembly->kronecker));
  PetscCall(KwStencilsDestroy(&assembly->stencils));
  PetscCall(KwExtractorDestroy(&assembly->extractor));
  return PetscFree(assembly->takes_matrix);
}
