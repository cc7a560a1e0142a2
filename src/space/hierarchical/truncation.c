/* The layout of a hierarchical space. A piece in C is a node. Any other piece inherits its parents' rows of the
   extraction matrix, which leaves each function without its components along finer functions of C: its truncation. */
#include "space/hierarchical/hierarchy.h"

/* The cells on which the truncations of these functions live: their supports, and below these the cells that still
   have a piece outside C. */
static PetscErrorCode FindReach(KwSpace space, const KwSet functions[], KwSet reach[])
{
  const KwGrid *grid = &space->grid;
  const KwHierarchy *h = space->data;
  KwSet below = {0}, fringe = {0};

  for (PetscInt l = 0; l < space->mesh.levels; l++) {
    PetscCall(KwGridMap(grid, KW_SUPPORTS, l, &functions[l], &reach[l]));
    PetscCall(KwSetDifference(&below, &reach[l], &below));
    PetscCall(KwGridMap(grid, KW_TOUCHING, l, &below, &fringe));
    PetscCall(KwSetDifference(&fringe, &h->born[l], &fringe));
    PetscCall(KwGridMap(grid, KW_SUPPORTS, l, &fringe, &fringe));
    PetscCall(KwSetIntersection(&below, &fringe, &below));
    PetscCall(KwSetUnion(&reach[l], &below, &reach[l]));
    PetscCall(KwSetDifference(&reach[l], &space->mesh.active[l], &below));
    PetscCall(KwGridMap(grid, KW_SUBCELLS, l, &below, &below));
  }
  PetscCall(KwSetClear(&below));
  return KwSetClear(&fringe);
}

/* The inverse of a spline matrix reaches further at high degrees, and so must the smoother's overlap: by so many
   supports. With fewer, the cycle can be indefinite. */
static PetscInt ExtraOverlap(const KwGrid *grid)
{
  const PetscInt degree = PetscMax(grid->degree[0], PetscMax(grid->degree[1], grid->degree[2]));

  return KwGridIsC0(grid) ? 0 : (degree > 4) + (degree > 7);
}

/* Choose the owned functions, the complete ones, which add the overlap for the smoother, and the cells in view. */
static PetscErrorCode ChooseView(KwSpace space, const KwSet owned_cells[], KwSet owned[], KwSet complete[],
                                 KwLayout *layout)
{
  const KwGrid *grid = &space->grid;
  const KwHierarchy *h = space->data;
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(space->comm, &size));
  for (PetscInt l = 0; l < layout->levels; l++) {
    PetscCall(KwGridRepresentatives(grid, l, &h->born[l], &layout->keyed[l]));
    if (size > 1) PetscCall(KwGridMap(grid, KW_CENTRED, l, &owned_cells[l], &owned[l]));
    PetscCall(KwSetIntersection(&layout->keyed[l], size > 1 ? &owned[l] : &h->born[l], &owned[l]));
    PetscCall(KwSetCopy(&owned[l], &complete[l]));
    PetscCall(size > 1 ? KwGridAddCopies(grid, l, &complete[l]) : KwSetCopy(&space->mesh.cells[l], &layout->view[l]));
  }
  if (size == 1) return 0;
  PetscCall(FindReach(space, complete, layout->view));
  for (PetscInt l = 0; l < layout->levels; l++) {
    for (PetscInt i = 0; i < ExtraOverlap(grid); i++)
      PetscCall(KwGridExtend(grid, l, &layout->view[l], &layout->view[l]));
    PetscCall(KwGridMap(grid, KW_TOUCHING, l, &layout->view[l], &complete[l]));
    PetscCall(KwSetIntersection(&complete[l], &h->born[l], &complete[l]));
  }
  PetscCall(FindReach(space, complete, layout->view));
  return KwMeshAddNeighbours(grid, &space->mesh, owned_cells, layout->view);
}

static PetscErrorCode CountPiecesAndNodes(KwLayout *layout)
{
  for (PetscInt l = 0; l < layout->levels; l++) {
    PetscCall(KwGridMap(layout->grid, KW_TOUCHING, l, &layout->view[l], &layout->pieces[l]));
    PetscCall(KwSetIntersection(&layout->pieces[l], &layout->keyed[l], &layout->nodes[l]));
    PetscCall(PetscIntCast(layout->first_piece[l] + layout->pieces[l].size, &layout->first_piece[l + 1]));
    layout->first_node[l + 1] = layout->first_node[l] + (PetscInt)layout->nodes[l].size;
    KwLayoutSharePieces(layout, l, &layout->view[l], &layout->pieces[l], layout->first_piece[l]);
  }
  layout->piece_count = layout->first_piece[layout->levels];
  layout->node_count = layout->first_node[layout->levels];
  PetscCall(KwMalloc(layout->piece_count, &layout->piece_node));
  PetscCall(KwMalloc(layout->node_count, &layout->node_piece));
  PetscCall(KwMalloc(layout->node_count, &layout->key));
  PetscCall(KwMalloc(layout->node_count, &layout->node_level));
  return KwCalloc(layout->node_count, &layout->node_flags);
}

static PetscErrorCode FlagNodes(KwLayout *layout, PetscInt level, const KwSet *members, uint8_t flag)
{
  const KwSet *nodes = &layout->nodes[level];
  uint8_t *flags = layout->node_flags + layout->first_node[level];
  PetscInt *places;

  PetscCall(KwMalloc(nodes->size, &places));
  KwSetLocate(nodes, members, 0, places);
  for (KwIndex i = 0; i < nodes->size; i++) flags[i] |= places[i] >= 0 ? flag : 0;
  PetscCall(PetscFree(places));
  return 0;
}

/* Link the nodes of a level with their keys and with all their copies among the pieces. */
static PetscErrorCode LinkNodes(const KwHierarchy *h, KwLayout *layout, PetscInt level)
{
  const KwSet *pieces = &layout->pieces[level], *nodes = &layout->nodes[level];
  const PetscInt first_node = layout->first_node[level];
  PetscInt *piece_node = layout->piece_node + layout->first_piece[level];
  KwSet later = {0};

  memset(layout->node_level + first_node, (int)level, (size_t)nodes->size);
  KwSetLocate(nodes, &layout->keyed[level], layout->key_count, layout->key + first_node);
  layout->key_count += (PetscInt)layout->keyed[level].size;
  KwSetLocate(nodes, pieces, layout->first_piece[level], layout->node_piece + first_node);
  KwSetLocate(pieces, nodes, first_node, piece_node);
  PetscCall(KwSetIntersection(pieces, &h->born[level], &later));
  PetscCall(KwSetDifference(&later, nodes, &later));
  for (KwCursor c = KwSetBegin(&later); KwSetNext(&c);) {
    KwCursor first = c;
    PetscCall(KwGridRepresent(layout->grid, level, &first.patch, first.at));
    piece_node[KwSetFind(pieces, c.patch, c.at)] = first_node + (PetscInt)KwSetFind(nodes, first.patch, first.at);
  }
  return KwSetClear(&later);
}

static PetscErrorCode AppendExtractionRow(KwLayout *layout, PetscInt run, PetscInt i, KwAccumulator *sum)
{
  KwSparse *extraction = &layout->extraction;
  const PetscInt node = layout->piece_node[extraction->rows];
  KwRowBuffer row;

  if (node < 0) {
    KwTwoScaleAddParents(&layout->two_scale, run, i, extraction, sum);
    return KwSparseAppend(extraction, sum);
  }
  PetscCall(KwSparseBeginRow(extraction, 1, &row));
  row.column[0] = node;
  row.value[0] = 1;
  KwSparseEndRow(extraction, 1);
  return 0;
}

static PetscErrorCode BuildExtraction(KwLayout *layout)
{
  const KwTwoScale *relation = &layout->two_scale;
  KwAccumulator sum;

  PetscCall(KwSparseCreate(layout->piece_count, 3 * (size_t)layout->piece_count, &layout->extraction));
  PetscCall(KwAccumulatorCreate(layout->node_count, &sum));
  for (PetscInt piece = 0; piece < layout->first_piece[1]; piece++) PetscCall(AppendExtractionRow(layout, 0, 0, &sum));
  for (PetscInt run = 0; run < relation->first_run[layout->levels]; run++)
    for (PetscInt i = 0; i < relation->runs[run].length; i++) PetscCall(AppendExtractionRow(layout, run, i, &sum));
  return KwAccumulatorDestroy(&sum);
}

PetscErrorCode KwHierarchyLayOut(KwSpace space, const KwSet owned_cells[], KwLayout *layout)
{
  const KwHierarchy *h = space->data;
  KwSet owned[KW_MAX_LEVELS] = {{0}}, complete[KW_MAX_LEVELS] = {{0}};

  layout->multilevel = true;
  PetscCall(ChooseView(space, owned_cells, owned, complete, layout));
  PetscCall(KwLayoutSetCells(layout, owned_cells));
  PetscCall(CountPiecesAndNodes(layout));
  for (PetscInt l = 0; l < layout->levels; l++) {
    PetscCall(LinkNodes(h, layout, l));
    PetscCall(FlagNodes(layout, l, &h->active[l], KW_ACTIVE));
    PetscCall(FlagNodes(layout, l, &owned[l], KW_OWNED));
    PetscCall(FlagNodes(layout, l, &complete[l], KW_COMPLETE));
  }
  PetscCall(KwSetsClear(layout->levels, owned));
  PetscCall(KwSetsClear(layout->levels, complete));
  PetscCall(KwTwoScaleCreate(layout->grid, layout->levels, layout->pieces, layout->first_piece, &layout->two_scale));
  return BuildExtraction(layout);
}
