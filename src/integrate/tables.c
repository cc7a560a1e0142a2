#include "integrate/tables.h"

enum { CACHE_SIZE = 61 };

/* The knots around a cell: those of this one, or without an axis, equally spaced ones. */
typedef struct {
  const KwAxis *axis;
  PetscInt level;
  KwIndex cell;
} Knots;

typedef struct {
  Knots knots;
  PetscInt64 serial;          /* counts the tables that were computed, from 1 */
  PetscReal *points, *values; /* [order][point][function] */
} Table;

struct KwTableCache {
  Table tables[KW_MAX_DIM][CACHE_SIZE];
  struct {
    Knots knots;
    PetscInt64 serial;
  } loaded[KW_MAX_DIM][KW_LANES];
  PetscInt64 computed;
  PetscReal *room;
};

PetscErrorCode KwBatchCreateTables(KwBatch *batch)
{
  size_t sizes[KW_MAX_DIM] = {0}, total = 0;

  PetscCall(PetscNew(&batch->tables));
  for (PetscInt d = 0; d < batch->dim; d++)
    total += sizes[d] = (size_t)batch->basis.points[d] * (1 + 3 * (size_t)batch->basis.size[d]);
  PetscCall(PetscMalloc1(total * CACHE_SIZE, &batch->tables->room));
  PetscReal *room = batch->tables->room;
  for (PetscInt d = 0; d < batch->dim; d++)
    for (Table *table = batch->tables->tables[d]; table < batch->tables->tables[d] + CACHE_SIZE;
         table++, room += sizes[d])
      *table = (Table){.points = room, .values = room + batch->basis.points[d]};
  return 0;
}

PetscErrorCode KwBatchDestroyTables(KwBatch *batch)
{
  if (batch->tables) PetscCall(PetscFree(batch->tables->room));
  return PetscFree(batch->tables);
}

static inline bool SameKnots(Knots a, Knots b)
{
  return a.cell == b.cell && a.level == b.level && a.axis == b.axis;
}

/* Within one span, the knots depend only on how far the cell is from its ends. */
static inline Knots KnotsOfLane(const KwBatch *batch, PetscInt d, PetscInt lane)
{
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  const KwAxis *axis = &batch->layout->grid->axes[cell->patch][d];
  const PetscInt level = KwGridAxisLevel(batch->layout->grid, cell->level, d);

  if (axis->multiplicity == axis->degree) return (Knots){0};
  if (axis->spans > 1) return (Knots){axis, level, KwAxisTypicalCell(axis, level, cell->at[d])};
  const KwIndex before = cell->at[d], after = axis->span_cells[level] - 1 - before;
  return (Knots){.cell = PetscMin(before, axis->degree - 1) * KW_MAX_DEGREE + PetscMin(after, axis->degree - 1)};
}

static void Compute(const KwBatch *batch, PetscInt d, PetscInt lane, Table *table)
{
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  const KwAxis *axis = &batch->layout->grid->axes[cell->patch][d];
  PetscReal knots[2 * KW_MAX_DEGREE], *values = table->values;

  KwAxisLocalKnots(axis, KwGridAxisLevel(batch->layout->grid, cell->level, d), cell->at[d], knots);
  for (PetscInt q = 0; q < batch->basis.points[d]; q++) table->points[q] = batch->point[d][q][lane];
  for (PetscInt order = 0; order <= (PetscInt)batch->order; order++)
    for (PetscInt q = 0; q < batch->basis.points[d]; q++, values += batch->basis.size[d])
      KwBsplineEvaluate(axis->degree, knots, order, table->points[q], values);
}

static const Table *Find(const KwBatch *batch, PetscInt d, PetscInt lane, Knots knots)
{
  const size_t hash = (size_t)knots.cell + (size_t)(fabs(batch->point[d][0][lane]) * 0x1p24);
  Table *table = &batch->tables->tables[d][hash % CACHE_SIZE];
  bool found = table->serial && SameKnots(knots, table->knots);

  for (PetscInt q = 0; found && q < batch->basis.points[d]; q++) found = table->points[q] == batch->point[d][q][lane];
  if (found) return table;
  Compute(batch, d, lane, table);
  table->knots = knots;
  table->serial = ++batch->tables->computed;
  return table;
}

static void LoadLane(KwBatch *batch, PetscInt d, PetscInt lane, bool moved)
{
  const Knots knots = KnotsOfLane(batch, d, lane);
  KwTableCache *cache = batch->tables;

  if (!moved && cache->loaded[d][lane].serial && SameKnots(knots, cache->loaded[d][lane].knots)) return;
  const Table *table = Find(batch, d, lane, knots);
  if (table->serial == cache->loaded[d][lane].serial) return;
  cache->loaded[d][lane].knots = knots;
  cache->loaded[d][lane].serial = table->serial;
  batch->table_state[d]++;
  const PetscInt size = batch->basis.points[d] * batch->basis.size[d];
  const PetscReal *values = table->values;
  for (PetscInt order = 0; order <= (PetscInt)batch->order; order++)
    for (PetscInt i = 0; i < size; i++) batch->basis.table[d][order][i][lane] = *values++;
}

void KwBatchLoadTables(KwBatch *batch, bool moved)
{
  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt lane = 0; lane < KW_LANES; lane++) LoadLane(batch, d, lane, moved);
}
