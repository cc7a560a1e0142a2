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

/* Consecutive rows reach nearly the same rows below them. So a few pivots are eliminated together, which visits each of
   those once. */
enum { PIVOTS = 4 };

typedef struct {
  PetscInt first;
  PetscInt beyond;          /* no column of theirs reaches this */
  PetscReal *dense[PIVOTS]; /* their rows, spread out */
  PetscReal inverse[PIVOTS];
  bool *reached;      /* by column: a chunk that begins there meets one of theirs */
  PetscReal *removed; /* from each row's diagonal so far */
} Pivots;

/* Subtract some of the pivots' rows from row j, where it has entries. In halves, since a wider comparison is done lane
   by lane with AVX2. */
KW_INLINE void SubtractWithoutFill(const KwIcc *icc, const Pivots *pivots, int count, PetscInt j)
{
  const PetscInt *column = icc->column;
  KwHalf *halves = (KwHalf *)icc->value;
  PetscReal factor[PIVOTS], removed = 0;

  for (int k = 0; k < count; k++) {
    factor[k] = pivots->dense[k][j] * pivots->inverse[k];
    removed += factor[k] * pivots->dense[k][j];
  }
  if (removed == 0) return;
  pivots->removed[j] += removed;
  for (size_t c = icc->start[j], end = icc->start[j + 1]; c < end && column[c] < pivots->beyond; c++) {
    const PetscInt at = column[c];
    if (!pivots->reached[at]) continue;
    for (int half = 0; half < 2; half++) {
      KwHalf sum = {0}, *entries = halves + 2 * c + half;
      for (int k = 0; k < count; k++) sum += factor[k] * ((const KwHalf *)(pivots->dense[k] + at))[half];
      *entries -= (KwHalf)((KwHalfMask)sum & (*entries != 0));
    }
  }
}

/* Finish the k-th pivot's row, and spread it out. Returns whether the pivot is safely positive. */
KW_INLINE bool TakePivot(const KwIcc *icc, Pivots *pivots, int k, PetscReal shift)
{
  const PetscInt i = pivots->first + k;

  SubtractWithoutFill(icc, pivots, k, i);
  const PetscReal pivot = (1 + shift) * icc->diagonal[i] - pivots->removed[i];
  if (!(pivot > 1e-12 * icc->diagonal[i])) return false;
  pivots->inverse[k] = icc->diagonal[i] = 1 / pivot;
  for (size_t c = icc->start[i], end = icc->start[i + 1]; c < end; c++) {
    pivots->beyond = PetscMax(pivots->beyond, icc->column[c] + KW_LANES);
    *(KwLanes *)(pivots->dense[k] + icc->column[c]) = icc->value[c];
    memset(pivots->reached + icc->column[c] - KW_LANES, true, 2 * KW_LANES);
    icc->value[c] *= pivots->inverse[k];
  }
  return true;
}

/* The rows below the pivots that they reach, found by merging their chunks. */
KW_INLINE void UpdateBelow(const KwIcc *icc, const Pivots *pivots)
{
  const size_t *start = icc->start + pivots->first;
  size_t next[PIVOTS];

  for (int k = 0; k < PIVOTS; k++) next[k] = start[k];
  /* The next rows to be reached for the first time. */
  const size_t fresh = icc->start[PetscMin(pivots->beyond + KW_LANES, icc->rows)];
  for (size_t c = fresh; c < PetscMin(fresh + start[PIVOTS] - start[0], icc->capacity); c++)
    __builtin_prefetch(icc->value + c, 1);
  for (PetscInt j = pivots->first + PIVOTS; j < pivots->beyond;) {
    PetscInt first = pivots->beyond, end = 0;
    for (int k = 0; k < PIVOTS; k++)
      if (next[k] < start[k + 1]) first = PetscMin(first, icc->column[next[k]]);
    for (int k = 0; k < PIVOTS; k++)
      if (next[k] < start[k + 1] && icc->column[next[k]] <= first + KW_LANES)
        end = PetscMax(end, icc->column[next[k]] + KW_LANES), next[k]++;
    for (j = PetscMax(j, first); j < end; j++) SubtractWithoutFill(icc, pivots, PIVOTS, j);
  }
}

KW_VECTORISED static bool Eliminate(const KwIcc *factors, PetscReal shift, Pivots pivots)
{
  const KwIcc copy = *factors, *icc = &copy; /* which the stores cannot touch */

  for (; pivots.first < icc->rows; pivots.first += PIVOTS) {
    const int count = (int)PetscMin(PIVOTS, icc->rows - pivots.first);
    pivots.beyond = 0;
    for (int k = 0; k < count; k++)
      if (!TakePivot(icc, &pivots, k, shift)) return false;
    if (count == PIVOTS) UpdateBelow(icc, &pivots);
    for (int k = 0; k < count; k++)
      for (size_t c = icc->start[pivots.first + k]; c < icc->start[pivots.first + k + 1]; c++) {
        *(KwLanes *)(pivots.dense[k] + icc->column[c]) = (KwLanes){0};
        memset(pivots.reached + icc->column[c] - KW_LANES, false, 2 * KW_LANES);
      }
  }
  return true;
}

PetscErrorCode KwIccFactor(KwIcc *icc, PetscReal shift, bool *factored)
{
  const size_t length = (size_t)icc->rows + KW_LANES;
  Pivots pivots = {0};
  bool *reached;

  PetscCall(Resize(icc, icc->start[icc->rows], icc->start[icc->rows]));
  PetscCall(KwCalloc((1 + PIVOTS) * length, &pivots.removed));
  PetscCall(KwCalloc(KW_LANES + length, &reached));
  for (int k = 0; k < PIVOTS; k++) pivots.dense[k] = pivots.removed + (1 + k) * length;
  pivots.reached = reached + KW_LANES;
  *factored = Eliminate(icc, shift, pivots);
  PetscCall(PetscFree(reached));
  return PetscFree(pivots.removed);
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
