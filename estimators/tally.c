#include "estimators/tally.h"

PetscErrorCode KwTallyCreate(KwSpace space, bool by_cells, KwTally *tally)
{
  *tally = (KwTally){.space = space, .by_cells = by_cells};
  return KwCalloc(space->layout->cell_count, &tally->measures);
}

PetscErrorCode KwTallyDestroy(KwTally *tally)
{
  for (PetscInt power = 0; power <= KW_MAX_POWER; power++) PetscCall(PetscFree(tally->sums[power]));
  return PetscFree(tally->measures);
}

PetscErrorCode KwTallyUsePower(KwTally *tally, PetscInt power)
{
  const KwLayout *layout = tally->space->layout;

  if (tally->sums[power]) return 0;
  return KwCalloc(tally->by_cells ? layout->cell_count : layout->piece_count, &tally->sums[power]);
}

/* A face counts for both its cells. A function that lives on it needs it only once. */
void KwTallyAdd(KwTally *tally, PetscInt power, KwBatch *batch, const KwBatch *across, KwLanes *density)
{
  PetscReal *sums = tally->sums[power], integrals[KW_LANES];

  if (!tally->by_cells) {
    KwLanesMultiply(batch->points, density, batch->measure, density);
    KwBatchAddMoments(batch, KW_VALUE, density, sums);
    return;
  }
  KwBatchIntegrateLanes(batch, density, integrals);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    sums[batch->cells[lane]] += integrals[lane];
    if (across) sums[across->cells[lane]] += integrals[lane];
  }
}

/* The sum of h^power integrals[power][i], by Horner's rule. */
static PetscReal Combine(PetscReal *const integrals[], PetscInt i, PetscReal h)
{
  PetscReal square = 0;

  for (PetscInt power = KW_MAX_POWER; power >= 0; power--)
    square = h * square + (integrals[power] ? integrals[power][i] : 0);
  return square;
}

static PetscErrorCode IndicateElements(KwTally *tally, KwIndicators *indicators)
{
  const KwLayout *layout = tally->space->layout;
  KwList *items = &indicators->items;
  PetscReal *squares;
  PetscInt kept = 0;

  for (PetscInt power = 0; power <= KW_MAX_POWER; power++)
    if (tally->sums[power]) PetscCall(KwLayoutSumCells(layout, tally->sums[power]));
  PetscCall(KwLayoutListCells(layout, KW_MINE, items));
  PetscCall(KwCalloc(layout->cell_count, &squares));
  for (PetscInt i = 0; i < items->count; i++) {
    const PetscInt cell = items->items[i], element = layout->element ? layout->element[cell] : cell;
    squares[element] += Combine(tally->sums, cell, KwCellDiameter(layout->grid->dim, tally->measures[cell]));
    if (element == cell) items->items[kept++] = cell;
  }
  items->count = kept;
  if (layout->element) PetscCall(KwLayoutSumCells(layout, squares));
  PetscCall(KwMalloc(kept, &indicators->squares));
  for (PetscInt i = 0; i < kept; i++) indicators->squares[i] = squares[items->items[i]];
  return PetscFree(squares);
}

/* A function's h is that of its support, over the cells that this has along an edge. */
static PetscErrorCode SizeBySupport(KwSpace space, PetscReal measures[], PetscReal sizes[])
{
  const PetscInt *degree = space->grid.degree;
  const PetscReal order = 1 + (PetscReal)PetscMax(degree[0], PetscMax(degree[1], degree[2]));

  PetscCall(space->ops->sum_supports(space, measures, sizes));
  PetscCall(KwGhostsSum(space->layout->ghosts, sizes));
  for (PetscInt node = 0; node < space->layout->node_count; node++)
    sizes[node] = KwCellDiameter(space->grid.dim, sizes[node]) / order;
  return 0;
}

/* Replace integrals against the pieces by those against the basis, by node. */
static PetscErrorCode SumMoments(KwSpace space, PetscReal **integrals)
{
  PetscReal *by_node;

  PetscCall(KwCalloc(space->layout->node_count, &by_node));
  PetscCall(space->ops->sum_moments(space, *integrals, by_node));
  PetscCall(PetscFree(*integrals));
  *integrals = by_node;
  return KwGhostsSum(space->layout->ghosts, by_node);
}

static PetscErrorCode IndicateFunctions(KwTally *tally, const KwEstimator *estimator, KwIndicators *indicators)
{
  KwSpace space = tally->space;
  const KwLayout *layout = space->layout;
  PetscReal *sizes;

  for (PetscInt power = 0; power <= KW_MAX_POWER; power++)
    if (tally->sums[power]) PetscCall(SumMoments(space, &tally->sums[power]));
  PetscCall(KwCalloc(2 * (size_t)layout->node_count, &sizes));
  PetscReal *weights = sizes + layout->node_count;
  PetscCall((estimator->size_functions ? estimator->size_functions : SizeBySupport)(space, tally->measures, sizes));
  PetscCall(KwSpaceGetWeights(space, weights));
  PetscCall(KwMalloc(layout->row_count, &indicators->items.items));
  PetscCall(KwMalloc(layout->row_count, &indicators->squares));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    const PetscReal square = Combine(tally->sums, node, sizes[node]);
    indicators->squares[indicators->items.count] = square < 0 ? 0 : weights[node] * square;
    indicators->items.items[indicators->items.count++] = node;
  }
  return PetscFree(sizes);
}

PetscErrorCode KwTallyIndicate(KwTally *tally, const KwEstimator *estimator, KwIndicators *indicators)
{
  indicators->by_cells = tally->by_cells;
  return tally->by_cells ? IndicateElements(tally, indicators) : IndicateFunctions(tally, estimator, indicators);
}
