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
  KwStencils *stencils;
  KwLoad *load;
  bool floating;
} Assembly;

/* A floating problem's matrix is made definite by a spring, which doubles the diagonal entry at the first corner of the
   first patch. A load that sums to 0 leaves it slack. */
static void AddSpring(const KwBatch *batch, KwLanes *corner)
{
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
    if (!cell->patch && !cell->at[0] && !cell->at[1] && !cell->at[2]) (*corner)[lane] *= 2;
  }
}

static PetscErrorCode AddMatrices(KwForm *form, void *context)
{
  Assembly *assembly = context;
  Kernel *kernel = &assembly->kernel;

  if (form->batch->loads == 1) PetscCall(CreateKernel(form, kernel));
  if (assembly->load) PetscCall(KwLoadAdd(form, assembly->load));
  PetscCall(KwFormPrepareTerms(form));
  if (form->batch->side != KW_INTERIOR && !KwFormHasTerm(form, KW_VALUE, KW_VALUE)) return 0;
  if (!RepeatsLastBatch(kernel)) FormMatrices(kernel);
  const KwLanes corner = kernel->matrix[0];
  if (assembly->floating) AddSpring(form->batch, &kernel->matrix[0]);
  KwStencilsAdd(assembly->stencils, form->batch, kernel->matrix);
  kernel->matrix[0] = corner;
  return 0;
}

static PetscErrorCode Assemble(KwQuadrature quadrature, const KwList *cells, KwLoad *load, KwStencils *stencils)
{
  Assembly assembly = {.stencils = stencils, .load = load, .floating = KwProblemIsSingular(quadrature.problem)};

  return KwWalk(quadrature, (KwRoute){KW_WEAK_FORM, KW_GRADIENTS, KW_ACTIVE, cells}, AddMatrices, &assembly);
}

PetscErrorCode KwAssembleActive(KwQuadrature quadrature, KwLoad *load, KwStencils *stencils)
{
  PetscCall(KwStencilsCreate(quadrature.layout, stencils));
  PetscCall(Assemble(quadrature, NULL, load, stencils));
  KwStencilsClear(stencils, quadrature.layout->piece_count);
  return 0;
}

PetscErrorCode KwAssembleRefined(KwQuadrature quadrature, PetscInt level, KwStencils *stencils)
{
  const KwLayout *layout = quadrature.layout;
  KwList refined = {0};

  PetscCall(KwMalloc(layout->first_cell[level + 1] - layout->first_cell[level], &refined.items));
  for (PetscInt cell = layout->first_cell[level]; cell < layout->first_cell[level + 1]; cell++)
    if (!(layout->cells[cell].flags & KW_ACTIVE)) refined.items[refined.count++] = cell;
  const PetscErrorCode status = Assemble(quadrature, &refined, NULL, stencils);
  PetscCall(PetscFree(refined.items));
  return status;
}
