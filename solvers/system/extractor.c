#include "solvers/system/extractor.h"

enum { MOST_STRIPS = (2 * KW_MAX_DEGREE + 1) * (2 * KW_MAX_DEGREE + 1) * (2 * KW_MAX_DEGREE / KW_LANES + 1) };

static PetscErrorCode FindAlike(const KwLayout *layout, KwExtractor *extractor)
{
  const KwTwoScale *relation = &layout->two_scale;
  const PetscInt count = layout->piece_count, *node = layout->piece_node;

  PetscCall(KwMalloc(count, &extractor->alike));
  PetscCall(KwCalloc(count, &extractor->run));
  PetscInt *run = extractor->run;
  for (PetscInt r = 0; r < relation->first_run[layout->levels]; r++)
    for (PetscInt i = 0; i < relation->runs[r].length; i++) run[relation->runs[r].first_piece + i] = r;
  for (PetscInt piece = count - 1, alike = 0; piece >= 0; piece--) {
    const PetscInt next = piece + 1;
    const bool goes_on =
        next < count && (node[piece] >= 0 ? node[next] == node[piece] + 1 : node[next] < 0 && run[next] == run[piece]);
    alike = goes_on ? PetscMin(alike + 1, UINT8_MAX) : 1;
    extractor->alike[piece] = (uint8_t)alike;
  }
  return 0;
}

PetscErrorCode KwExtractorCreate(const KwLayout *layout, KwExtractor *extractor)
{
  *extractor = (KwExtractor){0};
  PetscCall(FindAlike(layout, extractor));
  PetscCall(KwSparseTranspose(&layout->extraction, layout->node_count, &extractor->node_pieces));
  PetscCall(KwAccumulatorCreate(layout->piece_count, &extractor->piece_sum));
  return KwAccumulatorCreate(layout->node_count, &extractor->node_sum);
}

PetscErrorCode KwExtractorDestroy(KwExtractor *extractor)
{
  PetscCall(PetscFree(extractor->alike));
  PetscCall(PetscFree(extractor->run));
  PetscCall(KwSparseDestroy(&extractor->node_pieces));
  PetscCall(KwAccumulatorDestroy(&extractor->piece_sum));
  return KwAccumulatorDestroy(&extractor->node_sum);
}

/* --- Most rows are plain: just one stencil, whose neighbours are nodes in rising order. --- */

/* Returns the number of strips, or 0 if the row is not plain. */
static PetscInt FindPlainStrips(KwExtractor *extractor, const KwStencils *stencils, PetscInt piece, KwStrip strips[])
{
  const PetscInt width = stencils->width, *piece_node = stencils->layout->piece_node, node = piece_node[piece];
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * stencils->lines;
  const PetscReal *values = stencils->values[piece];
  PetscInt count = 0, next_node = 0, repeats = UINT8_MAX;

  for (PetscInt line = 0; line < stencils->lines; line++, values += width) {
    PetscInt slot = 0, end = width;
    while (slot < end && values[slot] == 0) slot++;
    if (slot == end) continue;
    while (values[end - 1] == 0) end--;
    const PetscInt first = neighbours[line] - width / 2 + slot, length = end - slot;
    if (piece_node[first] < next_node || extractor->alike[first] < length) return 0;
    count = KwStripsAppend(strips, count, piece_node[first] - node, length, line * width + slot);
    next_node = piece_node[first] + length;
    repeats = PetscMin(repeats, extractor->alike[first] - length);
  }
  extractor->plain_piece = piece;
  extractor->repeats = repeats;
  return count;
}

/* The row stays empty if it is not plain. */
static PetscErrorCode TakePlainRow(KwExtractor *extractor, const KwStencils *stencils, PetscInt piece, KwStripRow *row)
{
  KwStripRow *last = &extractor->plain;
  KwStrip strips[MOST_STRIPS], *kept;

  if (stencils->values[piece] == last->values && piece == extractor->plain_piece + 1 && extractor->repeats) {
    extractor->plain_piece++;
    extractor->repeats--;
  } else {
    const PetscInt count = FindPlainStrips(extractor, stencils, piece, strips);
    if (!count) return 0;
    if (count != last->count || memcmp(strips, last->strips, (size_t)count * sizeof *strips) != 0) {
      PetscCall(KwArenaTake(stencils->store, count, &kept));
      last->strips = memcpy(kept, strips, (size_t)count * sizeof *strips);
    }
    last->values = stencils->values[piece];
    last->count = count;
  }
  *row = (KwStripRow){last->values, last->strips, last->count, row->node};
  return 0;
}

/* --- The others are summed by pieces first, and then by nodes. --- */

/* Add up to 64 consecutive entries. */
KW_INLINE void AddLine(KwAccumulator *sum, PetscInt first, PetscInt length, PetscReal factor, const PetscReal values[])
{
  KwAccumulatorTouchRange(sum, first, length);
  for (PetscInt i = 0; i < length; i += KW_LANES)
    KwAddSome(PetscMin(length - i, KW_LANES), factor, values + i, sum->value + first + i);
}

/* Whole lines are added, zeros and all: loops of a fixed length are quicker than looking. */
KW_INLINE void AddStencil(KwAccumulator *sum, const KwStencils *stencils, PetscInt piece, PetscReal factor)
{
  const PetscInt lines = stencils->lines, width = stencils->width;
  const PetscInt *neighbours = stencils->neighbours + (size_t)piece * lines;
  const PetscReal *values = stencils->values[piece];

  for (PetscInt line = 0; values && line < lines; line++)
    if (neighbours[line] >= 0) AddLine(sum, neighbours[line] - width / 2, width, factor, values + line * width);
}

enum { LONGEST = 2 * KW_LANES }; /* of the pieces that are passed on together; they have at most p more parents */

/* A piece that is no node has its parents' rows of E. The two-scale relation, one direction at a time, is far less work
   than those rows. */
KW_INLINE void PassToParents(KwAccumulator *sum, const KwTwoScale *relation, PetscInt r, PetscInt first,
                             PetscInt length, const PetscReal values[])
{
  const KwTwoScaleRun *run = &relation->runs[r];
  const KwSparse *along = &relation->along, *across = &relation->across;
  const PetscInt *start = along->start + run->first_row + (first - run->first_piece);
  const PetscInt origin = along->column[start[0]], parents = along->column[start[length] - 1] - origin + 1;
  PetscReal line[LONGEST + 2 * KW_LANES];

  KwClearVectors(LONGEST / KW_LANES + 2, line);
  for (PetscInt i = 0; i < length; i++)
    for (PetscInt k = start[i]; k < start[i + 1]; k++) line[along->column[k] - origin] += along->value[k] * values[i];
  for (PetscInt k = across->start[r]; k < across->start[r + 1]; k++)
    AddLine(sum, across->column[k] + origin - run->first_column, parents, across->value[k], line);
}

/* Move a word's 64 values out of the sum, and return the bits of those that are not 0. */
KW_INLINE uint64_t TakeWord(KwAccumulator *sum, PetscInt word, PetscReal values[])
{
  typedef uint64_t Bits __attribute__((vector_size(sizeof(KwHalf))));
  const KwHalf *from = (const KwHalf *)(sum->value + 64 * word);
  KwHalfMask bits = {0};

  for (int h = 15; h >= 0; h--) {
    bits = (KwHalfMask)((Bits)bits << 4) | ((from[h] != 0) & (KwHalfMask){1, 2, 4, 8});
    ((KwHalf *)values)[h] = from[h];
  }
  KwClearVectors(64 / KW_LANES, sum->value + 64 * word);
  sum->bits[word] = 0;
  return (uint64_t)(bits[0] | bits[1] | bits[2] | bits[3]);
}

/* Take one word of the pieces out of their sum. What goes to parents comes back, always before the piece itself. */
KW_INLINE void ExtractWord(const KwExtractor *extractor, const KwLayout *layout, PetscInt word, KwAccumulator *pieces,
                           KwAccumulator *nodes)
{
  PetscReal values[64 + KW_LANES];

  KwClearVectors(1, values + 64);
  for (uint64_t bits = TakeWord(pieces, word, values); bits;) {
    const PetscInt bit = __builtin_ctzll(bits), first = 64 * word + bit, node = layout->piece_node[first];
    const PetscInt length = __builtin_ctzll(~(bits >> bit) | (uint64_t)1 << PetscMin(extractor->alike[first], LONGEST));
    if (node >= 0) AddLine(nodes, node, length, 1, values + bit);
    else if (layout->multilevel)
      PassToParents(pieces, &layout->two_scale, extractor->run[first], first, length, values + bit);
    else
      for (PetscInt i = 0; i < length; i++) KwAccumulatorAddRow(nodes, values[bit + i], &layout->extraction, first + i);
    bits &= ~(KwLowBits(length) << bit);
  }
}

KW_VECTORISED static void SumRow(KwExtractor *extractor, const KwStencils *stencils, PetscInt first, PetscInt end)
{
  KwAccumulator pieces = extractor->piece_sum, nodes = extractor->node_sum;

  for (PetscInt k = first; k < end; k++)
    AddStencil(&pieces, stencils, extractor->node_pieces.column[k], extractor->node_pieces.value[k]);
  while (pieces.word_count) {
    const PetscInt count = pieces.word_count;
    for (PetscInt w = count - 1; w >= 0; w--)
      ExtractWord(extractor, stencils->layout, pieces.words[w], &pieces, &nodes);
    pieces.word_count -= count;
    memmove(pieces.words, pieces.words + count, (size_t)pieces.word_count * sizeof *pieces.words);
  }
  extractor->node_sum.word_count = nodes.word_count;
}

PetscErrorCode KwExtractRow(KwExtractor *extractor, const KwStencils *stencils, PetscInt node, PetscInt piece_limit,
                            KwStripRow *row)
{
  const KwSparse *pieces = &extractor->node_pieces;
  const PetscInt first = pieces->start[node];
  PetscInt end = first;

  while (end < pieces->start[node + 1] && pieces->column[end] < piece_limit) end++;
  *row = (KwStripRow){.node = node};
  if (end == first + 1 && stencils->layout->piece_node[pieces->column[first]] == node &&
      stencils->values[pieces->column[first]])
    PetscCall(TakePlainRow(extractor, stencils, pieces->column[first], row));
  if (row->count) return 0;
  SumRow(extractor, stencils, first, end);
  return KwRowFromSum(&extractor->node_sum, node, stencils->store, row);
}
