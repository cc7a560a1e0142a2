/* The functions that a rank owns, and the cells that it must see for them. */
#include "space/bisection/bisection.h"

/* A function belongs to the owner of the cell at the middle of its support. */
static PetscErrorCode FindOwned(const KwBasis *basis, PetscInt generation, const KwSet owned[], bool mine[],
                                KwSet supports[])
{
  KwSet plain = {0};

  for (PetscInt i = basis->first[generation]; i < basis->first[generation + 1]; i++) {
    const KwFunction *function = &basis->functions[i];
    const PetscInt level = KwFunctionFirstLevel(function);
    KwKnots knots[2];
    if (function->place < 0) continue;
    for (PetscInt d = 0; d < 2; d++) KwFunctionKnots(basis->grid, function, d, &knots[d]);
    const KwBox box = KwKnotsSupport(basis->grid, knots, level);
    const KwIndex middle[] = {(box.lo[0] + box.hi[0]) / 2, (box.lo[1] + box.hi[1]) / 2, 0};
    mine[i] = KwSetFind(&owned[level], 0, middle) >= 0;
    if (mine[i] && function->mixed) PetscCall(KwSetAddBox(&supports[level], &box));
    else if (mine[i]) PetscCall(KwSetAdd(&plain, 0, (KwIndex[]){function->at[0], function->at[1], 0}));
  }
  if (generation) KwSetSort(&supports[generation - 1]);
  PetscCall(KwGridMap(basis->grid, KW_SUPPORTS, generation, &plain, &supports[generation]));
  return KwSetClear(&plain);
}

static PetscErrorCode FindView(KwSpace space, const KwSet owned[], bool mine[], KwSet view[])
{
  const KwMesh *mesh = &space->mesh;
  KwSet parts = {0};

  for (PetscInt l = 0; l < mesh->levels; l++) PetscCall(FindOwned(KwSpaceBisectionBasis(space), l, owned, mine, view));
  for (PetscInt l = 1; l < mesh->levels; l++) {
    PetscCall(KwSetDifference(&view[l - 1], &mesh->active[l - 1], &parts));
    PetscCall(KwGridMap(&space->grid, KW_SUBCELLS, l - 1, &parts, &parts));
    PetscCall(KwSetUnion(&view[l], &parts, &view[l]));
  }
  PetscCall(KwSetClear(&parts));
  return KwMeshAddNeighbours(&space->grid, mesh, owned, view);
}

/* Two active cells are one element if their parent is. */
static PetscErrorCode LinkElements(const KwMesh *elements, KwLayout *layout)
{
  KwSet halves = {0};

  PetscCall(KwMalloc(layout->cell_count, &layout->element));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) layout->element[cell] = cell;
  for (PetscInt l = 1; l < layout->levels; l++) {
    const PetscInt d = (l - 1) % 2;
    PetscCall(KwSetDifference(&layout->view[l], &elements->cells[l], &halves));
    for (KwCursor c = KwSetBegin(&halves); KwSetNext(&c);) {
      if (c.at[d] % 2 == 0) continue;
      const KwIndex first = KwSetFind(&layout->view[l], 0, (KwIndex[]){c.at[0] - (d == 0), c.at[1] - (d == 1), 0});
      if (first < 0) continue; /* at the edge of the view, far from the owned cells */
      layout->element[layout->first_cell[l] + KwSetFind(&layout->view[l], 0, c.at)] =
          layout->first_cell[l] + (PetscInt)first;
    }
  }
  return KwSetClear(&halves);
}

PetscErrorCode KwBisectionSetCells(KwSpace space, const KwSet owned[], bool mine[], KwLayout *layout)
{
  const KwBisection *bisection = space->data;
  const KwBasis *basis = bisection->basis;
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(space->comm, &size));
  if (size > 1) {
    PetscCall(FindView(space, owned, mine, layout->view));
  } else {
    for (PetscInt i = 0; i < basis->first[basis->levels]; i++) mine[i] = true;
    for (PetscInt l = 0; l < layout->levels; l++) PetscCall(KwSetCopy(&space->mesh.cells[l], &layout->view[l]));
  }
  PetscCall(KwLayoutSetCells(layout, owned));
  return basis->kind == KW_TSPLINE ? LinkElements(&bisection->elements, layout) : 0;
}
