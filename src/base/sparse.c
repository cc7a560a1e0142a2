#include "base/sparse.h"

PetscErrorCode KwSparseCreate(PetscInt rows, size_t entries, KwSparse *matrix)
{
  *matrix = (KwSparse){.capacity = PetscMin(entries, (size_t)PETSC_MAX_INT)};
  PetscCall(KwMalloc(rows + 1, &matrix->start));
  PetscCall(KwMalloc(matrix->capacity, &matrix->column));
  PetscCall(KwMalloc(matrix->capacity, &matrix->value));
  matrix->start[0] = 0;
  return 0;
}

PetscErrorCode KwSparseDestroy(KwSparse *matrix)
{
  PetscCall(PetscFree(matrix->start));
  PetscCall(PetscFree(matrix->column));
  PetscCall(PetscFree(matrix->value));
  *matrix = (KwSparse){0};
  return 0;
}

static PetscErrorCode Resize(KwSparse *matrix, size_t capacity)
{
  matrix->capacity = capacity;
  PetscCall(KwRealloc(capacity, &matrix->column));
  return KwRealloc(capacity, &matrix->value);
}

PetscErrorCode KwSparseGrow(KwSparse *matrix, size_t entries)
{
  PetscCheck(entries <= (size_t)PETSC_MAX_INT, PETSC_COMM_SELF, PETSC_ERR_INT_OVERFLOW,
             "a matrix has too many entries for PETSc's indices; use more ranks, or a PETSc with 64-bit indices");
  return Resize(matrix, PetscMin(entries + entries / 2, (size_t)PETSC_MAX_INT));
}

PetscErrorCode KwSparseShrink(KwSparse *matrix)
{
  return Resize(matrix, (size_t)matrix->start[matrix->rows]);
}

PetscErrorCode KwSparseTranspose(const KwSparse *matrix, PetscInt columns, KwSparse *transpose)
{
  const PetscInt entries = matrix->start[matrix->rows];

  PetscCall(KwSparseCreate(columns + 1, (size_t)entries, transpose));
  PetscInt *start = transpose->start;
  transpose->rows = columns;
  PetscCall(PetscArrayzero(start, columns + 2));
  for (PetscInt k = 0; k < entries; k++) start[matrix->column[k] + 2]++;
  for (PetscInt j = 0; j < columns; j++) start[j + 2] += start[j + 1];
  /* start[j + 1] now walks through row j, and so ends as the start of row j + 1. */
  for (PetscInt i = 0; i < matrix->rows; i++) {
    for (PetscInt k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
      const PetscInt place = start[matrix->column[k] + 1]++;
      transpose->column[place] = i;
      transpose->value[place] = matrix->value[k];
    }
  }
  return 0;
}

PetscErrorCode KwAccumulatorCreate(PetscInt columns, KwAccumulator *sum)
{
  const size_t words = (size_t)columns / 64 + 3;
  PetscReal *value;
  uint64_t *bits;

  *sum = (KwAccumulator){0};
  PetscCall(KwCalloc(64 * words, &value));
  sum->value = value + 64;
  PetscCall(KwCalloc(words, &bits));
  sum->bits = bits + 1;
  return KwMalloc(2 * words, &sum->words);
}

PetscErrorCode KwAccumulatorDestroy(KwAccumulator *sum)
{
  if (sum->value) sum->value -= 64;
  if (sum->bits) sum->bits--;
  PetscCall(PetscFree(sum->value));
  PetscCall(PetscFree(sum->bits));
  PetscCall(PetscFree(sum->words));
  return 0;
}

/* The words are few, and mostly in order already. */
void KwAccumulatorSort(KwAccumulator *sum)
{
  const PetscInt count = sum->word_count;
  PetscInt *words = sum->words;

  for (PetscInt i = 1; i < count; i++) {
    const PetscInt word = words[i];
    PetscInt j = i;
    for (; j > 0 && words[j - 1] > word; j--) words[j] = words[j - 1];
    words[j] = word;
  }
}

PetscInt KwAccumulatorFlush(KwAccumulator *sum, KwRowBuffer row)
{
  PetscInt length = 0;

  KwAccumulatorSort(sum);
  for (PetscInt w = 0; w < sum->word_count; w++) {
    const PetscInt word = sum->words[w];
    for (uint64_t bits = sum->bits[word]; bits; bits &= bits - 1) {
      const PetscInt column = 64 * word + __builtin_ctzll(bits);
      row.column[length] = column;
      row.value[length++] = sum->value[column];
      sum->value[column] = 0;
    }
    sum->bits[word] = 0;
  }
  sum->word_count = 0;
  return length;
}

PetscErrorCode KwSparseAppend(KwSparse *matrix, KwAccumulator *sum)
{
  KwRowBuffer row;

  PetscCall(KwSparseBeginRow(matrix, 64 * sum->word_count, &row));
  KwSparseEndRow(matrix, KwAccumulatorFlush(sum, row));
  return 0;
}
