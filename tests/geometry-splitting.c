/* Patches that meet in part of a side. Measures that are known in closed form show that all is joined, and only that.
 */
#include "geometry/patch.h"
#include "geometry/side.h"
#include "support/measures.h"

#define QUAD(x, y) "1 1\n2 2\n0 0 1 1\n0 0 1 1\n" x "\n" y "\n1 1 1 1\n"
#define TALL QUAD("0 1 0 1", "0 0 3 3")
#define LOW QUAD("1 2 1 2", "0 0 1 1")
#define HIGH QUAD("2 2 1 1", "3 1 3 1")

static KwGeometry Parse(const char text[], int patches, PetscReal volume, PetscReal surface)
{
  KwGeometry geometry;

  assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "text", text, &geometry));
  if (patches) assert_int_equal(geometry->patch_count, patches);
  assert_near(MeasureOf(geometry, KW_SUBDOMAINS, NULL), volume, 1e-10);
  assert_near(MeasureOf(geometry, KW_SIDES, NULL), surface, 1e-10);
  return geometry;
}

TEST(sides_and_subdomains_keep_the_numbers_of_the_file)
{
  static const char *const texts[] = {"2 2 3\n" TALL LOW HIGH,
                                      "2 2 3 2 0\n" TALL LOW HIGH "INTERFACE\n1 2\n2 1\n1\nINTERFACE\n1 2\n3 4\n-1\n"};
  static const PetscReal lengths[] = {3, 1, 1, 1, 1, 1, 2};

  for (int slit = 0; slit < 2; slit++) {
    KwGeometry geometry = Parse(texts[slit], 4, 6, 10 + 2 * slit);
    for (int side = 1; !slit && side <= COUNT(lengths); side++)
      assert_near(MeasureOf(geometry, KW_SIDES, (char[]){(char)('0' + side), 0}), lengths[side - 1], 1e-12);
    assert_near(MeasureOf(geometry, KW_SUBDOMAINS, "1"), 3, 1e-12);
    assert_true(geometry->subdomain_count == 3 && geometry->side_count == 7 + 2 * slit);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

TEST(a_listed_side_is_what_its_neighbours_leave_of_it)
{
  KwGeometry geometry = Parse("2 2 2\n" TALL LOW "step\n1\n1 2\n", 3, 4, 10);

  assert_near(MeasureOf(geometry, KW_SIDES, "step"), 2, 1e-12);
  assert_ok(KwGeometryDestroy(&geometry));
}

/* A square ring of one patch, with two patches upon it. The first straddles its seam. */
TEST(a_closed_patch_is_split_too)
{
  KwGeometry geometry = Parse(
      "2 2 3\n1 1\n5 2\n0 0 1 2 3 4 4\n0 0 1 1\n1 -1 -1 1 1 2 -2 -2 2 2\n1 1 -1 -1 1 2 2 -2 -2 2\n"
      "1 1 1 1 1 1 1 1 1 1\n"
      "1 1\n3 2\n0 0 0.25 1 1\n0 0 1 1\n2 2 -1 3 3 -1\n1 2 2 1 3 3\n1 1 1 1 1 1\n" QUAD("-1 0 -1 0", "-3 -3 -2 -2"),
      0, 12 + 5 + 1, 8 + 16 + 4 + 2);

  assert_ok(KwGeometryDestroy(&geometry));
}

static void PrintBrick(FILE *file, int dim, const KwBounds *box)
{
  const int turn = (int)(lrand48() % dim), flips = (int)(lrand48() % 8);

  fprintf(file, "%.*s\n%.*s\n%.*s", 2 * dim - 1, "1 1 1", 2 * dim - 1, "2 2 2", 8 * dim, "0 0 1 1\n0 0 1 1\n0 0 1 1\n");
  for (int d = 0; d <= dim; d++, fputc('\n', file))
    for (int corner = 0; corner < 1 << dim; corner++)
      fprintf(file, "%.17g ", d == dim ? 1 : (corner ^ flips) >> (d + turn) % dim & 1 ? box->upper[d] : box->lower[d]);
}

static void PrintBricks(FILE *file, int dim, KwBounds box, int depth)
{
  KwBounds other = box;
  const int d = (int)(lrand48() % dim);

  if (!depth) {
    PrintBrick(file, dim, &box);
    return;
  }
  box.upper[d] = other.lower[d] = KwBetween(box.lower[d], box.upper[d], 0.1 + 0.8 * drand48());
  PrintBricks(file, dim, box, depth - 1);
  PrintBricks(file, dim, other, depth - 1);
}

TEST(random_bricks_in_any_orientation_fill_their_box)
{
  srand48(7);
  for (int trial = 0; trial < 16; trial++) {
    const int dim = 2 + trial % 2, depth = 6 - dim;
    char text[16384] = "";
    FILE *file = fmemopen(text, sizeof text - 1, "w");
    fprintf(file, "%d %d %d\n", dim, dim, 1 << depth);
    PrintBricks(file, dim, (KwBounds){{0, 0, 0}, {1, 1, 1}}, depth);
    assert_int_equal(fclose(file), 0);
    KwGeometry geometry = Parse(text, 0, 1, 2 * dim);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

TEST(thin_beams_that_cross_are_joined)
{
  char text[2048] = "";
  FILE *file = fmemopen(text, sizeof text - 1, "w");

  fprintf(file, "3 3 2\n");
  PrintBrick(file, 3, &(KwBounds){{0, 20, 0}, {100, 21, 1}});
  PrintBrick(file, 3, &(KwBounds){{30, 0, 1}, {31, 100, 2}});
  assert_int_equal(fclose(file), 0);
  KwGeometry geometry = Parse(text, 6, 200, 2 * 402 - 2);
  assert_ok(KwGeometryDestroy(&geometry));
}

/* Under the parabola y = 1 + x^2 for x in (0, 1), and a strip of height 1 upon its second half. */
TEST(curved_sides_are_split)
{
  const PetscReal arc = sqrt(5) / 2 + asinh(2) / 4;
  KwGeometry geometry = Parse("2 2 2\n2 1\n3 2\n0 0 0 1 1 1\n0 0 1 1\n0 0.5 1 0 0.5 1\n0 0 0 1 1 2\n1 1 1 1 1 1\n"
                              "2 1\n3 2\n0 0 0 1 1 1\n0 0 1 1\n1 .75 .5 1 .75 .5\n2 1.5 1.25 3 2.5 2.25\n1 1 1 1 1 1\n",
                              3, 4.0 / 3 + 0.5, arc + 6);

  assert_ok(KwGeometryDestroy(&geometry));
}

/* Half of the annulus 1 < r < 2, and a quarter of the next one. */
TEST(arcs_are_split_at_a_knot)
{
#define W "0.70710678118654752"
#define W2 "1.4142135623730950"
#define W3 "2.1213203435596426"
  KwGeometry geometry = Parse("2 2 2\n2 1\n5 2\n0 0 0 1 1 2 2 2\n0 0 1 1\n"
                              "1 " W " 0 -" W " -1 2 " W2 " 0 -" W2 " -2\n"
                              "0 " W " 1 " W " 0 0 " W2 " 2 " W2 " 0\n"
                              "1 " W " 1 " W " 1 1 " W " 1 " W " 1\n"
                              "2 1\n3 2\n0 0 0 1 1 1\n0 0 1 1\n"
                              "2 " W2 " 0 3 " W3 " 0\n0 " W2 " 2 0 " W3 " 3\n1 " W " 1 1 " W " 1\n",
                              3, 2.75 * M_PI, 3.5 * M_PI + 4);

  assert_ok(KwGeometryDestroy(&geometry));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(sides_and_subdomains_keep_the_numbers_of_the_file),
                                     cmocka_unit_test(a_listed_side_is_what_its_neighbours_leave_of_it),
                                     cmocka_unit_test(a_closed_patch_is_split_too),
                                     cmocka_unit_test(random_bricks_in_any_orientation_fill_their_box),
                                     cmocka_unit_test(thin_beams_that_cross_are_joined),
                                     cmocka_unit_test(curved_sides_are_split),
                                     cmocka_unit_test(arcs_are_split_at_a_knot)};
  return RUN_TESTS(tests);
}
