#include "solvers/multigrid/icc.h"

static PetscErrorCode CopyUpper(const KwSparse *rows, const PetscInt position[], KwIcc *icc)
{
  PetscCall(KwSparseCreate(rows->rows, (size_t)rows->start[rows->rows] / 2 + 1024, &icc->upper));
  PetscCall(KwCalloc(rows->rows, &icc->inverse));
  for (PetscInt i = 0; i < rows->rows; i++) {
    PetscInt length = 0;
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(&icc->upper, rows->start[i + 1] - rows->start[i], &row));
    for (PetscInt k = rows->start[i]; k < rows->start[i + 1]; k++) {
      const PetscInt j = position[rows->column[k]];
      if (j == i) icc->inverse[i] = rows->value[k];
      if (j <= i) continue;
      row.column[length] = j;
      row.value[length++] = rows->value[k];
    }
    KwSparseEndRow(&icc->upper, length);
  }
  return 0;
}

/* Subtract row i from the rows below it. It lies spread out in `dense`, so an entry outside its pattern subtracts 0. */
static void Eliminate(KwIcc *icc, PetscInt i, PetscReal *restrict dense, PetscReal *restrict removed)
{
  const PetscInt *restrict start = icc->upper.start, *restrict column = icc->upper.column;
  PetscReal *restrict value = icc->upper.value;

  for (PetscInt k = start[i]; k < start[i + 1]; k++) dense[column[k]] = value[k];
  for (PetscInt k = start[i]; k < start[i + 1]; k++) {
    const PetscInt j = column[k], last = column[start[i + 1] - 1];
    const PetscReal factor = value[k] * icc->inverse[i];
    removed[j] += factor * value[k];
    for (PetscInt m = start[j]; m < start[j + 1] && column[m] <= last; m++) value[m] -= factor * dense[column[m]];
    value[k] = factor;
  }
  for (PetscInt k = start[i]; k < start[i + 1]; k++) dense[column[k]] = 0;
}

PetscErrorCode KwIccFactor(const KwSparse *rows, const PetscInt position[], PetscReal shift, KwIcc *icc, bool *factored)
{
  PetscReal *dense;

  PetscCall(KwIccDestroy(icc));
  PetscCall(CopyUpper(rows, position, icc));
  PetscCall(KwCalloc(2 * (size_t)rows->rows, &dense));
  PetscReal *removed = dense + rows->rows;
  *factored = true;
  for (PetscInt i = 0; i < rows->rows && *factored; i++) {
    const PetscReal diagonal = icc->inverse[i], pivot = (1 + shift) * diagonal - removed[i];
    *factored = pivot > 1e-12 * diagonal;
    icc->inverse[i] = 1 / pivot;
    Eliminate(icc, i, dense, removed);
  }
  PetscCall(PetscFree(dense));
  return 0;
}

PetscErrorCode KwIccDestroy(KwIcc *icc)
{
  PetscCall(PetscFree(icc->inverse));
  return KwSparseDestroy(&icc->upper);
}

void KwIccSolve(const KwIcc *icc, PetscReal x[])
{
  for (PetscInt i = 0; i < icc->upper.rows; i++) KwSparseSpread(&icc->upper, i, -x[i], x);
  for (PetscInt i = icc->upper.rows - 1; i >= 0; i--) x[i] = icc->inverse[i] * x[i] - KwSparseDot(&icc->upper, i, x);
}
