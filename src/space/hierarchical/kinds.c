/* The three hierarchical kinds of space. */
#include "space/hierarchical/hierarchy.h"
#include <knotwork/lineage.h>

static PetscErrorCode SetUp(KwSpace space)
{
  static const KwSet none[KW_MAX_LEVELS];
  KwHierarchy *h;

  PetscCall(PetscNew(&h));
  h->kind = space->ops == &kw_absorbing_space   ? KW_ABSORBING_BASIS
            : space->ops == &kw_truncated_space ? KW_TRUNCATED_BASIS
                                                : KW_CLASSICAL_BASIS;
  space->data = h;
  return KwHierarchySetMesh(space, none);
}

static PetscErrorCode Destroy(KwSpace space)
{
  KwHierarchy *h = space->data;

  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->born));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->refined));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, h->active));
  PetscCall(PetscFree(space->data));
  return 0;
}

/* Count the active functions, and if `places` is not NULL, find the layout's nodes among them. */
static PetscErrorCode Enumerate(KwSpace space, KwIndex *functions, PetscInt places[])
{
  const KwHierarchy *h = space->data;
  KwSet once = {0};

  *functions = 0;
  for (PetscInt l = 0; l < space->mesh.levels; l++) {
    PetscCall(KwGridRepresentatives(&space->grid, l, &h->active[l], &once));
    if (places)
      KwSetLocate(&space->layout->nodes[l], &once, (PetscInt)*functions, places + space->layout->first_node[l]);
    *functions += once.size;
  }
  return KwSetClear(&once);
}

static PetscErrorCode Count(KwSpace space, KwIndex *functions, KwIndex *elements)
{
  *elements = 0;
  for (PetscInt l = 0; l < space->mesh.levels; l++) *elements += space->mesh.active[l].size;
  return Enumerate(space, functions, NULL);
}

static PetscErrorCode Number(KwSpace space, PetscInt places[])
{
  KwIndex functions;

  return Enumerate(space, &functions, places);
}

/* The sets of all ranks' cells or nodes, with their copies. */
static PetscErrorCode UniteItems(KwSpace space, bool cells, KwList items, KwSet sets[])
{
  const KwLayout *layout = space->layout;
  const PetscInt *first = cells ? layout->first_cell : layout->first_node;
  bool *chosen;

  PetscCall(KwCalloc(first[layout->levels], &chosen));
  for (PetscInt i = 0; i < items.count; i++) chosen[items.items[i]] = true;
  for (PetscInt l = 0; l < layout->levels; l++)
    for (KwCursor c = KwSetBegin(cells ? &layout->view[l] : &layout->nodes[l]); KwSetNext(&c);)
      if (chosen[first[l] + c.place]) PetscCall(KwSetAdd(&sets[l], c.patch, c.at));
  PetscCall(PetscFree(chosen));
  PetscCall(KwSetsUniteRanks(space->comm, layout->levels, sets));
  for (PetscInt l = 0; !cells && l < layout->levels; l++) PetscCall(KwGridAddCopies(&space->grid, l, &sets[l]));
  return 0;
}

static PetscErrorCode RefineSets(KwSpace space, bool cells, KwSet marked[])
{
  PetscErrorCode status = KwSpaceRequireRoom(space, marked);

  if (!status) status = cells ? KwHierarchyRefineCells(space, marked) : KwHierarchyRefineFunctions(space, marked);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, marked));
  return status;
}

static PetscErrorCode RefineNodes(KwSpace space, KwList nodes)
{
  KwSet marked[KW_MAX_LEVELS] = {{0}};

  PetscCall(UniteItems(space, false, nodes, marked));
  return RefineSets(space, false, marked);
}

static PetscErrorCode RefineAgain(KwSpace space, bool cells, KwList items)
{
  const KwSet *active = cells ? space->mesh.active : ((KwHierarchy *)space->data)->active;
  KwSet marked[KW_MAX_LEVELS] = {{0}};

  PetscCall(UniteItems(space, cells, items, marked));
  for (PetscInt l = space->layout->levels; l > 0; l--) {
    PetscCall(KwGridMap(&space->grid, cells ? KW_SUBCELLS : KW_MIDDLE_CHILDREN, l - 1, &marked[l - 1], &marked[l]));
    if (!cells) PetscCall(KwGridAddCopies(&space->grid, l, &marked[l]));
    PetscCall(KwSetIntersection(&marked[l], &active[l], &marked[l]));
  }
  PetscCall(KwSetClear(&marked[0]));
  return RefineSets(space, cells, marked);
}

static PetscErrorCode Save(KwSpace space, KwSet cells[])
{
  for (PetscInt l = 0; l < space->mesh.levels; l++)
    PetscCall(KwSetDifference(&space->mesh.cells[l], &space->mesh.active[l], &cells[l]));
  return 0;
}

static PetscErrorCode Restore(KwSpace space, KwSet cells[])
{
  KwSet parts[KW_MAX_LEVELS] = {{0}};

  PetscCall(KwSetCopy(&space->mesh.cells[0], &parts[0]));
  for (PetscInt l = 1; l < space->grid.levels; l++)
    PetscCall(KwGridMap(&space->grid, KW_SUBCELLS, l - 1, &cells[l - 1], &parts[l]));
  const PetscErrorCode status = KwSetsRequireWithin(cells, parts, "refined cell", "part of a refined one");
  PetscCall(KwSetsClear(KW_MAX_LEVELS, parts));
  return status ? status : KwHierarchySetMesh(space, cells);
}

PetscErrorCode KwHierarchyCreateLinear(KwSpace space, KwSpace *linear)
{
  KwSet refined[KW_MAX_LEVELS] = {{0}};

  PetscCall(KwSpaceCreateOnFirstMesh(space, &kw_truncated_space, 1, linear));
  PetscCall(Save(space, refined));
  PetscCall(KwHierarchySetMesh(*linear, refined));
  return KwSetsClear(KW_MAX_LEVELS, refined);
}

static PetscErrorCode FindSideNodes(KwSpace space, const bool sides[], const unsigned char except[], bool on_side[])
{
  const KwLayout *layout = space->layout;

  for (PetscInt l = 0; l < layout->levels; l++) {
    for (PetscInt r = 0; r < layout->pieces[l].count; r++) {
      const KwRun *run = &layout->pieces[l].runs[r];
      const KwSide *outer = space->grid.geometry->patches[run->patch].sides;
      const KwBox box = KwGridFunctionBox(&space->grid, l, run->patch);
      const PetscInt *node = layout->piece_node + layout->first_piece[l] + run->place;
      unsigned wanted = 0;
      for (PetscInt s = 0; s < 2 * space->grid.dim; s++)
        wanted |= (unsigned)(outer[s].kind == KW_SIDE_BOUNDARY && sides[outer[s].number]) << s;
      wanted &= ~(unsigned)except[run->patch];
      for (KwIndex at[] = {run->at[0], run->at[1], run->at[2]}; at[0] < run->end; at[0]++, node++)
        if (*node >= 0 && KwBoxSides(&box, space->grid.dim, at) & wanted) on_side[*node] = true;
    }
  }
  return 0;
}

static PetscErrorCode SumTruncatedMoments(KwSpace space, PetscReal pieces[], PetscReal nodes[])
{
  KwLayoutExtractTranspose(space->layout, pieces, nodes);
  return 0;
}

static PetscErrorCode RequireAbsorbing(KwSpace space)
{
  PetscBool absorbing;

  PetscCall(KwLineageIsAbsorbing(space, &absorbing));
  KwRequire(absorbing, "the lineage is not absorbing, so its functions may be dependent; call KwLineageAbsRefine");
  return 0;
}

#define SHARED_OPERATIONS                                                                                              \
  .preconditioner = "local", .family = KW_HIERARCHICAL, .set_up = SetUp, .destroy = Destroy, .count = Count,           \
  .lay_out = KwHierarchyLayOut, .refine_cells = KwHierarchyRefineCells, .refine_nodes = RefineNodes,                   \
  .refine_again = RefineAgain, .carry_over = KwHierarchyCarryOver, .save = Save, .restore = Restore, .number = Number, \
  .find_side_nodes = FindSideNodes, .sum_supports = KwHierarchySumSupports

const KwSpaceOps kw_absorbing_space = {.name = "absorbing",
                                       SHARED_OPERATIONS,
                                       .require_basis = RequireAbsorbing,
                                       .change_basis = KwHierarchyChangeBasis,
                                       .weigh = KwHierarchyWeigh,
                                       .sum_moments = KwHierarchySumMoments};
const KwSpaceOps kw_hierarchical_space = {.name = "hierarchical",
                                          SHARED_OPERATIONS,
                                          .change_basis = KwHierarchyChangeBasis,
                                          .weigh = KwHierarchyWeigh,
                                          .sum_moments = KwHierarchySumMoments};
const KwSpaceOps kw_truncated_space = {.name = "truncated", SHARED_OPERATIONS, .sum_moments = SumTruncatedMoments};
