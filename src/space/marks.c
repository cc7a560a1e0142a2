/* From marks, given by name or by their place in the layout, to a refined space. */
#include "space/space.h"

#define ID_FORMAT                                                                                                      \
  "of level %" PetscInt_FMT ", patch %" PetscInt_FMT " and index (%" PetscInt64_FMT ", %" PetscInt64_FMT               \
  ", %" PetscInt64_FMT ")"
#define ID_FIELDS(id) (id).level, (id).patch, (id).index[0], (id).index[1], (id).index[2]

static bool Exists(const KwGrid *grid, bool cell, KwId id)
{
  if (id.level < 0 || id.level >= grid->levels || id.patch < 0 || id.patch >= grid->geometry->patch_count) return false;
  const KwBox box = (cell ? KwGridCellBox : KwGridFunctionBox)(grid, id.level, id.patch);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if (id.index[d] < 0 || id.index[d] >= box.hi[d]) return false;
  return true;
}

static PetscErrorCode RequireExisting(const KwGrid *grid, bool cells, PetscInt n, const KwId ids[])
{
  for (PetscInt i = 0; i < n; i++)
    KwRequire(Exists(grid, cells, ids[i]), "there is no %s " ID_FORMAT, cells ? "cell" : "function", ID_FIELDS(ids[i]));
  return 0;
}

PetscErrorCode KwSpaceReadIds(KwSpace space, bool cells, PetscInt n, const KwId ids[], KwSet sets[])
{
  PetscCall(KwSpaceSetUp(space));
  PetscCall(KwAgree(space->comm, RequireExisting(&space->grid, cells, n, ids)));
  for (PetscInt i = 0; i < n; i++) PetscCall(KwSetAdd(&sets[ids[i].level], ids[i].patch, ids[i].index));
  PetscCall(KwSetsUniteRanks(space->comm, space->grid.levels, sets));
  for (PetscInt l = 0; !cells && l < space->grid.levels; l++) PetscCall(KwGridAddCopies(&space->grid, l, &sets[l]));
  return 0;
}

PetscErrorCode KwSetsToIds(const KwSet sets[], PetscInt *n, KwId **ids)
{
  KwIndex size = 0;

  for (PetscInt l = 0; l < KW_MAX_LEVELS; l++) size += sets[l].size;
  PetscCall(PetscIntCast(size, n));
  PetscCall(KwMalloc(size, ids));
  KwId *id = *ids;
  for (PetscInt l = 0; l < KW_MAX_LEVELS; l++)
    for (KwCursor c = KwSetBegin(&sets[l]); KwSetNext(&c);) *id++ = (KwId){l, c.patch, {c.at[0], c.at[1], c.at[2]}};
  return 0;
}

PetscErrorCode KwSetsRequireWithin(const KwSet sets[], const KwSet allowed[], const char noun[], const char property[])
{
  for (PetscInt l = 0; l < KW_MAX_LEVELS; l++) {
    KwSet others = {0};
    PetscCall(KwSetDifference(&sets[l], &allowed[l], &others));
    KwCursor c = KwSetBegin(&others);
    const bool found = KwSetNext(&c);
    const KwId id = {l, c.patch, {c.at[0], c.at[1], c.at[2]}};
    PetscCall(KwSetClear(&others));
    KwRequire(!found, "the %s " ID_FORMAT " is not %s", noun, ID_FIELDS(id), property);
  }
  return 0;
}

static const KwSet *Elements(KwSpace space)
{
  return space->ops->elements ? space->ops->elements(space) : space->mesh.active;
}

PetscErrorCode KwSpaceListCells(KwSpace space, PetscInt *n, KwId **cells)
{
  PetscCall(KwSpaceSetUp(space));
  return KwSetsToIds(Elements(space), n, cells);
}

static PetscErrorCode RefineNamedCells(KwSpace space, PetscInt n, const KwId cells[], KwSet marked[])
{
  PetscCall(KwSpaceReadIds(space, true, n, cells, marked));
  PetscCall(KwSetsRequireWithin(marked, Elements(space), "cell", "active"));
  PetscCall(KwSpaceRequireRoom(space, marked));
  PetscCall(KwSpaceChanged(space));
  return space->ops->refine_cells(space, marked);
}

PetscErrorCode KwSpaceRefineCells(KwSpace space, PetscInt n, const KwId cells[])
{
  KwSet marked[KW_MAX_LEVELS] = {{0}};
  const PetscErrorCode status = RefineNamedCells(space, n, cells, marked);

  PetscCall(KwSetsClear(KW_MAX_LEVELS, marked));
  return status;
}

static PetscErrorCode RefineOwnedCells(KwSpace space, KwList cells)
{
  KwSet marked[KW_MAX_LEVELS] = {{0}};

  for (PetscInt i = 0; i < cells.count; i++) {
    const KwCell *cell = &space->layout->cells[cells.items[i]];
    PetscCall(KwSetAdd(&marked[cell->level], cell->patch, cell->at));
  }
  PetscCall(KwSetsUniteRanks(space->comm, space->mesh.levels, marked));
  PetscErrorCode status = KwSpaceRequireRoom(space, marked);
  if (!status) status = space->ops->refine_cells(space, marked);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, marked));
  return status;
}

static PetscErrorCode RefineTowards(KwSpace space, const KwSet targets[])
{
  KwSet above[KW_MAX_LEVELS] = {{0}}, marked[KW_MAX_LEVELS] = {{0}};

  for (PetscInt l = space->grid.levels - 1; l > 0; l--) {
    if (!above[l].size && !targets[l].size) continue;
    PetscCall(KwSetUnion(&above[l], &targets[l], &above[l - 1]));
    PetscCall(KwGridMap(&space->grid, KW_PARENT_CELLS, l, &above[l - 1], &above[l - 1]));
  }
  for (PetscInt l = 0; above[l].size; l++) {
    PetscCall(KwSetIntersection(&above[l], &space->mesh.active[l], &marked[l]));
    if (marked[l].size) PetscCall(space->ops->refine_cells(space, marked));
    PetscCall(KwSetsClear(l + 1, marked));
  }
  return KwSetsClear(KW_MAX_LEVELS, above);
}

static PetscErrorCode CarryOver(KwSpace space, const KwLayout *old, PetscReal **values)
{
  const KwLayout *layout;
  PetscReal *carried;

  PetscCall(KwSpaceGetLayout(space, &layout));
  PetscCall(KwCalloc(layout->node_count, &carried));
  if (space->ops->carry_over) PetscCall(space->ops->carry_over(space, old, *values, carried));
  PetscCall(PetscFree(*values));
  *values = carried;
  return 0;
}

PetscErrorCode KwDeeperMarksClear(KwDeeperMarks *deeper)
{
  deeper->again = false;
  deeper->twice.count = 0;
  PetscCall(PetscFree(deeper->twice.items));
  return KwSetsClear(KW_MAX_LEVELS, deeper->targets);
}

PetscErrorCode KwSpaceRefineWith(KwSpace space, bool cells, KwList marked, const KwDeeperMarks *deeper, PetscInt count,
                                 PetscReal **const values[])
{
  PetscErrorCode status = 0;

  PetscCall(cells ? RefineOwnedCells(space, marked) : space->ops->refine_nodes(space, marked));
  if (deeper && deeper->again) PetscCall(space->ops->refine_again(space, cells, deeper->twice));
  if (deeper) PetscCall(RefineTowards(space, deeper->targets));
  KwLayout *old = space->layout;
  space->layout = NULL;
  PetscCall(KwSpaceChanged(space));
  for (PetscInt i = 0; !status && i < count; i++) status = CarryOver(space, old, values[i]);
  PetscCall(KwLayoutDestroy(&old));
  return status;
}

PetscErrorCode KwSpaceRefineMarked(KwSpace space, bool cells, KwList marked, PetscReal **values)
{
  return KwSpaceRefineWith(space, cells, marked, NULL, values != NULL, &values);
}
