#include "solvers/multigrid/cholesky.h"

enum { HALF = KW_LANES / 2 };
static const PetscReal LEAST_PIVOT = 1e-15; /* relative to the diagonal */

/* The factors while they are computed, in double precision. */
typedef struct {
  PetscInt *start;
  KwLanes *columns;
} Panels;

static PetscInt FirstColumn(const PetscInt start[], PetscInt panel)
{
  return (panel + 1) * KW_LANES - (start[panel + 1] - start[panel]);
}

/* Spread a panel's rows over `dense`, which has a column to spare at the end. Returns the first column in use. */
static PetscInt GatherPanel(PetscInt count, const KwStripRow rows[], const PetscInt position[], PetscInt panel,
                            KwLanes *dense)
{
  const size_t end = (size_t)(panel + 1) * KW_LANES;
  size_t first = end - KW_LANES;

  for (PetscInt lane = 0, i = panel * KW_LANES; lane < KW_LANES; lane++, i++) {
    PetscReal *row = (PetscReal *)dense + lane;
    if (i >= count) {
      row[(size_t)i * KW_LANES] = 1;
      continue;
    }
    for (PetscInt s = 0; s < rows[i].count; s++) {
      const KwStrip strip = rows[i].strips[s];
      for (PetscInt k = 0; k < strip.length; k++) {
        const size_t column = PetscMin((size_t)position[rows[i].node + strip.offset + k], end);
        first = PetscMin(first, column);
        row[column * KW_LANES] = rows[i].values[strip.first + k];
      }
    }
  }
  dense[end] = (KwLanes){0};
  return (PetscInt)(first - first % KW_LANES);
}

/* block -= a b^T, for `count` columns of two panels. Half of the block stays in registers at a time. */
KW_INLINE void SubtractProduct(PetscInt count, const KwLanes *a, const KwLanes *b, KwLanes *block)
{
  for (int first = 0; first < KW_LANES; first += HALF) {
    KwHalf *target = (KwHalf *)(block + first), sum[KW_LANES];
#pragma GCC unroll 8
    for (int i = 0; i < KW_LANES; i++) sum[i] = target[i];
    for (PetscInt k = 0; k < count; k++) {
      const KwHalf low = ((const KwHalf *)(a + k))[0], high = ((const KwHalf *)(a + k))[1];
#pragma GCC unroll 4
      for (int c = 0; c < HALF; c++) {
        const PetscReal factor = ((const PetscReal *)(b + k))[first + c];
        sum[2 * c] -= factor * low;
        sum[2 * c + 1] -= factor * high;
      }
    }
#pragma GCC unroll 8
    for (int i = 0; i < KW_LANES; i++) target[i] = sum[i];
  }
}

/* block = block inverse^T, where `inverse` is lower triangular. */
KW_INLINE void Divide(const KwLanes *inverse, KwLanes *block)
{
  const PetscReal(*entry)[KW_LANES] = (const PetscReal(*)[KW_LANES])inverse;

  for (int half = 0; half < 2; half++) {
    KwHalf *column = (KwHalf *)block + half;
#pragma GCC unroll 8
    for (int c = KW_LANES - 1; c >= 0; c--) {
      KwHalf sum = {0};
#pragma GCC unroll 8
      for (int k = 0; k <= c; k++) sum += entry[k][c] * column[2 * k];
      column[2 * c] = sum;
    }
  }
}

/* Replace a diagonal block by the inverse of its factor: the elimination, applied to the identity as well. */
static bool InvertFactor(KwLanes *block, const PetscReal diagonal[])
{
  PetscReal(*a)[KW_LANES] = (PetscReal(*)[KW_LANES])block, inverse[KW_LANES][KW_LANES] = {{0}};

  for (int c = 0; c < KW_LANES; c++) inverse[c][c] = 1;
  for (int c = 0; c < KW_LANES; c++) {
    if (!(a[c][c] > LEAST_PIVOT * diagonal[c])) return false;
    const PetscReal scale = 1 / sqrt(a[c][c]);
    for (int i = c + 1; i < KW_LANES; i++) a[c][i] *= scale;
    for (int k = 0; k <= c; k++) inverse[k][c] *= scale;
    for (int i = c + 1; i < KW_LANES; i++) {
      for (int k = 0; k <= c; k++) inverse[k][i] -= a[c][i] * inverse[k][c];
      for (int k = c + 1; k <= i; k++) a[k][i] -= a[c][i] * a[c][k];
    }
  }
  memcpy(block, inverse, sizeof inverse);
  return true;
}

/* One step of the bordering method: the panel's rows of L from those above it. */
KW_VECTORISED static void Border(const Panels *panels, PetscInt panel, KwLanes *dense)
{
  const PetscInt first = FirstColumn(panels->start, panel), last = panel * KW_LANES;

  for (PetscInt column = first; column < last; column += KW_LANES) {
    const PetscInt above = column / KW_LANES, shared = column - PetscMax(first, FirstColumn(panels->start, above));
    const KwLanes *inverse = panels->columns + panels->start[above + 1] - KW_LANES;
    SubtractProduct(shared, dense + column - shared, inverse - shared, dense + column);
    Divide(inverse, dense + column);
  }
  SubtractProduct(last - first, dense + first, dense + first, dense + last);
}

KW_VECTORISED static void Round(const Panels *panels, KwCholesky *factors)
{
  for (PetscInt panel = 0; panel < factors->panels; panel++) {
    const PetscInt inverse = panels->start[panel + 1] - KW_LANES;
    const PetscReal *scale = factors->scale + (size_t)panel * KW_LANES;
    for (PetscInt k = panels->start[panel]; k < inverse; k++)
      for (int i = 0; i < KW_LANES; i++) factors->columns[k][i] = (float)(scale[i] * panels->columns[k][i]);
    for (int c = 0; c < KW_LANES; c++)
      for (int i = 0; i < KW_LANES; i++)
        factors->columns[inverse + c][i] = (float)(panels->columns[inverse + c][i] / scale[c]);
  }
}

PetscErrorCode KwCholeskyFactor(PetscInt count, const KwStripRow rows[], const PetscInt position[], PetscReal shift,
                                KwCholesky *factors, bool *factored)
{
  const PetscInt panel_count = (count + KW_LANES - 1) / KW_LANES, size = panel_count * KW_LANES;
  KwPool pool = {0};
  KwLanes *dense;
  Panels panels;

  PetscCall(KwCholeskyDestroy(factors));
  factors->rows = count;
  factors->panels = panel_count;
  PetscCall(PetscCalloc2(panel_count + 1, &factors->start, size, &factors->scale));
  panels.start = factors->start;
  PetscCall(KwPoolTake(&pool, (size_t)size + 1, &dense));
  PetscCall(KwPoolTake(&pool, (size_t)size * (panel_count + 1) / 2, &panels.columns));
  *factored = true;
  for (PetscInt panel = 0; panel < panel_count && *factored; panel++) {
    const PetscInt first = GatherPanel(count, rows, position, panel, dense), last = panel * KW_LANES;
    const PetscInt length = last + KW_LANES - first;
    PetscReal diagonal[KW_LANES];
    for (int i = 0; i < KW_LANES; i++) {
      diagonal[i] = dense[last + i][i] *= 1 + shift;
      factors->scale[last + i] = 1 / sqrt(diagonal[i]);
    }
    panels.start[panel + 1] = panels.start[panel] + length;
    Border(&panels, panel, dense);
    *factored = InvertFactor(dense + last, diagonal);
    PetscCall(PetscArraycpy(panels.columns + panels.start[panel], dense + first, length));
    PetscCall(PetscArrayzero(dense + first, length));
  }
  if (*factored) {
    PetscCall(KwMalloc(panels.start[panel_count], &factors->columns));
    Round(&panels, factors);
  }
  return KwPoolDestroy(&pool);
}

PetscErrorCode KwCholeskyDestroy(KwCholesky *factors)
{
  PetscCall(PetscFree2(factors->start, factors->scale));
  return PetscFree(factors->columns);
}

#define WIDEN(singles) ((KwHalf){(singles)[0], (singles)[1], (singles)[2], (singles)[3]})

/* result = the sum of `count` columns, each times its entry of x. The count is even. */
KW_INLINE void Combine(PetscInt count, const float (*columns)[KW_LANES], const PetscReal x[], KwHalf result[2])
{
  KwHalf low = {0}, high = {0}, next_low = {0}, next_high = {0};

  for (PetscInt k = 0; k < count; k += 2) {
    low += x[k] * WIDEN(columns[k]);
    high += x[k] * WIDEN(columns[k] + HALF);
    next_low += x[k + 1] * WIDEN(columns[k + 1]);
    next_high += x[k + 1] * WIDEN(columns[k + 1] + HALF);
  }
  result[0] = low + next_low;
  result[1] = high + next_high;
}

/* sums[k] += the k-th column times x, to be summed over the lanes later. */
KW_INLINE void Project(PetscInt count, const float (*columns)[KW_LANES], const KwHalf x[2], KwHalf sums[])
{
  const KwHalf low = x[0], high = x[1];

  for (PetscInt k = count - 1; k >= 0; k--) sums[k] += low * WIDEN(columns[k]) + high * WIDEN(columns[k] + HALF);
}

KW_INLINE PetscReal Total(const KwHalf *sum)
{
  return ((*sum)[0] + (*sum)[2]) + ((*sum)[1] + (*sum)[3]);
}

KW_VECTORISED static void Substitute(const KwCholesky *factors, PetscReal x[], KwHalf sums[])
{
  const PetscInt *start = factors->start, size = factors->panels * KW_LANES;
  const float(*columns)[KW_LANES] = (const float(*)[KW_LANES])factors->columns;

  for (PetscInt i = 0; i < size; i++) x[i] *= factors->scale[i], sums[i] = (KwHalf){0};
  for (PetscInt panel = 0, last = 0; last < size; panel++, last += KW_LANES) {
    const PetscInt first = FirstColumn(start, panel);
    KwHalf *own = (KwHalf *)(x + last), known[2];
    Combine(last - first, columns + start[panel], x + first, known);
    own[0] -= known[0], own[1] -= known[1];
    Combine(KW_LANES, columns + start[panel + 1] - KW_LANES, x + last, own);
  }
  for (PetscInt panel = factors->panels - 1, last = size - KW_LANES; last >= 0; panel--, last -= KW_LANES) {
    const PetscInt first = FirstColumn(start, panel);
    const KwHalf *own = (const KwHalf *)(x + last);
    for (PetscInt i = last; i < last + KW_LANES; i++) x[i] -= Total(&sums[i]), sums[i] = (KwHalf){0};
    Project(KW_LANES, columns + start[panel + 1] - KW_LANES, own, sums + last);
    for (PetscInt i = last; i < last + KW_LANES; i++) x[i] = Total(&sums[i]);
    Project(last - first, columns + start[panel], own, sums + first);
  }
  for (PetscInt i = 0; i < size; i++) x[i] *= factors->scale[i];
}

void KwCholeskySolve(const KwCholesky *factors, PetscReal x[], KwHalf work[])
{
  for (PetscInt i = factors->rows; i < factors->panels * KW_LANES; i++) x[i] = 0;
  Substitute(factors, x, work);
}
