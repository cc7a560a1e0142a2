/* LR B-splines with Effective Grading, against their definition by knot insertion. */
#include "support/bisected.h"

static const Recipe recipes[] = {{"lr", {1, 1}, {4, 3}, NULL, 0}, {"lr", {2, 2}, {1, 1}, NULL, 0},
                                 {"lr", {2, 2}, {7, 6}, NULL, 0}, {"lr", {3, 3}, {8, 5}, NULL, 0},
                                 {"lr", {2, 3}, {5, 9}, NULL, 0}, {"lr", {4, 1}, {6, 6}, NULL, 0}};

/* A line of direction d that crosses the function's whole support and is none of its knots; or -1. */
static PetscInt FindCrossingLine(const Picture *picture, const PetscInt degree[], const Drawn *function, PetscInt d)
{
  const PetscInt *knots = function->knots[d], *other = function->knots[1 - d], end = other[degree[1 - d] + 1];

  for (PetscInt k = 0; k <= degree[d]; k++) {
    for (PetscInt at = knots[k] + 1; at < knots[k + 1]; at++) {
      PetscInt across = other[0], elements[2];
      while (across < end && EdgeAt(picture, d, at, across, elements)) across++;
      if (across == end) return at;
    }
  }
  return -1;
}

/* All functions met so far, split or not, in a table with open addressing. */
enum { SLOTS = 1 << 17 };
typedef struct {
  const Picture *picture;
  const PetscInt *degree;
  Drawn *met, *final;
  PetscInt met_count, final_count;
} Splitting;

static bool IsNew(Splitting *splitting, const Drawn *function)
{
  size_t slot = 0;

  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt k = 0; k < splitting->degree[d] + 2; k++)
      slot = (slot * 1021 + (size_t)function->knots[d][k]) % (SLOTS - 1);
  for (; splitting->met[slot].knots[0][splitting->degree[0] + 1]; slot = (slot + 1) % SLOTS)
    if (!memcmp(&splitting->met[slot], function, sizeof *function)) return false;
  assert_true(++splitting->met_count < SLOTS);
  splitting->met[slot] = *function;
  return true;
}

static void SplitFully(Splitting *splitting, Drawn function)
{
  if (!IsNew(splitting, &function)) return;
  for (PetscInt d = 0; d < 2; d++) {
    const PetscInt n = splitting->degree[d] + 2,
                   at = FindCrossingLine(splitting->picture, splitting->degree, &function, d);
    PetscInt all[KW_MAX_ORDER + 2] = {at};
    if (at < 0) continue;
    memcpy(all + 1, function.knots[d], n * sizeof *all);
    assert_ok(PetscSortInt(n + 1, all));
    for (PetscInt half = 0; half < 2; half++) {
      memcpy(function.knots[d], all + half, n * sizeof *all);
      SplitFully(splitting, function);
    }
    return;
  }
  splitting->final[splitting->final_count++] = function;
}

static void CheckKnotInsertion(KwSpace space, const Picture *picture)
{
  const PetscInt *degree = space->grid.degree, *cells = space->grid.cells, width = cells[0] + degree[0];
  Splitting splitting = {.picture = picture, .degree = degree};

  assert_ok(PetscCalloc2(SLOTS, &splitting.met, SLOTS, &splitting.final));
  for (PetscInt i = 0; i < width * (cells[1] + degree[1]); i++) {
    Drawn function = {{{0}}};
    for (PetscInt d = 0; d < 2; d++)
      for (PetscInt k = 0; k < degree[d] + 2; k++)
        function.knots[d][k] =
            PetscClipInterval((d ? i / width : i % width) + k - degree[d], 0, cells[d]) * picture->size[d] / cells[d];
    SplitFully(&splitting, function);
  }
  AssertBasisIs(space, picture, splitting.final_count, splitting.final);
  assert_ok(PetscFree2(splitting.met, splitting.final));
}

/* (A2): across an edge, the roots of the areas differ by a factor of 2 at most. (A1), the bound on a box's shape, is
   that the picture is tiled by boxes whose sides have been halved equally often, or once more in x. */
static void CheckGrading(const Picture *picture)
{
  double area = 0;

  for (PetscInt i = 0; i < picture->count; i++)
    area += ldexp(1, (int)(picture->elements[picture->count - 1].level - picture->elements[i].level));
  assert_near(area, (double)picture->size[0] * (double)picture->size[1], 0);
  for (PetscInt d = 0; d < 2; d++) {
    for (PetscInt at = 1; at < picture->size[d]; at++) {
      for (PetscInt across = 0, pair[2]; across < picture->size[1 - d]; across++)
        if (EdgeAt(picture, d, at, across, pair))
          assert_true(PetscAbs(picture->elements[pair[0]].level - picture->elements[pair[1]].level) <= 2);
    }
  }
}

TEST(basis_is_that_of_knot_insertion_on_a_graded_mesh)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 3 * COUNT(recipes); trial++) {
    KwSpace space = MakeBisected(PETSC_COMM_SELF, recipes[trial % COUNT(recipes)]);
    PetscBool non_nested;
    RefineAtRandom(space, rng, 4 + trial % 5);
    Picture picture = TakePicture(space);
    CheckKnotInsertion(space, &picture);
    CheckGrading(&picture);
    DropPicture(&picture);
    assert_ok(KwBisectionHasNonNestedSupports(space, &non_nested));
    assert_true(non_nested);
    assert_ok(KwSpaceDestroy(&space));
  }
  gsl_rng_free(rng);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(basis_is_that_of_knot_insertion_on_a_graded_mesh)};
  return RUN_TESTS(tests);
}
