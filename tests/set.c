/* Sets of runs, against arrays of flags. */
#include "spline/set.h"
#include "support/testing.h"
#include <gsl/gsl_rng.h>

enum { SIDE = 9, PATCHES = 2, SIZE = PATCHES * SIDE * SIDE * SIDE };

typedef struct {
  bool has[SIZE];
} Flags;

static PetscInt Decode(PetscInt i, KwIndex at[KW_MAX_DIM])
{
  for (PetscInt d = 0; d < KW_MAX_DIM; d++, i /= SIDE) at[d] = i % SIDE;
  return i;
}

static Flags Draw(gsl_rng *rng, KwSet *set)
{
  Flags flags = {{0}};

  for (unsigned long n = gsl_rng_uniform_int(rng, 1UL << gsl_rng_uniform_int(rng, 13)); n > 0; n--) {
    const PetscInt i = (PetscInt)gsl_rng_uniform_int(rng, SIZE);
    KwIndex at[KW_MAX_DIM];
    const PetscInt patch = Decode(i, at);
    flags.has[i] = true;
    assert_ok(KwSetAdd(set, patch, at));
  }
  KwSetSort(set);
  return flags;
}

static void AssertEqual(const KwSet *set, const Flags *flags)
{
  KwCursor cursor = KwSetBegin(set);
  KwIndex place = 0, at[KW_MAX_DIM];

  for (PetscInt i = 0; i < SIZE; i++) {
    const PetscInt patch = Decode(i, at);
    assert_true(KwSetFind(set, patch, at) == (flags->has[i] ? place : -1));
    if (!flags->has[i]) continue;
    assert_true(KwSetNext(&cursor) && cursor.patch == patch && cursor.place == place++);
    assert_memory_equal(cursor.at, at, sizeof at);
  }
  assert_true(set->size == place && !KwSetNext(&cursor));
}

static bool IsInside(const KwBox *box, PetscInt i)
{
  KwIndex at[KW_MAX_DIM];
  bool inside = Decode(i, at) == box->patch;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) inside = inside && box->lo[d] <= at[d] && at[d] < box->hi[d];
  return inside;
}

TEST(the_algebra_is_that_of_flags)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 200; trial++) {
    const KwBox box = {{trial % 3, trial % 5, trial % 4}, {7, 4 + trial % 7, 6}, trial % PATCHES};
    KwSet sets[6] = {{0}};
    const Flags a = Draw(rng, &sets[0]), b = Draw(rng, &sets[1]);
    Flags want[4];
    PetscInt places[SIZE];
    for (PetscInt i = 0; i < SIZE; i++) {
      want[0].has[i] = a.has[i] || b.has[i];
      want[1].has[i] = a.has[i] && b.has[i];
      want[2].has[i] = a.has[i] && !b.has[i];
      want[3].has[i] = a.has[i] && IsInside(&box, i);
    }
    assert_ok(KwSetUnion(&sets[0], &sets[1], &sets[2]));
    assert_ok(KwSetIntersection(&sets[0], &sets[1], &sets[3]));
    assert_ok(KwSetDifference(&sets[0], &sets[1], &sets[4]));
    assert_ok(KwSetClear(&sets[5]));
    assert_ok(KwSetClip(&sets[0], &box, &sets[5]));
    for (int k = 0; k < 4; k++) AssertEqual(&sets[2 + k], &want[k]);
    assert_true(KwSetCountInBox(&sets[0], &box) == sets[5].size);
    KwSetLocate(&sets[0], &sets[1], 0, places);
    for (KwCursor c = KwSetBegin(&sets[0]); KwSetNext(&c);)
      assert_true(places[c.place] == KwSetFind(&sets[1], c.patch, c.at));
    assert_ok(KwSetsClear(COUNT(sets), sets));
  }
  gsl_rng_free(rng);
}

static void Widen(const void *context, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  (void)context;
  *lo = PetscMax(*lo - d, 0) / (1 + patch);
  *hi = PetscMin(*hi / (1 + patch) + 1, SIDE);
}

TEST(a_map_gives_the_union_of_its_boxes)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 40; trial++) {
    KwSet set = {0};
    Flags want = {{0}};
    (void)Draw(rng, &set);
    for (KwCursor c = KwSetBegin(&set); KwSetNext(&c);) {
      KwBox box = {{c.at[0], c.at[1], c.at[2]}, {c.at[0] + 1, c.at[1] + 1, c.at[2] + 1}, c.patch};
      for (PetscInt d = 0; d < KW_MAX_DIM; d++) Widen(NULL, c.patch, d, &box.lo[d], &box.hi[d]);
      for (PetscInt i = 0; i < SIZE; i++) want.has[i] = want.has[i] || IsInside(&box, i);
    }
    assert_ok(KwSetMap(&set, KW_MAX_DIM, Widen, NULL, &set));
    AssertEqual(&set, &want);
    assert_ok(KwSetClear(&set));
  }
  gsl_rng_free(rng);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_algebra_is_that_of_flags),
                                     cmocka_unit_test(a_map_gives_the_union_of_its_boxes)};
  return RUN_TESTS(tests);
}
