#include "solvers/stencils.h"

static inline bool IsUnused(PetscReal value)
{
  uint64_t bits;

  memcpy(&bits, &value, sizeof bits);
  return bits == (uint64_t)1 << 63;
}

static PetscErrorCode PairLines(KwStencils *stencils)
{
  const PetscInt *degree = stencils->layout->grid->degree, lines = stencils->layout->lines;
  const PetscInt n0 = degree[0] + 1, n1 = degree[1] + 1, n2 = degree[2] + 1;

  PetscCall(PetscMalloc2(lines * lines, &stencils->pair_line, lines * lines, &stencils->pair_entry));
  for (PetscInt a = 0; a < lines; a++) {
    for (PetscInt b = 0; b < lines; b++) {
      stencils->pair_line[a * lines + b] =
          (b / n1 - a / n1 + degree[2]) * (2 * degree[1] + 1) + b % n1 - a % n1 + degree[1];
      stencils->pair_entry[a * lines + b] = ((a / n1 * n2 + b / n1) * n1 * n1 + a % n1 * n1 + b % n1) * n0 * n0;
    }
  }
  return 0;
}

PetscErrorCode KwStencilsCreate(const KwLayout *layout, KwStencils *stencils)
{
  const PetscInt *degree = layout->grid->degree;

  *stencils =
      (KwStencils){.layout = layout, .width = 2 * degree[0] + 1, .lines = (2 * degree[1] + 1) * (2 * degree[2] + 1)};
  const size_t lines = (size_t)layout->piece_count * stencils->lines, slots = lines * stencils->width;
  PetscCall(KwMalloc(slots, &stencils->values));
  for (size_t i = 0; i < slots; i++) stencils->values[i] = -0.0;
  PetscCall(KwCalloc(lines, &stencils->neighbours));
  PetscCall(PairLines(stencils));
  PetscCall(KwSparseTranspose(&layout->extraction, layout->node_count, &stencils->node_pieces));
  PetscCall(KwAccumulatorCreate(layout->piece_count, &stencils->piece_sum));
  PetscCall(KwAccumulatorCreate(layout->node_count, &stencils->node_sum));
  PetscCall(
      PetscMalloc2(layout->piece_count, &stencils->scratch.column, layout->piece_count, &stencils->scratch.value));
  return 0;
}

PetscErrorCode KwStencilsDestroy(KwStencils *stencils)
{
  PetscCall(PetscFree(stencils->values));
  PetscCall(PetscFree(stencils->neighbours));
  PetscCall(PetscFree2(stencils->pair_line, stencils->pair_entry));
  PetscCall(PetscFree2(stencils->scratch.column, stencils->scratch.value));
  PetscCall(KwSparseDestroy(&stencils->node_pieces));
  PetscCall(KwAccumulatorDestroy(&stencils->piece_sum));
  return KwAccumulatorDestroy(&stencils->node_sum);
}

/* n is the number of pieces in a line of a cell; as a constant, it unrolls the blocks. */
static inline __attribute__((always_inline)) void AddCells(KwStencils *stencils, const KwBatch *batch,
                                                           const PetscReal *matrices, PetscInt n)
{
  const PetscInt lines = batch->layout->lines, width = 2 * n - 1;
  const size_t stencil_lines = (size_t)stencils->lines, slots = stencil_lines * width;

  for (PetscInt a = 0; a < lines; a++) {
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      const PetscInt *start = KwBatchLines(batch, lane);
      PetscReal *restrict values = stencils->values + (size_t)start[a] * slots + n - 1;
      PetscInt *restrict neighbours = stencils->neighbours + (size_t)start[a] * stencil_lines;
      for (PetscInt b = 0; b < lines; b++) {
        const PetscInt line = stencils->pair_line[a * lines + b], first = start[b] - (n - 1);
        const PetscReal *block = matrices + (size_t)stencils->pair_entry[a * lines + b] * KW_LANES + lane;
        for (PetscInt i = 0; i < n; i++) {
          neighbours[i * stencil_lines + line] = first + i;
          for (PetscInt j = 0; j < n; j++)
            values[i * slots + line * width + j - i] += block[(i * n + j) * KW_LANES] + 0.0;
        }
      }
    }
  }
}

void KwStencilsAdd(KwStencils *stencils, const KwBatch *batch, const KwLanes *matrices)
{
  const PetscReal *entries = (const PetscReal *)matrices;

  switch (batch->basis.size[0]) {
  case 3: AddCells(stencils, batch, entries, 3); break;
  case 4: AddCells(stencils, batch, entries, 4); break;
  default: AddCells(stencils, batch, entries, batch->basis.size[0]);
  }
}

/* Most rows are just one stencil, whose neighbours are nodes in rising order. Returns the length, or -1 if not. */
static PetscInt CopyPlainRow(const KwStencils *stencils, PetscInt piece, KwRowBuffer row)
{
  const PetscReal *value = stencils->values + (size_t)piece * stencils->lines * stencils->width;
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * stencils->lines,
                 *piece_node = stencils->layout->piece_node;
  const PetscInt width = stencils->width;
  PetscInt length = 0, last = -1;

  for (PetscInt line = 0; line < stencils->lines; line++, value += width) {
    const PetscInt first = neighbours[line];
    for (PetscInt slot = 0; slot < width; slot++) {
      if (IsUnused(value[slot])) continue;
      const PetscInt node = piece_node[first + slot];
      if (node <= last) return -1;
      row.column[length] = last = node;
      row.value[length++] = value[slot];
    }
  }
  return length;
}

static void AddStencil(KwStencils *stencils, PetscInt piece, PetscReal factor)
{
  const PetscReal *value = stencils->values + (size_t)piece * stencils->lines * stencils->width;
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * stencils->lines;
  KwAccumulator *sum = &stencils->piece_sum;

  for (PetscInt line = 0; line < stencils->lines; line++, value += stencils->width) {
    PetscInt lo = 0, hi = stencils->width; /* the slots in use are consecutive */
    while (lo < hi && IsUnused(value[lo])) lo++;
    if (lo == hi) continue;
    while (IsUnused(value[hi - 1])) hi--;
    const PetscInt first = neighbours[line] + lo;
    const uint64_t mask = ((uint64_t)1 << (hi - lo)) - 1;
    KwAccumulatorTouch(sum, first >> 6, mask << (first & 63));
    if ((first & 63) + hi - lo > 64) KwAccumulatorTouch(sum, (first >> 6) + 1, mask >> (64 - (first & 63)));
    for (PetscInt slot = lo; slot < hi; slot++) sum->value[first - lo + slot] += factor * value[slot];
  }
}

PetscErrorCode KwStencilsAppendRow(KwStencils *stencils, PetscInt node, PetscInt piece_limit, KwSparse *matrix)
{
  const KwSparse *pieces = &stencils->node_pieces;
  const PetscInt first = pieces->start[node];
  PetscInt end = first;

  while (end < pieces->start[node + 1] && pieces->column[end] < piece_limit) end++;
  if (end == first + 1 && pieces->value[first] == 1) {
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(matrix, stencils->lines * stencils->width, &row));
    const PetscInt length = CopyPlainRow(stencils, pieces->column[first], row);
    if (length >= 0) {
      KwSparseEndRow(matrix, length);
      return 0;
    }
  }
  for (PetscInt k = first; k < end; k++) AddStencil(stencils, pieces->column[k], pieces->value[k]);
  const PetscInt length = KwAccumulatorFlush(&stencils->piece_sum, stencils->scratch);
  for (PetscInt k = 0; k < length; k++)
    KwAccumulatorAddRow(&stencils->node_sum, stencils->scratch.value[k], &stencils->layout->extraction,
                        stencils->scratch.column[k]);
  return KwSparseAppend(matrix, &stencils->node_sum);
}
