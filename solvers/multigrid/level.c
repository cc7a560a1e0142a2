#include "solvers/multigrid/level.h"

/* For each node, the last level on whose cells it lives. Only its owner is sure to see them all. */
static PetscErrorCode FindLastLevels(const KwLayout *layout, PetscInt last[])
{
  const KwSparse *extraction = &layout->extraction;

  for (PetscInt l = 0; l < layout->levels; l++)
    for (PetscInt k = extraction->start[layout->first_piece[l]]; k < extraction->start[layout->first_piece[l + 1]]; k++)
      last[extraction->column[k]] = l;
  return KwGhostsUpdate(layout->ghosts, MPIU_INT, last);
}

/* Count the nodes of each level's lists, and fill those that exist. */
static void ListNodes(const KwSystem *system, const PetscInt last[], KwLevel levels[])
{
  const KwLayout *layout = system->assembly.layout;

  for (PetscInt l = 0; l < layout->levels; l++) levels[l].smoothed.count = levels[l].shared.count = 0;
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const unsigned flags = layout->node_flags[node];
    for (PetscInt l = layout->node_level[node]; l <= last[node] && !system->fixed[node]; l++) {
      KwList *smoothed = &levels[l].smoothed, *shared = &levels[l].shared;
      if (smoothed->items && flags & KW_COMPLETE) smoothed->items[smoothed->count] = node;
      if (shared->items && !(flags & KW_OWNED)) shared->items[shared->count] = node;
      smoothed->count += (flags & KW_COMPLETE) != 0;
      shared->count += !(flags & KW_OWNED);
    }
  }
}

/* `leaf` gives each ghost node's place in the layout's star forest. */
static PetscErrorCode CreateGhosts(KwLevel *level, const PetscInt leaf[], const PetscSFNode remote[])
{
  const KwList shared = level->shared;
  PetscSFNode *owners;

  PetscCall(PetscMalloc1(shared.count + 1, &owners));
  for (PetscInt i = 0; i < shared.count; i++) owners[i] = remote[leaf[shared.items[i]]];
  PetscCall(PetscSFCreate(level->layout->comm, &level->ghosts));
  PetscCall(PetscSFSetGraph(level->ghosts, level->layout->node_count, shared.count, shared.items, PETSC_COPY_VALUES,
                            owners, PETSC_OWN_POINTER));
  return 0;
}

PetscErrorCode KwLevelsCreate(const KwSystem *system, KwLevel levels[])
{
  const KwLayout *layout = system->assembly.layout;
  PetscInt *by_node;

  PetscCall(KwCalloc(layout->node_count, &by_node));
  PetscCall(FindLastLevels(layout, by_node));
  ListNodes(system, by_node, levels);
  for (PetscInt l = 0; l < layout->levels; l++) {
    KwLevel *level = &levels[l];
    level->layout = layout;
    level->number = l;
    PetscCall(KwMalloc(level->smoothed.count, &level->smoothed.items));
    PetscCall(KwMalloc(level->shared.count, &level->shared.items));
    PetscCall(KwMalloc(2 * (size_t)level->smoothed.count, &level->residual));
    level->correction = level->residual + level->smoothed.count;
  }
  ListNodes(system, by_node, levels);
  if (layout->ghosts) {
    const PetscInt *local;
    const PetscSFNode *remote;
    PetscInt leaves;
    PetscCall(PetscSFGetGraph(layout->ghosts, NULL, &leaves, &local, &remote));
    for (PetscInt i = 0; i < leaves; i++) by_node[local ? local[i] : i] = i;
    for (PetscInt l = 0; l < layout->levels; l++) PetscCall(CreateGhosts(&levels[l], by_node, remote));
  }
  PetscCall(PetscFree(by_node));
  return 0;
}

PetscErrorCode KwLevelDestroy(KwLevel *level)
{
  PetscCall(PetscFree(level->smoothed.items));
  PetscCall(PetscFree(level->shared.items));
  PetscCall(PetscFree(level->residual));
  PetscCall(KwSparseDestroy(&level->rows));
  PetscCall(KwIccDestroy(&level->icc));
  return PetscSFDestroy(&level->ghosts);
}

PetscErrorCode KwLevelAssemble(KwLevel *level, KwSystem *system)
{
  KwStencils *stencils = &system->assembly.stencils;
  const PetscInt count = level->smoothed.count, piece_limit = level->layout->first_piece[level->number + 1];

  PetscCall(KwAssembleRefined(&system->assembly, level->number));
  PetscCall(KwSparseCreate(count, (size_t)count * stencils->lines * stencils->width * 3 / 2, &level->rows));
  for (PetscInt i = 0; i < count; i++)
    PetscCall(KwStencilsAppendRow(stencils, level->smoothed.items[i], piece_limit, &level->rows));
  return 0;
}

PetscErrorCode KwLevelFactor(KwLevel *level, PetscReal shift, PetscInt position[])
{
  bool factored = false;

  for (PetscInt i = 0; i < level->smoothed.count; i++) position[level->smoothed.items[i]] = i;
  for (; !factored && shift < 1e4; shift = PetscMax(4 * shift, 1e-4)) {
    PetscCall(KwIccFactor(&level->rows, position, shift, &level->icc, &factored));
    if (!factored) PetscCall(PetscInfo(NULL, "Level %" PetscInt_FMT " needs a shift above %g\n", level->number, shift));
  }
  for (PetscInt i = 0; i < level->smoothed.count; i++) position[level->smoothed.items[i]] = -1;
  PetscCheck(factored, PETSC_COMM_SELF, PETSC_ERR_MAT_CH_ZRPVT,
             "the matrix of level %" PetscInt_FMT " is not positive definite", level->number);
  return 0;
}

static bool OwnsRow(const KwLevel *level, PetscInt row)
{
  return level->layout->node_flags[level->smoothed.items[row]] & KW_OWNED;
}

static void ClearShared(const KwLevel *level, PetscReal values[])
{
  for (PetscInt i = 0; i < level->shared.count; i++) values[level->shared.items[i]] = 0;
}

/* Prolongation is the two-scale relation on the pieces of the level before; coarser nodes keep their coefficients. */
static void Prolong(const KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  const KwLayout *layout = level->layout;
  const PetscInt l = level->number;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++) {
    const PetscInt node = layout->piece_node[piece];
    pieces[piece] = node >= 0 ? correction[node] : KwSparseDot(&layout->extraction, piece, correction);
  }
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    correction[node] = KwSparseDot(&layout->two_scale, layout->node_piece[node], pieces);
}

static void Restrict(const KwLevel *level, PetscReal residual[], PetscReal pieces[])
{
  const KwLayout *layout = level->layout;
  const PetscInt l = level->number;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++) pieces[piece] = 0;
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    KwSparseSpread(&layout->two_scale, layout->node_piece[node], residual[node], pieces);
  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++) {
    const PetscInt node = layout->piece_node[piece];
    if (node >= 0) residual[node] += pieces[piece];
    else KwSparseSpread(&layout->extraction, piece, pieces[piece], residual);
  }
}

PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[])
{
  const KwList nodes = level->smoothed;

  PetscCall(KwGhostsSum(level->ghosts, residual));
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, residual));
  for (PetscInt i = 0; i < nodes.count; i++) level->correction[i] = level->residual[i] = residual[nodes.items[i]];
  ClearShared(level, residual);
  KwIccSolve(&level->icc, level->correction);
  for (PetscInt i = 0; i < nodes.count; i++)
    if (OwnsRow(level, i)) KwSparseSpread(&level->rows, i, -level->correction[i], residual);
  Restrict(level, residual, pieces);
  return 0;
}

/* The transpose of the way down, which keeps the cycle symmetric: the smoother reads the owned rows only, and its
   result on the overlap is added to the owners'. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  const KwList nodes = level->smoothed;

  Prolong(level, correction, pieces);
  for (PetscInt i = 0; i < nodes.count; i++) correction[nodes.items[i]] += level->correction[i];
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, correction));
  for (PetscInt i = 0; i < nodes.count; i++)
    level->correction[i] = OwnsRow(level, i) ? level->residual[i] - KwSparseDot(&level->rows, i, correction) : 0;
  KwIccSolve(&level->icc, level->correction);
  ClearShared(level, correction);
  for (PetscInt i = 0; i < nodes.count; i++) correction[nodes.items[i]] += level->correction[i];
  PetscCall(KwGhostsSum(level->ghosts, correction));
  return KwGhostsUpdate(level->ghosts, MPIU_REAL, correction);
}
