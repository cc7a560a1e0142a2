/* The bound and the intervals on three ranks against one. */
#include "estimators/equilibrated/duality.h"
#include "estimators/norms.h"
#include "support/drawn.h"

typedef struct {
  KwBound bound, radius;
  KwNorms error;
  PetscReal value;
} Results;

/* The problem is its own dual. */
static Results Compute(MPI_Comm comm, unsigned seed)
{
  KwSolver solver = DrawProblem(comm, seed, 0);
  PetscReal *pieces, *squares, sum = 0;
  const KwSolution solution = Perturb(solver, seed % 2 * 1e-3, &pieces);
  const PetscInt cells = solution.space->layout->cell_count;
  KwCertificate certificate;
  Results results;

  assert_ok(PetscMalloc1(cells, &squares));
  assert_ok(KwCertificateCreate(solution, (const PetscInt[]){1, 1, 1}, &results.bound, squares, &certificate));
  assert_ok(KwEncloseQuantity(certificate, solution, &results.value, &results.radius));
  assert_ok(KwErrorNorms(solution, (const PetscInt[]){8, 8, 8}, &results.error));
  for (PetscInt cell = 0; cell < cells; cell++) sum += squares[cell];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPI_SUM, comm);
  assert_near(sqrt(sum) / results.bound.total, 1, 1e-12);
  assert_ok(KwCertificateDestroy(&certificate));
  assert_ok(PetscFree(squares));
  assert_ok(PetscFree(pieces));
  Drop(solver);
  return results;
}

TEST(the_ranks_change_the_bound_by_little)
{
  for (unsigned seed = 44; seed < 55; seed++) {
    const Results alone = Compute(PETSC_COMM_SELF, seed), together = Compute(PETSC_COMM_WORLD, seed);
    assert_true(together.bound.guaranteed && together.radius.guaranteed);
    assert_near(together.error.energy / alone.error.energy, 1, 1e-6);
    assert_true(together.bound.total >= together.error.energy);
    assert_near(together.bound.total / alone.bound.total, 1, 0.02);
    assert_near(together.value, alone.value, 0.1 * alone.radius.total);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_ranks_change_the_bound_by_little)};

  return RUN_TESTS(tests);
}
