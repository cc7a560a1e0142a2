/* From a draft, through the checks, to a geometry. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"

/* A point that is outside the domain by this part of its size still counts as on the boundary. */
static const PetscReal boundary_tolerance = 1e-8;

enum { MOST_ROUNDS = 32 };

static void SetExtent(KwGeometry geometry)
{
  const KwBounds bounds = *geometry->tree;

  memcpy(geometry->lower, bounds.lower, sizeof bounds.lower);
  memcpy(geometry->upper, bounds.upper, sizeof bounds.upper);
  geometry->tolerance = boundary_tolerance * KwDistance(bounds.lower, bounds.upper);
  for (int d = 0; d < KW_MAX_DIM; d++) /* far from the origin, rounding is coarser */
    geometry->tolerance = fmax(geometry->tolerance, 1e-14 * fabs(bounds.lower[d]));
}

static PetscErrorCode SetPatches(KwGeometry geometry, KwDraft *draft)
{
  PetscCall(KwGeometryClearPatches(geometry));
  PetscCall(PetscCalloc1(draft->patch_count, &geometry->patches));
  geometry->patch_count = draft->patch_count;
  for (int p = 0; p < draft->patch_count; p++) geometry->patches[p].origin = draft->patches[p].origin;
  PetscCall(KwGeometrySetSpans(geometry, draft));
  return KwGeometryCheckJacobians(geometry, draft);
}

/* A cut may end on a side that meets another in part, and so call for further cuts. */
static PetscErrorCode JoinPatches(KwGeometry geometry, KwDraft *draft)
{
  for (int round = 0;; round++) {
    bool has_split = false;
    PetscCall(KwDraftFindInterfaces(draft, geometry));
    PetscCall(KwGeometrySetSpans(geometry, draft));
    if (round < MOST_ROUNDS && !draft->as_first_release) PetscCall(KwDraftSplitPatches(draft, geometry, &has_split));
    if (!has_split) return KwGeometryRefuseContacts(geometry, draft);
    draft->differs_from_first_release = true;
    PetscCall(SetPatches(geometry, draft));
  }
}

/* Sides that are declared to meet, but do so only in part, are joined like any others. The rest stay outer sides. */
static PetscErrorCode ReleasePartialInterfaces(KwGeometry geometry, KwDraft *draft)
{
  bool are_partial;

  PetscCall(KwDraftHasPartialInterfaces(draft, geometry, &are_partial));
  KwRequire(are_partial || !*draft->conflict, "%s", draft->conflict);
  if (!are_partial) return 0;
  for (KwNurbs *nurbs = draft->patches; nurbs < draft->patches + draft->patch_count; nurbs++)
    for (int s = 0; s < 2 * draft->dim; s++)
      if (!nurbs->side_line[s]) nurbs->side_line[s] = nurbs->line;
  KwDraftForgetInterfaces(draft);
  draft->declares_interfaces = false;
  return 0;
}

PetscErrorCode KwGeometryBuild(KwGeometry geometry, KwDraft *draft)
{
  geometry->dim = draft->dim;
  geometry->is_mesh = draft->is_mesh;
  for (int p = 0; p < draft->patch_count; p++) draft->patches[p].origin = p;
  PetscCall(KwDraftNormalise(draft));
  PetscCall(SetPatches(geometry, draft));
  if (!draft->is_mesh) {
    KwDraftFindCollapsedSides(draft, geometry);
    PetscCall(ReleasePartialInterfaces(geometry, draft));
  }
  if (!draft->declares_interfaces) PetscCall(JoinPatches(geometry, draft));
  SetExtent(geometry);
  PetscCall(KwGeometryCheckInterfaces(geometry, draft));
  geometry->differs_from_first_release = draft->differs_from_first_release;
  memcpy(geometry->remark, draft->remark, sizeof geometry->remark);
  if (draft->is_mesh) PetscCall(KwGeometryCheckBodies(geometry, draft));
  return KwGeometrySetNumbers(geometry, draft);
}
