/* What differs for a draft that was made from a mesh: its users know elements, not patches. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"
#include "geometry/side.h"

PetscErrorCode KwDraftBlameElements(const KwDraft *draft, PetscErrorCode status, int patch, int other)
{
  const KwNurbs *first = &draft->patches[patch], *second = &draft->patches[other];
  const bool curved = first->degree[0] > 1 || second->degree[0] > 1;
  char cause[KW_MESSAGE_SIZE], and[32] = "";

  if (status != PETSC_ERR_USER_INPUT) return status;
  (void)snprintf(cause, sizeof cause, "%s", KwLastError());
  if (first->line != second->line) (void)snprintf(and, sizeof and, " and %d", second->line);
  SETERRQ(PETSC_COMM_SELF, status, "element%s %d%s: %s; mesh again with %s, or with smaller elements there",
          *and? "s" : "", first->line, and, cause,
          curved ? "gmsh -optimize_ho (Mesh.HighOrderOptimize = 1)" : "gmsh -smooth 10 (Mesh.Smoothing = 10)");
}

/* A patch of another body that holds the point, or -1. */
static PetscErrorCode FindOtherBody(KwGeometry geometry, const KwDraft *draft, int p, const PetscReal x[], int *other)
{
  const PetscReal reach = KwSideTolerance(&geometry->patches[p], geometry->dim);

  for (*other = -1; (*other = KwGeometryNextNear(geometry, x, reach, *other)) >= 0;) {
    PetscReal u[KW_MAX_DIM], distance;
    if (draft->patches[*other].body == draft->patches[p].body) continue;
    PetscCall(KwPatchProject(&geometry->patches[*other], geometry->dim, KW_WHOLE_PATCH, x, reach, u, &distance));
    if (distance <= reach) break;
  }
  return 0;
}

PetscErrorCode KwGeometryCheckBodies(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      PetscReal x[KW_MAX_DIM];
      int other;
      if (draft->patches[p].sides[s].kind == KW_SIDE_INTERFACE) continue;
      KwSideMiddle(&geometry->patches[p], draft->dim, s, x);
      PetscCall(FindOtherBody(geometry, draft, p, x, &other));
      if (other < 0) continue;
      const KwPointText place = KwFormatPoint(draft->dim, x, KwPatchDiameter(&geometry->patches[p]));
      if (!draft->patches[p].side_line[s]) KwGeometryMarkFault(geometry, x);
      KwRequire(
          draft->patches[p].side_line[s],
          "elements %d and %d touch or overlap at %s, but share no nodes; join the bodies with BooleanFragments or "
          "Coherence, or for a slit put both its sides in physical groups",
          draft->patches[p].line, draft->patches[other].line, place.text);
      const size_t length = strcspn(geometry->remark, "\n");
      (void)snprintf(
          geometry->remark + length, sizeof geometry->remark - length,
          "\nBodies touch without sharing nodes, as at %s. That is a slit; BooleanFragments would join them.",
          place.text);
    }
  return 0;
}
