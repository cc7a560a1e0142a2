/* Refinement of hierarchical bases, in the algebra of sets. */
#include "space/hierarchical/hierarchy.h"

/* The functions whose supports lie within the cells of a level: C in Kraft's basis. */
static PetscErrorCode FindSupported(const KwGrid *grid, PetscInt level, const KwSet *cells, KwSet *functions)
{
  KwSet outside = {0};

  PetscCall(KwGridMap(grid, KW_TOUCHING, level, cells, functions));
  PetscCall(KwGridMap(grid, KW_SUPPORTS, level, functions, &outside));
  PetscCall(KwSetDifference(&outside, cells, &outside));
  PetscCall(KwGridMap(grid, KW_TOUCHING, level, &outside, &outside));
  PetscCall(KwSetDifference(functions, &outside, functions));
  return KwSetClear(&outside);
}

/* Given C and the mesh on a level: the functions with an active cell are active, and the others refined. */
static PetscErrorCode Absorb(KwSpace space, PetscInt level)
{
  KwHierarchy *h = space->data;

  PetscCall(KwGridMap(&space->grid, KW_TOUCHING, level, &space->mesh.active[level], &h->active[level]));
  PetscCall(KwSetIntersection(&h->born[level], &h->active[level], &h->active[level]));
  return KwSetDifference(&h->born[level], &h->active[level], &h->refined[level]);
}

/* Refine and AbsRefine (Actis, Morin and Pauletti, Algorithms 2 and 3), from the coarsest level up. */
PetscErrorCode KwHierarchyExtendLineage(KwSpace space, const KwSet marked[], bool absorb)
{
  const KwGrid *grid = &space->grid;
  KwHierarchy *h = space->data;
  KwSet cells = {0};

  for (PetscInt l = 0; h->born[l].size; l++) {
    PetscCall(KwSetUnion(&h->refined[l], &marked[l], &h->refined[l]));
    PetscCall(KwGridMap(grid, KW_SUPPORTS, l, &h->refined[l], &cells));
    PetscCall(KwMeshSetRefined(grid, l, &cells, &space->mesh));
    PetscCall(absorb ? Absorb(space, l) : KwSetDifference(&h->born[l], &h->refined[l], &h->active[l]));
    PetscCall(KwGridMap(grid, KW_CHILDREN, l, &h->refined[l], &h->born[l + 1]));
  }
  return KwSetClear(&cells);
}

/* Refine more cells, and find the basis of the new mesh: Kraft's (Garau and Vazquez, equation 7), or the simplified
   one, which holds only children of refined functions. A level changes only by its own marks and its parents'. */
static PetscErrorCode ExtendMesh(KwSpace space, const KwSet marked[])
{
  const KwGrid *grid = &space->grid;
  KwHierarchy *h = space->data;
  KwMesh *mesh = &space->mesh;
  KwSet refined[KW_MAX_LEVELS] = {{0}};

  PetscCall(space->ops->save(space, refined));
  for (PetscInt l = 0; mesh->cells[l].size; l++) {
    if (!marked[l].size && (l ? !marked[l - 1].size : h->born[0].size)) continue;
    if (l > 0 && h->kind == KW_ABSORBING_BASIS)
      PetscCall(KwGridMap(grid, KW_CHILDREN, l - 1, &h->refined[l - 1], &h->born[l]));
    else PetscCall(FindSupported(grid, l, &mesh->cells[l], &h->born[l]));
    PetscCall(KwSetUnion(&refined[l], &marked[l], &refined[l]));
    PetscCall(KwMeshSetRefined(grid, l, &refined[l], mesh));
    PetscCall(Absorb(space, l));
  }
  return KwSetsClear(KW_MAX_LEVELS, refined);
}

PetscErrorCode KwHierarchySetMesh(KwSpace space, const KwSet refined[])
{
  static const KwSet none[KW_MAX_LEVELS];
  KwHierarchy *h = space->data;

  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->born));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->refined));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->active));
  PetscCall(KwMeshStart(&space->grid, &space->mesh));
  PetscCall(ExtendMesh(space, refined));
  if (h->kind != KW_ABSORBING_BASIS) return 0;
  /* A lineage refines only the cells that its functions cover. */
  PetscCall(KwMeshStart(&space->grid, &space->mesh));
  return KwHierarchyExtendLineage(space, none, true);
}

/* GCRefine's closure (Algorithm 6) needs no recursion when it goes from the finest level down. */
PetscErrorCode KwHierarchyCloseGap(KwSpace space, KwSet marked[])
{
  const KwGrid *grid = &space->grid;
  const KwHierarchy *h = space->data;
  KwSet overlap = {0};

  for (PetscInt l = space->mesh.levels - 1; space->gap != KW_GAP_NONE && l >= space->gap; l--) {
    const PetscInt coarse = l - space->gap;
    if (!marked[l].size) continue;
    PetscCall(KwGridMap(grid, KW_SUPPORTS, l, &marked[l], &overlap));
    PetscCall(KwGridAncestors(grid, l, coarse, &overlap, &overlap));
    PetscCall(KwGridMap(grid, KW_TOUCHING, coarse, &overlap, &overlap));
    PetscCall(KwSetIntersection(&overlap, &h->active[coarse], &overlap));
    PetscCall(KwSetUnion(&marked[coarse], &overlap, &marked[coarse]));
  }
  return KwSetClear(&overlap);
}

/* The closure that keeps a mesh H-admissible, or for the truncated basis T-admissible, of class gap + 1. */
static PetscErrorCode CloseAdmissible(KwSpace space, KwSet marked[])
{
  const KwGrid *grid = &space->grid;
  const KwHierarchy *h = space->data;
  KwSet near = {0};

  for (PetscInt l = space->mesh.levels - 1; space->gap != KW_GAP_NONE && l >= space->gap; l--) {
    const PetscInt coarse = l - space->gap, extended = h->kind == KW_TRUNCATED_BASIS ? coarse + 1 : coarse;
    if (!marked[l].size) continue;
    PetscCall(KwGridAncestors(grid, l, extended, &marked[l], &near));
    PetscCall(KwGridExtend(grid, extended, &near, &near));
    PetscCall(KwGridAncestors(grid, extended, coarse, &near, &near));
    PetscCall(KwSetIntersection(&near, &space->mesh.active[coarse], &near));
    PetscCall(KwSetUnion(&marked[coarse], &near, &marked[coarse]));
  }
  return KwSetClear(&near);
}

PetscErrorCode KwHierarchyRefineFunctions(KwSpace space, KwSet marked[])
{
  const KwHierarchy *h = space->data;

  PetscCall(KwHierarchyCloseGap(space, marked));
  if (h->kind == KW_ABSORBING_BASIS) return KwHierarchyExtendLineage(space, marked, true);
  for (PetscInt l = 0; l < space->mesh.levels; l++)
    PetscCall(KwGridMap(&space->grid, KW_SUPPORTS, l, &marked[l], &marked[l]));
  return ExtendMesh(space, marked);
}

PetscErrorCode KwHierarchyRefineCells(KwSpace space, KwSet marked[])
{
  const KwHierarchy *h = space->data;

  if (h->kind != KW_ABSORBING_BASIS) {
    PetscCall(CloseAdmissible(space, marked));
    return ExtendMesh(space, marked);
  }
  for (PetscInt l = 0; l < space->mesh.levels; l++) {
    PetscCall(KwGridMap(&space->grid, KW_TOUCHING, l, &marked[l], &marked[l]));
    PetscCall(KwSetIntersection(&marked[l], &h->active[l], &marked[l]));
  }
  return KwHierarchyRefineFunctions(space, marked);
}
