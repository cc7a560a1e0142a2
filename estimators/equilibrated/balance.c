#include "estimators/equilibrated/balance.h"

/* Only on a hanging face do the higher moments pass anything from cell to cell. */
static PetscErrorCode BuildOutflow(KwBalance *balance)
{
  const KwSkeleton *skeleton = balance->target->skeleton;
  const PetscInt moments = skeleton->element->face_modes, count = skeleton->cells.count;
  KwList *columns = &balance->columns;

  PetscCall(KwSparseCreate(count, (size_t)count * (skeleton->sides + 2), &balance->outflow));
  for (PetscInt place = 0; place < count; place++) {
    KwRowBuffer row;
    PetscInt length = 0;
    PetscCall(KwSparseBeginRow(&balance->outflow, skeleton->sides * moments + 1, &row));
    for (PetscInt side = 0; side < skeleton->sides; side++) {
      const KwLink link = KwSkeletonLink(skeleton, place, side);
      for (PetscInt m = 0; m < (link.view >= 0 && skeleton->hanging[link.face] ? moments : 1); m++) {
        row.column[length] = m * skeleton->face_count + link.face;
        row.value[length++] = link.view >= 0              ? KwLinkRestriction(skeleton, link)[m]
                              : link.view == KW_AS_MASTER ? 1
                                                          : -1;
      }
    }
    if (skeleton->element->has_sink) {
      row.column[length] = skeleton->first_sink + place;
      row.value[length++] = 1;
    }
    KwSparseEndRow(&balance->outflow, length);
  }
  PetscCall(KwMalloc(skeleton->length, &columns->items));
  for (PetscInt m = 0; m < moments; m++)
    for (PetscInt face = 0; face < skeleton->face_count; face++)
      if (!m || skeleton->hanging[face]) columns->items[columns->count++] = m * skeleton->face_count + face;
  for (PetscInt i = skeleton->first_sink; i < skeleton->length; i++) columns->items[columns->count++] = i;
  return KwRealloc(columns->count + 1, &columns->items);
}

/* The network, while it is put together. */
typedef struct {
  PetscSFNode *masters;      /* by face */
  PetscReal *master_weights; /* by face */
  KwEdge *edges;
  PetscReal *ground;
} Draft;

/* A flow F through a side, spread evenly over a share s of it, meets the difference between the means of v on that
   share and on the cell. That is at most the energy of v on the cell times the root of this weight over s. A cell's
   sides divide its energy among them. */
static PetscReal SideWeight(const KwSkeleton *skeleton, const KwCellRanges *ranges, PetscInt side, bool whole)
{
  return skeleton->sides * (whole ? ranges->resistance[side / 2] / 3 : PetscSqr(KwTraceConstant(ranges, side, 0)));
}

static PetscErrorCode DescribeMasters(const KwFluxTarget *target, Draft *draft)
{
  const KwSkeleton *skeleton = target->skeleton;
  PetscMPIInt rank;

  PetscCallMPI(MPI_Comm_rank(skeleton->layout->comm, &rank));
  for (PetscInt place = 0; place < skeleton->cells.count; place++) {
    const KwCellRanges ranges = KwRangesOfCell(target->ranges, skeleton->cells.items[place]);
    for (PetscInt side = 0; side < skeleton->sides; side++) {
      const KwLink link = KwSkeletonLink(skeleton, place, side);
      if (link.view != KW_AS_MASTER) continue;
      draft->masters[link.face] = (PetscSFNode){rank, place};
      draft->master_weights[link.face] = SideWeight(skeleton, &ranges, side, !skeleton->hanging[link.face]);
    }
  }
  PetscCall(KwGhostsUpdate(skeleton->ghost_faces, MPIU_2INT, draft->masters));
  return KwGhostsUpdate(skeleton->ghost_faces, MPIU_REAL, draft->master_weights);
}

/* A cell's ways to the ground share its flow as their conductances do. */
static void AddGround(KwBalance *balance, Draft *draft, PetscInt place, PetscReal conductance, PetscReal weight)
{
  if (conductance == 0) return;
  const PetscReal sum = draft->ground[place] + conductance;
  balance->ground_weights[place] =
      PetscSqr(draft->ground[place] / sum) * balance->ground_weights[place] + PetscSqr(conductance / sum) * weight;
  draft->ground[place] = sum;
}

static void Connect(KwBalance *balance, PetscMPIInt rank, PetscInt place, Draft *draft)
{
  const KwFluxTarget *target = balance->target;
  const KwSkeleton *skeleton = target->skeleton;
  const KwCell *cell = &skeleton->layout->cells[skeleton->cells.items[place]];
  const KwCellRanges ranges = KwRangesOfCell(target->ranges, skeleton->cells.items[place]);

  for (PetscInt side = 0; side < skeleton->sides; side++) {
    const KwLink link = KwSkeletonLink(skeleton, place, side);
    const PetscSFNode master = draft->masters[link.face];
    const PetscReal share = KwLinkShare(skeleton, link), conductance = share * balance->conductance[link.face];
    if (master.rank != rank || master.index != place) {
      balance->edge_weights[balance->edge_count] =
          SideWeight(skeleton, &ranges, side, true) + draft->master_weights[link.face] / share;
      draft->edges[balance->edge_count++] = (KwEdge){place, master, conductance};
    } else if (cell->sides >> side & 1 && (KwProblemIsDirichlet(target->solution.problem, cell->patch, side) ||
                                           KwProblemConductorAt(target->solution.problem, cell->patch, side))) {
      AddGround(balance, draft, place, conductance, draft->master_weights[link.face]);
    }
  }
  if (skeleton->element->has_sink)
    AddGround(balance, draft, place, balance->conductance[skeleton->first_sink + place], 1 / ranges.reaction.least);
}

/* A floating problem's load sums to 0. So a way to the ground carries nothing, and only makes the network regular. */
static PetscErrorCode Pin(KwBalance *balance, PetscMPIInt rank, Draft *draft)
{
  struct {
    double conductance;
    int rank;
  } best = {0, rank};

  for (const KwEdge *edge = draft->edges; edge < draft->edges + balance->edge_count; edge++) {
    if (edge->conductance <= best.conductance) continue;
    best.conductance = edge->conductance;
    balance->pinned = edge->from;
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, balance->target->skeleton->layout->comm));
  if (best.conductance == 0 && balance->target->skeleton->cells.count)
    draft->ground[0] = balance->pin = 1; /* one cell */
  else if (best.conductance > 0 && best.rank == rank) draft->ground[balance->pinned] = balance->pin = best.conductance;
  return 0;
}

static PetscErrorCode BuildNetwork(KwBalance *balance, bool floats)
{
  const KwFluxTarget *target = balance->target;
  const KwSkeleton *skeleton = target->skeleton;
  const PetscInt count = skeleton->cells.count, most_edges = count * skeleton->sides - skeleton->own_face_count;
  PetscMPIInt rank;
  Draft draft;

  PetscCallMPI(MPI_Comm_rank(skeleton->layout->comm, &rank));
  PetscCall(PetscMalloc4(skeleton->face_count, &draft.masters, skeleton->face_count, &draft.master_weights, most_edges,
                         &draft.edges, count, &draft.ground));
  PetscCall(PetscArrayzero(draft.ground, count));
  PetscCall(KwMalloc(most_edges, &balance->edge_weights));
  PetscCall(KwCalloc(count, &balance->ground_weights));
  PetscCall(DescribeMasters(target, &draft));
  for (PetscInt place = 0; place < count; place++) Connect(balance, rank, place, &draft);
  for (const KwNaturalFace *natural = target->naturals; natural < target->naturals + target->natural_count; natural++) {
    const PetscInt face = KwSkeletonLink(skeleton, natural->place, natural->side).face;
    AddGround(balance, &draft, natural->place, balance->conductance[face],
              draft.master_weights[face] + 1 / natural->robin);
  }
  if (floats) PetscCall(Pin(balance, rank, &draft));
  PetscCall(KwNetworkCreate(skeleton->layout->comm, count, draft.ground, balance->edge_count, draft.edges,
                            &balance->network));
  return PetscFree4(draft.masters, draft.master_weights, draft.edges, draft.ground);
}

PetscErrorCode KwBalanceCreate(const KwFluxTarget *target, const PetscReal conductance[], bool floats,
                               KwBalance *balance)
{
  *balance = (KwBalance){.target = target, .conductance = conductance};
  PetscCall(BuildNetwork(balance, floats));
  PetscCall(BuildOutflow(balance));
  PetscCall(KwCalloc(target->skeleton->length, &balance->flows));
  PetscCall(KwMalloc(target->skeleton->cells.count, &balance->imbalance));
  return KwMalloc(target->skeleton->cells.count, &balance->change);
}

PetscErrorCode KwBalanceDestroy(KwBalance *balance)
{
  void *arrays[] = {balance->columns.items, balance->flows,        balance->imbalance,
                    balance->change,        balance->edge_weights, balance->ground_weights};

  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  PetscCall(KwSparseDestroy(&balance->outflow));
  return KwNetworkDestroy(&balance->network);
}

/* flows = B^T p. A cell that is its own neighbour has a column twice, so the entries go one by one. */
KW_SCALAR static PetscErrorCode FindDrops(KwBalance *balance, const PetscReal potentials[])
{
  const KwSparse *outflow = &balance->outflow;

  for (PetscInt place = 0; place < outflow->rows; place++)
    for (PetscInt k = outflow->start[place]; k < outflow->start[place + 1]; k++)
      balance->flows[outflow->column[k]] += outflow->value[k] * potentials[place];
  return KwSkeletonAssemble(balance->target->skeleton, balance->flows);
}

static PetscErrorCode Apply(void *context, const PetscReal potentials[], PetscReal outflows[])
{
  KwBalance *balance = context;
  const KwList columns = balance->columns;

  PetscCall(FindDrops(balance, potentials));
  for (PetscInt i = 0; i < columns.count; i++)
    balance->flows[columns.items[i]] *= balance->conductance[columns.items[i]];
  for (PetscInt place = 0; place < balance->outflow.rows; place++)
    outflows[place] = KwSparseDot(&balance->outflow, place, balance->flows);
  if (balance->pin > 0) outflows[balance->pinned] += balance->pin * potentials[balance->pinned];
  for (PetscInt i = 0; i < columns.count; i++) balance->flows[columns.items[i]] = 0;
  return 0;
}

static PetscErrorCode AddFlows(KwBalance *balance, const PetscReal potentials[], PetscReal vector[])
{
  PetscCall(FindDrops(balance, potentials));
  for (PetscInt i = 0; i < balance->columns.count; i++) {
    const PetscInt column = balance->columns.items[i];
    vector[column] += balance->conductance[column] * balance->flows[column];
    balance->flows[column] = 0;
  }
  return 0;
}

/* What must still leave each cell. */
static void FindImbalance(KwBalance *balance, const PetscReal load[], const PetscReal vector[])
{
  for (PetscInt place = 0; place < balance->outflow.rows; place++)
    balance->imbalance[place] =
        -(load ? load[place] : 0) - (vector ? KwSparseDot(&balance->outflow, place, vector) : 0);
}

PetscErrorCode KwBalanceCorrect(KwBalance *balance, const PetscReal load[], PetscReal tolerance, PetscReal reduction,
                                PetscReal potentials[], PetscReal vector[])
{
  if (potentials) PetscCall(AddFlows(balance, potentials, vector));
  FindImbalance(balance, load, vector);
  PetscCall(KwNetworkSolve(balance->network, (KwOutflowOperator){Apply, balance}, balance->imbalance, tolerance,
                           reduction, balance->change));
  for (PetscInt place = 0; potentials && place < balance->outflow.rows; place++)
    potentials[place] += balance->change[place];
  return AddFlows(balance, balance->change, vector);
}

PetscErrorCode KwBalanceBoundRest(KwBalance *balance, const PetscReal load[], const PetscReal vector[], PetscReal *norm)
{
  PetscReal *edge_flows, *ground_flows = balance->change, square = 0;

  FindImbalance(balance, load, vector);
  PetscCall(KwMalloc(balance->edge_count, &edge_flows));
  PetscCall(KwNetworkRoute(balance->network, balance->imbalance, edge_flows, ground_flows));
  for (PetscInt e = 0; e < balance->edge_count; e++) square += balance->edge_weights[e] * PetscSqr(edge_flows[e]);
  for (PetscInt place = 0; place < balance->outflow.rows; place++)
    square += balance->ground_weights[place] * PetscSqr(ground_flows[place]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &square, 1, MPIU_REAL, MPI_SUM, balance->target->skeleton->layout->comm));
  *norm = sqrt(square);
  return PetscFree(edge_flows);
}
