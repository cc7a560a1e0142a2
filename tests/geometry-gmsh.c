/* Meshes that Gmsh wrote, against the measures of their shapes; and small ones with mistakes. */
#include "base/text.h"
#include "geometry/extent.h"
#include "geometry/patch.h"
#include "support/measures.h"

#define HEAD "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
/* The corners of the unit square; the middles of the edges of triangle 1 2 3, one of them pushed in too far; and a
   square beside the first. */
#define NODES                                                                                                          \
  "$Nodes\n11\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n5 .5 0 0\n6 .1 .1 0\n7 0 .5 0\n"                                    \
  "8 1 0 0\n9 2 0 0\n10 2 1 0\n11 1 1 0\n$EndNodes\n"
#define MESH(count, elements) HEAD NODES "$Elements\n" #count "\n" elements "$EndElements\n"

static KwGeometry Load(const char path[])
{
  KwGeometry geometry;

  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, path, &geometry));
  return geometry;
}

static PetscErrorCode LoadBytes(const char bytes[], size_t size, KwGeometry *geometry)
{
  return KwGeometryCreateFromFile(PETSC_COMM_WORLD, ScratchFile("a.msh", bytes, size), geometry);
}

TEST(a_disc_of_order_8_has_its_area_and_its_groups)
{
  KwGeometry geometry = Load(DATA("gmsh/disc-8.msh"));
  PetscInt count, *numbers;

  assert_near(MeasureOf(geometry, KW_SUBDOMAINS, "all"), M_PI, 1e-11);
  assert_near(MeasureOf(geometry, KW_SUBDOMAINS, "1"), M_PI / 2, 1e-11);
  assert_near(MeasureOf(geometry, KW_SIDES, NULL), 2 * M_PI, 1e-11);
  assert_near(MeasureOf(geometry, KW_SIDES, "upper_arc"), M_PI, 1e-11);
  assert_near(MeasureOf(geometry, KW_SIDES, "10,5"), 1.5 * M_PI, 1e-11);
  assert_near(MeasureOf(geometry, KW_SIDES, "right"), M_PI / 2, 1e-11);
  assert_refused(KwGeometryFindRegions(geometry, KW_SIDES, "diameter", &count, &numbers), "lies inside the domain");
  assert_ok(KwGeometryDestroy(&geometry));
}

/* A node that was taken for another would make its element curved. */
TEST(straight_solids_of_order_5_become_linear_patches)
{
  KwGeometry geometry = Load(DATA("gmsh/solids.msh"));

  assert_int_equal(geometry->patch_count, 4 + 8 + 6);
  for (PetscInt p = 0; p < geometry->patch_count; p++) assert_int_equal(geometry->patches[p].degree[0], 1);
  assert_near(MeasureOf(geometry, KW_SUBDOMAINS, "solids"), 1.0 / 6 + 1 + 0.5, 1e-13);
  assert_near(MeasureOf(geometry, KW_SIDES, "1"), 1.5 + sqrt(3) / 2 + 6 + 3 + sqrt(2), 1e-13);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(a_part_from_cad_has_its_volume_and_prints_points_that_are_in_it)
{
  KwGeometry geometry = Load(EXAMPLE("geometry/flange.msh"));
  KwExtent *extents;

  assert_near(MeasureOf(geometry, KW_SUBDOMAINS, "steel"), M_PI * (4 * 0.5 + 1.44 * 1.1 - 0.49 * 1.6), 0.01);
  assert_near(MeasureOf(geometry, KW_SIDES, "bore"), M_PI * 1.4 * 1.6, 0.01);
  assert_ok(KwGeometryListExtents(geometry, KW_SIDES, &extents));
  for (int side = 1; side <= geometry->side_count; side++) {
    PetscReal x[KW_MAX_DIM], u[KW_MAX_DIM];
    PetscInt patch;
    KwWhere where;
    char *next = where.text;
    assert_ok(KwFormatProbe(geometry, extents[side].point, &where));
    for (int d = 0; d < KW_MAX_DIM; d++) x[d] = strtod(next + 1, &next);
    assert_ok(KwGeometryLocate(geometry, x, &patch, u));
    assert_true(patch >= 0 && KwDistance(x, extents[side].point) < 1e-5);
  }
  assert_ok(PetscFree(extents));
  assert_ok(KwGeometryDestroy(&geometry));
}

static const char *const formats[] = {DATA("gmsh/disc-22.msh"), DATA("gmsh/disc-22-binary.msh"),
                                      DATA("gmsh/disc-41.msh"), DATA("gmsh/disc-41-binary.msh")};

TEST(all_formats_give_one_geometry_and_so_does_its_text)
{
  KwGeometry first = Load(formats[0]);

  for (int f = 1; f < COUNT(formats); f++) {
    KwGeometry read = Load(formats[f]), again;
    assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "saved", read->text, &again));
    assert_true(again->patch_count == first->patch_count && again->side_count == first->side_count);
    assert_near(MeasureOf(again, KW_SUBDOMAINS, "top"), MeasureOf(first, KW_SUBDOMAINS, "top"), 1e-14);
    assert_near(MeasureOf(again, KW_SIDES, "upper_arc"), MeasureOf(first, KW_SIDES, "upper_arc"), 1e-14);
    assert_ok(KwGeometryDestroy(&read));
    assert_ok(KwGeometryDestroy(&again));
  }
  assert_ok(KwGeometryDestroy(&first));
}

TEST(every_cut_is_refused)
{
  for (int f = 0; f < COUNT(formats); f++) {
    char message[KW_MESSAGE_SIZE], *text;
    size_t size;
    char *bytes = KwBytesRead(formats[f], &size, message);
    for (size -= 2; size > 20; size -= 7) {
      KwGeometry geometry;
      bytes[size] = '\0';
      PetscErrorCode status = KwGeometryDecode(bytes, size, &text);
      if (!status) status = KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry);
      assert_refused(status, "cut off");
      free(text);
    }
    free(bytes);
  }
}

TEST(the_other_byte_order_and_one_dimension_are_read)
{
  static const char bytes[] = "$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n2\n"
                              "\0\0\0\1"
                              "\0\0\0\0\0\0\0\0"
                              "\0\0\0\0\0\0\0\0"
                              "\0\0\0\0\0\0\0\0"
                              "\0\0\0\2"
                              "\x40\x08\0\0\0\0\0\0"
                              "\0\0\0\0\0\0\0\0"
                              "\0\0\0\0\0\0\0\0"
                              "\n$EndNodes\n$Elements\n1\n\0\0\0\1\0\0\0\1\0\0\0\0"
                              "\0\0\0\1\0\0\0\1\0\0\0\2"
                              "\n$EndElements\n$NodeData\n\0\0$\n$EndNodeData\n";
  KwGeometry geometry;

  assert_ok(LoadBytes(bytes, sizeof bytes - 1, &geometry));
  assert_true(geometry->dim == 1 && geometry->upper[0] == 3);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(without_physical_groups_the_entities_give_the_numbers)
{
  KwGeometry geometry;

  assert_ok(
      KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", MESH(2, "1 1 2 0 7 2 1\n2 3 2 0 4 1 2 4 3\n"), &geometry));
  assert_true(geometry->patch_count == 1 && geometry->patches->subdomain == 4);
  assert_near(MeasureOf(geometry, KW_SIDES, "7"), 1, 1e-14);
  assert_near(MeasureOf(geometry, KW_SIDES, "8"), 3, 1e-14);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(physical_groups_can_make_a_slit)
{
  KwGeometry geometry;

  assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name",
                                     MESH(4, "1 3 2 0 1 1 2 4 3\n2 3 2 0 2 8 9 10 11\n3 1 2 1 1 2 4\n4 1 2 1 2 8 11\n"),
                                     &geometry));
  assert_contains(geometry->remark, "That is a slit");
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(mistakes_are_named)
{
  static const char *const mistakes[][2] = {
      {MESH(1, "42 9 0 1 2 3 5 6 7\n"), "element 42: the patch is folded"},
      {MESH(1, "42 9 0 1 2 3 5 6 7\n"), "-optimize_ho"},
      {MESH(2, "1 2 0 1 2 3\n2 2 0 1 2 4\n"), "elements 1 and 2: the patches overlap"},
      {MESH(3, "1 2 0 1 2 3\n2 2 0 2 3 4\n3 2 0 2 3 10\n"), "share a side with a third"},
      {MESH(2, "1 3 2 0 1 1 2 4 3\n2 3 2 0 2 8 9 10 11\n"), "touch or overlap at (1, 0.5), but share no nodes"},
      {MESH(1, "1 3 0 1 2 3 3\n"), "element 1 has node 3 at two corners"},
      {MESH(1, "1 2 0 1 2 12\n"), "the node 12, which is not listed"},
      {MESH(1, "1 2 0 1 2 3 4\n"), "line 20: expected the line's end, found '4'"},
      {MESH(1, "1 7 0 1 2 3 4 5\n"), "pyramids (type 7)"},
      {MESH(1, "1 16 0 1 2 3 4 5 6 7 8\n"), "incomplete quadrangles"},
      {MESH(1, "1 34 0 1 2 3\n"), "elements of type 34"},
      {MESH(1, "1 1 0 1 3\n"), "add a Physical Surface"},
      {MESH(2000000000, "1 2 0 1 2 3\n"), "expected a tag, found '$EndElements'"},
      {HEAD "$Nodes\n2000000000\n1 0 0 0\n", "cut off"},
      {HEAD "$Nodes\n1\n1 0,5 0 0\n", "decimal comma"},
      {HEAD "$PartitionedEntities\n", "without -part"},
      {"$MeshFormat\n4 0 8\n", "format 4.0 is not supported"}};
  KwGeometry geometry;

  for (int i = 0; i < COUNT(mistakes); i++)
    assert_refused(LoadBytes(mistakes[i][0], strlen(mistakes[i][0]), &geometry), mistakes[i][1]);
  assert_refused(KwGeometryCreateFromFile(PETSC_COMM_WORLD, EXAMPLE("geometry/flange.step"), &geometry),
                 "mesh this file first");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_disc_of_order_8_has_its_area_and_its_groups),
                                     cmocka_unit_test(straight_solids_of_order_5_become_linear_patches),
                                     cmocka_unit_test(a_part_from_cad_has_its_volume_and_prints_points_that_are_in_it),
                                     cmocka_unit_test(all_formats_give_one_geometry_and_so_does_its_text),
                                     cmocka_unit_test(every_cut_is_refused),
                                     cmocka_unit_test(the_other_byte_order_and_one_dimension_are_read),
                                     cmocka_unit_test(without_physical_groups_the_entities_give_the_numbers),
                                     cmocka_unit_test(physical_groups_can_make_a_slit),
                                     cmocka_unit_test(mistakes_are_named)};
  return RUN_TESTS(tests);
}
