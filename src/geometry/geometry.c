/* The handle of a geometry. */
#include "geometry/geometry.h"

KwGeometry KwGeometryRetain(KwGeometry geometry)
{
  geometry->references++;
  return geometry;
}

PetscErrorCode KwGeometryDestroy(KwGeometry *geometry)
{
  KwGeometry released = *geometry;

  *geometry = NULL;
  if (!released || --released->references > 0) return 0;
  for (PetscInt p = 0; p < released->patch_count; p++) {
    KwPatch *patch = &released->patches[p];
    for (int d = 0; d < KW_MAX_DIM; d++) {
      PetscCall(PetscFree(patch->breaks[d]));
      PetscCall(PetscFree(patch->continuity[d]));
    }
    PetscCall(PetscFree(patch->nets));
    PetscCall(PetscFree(patch->bounds));
  }
  PetscCall(PetscFree(released->patches));
  PetscCall(PetscFree(released->text));
  PetscCall(PetscFree(released));
  return 0;
}

PetscErrorCode KwGeometryGetDimension(KwGeometry geometry, PetscInt *dim)
{
  *dim = geometry->dim;
  return 0;
}
