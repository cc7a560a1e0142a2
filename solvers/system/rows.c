#include "solvers/system/rows.h"

/* A strip that the end of a word has cut short goes on in the next. */
KW_VECTORISED static void Drain(KwAccumulator *sum, PetscReal values[], KwStrip strips[], KwStripRow *row)
{
  PetscInt length = 0, count = 0, end = -1;

  for (PetscInt w = 0; w < sum->word_count; w++) {
    const PetscInt word = sum->words[w];
    for (uint64_t bits = sum->bits[word]; bits;) {
      const PetscInt bit = __builtin_ctzll(bits), column = 64 * word + bit;
      const PetscInt kept = column == end ? strips[count - 1].length % KW_LANES : 0;
      const PetscInt more = __builtin_ctzll(~(bits >> bit) | 1U << (KW_LANES - kept));
      memcpy(values + length, sum->value + column, sizeof(KwLanes));
      count = KwStripsAppend(strips, count - (kept > 0), column - kept - row->node, kept + more, length - kept);
      bits &= ~(KwLowBits(more) << bit);
      length += more;
      end = column + more;
    }
    KwClearVectors(64 / KW_LANES, sum->value + 64 * word);
    sum->bits[word] = 0;
  }
  sum->word_count = 0;
  row->count = count;
}

PetscErrorCode KwRowFromSum(KwAccumulator *sum, PetscInt node, KwArena *store, KwStripRow *row)
{
  size_t length = 0;
  PetscReal *values;

  KwAccumulatorSort(sum);
  for (PetscInt w = 0; w < sum->word_count; w++) length += (size_t)__builtin_popcountll(sum->bits[sum->words[w]]);
  PetscCall(KwArenaReserve(store, (length + KW_LANES) * sizeof *values + length * sizeof(KwStrip), &values));
  KwStrip *strips = (KwStrip *)(values + length + KW_LANES);
  *row = (KwStripRow){.values = values, .node = node};
  Drain(sum, values, strips, row);
  row->strips = memmove(values + length, strips, (size_t)row->count * sizeof *strips);
  KwArenaKeep(store, length * sizeof *values + (size_t)row->count * sizeof *strips);
  return 0;
}

PetscInt KwRowGetEntries(const KwStripRow *row, KwRowBuffer entries)
{
  PetscInt length = 0;

  for (PetscInt s = 0; s < row->count; s++) {
    const KwStrip strip = row->strips[s];
    for (PetscInt i = 0; i < strip.length; i++) {
      entries.column[length] = row->node + strip.offset + i;
      entries.value[length] = row->values[strip.first + i];
      length += entries.value[length] != 0;
    }
  }
  return length;
}

PetscReal KwRowDiagonal(const KwStripRow *row)
{
  for (PetscInt s = 0; s < row->count; s++) {
    const KwStrip strip = row->strips[s];
    if (strip.offset <= 0 && strip.offset + strip.length > 0) return row->values[strip.first - strip.offset];
  }
  return 0;
}
