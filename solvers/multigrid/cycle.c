#include "solvers/multigrid/level.h"

static void ClearShared(const KwLevel *level, PetscReal values[])
{
  for (PetscInt i = 0; i < level->shared.count; i++) values[level->shared.items[i]] = 0;
}

/* Prolongation is the two-scale relation on the pieces of the level before; coarser nodes keep their coefficients. */
static void Prolong(const KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  const KwLayout *layout = level->layout;
  const PetscInt l = level->number;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++)
    pieces[piece] = KwSparseDot(&layout->extraction, piece, correction);
  KwTwoScaleProlong(&layout->two_scale, l, pieces);
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    correction[node] = pieces[layout->node_piece[node]];
}

static void Restrict(const KwLevel *level, PetscReal residual[], PetscReal pieces[])
{
  const KwLayout *layout = level->layout;
  const PetscInt l = level->number;

  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l + 1]; piece++) pieces[piece] = 0;
  for (PetscInt node = layout->first_node[l]; node < layout->first_node[l + 1]; node++)
    pieces[layout->node_piece[node]] = residual[node];
  KwTwoScaleRestrict(&layout->two_scale, l, pieces);
  for (PetscInt piece = layout->first_piece[l - 1]; piece < layout->first_piece[l]; piece++)
    KwSparseSpread(&layout->extraction, piece, pieces[piece], residual);
}

KW_VECTORISED static void UpdateResidual(const KwLevel *level, PetscReal residual[])
{
  for (PetscInt i = 0; i < level->count; i++)
    if (level->smoothed[i].owned) KwRowSpread(level->smoothed[i].row, -level->correction[i], residual);
}

PetscErrorCode KwLevelDescend(KwLevel *level, PetscReal residual[], PetscReal pieces[], PetscReal *gain)
{
  const KwSmoothed *smoothed = level->smoothed;

  PetscCall(KwGhostsSum(level->ghosts, residual));
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, residual));
  for (PetscInt i = 0; i < level->count; i++) level->correction[i] = level->residual[i] = residual[smoothed[i].node];
  ClearShared(level, residual);
  KwLevelSmooth(level, KW_FORWARD, pieces);
  UpdateResidual(level, residual);
  if (gain) {
    PetscCall(KwGhostsSum(level->ghosts, residual));
    ClearShared(level, residual);
    for (PetscInt i = 0; i < level->count; i++)
      if (smoothed[i].owned) *gain += level->correction[i] * (level->residual[i] + residual[smoothed[i].node]);
  }
  Restrict(level, residual, pieces);
  return 0;
}

/* For the smoother, which takes it in level->correction. */
KW_VECTORISED static void FindResidual(const KwLevel *level, const PetscReal correction[])
{
  for (PetscInt i = 0; i < level->count; i++)
    level->correction[i] =
        level->smoothed[i].owned ? level->residual[i] - KwRowDot(level->smoothed[i].row, correction, 0) : 0;
}

static void AddCorrection(const KwLevel *level, PetscReal correction[])
{
  for (PetscInt i = 0; i < level->count; i++) correction[level->smoothed[i].node] += level->correction[i];
}

/* The transpose of the way down, which keeps the cycle symmetric: the smoother reads the owned rows only, and its
   result on the overlap is added to the owners'. */
PetscErrorCode KwLevelAscend(KwLevel *level, PetscReal correction[], PetscReal pieces[])
{
  Prolong(level, correction, pieces);
  AddCorrection(level, correction);
  PetscCall(KwGhostsUpdate(level->ghosts, MPIU_REAL, correction));
  FindResidual(level, correction);
  KwLevelSmooth(level, KW_BACKWARD, pieces);
  ClearShared(level, correction);
  AddCorrection(level, correction);
  PetscCall(KwGhostsSum(level->ghosts, correction));
  return KwGhostsUpdate(level->ghosts, MPIU_REAL, correction);
}
