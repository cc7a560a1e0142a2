#include "solvers/multigrid/level.h"

/* For each node, the last level on whose cells it lives. */
static PetscErrorCode FindLastLevels(const KwLayout *layout, PetscInt **last_level)
{
  const KwSparse *extraction = &layout->extraction;

  PetscCall(KwCalloc(layout->node_count, last_level));
  for (PetscInt l = 0; l < layout->levels; l++)
    for (PetscInt k = extraction->start[layout->first_piece[l]]; k < extraction->start[layout->first_piece[l + 1]]; k++)
      (*last_level)[extraction->column[k]] = l;
  return KwGhostsUpdate(layout->ghosts, MPIU_INT, *last_level); /* only the owner is sure to see all cells */
}

/* Count the nodes of each level's lists, and fill those that exist. */
static void ListNodes(const KwOperator *op, const PetscInt last_level[], KwLevel levels[])
{
  const KwLayout *layout = op->quadrature.layout;

  for (PetscInt l = 0; l < layout->levels; l++) levels[l].count = levels[l].shared.count = 0;
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const bool complete = layout->node_flags[node] & KW_COMPLETE, owned = layout->node_flags[node] & KW_OWNED;
    for (PetscInt l = layout->node_level[node]; l <= last_level[node] && !op->fixed[node]; l++) {
      KwLevel *level = &levels[l];
      if (level->smoothed && complete)
        level->smoothed[level->count] = (KwSmoothed){NULL, node, owned, l < last_level[node]};
      if (level->shared.items && !owned) level->shared.items[level->shared.count] = node;
      level->count += complete;
      level->shared.count += !owned;
    }
  }
}

static PetscErrorCode CreateGhosts(const KwLayout *layout, KwLevel levels[])
{
  const PetscInt *local;
  const PetscSFNode *remote;
  PetscInt leaves;
  PetscSFNode *by_node, *owners;

  PetscCall(PetscMalloc1(layout->node_count, &by_node));
  PetscCall(PetscSFGetGraph(layout->ghosts, NULL, &leaves, &local, &remote));
  for (PetscInt i = 0; i < leaves; i++) by_node[local ? local[i] : i] = remote[i];
  for (PetscInt l = 0; l < layout->levels; l++) {
    const KwList shared = levels[l].shared;
    PetscCall(PetscMalloc1(shared.count + 1, &owners));
    for (PetscInt i = 0; i < shared.count; i++) owners[i] = by_node[shared.items[i]];
    PetscCall(PetscSFCreate(layout->comm, &levels[l].ghosts));
    PetscCall(PetscSFSetGraph(levels[l].ghosts, layout->node_count, shared.count, shared.items, PETSC_COPY_VALUES,
                              owners, PETSC_OWN_POINTER));
  }
  return PetscFree(by_node);
}

PetscErrorCode KwLevelsCreate(const KwOperator *op, KwLevel levels[])
{
  const KwLayout *layout = op->quadrature.layout;
  PetscInt *last_level;

  PetscCall(FindLastLevels(layout, &last_level));
  ListNodes(op, last_level, levels);
  for (PetscInt l = 0; l < layout->levels; l++) {
    levels[l].op = op;
    levels[l].layout = layout;
    levels[l].number = l;
    PetscCall(KwMalloc(levels[l].count, &levels[l].smoothed));
    PetscCall(KwMalloc(levels[l].shared.count, &levels[l].shared.items));
  }
  ListNodes(op, last_level, levels);
  PetscCall(PetscFree(last_level));
  return layout->ghosts ? CreateGhosts(layout, levels) : 0;
}

PetscErrorCode KwLevelDestroy(KwLevel *level)
{
  PetscCall(PetscFree(level->smoothed));
  PetscCall(PetscFree(level->shared.items));
  PetscCall(PetscFree(level->residual));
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
  const PetscInt first_piece = level->layout->first_piece[level->number];

  if (smoothed->goes_on || !KwHasFlags(level->layout->node_flags[smoothed->node], KW_MINE)) return false;
  for (PetscInt k = node_pieces->start[smoothed->node]; k < node_pieces->start[smoothed->node + 1]; k++)
    if (node_pieces->column[k] >= first_piece && on_refined[node_pieces->column[k] - first_piece]) return false;
  return true;
}

static PetscErrorCode FindRow(const KwLevel *level, KwAssembly *assembly, const bool on_refined[], KwSmoothed *smoothed)
{
  const KwLayout *layout = level->layout;
  KwStripRow *row;

  if (CanBorrow(level, smoothed, &assembly->extractor.node_pieces, on_refined)) {
    smoothed->row = &KwAssembledOf(level->op)->rows[layout->row[smoothed->node] - layout->first_row];
    return 0;
  }
  PetscCall(KwArenaTake(assembly->stencils.store, 1, &row));
  smoothed->row = row;
  return KwExtractRow(&assembly->extractor, &assembly->stencils, smoothed->node, layout->first_piece[level->number + 1],
                      row);
}

PetscErrorCode KwLevelAssemble(KwLevel *level, KwAssembly *assembly)
{
  const PetscInt *first_piece = level->layout->first_piece + level->number;
  PetscErrorCode status = 0;
  bool *on_refined;

  PetscCall(KwAssembleRefined(assembly, level->number));
  PetscCall(KwCalloc(first_piece[1] - first_piece[0], &on_refined));
  FindRefinedPieces(level->layout, level->number, on_refined);
  for (PetscInt i = 0; i < level->count && !status; i++)
    status = FindRow(level, assembly, on_refined, &level->smoothed[i]);
  PetscCall(PetscFree(on_refined));
  return status;
}
