#include "solvers/nodal/basis.h"

#include <gsl/gsl_eigen.h>

enum { SQUARE = KW_MAX_ORDER * KW_MAX_ORDER, TABLE = KW_MAX_POINTS * KW_MAX_ORDER };

static void TabulateValues(const KwRule *nodes, const KwRule *at, PetscReal table[])
{
  for (PetscInt q = 0; q < at->count; q++) KwRuleLagrange(nodes, at->point[q], table + q * nodes->count);
}

/* A derivative is the polynomial through its values at the nodes. */
static void TabulateSlopes(const KwRule *nodes, const KwRule *at, PetscReal table[])
{
  const PetscInt n = nodes->count;
  PetscReal values[TABLE], differentiation[SQUARE];

  TabulateValues(nodes, at, values);
  KwRuleDifferentiation(nodes, differentiation);
  for (PetscInt q = 0; q < at->count; q++) {
    for (PetscInt j = 0; j < n; j++) {
      table[q * n + j] = 0;
      for (PetscInt i = 0; i < n; i++) table[q * n + j] += values[q * n + i] * differentiation[i * n + j];
    }
  }
}

PetscErrorCode KwNodalValues(KwPool *pool, PetscInt degree, const KwRule *at, KwFactor *factor)
{
  const KwRule nodes = KwRuleLobatto(degree + 1);
  PetscReal table[TABLE];

  TabulateValues(&nodes, at, table);
  return KwFactorCreate(pool, at->count, degree + 1, table, factor);
}

PetscErrorCode KwNodalSlopes(KwPool *pool, PetscInt degree, const KwRule *at, KwFactor *factor)
{
  const KwRule nodes = KwRuleLobatto(degree + 1);
  PetscReal table[TABLE];

  TabulateSlopes(&nodes, at, table);
  return KwFactorCreate(pool, at->count, degree + 1, table, factor);
}

static void BernsteinKnots(PetscInt degree, PetscReal knots[])
{
  for (PetscInt k = 0; k < 2 * degree; k++) knots[k] = k >= degree;
}

/* A Lagrange polynomial is a product of linear ones, and each raises the degree of its Bernstein form by one. */
static void LagrangeToBernstein(const KwRule *nodes, PetscReal table[])
{
  const PetscInt n = nodes->count;

  for (PetscInt j = 0; j < n; j++) {
    long double form[KW_MAX_ORDER + 1] = {0, 1}; /* with a 0 in front */
    for (PetscInt m = 0, degree = 0; m < n; m++) {
      if (m == j) continue;
      const long double root = nodes->point[m], span = nodes->point[j] - root;
      degree++;
      for (PetscInt i = degree; i >= 0; i--)
        form[i + 1] = (i * (1 - root) * form[i] - (degree - i) * root * form[i + 1]) / (degree * span);
    }
    for (PetscInt i = 0; i < n; i++) table[i * n + j] = (PetscReal)form[i + 1];
  }
}

PetscErrorCode KwNodalChange(KwPool *pool, PetscInt degree, KwCellBasis to, KwFactor *factor)
{
  const PetscInt n = degree + 1;
  const KwRule nodes = KwRuleLobatto(n);
  PetscReal table[SQUARE], knots[2 * KW_MAX_DEGREE];

  BernsteinKnots(degree, knots);
  if (to == KW_BERNSTEIN) LagrangeToBernstein(&nodes, table);
  for (PetscInt i = 0; to == KW_LAGRANGE && i < n; i++)
    KwBsplineEvaluate(degree, knots, 0, nodes.point[i], table + i * n);
  return KwFactorCreate(pool, n, n, table, factor);
}

PetscErrorCode KwNodalHalves(KwPool *pool, PetscInt degree, KwCellBasis basis, KwFactor *factor)
{
  const PetscInt n = degree + 1;
  const KwRule nodes = KwRuleLobatto(n);
  PetscReal table[2 * SQUARE], knots[2 * KW_MAX_DEGREE], arguments[KW_MAX_DEGREE];

  BernsteinKnots(degree, knots);
  for (PetscInt row = 0; row <= 2 * degree; row++) {
    const PetscInt half = row > degree, i = row - half * degree;
    for (PetscInt k = 0; k < degree; k++) arguments[k] = (PetscReal)(half + (k < i)) / 2;
    if (basis == KW_BERNSTEIN) KwBsplineBlossom(degree, knots, arguments, table + row * n);
    else KwRuleLagrange(&nodes, ((PetscReal)half + nodes.point[i]) / 2, table + row * n);
  }
  return KwFactorCreate(pool, 2 * degree + 1, n, table, factor);
}

static void Gram(const KwRule *rule, const PetscReal table[], PetscReal gram[])
{
  const PetscInt n = rule->count;

  for (PetscInt k = 0; k < n * n; k++) {
    gram[k] = 0;
    for (PetscInt q = 0; q < n; q++) gram[k] += rule->weight[q] * table[q * n + k / n] * table[q * n + k % n];
  }
}

/* Fast diagonalisation (Lynch, Rice and Thomas). With the eigenvectors S of unit mass, Q = S^T M. */
static KwModes ComputeModes(PetscInt degree)
{
  const PetscInt n = degree + 1;
  const size_t size = (size_t)n;
  const KwRule nodes = KwRuleLobatto(n), gauss = KwRuleGauss(n);
  KwModes modes = {.size = n};
  PetscReal table[TABLE] = {0}, mass[SQUARE] = {0}, used_mass[SQUARE], stiffness[SQUARE] = {0}, vectors[SQUARE] = {0};
  gsl_matrix_view k = gsl_matrix_view_array(stiffness, size, size), m = gsl_matrix_view_array(used_mass, size, size),
                  s = gsl_matrix_view_array(vectors, size, size);
  gsl_vector_view lambda = gsl_vector_view_array(modes.eigenvalues, size);

  TabulateValues(&nodes, &gauss, table);
  Gram(&gauss, table, mass);
  Gram(&gauss, table, used_mass);
  TabulateSlopes(&nodes, &gauss, table);
  Gram(&gauss, table, stiffness);
  for (PetscInt i = 0; i < n; i++) modes.mass[i] = mass[i * n + i], modes.stiffness[i] = stiffness[i * n + i];
  gsl_eigen_gensymmv_workspace *workspace = gsl_eigen_gensymmv_alloc(size);
  (void)gsl_eigen_gensymmv(&k.matrix, &m.matrix, &lambda.vector, &s.matrix, workspace);
  gsl_eigen_gensymmv_free(workspace);
  (void)gsl_eigen_gensymmv_sort(&lambda.vector, &s.matrix, GSL_EIGEN_SORT_VAL_ASC);
  modes.eigenvalues[0] = 0;
  for (PetscInt i = 0; i < n; i++) vectors[i * n] = 1;
  for (PetscInt mode = 0; mode < n; mode++) {
    PetscReal *row = modes.matrix + mode * n, square = 0;
    for (PetscInt i = 0; i < n; i++) {
      row[i] = 0;
      for (PetscInt j = 0; j < n; j++) row[i] += mass[i * n + j] * vectors[j * n + mode];
      square += row[i] * vectors[i * n + mode];
    }
    for (PetscInt i = 0; i < n; i++) row[i] /= sqrt(square);
  }
  return modes;
}

const KwModes *KwNodalModes(PetscInt degree)
{
  static KwModes known[KW_MAX_ORDER];

  if (!known[degree].size) known[degree] = ComputeModes(degree);
  return &known[degree];
}

PetscErrorCode KwFactorEntrywise(KwPool *pool, KwFactor a, KwFactor b, KwFactor *product)
{
  KwLanes *entries;

  PetscCall(KwPoolTake(pool, (size_t)a.rows * a.columns, &entries));
  KwLanesMultiply(a.rows * a.columns, a.entries, b.entries, entries);
  *product = a;
  product->entries = entries;
  return 0;
}
