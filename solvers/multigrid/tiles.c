#include "solvers/multigrid/tiles.h"

/* The B-splines that begin on a tile, along each direction, by dimension. Smaller tiles are mostly overlap, and the
   work on larger ones grows with their band. */
static const PetscInt TILE_WIDTH[KW_MAX_DIM + 1] = {0, 64, 16, 8};

typedef struct {
  KwIndex tile[KW_MAX_DIM + 1]; /* its place, and last the patch */
  PetscInt cell;
} TiledCell;

static int CompareTiles(const void *first, const void *second)
{
  const KwIndex *a = ((const TiledCell *)first)->tile, *b = ((const TiledCell *)second)->tile;

  for (int d = KW_MAX_DIM; d >= 0; d--)
    if (a[d] != b[d]) return a[d] < b[d] ? -1 : 1;
  return 0;
}

static void SortCellsByTile(const KwLayout *layout, PetscInt first, PetscInt count, TiledCell tiled[])
{
  const KwGrid *grid = layout->grid;

  for (PetscInt i = 0; i < count; i++) {
    const KwCell *cell = &layout->cells[first + i];
    tiled[i] = (TiledCell){.tile[KW_MAX_DIM] = cell->patch, .cell = first + i};
    for (PetscInt d = 0; d < grid->dim; d++)
      tiled[i].tile[d] = cell->at[d] / PetscMax(TILE_WIDTH[grid->dim] / (grid->degree[d] - grid->regularity[d]), 1);
  }
  qsort(tiled, (size_t)count, sizeof *tiled, CompareTiles);
}

/* List the smoothed nodes that live on some cells. Going by their last piece keeps the band of their matrix narrow. */
static PetscErrorCode ListMembers(const KwLayout *layout, PetscInt most, PetscInt cell_count, const TiledCell cells[],
                                  const PetscInt position[], bool listed[], KwList *members)
{
  const KwSparse *extraction = &layout->extraction;
  PetscInt line_count = cell_count * layout->lines, *lines, *found, count = 0;

  PetscCall(PetscMalloc2(line_count, &lines, most, &found));
  for (PetscInt i = 0; i < cell_count; i++)
    PetscCall(PetscArraycpy(lines + (size_t)i * layout->lines,
                            layout->line_start + (size_t)cells[i].cell * layout->lines, layout->lines));
  PetscCall(PetscSortRemoveDupsInt(&line_count, lines));
  for (PetscInt end = layout->piece_count; line_count--; end = lines[line_count]) {
    end = PetscMin(end, lines[line_count] + layout->grid->degree[0] + 1);
    for (PetscInt k = extraction->start[end] - 1; k >= extraction->start[lines[line_count]]; k--) {
      const PetscInt node = position[extraction->column[k]];
      if (node < 0 || listed[node]) continue;
      listed[node] = true;
      found[count++] = node;
    }
  }
  members->count = count;
  PetscCall(PetscMalloc1(count, &members->items));
  for (PetscInt i = 0; i < count; i++) listed[members->items[i] = found[count - 1 - i]] = false;
  return PetscFree2(lines, found);
}

PetscErrorCode KwTilesCreate(const KwLayout *layout, PetscInt level, PetscInt count, const KwSmoothed smoothed[],
                             const PetscInt position[], KwTiles *tiles)
{
  const PetscInt first_cell = layout->first_cell[level];
  const PetscInt cell_count = layout->first_cell[level + 1] - first_cell;
  PetscInt most = 0;
  TiledCell *cells;
  bool *listed;

  *tiles = (KwTiles){.smoothed_count = count, .smoothed = smoothed};
  PetscCall(PetscCalloc2(cell_count, &cells, count, &listed));
  SortCellsByTile(layout, first_cell, cell_count, cells);
  for (PetscInt first = 0, end = 0; first < cell_count; first = end) {
    while (end < cell_count && !CompareTiles(&cells[first], &cells[end])) end++;
    PetscCall(KwRealloc(tiles->count + 1, &tiles->items));
    KwTile *tile = &tiles->items[tiles->count++];
    *tile = (KwTile){0};
    PetscCall(ListMembers(layout, count, end - first, cells + first, position, listed, &tile->members));
    most = PetscMax(most, tile->members.count);
  }
  PetscCall(PetscMalloc2(most + KW_LANES, &tiles->values, most + KW_LANES, &tiles->work));
  return PetscFree2(cells, listed);
}

PetscErrorCode KwTilesDestroy(KwTiles *tiles)
{
  for (PetscInt t = 0; t < tiles->count; t++) {
    PetscCall(PetscFree(tiles->items[t].members.items));
    PetscCall(KwCholeskyDestroy(&tiles->items[t].factors));
  }
  tiles->count = 0;
  PetscCall(PetscFree2(tiles->values, tiles->work));
  return PetscFree(tiles->items);
}

PetscErrorCode KwTileFactor(const KwTiles *tiles, KwTile *tile, PetscReal shift, PetscInt position[], bool *factored)
{
  const KwList members = tile->members;
  KwStripRow *rows;

  PetscCall(PetscMalloc1(members.count, &rows));
  for (PetscInt i = 0; i < members.count; i++) {
    const KwSmoothed *member = &tiles->smoothed[members.items[i]];
    position[member->node] = i;
    rows[i] = *member->row;
  }
  PetscCall(KwCholeskyFactor(members.count, rows, position, shift, &tile->factors, factored));
  for (PetscInt i = 0; i < members.count; i++) position[tiles->smoothed[members.items[i]].node] = -1;
  return PetscFree(rows);
}

KW_VECTORISED static void UpdateResidual(const KwTiles *tiles, const KwTile *tile, PetscReal residual[])
{
  for (PetscInt i = 0; i < tile->members.count; i++)
    KwRowSpread(tiles->smoothed[tile->members.items[i]].row, -tiles->values[i], residual);
}

void KwTilesSweep(const KwTiles *tiles, KwSweep sweep, PetscReal x[], PetscReal residual[])
{
  const KwSmoothed *smoothed = tiles->smoothed;

  for (PetscInt i = 0; i < tiles->smoothed_count; i++) residual[smoothed[i].node] = x[i], x[i] = 0;
  for (PetscInt t = 0, last = tiles->count - 1; t <= last; t++) {
    const KwTile *tile = &tiles->items[sweep == KW_FORWARD ? t : last - t];
    const PetscInt *members = tile->members.items;
    for (PetscInt i = 0; i < tile->members.count; i++) tiles->values[i] = residual[smoothed[members[i]].node];
    KwCholeskySolve(&tile->factors, tiles->values, tiles->work);
    for (PetscInt i = 0; i < tile->members.count; i++) x[members[i]] += tiles->values[i];
    if (t < last) UpdateResidual(tiles, tile, residual);
  }
}
