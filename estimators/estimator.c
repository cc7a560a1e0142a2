/* From integrals over cells and faces to indicators. */
#include "estimators/estimator.h"

#include <float.h>

static void AddToCells(const KwBatch *integrated, const PetscInt cells[], const KwLanes *values, PetscReal by_cell[])
{
  PetscReal sums[KW_LANES];

  KwBatchSum(integrated, values, sums);
  for (PetscInt lane = 0; lane < integrated->count; lane++) by_cell[cells[lane]] += sums[lane];
}

void KwTallyAdd(KwTally *tally, KwBatch *batch, const KwLanes *values)
{
  PetscReal *target = batch->side == KW_INTERIOR ? tally->volume : tally->face;

  if (tally->estimator.by_cells) AddToCells(batch, batch->cells, values, target);
  else KwBatchAddMoments(batch, values, target);
}

void KwTallyAddAcross(KwTally *tally, const KwBatch *near, const KwBatch *far, const KwLanes *values)
{
  if (tally->estimator.by_cells) AddToCells(near, far->cells, values, tally->face);
}

KW_VECTORISED static void AddEnergy(KwTally *tally, const KwData *data)
{
  const KwBatch *batch = data->batch;
  KwLanes energy = {0}, noise = {0}, diagonal = {0}, size = {0};

  for (PetscInt q = 0; q < batch->points; q++) {
    const KwLanes square = batch->spline.value[q] * batch->spline.value[q];
    KwLanes slope = {0}, stiffness = {0};
    for (PetscInt d = 0; d < batch->dim; d++) {
      slope += batch->gradient[d][q] * batch->gradient[d][q];
      stiffness += batch->metric[d][d][q];
    }
    energy += batch->measure[q] * data->diffusion[q] * slope;
    if (data->reacts) energy += batch->measure[q] * data->reaction[q] * square;
    noise += batch->measure[q] * data->diffusion[q] * stiffness * square;
    diagonal += batch->measure[q] * stiffness;
    size += batch->measure[q];
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    tally->energy += energy[lane];
    tally->noise += noise[lane];
    tally->drift += noise[lane] * diagonal[lane];
    tally->size += size[lane];
  }
}

void KwTallyAddCells(KwTally *tally, KwData *data)
{
  AddToCells(data->batch, data->batch->cells, data->batch->measure, tally->measure);
  AddEnergy(tally, data);
}

PetscReal KwCellDiameter(PetscInt dim, PetscReal measure)
{
  return sqrt((PetscReal)dim) * (dim == 1 ? measure : dim == 2 ? sqrt(measure) : cbrt(measure));
}

static PetscReal Combine(const KwTally *tally, PetscReal h, PetscReal volume, PetscReal face)
{
  return tally->estimator.kind == KW_TRUE_ERROR ? volume : h * (h * volume + face);
}

static PetscErrorCode IndicateCells(KwTally *tally, KwIndicators *indicators)
{
  const KwLayout *layout = tally->solution.space->layout;
  KwList *items = &indicators->items;
  PetscReal *squares = tally->face; /* which is free once it has been used */
  PetscInt kept = 0;

  PetscCall(KwLayoutSumCells(layout, tally->face));
  PetscCall(KwLayoutListCells(layout, KW_MINE, items));
  for (PetscInt i = 0; i < items->count; i++) {
    const PetscInt cell = items->items[i];
    tally->volume[cell] =
        Combine(tally, KwCellDiameter(layout->grid->dim, tally->measure[cell]), tally->volume[cell], tally->face[cell]);
  }
  PetscCall(PetscArrayzero(squares, layout->cell_count));
  for (PetscInt i = 0; i < items->count; i++) {
    const PetscInt cell = items->items[i], element = layout->element ? layout->element[cell] : cell;
    squares[element] += tally->volume[cell];
    if (element == cell) items->items[kept++] = cell;
  }
  items->count = kept;
  if (layout->element) PetscCall(KwLayoutSumCells(layout, squares));
  PetscCall(KwMalloc(kept, &indicators->squares));
  for (PetscInt i = 0; i < kept; i++) indicators->squares[i] = squares[items->items[i]];
  return 0;
}

/* h for each owned node: from the measure of its support, or as in GeoPDEs from the largest cell of its level. */
static PetscErrorCode FindSizes(KwTally *tally, PetscReal sizes[])
{
  KwSpace space = tally->solution.space;
  const KwLayout *layout = space->layout;
  const PetscInt dim = space->grid.dim, *degree = space->grid.degree;

  if (tally->estimator.kind == KW_RESIDUAL_GEOPDES) {
    PetscReal largest[KW_MAX_LEVELS] = {0};
    for (PetscInt cell = 0; cell < layout->cell_count; cell++)
      largest[layout->cells[cell].level] = PetscMax(largest[layout->cells[cell].level], tally->measure[cell]);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, KW_MAX_LEVELS, MPIU_REAL, MPI_MAX, space->comm));
    for (PetscInt node = 0; node < layout->node_count; node++)
      sizes[node] = KwCellDiameter(dim, largest[layout->node_level[node]]);
    return 0;
  }
  const PetscReal order = 1 + (PetscReal)PetscMax(degree[0], PetscMax(degree[1], degree[2]));
  PetscCall(space->ops->sum_supports(space, tally->measure, sizes));
  PetscCall(KwGhostsSum(layout->ghosts, sizes));
  for (PetscInt node = 0; node < layout->node_count; node++) sizes[node] = KwCellDiameter(dim, sizes[node]) / order;
  return 0;
}

static PetscErrorCode IndicateFunctions(KwTally *tally, KwIndicators *indicators)
{
  KwSpace space = tally->solution.space;
  const KwLayout *layout = space->layout;
  const size_t nodes = (size_t)layout->node_count;
  PetscReal *volume;

  PetscCall(KwCalloc(4 * nodes, &volume));
  PetscReal *face = volume + nodes, *sizes = face + nodes, *weights = sizes + nodes;
  PetscCall(space->ops->sum_moments(space, tally->volume, volume));
  PetscCall(space->ops->sum_moments(space, tally->face, face));
  PetscCall(KwGhostsSum(layout->ghosts, volume));
  PetscCall(KwGhostsSum(layout->ghosts, face));
  PetscCall(FindSizes(tally, sizes));
  PetscCall(KwSpaceGetWeights(space, weights));
  PetscCall(KwMalloc(layout->row_count, &indicators->items.items));
  PetscCall(KwMalloc(layout->row_count, &indicators->squares));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    indicators->squares[indicators->items.count] =
        weights[node] * fmax(Combine(tally, sizes[node], volume[node], face[node]), 0);
    indicators->items.items[indicators->items.count++] = node;
  }
  PetscCall(PetscFree(volume));
  return 0;
}

/* A row that misses 0 by rounding acts as a point load, and spoils the solution far away, where no residual shows it.
   The answer to a unit load is taken as that of a rod with the domain's length and measure. This matters only for
   small cells in 1D, and for flat ones. */
static PetscReal Drift(KwGeometry geometry, PetscReal loads, PetscReal size)
{
  PetscReal length = 0;

  for (PetscInt d = 0; d < geometry->dim; d++) length = fmax(length, geometry->upper[d] - geometry->lower[d]);
  return DBL_EPSILON * length * sqrt(loads / size);
}

static PetscErrorCode Indicate(KwTally *tally, KwIndicators *indicators)
{
  MPI_Comm comm = tally->solution.space->comm;

  PetscCall(KwAgree(comm, tally->estimator.kind == KW_TRUE_ERROR ? KwTallyTrueError(tally) : KwTallyResidual(tally)));
  indicators->by_cells = tally->estimator.by_cells;
  PetscCall(indicators->by_cells ? IndicateCells(tally, indicators) : IndicateFunctions(tally, indicators));
  PetscReal sums[] = {0, tally->energy, tally->noise, tally->drift, tally->size};
  for (PetscInt i = 0; i < indicators->items.count; i++) sums[0] += indicators->squares[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 5, MPIU_REAL, MPI_SUM, comm));
  PetscCheck(isfinite(sums[0] + sums[1]), comm, PETSC_ERR_FP,
             "the error estimate overflowed; scale the data or the domain");
  indicators->total = sqrt(sums[0]);
  indicators->energy = sums[1];
  indicators->noise = DBL_EPSILON * sqrt(sums[2] + sums[1]);
  indicators->drift = Drift(tally->solution.space->grid.geometry, sums[3], sums[4]);
  return 0;
}

PetscErrorCode KwEstimate(KwSolution solution, KwEstimator estimator, KwIndicators *indicators)
{
  const KwLayout *layout = solution.space->layout;
  const size_t size = (size_t)(estimator.by_cells ? layout->cell_count : layout->piece_count);
  KwTally tally = {.solution = solution, .estimator = estimator};

  PetscCall(KwIndicatorsDestroy(indicators));
  PetscCall(KwCalloc(2 * size + (size_t)layout->cell_count, &tally.volume));
  tally.face = tally.volume + size;
  tally.measure = tally.face + size;
  const PetscErrorCode status = Indicate(&tally, indicators);
  PetscCall(PetscFree(tally.volume));
  return status;
}

PetscErrorCode KwIndicatorsDestroy(KwIndicators *indicators)
{
  PetscCall(PetscFree(indicators->items.items));
  PetscCall(PetscFree(indicators->squares));
  *indicators = (KwIndicators){0};
  return 0;
}

static PetscReal LargestOnCell(const KwLayout *layout, PetscInt cell, const PetscReal by_node[])
{
  const KwSparse *extraction = &layout->extraction;
  PetscReal largest = 0;

  for (PetscInt line = 0; line < layout->lines; line++) {
    const PetscInt first = layout->line_start[(size_t)cell * layout->lines + line];
    for (PetscInt k = extraction->start[first]; k < extraction->start[first + layout->grid->degree[0] + 1]; k++)
      largest = PetscMax(largest, by_node[extraction->column[k]]);
  }
  return largest;
}

PetscErrorCode KwIndicatorsOnCells(const KwLayout *layout, const KwIndicators *indicators, PetscReal values[])
{
  PetscReal *squares;

  PetscCall(KwCalloc(indicators->by_cells ? layout->cell_count : layout->node_count, &squares));
  for (PetscInt i = 0; i < indicators->items.count; i++) squares[indicators->items.items[i]] = indicators->squares[i];
  if (!indicators->by_cells) PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_REAL, squares));
  else if (layout->element) PetscCall(KwLayoutUpdateCells(layout, squares));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    if (!KwHasFlags(layout->cells[cell].flags, KW_MINE)) continue;
    values[cell] = sqrt(indicators->by_cells ? squares[layout->element ? layout->element[cell] : cell]
                                             : LargestOnCell(layout, cell, squares));
  }
  PetscCall(PetscFree(squares));
  return 0;
}
