#include "measures.h"

#include "geometry/patch.h"
#include <gsl/gsl_integration.h>

/* With side KW_WHOLE_PATCH, of the whole span. */
static PetscReal MeasureSpan(const KwPatch *patch, PetscInt dim, const PetscInt span[], int side)
{
  const PetscInt n = patch->affine ? 1 : dim == 3 ? 2 * patch->degree[0] : 16;
  const int normal = side < 0 ? -1 : side / 2;
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc((size_t)n);
  PetscInt extent[KW_MAX_DIM], index[KW_MAX_DIM];
  PetscReal sum = 0;

  for (int d = 0; d < KW_MAX_DIM; d++) extent[d] = d < dim && d != normal ? n : 1;
  for (PetscInt point = 0; point < extent[0] * extent[1] * extent[2]; point++) {
    PetscReal t[] = {side % 2, side % 2, side % 2}, weight[] = {1, 1, 1}, square = 0;
    KwUnravel(point, extent, index);
    for (int d = 0; d < KW_MAX_DIM; d++)
      if (d < dim && d != normal) gsl_integration_glfixed_point(0, 1, (size_t)index[d], &t[d], &weight[d], rule);
    KwSample sample = KwNetSample(patch, dim, KwPatchNet(patch, dim, span), t);
    for (int i = 0; i < (side < 0 ? 1 : KW_MAX_DIM); i++) {
      for (int c = 0; side >= 0 && c < KW_MAX_DIM; c++) sample.tangent[normal][c] = c == i;
      square += PetscSqr(KwSampleDeterminant(&sample));
    }
    sum += weight[0] * weight[1] * weight[2] * sqrt(square);
  }
  gsl_integration_glfixed_table_free(rule);
  return sum;
}

static PetscReal MeasurePatch(const KwPatch *patch, PetscInt dim, int side)
{
  PetscReal sum = 0;

  for (PetscInt s = 0, span[KW_MAX_DIM]; s < KwPatchSpanCount(patch); s++) {
    KwUnravel(s, patch->spans, span);
    if (side < 0 || span[side / 2] == side % 2 * (patch->spans[side / 2] - 1))
      sum += MeasureSpan(patch, dim, span, side);
  }
  return sum;
}

PetscReal MeasureOf(KwGeometry geometry, KwRegionKind kind, const char list[])
{
  PetscInt count = 0, *numbers = NULL;
  PetscReal sum = 0;

  if (list) assert_ok(KwGeometryFindRegions(geometry, kind, list, &count, &numbers));
  for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++)
    for (int s = 0; s < (kind == KW_SIDES ? 2 * geometry->dim : 1); s++) {
      const PetscInt number = kind == KW_SIDES ? patch->sides[s].number : patch->subdomain;
      bool counts = number && !list;
      for (PetscInt i = 0; i < count; i++) counts |= numbers[i] == number;
      if (counts) sum += MeasurePatch(patch, geometry->dim, kind == KW_SIDES ? s : KW_WHOLE_PATCH);
    }
  assert_ok(PetscFree(numbers));
  return sum;
}
