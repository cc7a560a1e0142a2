/* Sparse matrices that are built row by row on one rank, and the accumulator that sums such a row.
   PETSc's Mat needs each row's length beforehand, and a search or a call for each row. */
#ifndef KW_BASE_SPARSE_H
#define KW_BASE_SPARSE_H

#include "base/memory.h"

/* Compressed rows. All zero is an empty matrix. */
typedef struct {
  PetscInt rows, *start, *column;
  PetscReal *value;
  size_t capacity; /* of column and value */
} KwSparse;

/* Make room for `rows` rows, with a guess at the number of entries. */
PetscErrorCode KwSparseCreate(PetscInt rows, size_t entries, KwSparse *matrix);
PetscErrorCode KwSparseDestroy(KwSparse *matrix);
PetscErrorCode KwSparseGrow(KwSparse *matrix, size_t entries);
/* Give back the room that the rows do not use. */
PetscErrorCode KwSparseShrink(KwSparse *matrix);
PetscErrorCode KwSparseTranspose(const KwSparse *matrix, PetscInt columns, KwSparse *transpose);

/* Where the next row is written. */
typedef struct {
  PetscInt *column;
  PetscReal *value;
} KwRowBuffer;

/* Begin a row of at most `length` entries; KwSparseEndRow says how many it got. */
static inline PetscErrorCode KwSparseBeginRow(KwSparse *matrix, PetscInt length, KwRowBuffer *row)
{
  const size_t used = (size_t)matrix->start[matrix->rows];

  const PetscErrorCode status =
      used + (size_t)length > matrix->capacity ? KwSparseGrow(matrix, used + (size_t)length) : 0;
  *row = (KwRowBuffer){matrix->column + used, matrix->value + used};
  return status;
}

static inline void KwSparseEndRow(KwSparse *matrix, PetscInt length)
{
  matrix->start[matrix->rows + 1] = matrix->start[matrix->rows] + length;
  matrix->rows++;
}

/* One row times x. Four sums hide the latency of addition. */
static inline PetscReal KwSparseDot(const KwSparse *matrix, PetscInt row, const PetscReal x[])
{
  const PetscInt *column = matrix->column + matrix->start[row], *end = matrix->column + matrix->start[row + 1];
  const PetscReal *value = matrix->value + matrix->start[row];
  PetscReal a = 0, b = 0, c = 0, d = 0;

  for (; end - column >= 4; column += 4, value += 4) {
    a += value[0] * x[column[0]];
    b += value[1] * x[column[1]];
    c += value[2] * x[column[2]];
    d += value[3] * x[column[3]];
  }
  for (; column < end; column++, value++) a += *value * x[*column];
  return (a + b) + (c + d);
}

/* y += factor times one row. The columns differ, so loads can go before stores. */
static inline void KwSparseSpread(const KwSparse *matrix, PetscInt row, PetscReal factor, PetscReal y[])
{
  const PetscInt *column = matrix->column + matrix->start[row], *end = matrix->column + matrix->start[row + 1];
  const PetscReal *value = matrix->value + matrix->start[row];

  for (; end - column >= 4; column += 4, value += 4) {
    const PetscInt i = column[0], j = column[1], k = column[2], l = column[3];
    const PetscReal a = y[i] + factor * value[0], b = y[j] + factor * value[1], c = y[k] + factor * value[2],
                    d = y[l] + factor * value[3];
    y[i] = a, y[j] = b, y[k] = c, y[l] = d;
  }
  for (; column < end; column++, value++) y[*column] += factor * *value;
}

/* A dense row with a bit for each column in use, so that the columns come out in order without being sorted.
   It has a word to spare at each end, for the zeros of whole vectors. */
typedef struct {
  PetscReal *value;
  uint64_t *bits;
  PetscInt *words, word_count; /* the words of `bits` that are not zero */
} KwAccumulator;

PetscErrorCode KwAccumulatorCreate(PetscInt columns, KwAccumulator *sum);
PetscErrorCode KwAccumulatorDestroy(KwAccumulator *sum);

/* Note the columns 64 word + i in use, for each bit i of `mask`, which is not 0. */
static inline void KwAccumulatorTouch(KwAccumulator *sum, PetscInt word, uint64_t mask)
{
  const uint64_t before = sum->bits[word];

  if (!before) sum->words[sum->word_count++] = word;
  sum->bits[word] = before | mask;
}

/* For a count from 1 to 64. */
static inline uint64_t KwLowBits(PetscInt count)
{
  return UINT64_MAX >> (64 - count);
}

/* Note from 1 to 64 consecutive columns in use. */
static inline void KwAccumulatorTouchRange(KwAccumulator *sum, PetscInt first, PetscInt count)
{
  const PetscInt bit = first & 63;

  KwAccumulatorTouch(sum, first >> 6, KwLowBits(count) << bit);
  if (bit + count > 64) KwAccumulatorTouch(sum, (first >> 6) + 1, KwLowBits(bit + count - 64));
}

static inline void KwAccumulatorAdd(KwAccumulator *sum, PetscInt column, PetscReal value)
{
  KwAccumulatorTouch(sum, column >> 6, (uint64_t)1 << (column & 63));
  sum->value[column] += value;
}

/* Neighbouring columns of one word are noted together, which spares a chain of stores and loads. */
static inline void KwAccumulatorAddRow(KwAccumulator *sum, PetscReal factor, const KwSparse *matrix, PetscInt row)
{
  const PetscInt *column = matrix->column, end = matrix->start[row + 1];
  const PetscReal *value = matrix->value;
  PetscReal *total = sum->value;

  for (PetscInt k = matrix->start[row]; k < end;) {
    const PetscInt word = column[k] >> 6;
    uint64_t mask = 0;
    do {
      mask |= (uint64_t)1 << (column[k] & 63);
      total[column[k]] += factor * value[k];
    } while (++k < end && column[k] >> 6 == word);
    KwAccumulatorTouch(sum, word, mask);
  }
}

/* Put the words in order. */
void KwAccumulatorSort(KwAccumulator *sum);

/* Move the entries to `row` by rising column, and return their number. The accumulator is empty afterwards. */
PetscInt KwAccumulatorFlush(KwAccumulator *sum, KwRowBuffer row);

/* The same, as the next row of a matrix. */
PetscErrorCode KwSparseAppend(KwSparse *matrix, KwAccumulator *sum);

#endif
