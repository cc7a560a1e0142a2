/* Boxes around parts of spans, and their points, against the patch's own evaluation. */
#include "geometry/part.h"
#include "support/testing.h"

#include <gsl/gsl_rng.h>

static KwGeometry Read(const char path[])
{
  KwGeometry geometry;

  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_SELF, path, &geometry));
  return geometry;
}

/* A cell of a random span, or a face or an edge of it. */
static KwPart DrawPart(gsl_rng *rng, KwGeometry geometry, PetscInt span[KW_MAX_DIM])
{
  const KwPatch *patch = &geometry->patches[gsl_rng_uniform_int(rng, geometry->patch_count)];
  const PetscInt64 count = 3 << gsl_rng_uniform_int(rng, 20) >> 1, cells[] = {count, count, count};
  PetscInt64 index[KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++) {
    span[d] = (PetscInt)gsl_rng_uniform_int(rng, patch->spans[d]);
    index[d] = (PetscInt64)gsl_rng_uniform_int(rng, count);
  }
  KwPart part = KwPartOfSpan(patch, geometry->dim, span, index, cells);
  for (PetscInt d = 0; d < geometry->dim; d++)
    if (gsl_rng_uniform(rng) < 0.2) part = KwPartSlice(&part, d, 1, 1);
  return part;
}

static void CheckPoint(const KwPart *part, const PetscInt span[], const double local[], const double x[])
{
  const PetscInt dim = PetscMin(part->dim, KW_MAX_DIM);
  double u[KW_MAX_DIM] = {0}, width[KW_MAX_DIM], own[KW_MAX_DIM], want[KW_MAX_DIM];
  double jacobian[KW_MAX_DIM][KW_MAX_DIM], want_jacobian[KW_MAX_DIM][KW_MAX_DIM];
  bool inside = true; /* on a break, the patch gives the next span's Jacobian */

  for (PetscInt d = 0; d < dim; d++) {
    const double *ends = part->patch->breaks[d] + span[d];
    const double t = part->end[d][0].before + local[d] * KwPartWidth(part, d);

    width[d] = ends[1] - ends[0];
    u[d] = ends[0] + t * width[d];
    inside = inside && t < 1 - 1e-12;
  }
  KwPartEvaluate(part, local, own, jacobian);
  KwPatchEvaluate(part->patch, dim, u, want, want_jacobian);
  for (PetscInt i = 0; i < dim; i++) {
    assert_true(own[i] == x[i]);
    assert_near(x[i], want[i], 1e-14);
    for (PetscInt d = 0; inside && d < dim; d++) assert_near(jacobian[i][d], want_jacobian[i][d] * width[d], 1e-13);
  }
}

static void CheckPart(gsl_rng *rng, const KwPart *part, const PetscInt span[])
{
  const KwPartScale scale = KwPartMeasure(part);
  KwInterval box[KW_MAX_DIM], seen[] = {KW_NO_NUMBER, KW_NO_NUMBER, KW_NO_NUMBER};
  double width = 0;

  KwPartEnclose(part, box);
  for (int n = 0; n < 16; n++) {
    double local[KW_MAX_DIM], x[KW_MAX_DIM];

    for (int d = 0; d < KW_MAX_DIM; d++) local[d] = n < 8 ? n >> d & 1 : gsl_rng_uniform(rng);
    KwPartEvaluate(part, local, x, NULL);
    CheckPoint(part, span, local, x);
    for (PetscInt i = 0; i < part->dim; i++) seen[i] = KwIntervalHull(seen[i], KwIntervalOf(x[i]));
  }
  for (PetscInt d = 0; d < part->dim; d++) width = fmax(width, KwPartWidth(part, d));
  const double excess = 32 * scale.rounding + (part->patch->affine ? 0 : 4 * width * width);
  for (PetscInt i = 0; i < part->dim; i++) {
    assert_between(seen[i].lower - box[i].lower, -2 * scale.rounding, excess);
    assert_between(box[i].upper - seen[i].upper, -2 * scale.rounding, excess);
  }
}

TEST(boxes_hold_their_points_and_exceed_them_by_second_order)
{
  const char *const files[] = {EXAMPLE("geometry/ring.txt"),       EXAMPLE("geometry/lshape-one-patch.txt"),
                               DATA("geometry/disc.txt"),          DATA("geometry/pinwheel.txt"),
                               DATA("geometry/pyramid.txt"),       DATA("geometry/turned-cubes.txt"),
                               DATA("geometry/two-intervals.txt"), DATA("geometry/uneven-square.txt")};
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt f = 0; f < COUNT(files); f++) {
    KwGeometry geometry = Read(files[f]);

    for (int trial = 0; trial < 300; trial++) {
      PetscInt span[KW_MAX_DIM];
      const KwPart part = DrawPart(rng, geometry, span);

      CheckPart(rng, &part, span);
    }
    assert_ok(KwGeometryDestroy(&geometry));
  }
  gsl_rng_free(rng);
}

TEST(deep_cells_keep_their_precision)
{
  const PetscInt64 count = (PetscInt64)1 << 60, cells[] = {count, count};
  const PetscInt span[KW_MAX_DIM] = {0};
  KwGeometry square, ring = Read(EXAMPLE("geometry/ring.txt"));
  KwInterval box[KW_MAX_DIM];

  assert_ok(KwGeometryCreateBox(PETSC_COMM_SELF, 2, (PetscReal[]){-1, 0, 0, 1}, &square));
  KwPart part = KwPartOfSpan(square->patches, 2, span, (PetscInt64[]){count - 3, 1}, cells);
  KwPartEnclose(&part, box);
  assert_true(box[0].lower == -0x3p-60 && box[0].upper == -0x2p-60 && box[1].lower == 0x1p-60 &&
              box[1].upper == 0x2p-60);

  /* The ring meets the y axis with the speed sqrt(2). */
  part = KwPartOfSpan(ring->patches, 2, span, (PetscInt64[]){0, count - 1}, cells);
  KwPartEnclose(&part, box);
  assert_true(box[0].lower == 0);
  assert_near(box[0].upper * 0x1p60, M_SQRT2, 1e-14);
  assert_ok(KwGeometryDestroy(&square));
  assert_ok(KwGeometryDestroy(&ring));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(boxes_hold_their_points_and_exceed_them_by_second_order),
      cmocka_unit_test(deep_cells_keep_their_precision),
  };
  return RUN_TESTS(tests);
}
