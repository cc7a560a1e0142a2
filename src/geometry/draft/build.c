/* From a draft, through the checks, to a geometry. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"

/* A point that is outside the domain by this part of its size still counts as on the boundary. */
static const PetscReal boundary_tolerance = 1e-8;

static void SetExtent(KwGeometry geometry)
{
  KwBounds bounds = *geometry->patches[0].bounds;

  for (PetscInt p = 1; p < geometry->patch_count; p++) KwBoundsInclude(&bounds, geometry->patches[p].bounds);
  memcpy(geometry->lower, bounds.lower, sizeof bounds.lower);
  memcpy(geometry->upper, bounds.upper, sizeof bounds.upper);
  geometry->tolerance = boundary_tolerance * KwDistance(bounds.lower, bounds.upper);
  for (int d = 0; d < KW_MAX_DIM; d++) /* far from the origin, rounding is coarser */
    geometry->tolerance = fmax(geometry->tolerance, 1e-14 * fabs(bounds.lower[d]));
}

PetscErrorCode KwGeometryBuild(KwGeometry geometry, KwDraft *draft)
{
  PetscCall(KwDraftNormalise(draft));

  PetscCall(PetscCalloc1(draft->patch_count, &geometry->patches));
  geometry->dim = draft->dim;
  geometry->patch_count = draft->patch_count;
  PetscCall(KwGeometrySetSpans(geometry, draft));
  PetscCall(KwGeometryCheckJacobians(geometry, draft));
  KwDraftFindCollapsedSides(draft, geometry);
  if (!draft->declares_interfaces) {
    PetscCall(KwDraftFindInterfaces(draft, geometry));
    PetscCall(KwGeometrySetSpans(geometry, draft));
  }
  SetExtent(geometry);
  PetscCall(KwGeometryCheckInterfaces(geometry, draft));
  memcpy(geometry->remark, draft->remark, sizeof geometry->remark);
  return KwGeometrySetNumbers(geometry, draft);
}
