#include "integrate/batch.h"

#include "integrate/mapping.h"
#include "integrate/tables.h"

static PetscErrorCode SetUpDirection(KwBatch *batch, PetscInt d)
{
  const KwRule *rule = &batch->rules[d];
  const size_t table_size = (size_t)rule->count * batch->basis.size[d];

  PetscCall(KwPoolTake(&batch->pool, (size_t)rule->count, &batch->point[d]));
  PetscCall(KwPoolTake(&batch->pool, (size_t)rule->count, &batch->rest[d]));
  for (PetscInt q = 0; q < rule->count; q++) {
    batch->point[d][q] += rule->point[q];
    batch->rest[d][q] += rule->rest[q];
  }
  for (PetscInt order = 0; order < 3; order++)
    PetscCall(KwPoolTake(&batch->pool, table_size, &batch->basis.table[d][order]));
  return KwBatchTake(batch, &batch->gradient[d]);
}

PetscErrorCode KwBatchCreate(const KwLayout *layout, const KwRule rules[], PetscInt side, KwBatchOrder order,
                             KwBatch **result)
{
  const KwGrid *grid = layout->grid;
  size_t stage = 1;

  PetscCall(PetscNew(result));
  KwBatch *batch = *result;
  batch->layout = layout;
  batch->dim = batch->basis.dim = grid->dim;
  batch->side = side;
  batch->order = order;
  batch->points = batch->size = 1;
  for (PetscInt d = 0; d < grid->dim; d++) {
    batch->rules[d] = side != KW_INTERIOR && d == side / 2 ? KwRulePoint((PetscReal)(side % 2)) : rules[d];
    batch->points *= batch->basis.points[d] = batch->rules[d].count;
    batch->size *= batch->basis.size[d] = grid->degree[d] + 1;
    PetscInt widest = PetscMax(batch->basis.points[d], batch->basis.size[d]);
    for (PetscInt p = 0; p < grid->geometry->patch_count; p++)
      for (PetscInt e = 0; e < grid->dim; e++) widest = PetscMax(widest, grid->geometry->patches[p].degree[e] + 1);
    stage *= (size_t)widest;
  }
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscCall(SetUpDirection(batch, d));
    PetscCall(KwPoolTake(&batch->pool, stage, &batch->work[d]));
  }
  PetscCall(KwBatchCreateTables(batch));
  PetscCall(KwPoolTake(&batch->pool, stage, &batch->net));
  PetscCall(KwPoolTake(&batch->pool, (size_t)batch->size, &batch->coefficients));
  PetscCall(KwJetCreate(&batch->pool, grid->dim, batch->points, PetscMax(order, KW_GRADIENTS), &batch->spline));
  PetscCall(KwBatchTake(batch, &batch->laplacian));
  return KwBatchSetUpMapping(batch);
}

PetscErrorCode KwBatchCreateGauss(const KwLayout *layout, const PetscInt points[], PetscInt side, KwBatchOrder order,
                                  KwBatch **batch)
{
  KwRule rules[KW_MAX_DIM];

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) rules[d] = KwRuleGauss(d < layout->grid->dim ? points[d] : 1);
  return KwBatchCreate(layout, rules, side, order, batch);
}

PetscErrorCode KwBatchDestroy(KwBatch **batch)
{
  if (!*batch) return 0;
  PetscCall(KwBatchDestroyTables(*batch));
  PetscCall(PetscFree((*batch)->list.items));
  PetscCall(KwPoolDestroy(&(*batch)->pool));
  PetscCall(PetscFree(*batch));
  return 0;
}

PetscErrorCode KwBatchSetCoordinates(KwBatch *batch, KwCoordinates coordinates)
{
  batch->coordinates = coordinates;
  return coordinates == KW_CARTESIAN ? 0 : KwBatchTake(batch, &batch->section);
}

PetscErrorCode KwBatchSetList(KwBatch *batch, KwList cells)
{
  PetscCall(PetscFree(batch->list.items));
  batch->list = cells;
  batch->next = 0;
  return 0;
}

PetscErrorCode KwBatchSelect(KwBatch *batch, unsigned flags)
{
  KwList cells;

  if (batch->side == KW_INTERIOR) PetscCall(KwLayoutListCells(batch->layout, flags, &cells));
  else PetscCall(KwLayoutListSideCells(batch->layout, flags, batch->side, &cells));
  return KwBatchSetList(batch, cells);
}

static void SetCells(KwBatch *batch, PetscInt count, const PetscInt cells[])
{
  batch->count = count;
  batch->loads++;
  for (PetscInt lane = 0; lane < KW_LANES; lane++) batch->cells[lane] = cells[PetscMin(lane, count - 1)];
  batch->patch_number = batch->layout->cells[cells[0]].patch;
  batch->patch = &batch->layout->grid->geometry->patches[batch->patch_number];
}

bool KwBatchNext(KwBatch *batch)
{
  const PetscInt left = batch->list.count - batch->next;
  const KwCell *all = batch->layout->cells;
  PetscInt count = 1;

  if (!left) return false;
  const PetscInt *cells = batch->list.items + batch->next;
  while (count < PetscMin(left, KW_LANES) && all[cells[count]].patch == all[cells[0]].patch) count++;
  batch->next += count;
  SetCells(batch, count, cells);
  KwBatchLoadTables(batch, false);
  KwBatchMap(batch);
  return true;
}

void KwBatchLoadAt(KwBatch *batch, PetscInt count, const PetscInt cells[])
{
  SetCells(batch, count, cells);
  for (PetscInt d = 0; d < batch->dim; d++) {
    for (PetscInt lane = count; lane < KW_LANES; lane++) {
      for (PetscInt q = 0; q < batch->basis.points[d]; q++) {
        batch->point[d][q][lane] = batch->point[d][q][count - 1];
        batch->rest[d][q][lane] = batch->rest[d][q][count - 1];
      }
    }
  }
  KwBatchLoadTables(batch, true);
  KwBatchMap(batch);
}

/* The chain rule. With G the metric, the Laplacian is the sum of G_de (U_de - grad U . x_de). */
KW_VECTORISED static void ToPhysical(KwBatch *batch)
{
  const PetscInt dim = batch->dim, points = batch->points;

  for (PetscInt i = 0; i < dim; i++) {
    KwLanes *gradient = batch->gradient[i];
    for (PetscInt q = 0; q < points; q++) gradient[q] = batch->spline.first[0][q] * batch->inverse[0][i][q];
    for (PetscInt d = 1; d < dim; d++)
      for (PetscInt q = 0; q < points; q++) gradient[q] += batch->spline.first[d][q] * batch->inverse[d][i][q];
  }
  if (batch->order < KW_LAPLACIANS) return;
  const PetscInt bent = batch->patch->affine ? 0 : dim;
  for (PetscInt q = 0; q < points; q++) {
    KwLanes sum = {0};
    for (PetscInt d = 0; d < dim; d++) {
      for (PetscInt e = 0; e <= d; e++) {
        KwLanes second = batch->spline.second[d][e][q];
        for (PetscInt i = 0; i < bent; i++) second -= batch->gradient[i][q] * batch->map[i].second[d][e][q];
        sum += (d == e ? 1.0 : 2.0) * batch->metric[d][e][q] * second;
      }
    }
    batch->laplacian[q] = sum;
  }
}

/* The pieces that count, and the basis of just those: on a face, the layers whose derivatives reach it. */
typedef struct {
  KwTensorBasis basis;
  PetscInt first[KW_MAX_DIM], count[KW_MAX_DIM];
} Window;

static Window OpenWindow(const KwBatch *batch, PetscInt order)
{
  const KwGrid *grid = batch->layout->grid;
  Window window = {batch->basis, {0}, {grid->degree[0] + 1, grid->degree[1] + 1, grid->degree[2] + 1}};

  if (batch->side == KW_INTERIOR) return window;
  const PetscInt d = batch->side / 2, layers = PetscMin(grid->regularity[d] + 1 + order, window.count[d]);
  window.first[d] = batch->side % 2 * (window.count[d] - layers);
  window.count[d] = window.basis.size[d] = layers;
  for (PetscInt i = 0; i < 3; i++) window.basis.table[d][i] += window.first[d];
  return window;
}

/* Copy the window's pieces to the coefficients; or add these to them. */
KW_INLINE void Exchange(const KwBatch *batch, const Window *window, bool add, const PetscReal from[], PetscReal to[])
{
  const PetscInt length = window->count[0], across = batch->layout->grid->degree[1] + 1;

  for (PetscInt lane = 0; lane < (add ? batch->count : KW_LANES); lane++) {
    const PetscInt *start = KwBatchLines(batch, lane) + window->first[2] * across + window->first[1];
    PetscReal *coefficient = (PetscReal *)batch->coefficients + lane;
    for (PetscInt k = 0; k < window->count[2]; k++) {
      for (PetscInt j = 0; j < window->count[1]; j++) {
        const PetscInt first = start[k * across + j] + window->first[0];
        for (PetscInt i = 0; i < length; i++, coefficient += KW_LANES) {
          if (add) to[first + i] += *coefficient;
          else *coefficient = from[first + i];
        }
      }
    }
  }
}

/* The pieces sum to 1, so one coefficient can be taken from all. Then an offset leaves no rounding in derivatives. */
KW_VECTORISED static void EvaluateDifferences(KwBatch *batch, const Window *window)
{
  const KwLanes offset = batch->coefficients[0];
  const PetscInt size = window->count[0] * window->count[1] * window->count[2];

  for (PetscInt i = 0; i < size; i++) batch->coefficients[i] -= offset;
  KwTensorEvaluate(&window->basis, batch->order, batch->coefficients, batch->work, &batch->spline);
  for (PetscInt q = 0; q < batch->points; q++) batch->spline.value[q] += offset;
}

KwField KwBatchEvaluate(KwBatch *batch, const PetscReal pieces[])
{
  const Window window = OpenWindow(batch, batch->order);

  Exchange(batch, &window, false, pieces, NULL);
  EvaluateDifferences(batch, &window);
  if (batch->order >= KW_GRADIENTS) ToPhysical(batch);
  return (KwField){batch->spline.value, batch->gradient, batch->laplacian};
}

void KwBatchAddMoments(KwBatch *batch, PetscInt direction, const KwLanes *values, PetscReal pieces[])
{
  const Window window = OpenWindow(batch, direction != KW_VALUE);
  KwFactor factors[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < batch->dim; d++)
    factors[d] = KwFactorTranspose(KwTensorFactor(&window.basis, d, d == direction));
  KwContractAll(batch->dim, factors, values, batch->work, false, batch->coefficients);
  Exchange(batch, &window, true, NULL, pieces);
}

static PetscErrorCode TabulateDifferentiation(KwBatch *batch, PetscInt d)
{
  const PetscInt size = batch->rules[d].count * batch->rules[d].count;
  PetscReal matrix[KW_MAX_POINTS * KW_MAX_POINTS];

  KwRuleDifferentiation(&batch->rules[d], matrix);
  PetscCall(KwPoolTake(&batch->pool, (size_t)size, &batch->differentiation[d]));
  for (PetscInt i = 0; i < size; i++) batch->differentiation[d][i] += matrix[i];
  return 0;
}

/* The gradient of the polynomial, held constant across the face, less its normal part. */
PetscErrorCode KwSurfaceGradient(KwBatch *batch, const KwLanes *values, KwLanes *const gradient[])
{
  KwLanes *derivative = batch->work[0];

  for (PetscInt i = 0; i < batch->dim; i++) PetscCall(PetscArrayzero(gradient[i], batch->points));
  for (PetscInt d = 0, inner = 1; d < batch->dim; inner *= batch->rules[d++].count) {
    const PetscInt n = batch->rules[d].count;
    if (d == batch->side / 2) continue;
    if (!batch->differentiation[d]) PetscCall(TabulateDifferentiation(batch, d));
    KwContract((KwFactor){batch->differentiation[d], n, n, n, 1}, batch->points / (inner * n), inner, values, false,
               derivative);
    for (PetscInt i = 0; i < batch->dim; i++)
      for (PetscInt q = 0; q < batch->points; q++) gradient[i][q] += derivative[q] * batch->inverse[d][i][q];
  }
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes across = {0};
    for (PetscInt i = 0; i < batch->dim; i++) across += gradient[i][q] * batch->normal[i][q];
    for (PetscInt i = 0; i < batch->dim; i++) gradient[i][q] -= across * batch->normal[i][q];
  }
  return 0;
}

KW_VECTORISED static void Integrate(PetscInt points, const KwLanes *measure, const KwLanes *values, KwLanes *integrals)
{
  KwLanes sum = {0};

  for (PetscInt q = 0; q < points; q++) {
    if (values) sum += values[q] * measure[q];
    else sum += measure[q];
  }
  *integrals = sum;
}

void KwBatchIntegrateLanes(const KwBatch *batch, const KwLanes *values, PetscReal integrals[KW_LANES])
{
  Integrate(batch->points, batch->measure, values, (KwLanes *)integrals);
}

void KwBatchMeasureSections(const KwBatch *batch, PetscReal sections[KW_LANES])
{
  Integrate(batch->points, batch->section, NULL, (KwLanes *)sections);
}

PetscReal KwBatchIntegrate(const KwBatch *batch, const KwLanes *values)
{
  PetscReal integrals[KW_LANES], total = 0;

  KwBatchIntegrateLanes(batch, values, integrals);
  for (PetscInt lane = 0; lane < batch->count; lane++) total += integrals[lane];
  return total;
}

void KwBatchAddIntegrals(const KwBatch *batch, const KwLanes *values, PetscReal by_cell[])
{
  PetscReal integrals[KW_LANES];

  KwBatchIntegrateLanes(batch, values, integrals);
  for (PetscInt lane = 0; lane < batch->count; lane++) by_cell[batch->cells[lane]] += integrals[lane];
}

PetscReal KwBatchLargestPiece(const KwBatch *batch, PetscInt lane, const PetscReal pieces[])
{
  const PetscInt *lines = KwBatchLines(batch, lane);
  PetscReal largest = 0;

  for (PetscInt line = 0; line < batch->layout->lines; line++)
    for (PetscInt i = 0; i <= batch->layout->grid->degree[0]; i++)
      largest = fmax(largest, fabs(pieces[lines[line] + i]));
  return largest;
}
