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
    /* The inverse of a spline matrix reaches further at high degrees, and so must the overlap. */
    if (PetscMax(grid->degree[0], PetscMax(grid->degree[1], grid->degree[2])) > 4)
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

/* The two-scale rows of a run of pieces. Its parents lie in a few runs, one for each pair of parents across it. */
static PetscErrorCode AppendTwoScaleRows(KwLayout *layout, PetscInt level, const KwRun *run, KwParentCache caches[])
{
  const KwAxis *axes = layout->grid->axes[run->patch];
  KwParents parents[KW_MAX_DIM] = {{0}, {0, 1, {1}}, {0, 1, {1}}};
  KwIndex offset[KW_MAX_ORDER * KW_MAX_ORDER];
  PetscReal weight[KW_MAX_ORDER * KW_MAX_ORDER];
  PetscInt lines = 0;

  for (PetscInt d = 0; d < layout->grid->dim; d++) parents[d] = KwAxisParents(&axes[d], level, run->at[d], &caches[d]);
  for (PetscInt k = 0; k < parents[2].count; k++) {
    for (PetscInt j = 0; j < parents[1].count; j++, lines++) {
      const KwIndex at[] = {parents[0].first, parents[1].first + j, parents[2].first + k};
      offset[lines] = layout->first_piece[level - 1] + KwSetFind(&layout->pieces[level - 1], run->patch, at) - at[0];
      weight[lines] = parents[1].weight[j] * parents[2].weight[k];
    }
  }
  for (KwIndex x = run->at[0]; x < run->end; x++) {
    const KwParents along = KwAxisParents(&axes[0], level, x, &caches[0]);
    KwRowBuffer row;
    PetscInt length = 0;
    PetscCall(KwSparseBeginRow(&layout->two_scale, lines * along.count, &row));
    for (PetscInt line = 0; line < lines; line++) {
      for (PetscInt i = 0; i < along.count; i++, length++) {
        row.column[length] = (PetscInt)(offset[line] + along.first + i);
        row.value[length] = weight[line] * along.weight[i];
      }
    }
    KwSparseEndRow(&layout->two_scale, length);
  }
  return 0;
}

static PetscErrorCode BuildTwoScale(KwLayout *layout)
{
  KwParentCache *caches;
  size_t parents = 1;

  for (PetscInt d = 0; d < layout->grid->dim; d++) parents *= (size_t)(layout->grid->degree[d] + 3) / 2;
  PetscCall(PetscCalloc1(KW_MAX_DIM, &caches));
  PetscCall(KwSparseCreate(layout->piece_count, parents * (size_t)(layout->piece_count - layout->first_piece[1]),
                           &layout->two_scale));
  for (PetscInt piece = 0; piece < layout->first_piece[1]; piece++) KwSparseEndRow(&layout->two_scale, 0);
  for (PetscInt l = 1; l < layout->levels; l++)
    for (PetscInt r = 0; r < layout->pieces[l].count; r++)
      PetscCall(AppendTwoScaleRows(layout, l, &layout->pieces[l].runs[r], caches));
  PetscCall(PetscFree(caches));
  return KwSparseShrink(&layout->two_scale);
}

static PetscErrorCode BuildExtraction(KwLayout *layout)
{
  const KwSparse *parents = &layout->two_scale;
  KwSparse *extraction = &layout->extraction;
  KwAccumulator sum;

  PetscCall(KwSparseCreate(layout->piece_count, 3 * (size_t)layout->piece_count, extraction));
  PetscCall(KwAccumulatorCreate(layout->node_count, &sum));
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) {
    if (layout->piece_node[piece] >= 0) {
      KwRowBuffer row;
      PetscCall(KwSparseBeginRow(extraction, 1, &row));
      row.column[0] = layout->piece_node[piece];
      row.value[0] = 1;
      KwSparseEndRow(extraction, 1);
      continue;
    }
    for (PetscInt k = parents->start[piece]; k < parents->start[piece + 1]; k++)
      KwAccumulatorAddRow(&sum, parents->value[k], extraction, parents->column[k]);
    PetscCall(KwSparseAppend(extraction, &sum));
  }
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
  PetscCall(BuildTwoScale(layout));
  return BuildExtraction(layout);
}
