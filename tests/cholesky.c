/* The factors of a tile, against GSL's dense ones. */
#include "solvers/multigrid/cholesky.h"
#include "support/testing.h"
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_rng.h>

enum { MOST = 70 };

/* Diagonally dominant, with a ragged band, and scaled beyond the range of single precision. */
static void FillRandomly(gsl_rng *random, gsl_matrix *a, double scale[])
{
  gsl_matrix_set_identity(a);
  for (size_t i = 0; i < a->size1; i++) {
    scale[i] = pow(10, 120 * gsl_rng_uniform(random) - 60);
    for (size_t j = gsl_rng_uniform_int(random, i + 1); j < i; j++) {
      const double entry = 2 * gsl_rng_uniform(random) - 1;
      *gsl_matrix_ptr(a, i, j) = *gsl_matrix_ptr(a, j, i) = entry;
      *gsl_matrix_ptr(a, i, i) += fabs(entry);
      *gsl_matrix_ptr(a, j, j) += fabs(entry);
    }
  }
}

/* The matrix goes in with its columns reversed, and with one more that is to be left out. */
static bool Factor(const gsl_matrix *a, const double scale[], double shift, KwCholesky *factors)
{
  const PetscInt n = (PetscInt)a->size1;
  PetscInt position[MOST + 1];
  KwStripRow rows[MOST];
  KwAccumulator sum;
  KwArena store = {0};
  bool factored;

  assert_ok(KwAccumulatorCreate(n + 1, &sum));
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt column = 0; column <= n; column++) {
      const PetscInt j = position[column] = n - 1 - column;
      const double entry = j < 0 ? 1 : scale[i] * gsl_matrix_get(a, i, j) * scale[j];
      if (entry != 0) KwAccumulatorAdd(&sum, column, entry);
    }
    assert_ok(KwRowFromSum(&sum, n - 1 - i, &store, &rows[i]));
  }
  assert_ok(KwCholeskyFactor(n, rows, position, shift, factors, &factored));
  assert_ok(KwAccumulatorDestroy(&sum));
  assert_ok(KwArenaDestroy(&store));
  return factored;
}

TEST(solves_agree_with_dense_factors)
{
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  KwCholesky factors = {0};

  for (size_t n = 1; n <= MOST; n++) {
    const double shift = n % 3 ? 0 : 0.5;
    double scale[MOST] = {0}, want[MOST], got[MOST + KW_LANES];
    KwHalf work[MOST + KW_LANES];
    gsl_matrix *a = gsl_matrix_alloc(n, n);
    gsl_vector_view solution = gsl_vector_view_array(want, n), diagonal = gsl_matrix_diagonal(a);
    FillRandomly(random, a, scale);
    assert_true(Factor(a, scale, shift, &factors));
    for (size_t i = 0; i < n; i++) got[i] = scale[i] * (want[i] = gsl_rng_uniform(random));
    KwCholeskySolve(&factors, got, work);
    gsl_vector_scale(&diagonal.vector, 1 + shift);
    gsl_linalg_cholesky_decomp1(a);
    gsl_linalg_cholesky_svx(a, &solution.vector);
    for (size_t i = 0; i < n; i++) assert_near(scale[i] * got[i], want[i], 1e-6);
    gsl_matrix_free(a);
  }
  assert_ok(KwCholeskyDestroy(&factors));
  gsl_rng_free(random);
}

TEST(an_indefinite_matrix_needs_a_shift)
{
  double entries[] = {1, 2, 2, 1}, scale[] = {1, 1};
  const gsl_matrix_view a = gsl_matrix_view_array(entries, 2, 2);
  KwCholesky factors = {0};

  assert_false(Factor(&a.matrix, scale, 0.9, &factors));
  assert_true(Factor(&a.matrix, scale, 1.1, &factors));
  assert_ok(KwCholeskyDestroy(&factors));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(solves_agree_with_dense_factors),
                                     cmocka_unit_test(an_indefinite_matrix_needs_a_shift)};
  return RUN_TESTS(tests);
}
