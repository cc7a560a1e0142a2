#include "solvers/system/stencils.h"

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

static PetscErrorCode CountConsecutive(KwStencils *stencils)
{
  const PetscInt count = stencils->layout->piece_count, *node = stencils->layout->piece_node;

  PetscCall(KwMalloc(count, &stencils->consecutive));
  for (PetscInt piece = count - 1; piece >= 0; piece--) {
    const bool goes_on = piece + 1 < count && node[piece + 1] == node[piece] + 1;
    stencils->consecutive[piece] = node[piece] < 0 ? 0
                                   : goes_on       ? PetscMin(stencils->consecutive[piece + 1], UINT8_MAX - 1) + 1
                                                   : 1;
  }
  return 0;
}

PetscErrorCode KwStencilsCreate(const KwLayout *layout, KwStencils *stencils)
{
  const PetscInt *degree = layout->grid->degree;

  *stencils =
      (KwStencils){.layout = layout, .width = 2 * degree[0] + 1, .lines = (2 * degree[1] + 1) * (2 * degree[2] + 1)};
  const size_t lines = (size_t)layout->piece_count * stencils->lines, slots = lines * stencils->width;
  PetscCall(KwMalloc(slots + KW_LANES, &stencils->values));
  PetscCall(KwMalloc(lines, &stencils->neighbours));
  PetscCall(PairLines(stencils));
  PetscCall(CountConsecutive(stencils));
  PetscCall(KwSparseTranspose(&layout->extraction, layout->node_count, &stencils->node_pieces));
  PetscCall(KwAccumulatorCreate(layout->piece_count + 2 * stencils->width, &stencils->piece_sum));
  PetscCall(KwAccumulatorCreate(layout->node_count, &stencils->node_sum));
  PetscCall(PetscMalloc2(layout->piece_count + 2 * stencils->width, &stencils->scratch.column,
                         layout->piece_count + 2 * stencils->width, &stencils->scratch.value));
  return 0;
}

PetscErrorCode KwStencilsDestroy(KwStencils *stencils)
{
  PetscCall(PetscFree(stencils->values));
  PetscCall(PetscFree(stencils->neighbours));
  PetscCall(PetscFree(stencils->consecutive));
  PetscCall(PetscFree2(stencils->pair_line, stencils->pair_entry));
  PetscCall(PetscFree2(stencils->scratch.column, stencils->scratch.value));
  PetscCall(KwSparseDestroy(&stencils->node_pieces));
  PetscCall(KwAccumulatorDestroy(&stencils->piece_sum));
  return KwAccumulatorDestroy(&stencils->node_sum);
}

void KwStencilsClear(KwStencils *stencils, PetscInt piece_limit)
{
  const size_t first = (size_t)stencils->cleared * stencils->lines, end = (size_t)piece_limit * stencils->lines;

  if (end <= first) return;
  /* A vector that is added to the last line reaches beyond it. */
  memset(stencils->values + first * stencils->width, 0,
         ((end - first) * stencils->width + KW_LANES) * sizeof *stencils->values);
  memset(stencils->neighbours + first, 0, (end - first) * sizeof *stencils->neighbours);
  stencils->cleared = piece_limit;
}

PetscErrorCode KwStencilsTruncate(KwStencils *stencils, PetscInt piece_limit)
{
  return KwRealloc((size_t)piece_limit * stencils->lines * stencils->width + KW_LANES, &stencils->values);
}

/* Whether a line is in use from end to end, and its pieces are consecutive nodes. */
KW_INLINE bool IsWholeLine(const KwStencils *stencils, PetscInt first, PetscInt width, const PetscReal values[])
{
  return values[0] != 0 && values[width - 1] != 0 && stencils->consecutive[first] >= width;
}

/* Most rows are just one stencil, whose neighbours are nodes in rising order. Returns the length, or -1 if not. */
KW_INLINE PetscInt CopyPlainRow(const KwStencils *stencils, PetscInt piece, PetscInt width, KwRowBuffer row)
{
  const PetscReal *value = stencils->values + (size_t)piece * stencils->lines * width;
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * stencils->lines;
  const PetscInt *piece_node = stencils->layout->piece_node;
  PetscInt length = 0, last = -1;

  for (PetscInt line = 0; line < stencils->lines; line++, value += width) {
    const PetscInt first = neighbours[line] - (width - 1);
    if (first >= 0 && IsWholeLine(stencils, first, width, value) && piece_node[first] > last) {
      memcpy(row.column + length, piece_node + first, (size_t)width * sizeof *piece_node);
      memcpy(row.value + length, value, (size_t)width * sizeof *value);
      last = piece_node[first + width - 1];
      length += width;
      continue;
    }
    for (PetscInt slot = 0; slot < width; slot++) {
      if (value[slot] == 0) continue;
      const PetscInt node = piece_node[first + slot];
      if (node <= last) return -1;
      row.column[length] = last = node;
      row.value[length++] = value[slot];
    }
  }
  return length;
}

/* Whole lines are added, zeros and all: loops of a fixed length are quicker than looking. */
KW_INLINE void AddStencil(KwStencils *stencils, PetscInt piece, PetscInt width, PetscReal factor)
{
  const PetscReal *value = stencils->values + (size_t)piece * stencils->lines * width;
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * stencils->lines, lines = stencils->lines;
  const uint64_t mask = ((uint64_t)1 << width) - 1;
  KwAccumulator sum = stencils->piece_sum;

  for (PetscInt line = 0; line < lines; line++, value += width) {
    const PetscInt first = neighbours[line], bit = first & 63;
    if (!first) continue;
    KwAccumulatorTouch(&sum, first >> 6, mask << bit);
    if (bit + width > 64) KwAccumulatorTouch(&sum, (first >> 6) + 1, mask >> (64 - bit));
    for (PetscInt slot = 0; slot < width; slot++) sum.value[first + slot] += factor * value[slot];
  }
  stencils->piece_sum.word_count = sum.word_count;
}

/* A row by pieces times the extraction matrix. Its columns count from `origin`. */
static inline void AddExtracted(KwStencils *stencils, PetscInt length, PetscInt origin, const PetscInt columns[],
                                const PetscReal values[])
{
  const KwLayout *layout = stencils->layout;
  KwAccumulator sum = stencils->node_sum;

  for (PetscInt k = 0; k < length; k++) {
    if (values[k] == 0) continue;
    const PetscInt piece = origin + (columns ? columns[k] : k), node = layout->piece_node[piece];
    if (node >= 0) KwAccumulatorAdd(&sum, node, values[k]);
    else KwAccumulatorAddRow(&sum, values[k], &layout->extraction, piece);
  }
  stencils->node_sum.word_count = sum.word_count;
}

KW_INLINE PetscErrorCode AppendRow(KwStencils *stencils, PetscInt first, PetscInt end, PetscInt width, KwSparse *matrix)
{
  const KwSparse *pieces = &stencils->node_pieces;

  if (end == first + 1 && pieces->value[first] == 1) {
    const size_t line = (size_t)pieces->column[first] * stencils->lines;
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(matrix, stencils->lines * width, &row));
    const PetscInt length = CopyPlainRow(stencils, pieces->column[first], width, row);
    if (length >= 0) {
      KwSparseEndRow(matrix, length);
      return 0;
    }
    for (size_t l = line; l < line + (size_t)stencils->lines; l++)
      AddExtracted(stencils, width, stencils->neighbours[l] - (width - 1), NULL, stencils->values + l * width);
  } else {
    for (PetscInt k = first; k < end; k++) AddStencil(stencils, pieces->column[k], width, pieces->value[k]);
    const PetscInt length = KwAccumulatorFlush(&stencils->piece_sum, stencils->scratch);
    AddExtracted(stencils, length, 1 - width, stencils->scratch.column, stencils->scratch.value);
  }
  return KwSparseAppend(matrix, &stencils->node_sum);
}

/* Rows are asked for mostly in order. */
static inline void PrefetchAfter(const KwStencils *stencils, PetscInt node, PetscInt piece_limit)
{
  const KwSparse *pieces = &stencils->node_pieces;
  const size_t slots = (size_t)stencils->lines * stencils->width;
  const PetscInt later = PetscMin(node + 2, pieces->rows - 1);

  for (PetscInt k = pieces->start[later]; k < pieces->start[later + 1] && pieces->column[k] < piece_limit; k++) {
    const size_t piece = (size_t)pieces->column[k];
    for (size_t slot = 0; slot < slots; slot += KW_LANES)
      __builtin_prefetch(stencils->values + piece * slots + slot, 0, 2);
    __builtin_prefetch(stencils->neighbours + piece * stencils->lines);
  }
}

KW_VECTORISED KW_SCALAR static PetscErrorCode AppendRowOfAnyWidth(KwStencils *stencils, PetscInt node,
                                                                  PetscInt piece_limit, KwSparse *matrix)
{
  const KwSparse *pieces = &stencils->node_pieces;
  const PetscInt first = pieces->start[node];
  PetscInt end = first;

  while (end < pieces->start[node + 1] && pieces->column[end] < piece_limit) end++;
  PrefetchAfter(stencils, node, piece_limit);
  switch (stencils->width) {
  case 5: return AppendRow(stencils, first, end, 5, matrix);
  case 7: return AppendRow(stencils, first, end, 7, matrix);
  default: return AppendRow(stencils, first, end, stencils->width, matrix);
  }
}

PetscErrorCode KwStencilsAppendRow(KwStencils *stencils, PetscInt node, PetscInt piece_limit, KwSparse *matrix)
{
  return AppendRowOfAnyWidth(stencils, node, piece_limit, matrix);
}
