#include "solvers/multigrid/level.h"

static PetscErrorCode CreateSlots(const KwOperator *op, KwSlots *slots)
{
  const KwLayout *layout = op->quadrature.layout;
  const KwSparse *extraction = &layout->extraction;

  *slots = (KwSlots){.op = op, .layout = layout};
  PetscCall(KwMalloc(layout->node_count, &slots->slot));
  PetscCall(KwCalloc(layout->node_count, &slots->last_level));
  for (PetscInt node = 0, unknown = 0, other = layout->row_count; node < layout->node_count; node++)
    slots->slot[node] = KwHasFlags(layout->node_flags[node], KW_MINE) ? unknown++ : other++;
  for (PetscInt l = 0; l < layout->levels; l++)
    for (PetscInt k = extraction->start[layout->first_piece[l]]; k < extraction->start[layout->first_piece[l + 1]]; k++)
      slots->last_level[extraction->column[k]] = l;
  return KwGhostsUpdate(layout->ghosts, MPIU_INT, slots->last_level); /* only the owner is sure to see all cells */
}

PetscErrorCode KwSlotsDestroy(KwSlots *slots)
{
  PetscCall(PetscFree(slots->slot));
  PetscCall(PetscFree(slots->last_level));
  return 0;
}

/* Count the nodes of each level's lists, and fill those that exist. */
static void ListNodes(const KwSlots *slots, KwLevel levels[])
{
  const KwLayout *layout = slots->layout;

  for (PetscInt l = 0; l < layout->levels; l++) levels[l].count = levels[l].shared.count = 0;
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const bool complete = layout->node_flags[node] & KW_COMPLETE, owned = layout->node_flags[node] & KW_OWNED;
    for (PetscInt l = layout->node_level[node]; l <= slots->last_level[node] && !slots->op->fixed[node]; l++) {
      KwLevel *level = &levels[l];
      if (level->smoothed && complete)
        level->smoothed[level->count] = (KwSmoothed){node, slots->slot[node], KW_BORROWED, owned};
      if (level->shared.items && !owned) level->shared.items[level->shared.count] = slots->slot[node];
      level->count += complete;
      level->shared.count += !owned;
    }
  }
}

static PetscErrorCode CreateGhosts(const KwSlots *slots, KwLevel levels[])
{
  const KwLayout *layout = slots->layout;
  const PetscInt *local;
  const PetscSFNode *remote;
  PetscInt leaves, *owners_slot;
  PetscSFNode *by_slot, *owners;

  PetscCall(PetscMalloc2(layout->node_count, &owners_slot, layout->node_count, &by_slot));
  PetscCall(PetscArraycpy(owners_slot, slots->slot, layout->node_count));
  PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_INT, owners_slot));
  PetscCall(PetscSFGetGraph(layout->ghosts, NULL, &leaves, &local, &remote));
  for (PetscInt i = 0; i < leaves; i++) {
    const PetscInt node = local ? local[i] : i;
    by_slot[slots->slot[node]] = (PetscSFNode){remote[i].rank, owners_slot[node]};
  }
  for (PetscInt l = 0; l < layout->levels; l++) {
    const KwList shared = levels[l].shared;
    PetscCall(PetscMalloc1(shared.count + 1, &owners));
    for (PetscInt i = 0; i < shared.count; i++) owners[i] = by_slot[shared.items[i]];
    PetscCall(PetscSFCreate(layout->comm, &levels[l].ghosts));
    PetscCall(PetscSFSetGraph(levels[l].ghosts, layout->node_count, shared.count, shared.items, PETSC_COPY_VALUES,
                              owners, PETSC_OWN_POINTER));
  }
  PetscCall(PetscFree2(owners_slot, by_slot));
  return 0;
}

PetscErrorCode KwLevelsCreate(const KwOperator *op, KwSlots *slots, KwLevel levels[])
{
  PetscCall(CreateSlots(op, slots));
  ListNodes(slots, levels);
  for (PetscInt l = 0; l < slots->layout->levels; l++) {
    levels[l].slots = slots;
    levels[l].number = l;
    PetscCall(KwMalloc(levels[l].count, &levels[l].smoothed));
    PetscCall(KwMalloc(levels[l].shared.count, &levels[l].shared.items));
  }
  ListNodes(slots, levels);
  return slots->layout->ghosts ? CreateGhosts(slots, levels) : 0;
}

PetscErrorCode KwLevelDestroy(KwLevel *level)
{
  PetscCall(PetscFree(level->smoothed));
  PetscCall(PetscFree(level->shared.items));
  PetscCall(PetscFree(level->residual));
  PetscCall(KwSparseDestroy(&level->rows));
  PetscCall(KwIccDestroy(&level->icc));
  PetscCall(KwTilesDestroy(&level->tiles));
  return PetscSFDestroy(&level->ghosts);
}

/* Flag the level's pieces that live on a refined cell. */
static void FindRefinedPieces(const KwLayout *layout, PetscInt l, bool on_refined[])
{
  for (PetscInt cell = layout->first_cell[l]; cell < layout->first_cell[l + 1]; cell++) {
    for (PetscInt line = 0; line < layout->lines && !(layout->cells[cell].flags & KW_ACTIVE); line++) {
      const PetscInt first = layout->line_start[(size_t)cell * layout->lines + line] - layout->first_piece[l];
      for (PetscInt i = 0; i <= layout->grid->degree[0]; i++) on_refined[first + i] = true;
    }
  }
}

/* A node that lives on none of the level's refined cells has the same row as in the system's matrix. */
static bool CanBorrow(const KwLevel *level, const KwSmoothed *smoothed, const KwSparse *node_pieces,
                      const bool on_refined[])
{
  const KwSlots *slots = level->slots;
  const KwSparse *other = &KwAssembledOf(slots->op)->other;
  const PetscInt first_piece = slots->layout->first_piece[level->number];

  if (smoothed->slot >= other->rows || other->start[smoothed->slot] < other->start[smoothed->slot + 1]) return false;
  if (slots->last_level[smoothed->node] > level->number) return false;
  for (PetscInt k = node_pieces->start[smoothed->node]; k < node_pieces->start[smoothed->node + 1]; k++)
    if (node_pieces->column[k] >= first_piece && on_refined[node_pieces->column[k] - first_piece]) return false;
  return true;
}

PetscErrorCode KwLevelAssemble(KwLevel *level, KwStencils *stencils)
{
  const PetscInt *first_piece = stencils->layout->first_piece + level->number;
  KwSparse *rows = &level->rows;
  PetscInt built = 0;
  bool *on_refined;

  PetscCall(KwAssembleRefined(level->slots->op->quadrature, level->number, stencils));
  PetscCall(KwCalloc(first_piece[1] - first_piece[0], &on_refined));
  FindRefinedPieces(stencils->layout, level->number, on_refined);
  for (PetscInt i = 0; i < level->count; i++)
    if (!CanBorrow(level, &level->smoothed[i], &stencils->node_pieces, on_refined)) level->smoothed[i].row = built++;
  PetscCall(PetscFree(on_refined));
  PetscCall(KwSparseCreate(built, (size_t)built * stencils->lines * stencils->width * 9 / 8, rows));
  for (PetscInt i = 0; i < level->count; i++) {
    if (level->smoothed[i].row == KW_BORROWED) continue;
    PetscCall(KwStencilsAppendRow(stencils, level->smoothed[i].node, first_piece[1], rows));
    for (PetscInt k = rows->start[rows->rows - 1], end = rows->start[rows->rows]; k < end; k++)
      rows->column[k] = level->slots->slot[rows->column[k]];
  }
  PetscCall(KwSparseShrink(rows));
  return KwStencilsTruncate(stencils, first_piece[0]);
}
