/* The handle of a geometry. */
#include "geometry/geometry.h"

KwGeometry KwGeometryRetain(KwGeometry geometry)
{
  geometry->references++;
  return geometry;
}

void KwGeometryMarkFault(KwGeometry geometry, const PetscReal x[KW_MAX_DIM])
{
  memcpy(geometry->faults[geometry->fault_count++], x, sizeof *geometry->faults);
}

PetscErrorCode KwGeometryClearPatches(KwGeometry geometry)
{
  for (PetscInt p = 0; p < geometry->patch_count; p++) {
    KwPatch *patch = &geometry->patches[p];
    for (int d = 0; d < KW_MAX_DIM; d++) {
      PetscCall(PetscFree(patch->breaks[d]));
      PetscCall(PetscFree(patch->continuity[d]));
    }
    PetscCall(PetscFree(patch->nets));
    PetscCall(PetscFree(patch->bounds));
  }
  if (!geometry->uncut) PetscCall(PetscFree(geometry->tree));
  geometry->patch_count = 0;
  return PetscFree(geometry->patches);
}

static PetscErrorCode Free(KwGeometry released)
{
  PetscCall(KwGeometryClearPatches(released));
  for (PetscInt n = 0; !released->uncut && n < released->name_count; n++) {
    PetscCall(PetscFree(released->names[n].text));
    PetscCall(PetscFree(released->names[n].numbers));
  }
  if (!released->uncut) PetscCall(PetscFree(released->names));
  if (!released->uncut) PetscCall(PetscFree(released->periodic));
  PetscCall(PetscFree(released->text));
  PetscCall(PetscFree(released->cuts.items));
  PetscCall(PetscFree(released));
  return 0;
}

PetscErrorCode KwGeometryDestroy(KwGeometry *geometry)
{
  for (KwGeometry released = *geometry, uncut; released && --released->references == 0; released = uncut) {
    uncut = released->uncut;
    PetscCall(Free(released));
  }
  *geometry = NULL;
  return 0;
}

PetscErrorCode KwGeometryGetDimension(KwGeometry geometry, PetscInt *dim)
{
  *dim = geometry->dim;
  return 0;
}
