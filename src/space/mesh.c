#include "space/mesh.h"

PetscErrorCode KwMeshClear(KwMesh *mesh)
{
  PetscCall(KwSetsClear(KW_MAX_LEVELS, mesh->cells));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, mesh->active));
  mesh->levels = 0;
  return 0;
}

PetscErrorCode KwMeshStart(const KwGrid *grid, KwMesh *mesh)
{
  PetscCall(KwMeshClear(mesh));
  for (PetscInt patch = 0; patch < grid->geometry->patch_count; patch++) {
    const KwBox box = KwGridCellBox(grid, 0, patch);
    PetscCall(KwSetAddBox(&mesh->cells[0], &box));
  }
  KwSetSort(&mesh->cells[0]);
  return KwMeshSetRefined(grid, 0, &(KwSet){0}, mesh);
}

PetscErrorCode KwMeshSetRefined(const KwGrid *grid, PetscInt level, const KwSet *refined, KwMesh *mesh)
{
  PetscCall(KwSetDifference(&mesh->cells[level], refined, &mesh->active[level]));
  if (!refined->size) {
    mesh->levels = level + 1;
    return 0;
  }
  PetscCheck(level + 1 < grid->levels, PETSC_COMM_SELF, PETSC_ERR_PLIB, "refinement beyond the last level");
  return KwGridMap(grid, KW_SUBCELLS, level, refined, &mesh->cells[level + 1]);
}

static PetscErrorCode AddAncestors(const KwGrid *grid, const KwMesh *mesh, KwSet cells[])
{
  KwSet parents = {0};

  for (PetscInt l = mesh->levels - 1; l > 0; l--) {
    PetscCall(KwGridMap(grid, KW_PARENT_CELLS, l, &cells[l], &parents));
    PetscCall(KwSetUnion(&cells[l - 1], &parents, &cells[l - 1]));
  }
  return KwSetClear(&parents);
}

PetscErrorCode KwMeshAddNeighbours(const KwGrid *grid, const KwMesh *mesh, const KwSet owned[], KwSet view[])
{
  KwSet near[KW_MAX_LEVELS] = {{0}};

  for (PetscInt l = 0; l < mesh->levels; l++) PetscCall(KwSetIntersection(&owned[l], &mesh->active[l], &near[l]));
  PetscCall(AddAncestors(grid, mesh, near));
  for (PetscInt l = 0; l < mesh->levels; l++) {
    PetscCall(KwGridExtend(grid, l, &near[l], &near[l]));
    PetscCall(KwSetIntersection(&near[l], &mesh->cells[l], &near[l]));
    PetscCall(KwSetUnion(&view[l], &near[l], &view[l]));
  }
  PetscCall(KwSetsClear(mesh->levels, near));
  return AddAncestors(grid, mesh, view);
}
