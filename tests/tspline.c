/* T-splines against a literal reading of Morgenstern and Peterseim. */
#include "support/bisected.h"

static const Recipe recipes[] = {{"tspline", {1, 1}, {3, 4}, NULL, 0},
                                 {"tspline", {3, 3}, {1, 1}, NULL, 0},
                                 {"tspline", {3, 3}, {5, 4}, NULL, 0},
                                 {"tspline", {3, 5}, {4, 6}, NULL, 0},
                                 {"tspline", {7, 1}, {6, 2}, NULL, 0}};

static double Middle(KwId element, PetscInt d)
{
  return ldexp((double)element.index[d] + 0.5, -(int)((element.level + 1 - d) / 2));
}

/* Definition 2.4. */
static bool IsInPatch(const PetscInt degree[], KwId centre, KwId other)
{
  const double p = (double)degree[0], q = (double)degree[1], k = (double)centre.level;
  const double even[] = {fmax(p, 2) * exp2(-(k + 2) / 2), (q + 2) * exp2(-(k + 2) / 2)};
  const double odd[] = {(p + 2) * exp2(-(k + 3) / 2), fmax(q, 2) * exp2(-(k + 1) / 2)};
  const double *reach = centre.level % 2 ? odd : even;

  return fabs(Middle(centre, 0) - Middle(other, 0)) <= reach[0] &&
         fabs(Middle(centre, 1) - Middle(other, 1)) <= reach[1];
}

static bool Holds(PetscInt count, const KwId list[], KwId id)
{
  for (PetscInt i = 0; i < count; i++)
    if (list[i].level == id.level && list[i].index[0] == id.index[0] && list[i].index[1] == id.index[1]) return true;
  return false;
}

/* Algorithms 2.9 and 2.10: just the elements of the closure are bisected, once each. */
static void CheckRound(KwSpace space, gsl_rng *rng)
{
  KwId marks[MOST_MARKS], *before, *after, *closure;
  const PetscInt marked = DrawMarks(space, rng, marks);
  PetscInt n, m, size = 0;

  assert_ok(KwSpaceListCells(space, &n, &before));
  assert_ok(PetscMalloc1(n, &closure));
  for (PetscInt i = 0; i < marked; i++)
    if (!Holds(size, closure, marks[i])) closure[size++] = marks[i];
  for (PetscInt i = 0; i < size; i++)
    for (PetscInt j = 0; j < n; j++)
      if (before[j].level < closure[i].level && IsInPatch(space->grid.degree, closure[i], before[j]) &&
          !Holds(size, closure, before[j]))
        closure[size++] = before[j];
  assert_ok(KwSpaceRefineCells(space, marked, marks));
  assert_ok(KwSpaceListCells(space, &m, &after));
  assert_int_equal(m, n + size);
  for (PetscInt i = 0; i < size; i++) assert_false(Holds(m, after, closure[i]));
  assert_ok(PetscFree(before));
  assert_ok(PetscFree(after));
  assert_ok(PetscFree(closure));
}

/* Whether an edge on the line `at` of direction d meets the line `across`, if only with its end. */
static bool Meets(const Picture *picture, PetscInt d, PetscInt at, PetscInt across)
{
  PetscInt elements[2];

  return EdgeAt(picture, d, at, across - 1, elements) || EdgeAt(picture, d, at, across, elements);
}

/* Definition 3.4, by walking from an anchor. On the boundary, `copy` says which of the repeated lines it is on. */
static void Walk(const Picture *picture, PetscInt d, PetscInt degree, const PetscInt anchor[], PetscInt copy,
                 PetscInt knots[])
{
  const PetscInt half = (degree + 1) / 2, size = picture->size[d];

  for (PetscInt step = -1; step <= 1; step += 2) {
    const bool inwards = anchor[d] == (step > 0 ? 0 : size);
    for (PetscInt k = 0, at = anchor[d]; k <= half; k++) {
      if (k > (inwards ? copy : 0)) {
        do at = PetscClipInterval(at + step, 0, size);
        while (!Meets(picture, d, at, anchor[1 - d]));
      }
      knots[half + step * k] = at;
    }
  }
}

static void CheckBlendingFunctions(KwSpace space)
{
  const PetscInt *degree = space->grid.degree;
  Picture picture = TakePicture(space);
  PetscInt count = 0;
  Drawn *functions;

  assert_ok(PetscCalloc1(picture.count * (degree[0] + 1) * (degree[1] + 1), &functions));
  for (PetscInt pixel = 0; pixel < (picture.size[0] + 1) * (picture.size[1] + 1); pixel++) {
    const PetscInt at[] = {pixel % (picture.size[0] + 1), pixel / (picture.size[0] + 1)};
    PetscInt copies[2];
    if (!Meets(&picture, 0, at[0], at[1]) || !Meets(&picture, 1, at[1], at[0])) continue;
    for (PetscInt d = 0; d < 2; d++) copies[d] = at[d] % picture.size[d] ? 1 : (degree[d] + 1) / 2;
    for (PetscInt c = 0; c < copies[0] * copies[1]; c++, count++)
      for (PetscInt d = 0; d < 2; d++)
        Walk(&picture, d, degree[d], at, d ? c / copies[0] : c % copies[0], functions[count].knots[d]);
  }
  AssertBasisIs(space, &picture, count, functions);
  assert_ok(PetscFree(functions));
  DropPicture(&picture);
}

static void AssertDualCompatible(KwSpace space)
{
  PetscBool compatible;

  assert_ok(KwBisectionIsDualCompatible(space, &compatible));
  assert_true(compatible);
}

TEST(refinement_and_basis_are_the_papers)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 6 * COUNT(recipes); trial++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipes[trial % COUNT(recipes)]);
    for (PetscInt round = 0; round < 10; round++) CheckRound(space, rng);
    CheckBlendingFunctions(space);
    AssertDualCompatible(space);
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

/* Lemma 4.4, Proposition 4.3, and Definition 4.1: the overlay is made of elements of the two meshes, and refines both.
 */
TEST(overlay_is_the_coarsest_common_refinement)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 4 * COUNT(recipes); trial++) {
    KwSpace a = MakeBisected(PETSC_COMM_SELF, recipes[trial % COUNT(recipes)]), b = MakeTwin(a), both = MakeTwin(a);
    const PetscInt start = CountElements(a);
    RefineAtRandom(a, rng, 8);
    RefineAtRandom(b, rng, 8);
    assert_ok(KwBisectionOverlay(both, a));
    assert_ok(KwBisectionOverlay(both, b));
    assert_true(CountElements(both) + start <= CountElements(a) + CountElements(b));
    AssertDualCompatible(both);
    for (PetscInt sample = 0; sample < 30; sample++) {
      const double x = gsl_rng_uniform(rng), y = gsl_rng_uniform(rng);
      assert_int_equal(ElementAt(both, x, y).level, PetscMax(ElementAt(a, x, y).level, ElementAt(b, x, y).level));
    }
    assert_ok(KwBisectionOverlay(b, a));
    AssertSameBasis(b, both);
    assert_ok(KwSpaceDestroy(&a));
    assert_ok(KwSpaceDestroy(&b));
    assert_ok(KwSpaceDestroy(&both));
  }
  gsl_rng_free(rng);
}

/* Theorem 5.1. Its constant is in the thousands; the elements of two patches for each mark are enough here. */
TEST(elements_grow_linearly_with_the_marks)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt r = 0; r < COUNT(recipes); r++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipes[r]);
    const PetscInt start = CountElements(space), patch = (recipes[r].degree[0] + 2) * (recipes[r].degree[1] + 2);
    for (PetscInt round = 0, marked = 0; round < 70; round++) {
      KwId marks[MOST_MARKS];
      const PetscInt count = DrawMarks(space, rng, marks);
      assert_ok(KwSpaceRefineCells(space, count, marks));
      marked += count;
      assert_true(CountElements(space) - start <= 2 * patch * marked);
    }
    assert_true(space->mesh.levels > 30);
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

/* No mesh that the library makes fails the two tests, so a function is spoilt by hand. */
TEST(the_tests_notice_a_spoilt_function)
{
  KwSpace space = MakeBisected(PETSC_COMM_SELF, (Recipe){"tspline", {3, 3}, {12, 12}, NULL, 0});
  PetscBool holds;

  for (PetscInt round = 0; round < 2; round++)
    assert_ok(KwSpaceRefineCells(space, 1, (KwId[]){ElementAt(space, 0.51, 0.51)}));
  KwFunction *replaced = KwSpaceBisectionBasis(space)->functions;
  const KwBasis *basis = KwSpaceBisectionBasis(space);
  bool incompatible = false, nested = false;
  for (; replaced < basis->functions + basis->first[1]; replaced++) {
    if (replaced->place >= 0) continue;
    replaced->place = 0;
    assert_ok(KwBisectionIsDualCompatible(space, &holds));
    incompatible = incompatible || !holds;
    assert_ok(KwBisectionHasNonNestedSupports(space, &holds));
    nested = nested || !holds;
    replaced->place = -1;
  }
  assert_true(incompatible && nested);
  assert_ok(KwSpaceDestroy(&space));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(refinement_and_basis_are_the_papers),
                                     cmocka_unit_test(overlay_is_the_coarsest_common_refinement),
                                     cmocka_unit_test(elements_grow_linearly_with_the_marks),
                                     cmocka_unit_test(the_tests_notice_a_spoilt_function)};
  return RUN_TESTS(tests);
}
