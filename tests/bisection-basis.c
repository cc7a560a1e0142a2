/* What both bases promise, checked by evaluating each function from its knots alone. */
#include "support/bisected.h"
#include <gsl/gsl_linalg.h>

#define UNEVEN DATA("geometry/uneven-square.txt")
static const Recipe recipes[] = {{"tspline", {1, 1}, {3, 4}, NULL, 0},   {"tspline", {3, 3}, {1, 1}, NULL, 0},
                                 {"tspline", {3, 3}, {6, 5}, NULL, 0},   {"tspline", {5, 3}, {4, 6}, NULL, 0},
                                 {"tspline", {3, 3}, {2, 3}, UNEVEN, 0}, {"tspline", {3, 5}, {1, 1}, UNEVEN, 0},
                                 {"tspline", {3, 3}, {2, 2}, UNEVEN, 1}, {"tspline", {3, 3}, {4, 4}, NULL, 2},
                                 {"lr", {1, 2}, {4, 3}, NULL, 0},        {"lr", {2, 2}, {7, 6}, NULL, 0},
                                 {"lr", {3, 3}, {1, 1}, NULL, 0},        {"lr", {4, 2}, {2, 3}, UNEVEN, 0},
                                 {"lr", {3, 3}, {2, 2}, UNEVEN, 0},      {"lr", {3, 2}, {2, 2}, UNEVEN, 1},
                                 {"tspline", {3, 3}, {7, 7}, UNEVEN, 0}, {"lr", {2, 2}, {6, 5}, UNEVEN, 1}};

static double Bspline(PetscInt p, const PetscReal t[], double x)
{
  if (x < t[0] || x >= t[p + 1]) return 0;
  if (p == 0) return 1;
  const double left = Bspline(p - 1, t, x), right = Bspline(p - 1, t + 1, x);
  return (left ? left * (x - t[0]) / (t[p] - t[0]) : 0) + (right ? right * (t[p + 1] - x) / (t[p + 1] - t[1]) : 0);
}

typedef struct {
  const PetscInt *degree;
  PetscInt count;
  PetscReal *knots;
} Listed;

static Listed List(KwSpace space)
{
  Listed basis = {.degree = space->grid.degree};

  assert_ok(KwBisectionListKnots(space, &basis.count, &basis.knots));
  return basis;
}

static const PetscReal *Knots(Listed basis, PetscInt f, PetscInt d)
{
  return basis.knots + f * (basis.degree[0] + basis.degree[1] + 4) + d * (basis.degree[0] + 2);
}

static double Value(Listed basis, PetscInt f, const double x[])
{
  return Bspline(basis.degree[0], Knots(basis, f, 0), x[0]) * Bspline(basis.degree[1], Knots(basis, f, 1), x[1]);
}

static double Parameter(const KwGrid *grid, const KwCell *cell, PetscInt d, double local)
{
  const KwAxis *axis = &grid->axes[0][d];
  const KwIndex size = axis->span_cells[KwGridAxisLevel(grid, cell->level, d)], span = cell->at[d] / size;

  return axis->breaks[span] +
         ((double)(cell->at[d] % size) + local) / (double)size * (axis->breaks[span + 1] - axis->breaks[span]);
}

/* Exactly (p + 1)(q + 1) functions live on the cell, and they are independent there, hence everywhere. */
static void CheckLocalBasis(Listed basis, const KwGrid *grid, const KwCell *cell, PetscInt live[])
{
  const PetscInt across = basis.degree[0] + 1, n = across * (basis.degree[1] + 1);
  const double middle[] = {Parameter(grid, cell, 0, 0.5), Parameter(grid, cell, 1, 0.5)};
  gsl_matrix *values = gsl_matrix_alloc((size_t)n, (size_t)n);
  gsl_permutation *order = gsl_permutation_alloc((size_t)n);
  PetscInt count = 0;
  int sign;

  for (PetscInt f = 0; f < basis.count; f++) {
    if (Value(basis, f, middle) == 0) continue;
    assert_true(count < n);
    live[count++] = f;
  }
  assert_int_equal(count, n);
  for (PetscInt k = 0; k < n * n; k++) {
    const PetscInt f = live[k / n], column = k % n % across, row = k % n / across;
    const double x[] = {Parameter(grid, cell, 0, ((double)column + 0.5) / (double)across),
                        Parameter(grid, cell, 1, ((double)row + 0.5) * (double)across / (double)n)};
    values->data[k] = Value(basis, f, x) / Value(basis, f, middle);
  }
  gsl_linalg_LU_decomp(values, order, &sign);
  for (PetscInt k = 0; k < n; k++) assert_true(fabs(values->data[k * n + k]) > 1e-9);
  gsl_matrix_free(values);
  gsl_permutation_free(order);
}

/* The sum is 1, and Marsden's identity gives (x - a)^p (y - b)^q for any a and b, so all polynomials. */
static void CheckReproduction(Listed basis, const PetscInt live[], const double x[], const double root[])
{
  double sum = 0, polynomial = 0;

  for (PetscInt i = 0; i < (basis.degree[0] + 1) * (basis.degree[1] + 1); i++) {
    double term = Value(basis, live[i], x);
    sum += term;
    for (PetscInt d = 0; d < 2; d++)
      for (PetscInt k = 1; k <= basis.degree[d]; k++) term *= Knots(basis, live[i], d)[k] - root[d];
    polynomial += term;
  }
  assert_near(sum, 1, 1e-12);
  assert_near(polynomial, pow(x[0] - root[0], (double)basis.degree[0]) * pow(x[1] - root[1], (double)basis.degree[1]),
              1e-12);
}

static double ValueOfPieces(const KwLayout *layout, PetscInt index, const double local[], const PetscReal pieces[])
{
  const KwCell *cell = &layout->cells[index];
  PetscReal knots[2 * KW_MAX_DEGREE], values[2][KW_MAX_ORDER];
  double sum = 0;

  for (PetscInt d = 0; d < 2; d++) {
    KwAxisLocalKnots(&layout->grid->axes[0][d], KwGridAxisLevel(layout->grid, cell->level, d), cell->at[d], knots);
    KwBsplineEvaluate(layout->grid->degree[d], knots, 0, local[d], values[d]);
  }
  for (PetscInt j = 0; j < layout->lines; j++)
    for (PetscInt i = 0; i <= layout->grid->degree[0]; i++)
      sum += values[0][i] * values[1][j] * pieces[layout->line_start[index * layout->lines + j] + i];
  return sum;
}

/* On one rank the nodes are in the order of the basis. Also counts the cells of each support in two ways. */
static void CheckCells(KwSpace space, gsl_rng *rng)
{
  Listed basis = List(space);
  PetscReal *nodes, *pieces, *ones, *supports;
  const KwLayout *layout;

  assert_ok(KwSpaceGetLayout(space, &layout));
  assert_int_equal(layout->node_count, basis.count);
  assert_ok(PetscCalloc4(basis.count, &nodes, layout->piece_count, &pieces, layout->cell_count, &ones, basis.count,
                         &supports));
  for (PetscInt f = 0; f < basis.count; f++) nodes[f] = gsl_rng_uniform(rng);
  KwLayoutExtract(layout, nodes, pieces);
  for (PetscInt index = 0; index < layout->cell_count; index++) {
    const KwCell *cell = &layout->cells[index];
    const double local[] = {gsl_rng_uniform_pos(rng), gsl_rng_uniform_pos(rng)};
    const double x[] = {Parameter(layout->grid, cell, 0, local[0]), Parameter(layout->grid, cell, 1, local[1])};
    PetscInt live[KW_MAX_ORDER * KW_MAX_ORDER] = {0};
    double spline = 0;
    if (!(cell->flags & KW_ACTIVE)) continue;
    CheckLocalBasis(basis, layout->grid, cell, live);
    CheckReproduction(basis, live, x, local);
    for (PetscInt i = 0; i < layout->lines * (basis.degree[0] + 1); i++) {
      spline += nodes[live[i]] * Value(basis, live[i], x);
      supports[live[i]]--;
    }
    assert_near(ValueOfPieces(layout, index, local, pieces), spline, 1e-11);
    ones[index] = 1;
  }
  assert_ok(space->ops->sum_supports(space, ones, supports));
  for (PetscInt f = 0; f < basis.count; f++) assert_near(supports[f], 0, 0);
  assert_ok(PetscFree4(nodes, pieces, ones, supports));
  assert_ok(PetscFree(basis.knots));
}

TEST(each_cell_has_a_basis_of_the_polynomials)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 2 * COUNT(recipes); trial++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipes[trial % COUNT(recipes)]);
    RefineAtRandom(space, rng, 7);
    CheckCells(space, rng);
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

/* Each coarse function is the combination of fine ones that the transfer says, at points of its support. */
static void CheckNested(KwSpace coarse_space, KwSpace fine_space, gsl_rng *rng)
{
  Listed coarse = List(coarse_space), fine = List(fine_space);
  KwSparse transfer;

  assert_ok(KwBasisTransfer(KwSpaceBisectionBasis(coarse_space), KwSpaceBisectionBasis(fine_space), &transfer));
  for (PetscInt sample = 0; sample < 4 * coarse.count; sample++) {
    const PetscInt f = sample / 4;
    double x[2], sum = 0;
    for (PetscInt d = 0; d < 2; d++) {
      const PetscReal *knots = Knots(coarse, f, d);
      x[d] = knots[0] + gsl_rng_uniform_pos(rng) * (knots[coarse.degree[d] + 1] - knots[0]);
    }
    for (PetscInt k = transfer.start[f]; k < transfer.start[f + 1]; k++)
      sum += transfer.value[k] * Value(fine, transfer.column[k], x);
    assert_near(sum, Value(coarse, f, x), 1e-11);
  }
  assert_ok(KwSparseDestroy(&transfer));
  assert_ok(PetscFree(coarse.knots));
  assert_ok(PetscFree(fine.knots));
}

TEST(spaces_are_nested)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt r = 0; r < COUNT(recipes); r++) {
    KwSpace fine = MakeBisected(PETSC_COMM_SELF, recipes[r]), coarse = MakeTwin(fine);
    for (PetscInt rounds = 1; rounds <= 4; rounds++) {
      assert_ok(KwBisectionOverlay(coarse, fine));
      RefineAtRandom(fine, rng, 5 - rounds);
      CheckNested(coarse, fine, rng);
    }
    /* So are the coarse spaces of multigrid. */
    KwBisection *bisection = coarse->data;
    assert_ok(KwBasisDestroy(&bisection->basis));
    assert_ok(KwBasisCoarsen(KwSpaceBisectionBasis(fine), &bisection->basis));
    CheckNested(coarse, fine, rng);
    assert_ok(KwSpaceDestroy(&coarse));
    assert_ok(KwSpaceDestroy(&fine));
  }
  gsl_rng_free(rng);
}

TEST(repeated_knots_keep_the_papers_properties)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt r = 0; r < COUNT(recipes); r++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipes[r]);
    PetscBool holds;
    RefineAtRandom(space, rng, 8);
    assert_ok(
        (space->ops == &kw_lr_space ? KwBisectionHasNonNestedSupports : KwBisectionIsDualCompatible)(space, &holds));
    assert_true(holds);
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_cell_has_a_basis_of_the_polynomials),
                                     cmocka_unit_test(spaces_are_nested),
                                     cmocka_unit_test(repeated_knots_keep_the_papers_properties)};
  return RUN_TESTS(tests);
}
