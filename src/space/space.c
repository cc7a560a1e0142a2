/* A space from its set-up to its release: what all kinds do alike. */
#include "space/space.h"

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

bool KwSpaceIsC0(KwSpace space)
{
  const KwGrid *grid = &space->grid;
  const bool is_bare_mesh = grid->geometry->is_mesh && !grid->geometry->uncut && space->mesh.levels <= 1 &&
                            grid->cells[0] == 1 && grid->cells[1] == 1 && grid->cells[2] == 1;

  return KwGridIsC0(grid) || (is_bare_mesh && grid->dim == 3);
}

/* A lower estimate, so that nothing that would fit is refused. Ranks on one machine share its memory. */
static PetscErrorCode RequireMemory(KwSpace space, double functions, bool with_matrix)
{
  const KwGrid *grid = &space->grid;
  double row = with_matrix;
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
  const double bytes = functions * (200 + 7 * row);
  KwRequire(bytes <= limit, "a space of %.3g functions needs over %.3g GB of memory, and there are %.3g GB", functions,
            bytes / 1e9, limit / 1e9);
  KwRequire(functions <= PETSC_MAX_INT / 4.0 && functions * row / size <= (double)PETSC_MAX_INT,
            "a space of %.3g functions is too large for PETSc's %d-bit indices", functions,
            (int)(8 * sizeof(PetscInt)));
  return 0;
}

PetscErrorCode KwSpaceRequireMatrixMemory(KwSpace space)
{
  return KwSpaceIsC0(space) ? RequireMemory(space, (double)space->layout->global_row_count, true) : 0;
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
  PetscCall(RequireMemory(space, functions, !KwSpaceIsC0(space)));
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

PetscErrorCode KwSpaceCreateOnFirstMesh(KwSpace model, const KwSpaceOps *ops, PetscInt degree, KwSpace *space)
{
  const KwGrid *from = &model->grid;

  PetscCall(PetscNew(space));
  **space =
      (struct KwSpace_){.ops = ops, .references = 1, .comm = model->comm, .regularity_given = true, .ready = true};
  KwGrid *grid = &(*space)->grid;
  *grid = *from;
  grid->geometry = KwGeometryRetain(from->geometry);
  grid->axes = NULL;
  for (PetscInt d = 0; d < from->dim; d++) grid->degree[d] = degree, grid->regularity[d] = 0;
  return Build(*space);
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
    PetscCall(RequireMemory(space, (double)functions, !KwSpaceIsC0(space)));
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

PetscErrorCode KwSpaceRequireRoom(KwSpace space, const KwSet marked[])
{
  const PetscInt last = space->grid.levels - 1;

  KwRequire(!marked[last].size, "level %" PetscInt_FMT " is the deepest that this space can hold", last);
  return 0;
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
