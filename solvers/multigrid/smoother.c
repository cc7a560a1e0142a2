/* The smoother of a level: ICC(0), made safe. The cycle is definite if no smoother overshoots an error by a factor
   of 2. At high degrees a pivot can fail, or be so small that it does. A shift of the diagonal cures both, but smooths
   less, so the last of an overshoot is damped instead. */
#include "solvers/multigrid/level.h"

enum { POWER_STEPS = 8 };
static const PetscReal FIRST_SHIFT = 1e-6, LAST_SHIFT = 1e4, MOST_DAMPED = 2.5, SAFE_OVERSHOOT = 1.5;

static PetscErrorCode TryToFactor(KwLevel *level, PetscReal shift, const PetscInt position[], bool *factored)
{
  const PetscInt *degree = level->slots->layout->grid->degree;
  const PetscInt lines = (2 * degree[1] + 1) * (2 * degree[2] + 1) / 2 + 1;

  PetscCall(KwIccReset(&level->icc, level->count, lines * (2 * degree[0] / KW_LANES + 1) * 3 / 2));
  for (PetscInt i = 0; i < level->count; i++) {
    PetscInt row;
    const KwSparse *matrix = KwLevelRow(level, &level->smoothed[i], &row);
    PetscCall(KwIccAppendRow(&level->icc, matrix, row, position));
  }
  return KwIccFactor(&level->icc, shift, factored);
}

/* The largest eigenvalue of the smoother times the matrix, by the power method. */
static PetscReal EstimateOvershoot(KwLevel *level, PetscReal work[])
{
  PetscReal *product = level->residual, *x = level->correction, overshoot = 0;

  for (PetscInt i = 0; i < level->count; i++) x[i] = sin((PetscReal)i * (PetscReal)i + 1); /* any rough vector */
  for (int step = 0; step < POWER_STEPS && level->count; step++) {
    PetscReal energy = 0, image = 0;
    for (PetscInt i = 0; i < level->count; i++) work[level->smoothed[i].slot] = x[i];
    for (PetscInt i = 0, row; i < level->count; i++) {
      const KwSparse *matrix = KwLevelRow(level, &level->smoothed[i], &row);
      product[i] = KwSparseDot(matrix, row, work);
      energy += product[i] * x[i];
      x[i] = product[i];
    }
    KwIccSolve(&level->icc, x);
    for (PetscInt i = 0; i < level->count; i++) image += product[i] * x[i];
    overshoot = image / energy;
    for (PetscInt i = 0; i < level->count; i++) x[i] /= overshoot;
  }
  for (PetscInt i = 0; i < level->count; i++) work[level->smoothed[i].slot] = 0;
  return overshoot;
}

PetscErrorCode KwLevelFactor(KwLevel *level, KwCaution caution, PetscInt position[], PetscReal work[])
{
  PetscReal overshoot = INFINITY;

  if (!level->residual) PetscCall(KwCalloc(2 * (size_t)level->count + KW_LANES, &level->residual));
  level->correction = level->residual + level->count;
  level->failed_pivots = 0;
  for (PetscInt i = 0; i < level->count; i++) position[level->smoothed[i].slot] = i;
  while (!(overshoot <= MOST_DAMPED) && caution.shift < LAST_SHIFT) {
    bool factored = false;
    PetscCall(TryToFactor(level, caution.shift, position, &factored));
    level->failed_pivots += !factored;
    if (factored) overshoot = caution.measure ? EstimateOvershoot(level, work) : 1;
    PetscCall(
        PetscInfo(NULL, "Level %" PetscInt_FMT ": shift %g, overshoot %g\n", level->number, caution.shift, overshoot));
    caution = (KwCaution){PetscMax(4 * caution.shift, FIRST_SHIFT), true};
  }
  for (PetscInt i = 0; i < level->count; i++) position[level->smoothed[i].slot] = -1;
  PetscCheck(overshoot <= MOST_DAMPED, PETSC_COMM_SELF, PETSC_ERR_MAT_CH_ZRPVT,
             "the matrix of level %" PetscInt_FMT " is not positive definite", level->number);
  for (PetscInt i = 0; i < level->count && overshoot > SAFE_OVERSHOOT; i++)
    level->icc.diagonal[i] *= SAFE_OVERSHOOT / overshoot;
  return 0;
}
