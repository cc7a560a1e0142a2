/* A coarse basis in terms of a fine one, by knot insertion along one line at a time. */
#include "space/bisection/basis.h"

/* The coefficients of recent insertions. Away from the ends of the geometry's spans they depend on the masks alone. */
enum { MEMO_SIZE = 251 };
typedef struct {
  const KwAxis *axis;
  PetscInt level;
  KwIndex first;
  uint32_t coarse, fine;
  PetscReal coefficients[KW_MAX_KNOT_RANGE];
} Insertion;

static const PetscReal *Recall(Insertion memo[], const KwKnots *knots, uint32_t fine)
{
  const KwAxis *axis = knots->axis;
  const KwIndex start = knots->breakpoint[0], end = knots->breakpoint[axis->degree + 1];
  const bool typical = start > 0 && KwAxisSpan(axis, knots->level, start - 1) == KwAxisSpan(axis, knots->level, end) &&
                       end < KwAxisCellCount(axis, knots->level);
  const KwIndex first = typical ? -1 : knots->index[0];
  const PetscInt level = typical ? 0 : knots->level;
  const uint32_t coarse = KwKnotsMask(knots);
  Insertion *entry = &memo[(31 * (uint64_t)first + 7 * (uint64_t)coarse + fine) % MEMO_SIZE];
  if (entry->axis != axis || entry->level != level || entry->first != first || entry->coarse != coarse ||
      entry->fine != fine) {
    KwIndex finer[KW_MAX_KNOT_RANGE];
    PetscInt count = 0;
    *entry = (Insertion){axis, level, first, coarse, fine, {0}};
    for (; fine; fine &= fine - 1) finer[count++] = knots->index[0] + __builtin_ctz(fine);
    KwKnotsInsert(knots, count - axis->degree - 1, finer, entry->coefficients);
  }
  return entry->coefficients;
}

static PetscInt FindFunction(const KwBasis *basis, PetscInt generation, const KwIndex at[KW_MAX_DIM])
{
  return basis->first[generation] + (PetscInt)KwSetFind(&basis->born[generation], 0, at);
}

/* Write a function in those of one generation, its own or the next, that lie on its line. Returns their number. */
static PetscInt Split(const KwBasis *basis, PetscInt generation, const KwFunction *function, Insertion memo[],
                      KwRowBuffer parts)
{
  const PetscInt d = 1 - generation % 2;
  KwIndex at[KW_MAX_DIM] = {function->at[0], function->at[1], 0};
  PetscInt count = 0;
  uint32_t fine = 0;
  KwKnots knots;

  KwFunctionKnots(basis->grid, function, d, &knots);
  if (function->generation < generation) KwKnotsLift(&knots);
  const KwIndex range = knots.index[knots.axis->degree + 1] - knots.index[0];
  for (at[d] = knots.index[0]; !(fine >> range); count++) {
    parts.column[count] = d == 0 && count ? parts.column[count - 1] + 1 : FindFunction(basis, generation, at);
    const uint32_t mask = basis->functions[parts.column[count]].mask;
    fine |= mask << (at[d] - knots.index[0]);
    at[d] += __builtin_ctz(mask & ~1U);
  }
  memcpy(parts.value, Recall(memo, &knots, fine), (size_t)count * sizeof *parts.value);
  return count;
}

static PetscErrorCode FindChildren(KwBasis *basis, Insertion memo[])
{
  const PetscInt count = basis->first[basis->levels];

  PetscCall(KwSparseCreate(count, (size_t)(count - basis->size + 8) * (basis->grid->degree[0] + 2), &basis->children));
  for (const KwFunction *f = basis->functions; f < basis->functions + count; f++) {
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(&basis->children, KW_MAX_KNOT_RANGE, &row));
    KwSparseEndRow(&basis->children, f->place < 0 ? Split(basis, f->generation + 1, f, memo, row) : 0);
  }
  return 0;
}

/* Append the row of a combination of functions of one generation. The replaced ones pass their share on. */
static PetscErrorCode AppendRow(const KwBasis *fine, PetscInt count, KwRowBuffer parts, KwAccumulator *sum,
                                KwSparse *transfer)
{
  PetscInt length = 0;

  for (; count; count = KwAccumulatorFlush(sum, parts)) {
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(transfer, length + count, &row));
    for (PetscInt k = 0; k < count; k++) {
      const PetscInt place = fine->functions[parts.column[k]].place;
      if (place < 0) {
        KwAccumulatorAddRow(sum, parts.value[k], &fine->children, parts.column[k]);
      } else {
        row.column[length] = place;
        row.value[length++] = parts.value[k];
      }
    }
  }
  KwSparseEndRow(transfer, length);
  return 0;
}

PetscErrorCode KwBasisTransfer(const KwBasis *coarse, KwBasis *fine, KwSparse *transfer)
{
  const PetscInt count = fine->first[fine->levels];
  KwAccumulator sum;
  KwRowBuffer parts;
  Insertion *memo;

  PetscCall(PetscCalloc1(MEMO_SIZE, &memo));
  PetscCall(PetscMalloc2(count, &parts.column, count, &parts.value));
  if (!fine->children.start) PetscCall(FindChildren(fine, memo));
  PetscCall(KwAccumulatorCreate(count, &sum));
  PetscCall(KwSparseCreate(coarse->size, 8 * (size_t)fine->size, transfer));
  for (const KwFunction *f = coarse->functions; f < coarse->functions + coarse->first[coarse->levels]; f++) {
    if (f->place < 0) continue;
    parts.column[0] = FindFunction(fine, f->generation, (KwIndex[]){f->at[0], f->at[1], 0});
    parts.value[0] = 1;
    const bool kept = fine->functions[parts.column[0]].mask == f->mask;
    PetscCall(AppendRow(fine, kept ? 1 : Split(fine, f->generation, f, memo, parts), parts, &sum, transfer));
  }
  PetscCall(KwAccumulatorDestroy(&sum));
  PetscCall(PetscFree2(parts.column, parts.value));
  PetscCall(PetscFree(memo));
  return 0;
}
