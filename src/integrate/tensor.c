#include "integrate/tensor.h"

#include "base/memory.h"

enum { MAX_UNROLLED = 9 };

KW_VECTORISED static void Combine(PetscInt count, const KwLanes *a, const KwLanes *b, bool multiply, KwLanes *result)
{
  for (PetscInt q = 0; q < count; q++) result[q] = multiply ? a[q] * b[q] : a[q] - b[q];
}

void KwLanesMultiply(PetscInt count, const KwLanes *a, const KwLanes *b, KwLanes *product)
{
  Combine(count, a, b, true, product);
}

void KwLanesSubtract(PetscInt count, const KwLanes *a, const KwLanes *b, KwLanes *difference)
{
  Combine(count, a, b, false, difference);
}

PetscErrorCode KwPoolTake(KwPool *pool, size_t count, KwLanes **vectors)
{
  char *block;

  PetscCall(KwRealloc(pool->count + 1, &pool->blocks));
  PetscCall(PetscCalloc((count + 1) * sizeof(KwLanes), &block));
  pool->blocks[pool->count++] = block;
  *vectors = (KwLanes *)(block + sizeof(KwLanes) - (uintptr_t)block % sizeof(KwLanes));
  return 0;
}

PetscErrorCode KwPoolDestroy(KwPool *pool)
{
  for (PetscInt i = 0; i < pool->count; i++) PetscCall(PetscFree(pool->blocks[i]));
  PetscCall(PetscFree(pool->blocks));
  pool->count = 0;
  return 0;
}

PetscErrorCode KwFactorCreate(KwPool *pool, PetscInt rows, PetscInt columns, const PetscReal matrix[], KwFactor *factor)
{
  KwLanes *entries;

  PetscCall(KwPoolTake(pool, (size_t)rows * columns, &entries));
  for (PetscInt i = 0; i < rows * columns; i++) entries[i] += matrix[i];
  *factor = (KwFactor){entries, rows, columns, columns, 1};
  return 0;
}

/* Called with a constant length, the sums unroll and a line of the input stays in registers. */
KW_INLINE void Contract(KwFactor factor, PetscInt length, PetscInt outer, PetscInt inner, const KwLanes *restrict in,
                        bool add, KwLanes *restrict out)
{
  const ptrdiff_t step = 2 * (ptrdiff_t)inner, row_step = 2 * factor.row_stride, column_step = 2 * factor.column_stride;

  for (PetscInt o = 0; o < outer; o++) {
    for (ptrdiff_t n = 0; n < step; n++) {
      const KwHalf *from = (const KwHalf *)in + o * length * step + n, *row = (const KwHalf *)factor.entries + n % 2;
      KwHalf *to = (KwHalf *)out + o * factor.rows * step + n, line[MAX_UNROLLED];
#pragma GCC unroll MAX_UNROLLED
      for (PetscInt j = 0; j < length; j++) line[j] = from[j * step];
      for (PetscInt i = 0; i < factor.rows; i++, row += row_step, to += step) {
        KwHalf sum = row[0] * line[0];
#pragma GCC unroll MAX_UNROLLED
        for (PetscInt j = 1; j < length; j++) sum += row[j * column_step] * line[j];
        if (add) sum += *to;
        *to = sum;
      }
    }
  }
}

KW_INLINE void ContractLong(KwFactor factor, PetscInt outer, PetscInt inner, const KwLanes *in, bool add, KwLanes *out)
{
  for (PetscInt o = 0; o < outer; o++) {
    for (PetscInt i = 0; i < factor.rows; i++) {
      for (ptrdiff_t n = 0; n < 2 * (ptrdiff_t)inner; n++) {
        const KwHalf *from = (const KwHalf *)(in + (size_t)o * factor.columns * inner) + n;
        const KwHalf *row = (const KwHalf *)(factor.entries + i * factor.row_stride) + n % 2;
        KwHalf *to = (KwHalf *)(out + ((size_t)o * factor.rows + i) * inner) + n, sum = {0};
        for (ptrdiff_t j = 0; j < factor.columns; j++) sum += row[2 * j * factor.column_stride] * from[2 * j * inner];
        if (add) sum += *to;
        *to = sum;
      }
    }
  }
}

KW_INLINE void ContractByLength(KwFactor factor, PetscInt outer, PetscInt inner, const KwLanes *in, bool add,
                                KwLanes *out)
{
  switch (factor.columns) {
  case 1: Contract(factor, 1, outer, inner, in, add, out); break;
  case 2: Contract(factor, 2, outer, inner, in, add, out); break;
  case 3: Contract(factor, 3, outer, inner, in, add, out); break;
  case 4: Contract(factor, 4, outer, inner, in, add, out); break;
  case 5: Contract(factor, 5, outer, inner, in, add, out); break;
  case 6: Contract(factor, 6, outer, inner, in, add, out); break;
  case 7: Contract(factor, 7, outer, inner, in, add, out); break;
  case 8: Contract(factor, 8, outer, inner, in, add, out); break;
  case 9: Contract(factor, 9, outer, inner, in, add, out); break;
  default: ContractLong(factor, outer, inner, in, add, out);
  }
}

KW_VECTORISED static void ContractVectorised(const KwFactor *factor, PetscInt outer, PetscInt inner, const KwLanes *in,
                                             bool add, KwLanes *out)
{
  if (add) ContractByLength(*factor, outer, inner, in, true, out);
  else ContractByLength(*factor, outer, inner, in, false, out);
}

void KwContract(KwFactor factor, PetscInt outer, PetscInt inner, const KwLanes *in, bool add, KwLanes *out)
{
  ContractVectorised(&factor, outer, inner, in, add, out);
}

void KwContractAll(PetscInt dim, const KwFactor factors[], const KwLanes *in, KwLanes *const work[], bool add,
                   KwLanes *out)
{
  PetscInt inner = 1;

  for (PetscInt d = 0; d < dim; d++) {
    const bool last = d == dim - 1;
    PetscInt outer = 1;
    for (PetscInt e = d + 1; e < dim; e++) outer *= factors[e].columns;
    KwContract(factors[d], outer, inner, d ? work[d - 1] : in, last && add, last ? out : work[d]);
    inner *= factors[d].rows;
  }
}

PetscErrorCode KwJetCreate(KwPool *pool, PetscInt dim, PetscInt points, PetscInt order, KwJet *jet)
{
  PetscCall(KwPoolTake(pool, (size_t)points, &jet->value));
  for (PetscInt d = 0; d < dim && order >= 1; d++) {
    PetscCall(KwPoolTake(pool, (size_t)points, &jet->first[d]));
    for (PetscInt e = 0; e <= d && order >= 2; e++) {
      PetscCall(KwPoolTake(pool, (size_t)points, &jet->second[d][e]));
      jet->second[e][d] = jet->second[d][e];
    }
  }
  return 0;
}

/* The directions in which a function has been differentiated so far. */
typedef struct {
  PetscInt count, direction[2];
} Derivative;

/* Derivatives that agree in the first directions share those contractions. */
static void EvaluateFrom(const KwTensorBasis *basis, PetscInt d, PetscInt order, Derivative taken, const KwLanes *in,
                         KwLanes *const work[], const KwJet *jet)
{
  PetscInt outer = 1, inner = 1;

  for (PetscInt e = 0; e < d; e++) inner *= basis->points[e];
  for (PetscInt e = d + 1; e < PetscMin(basis->dim, KW_MAX_DIM); e++) outer *= basis->size[e];
  for (PetscInt here = 0;; here++) {
    KwLanes *out = work[d];
    if (d == basis->dim - 1)
      out = taken.count == 0   ? jet->value
            : taken.count == 1 ? jet->first[taken.direction[0]]
                               : jet->second[taken.direction[0]][taken.direction[1]];
    KwContract(KwTensorFactor(basis, d, here), outer, inner, in, false, out);
    if (d + 1 < PetscMin(basis->dim, KW_MAX_DIM)) EvaluateFrom(basis, d + 1, order, taken, out, work, jet);
    if (taken.count >= PetscMin(order, 2)) return;
    taken.direction[taken.count++] = d;
  }
}

void KwTensorEvaluate(const KwTensorBasis *basis, PetscInt order, const KwLanes *coefficients, KwLanes *const work[],
                      const KwJet *jet)
{
  EvaluateFrom(basis, 0, order, (Derivative){0}, coefficients, work, jet);
}
