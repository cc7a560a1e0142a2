/* What ranks exchange about the nodes and cells that several of them see. */
#include "space/layout.h"

/* The entries that have a key, and their keys. */
typedef struct {
  PetscInt count, *entries, *keys;
} Keyed;

static PetscErrorCode CollectKeys(PetscInt count, const PetscInt keys[], Keyed *keyed)
{
  keyed->count = 0;
  PetscCall(PetscMalloc2(count + 1, &keyed->entries, count + 1, &keyed->keys));
  for (PetscInt i = 0; i < count; i++) {
    if (keys[i] < 0) continue;
    keyed->entries[keyed->count] = i;
    keyed->keys[keyed->count++] = keys[i];
  }
  return 0;
}

/* A star forest from the offered entries to the wanted ones with the same key. */
static PetscErrorCode Match(MPI_Comm comm, PetscInt key_count, PetscInt offered_count, const PetscInt offered_keys[],
                            PetscInt wanted_count, const PetscInt wanted_keys[], PetscSF *sf)
{
  PetscLayout brokers;
  Keyed roots, leaves;

  PetscCall(CollectKeys(offered_count, offered_keys, &roots));
  PetscCall(CollectKeys(wanted_count, wanted_keys, &leaves));
  PetscCall(PetscLayoutCreateFromSizes(comm, PETSC_DECIDE, key_count, 1, &brokers));
  PetscCall(PetscSFCreateByMatchingIndices(brokers, roots.count, roots.keys, roots.entries, 0, leaves.count,
                                           leaves.keys, leaves.entries, 0, NULL, sf));
  PetscCall(PetscLayoutDestroy(&brokers));
  PetscCall(PetscFree2(roots.entries, roots.keys));
  PetscCall(PetscFree2(leaves.entries, leaves.keys));
  return 0;
}

/* From the owners to the other holders. The flags lie `stride` bytes apart. */
static PetscErrorCode MatchGhosts(MPI_Comm comm, PetscInt key_count, PetscInt count, const PetscInt keys[],
                                  const uint8_t flags[], size_t stride, PetscSF *sf)
{
  PetscInt *owned, *ghost;

  PetscCall(PetscMalloc2(count, &owned, count, &ghost));
  for (PetscInt i = 0; i < count; i++) {
    const bool mine = flags[i * stride] & KW_OWNED;
    owned[i] = mine ? keys[i] : -1;
    ghost[i] = mine ? -1 : keys[i];
  }
  PetscCall(Match(comm, key_count, count, owned, count, ghost, sf));
  PetscCall(PetscFree2(owned, ghost));
  return 0;
}

PetscErrorCode KwGhostsUpdate(PetscSF ghosts, MPI_Datatype type, void *values)
{
  if (!ghosts) return 0;
  PetscCall(PetscSFBcastBegin(ghosts, type, values, values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(ghosts, type, values, values, MPI_REPLACE));
  return 0;
}

PetscErrorCode KwGhostsSum(PetscSF ghosts, PetscReal values[])
{
  if (!ghosts) return 0;
  PetscCall(PetscSFReduceBegin(ghosts, MPIU_REAL, values, values, MPI_SUM));
  PetscCall(PetscSFReduceEnd(ghosts, MPIU_REAL, values, values, MPI_SUM));
  return 0;
}

static PetscErrorCode FetchLocally(PetscInt key_count, PetscInt offered_count, const PetscInt offered_keys[],
                                   const PetscReal offered[], PetscInt wanted_count, const PetscInt wanted_keys[],
                                   PetscReal wanted[])
{
  PetscInt *entry; /* plus one, by key */

  PetscCall(KwCalloc(key_count, &entry));
  for (PetscInt i = 0; i < offered_count; i++)
    if (offered_keys[i] >= 0) entry[offered_keys[i]] = i + 1;
  for (PetscInt i = 0; i < wanted_count; i++)
    if (wanted_keys[i] >= 0 && entry[wanted_keys[i]]) wanted[i] = offered[entry[wanted_keys[i]] - 1];
  PetscCall(PetscFree(entry));
  return 0;
}

PetscErrorCode KwFetch(MPI_Comm comm, PetscInt key_count, PetscInt offered_count, const PetscInt offered_keys[],
                       const PetscReal offered[], PetscInt wanted_count, const PetscInt wanted_keys[],
                       PetscReal wanted[])
{
  PetscMPIInt size;
  PetscSF sf;

  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1)
    return FetchLocally(key_count, offered_count, offered_keys, offered, wanted_count, wanted_keys, wanted);
  PetscCall(Match(comm, key_count, offered_count, offered_keys, wanted_count, wanted_keys, &sf));
  PetscCall(PetscSFBcastBegin(sf, MPIU_REAL, offered, wanted, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPIU_REAL, offered, wanted, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&sf));
  return 0;
}

static PetscErrorCode ExchangeCells(const KwLayout *layout, bool sum, PetscReal values[])
{
  PetscInt *keys, key_count = 0;
  PetscSF sf;

  if (!layout->ghosts) return 0;
  PetscCall(KwMalloc(layout->cell_count, &keys));
  for (PetscInt l = 0; l < layout->levels; l++) {
    KwSetLocate(&layout->view[l], &layout->mesh->active[l], key_count, keys + layout->first_cell[l]);
    key_count += (PetscInt)layout->mesh->active[l].size;
  }
  PetscCall(MatchGhosts(layout->comm, key_count, layout->cell_count, keys,
                        (const uint8_t *)layout->cells + offsetof(KwCell, flags), sizeof(KwCell), &sf));
  PetscCall(sum ? KwGhostsSum(sf, values) : KwGhostsUpdate(sf, MPIU_REAL, values));
  PetscCall(PetscSFDestroy(&sf));
  PetscCall(PetscFree(keys));
  return 0;
}

PetscErrorCode KwLayoutUpdateCells(const KwLayout *layout, PetscReal values[])
{
  return ExchangeCells(layout, false, values);
}

PetscErrorCode KwLayoutSumCells(const KwLayout *layout, PetscReal values[])
{
  return ExchangeCells(layout, true, values);
}

PetscErrorCode KwLayoutFinish(KwLayout *layout)
{
  PetscMPIInt size;
  PetscInt end;

  PetscCallMPI(MPI_Comm_size(layout->comm, &size));
  if (size > 1)
    PetscCall(MatchGhosts(layout->comm, layout->key_count, layout->node_count, layout->key, layout->node_flags, 1,
                          &layout->ghosts));
  for (PetscInt node = 0; node < layout->node_count; node++)
    layout->row_count += KwHasFlags(layout->node_flags[node], KW_MINE);
  PetscCallMPI(MPI_Scan(&layout->row_count, &end, 1, MPIU_INT, MPI_SUM, layout->comm));
  PetscCallMPI(MPI_Allreduce(&layout->row_count, &layout->global_row_count, 1, MPIU_INT, MPI_SUM, layout->comm));
  layout->first_row = end - layout->row_count;
  PetscCall(KwMalloc(layout->node_count, &layout->row));
  for (PetscInt node = 0, row = layout->first_row; node < layout->node_count; node++)
    layout->row[node] = KwHasFlags(layout->node_flags[node], KW_MINE) ? row++ : -1;
  return KwGhostsUpdate(layout->ghosts, MPIU_INT, layout->row);
}
