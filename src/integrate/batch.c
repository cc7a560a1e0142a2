#include "integrate/batch.h"

#include "integrate/mapping.h"

enum { CACHE_SIZE = 64 };

/* Identifies a univariate table. Cells with the same neighbourhood share one, so that few are ever computed. */
typedef struct {
  const KwAxis *axis;
  PetscInt level;
  KwIndex cell;
} TableKey;

struct KwTableCache {
  TableKey stored[KW_MAX_DIM][CACHE_SIZE], loaded[KW_MAX_DIM][KW_LANES];
  PetscReal *values[KW_MAX_DIM]; /* [slot][order][point][function] */
};

static bool SameKey(TableKey a, TableKey b)
{
  return a.cell == b.cell && a.level == b.level && a.axis == b.axis;
}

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
  PetscCall(PetscMalloc1(3 * table_size * CACHE_SIZE, &batch->tables->values[d]));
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
  PetscCall(PetscNew(&batch->tables));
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
  PetscCall(KwPoolTake(&batch->pool, stage, &batch->net));
  PetscCall(KwPoolTake(&batch->pool, (size_t)batch->size, &batch->coefficients));
  PetscCall(KwJetCreate(&batch->pool, grid->dim, batch->points, &batch->spline));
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
  for (PetscInt d = 0; (*batch)->tables && d < KW_MAX_DIM; d++) PetscCall(PetscFree((*batch)->tables->values[d]));
  PetscCall(PetscFree((*batch)->tables));
  PetscCall(PetscFree((*batch)->list.items));
  PetscCall(KwPoolDestroy(&(*batch)->pool));
  PetscCall(PetscFree(*batch));
  return 0;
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

static inline TableKey KeyOfLane(const KwBatch *batch, PetscInt d, PetscInt lane)
{
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  const KwAxis *axis = &batch->layout->grid->axes[cell->patch][d];
  const PetscInt level = KwGridAxisLevel(batch->layout->grid, cell->level, d);

  return (TableKey){axis, level, KwAxisTypicalCell(axis, level, cell->at[d])};
}

/* Tabulate a lane's B-splines at its points. */
static void ComputeTable(const KwBatch *batch, PetscInt d, PetscInt lane, TableKey key, PetscReal *values)
{
  PetscReal knots[2 * KW_MAX_DEGREE];

  KwAxisLocalKnots(key.axis, key.level, key.cell, knots);
  for (PetscInt order = 0; order <= (PetscInt)batch->order; order++)
    for (PetscInt q = 0; q < batch->basis.points[d]; q++, values += batch->basis.size[d])
      KwBsplineEvaluate(key.axis->degree, knots, order, batch->point[d][q][lane], values);
}

static void CopyToLane(KwBatch *batch, PetscInt d, PetscInt lane, const PetscReal *values)
{
  const PetscInt size = batch->basis.points[d] * batch->basis.size[d];

  batch->table_state[d]++;
  for (PetscInt order = 0; order <= (PetscInt)batch->order; order++)
    for (PetscInt i = 0; i < size; i++) batch->basis.table[d][order][i][lane] = *values++;
}

static void LoadTable(KwBatch *batch, PetscInt d, PetscInt lane)
{
  KwTableCache *cache = batch->tables;
  const TableKey key = KeyOfLane(batch, d, lane);

  if (SameKey(key, cache->loaded[d][lane])) return;
  const size_t slot = (size_t)key.cell % (CACHE_SIZE - 3);
  PetscReal *values = cache->values[d] + slot * 3 * batch->basis.points[d] * batch->basis.size[d];
  if (!SameKey(key, cache->stored[d][slot])) ComputeTable(batch, d, lane, key, values);
  CopyToLane(batch, d, lane, values);
  cache->loaded[d][lane] = cache->stored[d][slot] = key;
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
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt lane = 0; lane < KW_LANES; lane++) LoadTable(batch, d, lane);
  KwBatchMap(batch);
  return true;
}

void KwBatchLoadAt(KwBatch *batch, PetscInt count, const PetscInt cells[])
{
  SetCells(batch, count, cells);
  for (PetscInt d = 0; d < batch->dim; d++) {
    PetscReal values[3 * KW_MAX_POINTS * KW_MAX_ORDER] = {0};
    for (PetscInt lane = 0; lane < KW_LANES; lane++) {
      for (PetscInt q = 0; lane >= count && q < batch->basis.points[d]; q++) {
        batch->point[d][q][lane] = batch->point[d][q][count - 1];
        batch->rest[d][q][lane] = batch->rest[d][q][count - 1];
      }
      if (lane < count) ComputeTable(batch, d, lane, KeyOfLane(batch, d, lane), values);
      CopyToLane(batch, d, lane, values);
    }
  }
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

/* The pieces sum to 1, so one coefficient can be taken from all. Then an offset leaves no rounding in the derivatives.
 */
KW_VECTORISED static void EvaluateDifferences(KwBatch *batch)
{
  const KwLanes offset = batch->coefficients[0];

  for (PetscInt i = 0; i < batch->size; i++) batch->coefficients[i] -= offset;
  KwTensorEvaluate(&batch->basis, batch->order, batch->coefficients, batch->work, &batch->spline);
  for (PetscInt q = 0; q < batch->points; q++) batch->spline.value[q] += offset;
}

KwField KwBatchEvaluate(KwBatch *batch, const PetscReal pieces[])
{
  const PetscInt length = batch->basis.size[0], lines = batch->layout->lines;
  PetscReal *coefficients = (PetscReal *)batch->coefficients;

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    const PetscInt *start = KwBatchLines(batch, lane);
    for (PetscInt line = 0; line < lines; line++)
      for (PetscInt i = 0; i < length; i++)
        coefficients[(line * length + i) * KW_LANES + lane] = pieces[start[line] + i];
  }
  EvaluateDifferences(batch);
  if (batch->order >= KW_GRADIENTS) ToPhysical(batch);
  return (KwField){batch->spline.value, batch->gradient, batch->laplacian};
}

void KwBatchAddMoments(KwBatch *batch, PetscInt direction, const KwLanes *values, PetscReal pieces[])
{
  const PetscInt length = batch->basis.size[0], lines = batch->layout->lines;
  const PetscReal *moments = (const PetscReal *)batch->coefficients;
  KwFactor factors[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < batch->dim; d++)
    factors[d] = KwFactorTranspose(KwTensorFactor(&batch->basis, d, d == direction));
  KwContractAll(batch->dim, factors, values, batch->work, false, batch->coefficients);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscInt *start = KwBatchLines(batch, lane);
    for (PetscInt line = 0; line < lines; line++)
      for (PetscInt i = 0; i < length; i++) pieces[start[line] + i] += moments[(line * length + i) * KW_LANES + lane];
  }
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

KW_VECTORISED static void Integrate(const KwBatch *batch, const KwLanes *values, KwLanes *integrals)
{
  KwLanes sum = {0};

  for (PetscInt q = 0; q < batch->points; q++) {
    if (values) sum += values[q] * batch->measure[q];
    else sum += batch->measure[q];
  }
  *integrals = sum;
}

void KwBatchIntegrateLanes(const KwBatch *batch, const KwLanes *values, PetscReal integrals[KW_LANES])
{
  Integrate(batch, values, (KwLanes *)integrals);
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
