/* From a draft, through the checks, to a geometry. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"

/* A point that is outside the domain by this part of its size still counts as on the boundary. */
static const PetscReal boundary_tolerance = 1e-8;

/* What the file numbers keeps its number; the rest follows in the order of patches and sides. */
static void NumberSidesAndSubdomains(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++) {
    const KwNurbs *nurbs = &draft->patches[p];
    geometry->subdomain_count = PetscMax(geometry->subdomain_count, nurbs->subdomain);
    for (int s = 0; s < 2 * draft->dim; s++)
      geometry->side_count = PetscMax(geometry->side_count, nurbs->sides[s].number);
  }
  const bool by_place = draft->patch_count == 1 && !geometry->side_count; /* so that a ring's seam shifts no number */

  for (int p = 0; p < draft->patch_count; p++) {
    KwPatch *patch = &geometry->patches[p];
    patch->subdomain = draft->patches[p].subdomain ? draft->patches[p].subdomain : ++geometry->subdomain_count;
    for (int s = 0; s < 2 * draft->dim; s++) {
      KwSide *side = &patch->sides[s];
      *side = draft->patches[p].sides[s];
      side->listed = side->kind != KW_SIDE_INTERFACE && draft->patches[p].side_line[s];
      if (side->kind == KW_SIDE_INTERFACE || side->number) continue;
      side->number = geometry->side_count = by_place ? s + 1 : geometry->side_count + 1;
    }
  }
}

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
  NumberSidesAndSubdomains(geometry, draft);
  return 0;
}
