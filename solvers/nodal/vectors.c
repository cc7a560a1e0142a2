#include "solvers/nodal/vectors.h"

PetscErrorCode KwLatticeFromVec(const KwLattice *lattice, Vec unknowns, PetscReal x[])
{
  const PetscReal *values;

  PetscCall(VecGetArrayRead(unknowns, &values));
  PetscCall(PetscArraycpy(x + 1, values, lattice->owned));
  return VecRestoreArrayRead(unknowns, &values);
}

PetscErrorCode KwLatticeToVec(const KwLattice *lattice, const PetscReal x[], Vec unknowns)
{
  PetscReal *values;

  PetscCall(VecGetArrayWrite(unknowns, &values));
  PetscCall(PetscArraycpy(values, x + 1, lattice->owned));
  for (PetscInt i = 0; i < lattice->fixed.count; i++) values[lattice->fixed.items[i] - 1] = 0;
  return VecRestoreArrayWrite(unknowns, &values);
}

void KwLatticeFromNodes(const KwLattice *lattice, const PetscReal nodes[], PetscReal x[])
{
  for (PetscInt node = 0; node < lattice->layout->node_count; node++) x[lattice->node_slot[node]] = nodes[node];
  x[0] = 0;
}

PetscErrorCode KwLatticeToNodes(const KwLattice *lattice, const PetscReal x[], const bool keep[], PetscReal nodes[])
{
  for (PetscInt node = 0; node < lattice->layout->node_count; node++) {
    const PetscInt slot = lattice->node_slot[node];
    if (slot && slot <= lattice->owned && !(keep && keep[node])) nodes[node] = x[slot];
  }
  return KwGhostsUpdate(lattice->layout->ghosts, MPIU_REAL, nodes);
}

/* With the factors of all directions but a face's normal, if there is one. */
static KwTransfer Along(const KwLattice *lattice, PetscInt normal, const KwFactor factors[], const KwGroups *from,
                        const KwGroups *to)
{
  KwTransfer transfer = {.from = from, .to = to, .work = lattice->work};

  for (PetscInt d = 0; d < lattice->layout->grid->dim; d++)
    if (d != normal) transfer.factors[transfer.dim++] = factors[d];
  return transfer;
}

PetscErrorCode KwLatticeComplete(const KwLattice *lattice, KwCellBasis basis, PetscReal x[])
{
  PetscCall(KwGhostsUpdate(lattice->ghosts, MPIU_REAL, x));
  for (PetscInt i = lattice->hanging_count - 1; i >= 0; i--) {
    const KwHanging *faces = &lattice->hanging[i];
    KwTransferApply(Along(lattice, faces->normal, lattice->halves[basis], &faces->coarse, &faces->fine), x, x);
  }
  return 0;
}

static PetscErrorCode Condense(const KwLattice *lattice, const KwFactor halves[], PetscReal y[])
{
  for (const KwHanging *faces = lattice->hanging; faces < lattice->hanging + lattice->hanging_count; faces++)
    KwTransferAddTranspose(Along(lattice, faces->normal, halves, &faces->coarse, &faces->fine), y, y);
  return KwGhostsSum(lattice->ghosts, y);
}

PetscErrorCode KwLatticeCondense(const KwLattice *lattice, KwCellBasis basis, PetscReal y[])
{
  return Condense(lattice, lattice->halves[basis], y);
}

PetscErrorCode KwLatticeCondenseDiagonal(KwLattice *lattice, PetscReal diagonal[])
{
  const KwFactor *halves = lattice->halves[KW_LAGRANGE];
  KwFactor squares[KW_MAX_DIM] = {{0}};

  for (PetscInt d = 0; d < lattice->layout->grid->dim; d++)
    PetscCall(KwFactorEntrywise(&lattice->pool, halves[d], halves[d], &squares[d]));
  return Condense(lattice, squares, diagonal);
}

PetscErrorCode KwLatticeChangeOfBasis(KwLattice *lattice, KwCellBasis to, KwLatticeMap *map)
{
  *map = (KwLatticeMap){lattice, lattice, to == KW_LAGRANGE ? KW_BERNSTEIN : KW_LAGRANGE, {{0}}};
  for (PetscInt d = 0; d < lattice->layout->grid->dim; d++)
    PetscCall(KwNodalChange(&lattice->pool, lattice->degree[d], to, &map->factors[d]));
  return 0;
}

static KwTransfer OnPlace(const KwLatticeMap *map, PetscInt place)
{
  return Along(map->to, place ? (place - 1) / 2 : -1, map->factors, &map->from->all[place], &map->to->once[place]);
}

PetscErrorCode KwLatticeMapApply(const KwLatticeMap *map, PetscReal x[], PetscReal y[])
{
  PetscCall(KwLatticeComplete(map->from, map->basis, x));
  if (map->to->ghosts) PetscCall(PetscArrayzero(y, map->to->size));
  for (PetscInt place = 0; place < KW_LATTICE_PLACES; place++) KwTransferApply(OnPlace(map, place), x, y);
  return KwGhostsSum(map->to->ghosts, y);
}

PetscErrorCode KwLatticeMapTranspose(const KwLatticeMap *map, PetscReal y[], PetscReal x[])
{
  PetscCall(KwGhostsUpdate(map->to->ghosts, MPIU_REAL, y));
  PetscCall(PetscArrayzero(x, map->from->size));
  for (PetscInt place = 0; place < KW_LATTICE_PLACES; place++) KwTransferAddTranspose(OnPlace(map, place), y, x);
  return KwLatticeCondense(map->from, map->basis, x);
}
