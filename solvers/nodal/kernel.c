#include "solvers/nodal/kernel.h"

#include "solvers/nodal/boxes.h"

static unsigned Bit(PetscInt r, PetscInt c)
{
  return 1U << ((r + 1) * (KW_MAX_DIM + 1) + c + 1);
}

static PetscErrorCode CreateAxis(KwPool *pool, PetscInt degree, PetscInt points, KwKernelAxis *axis)
{
  const KwRule gauss = KwRuleGauss(points);
  PetscReal derivative[KW_MAX_POINTS * KW_MAX_POINTS];

  KwRuleDifferentiation(&gauss, derivative);
  PetscCall(KwFactorCreate(pool, points, points, derivative, &axis->derivative));
  PetscCall(KwNodalValues(pool, degree, &gauss, &axis->values));
  return KwNodalSlopes(pool, degree, &gauss, &axis->slopes);
}

PetscErrorCode KwKernelCreate(KwLattice *lattice, const PetscInt points[], KwKernel *kernel)
{
  const PetscInt dim = lattice->layout->grid->dim, *degree = lattice->degree;

  *kernel = (KwKernel){.lattice = lattice};
  PetscCall(KwCalloc(2 * (size_t)lattice->size, &kernel->x));
  kernel->y = kernel->x + lattice->size;
  for (PetscInt d = 0; d < dim; d++) {
    const bool repeats = d && degree[d] == degree[0] && points[d] == points[0];
    kernel->modes[d] = *KwNodalModes(degree[d]);
    if (repeats) kernel->axes[d] = kernel->axes[0];
    else PetscCall(CreateAxis(&kernel->pool, degree[d], points[d], &kernel->axes[d]));
  }
  for (PetscInt side = KW_INTERIOR; side < 2 * dim; side++) {
    KwKernelPlace *place = &kernel->places[side + 1];
    *place = (KwKernelPlace){.points = 1, .groups.size = KwLatticeGroupSize(lattice, side)};
    for (PetscInt d = 0; d < dim; d++) {
      if (side != KW_INTERIOR && d == side / 2) continue;
      place->axes[place->dim++] = &kernel->axes[d];
      place->points *= points[d];
    }
  }
  for (PetscInt i = 0; i < dim + 4; i++)
    PetscCall(KwPoolTake(&kernel->pool, (size_t)kernel->places[0].points, &kernel->work[i]));
  return 0;
}

PetscErrorCode KwKernelDestroy(KwKernel *kernel)
{
  for (PetscInt place = 0; place < KW_LATTICE_PLACES; place++) {
    PetscCall(KwGroupsDestroy(&kernel->places[place].groups));
    PetscCall(PetscFree(kernel->places[place].blocks));
  }
  PetscCall(PetscFree(kernel->values));
  PetscCall(PetscFree(kernel->x));
  return KwPoolDestroy(&kernel->pool);
}

static bool IsOwned(const KwBatch *batch, PetscInt lane)
{
  return lane < batch->count && batch->layout->cells[batch->cells[lane]].flags & KW_OWNED;
}

/* Append a block of the batch's owned cells, with room for `count` values. */
static PetscErrorCode AddBlock(KwKernel *kernel, const KwBatch *batch, KwKernelBlock block, size_t count,
                               KwLanes **room)
{
  KwKernelPlace *place = &kernel->places[batch->side + 1];
  const PetscInt number = KwGroupsBlocks(&place->groups);
  PetscInt slots[KW_CELL_PIECES];

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    if (IsOwned(batch, lane)) KwLatticeSlots(kernel->lattice, batch->cells[lane], batch->side, slots);
    PetscCall(KwGroupsAppend(&place->groups, IsOwned(batch, lane) ? slots : NULL));
  }
  if (!(number & (number - 1))) PetscCall(KwRealloc(2 * number + 1, &place->blocks));
  block.first = kernel->value_count;
  place->blocks[number] = block;
  kernel->value_count += count;
  if (kernel->value_count > kernel->capacity)
    PetscCall(KwRealloc(kernel->capacity = 2 * kernel->value_count, &kernel->values));
  *room = kernel->values + block.first;
  return 0;
}

static PetscErrorCode AddBoxes(KwKernel *kernel, const KwForm *form, KwKernelBlock block)
{
  const KwBatch *batch = form->batch;
  PetscReal first_weight = 1;
  KwLanes *values;

  PetscCall(AddBlock(kernel, batch, block, KW_MAX_DIM + 1, &values));
  for (PetscInt d = 0; d < batch->dim; d++) first_weight *= batch->rules[d].weight[0];
  for (PetscInt r = KW_VALUE; r < KW_MAX_DIM; r++, values++) {
    *values = (KwLanes){0};
    if (block.terms & Bit(r, r)) KwFormTerm(form, r, r, 1, values);
    *values /= first_weight;
  }
  return 0;
}

PetscErrorCode KwKernelAddForm(KwForm *form, void *kernel)
{
  const KwBatch *batch = form->batch;
  KwKernelBlock block = {0};
  bool any = false;
  KwLanes *values;

  PetscCall(KwFormPrepareTerms(form));
  block.boxes = KwFormIsConstant(form) && batch->side == KW_INTERIOR;
  for (PetscInt r = KW_VALUE; r < batch->dim; r++) {
    for (PetscInt c = KW_VALUE; c <= r; c++) {
      if (!KwFormHasTerm(form, r, c)) continue;
      block.terms |= Bit(r, c);
      block.boxes &= r == c;
    }
  }
  for (PetscInt lane = 0; lane < KW_LANES; lane++) any |= IsOwned(batch, lane);
  if (!any || !block.terms) return 0;
  if (block.boxes) return AddBoxes(kernel, form, block);
  PetscCall(AddBlock(kernel, batch, block, (size_t)batch->points * (size_t)__builtin_popcount(block.terms), &values));
  for (PetscInt r = KW_VALUE; r < batch->dim; r++) {
    for (PetscInt c = KW_VALUE; c <= r; c++) {
      if (!(block.terms & Bit(r, c))) continue;
      KwFormTerm(form, r, c, batch->points, values);
      values += batch->points;
    }
  }
  return 0;
}

PetscErrorCode KwKernelAddMass(KwForm *form, void *kernel)
{
  const KwBatch *batch = form->batch;
  KwLanes *values;

  PetscCall(AddBlock(kernel, batch, (KwKernelBlock){.terms = Bit(KW_VALUE, KW_VALUE)}, (size_t)batch->points, &values));
  return PetscArraycpy(values, batch->measure, batch->points);
}

/* From the coefficients to the Gauss points, or back with the transpose. */
static void Interpolate(const KwKernel *kernel, const KwKernelPlace *place, bool back, const KwLanes *in, KwLanes *out)
{
  KwFactor factors[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < place->dim; d++)
    factors[d] = back ? KwFactorTranspose(place->axes[d]->values) : place->axes[d]->values;
  KwContractAll(place->dim, factors, in, kernel->work + 2, false, out);
}

void KwKernelAddMoments(const KwKernel *kernel, const KwBatch *batch, const KwLanes *values, PetscReal y[])
{
  const KwKernelPlace *place = &kernel->places[batch->side + 1];

  Interpolate(kernel, place, true, values, kernel->work[0]);
  KwGroupsScatter(&place->groups, KwGroupsBlocks(&place->groups) - 1, kernel->work[0], true, y);
}

/* Replace the gradient by the flux, and the values, which lack `offset`, by the reaction. */
KW_INLINE void ApplyTerms(const KwLanes *term, unsigned terms, PetscInt dim, PetscInt points, const KwLanes *offset,
                          KwLanes *values, KwLanes *const gradient[])
{
  const bool reacts = terms & Bit(KW_VALUE, KW_VALUE);

  for (PetscInt q = 0; q < points; q++) {
    KwLanes flux[KW_MAX_DIM] = {{0}};
    const KwLanes *next = term + q + (reacts ? points : 0);
    if (reacts) values[q] = term[q] * (values[q] + *offset);
    else values[q] = (KwLanes){0};
    for (PetscInt r = 0; r < dim; r++) {
      for (PetscInt c = 0; c <= r; c++) {
        if (!(terms & Bit(r, c))) continue;
        flux[r] += *next * gradient[c][q];
        if (c < r) flux[c] += *next * gradient[r][q];
        next += points;
      }
    }
    for (PetscInt r = 0; r < dim; r++) gradient[r][q] = flux[r];
  }
}

KW_VECTORISED static void ApplyAtPoints(const KwKernel *kernel, const KwKernelPlace *place, const KwKernelBlock *block,
                                        const KwLanes *offset, KwLanes *values)
{
  const PetscInt slopes = place == kernel->places ? place->dim : 0, points = place->points;
  const KwLanes *term = kernel->values + block->first;
  KwLanes *const *gradient = kernel->work + 4;

  for (PetscInt d = 0, inner = 1; d < slopes; inner *= place->axes[d++]->derivative.rows) {
    const KwFactor derivative = place->axes[d]->derivative;
    KwContract(derivative, points / (inner * derivative.rows), inner, values, false, gradient[d]);
  }
  if (slopes == 3) ApplyTerms(term, block->terms, 3, points, offset, values, gradient);
  else if (slopes == 2) ApplyTerms(term, block->terms, 2, points, offset, values, gradient);
  else ApplyTerms(term, block->terms, 0, points, offset, values, gradient);
  for (PetscInt d = 0, inner = 1; d < slopes; inner *= place->axes[d++]->derivative.rows) {
    const KwFactor transpose = KwFactorTranspose(place->axes[d]->derivative);
    KwContract(transpose, points / (inner * transpose.rows), inner, gradient[d], true, values);
  }
}

/* Derivatives are taken of differences, so that constants are annihilated exactly. */
KW_VECTORISED static void ApplyBlock(const KwKernel *kernel, const KwKernelPlace *place, const KwKernelBlock *block)
{
  KwLanes *coefficients = kernel->work[0], *values = kernel->work[1];
  const KwLanes offset = coefficients[0];

  for (PetscInt i = 0; i < place->groups.size; i++) coefficients[i] -= offset;
  Interpolate(kernel, place, false, coefficients, values);
  ApplyAtPoints(kernel, place, block, &offset, values);
  Interpolate(kernel, place, true, values, coefficients);
}

static const KwBoxTerms *BoxTerms(const KwKernel *kernel, const KwKernelBlock *block)
{
  return (const KwBoxTerms *)(kernel->values + block->first);
}

static void AddProduct(const KwKernel *kernel, const KwKernelPlace *place, PetscInt number, const PetscReal x[],
                       PetscReal y[])
{
  const KwKernelBlock *block = &place->blocks[number];

  KwGroupsGather(&place->groups, number, x, kernel->work[0]);
  if (block->boxes) KwBoxesApply(place->dim, kernel->modes, BoxTerms(kernel, block), kernel->work[0]);
  else ApplyBlock(kernel, place, block);
  KwGroupsScatter(&place->groups, number, kernel->work[0], true, y);
}

PetscErrorCode KwKernelApply(const KwKernel *kernel, PetscReal x[], PetscReal y[])
{
  PetscCall(KwLatticeComplete(kernel->lattice, KW_LAGRANGE, x));
  PetscCall(PetscArrayzero(y, kernel->lattice->size));
  for (const KwKernelPlace *place = kernel->places; place < kernel->places + KW_LATTICE_PLACES; place++)
    for (PetscInt block = 0; block < KwGroupsBlocks(&place->groups); block++) AddProduct(kernel, place, block, x, y);
  return KwLatticeCondense(kernel->lattice, KW_LAGRANGE, y);
}

/* For each axis, the products of the basis with itself: with no, one or two derivatives. */
typedef KwFactor Squares[KW_MAX_DIM][3];

static PetscErrorCode TabulateSquares(KwKernel *kernel, Squares squares)
{
  for (PetscInt d = 0; d < kernel->places[0].dim; d++) {
    const KwKernelAxis *axis = &kernel->axes[d];
    const KwFactor left[] = {axis->values, axis->values, axis->slopes},
                   right[] = {axis->values, axis->slopes, axis->slopes};
    for (PetscInt i = 0; i < 3; i++) {
      PetscCall(KwFactorEntrywise(&kernel->pool, left[i], right[i], &squares[d][i]));
      squares[d][i] = KwFactorTranspose(squares[d][i]);
    }
  }
  return 0;
}

static void SumDiagonal(const KwKernel *kernel, const KwKernelPlace *place, const KwKernelBlock *block, Squares squares,
                        KwLanes *diagonal)
{
  const KwLanes *term = kernel->values + block->first;
  KwLanes *values = kernel->work[1];
  KwFactor factors[KW_MAX_DIM] = {{0}};
  bool add = false;

  if (block->boxes) {
    KwBoxesGetDiagonal(place->dim, kernel->modes, BoxTerms(kernel, block), diagonal);
    return;
  }
  for (PetscInt r = KW_VALUE; r < KW_MAX_DIM; r++) {
    for (PetscInt c = KW_VALUE; c <= r; c++) {
      if (!(block->terms & Bit(r, c))) continue;
      for (PetscInt q = 0; q < place->points; q++) values[q] = (r == c ? 1.0 : 2.0) * *term++;
      for (PetscInt d = 0; d < place->dim; d++)
        factors[d] = squares[place->axes[d] - kernel->axes][(d == r) + (d == c)];
      KwContractAll(place->dim, factors, values, kernel->work + 2, add, diagonal);
      add = true;
    }
  }
}

PetscErrorCode KwKernelGetDiagonal(KwKernel *kernel, PetscReal diagonal[])
{
  Squares squares = {{{0}}};

  PetscCall(TabulateSquares(kernel, squares));
  PetscCall(PetscArrayzero(diagonal, kernel->lattice->size));
  for (const KwKernelPlace *place = kernel->places; place < kernel->places + KW_LATTICE_PLACES; place++) {
    for (PetscInt block = 0; block < KwGroupsBlocks(&place->groups); block++) {
      SumDiagonal(kernel, place, &place->blocks[block], squares, kernel->work[0]);
      KwGroupsScatter(&place->groups, block, kernel->work[0], true, diagonal);
    }
  }
  return KwLatticeCondenseDiagonal(kernel->lattice, diagonal);
}
