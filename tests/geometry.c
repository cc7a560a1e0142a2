/* The map from parameters to points, its inverse, and what the examples describe. */
#include "geometry/geometry.h"
#include "geometry/patch.h"
#include "support/testing.h"

#include <gsl/gsl_bspline.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_rng.h>
#include <petscviewer.h>

static KwGeometry Load(const char path[])
{
  KwGeometry geometry;
  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, path, &geometry));
  return geometry;
}

static PetscReal SpanMeasure(const KwPatch *patch, PetscInt dim, const PetscInt span[])
{
  enum { POINTS = 16 };
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(POINTS);
  const PetscInt counts[] = {POINTS, POINTS, POINTS};
  PetscReal sum = 0;

  for (PetscInt n = 0; n < counts[0] * counts[1] * counts[2]; n++) {
    PetscReal u[3], weight[3];
    PetscInt node[3];
    KwSample sample;
    KwUnravel(n, counts, node);
    for (int d = 0; d < 3; d++)
      gsl_integration_glfixed_point(patch->breaks[d][span[d]], patch->breaks[d][span[d] + 1], node[d], &u[d],
                                    &weight[d], rule);
    KwPatchEvaluate(patch, dim, u, sample.x, sample.tangent);
    sum += weight[0] * weight[1] * weight[2] * patch->handedness * KwSampleDeterminant(&sample);
  }
  gsl_integration_glfixed_table_free(rule);
  return sum;
}

static const struct {
  const char *path;
  PetscReal measure;
  int patches, interfaces, collapsed, sides, subdomains;
  bool affine, rational;
} files[] = {
    {EXAMPLE("geometry/lshape.txt"), 3, 3, 2, 0, 6, 1, true, false},
    {EXAMPLE("geometry/lshape-one-patch.txt"), 3, 1, 0, 0, 4, 1, false, false},
    {EXAMPLE("geometry/slit.txt"), 4, 4, 3, 0, 6, 1, true, false},
    {EXAMPLE("geometry/quadrants.txt"), 4, 4, 4, 0, 4, 2, true, false},
    {EXAMPLE("geometry/ring.txt"), 0.75 * M_PI, 1, 0, 0, 4, 1, false, true},
    {EXAMPLE("geometry/fichera.txt"), 7, 7, 9, 0, 9, 1, true, false},
    {EXAMPLE("geometry/thick-l.txt"), 3, 3, 2, 0, 8, 1, true, false},
    {DATA("geometry/annulus.xml"), 3 * M_PI, 1, 1, 0, 4, 1, false, true},
    {DATA("geometry/two-squares.xml"), 2, 2, 1, 0, 6, 2, true, false},
    {DATA("geometry/two-squares.txt"), 2, 2, 1, 0, 7, 5, true, false},
    {DATA("geometry/sector.txt"), 0.75 * M_PI, 1, 0, 1, 4, 1, false, true},
    {DATA("geometry/disc.txt"), 2 * M_PI, 1, 0, 0, 4, 1, false, true},
    {DATA("geometry/pyramid.txt"), 1.0 / 3, 1, 0, 1, 6, 1, false, false},
    {DATA("geometry/two-intervals.txt"), 3, 2, 1, 0, 2, 2, false, false},
};

TEST(files_have_their_measure_and_topology)
{
  for (int f = 0; f < COUNT(files); f++) {
    KwGeometry geometry = Load(files[f].path);
    int sides_of_kind[3] = {0};
    bool affine = true, rational = false;
    PetscReal measure = 0;

    for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++) {
      for (PetscInt s = 0, span[3]; s < KwPatchSpanCount(patch); s++) {
        KwUnravel(s, patch->spans, span);
        measure += SpanMeasure(patch, geometry->dim, span);
      }
      for (int s = 0; s < 2 * geometry->dim; s++) {
        sides_of_kind[patch->sides[s].kind]++;
        assert_int_equal(patch->sides[s].number == 0, patch->sides[s].kind == KW_SIDE_INTERFACE);
      }
      affine &= patch->affine;
      rational |= patch->rational;
    }
    assert_near(measure, files[f].measure, 1e-12);
    assert_int_equal(geometry->patch_count, files[f].patches);
    assert_int_equal(sides_of_kind[KW_SIDE_INTERFACE], 2 * files[f].interfaces);
    assert_int_equal(sides_of_kind[KW_SIDE_COLLAPSED], files[f].collapsed);
    assert_int_equal(geometry->side_count, files[f].sides);
    assert_int_equal(geometry->subdomain_count, files[f].subdomains);
    assert_true(affine == files[f].affine && rational == files[f].rational);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

TEST(boxes_keep_their_bounds_exactly)
{
  const PetscReal bounds[] = {-0.1, 1.0 / 3, 1e-9, 2e-9, 1e6, 1e6 + 1}, first[3] = {0}, last[] = {1, 1, 1};

  for (PetscInt dim = 1, reported; dim <= 3; dim++) {
    KwGeometry box, again;
    PetscReal lower[3], upper[3];
    assert_ok(KwGeometryCreateBox(PETSC_COMM_WORLD, dim, bounds, &box));
    assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "copy", box->text, &again));
    assert_ok(KwGeometryDestroy(&box));
    box = KwGeometryRetain(again);
    assert_ok(KwGeometryDestroy(&again));
    assert_null(again);

    assert_ok(KwGeometryGetDimension(box, &reported));
    assert_true(reported == dim && box->side_count == 2 * dim && box->patches->affine);
    KwPatchEvaluate(box->patches, dim, first, lower, NULL);
    KwPatchEvaluate(box->patches, dim, last, upper, NULL);
    for (int d = 0; d < dim; d++) assert_true(lower[d] == bounds[2 * d] && upper[d] == bounds[2 * d + 1]);
    for (int s = 0; s < 2 * dim; s++) assert_int_equal(box->patches->sides[s].kind, KW_SIDE_BOUNDARY);
    assert_ok(KwGeometryDestroy(&box));
  }
}

TEST(bad_boxes_are_refused)
{
  KwGeometry box;

  assert_refused(KwGeometryCreateBox(PETSC_COMM_WORLD, 4, NULL, &box), "not 4");
  assert_refused(KwGeometryCreateBox(PETSC_COMM_WORLD, 2, (PetscReal[]){0, 1, 1, 1}, &box), "y0 < y1");
  assert_refused(KwGeometryCreateBox(PETSC_COMM_WORLD, 1, (PetscReal[]){0, NAN}, &box), "finite");
  assert_refused(KwGeometryCreateBox(PETSC_COMM_WORLD, 1, (PetscReal[]){0, 1e200}, &box), "1e+200");
  assert_null(box);
}

/* A NURBS patch near the identity, on knots that GSL can evaluate. */
enum { INNER_KNOTS = 4, MOST_POINTS = 1000 };
typedef struct {
  int dim;
  PetscInt count[3];
  gsl_bspline_workspace *basis[3];
  PetscReal rows[4][MOST_POINTS];
} Reference;

/* The knots 2, a, b, b or c, d, 5: uneven, and repeated where the degree allows. */
static gsl_bspline_workspace *RandomBasis(gsl_rng *rng)
{
  const size_t degree = 1 + gsl_rng_uniform_int(rng, 5);
  gsl_bspline_workspace *basis = gsl_bspline_alloc(degree + 1, INNER_KNOTS + 2);
  double breaks[] = {2, 2.4, 3, 3.6, 4.2, 5};
  gsl_vector_view view = gsl_vector_view_array(breaks, INNER_KNOTS + 2);

  for (int i = 1; i <= INNER_KNOTS; i++) breaks[i] += 0.3 * gsl_rng_uniform(rng);
  if (degree > 1) breaks[3] = breaks[2];
  gsl_bspline_knots(&view.vector, basis);
  return basis;
}

static KwGeometry RandomPatch(gsl_rng *rng, Reference *nurbs)
{
  const int dim = nurbs->dim;
  char *text;
  size_t length;
  FILE *file = open_memstream(&text, &length);
  KwGeometry geometry;

  for (int d = 0; d < 3; d++) {
    nurbs->basis[d] = RandomBasis(rng);
    nurbs->count[d] = d < dim ? (PetscInt)gsl_bspline_ncoeffs(nurbs->basis[d]) : 1;
  }
  const PetscInt size = nurbs->count[0] * nurbs->count[1] * nurbs->count[2];
  for (PetscInt n = 0, index[3]; n < size; n++) {
    KwUnravel(n, nurbs->count, index);
    nurbs->rows[dim][n] = 1 + 0.05 * gsl_rng_uniform(rng);
    for (int d = 0; d < dim; d++)
      nurbs->rows[d][n] = nurbs->rows[dim][n] *
                          (gsl_bspline_greville_abscissa(index[d], nurbs->basis[d]) + 0.01 * gsl_rng_uniform(rng));
  }
  fprintf(file, "%d %d\n", dim, dim);
  for (int d = 0; d < dim; d++) fprintf(file, "%zu\n", gsl_bspline_order(nurbs->basis[d]) - 1);
  for (int d = 0; d < dim; d++) fprintf(file, "%d\n", (int)nurbs->count[d]);
  for (int d = 0; d < dim; d++) gsl_vector_fprintf(file, nurbs->basis[d]->knots, "%.17g");
  for (int c = 0; c <= dim; c++)
    for (PetscInt n = 0; n < size; n++) fprintf(file, "%.17g\n", nurbs->rows[c][n]);
  assert_int_equal(fclose(file), 0);
  assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "random", text, &geometry));
  free(text);
  return geometry;
}

/* The homogeneous point, or its derivative along a direction. */
static void EvaluateReference(const Reference *nurbs, const PetscReal u[], int along, PetscReal sum[4])
{
  double basis[3][16][2];

  for (int d = 0; d < PetscMin(nurbs->dim, 3); d++) {
    gsl_matrix_view view = gsl_matrix_view_array(basis[d][0], nurbs->count[d], 2);
    gsl_bspline_deriv_eval(2 + 3 * u[d], 1, &view.matrix, nurbs->basis[d]);
  }
  for (PetscInt n = 0, index[3]; n < nurbs->count[0] * nurbs->count[1] * nurbs->count[2]; n++) {
    PetscReal product = along < 0 ? 1 : 3;
    KwUnravel(n, nurbs->count, index);
    for (int d = 0; d < PetscMin(nurbs->dim, 3); d++) product *= basis[d][index[d]][d == along];
    for (int c = 0; c <= nurbs->dim; c++) sum[c] += product * nurbs->rows[c][n];
  }
}

TEST(bezier_spans_agree_with_gsl_bsplines)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int trial = 0; trial < 18; trial++) {
    const int dim = 1 + trial % 3;
    Reference nurbs = {.dim = dim};
    KwGeometry geometry = RandomPatch(rng, &nurbs);
    const KwPatch *patch = geometry->patches;

    for (int d = 0; d < dim; d++) {
      assert_int_equal(patch->continuity[d][1], patch->degree[d] - 1);
      assert_int_equal(patch->continuity[d][2], PetscMax(patch->degree[d] - 2, 0));
      assert_true(patch->continuity[d][0] == -1 && patch->continuity[d][patch->spans[d]] == -1);
    }
    for (int c = 0; c <= dim; c++) assert_true(patch->nets[c * KwPatchNetPoints(patch)] == nurbs.rows[c][0]);
    for (int n = 0; n < 30; n++) {
      const PetscReal u[] = {gsl_rng_uniform(rng), gsl_rng_uniform(rng), gsl_rng_uniform(rng)};
      PetscReal x[3], jacobian[3][3], value[4] = {0};
      KwPatchEvaluate(patch, dim, u, x, jacobian);
      EvaluateReference(&nurbs, u, -1, value);
      for (int d = 0; d < dim; d++) {
        PetscReal slope[4] = {0};
        EvaluateReference(&nurbs, u, d, slope);
        assert_near(x[d], value[d] / value[dim], 1e-13);
        for (int i = 0; i < dim; i++) assert_near(jacobian[i][d], (slope[i] - x[i] * slope[dim]) / value[dim], 1e-12);
      }
    }
    for (int d = 0; d < 3; d++) gsl_bspline_free(nurbs.basis[d]);
    assert_ok(KwGeometryDestroy(&geometry));
  }
  gsl_rng_free(rng);
}

TEST(affine_means_affine_to_rounding)
{
  const char *const texts[] = {"1 1\n3\n4\n0 0 0 0 1 1 1 1\n0 0.33333333333333331 0.66666666666666663 1\n1 1 1 1\n",
                               "1 1\n1\n3\n0 0 0.5 1 1\n0 0.2 2\n2 2 2\n",
                               "1 1\n3\n4\n0 0 0 0 1 1 1 1\n0 0.333333333333 0.666666666667 1\n1 1 1 1\n",
                               "1 1\n1\n2\n0 0 1 1\n0 2\n1 2\n"};

  for (int i = 0; i < COUNT(texts); i++) {
    KwGeometry geometry;
    assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "line", texts[i], &geometry));
    assert_int_equal(geometry->patches->affine, i < 2);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

/* Often on a break or an end, or next to one. */
static PetscReal AwkwardParameter(gsl_rng *rng, const KwPatch *patch, int d)
{
  const PetscReal at_break = patch->breaks[d][gsl_rng_uniform_int(rng, patch->spans[d] + 1)];
  const PetscReal offset = pow(10, -15 * gsl_rng_uniform(rng));
  const PetscReal choices[] = {gsl_rng_uniform(rng), at_break, fmin(at_break + offset, 1), fmax(at_break - offset, 0)};

  return choices[gsl_rng_uniform_int(rng, 4)];
}

TEST(locate_inverts_the_map)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (int f = 0; f < COUNT(files); f++) {
    KwGeometry geometry = Load(files[f].path);
    for (int n = 0; n < 1000; n++) {
      PetscInt source = n % geometry->patch_count, found;
      PetscReal u[3] = {0}, x[3], again[3];
      for (int d = 0; d < geometry->dim; d++) u[d] = AwkwardParameter(rng, &geometry->patches[source], d);
      KwPatchEvaluate(&geometry->patches[source], geometry->dim, u, x, NULL);
      assert_ok(KwGeometryLocate(geometry, x, &found, u));
      assert_between(found, 0, source);
      for (int d = 0; d < 3; d++) assert_between(u[d], 0, 1);
      KwPatchEvaluate(&geometry->patches[found], geometry->dim, u, again, NULL);
      assert_near(KwDistance(x, again), 0, 1e-14);
    }
    assert_ok(KwGeometryDestroy(&geometry));
  }
  gsl_rng_free(rng);
}

static PetscInt PatchAt(KwGeometry geometry, PetscReal x, PetscReal y)
{
  PetscReal u[3];
  PetscInt patch;

  assert_ok(KwGeometryLocate(geometry, (PetscReal[]){x, y, NAN}, &patch, u));
  return patch;
}

TEST(locate_tells_inside_from_outside)
{
  KwGeometry sector = Load(DATA("geometry/sector.txt")), lshape = Load(EXAMPLE("geometry/lshape.txt"));

  for (int degrees = 5; degrees < 360; degrees += 10) {
    const PetscReal c = cos(degrees * M_PI / 180), s = sin(degrees * M_PI / 180);
    const PetscReal inside[] = {1e-6, 0.5, 1, 1 + 1e-9};
    for (int i = 0; i < COUNT(inside); i++)
      assert_int_equal(PatchAt(sector, inside[i] * c, inside[i] * s), degrees < 270 ? 0 : -1);
    assert_int_equal(PatchAt(sector, (1 + 1e-7) * c, (1 + 1e-7) * s), -1);
  }
  assert_int_equal(PatchAt(lshape, 0, 0), 0);
  assert_int_equal(PatchAt(lshape, 1e-12, 1e-12), 2);
  assert_int_equal(PatchAt(lshape, 0.5, -1e-10), 2);
  assert_int_equal(PatchAt(lshape, 1e-6, -1e-6), -1);
  assert_int_equal(PatchAt(lshape, NAN, 0), -1);
  assert_int_equal(PatchAt(lshape, 0, INFINITY), -1);
  assert_ok(KwGeometryDestroy(&sector));
  assert_ok(KwGeometryDestroy(&lshape));
}

TEST(view_says_where_sides_lie)
{
  static const char *const cases[][2] = {
      {EXAMPLE("geometry/slit.txt"), "4 patches, 3 interfaces"},
      {EXAMPLE("geometry/slit.txt"), "    6      4  v=1  x in [0, 1], y = 0; meets patch 1, not joined\n"},
      {EXAMPLE("geometry/quadrants.txt"), "    4          2  1x1       1x1        x in [0, 1], y in [-1, 0]\n"},
      {EXAMPLE("geometry/ring.txt"), "    1      1  u=0  x in [0, 1], y in [0, 1]; through (0.707107, 0.707107)\n"},
      {DATA("geometry/annulus.xml"), "x in [-2, 2], y in [-2, 2]; closed in u\n"},
      {DATA("geometry/pyramid.txt"), "    6      1  w=1  x = 0.5, y = 0.5, z = 1; collapsed"},
      {DATA("geometry/two-intervals.txt"), "    2      2  u=0  x = 3\n"}};

  for (int i = 0; i < COUNT(cases); i++) {
    KwGeometry geometry = Load(cases[i][0]);
    char text[4096] = "";
    FILE *file = fmemopen(text, sizeof text - 1, "w");
    PetscViewer viewer;

    assert_ok(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
    assert_ok(KwGeometryView(geometry, viewer));
    assert_ok(PetscViewerDestroy(&viewer));
    assert_int_equal(fclose(file), 0);
    assert_contains(text, cases[i][1]);
    assert_ok(KwGeometryDestroy(&geometry));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(files_have_their_measure_and_topology),
                                     cmocka_unit_test(boxes_keep_their_bounds_exactly),
                                     cmocka_unit_test(bad_boxes_are_refused),
                                     cmocka_unit_test(bezier_spans_agree_with_gsl_bsplines),
                                     cmocka_unit_test(affine_means_affine_to_rounding),
                                     cmocka_unit_test(locate_inverts_the_map),
                                     cmocka_unit_test(locate_tells_inside_from_outside),
                                     cmocka_unit_test(view_says_where_sides_lie)};
  return RUN_TESTS(tests);
}
