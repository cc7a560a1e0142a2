#include "estimators/equilibrated/lift.h"

#include "estimators/equilibrated/rules.h"
#include <float.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>

/* The modes are orthonormal, and so are their integrals but for a factor. They are the columns of `vectors`, times the
   roots of the weights. The constant gets the largest eigenvalue, which keeps it apart and makes it mode 0. */
static void Diagonalise(const KwRule *rule, const PetscReal antiderivatives[], gsl_vector *squares, gsl_matrix *vectors)
{
  const size_t n = (size_t)rule->count;
  gsl_matrix *integration = gsl_matrix_alloc(n, n), *products = gsl_matrix_alloc(n, n);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(n);

  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n; j++) {
      gsl_matrix_set(integration, i, j,
                     sqrt(rule->weight[i] / rule->weight[j]) *
                         (antiderivatives[i * n + j] - rule->point[i] * rule->weight[j]));
      gsl_matrix_set(products, i, j, sqrt(rule->weight[i] * rule->weight[j]));
    }
  }
  (void)gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, integration, integration, 1, products);
  (void)gsl_eigen_symmv(products, squares, vectors, workspace);
  (void)gsl_eigen_symmv_sort(squares, vectors, GSL_EIGEN_SORT_VAL_DESC);
  gsl_eigen_symmv_free(workspace);
  gsl_matrix_free(products);
  gsl_matrix_free(integration);
}

static PetscErrorCode SetUp(KwLift *lift, KwBatch *batch)
{
  const KwRule *rule = &batch->rules[0];
  const size_t n = (size_t)rule->count;
  PetscReal antiderivatives[KW_MAX_POINTS * KW_MAX_POINTS], vectors[KW_MAX_POINTS * KW_MAX_POINTS];
  gsl_matrix_view matrix = gsl_matrix_view_array(vectors, n, n);
  gsl_vector_view squares = gsl_vector_view_array(lift->ease, n);
  KwLanes **tables[] = {&lift->to_modes, &lift->values, &lift->integrals};

  for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) PetscCall(KwPoolTake(&batch->pool, n * n, tables[i]));
  PetscCall(KwBatchTake(batch, &lift->modes));
  PetscCall(KwBatchTake(batch, &lift->share));
  KwFindAntiderivatives(rule, antiderivatives);
  Diagonalise(rule, antiderivatives, &squares.vector, &matrix.matrix);
  for (size_t i = 0; i < n; i++) {
    lift->ease[i] = i ? 1 / fmax(lift->ease[i], DBL_EPSILON) : 0;
    for (size_t q = 0; q < n; q++) {
      const PetscReal value = gsl_matrix_get(&matrix.matrix, q, i) / sqrt(rule->weight[q]);
      lift->to_modes[i * n + q] += rule->weight[q] * value;
      lift->values[q * n + i] += value;
      for (size_t j = 0; j < n; j++) lift->integrals[j * n + i] += antiderivatives[j * n + q] * value;
    }
  }
  return 0;
}

/* The directions share each mode as easily as they carry it. */
KW_VECTORISED static void Share(const KwLift *lift, const KwBatch *batch, const KwLanes conductance[], PetscInt d)
{
  const PetscInt n = batch->rules[0].count;

  lift->share[0] = (KwLanes){0};
  for (PetscInt i = 1; i < batch->points; i++) {
    KwLanes sum = {0}, own = {0};
    for (PetscInt e = 0, rest = i; e < batch->dim; e++, rest /= n) {
      sum += conductance[e] * lift->ease[rest % n];
      if (e == d) own = conductance[e] * lift->ease[rest % n];
    }
    lift->share[i] = own / sum * lift->modes[i];
  }
}

PetscErrorCode KwLiftFind(KwLift *lift, KwBatch *batch, const KwLanes conductance[], const KwLanes plain[],
                          KwLanes *const work[2], KwLanes *const field[])
{
  const PetscInt n = batch->rules[0].count;
  KwFactor factors[KW_MAX_DIM];

  if (!lift->share) PetscCall(SetUp(lift, batch));
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) factors[d] = (KwFactor){lift->to_modes, n, n, n, 1};
  KwContractAll(batch->dim, factors, plain, work, false, lift->modes);
  for (PetscInt d = 0; d < batch->dim; d++) {
    Share(lift, batch, conductance, d);
    for (PetscInt e = 0; e < KW_MAX_DIM; e++) factors[e].entries = e == d ? lift->integrals : lift->values;
    KwContractAll(batch->dim, factors, lift->share, work, false, field[d]);
  }
  return 0;
}
