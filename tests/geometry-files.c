/* The two file formats: the forms that are read alike, and the mistakes that are named. */
#include "base/text.h"
#include "geometry/geometry.h"
#include "support/testing.h"

#define GEOPDES DATA("geometry/two-squares.txt")
#define GISMO DATA("geometry/two-squares.xml")
#define ANNULUS DATA("geometry/annulus.xml")

/* A file with its first `from` replaced by `to`, and what the message must then say. */
typedef struct {
  const char *path, *from, *to, *message;
} Edit;

static char *ReadText(const char path[])
{
  char message[KW_MESSAGE_SIZE], *text = KwTextRead(path, message);
  assert_non_null(text);
  return text;
}

static PetscErrorCode ParseEdited(Edit edit, KwGeometry *geometry)
{
  char *text = ReadText(edit.path), edited[4096];
  const char *place = strstr(text, edit.from);

  assert_contains(text, edit.from);
  (void)snprintf(edited, sizeof edited, "%.*s%s%s", (int)(place - text), text, edit.to, place + strlen(edit.from));
  free(text);
  return KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", edited, geometry);
}

static void CheckRefusals(PetscInt count, const Edit edits[])
{
  for (PetscInt i = 0; i < count; i++) {
    KwGeometry geometry;
    assert_refused(ParseEdited(edits[i], &geometry), edits[i].message);
    assert_null(geometry);
  }
}

/* The last patch of the two squares, or of a rectangle like it, takes (1/4, 1/4) to (5/4, 3/4). */
static void CheckAndDestroy(KwGeometry geometry, int patches, int sides)
{
  PetscReal x[3];

  assert_true(geometry->dim == 2 && geometry->patch_count == patches && geometry->side_count == sides);
  KwPatchEvaluate(&geometry->patches[patches - 1], 2, (PetscReal[]){0.25, 0.25, 0}, x, NULL);
  assert_true(x[0] == 1.25 && x[1] == 0.75);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(headers_of_all_versions_are_read)
{
  static const char *const headers[] = {"2 2",
                                        "2 2 1",
                                        "2 2 1 0 1\nPATCH 1",
                                        "# v.2.1\n2 2 1 0",
                                        "2 1",
                                        "2",
                                        "2 1 0 0",
                                        "# nurbs mesh v.0.6\n2 1",
                                        "# nurbs mesh v.0.7\n2 1 0 1\nthe only one"};

  for (int i = 0; i < COUNT(headers); i++) {
    char text[256];
    KwGeometry geometry;
    (void)snprintf(text, sizeof text, "%s\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n1 2 1 2\n1 1 0 0\n1 1 1 1\n", headers[i]);
    assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry));
    CheckAndDestroy(geometry, 1, 4);
  }
}

TEST(other_spellings_give_the_same_geometry)
{
  static const Edit edits[] = {
      {GEOPDES, "2.1: (0,2) x (0,1) in two squares; the second is upside down.\n2 2 2", "0.7\n2 2", NULL},
      {GEOPDES, "PATCH 2\n", "\n\n  patch two # upside down\n", NULL},
      {GEOPDES, "PATCH 2\n", "", NULL},
      {GEOPDES, "1 2 1 2 1 2", "\t1. +2\n.1D+1 2e0 # wrapped\n1 2.000", NULL},
      {GEOPDES, "0 0 2 2", "-7 -7.00000000000001 -5 -5", NULL},
      {GEOPDES, "INTERFACE 1", "the seam", NULL},
      {GEOPDES, "BOUNDARY 3", "External boundary 3", NULL},
      {GEOPDES, "0.5 0.5", "1/2 -1.5/-3", NULL},
      {GISMO, "</xml>", "<MultiPatch><patches type='id_index'>10</patches></MultiPatch></xml>", NULL},
      {GISMO, "</interfaces>", " 11 1 10 2 0 1 0 0</interfaces><boundary>10 1 10 1</boundary>", NULL},
      {GISMO, "<?xml", "\n <?xml version='1.0'?><!-- größer --> <?xml", NULL},
      {GISMO, "UTF-8\"?>", "UTF-16\"?><!DOCTYPE xml SYSTEM 'absent.dtd'>", NULL},
      {GISMO, "<xml>", "<xml><Function>x &lt; y</Function><Geometry type='THBSpline2' id='1'/>", NULL},
      {GISMO, "1 1  2 1", "<![CDATA[1 1]]> 2<!---->1", NULL},
      {GISMO, "<interfaces>10 2 11 1 0 1 1 0</interfaces>", "", NULL}};

  for (int i = 0; i < COUNT(edits); i++) {
    KwGeometry geometry;
    assert_ok(ParseEdited(edits[i], &geometry));
    CheckAndDestroy(geometry, 2, strcmp(edits[i].path, GISMO) ? 7 : 6);
  }
}

/* (1, 2) x (0, 1), upside down. */
TEST(gismo_patches_come_in_several_forms)
{
  static const char *const forms[][2] = {
      {">0 0 1 1", " order='coordinates'>1 2 1 2 1 1 0 0"},
      {">0 0 1/3 1/3", " format='ASCII'>2/2 1 4/2 1 1 0/7 2 0"},
      {" mode='uniform' csize='3'>", ">1 1 1.5 1 2 1  1 .5 1.5 .5 2 .5  1 0 1.5 0 2 0"},
      {" format='b64float64'>AAAAAAAAAAAAAAAAAAAAAAAAAAAAAPA/\n AAAAAAAA8D8=",
       " format='B64Float32'>AACAPwAAgD8AAABAAACAPwAAgD8AAAAAAAAAQAAAAAA="}};

  for (int i = 0; i < COUNT(forms); i++) {
    char text[1024];
    KwGeometry geometry;
    (void)snprintf(
        text, sizeof text,
        "<xml><Geometry type='TensorBSpline2'><Basis><Basis><KnotVector degree='1'%s</KnotVector></Basis>"
        "<Basis><KnotVector degree='1'%s</KnotVector></Basis></Basis><coefs geoDim='2'%s</coefs></Geometry></xml>",
        forms[i][0], forms[i][0], forms[i][1]);
    assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry));
    CheckAndDestroy(geometry, 1, 4);
  }
}

TEST(windows_files_are_read)
{
  for (int f = 0; f < 2; f++) {
    char *text = ReadText(f ? GISMO : GEOPDES), bytes[4096] = "\xFF\xFE";
    size_t size = 2;
    KwGeometry geometry;

    for (const char *c = text; *c; c++, size += 2) {
      if (*c == '\n') bytes[size] = '\r', size += 2;
      bytes[size] = *c;
    }
    free(text);
    assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, ScratchFile("utf-16", bytes, size), &geometry));
    CheckAndDestroy(geometry, 2, f ? 6 : 7);
  }
}

TEST(what_no_record_lists_gets_further_numbers)
{
  static const PetscInt numbers[2][4] = {{4, 0, 3, 5}, {0, 6, 7, 3}};
  KwGeometry geometry;

  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, GEOPDES, &geometry));
  for (int p = 0; p < 2; p++)
    for (int s = 0; s < 4; s++) assert_int_equal(geometry->patches[p].sides[s].number, numbers[p][s]);
  assert_true(geometry->patches[0].subdomain == 5 && geometry->patches[1].subdomain == 4);
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(gismo_files_can_declare_slits)
{
  static const Edit edits[] = {
      {GISMO, "10 2 11 1 0 1 1 0", "", NULL},
      {GISMO, "<interfaces>10 2 11 1 0 1 1 0</interfaces>", "<boundary>10 2 11 1</boundary>", NULL},
      {ANNULUS, "</xml>", "<MultiPatch><patches type='id_range'>7 7</patches><interfaces/></MultiPatch></xml>", NULL}};

  for (int i = 0; i < COUNT(edits); i++) {
    KwGeometry geometry;
    assert_ok(ParseEdited(edits[i], &geometry));
    assert_int_equal(geometry->patches[0].sides[1].kind, KW_SIDE_BOUNDARY);
    assert_int_equal(geometry->side_count, 4 * geometry->patch_count);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

TEST(bad_patches_are_refused_with_patch_and_line)
{
  static const Edit edits[] = {
      {GEOPDES, "1 2 1 2 1 2", "1 2 1 0.5 1 2", "name: patch 2: line 11: the patch is folded"},
      {GEOPDES, "1 1 0.5 0.5 0 0", "1 1 2 2 0 0", "patch 2: line 11: the patch is folded"},
      {GEOPDES, "1 2 1 2 1 2", "1 1 1 1 1 1", "patch 2: line 11: the patch is degenerate: it has no area"},
      {GEOPDES, "0 0 2 2", "0 1 2 3", "patch 2: line 14: the knots are unclamped"},
      {GEOPDES, "0 0 0.5 1 1", "0 0 1.5 1 1", "patch 2: line 15: the knots are falling: 1 follows 1.5"},
      {GEOPDES, "0 0 0.5 1 1", "0 0 0 1 1", "patch 2: line 15: an end knot has a multiplicity above 2"},
      {GEOPDES, "0 0 2 2", "2 2 2 2", "all knots are equal"},
      {GEOPDES, "0 0 2 2", "-1e308 -1e308 1e308 1e308", "too large"},
      {GEOPDES, "1 1 1 1 1 1", "1 1 0 1 1 1", "patch 2: line 18: weight 3 is 0"},
      {GEOPDES, "1 1 1 1 1 1", "1 1 1e-300 1 1 1", "weight 3 is 1e-300"},
      {GEOPDES, "1 2 1 2 1 2", "1 2 1 2 1 2e300", "line 16: control point 6 has x = 2e+300"},
      {ANNULUS, "1 0.7", "1 -0.7", "patch 1: line 10: weight 2 is -0.707107"},
      {ANNULUS, "1 1 2 2 3 3", "1 1 1 2 3 3", "patch 1: line 7: the inner knot 1"},
      {ANNULUS, "1 1 2 2 3 3", "1 1 1.00000000000001 2 3 3", "has a multiplicity above the degree, 2"},
      {ANNULUS, "2 2 0", "2 2 0.1", "patch 1: line 15: a surface in space"},
      {GISMO, "TensorBSpline2\" id=\"11", "THBSpline2\" id=\"11", "patch 2: line 11: a THB"}};
  /* The slope is a multiple of 3 (t - 0.4)^2 - 0.001, which is negative only between the samples. */
  const char *narrow_fold = "1 1\n3\n4\n0 0 0 0 1 1 1 1\n0 0.479 -0.242 0.837\n1 1 1 1\n";
  KwGeometry geometry;

  CheckRefusals(COUNT(edits), edits);
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", narrow_fold, &geometry), "folded");
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", "1 2\n1\n2\n0 0 1 1\n0 1\n0 1\n1 1\n", &geometry),
                 "a curve in space");
}

TEST(mistakes_in_geopdes_files_are_named)
{
  static const Edit edits[] = {
      {GEOPDES, "0.5 0.5", "0,5 0,5", "patch 2: line 17: expected a number, found '0,5'; write a point for a decimal"},
      {GEOPDES, "0.5 0.5", "0.5 nan", "line 17: expected a number, found 'nan'"},
      {GEOPDES, "0.5 0.5", "0.5 1e999", "found '1e999'"},
      {GEOPDES, "0.5 0.5", "0.5 0x1", "found '0x1'"},
      {GEOPDES, "0.5 0.5", "0.5 1/0", "found '1/0'"},
      {GEOPDES, "0.5 0.5", "0.5", "line 17: expected 6 y coordinates, found 5"},
      {GEOPDES, "0 0 2 2", "0 0 1 2 2", "line 14: expected 4 knots, found 5"},
      {GEOPDES, "2 2 2 1 1", "2 2 3 1 1", "line 19: found INTERFACE, but the header announces 3 patches"},
      {GEOPDES, "2 2 2 1 1", "2 2 1 1 1", "line 11: a patch too many"},
      {GEOPDES, "2 2 2 1 1", "2 2 2 0 1", "line 2: the header announces 0 INTERFACE records, but the file has 1"},
      {GEOPDES, "2 2 2 1 1", "4 4 2 1 1", "the dimension is 4"},
      {GEOPDES, "2 2 2 1 1", "2 1 2 1 1", "the physical dimension is 1"},
      {GEOPDES, "2 2 2 1 1", "2 2 2 1 1 1", "at most 5 numbers"},
      {GEOPDES, "2 2 2 1 1", "solid cube", "expected the header of a GeoPDEs file"},
      {GEOPDES, "2 2 2 1 1", "3 1", "read as GeoPDEs version 0.6 or 0.7"},
      {GEOPDES, "PATCH 2\n1 1", "PATCH 2\n1 0", "line 12: expected a degree from 1 to 15, found '0'"},
      {GEOPDES, "PATCH 2\n1 1", "PATCH 2\n1 1.5", "found '1.5'"},
      {GEOPDES, "2 1\n-1", "3 1\n-1", "line 21: expected a patch from 1 to 2"},
      {GEOPDES, "2 1\n-1", "2 5\n-1", "line 21: expected a side from 1 to 4"},
      {GEOPDES, "2 1\n-1", "1 2\n-1", "joins side 2 of patch 1 to itself"},
      {GISMO, "</interfaces>", "\n10 2 11 1 0 1 1 1</interfaces>", "line 22: side 2 of patch 1 is in two interfaces"},
      {GEOPDES, "2 4\n", "2 1\n", "line 28: side 1 of patch 2 is in an interface and a boundary; see also line 19"},
      {GEOPDES, "2 4\n", "2 4\n2 3\n", "line 29: expected INTERFACE, SUBDOMAIN, BOUNDARY or the end"}};

  CheckRefusals(COUNT(edits), edits);
}

TEST(mistakes_in_gismo_files_are_named)
{
  static const Edit edits[] = {
      {GISMO, "--> 1 0", "--> 1,0 0", "patch 2: line 17: expected a number, found '1,0'"},
      {GISMO, "1 0  2 0", "1 0  2", "line 16: expected 4 control points of 2 coordinates, found 7 numbers"},
      {GISMO, "</Geometry>", "</Geometrie>", "line 10: bad XML: mismatched tag"},
      {GISMO, " geoDim=\"2\"", "", "<coefs> needs one number as its attribute geoDim"},
      {GISMO, "degree=\"1\"", "degree=\"16\"", "expected degree to be from 1 to 15"},
      {GISMO, "degree=\"1\"", "degree=\"2\"", "4 knots are too few"},
      {GISMO, "index=\"0\"", "index=\"1\"", "put them in order"},
      {GISMO, "TensorBSpline2", "TensorBSpline4", "the type 'TensorBSpline4' is not supported"},
      {GISMO, "TensorBSpline2", "TensorBSpline3", "a <Basis> for each of 3 directions"},
      {GISMO, "TensorBSpline2\" id=\"11", "BSpline\" id=\"11", "its dimension is 1, but that of patch 1 is 2"},
      {GISMO, "\n    </Basis>", "<weights>1 2 1 2</weights></Basis>", "a B-spline has no weights"},
      {GISMO, "id=\"11\"", "id=\"10\"", "a second <Geometry> with the id 10"},
      {GISMO, ">10 11<", ">10 12<", "patch 3: line 20: no <Geometry>"},
      {GISMO, "10 2 11 1", "0 2 1 1", "line 21: the id 0 is not among the <patches>"},
      {GISMO, "0 1 1 0</i", "1 0 1 0</i", "the interface's directions"},
      {GISMO, "0 1 1 0</i", "0 1 1</i", "cut off where an orientation flag should follow"},
      {GISMO, "</Geometry>", "<transform><scale>2</scale></transform></Geometry>", "line 10: <transform> could change"},
      {GISMO, "<coefs", "<coefs order='rows'", "order=\"rows\", but only points and coordinates"},
      {GISMO, "<coefs", "<coefs format='b64int16'", "the format 'b64int16' is not supported"},
      {GISMO, "<coefs", "<coefs format='b64float64'", "ends in the middle of a number"},
      {GISMO, "<KnotVector", "<KnotVector mode='graded'", "mode=\"graded\""},
      {GISMO, "<KnotVector", "<KnotVector mode='uniform' csize='4000000'", "too few control points"},
      {ANNULUS, "1 0.70710678118654757", "", "expected 18 weights, found 16"}};

  CheckRefusals(COUNT(edits), edits);
}

TEST(entities_are_never_expanded)
{
  static const Edit edits[] = {
      {GISMO, "<xml>", "<!DOCTYPE xml [<!ENTITY a '0 0'><!ENTITY b '&a;&a;'>]><xml>&b;", "line 3: XML entities"},
      {GISMO, "<xml>", "<!DOCTYPE xml [<!ENTITY a SYSTEM 'annulus.xml'>]><xml>&a;", "entities are not supported"},
      {GISMO, "<xml>", "<!DOCTYPE xml SYSTEM 'absent.dtd'><xml>&a;", "entities are not supported"},
      {GISMO, "<xml>", "<!DOCTYPE xml [<!ATTLIST Basis a CDATA 'b'>]><xml>", "are not supported"},
      {GISMO, "<xml>", "<xml>&a;", "undefined entity"}};

  CheckRefusals(COUNT(edits), edits);
}

TEST(huge_counts_are_refused)
{
  static const Edit edits[] = {{GEOPDES, "2 2 2 1 1", "2 2 4294967298 1 1", "found '4294967298'"},
                               {GEOPDES, "2 2 2 1 1", "2 2 20000 1 1", "the number of patches is 20000"},
                               {GEOPDES, "2 3\n0", "2000000 2000000\n0", "more than 4000000 control points"},
                               {GEOPDES, "2 3\n0", "2000000 2\n0", "expected 2000002 knots, found 4"},
                               {GEOPDES, "(y = 0)\n2", "\n2000000000", "a count of sides from 0 to 8"},
                               {GISMO, ">10 11<", ">0 1000000000<", "more than 10000 patches"}};
  char nested[3 * 100 + 1] = "";
  KwGeometry geometry;

  CheckRefusals(COUNT(edits), edits);
  for (int i = 0; i + 1 < COUNT(nested); i++) nested[i] = "<a>"[i % 3];
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", nested, &geometry), "nested more than");
}

/* A file of 260 kB, whose 17^3 spans of degree 15 would take 640 MB. */
TEST(a_huge_bezier_form_is_refused)
{
  enum { DEGREE = 15, SPANS = 17, POINTS = (DEGREE + SPANS) * (DEGREE + SPANS) * (DEGREE + SPANS) };
  char *text;
  size_t length;
  FILE *file = open_memstream(&text, &length);
  KwGeometry geometry;

  fprintf(file, "3 3\n15 15 15\n32 32 32\n");
  for (int d = 0; d < 3; d++)
    for (int i = -DEGREE; i <= SPANS + DEGREE; i++) fprintf(file, "%d\n", PetscClipInterval(i, 0, SPANS));
  for (int i = 0; i < 4 * POINTS; i++) fprintf(file, "1\n");
  assert_int_equal(fclose(file), 0);
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry), "too many knot spans");
  free(text);
}

TEST(every_cut_is_refused)
{
  KwGeometry geometry;

  for (int f = 0; f < 2; f++) {
    char *text = ReadText(f ? GISMO : GEOPDES);
    const char *start = strstr(text, f ? "<xml>" : "PATCH");
    /* Nothing announces BOUNDARY records, so a cut between them cannot show. */
    for (char *cut = strstr(text, f ? "</xml>" : "\n2\nBOUNDARY"); cut > start; cut--) {
      *cut = '\0';
      assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry), "cut off");
    }
    free(text);
  }
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", "", &geometry), "empty");
  assert_refused(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", "<html/>", &geometry), "holds no patch");
  assert_refused(KwGeometryCreateFromFile(PETSC_COMM_WORLD, ScratchPath("absent.txt"), &geometry), "absent.txt");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(headers_of_all_versions_are_read),
                                     cmocka_unit_test(other_spellings_give_the_same_geometry),
                                     cmocka_unit_test(gismo_patches_come_in_several_forms),
                                     cmocka_unit_test(windows_files_are_read),
                                     cmocka_unit_test(what_no_record_lists_gets_further_numbers),
                                     cmocka_unit_test(gismo_files_can_declare_slits),
                                     cmocka_unit_test(bad_patches_are_refused_with_patch_and_line),
                                     cmocka_unit_test(mistakes_in_geopdes_files_are_named),
                                     cmocka_unit_test(mistakes_in_gismo_files_are_named),
                                     cmocka_unit_test(entities_are_never_expanded),
                                     cmocka_unit_test(huge_counts_are_refused),
                                     cmocka_unit_test(a_huge_bezier_form_is_refused),
                                     cmocka_unit_test(every_cut_is_refused)};
  return RUN_TESTS(tests);
}
