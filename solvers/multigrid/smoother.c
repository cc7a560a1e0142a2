/* The smoother of a level: ICC(0), which is cheap, or exact solves on tiles, which serve where that fails. */
#include "solvers/multigrid/level.h"

static const PetscReal FIRST_SHIFT = 1e-14, SHIFT_GROWTH = 100, LAST_SHIFT = 1e4;

static void SetPositions(const KwLevel *level, bool set, PetscInt position[])
{
  for (PetscInt i = 0; i < level->count; i++) position[level->smoothed[i].node] = set ? i : -1;
}

static PetscErrorCode FactorIncompletely(KwLevel *level, PetscReal shift, const PetscInt position[], bool *factored)
{
  const PetscInt *degree = level->layout->grid->degree;
  const PetscInt lines = (2 * degree[1] + 1) * (2 * degree[2] + 1) / 2 + 1;

  PetscCall(KwIccReset(&level->icc, level->count, lines * (2 * degree[0] / KW_LANES + 1) * 3 / 2));
  for (PetscInt i = 0; i < level->count; i++) PetscCall(KwIccAppendRow(&level->icc, level->smoothed[i].row, position));
  return KwIccFactor(&level->icc, shift, factored);
}

/* Only rounding can spoil a pivot here, and a small shift of the diagonal outweighs that. */
static PetscErrorCode FactorTile(const KwLevel *level, KwTile *tile, PetscReal shift, PetscInt position[])
{
  for (bool factored = false; !factored; shift = PetscMax(SHIFT_GROWTH * shift, FIRST_SHIFT)) {
    PetscCheck(shift < LAST_SHIFT, PETSC_COMM_SELF, PETSC_ERR_MAT_CH_ZRPVT,
               "the matrix of level %" PetscInt_FMT " is not positive definite", level->number);
    PetscCall(KwTileFactor(&level->tiles, tile, shift, position, &factored));
    if (!factored) PetscCall(PetscInfo(NULL, "A tile needs a shift above %g\n", shift));
  }
  return 0;
}

PetscErrorCode KwLevelFactor(KwLevel *level, KwCaution caution, PetscInt position[])
{
  bool factored = false;

  if (!level->residual) PetscCall(KwCalloc(2 * (size_t)level->count + KW_LANES, &level->residual));
  level->correction = level->residual + level->count;
  PetscCall(KwTilesDestroy(&level->tiles));
  SetPositions(level, true, position);
  if (!caution.tiles) PetscCall(FactorIncompletely(level, caution.shift, position, &factored));
  if (!factored) {
    PetscCall(PetscInfo(NULL, "Level %" PetscInt_FMT " is smoothed by tiles\n", level->number));
    PetscCall(KwIccDestroy(&level->icc));
    PetscCall(KwTilesCreate(level->layout, level->number, level->count, level->smoothed, position, &level->tiles));
  }
  SetPositions(level, false, position);
  for (PetscInt t = 0; t < level->tiles.count; t++)
    PetscCall(FactorTile(level, &level->tiles.items[t], caution.shift, position));
  return 0;
}

void KwLevelSmooth(const KwLevel *level, KwSweep sweep, PetscReal work[])
{
  if (level->icc.rows) KwIccSolve(&level->icc, level->correction);
  else KwTilesSweep(&level->tiles, sweep, level->correction, work);
}
