#include "solvers/nodal/groups.h"

#include "base/memory.h"

static PetscInt *Block(const KwGroups *groups, PetscInt block)
{
  return groups->slots + (size_t)block * groups->size * KW_LANES;
}

PetscErrorCode KwGroupsAppend(KwGroups *groups, const PetscInt slots[])
{
  const PetscInt block = groups->count / KW_LANES, lane = groups->count % KW_LANES;
  const size_t block_size = (size_t)groups->size * KW_LANES;

  if ((block + 1) * block_size > groups->capacity) {
    groups->capacity = 2 * groups->capacity + block_size;
    PetscCall(KwRealloc(groups->capacity, &groups->slots));
  }
  PetscInt *members = Block(groups, block);
  if (!lane) PetscCall(PetscArrayzero(members, block_size));
  for (PetscInt i = 0; slots && i < groups->size; i++) members[i * KW_LANES + lane] = slots[i];
  groups->count++;
  return 0;
}

PetscErrorCode KwGroupsDestroy(KwGroups *groups)
{
  groups->count = 0;
  groups->capacity = 0;
  return PetscFree(groups->slots);
}

KW_VECTORISED static void Gather(PetscInt count, const PetscInt slots[], const PetscReal vector[], KwHalf *values)
{
  for (PetscInt i = 0; i < count; i++, slots += KW_LANES / 2)
    values[i] = (KwHalf){vector[slots[0]], vector[slots[1]], vector[slots[2]], vector[slots[3]]};
}

void KwGroupsGather(const KwGroups *groups, PetscInt block, const PetscReal vector[], KwLanes *values)
{
  Gather(2 * groups->size, Block(groups, block), vector, (KwHalf *)values);
}

/* Additions to slot 0 would wait for each other. */
KW_SCALAR void KwGroupsScatter(const KwGroups *groups, PetscInt block, const KwLanes *values, bool add,
                               PetscReal vector[])
{
  const PetscInt *slots = Block(groups, block);
  const PetscReal *value = (const PetscReal *)values;

  for (PetscInt i = 0; i < groups->size; i++, slots += KW_LANES, value += KW_LANES) {
    for (PetscInt lane = 0; lane < KW_LANES; lane++) {
      if (!add) vector[slots[lane]] = value[lane];
      else if (slots[lane]) vector[slots[lane]] += value[lane];
    }
  }
  vector[0] = 0;
}

static void Transfer(const KwTransfer *transfer, const PetscReal x[], bool add, PetscReal y[])
{
  KwLanes *const *work = transfer->work;
  /* The result of the last direction goes where the one before it was not. */
  KwLanes *in = work[2], *out = transfer->dim == 1 ? work[0] : in;

  for (PetscInt block = 0; block < KwGroupsBlocks(transfer->from); block++) {
    KwGroupsGather(transfer->from, block, x, in);
    KwContractAll(transfer->dim, transfer->factors, in, work, false, out);
    KwGroupsScatter(transfer->to, block, out, add, y);
  }
}

void KwTransferApply(KwTransfer transfer, const PetscReal x[], PetscReal y[])
{
  Transfer(&transfer, x, false, y);
}

void KwTransferAddTranspose(KwTransfer transfer, const PetscReal y[], PetscReal x[])
{
  KwTransfer transpose = {.dim = transfer.dim, .from = transfer.to, .to = transfer.from, .work = transfer.work};

  for (PetscInt d = 0; d < transfer.dim; d++) transpose.factors[d] = KwFactorTranspose(transfer.factors[d]);
  Transfer(&transpose, y, true, x);
}
