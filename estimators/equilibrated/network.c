/* The hierarchy, by pairwise aggregation (Notay, Electron. Trans. Numer. Anal. 37, 2010). Nodes merge within their
   rank, until few are left; then every rank gets them all. */
#include "estimators/equilibrated/network.h"

#include "estimators/equilibrated/network-level.h"

enum { FEW_NODES = 512 };

/* A node merges only along an edge that has this part of its best one's conductance. */
static const PetscReal strong = 0.25;

static PetscErrorCode CreateLevel(KwNetwork network, PetscInt count, PetscInt ports, bool shared, size_t entries,
                                  KwNetworkLevel **result)
{
  PetscCall(PetscNew(result));
  KwNetworkLevel *level = *result;
  *level = (KwNetworkLevel){.count = count, .global_count = count, .ports = ports, .shared = shared};
  if (shared) PetscCallMPI(MPI_Allreduce(&count, &level->global_count, 1, MPIU_INT, MPI_SUM, network->comm));
  PetscCall(KwSparseCreate(count, entries, &level->edges));
  PetscCall(KwCalloc(count, &level->ground));
  PetscCall(KwMalloc(count, &level->supply));
  PetscCall(KwMalloc(count + ports, &level->potential));
  return PetscMalloc1(ports, &level->port_node);
}

/* Only the levels that smooth need these. */
static PetscErrorCode PrepareSmoothing(KwNetworkLevel *level)
{
  PetscReal **vectors[] = {&level->inverse_diagonal, &level->residual, &level->correction, &level->direction,
                           &level->image};

  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    PetscCall(KwMalloc(level->count + level->ports + 1, vectors[i]));
  for (PetscInt i = 0; i < level->count; i++) {
    PetscReal diagonal = level->ground[i];
    for (PetscInt k = level->edges.start[i]; k < level->edges.start[i + 1]; k++) diagonal += level->edges.value[k];
    level->inverse_diagonal[i] = diagonal > 0 ? 1 / diagonal : 0;
  }
  return 0;
}

PetscErrorCode KwNetworkExchange(KwNetwork network, const KwNetworkLevel *level, PetscReal values[])
{
  PetscReal *out = network->outgoing, *in = values + level->count;
  const PetscInt own = network->own_ports;

  if (!level->shared) return 0;
  for (PetscInt port = 0; port < level->ports; port++) out[port] = values[level->port_node[port]];
  PetscCall(PetscSFBcastBegin(network->ports, MPIU_REAL, out + own, in, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(network->ports, MPIU_REAL, out + own, in, MPI_REPLACE));
  PetscCall(PetscSFReduceBegin(network->ports, MPIU_REAL, out, in + own, MPI_REPLACE));
  return PetscSFReduceEnd(network->ports, MPIU_REAL, out, in + own, MPI_REPLACE);
}

PetscErrorCode KwNetworkRestrict(KwNetwork network, const KwNetworkLevel *level, const PetscReal supply[])
{
  const KwNetworkLevel *coarser = level->coarser;

  PetscCall(PetscArrayzero(coarser->supply, coarser->count));
  for (PetscInt i = 0; i < level->count; i++) coarser->supply[level->aggregate[i]] += supply[i];
  if (level->shared && !coarser->shared)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, coarser->supply, coarser->count, MPIU_REAL, MPI_SUM, network->comm));
  return 0;
}

/* --- The finest level --- */

/* Tell other ranks of the edges that end there. Returns the node and the conductance of each of their ports here. */
static PetscErrorCode OpenPorts(KwNetwork network, PetscMPIInt rank, PetscInt node_count, const KwEdge edges[],
                                PetscInt *count, PetscInt **nodes, PetscReal **conductances)
{
  const PetscInt *degree;
  PetscSFNode *ends;
  PetscReal *own;
  PetscSF sf;

  for (PetscInt e = 0; e < network->edge_count; e++) network->own_ports += edges[e].to.rank != rank;
  PetscCall(PetscMalloc1(network->own_ports, &ends));
  PetscCall(PetscMalloc1(network->own_ports, &own));
  for (PetscInt e = 0, port = 0; e < network->edge_count; e++) {
    if (edges[e].to.rank == rank) continue;
    ends[port] = edges[e].to;
    own[port++] = edges[e].conductance;
  }
  PetscCall(PetscSFCreate(network->comm, &sf));
  PetscCall(PetscSFSetGraph(sf, node_count, network->own_ports, NULL, PETSC_OWN_POINTER, ends, PETSC_OWN_POINTER));
  PetscCall(PetscSFComputeDegreeBegin(sf, &degree));
  PetscCall(PetscSFComputeDegreeEnd(sf, &degree));
  PetscCall(PetscSFComputeMultiRootOriginalNumbering(sf, degree, count, nodes));
  PetscCall(PetscSFGetMultiSF(sf, &network->ports));
  PetscCall(PetscSFDuplicate(network->ports, PETSCSF_DUPLICATE_GRAPH, &network->ports));
  PetscCall(PetscMalloc1(*count, conductances));
  PetscCall(PetscSFReduceBegin(network->ports, MPIU_REAL, own, *conductances, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(network->ports, MPIU_REAL, own, *conductances, MPI_REPLACE));
  PetscCall(PetscMalloc1(network->own_ports + *count + 1, &network->outgoing));
  PetscCall(PetscSFDestroy(&sf));
  return PetscFree(own);
}

/* Rows are filled from their ends, which leaves `start` right. */
static PetscInt Enter(KwNetworkLevel *level, PetscInt row, PetscInt column, PetscReal conductance)
{
  const PetscInt entry = --level->edges.start[row];

  level->edges.column[entry] = column;
  level->edges.value[entry] = conductance;
  if (column >= level->count) level->port_node[column - level->count] = row;
  return entry;
}

static PetscErrorCode CreateFinest(KwNetwork network, PetscInt count, const PetscReal ground[], const KwEdge edges[])
{
  PetscInt foreign = 0, *foreign_nodes = NULL;
  PetscReal *foreign_conductances = NULL;
  PetscMPIInt rank, size;

  PetscCallMPI(MPI_Comm_rank(network->comm, &rank));
  PetscCallMPI(MPI_Comm_size(network->comm, &size));
  if (size > 1) PetscCall(OpenPorts(network, rank, count, edges, &foreign, &foreign_nodes, &foreign_conductances));
  PetscCall(CreateLevel(network, count, network->own_ports + foreign, size > 1,
                        2 * (size_t)network->edge_count + (size_t)foreign, &network->finest));
  KwNetworkLevel *level = network->finest;
  PetscInt *start = level->edges.start, port = 0;
  PetscCall(PetscArraycpy(level->ground, ground, count));
  PetscCall(PetscArrayzero(start, count + 1));
  for (PetscInt e = 0; e < network->edge_count; e++) {
    start[edges[e].from]++;
    if (edges[e].to.rank == rank) start[edges[e].to.index]++;
  }
  for (PetscInt i = 0; i < foreign; i++) start[foreign_nodes[i]]++;
  for (PetscInt i = 0; i < count; i++) start[i + 1] += start[i];
  level->edges.rows = count;
  PetscCall(KwMalloc(network->edge_count, &network->edge_entry));
  for (PetscInt e = 0; e < network->edge_count; e++) {
    const KwEdge edge = edges[e];
    const bool here = edge.to.rank == rank;
    network->edge_entry[e] = Enter(level, edge.from, here ? edge.to.index : count + port++, edge.conductance);
    if (here) (void)Enter(level, edge.to.index, edge.from, edge.conductance);
  }
  for (PetscInt i = 0; i < foreign; i++) (void)Enter(level, foreign_nodes[i], count + port++, foreign_conductances[i]);
  PetscCall(PetscFree(foreign_nodes));
  return PetscFree(foreign_conductances);
}

/* --- Coarser levels --- */

/* The neighbour to merge with: the best free one if it is strong, or else the best of all; -1 if there is none. */
static PetscInt ChoosePartner(const KwNetworkLevel *level, PetscInt node)
{
  PetscReal most = 0, best[2] = {0, 0};
  PetscInt partner[2] = {-1, -1}; /* free, and taken */

  for (PetscInt k = level->edges.start[node]; k < level->edges.start[node + 1]; k++) {
    const PetscInt other = level->edges.column[k];
    const PetscReal conductance = level->edges.value[k];
    most = PetscMax(most, conductance);
    if (other >= level->count) continue;
    const bool taken = level->aggregate[other] >= 0;
    /* Among near equals the first wins, which keeps the aggregates of a grid regular. */
    if (conductance * (other < partner[taken] ? 1.05 : 0.95) <= best[taken]) continue;
    best[taken] = conductance;
    partner[taken] = other;
  }
  return best[0] >= strong * most ? partner[0] : best[1] >= strong * most ? partner[1] : -1;
}

static PetscInt Aggregate(KwNetworkLevel *level)
{
  PetscInt count = 0;

  for (PetscInt i = 0; i < level->count; i++) level->aggregate[i] = level->parent[i] = -1;
  for (PetscInt i = 0; i < level->count; i++) {
    if (level->aggregate[i] >= 0) continue;
    const PetscInt partner = level->parent[i] = ChoosePartner(level, i);
    if (partner >= 0 && level->aggregate[partner] < 0) level->aggregate[partner] = count++;
    level->aggregate[i] = partner >= 0 ? level->aggregate[partner] : count++;
  }
  return count;
}

static PetscErrorCode Merge(KwNetwork network, KwNetworkLevel *level)
{
  const KwSparse *fine = &level->edges;
  const PetscInt count = Aggregate(level);
  PetscInt *first, *next, *entry_of, used = 0;

  PetscCall(
      CreateLevel(network, count, level->ports, level->shared, (size_t)fine->start[level->count], &level->coarser));
  KwNetworkLevel *coarser = level->coarser;
  KwSparse *coarse = &coarser->edges;
  PetscCall(PetscMalloc3(count, &first, level->count, &next, count + level->ports, &entry_of));
  for (PetscInt a = 0; a < count; a++) first[a] = -1;
  for (PetscInt a = 0; a < count + level->ports; a++) entry_of[a] = -1;
  for (PetscInt i = 0; i < level->count; i++) {
    next[i] = first[level->aggregate[i]];
    first[level->aggregate[i]] = i;
    coarser->ground[level->aggregate[i]] += level->ground[i];
  }
  for (PetscInt a = 0; a < count; a++) {
    for (PetscInt i = first[a]; i >= 0; i = next[i]) {
      for (PetscInt k = fine->start[i]; k < fine->start[i + 1]; k++) {
        const PetscInt j = fine->column[k], b = j < level->count ? level->aggregate[j] : j - level->count + count;
        level->coarse_entry[k] = -1;
        if (b == a) continue;
        if (entry_of[b] < coarse->start[a]) {
          coarse->column[entry_of[b] = used] = b;
          coarse->value[used++] = 0;
        }
        coarse->value[level->coarse_entry[k] = entry_of[b]] += fine->value[k];
      }
    }
    KwSparseEndRow(coarse, used - coarse->start[a]);
  }
  for (PetscInt port = 0; port < level->ports; port++)
    coarser->port_node[port] = level->aggregate[level->port_node[port]];
  PetscCall(PetscFree3(first, next, entry_of));
  return KwSparseShrink(coarse);
}

/* The same network, whole on every rank. Each fills in its own rows, and they are summed. */
static PetscErrorCode Gather(KwNetwork network, KwNetworkLevel *level)
{
  const KwSparse *part = &level->edges;
  const PetscInt own[] = {level->count, part->start[level->count]};
  PetscInt ends[2], entries;

  PetscCallMPI(MPI_Scan(own, ends, 2, MPIU_INT, MPI_SUM, network->comm));
  PetscCallMPI(MPI_Allreduce(&own[1], &entries, 1, MPIU_INT, MPI_SUM, network->comm));
  PetscCall(CreateLevel(network, level->global_count, 0, false, (size_t)entries, &level->coarser));
  KwSparse *whole = &level->coarser->edges;
  whole->rows = level->global_count;
  PetscCall(PetscArrayzero(whole->start, whole->rows + 1));
  PetscCall(PetscArrayzero(whole->column, entries));
  PetscCall(PetscArrayzero(whole->value, entries));
  for (PetscInt i = 0; i < level->count; i++) {
    const PetscInt node = level->aggregate[i] = ends[0] - own[0] + i;
    level->parent[i] = -1;
    level->potential[i] = (PetscReal)node;
    level->coarser->ground[node] = level->ground[i];
    whole->start[node + 1] = ends[1] - own[1] + part->start[i + 1];
  }
  PetscCall(KwNetworkExchange(network, level, level->potential));
  for (PetscInt k = 0; k < own[1]; k++) {
    const PetscInt entry = level->coarse_entry[k] = ends[1] - own[1] + k;
    whole->column[entry] = (PetscInt)level->potential[part->column[k]];
    whole->value[entry] = part->value[k];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole->start, whole->rows + 1, MPIU_INT, MPI_SUM, network->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole->column, entries, MPIU_INT, MPI_SUM, network->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole->value, entries, MPIU_REAL, MPI_SUM, network->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, level->coarser->ground, whole->rows, MPIU_REAL, MPI_SUM, network->comm));
  return 0;
}

/* The coarsest level has no edges: one node for each connected part. */
static PetscErrorCode Coarsen(KwNetwork network)
{
  PetscInt last_smoothed = PETSC_MAX_INT, before = PETSC_MAX_INT;

  for (KwNetworkLevel *level = network->finest;; before = level->global_count, level = level->coarser) {
    const PetscInt entries = level->edges.start[level->count];
    const bool last = !level->shared && !entries;
    if (last || level->global_count <= last_smoothed / 3) {
      PetscCall(PrepareSmoothing(level));
      last_smoothed = level->global_count;
    }
    if (last) return 0;
    PetscCall(KwMalloc(level->count, &level->aggregate));
    PetscCall(KwMalloc(level->count, &level->parent));
    PetscCall(KwMalloc(entries, &level->coarse_entry));
    const bool gather = level->shared && (level->global_count <= FEW_NODES || level->global_count > before / 4 * 3);
    PetscCall(gather ? Gather(network, level) : Merge(network, level));
  }
}

PetscErrorCode KwNetworkCreate(MPI_Comm comm, PetscInt node_count, const PetscReal ground[], PetscInt edge_count,
                               const KwEdge edges[], KwNetwork *network)
{
  PetscCall(PetscNew(network));
  (*network)->comm = comm;
  (*network)->edge_count = edge_count;
  PetscCall(CreateFinest(*network, node_count, ground, edges));
  return Coarsen(*network);
}

PetscErrorCode KwNetworkDestroy(KwNetwork *network)
{
  if (!*network) return 0;
  for (KwNetworkLevel *level = (*network)->finest, *coarser; level; level = coarser) {
    void *arrays[] = {level->ground,   level->inverse_diagonal, level->port_node, level->aggregate,
                      level->parent,   level->coarse_entry,     level->supply,    level->potential,
                      level->residual, level->correction,       level->direction, level->image};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
    PetscCall(KwSparseDestroy(&level->edges));
    coarser = level->coarser;
    PetscCall(PetscFree(level));
  }
  PetscCall(PetscSFDestroy(&(*network)->ports));
  PetscCall(PetscFree((*network)->edge_entry));
  PetscCall(PetscFree((*network)->outgoing));
  return PetscFree(*network);
}

bool KwNetworkIsGrounded(KwNetwork network)
{
  const KwNetworkLevel *level = network->finest;

  while (level->coarser) level = level->coarser;
  for (PetscInt i = 0; i < level->count; i++)
    if (level->ground[i] == 0) return false;
  return true;
}
