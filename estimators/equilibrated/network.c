/* Pairwise aggregation with Krylov cycles (Notay, Electron. Trans. Numer. Anal. 37, 2010). Nodes merge within their
   rank, until few are left; then every rank gets them all. */
#include "estimators/equilibrated/network.h"

#include "base/sparse.h"

enum { MOST_ITERATIONS = 100, FEW_NODES = 512 };

/* A node merges only along an edge that has this part of its best one's conductance. */
static const PetscReal strong = 0.25;

/* An edge between ranks has a port at each end, on all levels. Column `count + port` is the node beyond it. */
typedef struct Level {
  PetscInt count, global_count, ports;
  bool shared;    /* among ranks; if not, this rank has all of it */
  KwSparse edges; /* conductances, in both directions */
  PetscReal *ground, *inverse_diagonal;
  PetscInt *port_node;

  struct Level *coarser;
  PetscInt *aggregate;
  PetscInt *parent;       /* in a tree that spans the aggregate; -1 at its root, and else a root or an earlier node */
  PetscInt *coarse_entry; /* for each entry of `edges`; -1 within an aggregate */

  PetscReal *supply, *potential, *residual, *correction, *direction, *image;
} Level;

struct KwNetwork_ {
  MPI_Comm comm;
  Level *finest;
  PetscInt edge_count, *edge_entry;
  PetscSF ports; /* from those of the edges that others list, which come last, to those of this rank's edges */
  PetscInt own_ports;
  PetscReal *outgoing;
};

static PetscErrorCode CreateLevel(KwNetwork network, PetscInt count, PetscInt ports, bool shared, size_t entries,
                                  Level **result)
{
  PetscCall(PetscNew(result));
  Level *level = *result;
  *level = (Level){.count = count, .global_count = count, .ports = ports, .shared = shared};
  if (shared) PetscCallMPI(MPI_Allreduce(&count, &level->global_count, 1, MPIU_INT, MPI_SUM, network->comm));
  PetscCall(KwSparseCreate(count, entries, &level->edges));
  PetscCall(KwCalloc(count, &level->ground));
  PetscCall(KwMalloc(count, &level->supply));
  PetscCall(KwMalloc(count + ports, &level->potential));
  return PetscMalloc1(ports, &level->port_node);
}

/* Only the levels that smooth need these. */
static PetscErrorCode PrepareSmoothing(Level *level)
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

/* Fill the values beyond the ports. */
static PetscErrorCode Exchange(KwNetwork network, const Level *level, PetscReal values[])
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
static PetscInt Enter(Level *level, PetscInt row, PetscInt column, PetscReal conductance)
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
  Level *level = network->finest;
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
static PetscInt ChoosePartner(const Level *level, PetscInt node)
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

static PetscInt Aggregate(Level *level)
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

static PetscErrorCode Merge(KwNetwork network, Level *level)
{
  const KwSparse *fine = &level->edges;
  const PetscInt count = Aggregate(level);
  PetscInt *first, *next, *entry_of, used = 0;

  PetscCall(
      CreateLevel(network, count, level->ports, level->shared, (size_t)fine->start[level->count], &level->coarser));
  Level *coarser = level->coarser;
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
static PetscErrorCode Gather(KwNetwork network, Level *level)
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
  PetscCall(Exchange(network, level, level->potential));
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

  for (Level *level = network->finest;; before = level->global_count, level = level->coarser) {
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
  for (Level *level = (*network)->finest, *coarser; level; level = coarser) {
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
  const Level *level = network->finest;

  while (level->coarser) level = level->coarser;
  for (PetscInt i = 0; i < level->count; i++)
    if (level->ground[i] == 0) return false;
  return true;
}

/* --- Multigrid --- */

static PetscErrorCode Restrict(KwNetwork network, const Level *level, const PetscReal supply[])
{
  const Level *coarser = level->coarser;

  PetscCall(PetscArrayzero(coarser->supply, coarser->count));
  for (PetscInt i = 0; i < level->count; i++) coarser->supply[level->aggregate[i]] += supply[i];
  if (level->shared && !coarser->shared)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, coarser->supply, coarser->count, MPIU_REAL, MPI_SUM, network->comm));
  return 0;
}

KW_SCALAR static PetscErrorCode FindOutflows(KwNetwork network, const Level *level, PetscReal potentials[],
                                             PetscReal outflows[])
{
  const KwSparse *edges = &level->edges;

  PetscCall(Exchange(network, level, potentials));
  for (PetscInt i = 0; i < level->count; i++) {
    PetscReal sum = level->ground[i] * potentials[i];
    for (PetscInt k = edges->start[i]; k < edges->start[i + 1]; k++)
      sum += edges->value[k] * (potentials[i] - potentials[edges->column[k]]);
    outflows[i] = sum;
  }
  return 0;
}

/* Gauss-Seidel, forward or backward. */
KW_SCALAR static void Smooth(const Level *level, bool forward)
{
  const KwSparse *edges = &level->edges;
  PetscReal *x = level->correction;

  for (PetscInt n = 0; n < level->count; n++) {
    const PetscInt i = forward ? n : level->count - 1 - n;
    x[i] = (level->residual[i] + KwSparseDot(edges, i, x)) * level->inverse_diagonal[i];
  }
}

static PetscErrorCode Iterate(KwNetwork network, const Level *level, const KwOutflowOperator *op, PetscInt steps,
                              PetscReal tolerance, PetscReal reduction);

/* From the level's supply to its potential. */
static PetscErrorCode SolveCoarse(KwNetwork network, const Level *level)
{
  if (level->inverse_diagonal) return Iterate(network, level, NULL, level->coarser ? 2 : 1, 0, 0);
  PetscCall(Restrict(network, level, level->supply));
  PetscCall(SolveCoarse(network, level->coarser));
  for (PetscInt i = 0; i < level->count; i++) level->potential[i] = level->coarser->potential[level->aggregate[i]];
  return 0;
}

/* From the level's residual to its correction. Its supply is spent by now, and serves as work space. */
static PetscErrorCode Cycle(KwNetwork network, const Level *level)
{
  PetscCall(PetscArrayzero(level->correction, level->count + level->ports));
  Smooth(level, true);
  if (!level->coarser) return 0;
  PetscCall(FindOutflows(network, level, level->correction, level->supply));
  for (PetscInt i = 0; i < level->count; i++) level->supply[i] = level->residual[i] - level->supply[i];
  PetscCall(Restrict(network, level, level->supply));
  PetscCall(SolveCoarse(network, level->coarser));
  for (PetscInt i = 0; i < level->count; i++) level->correction[i] += level->coarser->potential[level->aggregate[i]];
  PetscCall(Exchange(network, level, level->correction));
  Smooth(level, false);
  return 0;
}

/* The products of x with the residual and with the image of the direction. */
static PetscErrorCode Products(KwNetwork network, const Level *level, const PetscReal x[], PetscReal products[2])
{
  PetscReal with_residual = 0, with_image = 0;

#pragma omp simd reduction(+ : with_residual, with_image)
  for (PetscInt i = 0; i < level->count; i++) {
    with_residual += x[i] * level->residual[i];
    with_image += x[i] * level->image[i];
  }
  products[0] = with_residual;
  products[1] = with_image;
  if (level->shared) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, products, 2, MPIU_REAL, MPI_SUM, network->comm));
  return 0;
}

/* Flexible conjugate gradients. A step takes its gain off the square of the error, and the next gains less; so a small
   gain ends them. */
static PetscErrorCode Iterate(KwNetwork network, const Level *level, const KwOutflowOperator *op, PetscInt steps,
                              PetscReal tolerance, PetscReal reduction)
{
  PetscReal products[2], curvature = 0, energy = 0;

  PetscCall(PetscArraycpy(level->residual, level->supply, level->count));
  PetscCall(PetscArrayzero(level->potential, level->count));
  for (PetscInt step = 0; step < steps; step++) {
    PetscCall(Cycle(network, level));
    if (step) {
      PetscCall(Products(network, level, level->correction, products));
      const PetscReal keep = -products[1] / curvature;
      for (PetscInt i = 0; i < level->count; i++)
        level->direction[i] = level->correction[i] + keep * level->direction[i];
    } else {
      PetscCall(PetscArraycpy(level->direction, level->correction, level->count));
    }
    PetscCall(op ? op->apply(op->context, level->direction, level->image)
                 : FindOutflows(network, level, level->direction, level->image));
    PetscCall(Products(network, level, level->direction, products));
    if (!((curvature = products[1]) > 0)) break;
    const PetscReal length = products[0] / curvature, gain = length * products[0];
    for (PetscInt i = 0; i < level->count; i++) {
      level->potential[i] += length * level->direction[i];
      level->residual[i] -= length * level->image[i];
    }
    energy += gain;
    if (gain / 4 <= PetscMax(PetscSqr(tolerance), PetscSqr(reduction) * energy)) break;
  }
  return 0;
}

PetscErrorCode KwNetworkSolve(KwNetwork network, KwOutflowOperator op, const PetscReal supply[], PetscReal tolerance,
                              PetscReal reduction, PetscReal potentials[])
{
  const Level *level = network->finest;

  PetscCall(PetscArraycpy(level->supply, supply, level->count));
  PetscCall(Iterate(network, level, &op, MOST_ITERATIONS, tolerance, reduction));
  return PetscArraycpy(potentials, level->potential, level->count);
}

/* --- Routing --- */

/* Flows over conductances, by entry and by node. They need not come from a potential. */
typedef struct {
  PetscReal *along, *to_ground;
} Drops;

/* What the coarser level's flows leave at the nodes sums to 0 on each aggregate. Settle it there, by elimination on the
   aggregate's tree with its ways to the ground. */
static PetscErrorCode SettleAggregates(const Level *level, Drops drops)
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
static PetscErrorCode Route(KwNetwork network, const Level *level, Drops *drops)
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
  PetscCall(Restrict(network, level, level->supply));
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
  const Level *level = network->finest;
  Drops drops = {0};

  PetscCall(PetscArraycpy(level->supply, supply, level->count));
  PetscCall(Route(network, level, &drops));
  for (PetscInt e = 0; e < network->edge_count; e++)
    edge_flows[e] = level->edges.value[network->edge_entry[e]] * drops.along[network->edge_entry[e]];
  for (PetscInt i = 0; i < level->count; i++) ground_flows[i] = level->ground[i] * drops.to_ground[i];
  PetscCall(PetscFree(drops.along));
  return PetscFree(drops.to_ground);
}
