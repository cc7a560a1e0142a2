#include "space/layout.h"

PetscErrorCode KwLayoutCreate(const KwGrid *grid, const KwMesh *mesh, KwLayout **layout)
{
  PetscCall(PetscNew(layout));
  (*layout)->grid = grid;
  (*layout)->mesh = mesh;
  (*layout)->comm = grid->geometry->comm;
  (*layout)->levels = mesh->levels;
  (*layout)->lines = (grid->degree[1] + 1) * (grid->degree[2] + 1);
  return 0;
}

PetscErrorCode KwLayoutDestroy(KwLayout **handle)
{
  KwLayout *layout = *handle;

  if (!layout) return 0;
  for (PetscInt l = 0; l < layout->levels; l++) {
    PetscCall(KwSetClear(&layout->view[l]));
    PetscCall(KwSetClear(&layout->pieces[l]));
    PetscCall(KwSetClear(&layout->nodes[l]));
    PetscCall(KwSetClear(&layout->keyed[l]));
  }
  void *arrays[] = {layout->cells,      layout->side_cells, layout->element, layout->line_start, layout->piece_node,
                    layout->node_flags, layout->node_level, layout->key,     layout->row,        layout->node_piece};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  PetscCall(KwSparseDestroy(&layout->extraction));
  PetscCall(KwTwoScaleDestroy(&layout->two_scale));
  PetscCall(PetscSFDestroy(&layout->ghosts));
  PetscCall(PetscFree(*handle));
  return 0;
}

static PetscErrorCode SetCellsOfLevel(KwLayout *layout, PetscInt level, const KwSet *owned)
{
  const KwSet *view = &layout->view[level];
  PetscInt *active, *own;
  KwBox box = {.patch = -1};

  PetscCall(PetscMalloc2(view->size, &active, view->size, &own));
  KwSetLocate(view, &layout->mesh->active[level], 0, active);
  KwSetLocate(view, owned, 0, own);
  for (KwCursor c = KwSetBegin(view); KwSetNext(&c);) {
    const PetscInt cell = layout->first_cell[level] + (PetscInt)c.place;
    if (box.patch != c.patch) box = KwGridCellBox(layout->grid, level, c.patch);
    layout->cells[cell] = (KwCell){.at = {c.at[0], c.at[1], c.at[2]},
                                   .patch = (int32_t)c.patch,
                                   .level = (int16_t)level,
                                   .flags = (active[c.place] >= 0 ? KW_ACTIVE : 0) | (own[c.place] >= 0 ? KW_OWNED : 0),
                                   .sides = (uint8_t)KwBoxSides(&box, layout->grid->dim, c.at)};
    if (layout->cells[cell].sides) layout->side_cells[layout->side_cell_count++] = cell;
  }
  PetscCall(PetscFree2(active, own));
  return 0;
}

PetscErrorCode KwLayoutSetCells(KwLayout *layout, const KwSet owned[])
{
  for (PetscInt l = 0; l < layout->levels; l++)
    PetscCall(PetscIntCast(layout->first_cell[l] + layout->view[l].size, &layout->first_cell[l + 1]));
  layout->cell_count = layout->first_cell[layout->levels];
  PetscCall(KwMalloc(layout->cell_count, &layout->cells));
  PetscCall(PetscMalloc1(layout->cell_count, &layout->side_cells));
  PetscCall(KwMalloc((size_t)layout->cell_count * layout->lines, &layout->line_start));
  for (PetscInt l = 0; l < layout->levels; l++) PetscCall(SetCellsOfLevel(layout, l, &owned[l]));
  return 0;
}

void KwLayoutSharePieces(KwLayout *layout, PetscInt level, const KwSet *cells, const KwSet *pieces,
                         PetscInt first_piece)
{
  const KwGrid *grid = layout->grid;
  const PetscInt lines = layout->lines, across = grid->degree[1] + 1, x_level = KwGridAxisLevel(grid, level, 0);

  for (PetscInt r = 0; r < cells->count; r++) {
    const KwRun *run = &cells->runs[r];
    const KwAxis *axes = grid->axes[run->patch];
    const KwIndex cell = layout->first_cell[level] + KwSetFind(&layout->view[level], run->patch, run->at);
    PetscInt *start = layout->line_start + cell * lines;
    KwIndex first[KW_MAX_DIM];
    for (PetscInt d = 0; d < KW_MAX_DIM; d++)
      first[d] = KwAxisFirstFunction(&axes[d], KwGridAxisLevel(grid, level, d), run->at[d]);
    for (PetscInt line = 0, hint = 0; line < lines; line++) {
      const KwIndex at[] = {first[0], first[1] + line % across, first[2] + line / across};
      start[line] = first_piece + (PetscInt)KwSetFindNear(pieces, run->patch, at, &hint);
    }
    /* The pieces of a run of cells form runs too, so the other cells need no search. */
    for (KwIndex i = 1; i < run->end - run->at[0]; i++) {
      const PetscInt shift = (PetscInt)(KwAxisFirstFunction(&axes[0], x_level, run->at[0] + i) - first[0]);
      for (PetscInt line = 0; line < lines; line++) start[i * lines + line] = start[line] + shift;
    }
  }
}

PetscInt KwLayoutFindCell(const KwLayout *layout, PetscInt level, PetscInt patch, const KwIndex at[KW_MAX_DIM])
{
  for (PetscInt l = level; l >= 0; l--) {
    KwIndex ancestor[KW_MAX_DIM];
    for (PetscInt d = 0; d < KW_MAX_DIM; d++)
      ancestor[d] = l == level ? at[d] : at[d] / KwGridRatio(layout->grid, l, level, d);
    const KwIndex place = KwSetFind(&layout->view[l], patch, ancestor);
    if (place < 0) continue;
    const PetscInt cell = layout->first_cell[l] + (PetscInt)place;
    return layout->cells[cell].flags & KW_ACTIVE ? cell : -1;
  }
  return -1;
}

PetscErrorCode KwLayoutListCells(const KwLayout *layout, unsigned flags, KwList *list)
{
  list->count = 0;
  PetscCall(KwMalloc(layout->cell_count, &list->items));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++)
    if (KwHasFlags(layout->cells[cell].flags, flags)) list->items[list->count++] = cell;
  return 0;
}

PetscErrorCode KwLayoutListSideCells(const KwLayout *layout, unsigned flags, PetscInt side, KwList *list)
{
  list->count = 0;
  PetscCall(KwMalloc(layout->side_cell_count, &list->items));
  for (PetscInt i = 0; i < layout->side_cell_count; i++) {
    const KwCell *cell = &layout->cells[layout->side_cells[i]];
    if (KwHasFlags(cell->flags, flags) && cell->sides >> side & 1) list->items[list->count++] = layout->side_cells[i];
  }
  return 0;
}

void KwLayoutExtract(const KwLayout *layout, const PetscReal nodes[], PetscReal pieces[])
{
  for (PetscInt piece = 0; piece < layout->piece_count; piece++)
    pieces[piece] = KwSparseDot(&layout->extraction, piece, nodes);
}

void KwLayoutExtractTranspose(const KwLayout *layout, const PetscReal pieces[], PetscReal nodes[])
{
  for (PetscInt piece = 0; piece < layout->piece_count; piece++)
    KwSparseSpread(&layout->extraction, piece, pieces[piece], nodes);
}

unsigned KwLayoutInnerSides(const KwLayout *layout, PetscInt number)
{
  const KwCell *cell = &layout->cells[number];
  const PetscInt last = layout->levels - 1;
  unsigned inner = 0;

  for (PetscInt side = 0; layout->element && side < 2 * layout->grid->dim; side++) {
    KwIndex at[KW_MAX_DIM] = {0};
    if (cell->sides >> side & 1) continue;
    for (PetscInt d = 0; d < layout->grid->dim; d++) {
      const KwIndex parts = KwGridRatio(layout->grid, cell->level, last, d);
      at[d] = cell->at[d] * parts + (d != side / 2 ? 0 : side % 2 ? parts : -1);
    }
    const PetscInt other = KwLayoutFindCell(layout, last, cell->patch, at);
    if (other >= 0 && layout->element[other] == layout->element[number]) inner |= 1U << side;
  }
  return inner;
}
