/* Flows that carry a supply to the ground exactly, from the coarsest level of a network to the finest. */
#include "estimators/equilibrated/network-level.h"
#include "estimators/equilibrated/network.h"

/* Flows over conductances, by entry and by node. They need not come from a potential. */
typedef struct {
  PetscReal *along, *to_ground;
} Drops;

/* What the coarser level's flows leave at the nodes sums to 0 on each aggregate. Settle it there, by elimination on the
   aggregate's tree with its ways to the ground. */
static PetscErrorCode SettleAggregates(const KwNetworkLevel *level, Drops drops)
{
  const KwSparse *edges = &level->edges;
  const PetscInt *parent = level->parent;
  PetscReal *left = level->supply, *potential = level->potential, *leak, *upward, *fall;

  PetscCall(PetscMalloc3(level->count, &leak, level->count, &upward, level->count, &fall));
  for (PetscInt i = 0; i < level->count; i++) {
    leak[i] = level->ground[i];
    upward[i] = 0;
    left[i] -= level->ground[i] * drops.to_ground[i];
    for (PetscInt k = edges->start[i]; k < edges->start[i + 1]; k++) {
      left[i] -= edges->value[k] * drops.along[k];
      if (edges->column[k] == parent[i]) upward[i] += edges->value[k];
    }
  }
  for (PetscInt i = level->count - 1; i >= 0; i--) {
    if (parent[i] < 0) continue;
    const PetscReal passed = upward[i] / (upward[i] + leak[i]);
    left[parent[i]] += passed * left[i];
    leak[parent[i]] += passed * leak[i];
  }
  for (PetscInt i = 0; i < level->count; i++)
    if (parent[i] < 0) potential[i] = leak[i] > 0 ? left[i] / leak[i] : 0;
  for (PetscInt i = 0; i < level->count; i++) {
    if (parent[i] >= 0) {
      fall[i] = (left[i] - leak[i] * potential[parent[i]]) / (upward[i] + leak[i]);
      potential[i] = (left[i] + upward[i] * potential[parent[i]]) / (upward[i] + leak[i]);
    }
    drops.to_ground[i] += potential[i];
  }
  for (PetscInt i = 0; i < level->count; i++) {
    for (PetscInt k = edges->start[i]; k < edges->start[i + 1]; k++) {
      const PetscInt j = edges->column[k];
      if (j == parent[i]) drops.along[k] = fall[i];
      else if (j < level->count && parent[j] == i) drops.along[k] = -fall[j];
    }
  }
  return PetscFree3(leak, upward, fall);
}

/* The edges that make up a coarser one share its flow as their conductances do. The caller frees the drops. */
static PetscErrorCode Route(KwNetwork network, const KwNetworkLevel *level, Drops *drops)
{
  const PetscInt entries = level->edges.start[level->count];
  Drops coarse = {0};

  PetscCall(KwMalloc(entries + 1, &drops->along));
  PetscCall(KwMalloc(level->count + 1, &drops->to_ground));
  if (!level->coarser) {
    for (PetscInt i = 0; i < level->count; i++)
      drops->to_ground[i] = level->ground[i] > 0 ? level->supply[i] / level->ground[i] : 0;
    return 0;
  }
  PetscCall(KwNetworkRestrict(network, level, level->supply));
  PetscCall(Route(network, level->coarser, &coarse));
  for (PetscInt k = 0; k < entries; k++)
    drops->along[k] = level->coarse_entry[k] < 0 ? 0 : coarse.along[level->coarse_entry[k]];
  for (PetscInt i = 0; i < level->count; i++) drops->to_ground[i] = coarse.to_ground[level->aggregate[i]];
  PetscCall(PetscFree(coarse.along));
  PetscCall(PetscFree(coarse.to_ground));
  return SettleAggregates(level, *drops);
}

PetscErrorCode KwNetworkRoute(KwNetwork network, const PetscReal supply[], PetscReal edge_flows[],
                              PetscReal ground_flows[])
{
  const KwNetworkLevel *level = network->finest;
  Drops drops = {0};

  PetscCall(PetscArraycpy(level->supply, supply, level->count));
  PetscCall(Route(network, level, &drops));
  for (PetscInt e = 0; e < network->edge_count; e++)
    edge_flows[e] = level->edges.value[network->edge_entry[e]] * drops.along[network->edge_entry[e]];
  for (PetscInt i = 0; i < level->count; i++) ground_flows[i] = level->ground[i] * drops.to_ground[i];
  PetscCall(PetscFree(drops.along));
  return PetscFree(drops.to_ground);
}
