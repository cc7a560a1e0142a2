/* How patches meet: orientations, merged knots, closed rings and slits. */
#include "geometry/geometry.h"
#include "geometry/patch.h"
#include "support/testing.h"

static KwGeometry Parse(const char text[])
{
  KwGeometry geometry;
  assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "text", text, &geometry));
  return geometry;
}

/* Hold a side to the contract of KwSide, by evaluating both patches. */
static void CheckSide(KwGeometry geometry, int p, int s)
{
  const KwPatch *patch = &geometry->patches[p];
  const KwSide *side = &patch->sides[s];
  const KwPatch *other = &geometry->patches[side->patch];
  PetscReal u[] = {0.17, 0.41, 0.73}, across[3] = {0}, here[3], there[3];

  assert_true(other->sides[side->side].patch == p && other->sides[side->side].side == s);
  assert_int_equal(side->direction[s / 2], side->side / 2);
  for (int d = 0; d < KW_MAX_DIM; d++) {
    const PetscInt e = side->direction[d], spans = patch->spans[d];
    if (d == s / 2) continue;
    across[e] = side->reversed[d] ? 1 - u[d] : u[d];
    assert_int_equal(spans, other->spans[e]);
    for (PetscInt i = 0; i <= spans; i++) {
      const PetscInt j = side->reversed[d] ? spans - i : i;
      assert_near(patch->breaks[d][i], side->reversed[d] ? 1 - other->breaks[e][j] : other->breaks[e][j], 3e-16);
      assert_int_equal(patch->continuity[d][i], other->continuity[e][j]);
    }
  }
  u[s / 2] = s % 2;
  across[side->side / 2] = side->side % 2;
  KwPatchEvaluate(patch, geometry->dim, u, here, NULL);
  KwPatchEvaluate(other, geometry->dim, across, there, NULL);
  assert_near(KwDistance(here, there), 0, 1e-14);
}

static void CheckInterfaces(KwGeometry geometry, int expected)
{
  int sides = 0;

  for (int p = 0; p < geometry->patch_count; p++)
    for (int s = 0; s < 2 * geometry->dim; s++)
      if (geometry->patches[p].sides[s].kind == KW_SIDE_INTERFACE) {
        CheckSide(geometry, p, s);
        sides++;
      }
  assert_int_equal(sides, 2 * expected);
}

/* A unit cube of a warped space, with axis a along its parameter direction[a], and one inner knot a direction. */
typedef struct {
  int dim, direction[3];
  bool backwards[3];
  PetscReal shift, knot;
} Cube;

static PetscReal InnerKnot(const Cube *cube, int d)
{
  return cube->knot + 0.07 * d;
}

static PetscReal Coordinate(const Cube *cube, int point, int c)
{
  PetscReal y[3] = {0};
  PetscInt index[3];

  KwUnravel(point, (PetscInt[]){3, 3, 3}, index);
  for (int a = 0; a < cube->dim; a++) {
    const int d = cube->direction[a];
    const PetscReal u = index[d] == 1 ? InnerKnot(cube, d) : index[d] / 2.0;
    y[a] = (cube->backwards[a] ? 1 - u : u) + (a ? 0 : cube->shift);
  }
  return y[c] + 0.1 * y[(c + 1) % 3] * y[(c + 2) % 3] + 0.05 * y[0] * y[1];
}

static int PointCount(const Cube *cube)
{
  return cube->dim == 2 ? 9 : 27;
}

static void WriteGeoPDEsPatch(FILE *file, const Cube *cube)
{
  fprintf(file, cube->dim == 2 ? "PATCH\n1 1\n3 3\n" : "PATCH\n1 1 1\n3 3 3\n");
  for (int d = 0; d < cube->dim; d++) fprintf(file, "0 0 %.17g 1 1\n", InnerKnot(cube, d));
  for (int c = 0; c <= cube->dim; c++)
    for (int n = 0; n < PointCount(cube); n++) fprintf(file, "%.17g\n", c < cube->dim ? Coordinate(cube, n, c) : 1);
}

static void WriteGismoPatch(FILE *file, const Cube *cube, int id)
{
  fprintf(file, "<Geometry type='TensorBSpline%d' id='%d'><Basis>", cube->dim, id);
  for (int d = 0; d < cube->dim; d++)
    fprintf(file, "<Basis><KnotVector degree='1'>0 0 %.17g 1 1</KnotVector></Basis>", InnerKnot(cube, d));
  fprintf(file, "</Basis><coefs geoDim='%d'>", cube->dim);
  for (int n = 0; n < PointCount(cube); n++)
    for (int c = 0; c < cube->dim; c++) fprintf(file, "%.17g ", Coordinate(cube, n, c));
  fprintf(file, "</coefs></Geometry>");
}

typedef enum { GEOPDES, GISMO_DECLARED, GISMO_FOUND } Format;

/* A plain cube, and `turned` beside it. */
static KwGeometry JoinCubes(const Cube *turned, Format format)
{
  const int dim = turned->dim, side = 2 * turned->direction[0] + turned->backwards[0] + 1;
  const Cube plain = {.dim = dim, .direction = {0, 1, 2}, .knot = 0.2};
  char text[16384] = "";
  FILE *file = fmemopen(text, sizeof text - 1, "w");

  if (format == GEOPDES) {
    fprintf(file, "%d %d 2 1 0\n", dim, dim);
    WriteGeoPDEsPatch(file, &plain);
    WriteGeoPDEsPatch(file, turned);
    fprintf(file, "INTERFACE 1\n1 2\n2 %d\n", side);
    if (dim == 3) fprintf(file, "%d ", turned->direction[1] < turned->direction[2] ? 1 : -1);
    for (int a = 1; a < dim; a++) fprintf(file, "%d ", turned->backwards[a] ? -1 : 1);
  } else {
    fprintf(file, "<xml>");
    WriteGismoPatch(file, &plain, 5);
    WriteGismoPatch(file, turned, 3);
    if (format == GISMO_DECLARED) {
      fprintf(file, "<MultiPatch><patches type='id_index'>5 3</patches><interfaces>5 2 3 %d", side);
      for (int a = 0; a < dim; a++) fprintf(file, " %d", turned->direction[a]);
      for (int a = 0; a < dim; a++) fprintf(file, " %d", !turned->backwards[a]);
      fprintf(file, "</interfaces></MultiPatch>");
    }
    fprintf(file, "</xml>");
  }
  assert_int_equal(fclose(file), 0);
  return Parse(text);
}

TEST(every_orientation_and_handedness_joins)
{
  static const int orders[][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

  for (int dim = 2; dim <= 3; dim++)
    for (int symmetry = 0; symmetry < (dim == 2 ? 8 : 48); symmetry++)
      for (Format format = GEOPDES; format <= GISMO_FOUND; format++) {
        Cube turned = {.dim = dim, .shift = 1, .knot = 0.4};
        for (int a = 0; a < dim; a++) {
          turned.direction[a] = orders[symmetry >> dim][a];
          turned.backwards[a] = symmetry >> a & 1;
        }
        KwGeometry geometry = JoinCubes(&turned, format);
        CheckInterfaces(geometry, 1);
        for (int d = 0; d < dim; d++) assert_int_equal(geometry->patches[0].spans[d], d ? 3 : 2);
        assert_true(geometry->patches[0].sides[1].kind == KW_SIDE_INTERFACE);
        assert_ok(KwGeometryDestroy(&geometry));
      }
}

TEST(knots_spread_along_a_chain_with_the_lowest_continuity)
{
  KwGeometry geometry = Parse("2 2 3 2 0\n"
                              "1 3\n2 5\n0 0 1 1\n0 0 0 0 0.25 1 1 1 1\n0 1 0 1 0 1 0 1 0 1\n"
                              "0 0 1 1 5 5 9 9 12 12\n1 1 1 1 1 1 1 1 1 1\n"
                              "1 1\n2 2\n0 0 1 1\n0 0 1 1\n1 2 1 2\n12 12 0 0\n1 1 1 1\n"
                              "1 2\n2 5\n0 0 1 1\n0 0 0 1 2 4 4 4\n2 3 2 3 2 3 2 3 2 3\n"
                              "0 0 1.5 1.5 4.5 4.5 9 9 12 12\n1 1 1 1 1 1 1 1 1 1\n"
                              "INTERFACE\n1 2\n2 1\n-1\nINTERFACE\n3 1\n2 2\n-1\n");

  CheckInterfaces(geometry, 2);
  assert_memory_equal(geometry->patches[0].breaks[1], ((PetscReal[]){0, 0.25, 0.5, 1}), 4 * sizeof(PetscReal));
  assert_memory_equal(geometry->patches[0].continuity[1], ((PetscInt[]){-1, 1, 1, -1}), 4 * sizeof(PetscInt));
  assert_true(geometry->patches[1].breaks[1][2] == 0.75 && geometry->patches[1].spans[0] == 1);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(knots_that_differ_by_printing_are_one)
{
  KwGeometry geometry = Parse("2 2 2 1 0\n"
                              "1 1\n2 3\n0 0 1 1\n0 0 0.3333333 1 1\n0 1 0 1.5 0 1\n0 0 1 1 3 3\n1 1 1 1 1 1\n"
                              "1 1\n2 3\n0 0 1 1\n0 0 0.666667 1 1\n1 2 1.5 2 1 2\n3 3 1 1 0 0\n1 1 1 1 1 1\n"
                              "INTERFACE\n1 2\n2 1\n-1\n");

  CheckInterfaces(geometry, 1);
  assert_true(geometry->patches[0].spans[1] == 2 && geometry->patches[0].breaks[1][1] == 0.3333333);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(close_knots_of_one_patch_stay_apart)
{
  KwGeometry geometry = Parse("1 1\n1\n4\n0 0 1e-8 2e-8 1 1\n0 1e-8 2e-8 1\n1 1 1 1\n");

  assert_int_equal(geometry->patches->spans[0], 3);
  assert_ok(KwGeometryDestroy(&geometry));
}

#define TRIANGULAR_RING "1 1\n4 2\n0 0 1 2 3 3\n0 0 1 1\n1 -1 -1 1 2 -2 -2 2\n0 1 -1 0 0 2 -2 0\n1 1 1 1 1 1 1 1\n"

TEST(a_ring_closes_unless_the_file_declares_otherwise)
{
  const char *const texts[] = {"2 2 1\n" TRIANGULAR_RING, "2 2 1 1 0\n" TRIANGULAR_RING "INTERFACE 1\n1 1\n1 2\n1\n",
                               "2 2 1 0 0\n" TRIANGULAR_RING};

  for (int i = 0; i < COUNT(texts); i++) {
    KwGeometry geometry = Parse(texts[i]);
    const bool closed = i < 2;
    CheckInterfaces(geometry, closed);
    for (int s = 0; s < 4; s++) assert_int_equal(geometry->patches->sides[s].number, closed && s < 2 ? 0 : s + 1);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

/* A ring whose square section makes half a turn, so that its knots across come back mirrored. */
TEST(a_twisted_ring_gets_symmetric_knots)
{
  enum { SECTIONS = 17 };
  char text[16384] = "";
  FILE *file = fmemopen(text, sizeof text - 1, "w");

  fprintf(file, "3 3\n1 1 1\n3 2 %d\n0 0 0.25 1 1\n0 0 1 1\n0", SECTIONS);
  for (int k = 0; k <= SECTIONS; k++) fprintf(file, " %d", PetscMin(k, SECTIONS - 1));
  for (int c = 0; c < 4; c++)
    for (int k = 0; k < SECTIONS; k++)
      for (int n = 0; n < 6; n++) {
        const PetscReal turn = M_PI * k / (SECTIONS - 1), a = (PetscReal[]){-0.5, -0.25, 0.5}[n % 3];
        const PetscReal b = n < 3 ? -0.5 : 0.5, radius = 3 + a * cos(turn) - b * sin(turn);
        const PetscReal point[] = {radius * cos(2 * turn), radius * sin(2 * turn), a * sin(turn) + b * cos(turn), 1};
        fprintf(file, "\n%.17g", point[c]);
      }
  assert_int_equal(fclose(file), 0);
  KwGeometry geometry = Parse(text);
  CheckInterfaces(geometry, 1);
  assert_true(geometry->patches->spans[0] == 3 && geometry->patches->breaks[0][2] == 0.75);
  assert_ok(KwGeometryDestroy(&geometry));
}

#define QUAD(x, y) "1 1\n2 2\n0 0 1 1\n0 0 1 1\n" x "\n" y "\n1 1 1 1\n"
#define SQUARE QUAD("0 1 0 1", "0 0 1 1")

TEST(a_thin_layer_is_neither_closed_nor_collapsed)
{
  KwGeometry geometry = Parse("2 2 2\n" SQUARE QUAD("0 1 0 1", "-1e-9 -1e-9 0 0"));

  CheckInterfaces(geometry, 1);
  assert_int_equal(geometry->patches[0].sides[2].side, 3);
  for (int s = 0; s < 3; s++) assert_int_equal(geometry->patches[1].sides[s].kind, KW_SIDE_BOUNDARY);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(an_interface_of_collapsed_sides_is_none)
{
  KwGeometry geometry =
      Parse("2 2 2 1 0\n" QUAD("0 1 0 1", "0 0 0 1") QUAD("0 -1 0 -1", "0 0 0 1") "INTERFACE\n1 1\n2 1\n1\n");

  for (int p = 0; p < 2; p++) assert_int_equal(geometry->patches[p].sides[0].kind, KW_SIDE_COLLAPSED);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(points_in_a_tolerable_gap_are_found)
{
  KwGeometry geometry = Parse("2 2 2\n" SQUARE QUAD("1.000001 2 1.000001 2", "0 0 1 1"));
  PetscReal u[3];
  PetscInt patch;

  assert_ok(KwGeometryLocate(geometry, (PetscReal[]){1.0000007, 0.5, 0}, &patch, u));
  assert_true(patch == 1 && u[0] == 0);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(patches_that_do_not_conform_are_refused)
{
#define JOINED(second) "2 2 2 1 0\n" SQUARE second "INTERFACE 1\n1 2\n2 1\n1\n"
#define UNEVEN "1 2\n2 3\n0 0 1 1\n0 0 0 1 1 1\n1 2 1 2 1 2\n0 0 0.3 0.3 1 1\n1 1 1 1 1 1\n"
  static const char *const cases[][2] = {
      {JOINED(QUAD("1.0001 2 1 2", "0 0 1 1")),
       "line 16: interface of patch 1, side 2 and patch 2, side 1: there is a gap of 0.0001 between (1, 0) and"},
      {JOINED("1 2\n2 3\n0 0 1 1\n0 0 0 1 1 1\n1 2 1.1 2 1 2\n0 0 0.5 0.5 1 1\n1 1 1 1 1 1\n"), "a gap of 0.0"},
      {JOINED(QUAD("1 2 1 2", "0 0 0 1")), "a gap of 1"},
      {JOINED(QUAD("1 2 1 2", "1 1 0 0")), "the orientation is wrong"},
      {JOINED(UNEVEN), "the parametrisations disagree"},
      {JOINED(QUAD("1 0.5 1 0.5", "0 0 1 1")), "the patches overlap"},
      {"2 2 2\n" SQUARE SQUARE, "the patches overlap"},
      {"2 2 2\n" SQUARE UNEVEN, "patch 1: line 2: side 2 touches side 1 of patch 2 at (1, 0.5), but"},
      {"2 2 2\n" QUAD("0 1 0 1", "0 0 3 3") UNEVEN, "disagree by more than a scale"},
      {"2 2 2\n" SQUARE QUAD("0.7 2 0.7 2", "0 0 1 1"), "touches or overlaps patch 2"}};

  for (int i = 0; i < COUNT(cases); i++) {
    KwGeometry geometry;
    assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "text", cases[i][0], &geometry), cases[i][1]);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_orientation_and_handedness_joins),
                                     cmocka_unit_test(knots_spread_along_a_chain_with_the_lowest_continuity),
                                     cmocka_unit_test(knots_that_differ_by_printing_are_one),
                                     cmocka_unit_test(close_knots_of_one_patch_stay_apart),
                                     cmocka_unit_test(a_ring_closes_unless_the_file_declares_otherwise),
                                     cmocka_unit_test(a_twisted_ring_gets_symmetric_knots),
                                     cmocka_unit_test(a_thin_layer_is_neither_closed_nor_collapsed),
                                     cmocka_unit_test(an_interface_of_collapsed_sides_is_none),
                                     cmocka_unit_test(points_in_a_tolerable_gap_are_found),
                                     cmocka_unit_test(patches_that_do_not_conform_are_refused)};
  return RUN_TESTS(tests);
}
