/* Rows of a spline matrix, whose columns are nodes.

   The columns come in short strips of consecutive nodes, so a product needs no gather. A row only points to its strips
   and its values: most rows have the strips of the one before, and on a regular grid its values too. */
#ifndef KW_SOLVERS_SYSTEM_ROWS_H
#define KW_SOLVERS_SYSTEM_ROWS_H

#include "base/sparse.h"
#include "integrate/tensor.h"

/* Up to KW_LANES entries. */
typedef struct {
  PetscInt offset;                 /* of the first column from the row's node */
  unsigned length : 4, first : 28; /* the second among the row's values */
} KwStrip;

/* The strips rise, and a whole vector may be read at each. All zero is an empty row. */
typedef struct {
  const PetscReal *values;
  const KwStrip *strips;
  PetscInt count, node;
} KwStripRow;

/* Add consecutive entries after the `count` strips that a row has so far. Returns the new count. */
static inline PetscInt KwStripsAppend(KwStrip strips[], PetscInt count, PetscInt offset, PetscInt length,
                                      PetscInt first)
{
  for (PetscInt done = 0; done < length; done += KW_LANES)
    strips[count++] = (KwStrip){offset + done, (unsigned)PetscMin(length - done, KW_LANES), (unsigned)(first + done)};
  return count;
}

/* Move an accumulator's entries to a node's row, which is kept in `store`. */
PetscErrorCode KwRowFromSum(KwAccumulator *sum, PetscInt node, KwArena *store, KwStripRow *row);

/* Copy out the entries that are not 0, and return their number. There must be room for all, and one more. */
PetscInt KwRowGetEntries(const KwStripRow *row, KwRowBuffer entries);

PetscReal KwRowDiagonal(const KwStripRow *row);

/* --- For vectorised callers. The arrays go on for KW_LANES finite entries beyond the last that counts. --- */

/* The first `length` of these values, and then zeros. */
KW_INLINE void KwLoadSome(const PetscReal values[], PetscInt length, KwHalf halves[2])
{
  static const int64_t window[2 * KW_LANES] = {-1, -1, -1, -1, -1, -1, -1, -1};

  for (int h = 0; h < 2; h++)
    halves[h] = (KwHalf)(((const KwHalfMask *)values)[h] & ((const KwHalfMask *)(window + KW_LANES - length))[h]);
}

/* Zero so many vectors, known at compile time. A memset of this size would become a slow string instruction. */
KW_INLINE void KwClearVectors(int count, PetscReal values[])
{
#pragma GCC unroll 32
  for (int h = 0; h < 2 * count; h++) ((KwHalf *)values)[h] = (KwHalf){0};
}

/* y += factor x, for up to KW_LANES entries. */
KW_INLINE void KwAddSome(PetscInt length, PetscReal factor, const PetscReal x[], PetscReal y[])
{
  KwHalf halves[2];

  KwLoadSome(x, length, halves);
  for (int h = 0; h < 2; h++) ((KwHalf *)y)[h] += factor * halves[h];
}

/* The row times x, with `origin` taken from each entry of x. */
KW_INLINE PetscReal KwRowDot(const KwStripRow *row, const PetscReal x[], PetscReal origin)
{
  KwHalf sums[2] = {{0}}, values[2];

  for (PetscInt s = 0; s < row->count; s++) {
    const KwStrip *strip = &row->strips[s];
    KwLoadSome(row->values + strip->first, strip->length, values);
    for (int h = 0; h < 2; h++) sums[h] += values[h] * (((const KwHalf *)(x + row->node + strip->offset))[h] - origin);
  }
  sums[0] += sums[1];
  return (sums[0][0] + sums[0][2]) + (sums[0][1] + sums[0][3]);
}

/* y += factor times the row. */
KW_INLINE void KwRowSpread(const KwStripRow *row, PetscReal factor, PetscReal y[])
{
  const KwStripRow copy = *row; /* which the stores cannot touch */

  for (PetscInt s = 0; s < copy.count; s++)
    KwAddSome(copy.strips[s].length, factor, copy.values + copy.strips[s].first, y + copy.node + copy.strips[s].offset);
}

#endif
