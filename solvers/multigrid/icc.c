#include "solvers/multigrid/icc.h"

static const size_t AHEAD = 48; /* chunks between a prefetch and its use */

/* Chunks that straddled cache lines would cost twice the accesses. */
static PetscErrorCode Resize(KwIcc *icc, size_t capacity, size_t used)
{
  const size_t before = icc->block ? (size_t)((char *)icc->value - icc->block) : 0;

  icc->capacity = capacity;
  PetscCall(KwRealloc(capacity, &icc->column));
  PetscCall(KwRealloc((capacity + 1) * sizeof(KwLanes), &icc->block));
  const size_t after = -(uintptr_t)icc->block % sizeof(KwLanes);
  if (after != before) memmove(icc->block + after, icc->block + before, used * sizeof(KwLanes));
  icc->value = (KwLanes *)(icc->block + after);
  return 0;
}

PetscErrorCode KwIccReset(KwIcc *icc, PetscInt rows, PetscInt chunks)
{
  PetscCall(KwIccDestroy(icc));
  PetscCall(KwMalloc(rows + 1, &icc->start));
  PetscCall(KwCalloc(rows, &icc->diagonal));
  icc->start[0] = 0;
  return Resize(icc, (size_t)rows * chunks, 0);
}

PetscErrorCode KwIccDestroy(KwIcc *icc)
{
  PetscCall(PetscFree(icc->start));
  PetscCall(PetscFree(icc->column));
  PetscCall(PetscFree(icc->block));
  PetscCall(PetscFree(icc->diagonal));
  *icc = (KwIcc){0};
  return 0;
}

static PetscErrorCode BeginRow(KwIcc *icc, size_t most_chunks)
{
  const size_t used = icc->start[icc->rows];

  icc->start[++icc->rows] = used;
  return used + most_chunks > icc->capacity ? Resize(icc, used + used / 2 + most_chunks, used) : 0;
}

KW_INLINE bool IsBeyondLastChunk(const KwIcc *icc, PetscInt column)
{
  const size_t end = icc->start[icc->rows];

  return end == icc->start[icc->rows - 1] || column >= icc->column[end - 1] + KW_LANES;
}

KW_INLINE void AppendChunk(KwIcc *icc, PetscInt column, PetscInt length, const PetscReal values[])
{
  const size_t chunk = icc->start[icc->rows]++;

  icc->column[chunk] = column;
  KwLoadSome(values, length, (KwHalf *)&icc->value[chunk]);
}

KW_INLINE void AppendEntry(KwIcc *icc, PetscInt column, PetscReal value)
{
  const PetscInt i = icc->rows - 1;

  if (column == i) icc->diagonal[i] = value;
  if (column <= i) return;
  if (IsBeyondLastChunk(icc, column)) AppendChunk(icc, column, 0, (const PetscReal[KW_LANES]){0});
  const size_t chunk = icc->start[icc->rows] - 1;
  ((PetscReal *)&icc->value[chunk])[column - icc->column[chunk]] = value;
}

KW_VECTORISED static void AppendStrips(KwIcc *icc, const KwStripRow *row, const PetscInt position[])
{
  for (PetscInt s = 0; s < row->count; s++) {
    const KwStrip strip = row->strips[s];
    const PetscInt first = PetscMax(1 - strip.offset, 0), length = strip.length - first; /* beyond the diagonal */
    const PetscInt *column = position + row->node + strip.offset + first;
    if (length < 0) continue;
    const PetscReal *values = row->values + strip.first + first;
    if (first) icc->diagonal[icc->rows - 1] = values[-1];
    if (length && column[0] >= 0 && column[length - 1] == column[0] + length - 1 && IsBeyondLastChunk(icc, column[0]))
      AppendChunk(icc, column[0], length, values);
    else
      for (PetscInt k = 0; k < length; k++) AppendEntry(icc, column[k], values[k]);
  }
}

PetscErrorCode KwIccAppendRow(KwIcc *icc, const KwStripRow *row, const PetscInt position[])
{
  PetscCall(BeginRow(icc, (size_t)row->count));
  AppendStrips(icc, row, position);
  return 0;
}

PetscErrorCode KwIccAppendSparseRow(KwIcc *icc, const KwSparse *matrix, PetscInt row, const PetscInt position[])
{
  PetscCall(BeginRow(icc, (size_t)(matrix->start[row + 1] - matrix->start[row])));
  for (PetscInt k = matrix->start[row]; k < matrix->start[row + 1]; k++)
    AppendEntry(icc, position[matrix->column[k]], matrix->value[k]);
  return 0;
}

/* In halves, since a wider comparison is done lane by lane with AVX2. */
KW_INLINE void SubtractWithoutFill(PetscReal factor, const PetscReal from[], KwLanes *chunk)
{
  for (int half = 0; half < 2; half++) {
    KwHalf *entries = (KwHalf *)chunk + half;
    *entries -= (KwHalf)((KwHalfMask)(factor * ((const KwHalf *)from)[half]) & (*entries != 0));
  }
}

/* Subtract row i from the rows below it, where these have entries. It lies spread out in `dense`. */
KW_VECTORISED static void Eliminate(const KwIcc *icc, PetscInt i, PetscReal *dense, PetscReal *removed)
{
  const size_t *start = icc->start, first = start[i], end = start[i + 1];
  const PetscInt *column = icc->column;
  const PetscReal inverse = icc->diagonal[i];
  KwLanes *value = icc->value;

  if (first == end) return;
  const PetscInt beyond = column[end - 1] + KW_LANES;
  const size_t fresh =
      start[PetscMin(beyond + KW_LANES, icc->rows)]; /* the next rows to be reached for the first time */
  for (size_t c = first; c < end; c++) {
    __builtin_prefetch(value + PetscMin(fresh + c - first, icc->capacity), 1);
    *(KwLanes *)(dense + column[c]) = value[c];
  }
  for (size_t c = first; c < end; c++) {
    for (PetscInt j = column[c]; j < column[c] + KW_LANES; j++) {
      if (dense[j] == 0) continue;
      const PetscReal factor = dense[j] * inverse;
      const size_t last = start[j + 1];
      removed[j] += factor * dense[j];
      for (size_t m = start[j]; m < last && column[m] < beyond; m++)
        SubtractWithoutFill(factor, dense + column[m], &value[m]);
    }
    value[c] *= inverse;
  }
  for (size_t c = first; c < end; c++) *(KwLanes *)(dense + column[c]) = (KwLanes){0};
}

PetscErrorCode KwIccFactor(KwIcc *icc, PetscReal shift, bool *factored)
{
  PetscReal *removed;

  PetscCall(Resize(icc, icc->start[icc->rows], icc->start[icc->rows]));
  PetscCall(KwCalloc(2 * (size_t)icc->rows + KW_LANES, &removed));
  *factored = true;
  for (PetscInt i = 0; i < icc->rows && *factored; i++) {
    const PetscReal pivot = (1 + shift) * icc->diagonal[i] - removed[i];
    *factored = pivot > 1e-12 * icc->diagonal[i];
    icc->diagonal[i] = 1 / pivot;
    Eliminate(icc, i, removed + icc->rows, removed);
  }
  PetscCall(PetscFree(removed));
  return 0;
}

KW_VECTORISED static void Substitute(const KwIcc *icc, PetscReal x[])
{
  const size_t *start = icc->start, last = start[icc->rows];
  const PetscInt *column = icc->column, rows = icc->rows;
  const KwLanes *value = icc->value;
  const KwHalf *halves = (const KwHalf *)value;

  for (PetscInt i = 0; i < rows; i++) {
    const PetscReal factor = x[i];
    for (size_t c = start[i], end = start[i + 1]; c < end; c++) {
      __builtin_prefetch(value + PetscMin(c + AHEAD, last));
      KwHalf *target = (KwHalf *)(x + column[c]);
      target[0] -= factor * halves[2 * c];
      target[1] -= factor * halves[2 * c + 1];
    }
  }
  for (PetscInt i = rows - 1; i >= 0; i--) {
    KwHalf low = {0}, high = {0};
    for (size_t c = start[i + 1], first = start[i]; c-- > first;) {
      __builtin_prefetch(value + PetscMax(c, AHEAD) - AHEAD);
      const KwHalf *known = (const KwHalf *)(x + column[c]);
      low += halves[2 * c] * known[0];
      high += halves[2 * c + 1] * known[1];
    }
    const KwHalf sum = low + high;
    x[i] = icc->diagonal[i] * x[i] - ((sum[0] + sum[2]) + (sum[1] + sum[3]));
  }
}

void KwIccSolve(const KwIcc *icc, PetscReal x[])
{
  Substitute(icc, x);
}
