/* The life cycle of a space, and what all kinds do alike. */
#include "space/space.h"

enum { MAX_SPLIT = 64 };

static const KwSpaceOps *const kinds[] = {&kw_absorbing_space, &kw_hierarchical_space, &kw_truncated_space,
                                          &kw_tspline_space, &kw_lr_space};

const char *KwSpaceTypeName(int index)
{
  return (size_t)index < sizeof kinds / sizeof *kinds ? kinds[index]->name : NULL;
}

PetscErrorCode KwSpaceCreate(KwGeometry geometry, KwSpace *space)
{
  PetscCall(PetscNew(space));
  KwGrid *grid = &(*space)->grid;
  (*space)->ops = &kw_absorbing_space;
  (*space)->references = 1;
  (*space)->comm = geometry->comm;
  (*space)->gap = 1;
  grid->geometry = KwGeometryRetain(geometry);
  grid->dim = geometry->dim;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const bool used = d < grid->dim;
    grid->degree[d] = used ? 3 : 0;
    grid->regularity[d] = grid->degree[d] - 1;
    grid->cells[d] = used ? 4 : 1;
    grid->split[d] = used ? 2 : 1;
  }
  return 0;
}

KwSpace KwSpaceRetain(KwSpace space)
{
  space->references++;
  return space;
}

static PetscErrorCode TearDown(KwSpace space)
{
  PetscCall(KwLayoutDestroy(&space->layout));
  if (space->data) PetscCall(space->ops->destroy(space));
  PetscCall(KwMeshClear(&space->mesh));
  return KwGridDestroy(&space->grid);
}

PetscErrorCode KwSpaceDestroy(KwSpace *space)
{
  if (*space && --(*space)->references == 0) {
    PetscCall(TearDown(*space));
    PetscCall(KwGeometryDestroy(&(*space)->grid.geometry));
    PetscCall(PetscFree(*space));
  }
  *space = NULL;
  return 0;
}

static PetscErrorCode RequireUnused(KwSpace space, const char name[])
{
  PetscCheck(!space->ready, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "set the %s before the space is used", name);
  return 0;
}

PetscErrorCode KwSpaceSetType(KwSpace space, const char type[])
{
  PetscCall(RequireUnused(space, "type"));
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
    if (strcmp(kinds[k]->name, type) != 0) continue;
    space->ops = kinds[k];
    return 0;
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "there is no space of type \"%s\"", type);
}

static PetscErrorCode SetByDirection(KwSpace space, const char name[], PetscInt n, const PetscInt values[],
                                     PetscInt least, PetscInt most, PetscInt target[])
{
  const PetscInt dim = space->grid.dim;

  PetscCall(RequireUnused(space, name));
  KwRequire(n == 1 || n == dim, "%" PetscInt_FMT " values for the %s, but the domain has %" PetscInt_FMT " direction%s",
            n, name, dim, dim == 1 ? "" : "s");
  for (PetscInt i = 0; i < n; i++)
    KwRequire(least <= values[i] && values[i] <= most,
              "the %s is %" PetscInt_FMT ", outside %" PetscInt_FMT " to %" PetscInt_FMT, name, values[i], least, most);
  for (PetscInt d = 0; d < dim; d++) target[d] = values[n == 1 ? 0 : d];
  return 0;
}

PetscErrorCode KwSpaceSetDegree(KwSpace space, PetscInt n, const PetscInt degree[])
{
  return SetByDirection(space, "degree", n, degree, 1, KW_MAX_DEGREE, space->grid.degree);
}

PetscErrorCode KwSpaceSetRegularity(KwSpace space, PetscInt n, const PetscInt regularity[])
{
  PetscCall(SetByDirection(space, "regularity", n, regularity, 0, KW_MAX_DEGREE - 1, space->grid.regularity));
  space->regularity_given = true;
  return 0;
}

PetscErrorCode KwSpaceSetCells(KwSpace space, PetscInt n, const PetscInt cells[])
{
  return SetByDirection(space, "number of cells", n, cells, 1, INT32_MAX, space->grid.cells);
}

PetscErrorCode KwSpaceSetSplit(KwSpace space, PetscInt n, const PetscInt split[])
{
  return SetByDirection(space, "split", n, split, 2, MAX_SPLIT, space->grid.split);
}

PetscErrorCode KwSpaceSetGap(KwSpace space, PetscInt gap)
{
  KwRequire(gap >= 0, "the gap is %" PetscInt_FMT "; it must be at least 1, or none", gap);
  space->gap = gap;
  return 0;
}

/* A lower estimate, so that nothing that would fit is refused. Ranks on one machine share its memory. */
static PetscErrorCode RequireMemory(KwSpace space, double functions)
{
  const KwGrid *grid = &space->grid;
  double row = 1;
  PetscMPIInt size, neighbours;
  PetscShmComm shared;
  MPI_Comm comm, machine;

  for (PetscInt d = 0; d < grid->dim; d++)
    row *= 2 * grid->degree[d] + 1 - (grid->regularity[d] + 1 < grid->degree[d] ? grid->degree[d] : 0);
  PetscCallMPI(MPI_Comm_size(space->comm, &size));
  PetscCall(PetscCommDuplicate(space->comm, &comm, NULL));
  PetscCall(PetscShmCommGet(comm, &shared));
  PetscCall(PetscShmCommGetMpiShmComm(shared, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &neighbours));
  PetscCall(PetscCommDestroy(&comm));
  double limit = KwMemoryLimit(neighbours) * size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &limit, 1, MPI_DOUBLE, MPI_MIN, space->comm));
  const double bytes = functions * (200 + 28 * row);
  KwRequire(bytes <= limit, "a space of %.3g functions needs over %.3g GB of memory, and there are %.3g GB", functions,
            bytes / 1e9, limit / 1e9);
  KwRequire(functions <= PETSC_MAX_INT / 4.0 && functions * row / size <= (double)PETSC_MAX_INT,
            "a space of %.3g functions is too large for PETSc's %d-bit indices", functions,
            (int)(8 * sizeof(PetscInt)));
  return 0;
}

static PetscErrorCode Build(KwSpace space)
{
  KwGrid *grid = &space->grid;
  double functions = 0;

  for (PetscInt d = 0; d < grid->dim; d++) {
    if (!space->regularity_given) grid->regularity[d] = grid->degree[d] - 1;
    KwRequire(grid->regularity[d] < grid->degree[d],
              "the regularity %" PetscInt_FMT " must be below the degree %" PetscInt_FMT, grid->regularity[d],
              grid->degree[d]);
  }
  grid->alternating = space->ops->alternating;
  PetscCall(KwGridSetUp(grid));
  for (PetscInt patch = 0; patch < grid->geometry->patch_count; patch++) {
    const KwBox box = KwGridFunctionBox(grid, 0, patch);
    functions += (double)box.hi[0] * (double)box.hi[1] * (double)box.hi[2];
  }
  PetscCall(RequireMemory(space, functions));
  PetscCall(KwMeshStart(grid, &space->mesh));
  return space->ops->set_up(space);
}

PetscErrorCode KwSpaceSetUp(KwSpace space)
{
  if (space->ready) return 0;
  PetscCall(TearDown(space)); /* of an attempt that was refused */
  PetscCall(Build(space));
  space->ready = true;
  return 0;
}

PetscErrorCode KwSpaceChanged(KwSpace space)
{
  space->state++;
  return KwLayoutDestroy(&space->layout);
}

PetscErrorCode KwSpaceGetSize(KwSpace space, PetscInt *functions, PetscInt *cells, PetscInt *levels)
{
  KwIndex function_count, element_count;

  PetscCall(KwSpaceSetUp(space));
  PetscCall(space->ops->count(space, &function_count, &element_count));
  if (functions) PetscCall(PetscIntCast(function_count, functions));
  if (cells) PetscCall(PetscIntCast(element_count, cells));
  if (levels) *levels = space->mesh.levels;
  return 0;
}

static PetscErrorCode LayOut(KwSpace space, KwLayout *layout)
{
  KwSet owned[KW_MAX_LEVELS] = {{0}};

  PetscCall(KwMeshPartition(&space->grid, &space->mesh, owned));
  PetscCall(space->ops->lay_out(space, owned, layout));
  return KwSetsClear(KW_MAX_LEVELS, owned);
}

PetscErrorCode KwSpaceGetLayout(KwSpace space, const KwLayout **layout)
{
  if (!space->layout) {
    KwIndex functions, elements;
    KwLayout *fresh;
    PetscCall(KwSpaceSetUp(space));
    PetscCall(space->ops->count(space, &functions, &elements));
    PetscCall(RequireMemory(space, (double)functions));
    PetscCall(KwLayoutCreate(&space->grid, &space->mesh, &fresh));
    PetscCall(KwAgree(space->comm, LayOut(space, fresh)));
    PetscCall(KwLayoutFinish(fresh));
    space->layout = fresh;
  }
  *layout = space->layout;
  return 0;
}

PetscErrorCode KwSpaceGetWeights(KwSpace space, PetscReal weights[])
{
  const KwLayout *layout;

  PetscCall(KwSpaceGetLayout(space, &layout));
  for (PetscInt node = 0; node < layout->node_count; node++) weights[node] = 1;
  return space->ops->weigh ? space->ops->weigh(space, weights) : 0;
}

PetscErrorCode KwSpaceSave(KwSpace space, KwSet cells[])
{
  PetscCall(KwSpaceSetUp(space));
  return space->ops->save(space, cells);
}

PetscErrorCode KwSpaceRestore(KwSpace space, KwSet cells[])
{
  PetscCall(KwSpaceSetUp(space));
  PetscCall(KwSpaceRequireRoom(space, cells));
  PetscCall(KwSpaceChanged(space));
  return space->ops->restore(space, cells);
}
