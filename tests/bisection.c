/* T-splines and LR B-splines as spaces: reference counts, marks, saved states, depth, and what is refused. */
#include "support/bisected.h"

static const char *const types[] = {"tspline", "lr"};

static double ReadNumber(FILE *file)
{
  char word[32];

  assert_int_equal(fscanf(file, "%31s", word), 1);
  return strtod(word, NULL);
}

static void CheckRow(KwSpace space, FILE *file)
{
  const PetscInt count = (PetscInt)ReadNumber(file);
  PetscInt got[4] = {0};
  const KwLayout *layout;
  KwId marks[32];
  bool *on_side;

  assert_true(count <= COUNT(marks));
  for (PetscInt i = 0; i < count; i++) {
    const double x = ReadNumber(file), y = ReadNumber(file);
    marks[i] = ElementAt(space, x, y);
  }
  assert_ok(KwSpaceRefineCells(space, count, marks));
  assert_ok(KwSpaceGetSize(space, &got[2], &got[0], NULL));
  assert_ok(KwSpaceGetLayout(space, &layout));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) got[1] += layout->cells[cell].flags & KW_ACTIVE;
  assert_ok(PetscCalloc1(layout->node_count, &on_side));
  assert_ok(space->ops->find_side_nodes(space, (bool[]){false, true, true, true, true}, (unsigned char[]){0}, on_side));
  for (PetscInt node = 0; node < layout->node_count; node++) got[3] += !on_side[node];
  assert_ok(PetscFree(on_side));
  for (PetscInt k = 0; k < 4; k++) assert_int_equal(got[k], (PetscInt)ReadNumber(file));
}

TEST(reference_counts_are_met)
{
  FILE *file = fopen(DATA("bisection-counts.txt"), "r");
  PetscInt cases = 0;
  char word[200];

  assert_non_null(file);
  while (fscanf(file, "%199s", word) == 1) {
    if (word[0] == '#') {
      assert_non_null(fgets(word, sizeof word, file));
      continue;
    }
    Recipe recipe = {.type = word};
    for (PetscInt k = 0; k < 4; k++) (k < 2 ? recipe.degree : recipe.cells)[k % 2] = (PetscInt)ReadNumber(file);
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipe);
    for (PetscInt rows = (PetscInt)ReadNumber(file); rows > 0; rows--) CheckRow(space, file);
    assert_ok(KwSpaceDestroy(&space));
    cases++;
  }
  assert_int_equal(cases, 20);
  assert_int_equal(fclose(file), 0);
}

TEST(a_restored_space_goes_on_alike)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt t = 0; t < COUNT(types); t++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, (Recipe){types[t], {3, 3}, {5, 6}, NULL, 0}), twin = MakeTwin(space);
    KwSet saved[KW_MAX_LEVELS] = {{0}};
    RefineAtRandom(space, rng, 9);
    assert_ok(KwSpaceSave(space, saved));
    assert_ok(KwSpaceRestore(twin, saved));
    for (PetscInt round = 0; round < 4; round++) {
      KwId marks[MOST_MARKS];
      const PetscInt count = DrawMarks(space, rng, marks);
      AssertSameBasis(space, twin);
      assert_ok(KwSpaceRefineCells(space, count, marks));
      assert_ok(KwSpaceRefineCells(twin, count, marks));
    }
    assert_ok(KwSpaceDestroy(&twin));
    twin = MakeTwin(space);
    assert_ok(KwSetClear(&saved[1]));
    assert_refused(KwSpaceRestore(twin, saved), "finer cells need that");
    assert_ok(KwSetsClear(KW_MAX_LEVELS, saved));
    assert_ok(KwSpaceDestroy(&twin));
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

static bool Overlaps(KwId element, PetscInt cells, const PetscReal knots[])
{
  for (PetscInt d = 0; d < 2; d++, knots += 5) {
    const double count = ldexp((double)cells, (int)((element.level + 1 - d) / 2));
    if ((double)element.index[d] >= knots[4] * count || (double)element.index[d] + 1 <= knots[0] * count) return false;
  }
  return true;
}

TEST(a_function_marks_the_largest_elements_of_its_support)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 40; trial++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, (Recipe){types[trial % 2], {3, 3}, {8, 8}, NULL, 0});
    KwSpace twin = MakeTwin(space);
    PetscInt functions, n, kept = 0;
    const KwLayout *layout;
    PetscReal *knots;
    KwId *elements;
    RefineAtRandom(space, rng, 6);
    assert_ok(KwBisectionOverlay(twin, space));
    assert_ok(KwBisectionListKnots(space, &functions, &knots));
    PetscInt node = (PetscInt)gsl_rng_uniform_int(rng, (unsigned long)functions);
    assert_ok(KwSpaceListCells(twin, &n, &elements));
    for (PetscInt i = 0; i < n; i++)
      if (Overlaps(elements[i], 8, knots + 10 * node) && (!kept || elements[i].level == elements[0].level))
        elements[kept++] = elements[i];
    assert_ok(KwSpaceRefineCells(twin, kept, elements));
    assert_ok(KwSpaceGetLayout(space, &layout));
    assert_ok(KwSpaceRefineMarked(space, false, (KwList){1, &node}, NULL));
    AssertSameBasis(space, twin);
    assert_ok(PetscFree(knots));
    assert_ok(PetscFree(elements));
    assert_ok(KwSpaceDestroy(&twin));
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

TEST(refinement_ends_where_the_indices_do)
{
  for (PetscInt t = 0; t < COUNT(types); t++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, (Recipe){types[t], {3, 3}, {4, 4}, NULL, 0});
    const KwLayout *layout;
    do assert_ok(KwSpaceRefineCells(space, 1, (KwId[]){ElementAt(space, 1, 1)}));
    while (space->mesh.levels < space->grid.levels);
    assert_true(space->mesh.levels > 100);
    assert_ok(KwSpaceGetLayout(space, &layout));
    assert_refused(KwSpaceRefineCells(space, 1, (KwId[]){ElementAt(space, 1, 1)}), "the deepest");
    assert_ok(KwSpaceDestroy(&space));
  }
}

static void CheckSetUpRefused(KwSpace space, const char words[])
{
  assert_refused(KwSpaceGetSize(space, NULL, NULL, NULL), words);
  assert_ok(KwSpaceDestroy(&space));
}

TEST(what_is_not_supported_is_refused_by_name)
{
  const Recipe plain = {"lr", {2, 2}, {2, 2}, NULL, 0};
  KwGeometry cube;
  KwSpace space;

  CheckSetUpRefused(MakeBisected(PETSC_COMM_SELF, (Recipe){"tspline", {3, 2}, {2, 2}, NULL, 0}), "odd degrees, not 2");
  CheckSetUpRefused(MakeBisected(PETSC_COMM_SELF, (Recipe){"lr", {2, 2}, {2, 2}, EXAMPLE("geometry/lshape.txt"), 0}),
                    "single patch");
  CheckSetUpRefused(MakeBisected(PETSC_COMM_SELF, (Recipe){"lr", {2, 2}, {2, 2}, DATA("geometry/annulus.xml"), 0}),
                    "closed patch");
  assert_ok(KwSpaceSetSplit(space = MakeBisected(PETSC_COMM_SELF, plain), 1, (PetscInt[]){3}));
  CheckSetUpRefused(space, "split must be 2");
  assert_ok(KwSpaceSetGap(space = MakeBisected(PETSC_COMM_SELF, plain), 2));
  CheckSetUpRefused(space, "gap");
  assert_ok(KwGeometryCreateBox(PETSC_COMM_SELF, 3, NULL, &cube));
  assert_ok(KwSpaceCreate(cube, &space));
  assert_ok(KwGeometryDestroy(&cube));
  assert_refused(KwBisectionOverlay(space, space), "not \"absorbing\"");
  assert_ok(KwSpaceSetType(space, "tspline"));
  CheckSetUpRefused(space, "two-dimensional");

  KwSolver solver = MakeBisectedSolver(space = MakeBisected(PETSC_COMM_SELF, plain), "x");
  KwSpace other = MakeTwin(space);
  assert_refused(KwSolverSetEstimator(solver, KW_BY_FUNCTION, KW_GEOPDES), "geopdes");
  assert_refused(KwSolverSetType(solver, KW_QUASI_INTERPOLANT), "hierarchical");
  assert_refused(KwLineageAbsRefine(space), "no lineage");
  assert_ok(KwSpaceSetCells(other, 1, (PetscInt[]){3}));
  assert_refused(KwBisectionOverlay(space, other), "the same");
  assert_ok(KwSpaceDestroy(&other));
  assert_ok(KwSolverDestroy(&solver));
}

TEST(half_an_element_cannot_be_named)
{
  KwSpace space = MakeBisected(PETSC_COMM_SELF, (Recipe){"tspline", {3, 3}, {4, 4}, NULL, 0});

  assert_ok(KwSpaceRefineCells(space, 1, &(KwId){0}));
  assert_true(KwSetFind(&space->mesh.active[1], 0, (KwIndex[]){0, 1, 0}) >= 0);
  assert_refused(KwSpaceRefineCells(space, 1, &(KwId){1, 0, {0, 1, 0}}), "not active");
  assert_ok(KwSpaceDestroy(&space));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(reference_counts_are_met),
                                     cmocka_unit_test(a_restored_space_goes_on_alike),
                                     cmocka_unit_test(a_function_marks_the_largest_elements_of_its_support),
                                     cmocka_unit_test(refinement_ends_where_the_indices_do),
                                     cmocka_unit_test(what_is_not_supported_is_refused_by_name),
                                     cmocka_unit_test(half_an_element_cannot_be_named)};
  return RUN_TESTS(tests);
}
