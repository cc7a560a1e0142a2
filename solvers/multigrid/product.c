#include "solvers/multigrid/product.h"

/* A matrix whose rows are added up many times. So the accumulator's bits for each row are worked out beforehand. */
typedef struct {
  const KwSparse *matrix;
  PetscInt *start, *word;
  uint64_t *bits;
} Summands;

static PetscErrorCode CreateSummands(const KwSparse *matrix, Summands *summands)
{
  PetscInt count = 0, capacity = 0;

  *summands = (Summands){.matrix = matrix};
  PetscCall(KwCalloc(matrix->rows + 1, &summands->start));
  for (PetscInt i = 0; i < matrix->rows; summands->start[++i] = count) {
    const PetscInt *column = matrix->column + matrix->start[i], length = matrix->start[i + 1] - matrix->start[i];
    if (count + length > capacity) {
      capacity = count + PetscMin(length + count / 2 + matrix->rows, matrix->start[matrix->rows] - matrix->start[i]);
      PetscCall(KwRealloc(capacity, &summands->word));
      PetscCall(KwRealloc(capacity, &summands->bits));
    }
    uint64_t bits = 0;
    for (PetscInt k = 0, word = -1; k < length; word = column[k++] >> 6) {
      const bool fresh = column[k] >> 6 != word;
      count += fresh;
      bits = (bits & ((uint64_t)fresh - 1)) | (uint64_t)1 << (column[k] & 63);
      summands->word[count - 1] = column[k] >> 6;
      summands->bits[count - 1] = bits;
    }
  }
  return 0;
}

static PetscErrorCode DestroySummands(Summands *summands)
{
  PetscCall(PetscFree(summands->start));
  PetscCall(PetscFree(summands->word));
  PetscCall(PetscFree(summands->bits));
  return 0;
}

KW_INLINE void AddRow(KwAccumulator *sum, PetscReal factor, const Summands *summands, PetscInt row)
{
  for (PetscInt k = summands->start[row], end = summands->start[row + 1]; k < end; k++)
    KwAccumulatorTouch(sum, summands->word[k], summands->bits[k]);
  KwSparseSpread(summands->matrix, row, factor, sum->value);
}

/* Add the rows that `weights` names, by their positions unless those are NULL. */
KW_INLINE void AddRows(KwAccumulator *sum, PetscInt count, KwRowBuffer weights, const PetscInt position[],
                       Summands summands)
{
  KwAccumulator local = *sum; /* which stays in registers */

  for (PetscInt k = 0; k < count; k++)
    AddRow(&local, weights.value[k], &summands, position ? position[weights.column[k]] : weights.column[k]);
  sum->word_count = local.word_count;
}

PetscErrorCode KwTripleProduct(const KwSparse *restriction, const PetscInt range[2], const KwSparse *matrix,
                               const PetscInt position[], PetscInt size, KwSparse *product)
{
  const size_t row_length = (size_t)matrix->start[matrix->rows] / (size_t)(matrix->rows + 1);
  KwAccumulator fine_sum, coarse_sum;
  Summands fine_rows, coarse_rows;
  KwSparse prolongation;
  KwRowBuffer row;

  PetscCall(KwSparseTranspose(restriction, size, &prolongation));
  PetscCall(CreateSummands(matrix, &fine_rows));
  PetscCall(CreateSummands(&prolongation, &coarse_rows));
  PetscCall(KwAccumulatorCreate(size, &fine_sum));
  PetscCall(KwAccumulatorCreate(restriction->rows, &coarse_sum));
  PetscCall(PetscMalloc2(size, &row.column, size, &row.value));
  PetscCall(KwSparseCreate(range[1] - range[0], (size_t)(range[1] - range[0]) * row_length * 5 / 4, product));
  for (PetscInt i = range[0]; i < range[1]; i++) {
    const PetscInt first = restriction->start[i], count = restriction->start[i + 1] - first;
    if (!count) KwAccumulatorAdd(&coarse_sum, i, 1);
    AddRows(&fine_sum, count, (KwRowBuffer){restriction->column + first, restriction->value + first}, position,
            fine_rows);
    AddRows(&coarse_sum, KwAccumulatorFlush(&fine_sum, row), row, NULL, coarse_rows);
    PetscCall(KwSparseAppend(product, &coarse_sum));
  }
  PetscCall(PetscFree2(row.column, row.value));
  PetscCall(KwAccumulatorDestroy(&fine_sum));
  PetscCall(KwAccumulatorDestroy(&coarse_sum));
  PetscCall(DestroySummands(&fine_rows));
  PetscCall(DestroySummands(&coarse_rows));
  return KwSparseDestroy(&prolongation);
}
