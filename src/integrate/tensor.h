/* Sum factorisation on several cells at once. Each lane of a vector belongs to one cell, so the same code fills the
   vector units whatever the dimension and the degree. */
#ifndef KW_INTEGRATE_TENSOR_H
#define KW_INTEGRATE_TENSOR_H

#include "base/base.h"

enum { KW_LANES = 8 };
typedef PetscReal KwLanes
    __attribute__((vector_size(KW_LANES * sizeof(PetscReal)), aligned(sizeof(PetscReal)), may_alias));

/* Half of them fill a register of AVX2. Compilers keep no wider vector in registers there. */
typedef PetscReal KwHalf __attribute__((vector_size(sizeof(KwLanes) / 2), aligned(sizeof(PetscReal)), may_alias));

typedef int64_t KwMask __attribute__((vector_size(sizeof(KwLanes)), aligned(sizeof(int64_t)), may_alias));
typedef int64_t KwHalfMask __attribute__((vector_size(sizeof(KwHalf)), aligned(sizeof(int64_t)), may_alias));

/* Eight of the sixteen lanes of a and b. */
#ifdef __clang__
#define KW_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define KW_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (KwMask){__VA_ARGS__})
#endif

/* Whether a register holds all lanes, which makes shuffles cheap. */
static inline bool KwHasWideVectors(void)
{
#ifdef __x86_64__
  return __builtin_cpu_supports("avx512f");
#else
  return false;
#endif
}

/* Vector by vector; the result may be an operand. */
void KwLanesMultiply(PetscInt count, const KwLanes *a, const KwLanes *b, KwLanes *product);
void KwLanesSubtract(PetscInt count, const KwLanes *a, const KwLanes *b, KwLanes *difference);

/* Vectors on cache-line boundaries, all released together. Start with all zero. */
typedef struct {
  void **blocks;
  PetscInt count;
} KwPool;

PetscErrorCode KwPoolTake(KwPool *pool, size_t count, KwLanes **vectors);
PetscErrorCode KwPoolDestroy(KwPool *pool);

/* A small matrix for each lane: entry (i, j) is entries[i * row_stride + j * column_stride]. */
typedef struct {
  const KwLanes *entries;
  PetscInt rows, columns, row_stride, column_stride;
} KwFactor;

/* The same matrix, given row by row, in all lanes. */
PetscErrorCode KwFactorCreate(KwPool *pool, PetscInt rows, PetscInt columns, const PetscReal matrix[],
                              KwFactor *factor);

static inline KwFactor KwFactorTranspose(KwFactor factor)
{
  return (KwFactor){factor.entries, factor.columns, factor.rows, factor.column_stride, factor.row_stride};
}

/* out[o][i][n] = sum over j of factor(i, j) in[o][j][n], for o < outer and n < inner; or add that to `out`. */
void KwContract(KwFactor factor, PetscInt outer, PetscInt inner, const KwLanes *in, bool add, KwLanes *out);

/* Apply one factor in each direction, the first direction being the fastest. `work` holds two stages. */
void KwContractAll(PetscInt dim, const KwFactor factors[], const KwLanes *in, KwLanes *const work[], bool add,
                   KwLanes *out);

/* A tensor-product basis at tensor-product points: table[d][order][point * size[d] + function]. */
typedef struct {
  PetscInt dim, size[KW_MAX_DIM], points[KW_MAX_DIM];
  KwLanes *table[KW_MAX_DIM][3];
} KwTensorBasis;

static inline KwFactor KwTensorFactor(const KwTensorBasis *basis, PetscInt d, PetscInt order)
{
  return (KwFactor){basis->table[d][order], basis->points[d], basis->size[d], basis->size[d], 1};
}

/* A function and its derivatives at the points. second[d][e] and second[e][d] are one array. */
typedef struct {
  KwLanes *value, *first[KW_MAX_DIM], *second[KW_MAX_DIM][KW_MAX_DIM];
} KwJet;

/* With room for derivatives up to `order`. */
PetscErrorCode KwJetCreate(KwPool *pool, PetscInt dim, PetscInt points, PetscInt order, KwJet *jet);

/* Evaluate a combination of the basis, with its derivatives up to `order`. */
void KwTensorEvaluate(const KwTensorBasis *basis, PetscInt order, const KwLanes *coefficients, KwLanes *const work[],
                      const KwJet *jet);

#endif
