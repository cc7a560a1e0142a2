/* The public face of hierarchical bases: the algorithms of Actis, Morin and Pauletti by name. */
#include "space/hierarchical/hierarchy.h"
#include <knotwork/lineage.h>

enum { CONTROL_GAP = 1, ABSORB = 2 };

static PetscErrorCode RequireHierarchy(KwSpace space)
{
  KwRequire(space->ops->lay_out == KwHierarchyLayOut, "a space of type \"%s\" is not hierarchical", space->ops->name);
  return KwSpaceSetUp(space);
}

static PetscErrorCode RequireLineage(KwSpace space)
{
  KwRequire(!strcmp(space->ops->name, "absorbing"), "a space of type \"%s\" has no lineage to refine",
            space->ops->name);
  return KwSpaceSetUp(space);
}

static PetscErrorCode RefineSets(KwSpace space, unsigned closures, KwSet marked[])
{
  const KwHierarchy *h = space->data;

  PetscCall(KwSetsRequireWithin(marked, h->active, "function", "active"));
  PetscCall(KwSpaceRequireRoom(space, marked));
  PetscCall(KwSpaceChanged(space));
  if (closures & CONTROL_GAP) PetscCall(KwHierarchyCloseGap(space, marked));
  return KwHierarchyExtendLineage(space, marked, closures & ABSORB);
}

static PetscErrorCode Refine(KwSpace space, unsigned closures, PetscInt n, const KwId functions[])
{
  KwSet marked[KW_MAX_LEVELS] = {{0}};

  PetscCall(RequireLineage(space));
  PetscCall(KwSpaceReadIds(space, false, n, functions, marked));
  const PetscErrorCode status = RefineSets(space, closures, marked);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, marked));
  return status;
}

PetscErrorCode KwLineageSingleRefine(KwSpace space, KwId function)
{
  return Refine(space, 0, 1, &function);
}

PetscErrorCode KwLineageRefine(KwSpace space, PetscInt n, const KwId functions[])
{
  return Refine(space, 0, n, functions);
}

PetscErrorCode KwLineageAbsRefine(KwSpace space)
{
  return Refine(space, ABSORB, 0, NULL);
}

PetscErrorCode KwLineageGCSingleRefine(KwSpace space, KwId function)
{
  return Refine(space, CONTROL_GAP, 1, &function);
}

PetscErrorCode KwLineageGCRefine(KwSpace space, PetscInt n, const KwId functions[])
{
  return Refine(space, CONTROL_GAP, n, functions);
}

PetscErrorCode KwLineageGARefine(KwSpace space, PetscInt n, const KwId functions[])
{
  return Refine(space, CONTROL_GAP | ABSORB, n, functions);
}

PetscErrorCode KwLineageClose(KwSpace space)
{
  KwSet wanted[KW_MAX_LEVELS] = {{0}}, marked[KW_MAX_LEVELS] = {{0}};

  PetscCall(RequireLineage(space));
  const KwHierarchy *h = space->data;
  for (PetscInt l = 0; l < space->mesh.levels; l++) PetscCall(KwSetCopy(&h->refined[l], &wanted[l]));
  PetscCall(KwSpaceChanged(space));
  PetscCall(KwHierarchySetMesh(space, marked));
  for (PetscInt l = 0; wanted[l].size; l++) {
    PetscCall(KwSetIntersection(&wanted[l], &h->active[l], &marked[l]));
    PetscCall(KwHierarchyRefineFunctions(space, marked));
    PetscCall(KwSetsClear(l + 1, marked));
  }
  return KwSetsClear(KW_MAX_LEVELS, wanted);
}

/* Find the ancestors of the given cells, and check that the cells are all the leaves of that tree. */
static PetscErrorCode FindRefinedCells(const KwGrid *grid, const KwSet given[], KwSet refined[], KwMesh *tree)
{
  for (PetscInt l = grid->levels - 1; l > 0; l--) {
    PetscCall(KwSetUnion(&given[l], &refined[l], &refined[l - 1]));
    PetscCall(KwGridMap(grid, KW_PARENT_CELLS, l, &refined[l - 1], &refined[l - 1]));
  }
  PetscCall(KwMeshStart(grid, tree));
  for (PetscInt l = 0; tree->cells[l].size; l++) PetscCall(KwMeshSetRefined(grid, l, &refined[l], tree));
  PetscCall(KwSetsRequireWithin(given, tree->active, "cell", "free of finer cells"));
  return KwSetsRequireWithin(tree->active, given, "cell", "covered by the given ones");
}

PetscErrorCode KwLineageSetFromCells(KwSpace space, PetscInt n, const KwId cells[])
{
  KwSet given[KW_MAX_LEVELS] = {{0}}, refined[KW_MAX_LEVELS] = {{0}};
  KwMesh tree = {0};

  PetscCall(RequireHierarchy(space));
  PetscCall(KwSpaceReadIds(space, true, n, cells, given));
  PetscErrorCode status = FindRefinedCells(&space->grid, given, refined, &tree);
  if (!status) status = KwSpaceRestore(space, refined);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, given));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, refined));
  PetscCall(KwMeshClear(&tree));
  return status;
}

PetscErrorCode KwLineageGetGap(KwSpace space, PetscInt *gap)
{
  KwSet cells = {0}, overlap = {0};

  PetscCall(RequireHierarchy(space));
  const KwHierarchy *h = space->data;
  *gap = 0;
  for (PetscInt fine = 1; fine < space->mesh.levels; fine++) {
    PetscCall(KwGridMap(&space->grid, KW_SUPPORTS, fine, &h->active[fine], &cells));
    for (PetscInt l = fine - 1; l >= 0; l--) {
      PetscCall(KwGridMap(&space->grid, KW_PARENT_CELLS, l + 1, &cells, &cells));
      PetscCall(KwGridMap(&space->grid, KW_TOUCHING, l, &cells, &overlap));
      PetscCall(KwSetIntersection(&overlap, &h->active[l], &overlap));
      if (overlap.size) *gap = PetscMax(*gap, fine - l);
    }
  }
  PetscCall(KwSetClear(&cells));
  return KwSetClear(&overlap);
}

PetscErrorCode KwLineageIsAbsorbing(KwSpace space, PetscBool *absorbing)
{
  KwSet covered = {0};

  PetscCall(RequireHierarchy(space));
  const KwHierarchy *h = space->data;
  for (PetscInt l = 0; l < space->mesh.levels && !covered.size; l++) {
    PetscCall(KwGridMap(&space->grid, KW_TOUCHING, l, &space->mesh.active[l], &covered));
    PetscCall(KwSetDifference(&h->active[l], &covered, &covered));
  }
  *absorbing = covered.size ? PETSC_FALSE : PETSC_TRUE;
  return KwSetClear(&covered);
}

static PetscErrorCode List(KwSpace space, bool active, PetscInt *n, KwId **functions)
{
  KwSet once[KW_MAX_LEVELS] = {{0}};

  PetscCall(RequireHierarchy(space));
  const KwHierarchy *h = space->data;
  for (PetscInt l = 0; l < space->mesh.levels; l++)
    PetscCall(KwGridRepresentatives(&space->grid, l, active ? &h->active[l] : &h->refined[l], &once[l]));
  PetscCall(KwSetsToIds(once, n, functions));
  return KwSetsClear(KW_MAX_LEVELS, once);
}

PetscErrorCode KwLineageListActive(KwSpace space, PetscInt *n, KwId **functions)
{
  return List(space, true, n, functions);
}

PetscErrorCode KwLineageListRefined(KwSpace space, PetscInt *n, KwId **functions)
{
  return List(space, false, n, functions);
}

PetscErrorCode KwLineageGetWeights(KwSpace space, PetscReal weights[])
{
  const KwLayout *layout;
  PetscReal *by_node;
  PetscInt *places;

  PetscCall(RequireHierarchy(space));
  PetscCall(KwSpaceGetLayout(space, &layout));
  PetscCall(PetscMalloc2(layout->node_count, &by_node, layout->node_count, &places));
  PetscCall(KwSpaceGetWeights(space, by_node));
  PetscCall(space->ops->number(space, places));
  PetscCall(PetscArrayzero(weights, layout->global_row_count));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (KwHasFlags(layout->node_flags[node], KW_MINE)) weights[places[node]] = by_node[node];
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, weights, (PetscMPIInt)layout->global_row_count, MPIU_REAL, MPI_SUM, space->comm));
  PetscCall(PetscFree2(by_node, places));
  return 0;
}
