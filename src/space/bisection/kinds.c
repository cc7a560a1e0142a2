/* The two kinds of space on a bisection mesh. */
#include "space/bisection/bisection.h"

static PetscErrorCode RequireSupported(KwSpace space)
{
  const KwGrid *grid = &space->grid;
  const char *name = space->ops->name;

  KwRequire(grid->dim == 2, "the space \"%s\" is two-dimensional, but the domain has dimension %" PetscInt_FMT, name,
            grid->dim);
  KwRequire(grid->geometry->patch_count == 1, "the space \"%s\" needs a single patch, but there are %d patches", name,
            (int)grid->geometry->patch_count);
  KwRequire(!grid->geometry->periodic, "the space \"%s\" does not support periodic sides; use a hierarchical one",
            name);
  KwRequire(!grid->has_interfaces, "the space \"%s\" does not support a closed patch, which meets itself", name);
  KwRequire(space->gap == 1, "the space \"%s\" has a grading of its own, so the gap cannot be changed", name);
  for (PetscInt d = 0; d < 2; d++) {
    KwRequire(grid->split[d] == 2, "the space \"%s\" bisects its cells, so the split must be 2, not %" PetscInt_FMT,
              name, grid->split[d]);
    KwRequire(space->ops != &kw_tspline_space || grid->degree[d] % 2,
              "the space \"%s\" needs odd degrees, not %" PetscInt_FMT, name, grid->degree[d]);
  }
  return 0;
}

/* The integration cells are the elements, cut wherever a function has a knot. */
static PetscErrorCode SetMeshes(KwSpace space)
{
  KwBisection *bisection = space->data;
  const KwBasis *basis = bisection->basis;
  const KwGrid *grid = &space->grid;
  KwSet cut = {0};

  PetscCall(KwMeshStart(grid, &bisection->elements));
  for (PetscInt l = 0; l < basis->levels; l++) {
    PetscCall(KwMeshSetRefined(grid, l, &basis->bisected[l], &bisection->elements));
    PetscCall(KwMapDirection(grid, l, 1 - l % 2, KW_TO_SUPPORT, &basis->inserted[l], &cut));
    PetscCall(KwSetUnion(&cut, &basis->bisected[l], &cut));
    PetscCall(KwMeshSetRefined(grid, l, &cut, &space->mesh));
  }
  return KwSetClear(&cut);
}

/* Bisect these cells, and those that the kind of space adds. */
static PetscErrorCode Bisect(KwSpace space, const KwSet marked[])
{
  const KwGrid *grid = &space->grid;
  const KwBisectionKind kind = space->ops == &kw_lr_space ? KW_LR : KW_TSPLINE;
  KwBisection *bisection = space->data;
  KwSet bisected[KW_MAX_LEVELS] = {{0}}, *state = kind == KW_LR ? bisection->seeds : bisected;

  PetscCall(RequireSupported(space));
  if (kind == KW_TSPLINE && bisection->basis) PetscCall(space->ops->save(space, bisected));
  for (PetscInt l = 0; l < grid->levels; l++) PetscCall(KwSetUnion(&state[l], &marked[l], &state[l]));
  PetscCall(kind == KW_LR ? KwGradeSeeds(grid, state, bisected) : KwCloseBisected(grid, kind, bisected));
  PetscCall(KwBasisDestroy(&bisection->previous));
  bisection->previous = bisection->basis;
  PetscCall(KwBasisCreate(grid, kind, bisected, &bisection->basis));
  return SetMeshes(space);
}

static PetscErrorCode SetUp(KwSpace space)
{
  static const KwSet none[KW_MAX_LEVELS];
  KwBisection *bisection;

  PetscCall(PetscNew(&bisection));
  space->data = bisection;
  return Bisect(space, none);
}

static PetscErrorCode Destroy(KwSpace space)
{
  KwBisection *bisection = space->data;

  PetscCall(KwBasisDestroy(&bisection->basis));
  PetscCall(KwBasisDestroy(&bisection->previous));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, bisection->seeds));
  PetscCall(KwMeshClear(&bisection->elements));
  PetscCall(PetscFree(space->data));
  return 0;
}

static const KwSet *Elements(KwSpace space)
{
  return ((const KwBisection *)space->data)->elements.active;
}

static PetscErrorCode Count(KwSpace space, KwIndex *functions, KwIndex *elements)
{
  *functions = KwSpaceBisectionBasis(space)->size;
  *elements = 0;
  for (PetscInt l = 0; l < space->mesh.levels; l++) *elements += Elements(space)[l].size;
  return 0;
}

static const KwFunction *NodeFunction(KwSpace space, PetscInt node)
{
  return &KwSpaceBisectionBasis(space)->functions[space->layout->key[node]];
}

static PetscErrorCode RefineCells(KwSpace space, KwSet cells[])
{
  KwSet halves = {0};

  for (PetscInt l = 1; l < space->mesh.levels; l++) {
    PetscCall(KwSetDifference(&cells[l], &Elements(space)[l], &halves));
    PetscCall(KwSetDifference(&cells[l], &halves, &cells[l]));
    PetscCall(KwGridMap(&space->grid, KW_PARENT_CELLS, l, &halves, &halves));
    PetscCall(KwSetUnion(&cells[l - 1], &halves, &cells[l - 1]));
  }
  PetscCall(KwSetClear(&halves));
  return Bisect(space, cells);
}

static PetscErrorCode MarkLargestElements(KwSpace space, const KwFunction *function, KwSet marked[])
{
  bool found = false;
  KwKnots knots[2];

  for (PetscInt d = 0; d < 2; d++) KwFunctionKnots(&space->grid, function, d, &knots[d]);
  for (PetscInt l = PetscMax(KwFunctionFirstLevel(function) - 1, 0); !found && l < space->mesh.levels; l++) {
    KwScan scan = {.set = &Elements(space)[l], .box = KwKnotsSupport(&space->grid, knots, l)};
    for (; KwScanNext(&scan); found = true)
      PetscCall(KwSetAddBox(&marked[l], &(KwBox){{scan.lo, scan.row, 0}, {scan.hi, scan.row + 1, 1}, 0}));
  }
  return 0;
}

static PetscErrorCode RefineNodes(KwSpace space, KwList nodes)
{
  KwSet marked[KW_MAX_LEVELS] = {{0}};

  for (PetscInt i = 0; i < nodes.count; i++)
    PetscCall(MarkLargestElements(space, NodeFunction(space, nodes.items[i]), marked));
  PetscCall(KwSetsUniteRanks(space->comm, space->mesh.levels, marked));
  PetscErrorCode status = KwSpaceRequireRoom(space, marked);
  if (!status) status = Bisect(space, marked);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, marked));
  return status;
}

static PetscErrorCode CarryOver(KwSpace space, const KwLayout *old, const PetscReal old_values[], PetscReal values[])
{
  const KwBisection *bisection = space->data;
  PetscReal *by_place;
  PetscMPIInt size;
  KwSparse transfer;

  PetscCall(KwBasisTransfer(bisection->previous, bisection->basis, &transfer));
  PetscCall(KwCalloc(bisection->basis->size, &by_place));
  for (PetscInt node = 0; node < old->node_count; node++)
    if (old->node_flags[node] & KW_OWNED)
      KwSparseSpread(&transfer, bisection->previous->functions[old->key[node]].place, old_values[node], by_place);
  PetscCall(PetscMPIIntCast(bisection->basis->size, &size));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, by_place, size, MPIU_REAL, MPI_SUM, space->comm));
  for (PetscInt node = 0; node < space->layout->node_count; node++)
    values[node] = by_place[NodeFunction(space, node)->place];
  PetscCall(PetscFree(by_place));
  return KwSparseDestroy(&transfer);
}

static PetscErrorCode Save(KwSpace space, KwSet cells[])
{
  const KwBisection *bisection = space->data;
  const KwSet *state = space->ops == &kw_lr_space ? bisection->seeds : bisection->basis->bisected;

  for (PetscInt l = 0; l < space->mesh.levels; l++) PetscCall(KwSetCopy(&state[l], &cells[l]));
  return 0;
}

/* A saved state is closed, so refining it adds nothing. The overlay also restores onto a part of that state. */
static PetscErrorCode Restore(KwSpace space, KwSet cells[])
{
  KwSet closed[KW_MAX_LEVELS] = {{0}};

  PetscCall(Bisect(space, cells));
  PetscCall(Save(space, closed));
  const PetscErrorCode status = KwSetsRequireWithin(closed, cells, "cell", "refined, though finer cells need that");
  PetscCall(KwSetsClear(KW_MAX_LEVELS, closed));
  return status;
}

static PetscErrorCode Number(KwSpace space, PetscInt places[])
{
  for (PetscInt node = 0; node < space->layout->node_count; node++) places[node] = NodeFunction(space, node)->place;
  return 0;
}

static PetscErrorCode FindSideNodes(KwSpace space, const bool sides[], const unsigned char except[], bool on_side[])
{
  const KwSide *outer = space->grid.geometry->patches[0].sides;
  KwBox boxes[KW_MAX_LEVELS];
  unsigned wanted = 0;

  for (PetscInt s = 0; s < 4; s++)
    wanted |= (unsigned)(outer[s].kind == KW_SIDE_BOUNDARY && sides[outer[s].number]) << s;
  wanted &= ~(unsigned)except[0];
  for (PetscInt l = 0; l < space->mesh.levels; l++) boxes[l] = KwGridFunctionBox(&space->grid, l, 0);
  for (PetscInt node = 0; node < space->layout->node_count; node++) {
    const KwFunction *f = NodeFunction(space, node);
    if (KwBoxSides(&boxes[f->generation], 2, (KwIndex[]){f->at[0], f->at[1], 0}) & wanted) on_side[node] = true;
  }
  return 0;
}

static PetscErrorCode SumMoments(KwSpace space, PetscReal pieces[], PetscReal nodes[])
{
  KwLayoutExtractTranspose(space->layout, pieces, nodes);
  return 0;
}

// NOLINTNEXTLINE(readability-non-const-parameter): other kinds overwrite the cells
static PetscErrorCode SumSupports(KwSpace space, PetscReal cells[], PetscReal nodes[])
{
  const KwLayout *layout = space->layout;

  for (PetscInt node = 0; node < layout->node_count; node++) {
    const KwFunction *function = NodeFunction(space, node);
    bool deeper = true;
    KwKnots knots[2];
    for (PetscInt d = 0; d < 2; d++) KwFunctionKnots(&space->grid, function, d, &knots[d]);
    for (PetscInt l = KwFunctionFirstLevel(function); deeper && l < layout->levels; l++) {
      KwScan scan = {.set = &layout->view[l], .box = KwKnotsSupport(&space->grid, knots, l)};
      for (deeper = false; KwScanNext(&scan);) {
        const KwIndex first = layout->first_cell[l] + scan.place;
        for (KwIndex cell = first; cell < first + scan.hi - scan.lo; cell++) {
          if (layout->cells[cell].flags & KW_ACTIVE) nodes[node] += cells[cell];
          else deeper = true;
        }
      }
    }
  }
  return 0;
}

#define SHARED_OPERATIONS                                                                                              \
  .preconditioner = "global", .family = KW_BISECTION, .alternating = true, .marks_cells = true, .set_up = SetUp,       \
  .destroy = Destroy, .count = Count, .elements = Elements, .lay_out = KwBisectionLayOut, .refine_cells = RefineCells, \
  .refine_nodes = RefineNodes, .carry_over = CarryOver, .save = Save, .restore = Restore, .number = Number,            \
  .find_side_nodes = FindSideNodes, .sum_moments = SumMoments, .sum_supports = SumSupports

const KwSpaceOps kw_tspline_space = {.name = "tspline", SHARED_OPERATIONS};
const KwSpaceOps kw_lr_space = {.name = "lr", SHARED_OPERATIONS};
