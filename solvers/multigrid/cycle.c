#include "solvers/multigrid/level.h"

static void ClearShared(const KwLevel *level, PetscReal values[])
{
  for (PetscInt i = 0; i < level->shared.count; i++) values[level->shared.items[i]] = 0;
}

/* Prolongation is the two-scale relation on the pieces of the level before; coarser nodes keep their coefficients. */
static void Prolong(const KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  const KwLayout *layout = level->slots->layout;
  const KwSparse *extraction = &layout->extraction;
  const PetscInt l = level->number, *slot = level->slots->slot;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++) {
    PetscReal sum = 0;
    for (PetscInt k = extraction->start[piece]; k < extraction->start[piece + 1]; k++)
      sum += extraction->value[k] * correction[slot[extraction->column[k]]];
    pieces[piece] = sum;
  }
  KwTwoScaleProlong(&layout->two_scale, l, pieces);
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    correction[slot[node]] = pieces[layout->node_piece[node]];
}

static void Restrict(const KwLevel *level, PetscReal residual[], PetscReal pieces[])
{
  const KwLayout *layout = level->slots->layout;
  const KwSparse *extraction = &layout->extraction;
  const PetscInt l = level->number, *slot = level->slots->slot;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l + 1]; piece++) pieces[piece] = 0;
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    pieces[layout->node_piece[node]] = residual[slot[node]];
  KwTwoScaleRestrict(&layout->two_scale, l, pieces);
  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++)
    for (PetscInt k = extraction->start[piece]; k < extraction->start[piece + 1]; k++)
      residual[slot[extraction->column[k]]] += extraction->value[k] * pieces[piece];
}

PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[], PetscReal *gain)
{
  const KwSmoothed *smoothed = level->smoothed;

  PetscCall(KwGhostsSum(level->ghosts, residual));
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, residual));
  for (PetscInt i = 0; i < level->count; i++) level->correction[i] = level->residual[i] = residual[smoothed[i].slot];
  ClearShared(level, residual);
  KwLevelSmooth(level, KW_FORWARD, pieces);
  for (PetscInt i = 0, row; i < level->count; i++) {
    const KwSparse *matrix = KwLevelRow(level, &smoothed[i], &row);
    if (smoothed[i].owned) KwSparseSpread(matrix, row, -level->correction[i], residual);
  }
  if (gain) {
    PetscCall(KwGhostsSum(level->ghosts, residual));
    ClearShared(level, residual);
    for (PetscInt i = 0; i < level->count; i++)
      if (smoothed[i].owned) *gain += level->correction[i] * (level->residual[i] + residual[smoothed[i].slot]);
  }
  Restrict(level, residual, pieces);
  return 0;
}

static void AddCorrection(const KwLevel *level, PetscReal correction[])
{
  for (PetscInt i = 0; i < level->count; i++) correction[level->smoothed[i].slot] += level->correction[i];
}

/* The transpose of the way down, which keeps the cycle symmetric: the smoother reads the owned rows only, and its
   result on the overlap is added to the owners'. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  Prolong(level, correction, pieces);
  AddCorrection(level, correction);
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, correction));
  for (PetscInt i = 0, row; i < level->count; i++) {
    const KwSparse *matrix = KwLevelRow(level, &level->smoothed[i], &row);
    level->correction[i] = level->smoothed[i].owned ? level->residual[i] - KwSparseDot(matrix, row, correction) : 0;
  }
  KwLevelSmooth(level, KW_BACKWARD, pieces);
  ClearShared(level, correction);
  AddCorrection(level, correction);
  PetscCall(KwGhostsSum(level->ghosts, correction));
  return KwGhostsUpdate(level->ghosts, MPIU_REAL, correction);
}
