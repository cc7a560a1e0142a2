/* Numbering a lattice. Copies and hanging values get their slots when they are first asked for. */
#include "solvers/nodal/lattice.h"

static PetscInt SlotOfPiece(KwLattice *lattice, PetscInt piece, PetscInt level)
{
  const PetscInt node = lattice->layout->piece_node[piece];

  if (node < 0) {
    if (lattice->piece_slot[piece]) return PetscAbsInt(lattice->piece_slot[piece]);
    lattice->pending[level]++;
    return lattice->piece_slot[piece] = lattice->size++;
  }
  if (lattice->node_slot[node]) return lattice->node_slot[node];
  if (!(lattice->layout->node_flags[node] & KW_ACTIVE) || (lattice->only && !lattice->only[node])) return 0;
  return lattice->node_slot[node] = lattice->size++;
}

/* The pieces that stand for the lattice's points on a cell or a face. They lie symmetrically, so that patches agree
   on them however they are turned. */
static PetscInt ListPieces(const KwLattice *lattice, PetscInt cell, PetscInt side, PetscInt pieces[])
{
  const KwLayout *layout = lattice->layout;
  const PetscInt *start = layout->line_start + (size_t)cell * layout->lines, *full = layout->grid->degree;
  PetscInt chosen[KW_MAX_DIM][KW_MAX_ORDER], counts[KW_MAX_DIM], count = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const PetscInt degree = lattice->degree[d];
    const bool normal = side != KW_INTERIOR && d == side / 2;
    counts[d] = normal ? 1 : degree + 1;
    for (PetscInt i = 0; i <= degree; i++)
      chosen[d][i] = 2 * i < degree ? i : 2 * i > degree ? full[d] - (degree - i) : full[d] / 2;
    if (normal) chosen[d][0] = side % 2 * full[d];
  }
  for (PetscInt k = 0; k < counts[2]; k++)
    for (PetscInt j = 0; j < counts[1]; j++)
      for (PetscInt i = 0; i < counts[0]; i++)
        pieces[count++] = start[chosen[2][k] * (full[1] + 1) + chosen[1][j]] + chosen[0][i];
  return count;
}

void KwLatticeSlots(KwLattice *lattice, PetscInt cell, PetscInt side, PetscInt slots[])
{
  const PetscInt count = ListPieces(lattice, cell, side, slots), level = lattice->layout->cells[cell].level;

  for (PetscInt i = 0; i < count; i++) slots[i] = SlotOfPiece(lattice, slots[i], level);
}

/* The points of a cell or a face that is cut into so many parts in each direction. */
static PetscInt CountPoints(const KwLattice *lattice, PetscInt side, PetscInt parts)
{
  PetscInt count = 1;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if (side == KW_INTERIOR || d != side / 2) count *= parts * lattice->degree[d] + 1;
  return count;
}

PetscInt KwLatticeGroupSize(const KwLattice *lattice, PetscInt side)
{
  return CountPoints(lattice, side, 1);
}

/* An owned node has all its cells in view. */
static void NumberUnknowns(KwLattice *lattice)
{
  const KwLayout *layout = lattice->layout;
  const bool whole = !memcmp(lattice->degree, layout->grid->degree, sizeof lattice->degree);
  PetscInt pieces[KW_CELL_PIECES], *slot = lattice->node_slot;

  for (PetscInt cell = 0; !whole && cell < layout->cell_count; cell++) {
    const PetscInt count = layout->cells[cell].flags & KW_ACTIVE ? ListPieces(lattice, cell, KW_INTERIOR, pieces) : 0;
    for (PetscInt i = 0; i < count; i++)
      if (layout->piece_node[pieces[i]] >= 0) slot[layout->piece_node[pieces[i]]] = 1;
  }
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const bool chosen = (whole || slot[node]) && (!lattice->only || lattice->only[node]);
    slot[node] = chosen && KwHasFlags(layout->node_flags[node], KW_MINE) ? ++lattice->owned : 0;
  }
  lattice->size = lattice->owned + 1;
}

static PetscErrorCode Begin(const KwLayout *layout, const PetscInt degree[], const bool only[], KwLattice *lattice)
{
  *lattice = (KwLattice){.layout = layout, .degree = {degree[0], degree[1], degree[2]}, .only = only};
  PetscCall(KwCalloc(layout->node_count, &lattice->node_slot));
  PetscCall(KwCalloc(layout->piece_count, &lattice->piece_slot));
  NumberUnknowns(lattice);
  PetscInt room = CountPoints(lattice, KW_INTERIOR, 1);
  for (PetscInt d = 0; d < layout->grid->dim; d++) {
    room = PetscMax(room, CountPoints(lattice, 2 * d, 2));
    PetscCall(KwNodalHalves(&lattice->pool, degree[d], KW_LAGRANGE, &lattice->halves[KW_LAGRANGE][d]));
    PetscCall(KwNodalHalves(&lattice->pool, degree[d], KW_BERNSTEIN, &lattice->halves[KW_BERNSTEIN][d]));
  }
  for (PetscInt i = 0; i < 3; i++) PetscCall(KwPoolTake(&lattice->pool, (size_t)room, &lattice->work[i]));
  return 0;
}

static PetscErrorCode AddCell(KwLattice *lattice, PetscInt cell, PetscInt side)
{
  PetscInt slots[KW_CELL_PIECES];

  lattice->all[side + 1].size = KwLatticeGroupSize(lattice, side);
  KwLatticeSlots(lattice, cell, side, slots);
  return KwGroupsAppend(&lattice->all[side + 1], slots);
}

/* The children of a refined cell, by their halves as bits; -1 for one that is not in view. */
static void FindChildren(const KwLayout *layout, const KwCell *cell, PetscInt children[])
{
  for (PetscInt child = 0; child < 1 << layout->grid->dim; child++) {
    KwIndex at[KW_MAX_DIM];
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) at[d] = 2 * cell->at[d] + (child >> d & 1);
    const KwIndex place = KwSetFind(&layout->view[cell->level + 1], cell->patch, at);
    children[child] = place < 0 ? -1 : layout->first_cell[cell->level + 1] + (PetscInt)place;
  }
}

/* Take the pending pieces on a refined cell's face into `fine`, and count them. */
static PetscInt TakeHanging(KwLattice *lattice, const PetscInt children[], PetscInt side, PetscInt fine[])
{
  const PetscInt normal = side / 2, d = normal == 0, e = normal == 2 ? 1 : 2; /* d and e run along the face */
  const PetscInt width = lattice->degree[d] + 1, full_width = 2 * width - 1;
  PetscInt pieces[KW_MAX_ORDER * KW_MAX_ORDER], taken = 0;

  for (PetscInt child = 0; child < 1 << lattice->layout->grid->dim; child++) {
    if ((child >> normal & 1) != side % 2 || children[child] < 0) continue;
    const PetscInt count = ListPieces(lattice, children[child], side, pieces);
    const PetscInt first = (child >> d & 1) * lattice->degree[d] + (child >> e & 1) * lattice->degree[e] * full_width;
    for (PetscInt i = 0; i < count; i++) {
      PetscInt *slot = &lattice->piece_slot[pieces[i]];
      if (*slot <= 0) continue;
      if (!taken++) memset(fine, 0, (size_t)CountPoints(lattice, side, 2) * sizeof *fine);
      fine[first + i % width + i / width * full_width] = *slot;
      *slot = -*slot;
    }
  }
  return taken;
}

/* Whether the piece in the middle of a refined cell's face hangs, and so all on it. */
static bool HangsWhole(const KwLayout *layout, const PetscInt children[], PetscInt side)
{
  const PetscInt *degree = layout->grid->degree, normal = side / 2, child = children[side % 2 << normal];
  PetscInt at[] = {degree[0], degree[1], degree[2]};

  at[normal] *= side % 2;
  if (child < 0) return false;
  return layout
             ->piece_node[layout->line_start[(size_t)child * layout->lines + at[2] * (degree[1] + 1) + at[1]] + at[0]] <
         0;
}

/* Any face of a parent that holds a hanging piece gives its value. Those that hang whole go first, and leave little. */
static PetscErrorCode AddHangingFaces(KwLattice *lattice, PetscInt level, bool whole, KwHanging by_normal[])
{
  const KwLayout *layout = lattice->layout;
  PetscInt children[1 << KW_MAX_DIM] = {0}, coarse[KW_CELL_PIECES], fine[4 * KW_MAX_ORDER * KW_MAX_ORDER];

  for (PetscInt cell = layout->first_cell[level - 1]; cell < layout->first_cell[level]; cell++) {
    if (layout->cells[cell].flags & KW_ACTIVE || !lattice->pending[level]) continue;
    FindChildren(layout, &layout->cells[cell], children);
    for (PetscInt side = 0; side < 2 * layout->grid->dim; side++) {
      const PetscInt taken =
          !whole || HangsWhole(layout, children, side) ? TakeHanging(lattice, children, side, fine) : 0;
      if (!taken) continue;
      lattice->pending[level] -= taken;
      KwLatticeSlots(lattice, cell, side, coarse);
      PetscCall(KwGroupsAppend(&by_normal[side / 2].coarse, coarse));
      PetscCall(KwGroupsAppend(&by_normal[side / 2].fine, fine));
    }
  }
  return 0;
}

static PetscErrorCode FindHanging(KwLattice *lattice)
{
  const PetscInt dim = lattice->layout->grid->dim, levels = lattice->layout->levels;

  PetscCall(KwCalloc(dim * levels, &lattice->hanging));
  for (PetscInt level = levels - 1; level > 0; level--) {
    KwHanging *by_normal = lattice->hanging + lattice->hanging_count;
    lattice->hanging_count += dim;
    for (PetscInt d = 0; d < dim; d++)
      by_normal[d] = (KwHanging){d, {.size = CountPoints(lattice, 2 * d, 1)}, {.size = CountPoints(lattice, 2 * d, 2)}};
    PetscCall(AddHangingFaces(lattice, level, true, by_normal));
    PetscCall(AddHangingFaces(lattice, level, false, by_normal));
  }
  return 0;
}

static PetscErrorCode LinkCopies(KwLattice *lattice)
{
  const KwLayout *layout = lattice->layout;
  PetscInt nodes, count = 0, *owners_slot, *copies;
  const PetscSFNode *remote;
  const PetscInt *local;
  PetscSFNode *owners;

  PetscCall(KwMalloc(layout->node_count, &owners_slot));
  PetscCall(PetscArraycpy(owners_slot, lattice->node_slot, layout->node_count));
  PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_INT, owners_slot));
  PetscCall(PetscSFGetGraph(layout->ghosts, NULL, &nodes, &local, &remote));
  PetscCall(KwMalloc(nodes, &copies));
  PetscCall(KwMalloc(nodes, &owners));
  for (PetscInt i = 0; i < nodes; i++) {
    const PetscInt node = local ? local[i] : i;
    copies[count] = lattice->node_slot[node];
    owners[count] = (PetscSFNode){remote[i].rank, owners_slot[node]};
    count += copies[count] > 0;
  }
  PetscCall(PetscFree(owners_slot));
  PetscCall(PetscSFCreate(layout->comm, &lattice->ghosts));
  return PetscSFSetGraph(lattice->ghosts, lattice->size, count, copies, PETSC_OWN_POINTER, owners, PETSC_OWN_POINTER);
}

/* For each slot, the rank that writes it: the last of those that have it on a cell. Hanging values have none. */
static PetscErrorCode ChooseWriters(const KwLattice *lattice, PetscInt rank, PetscInt writer[])
{
  const KwLayout *layout = lattice->layout;

  for (PetscInt slot = 0; slot < lattice->size; slot++)
    writer[slot] = !lattice->ghosts && slot <= lattice->owned ? 0 : -1;
  if (!lattice->ghosts) return 0;
  for (const KwGroups *all = lattice->all; all < lattice->all + KW_LATTICE_PLACES; all++)
    for (size_t i = 0; i < (size_t)KwGroupsBlocks(all) * all->size * KW_LANES; i++) writer[all->slots[i]] = rank;
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) writer[PetscAbsInt(lattice->piece_slot[piece])] = -1;
  PetscCall(PetscSFReduceBegin(lattice->ghosts, MPIU_INT, writer, writer, MPI_MAX));
  PetscCall(PetscSFReduceEnd(lattice->ghosts, MPIU_INT, writer, writer, MPI_MAX));
  return KwGhostsUpdate(lattice->ghosts, MPIU_INT, writer);
}

static PetscErrorCode ListOnce(KwLattice *lattice)
{
  PetscInt *writer;
  PetscMPIInt rank;

  PetscCallMPI(MPI_Comm_rank(lattice->layout->comm, &rank));
  PetscCall(KwMalloc(lattice->size, &writer));
  PetscCall(ChooseWriters(lattice, rank, writer));
  for (PetscInt place = 0; place < KW_LATTICE_PLACES; place++) {
    const KwGroups *all = &lattice->all[place];
    KwGroups *once = &lattice->once[place];
    *once = (KwGroups){all->size, all->count, (size_t)KwGroupsBlocks(all) * all->size * KW_LANES, NULL};
    PetscCall(KwMalloc(once->capacity, &once->slots));
    for (size_t i = 0; i < once->capacity; i++) {
      once->slots[i] = writer[all->slots[i]] == rank ? all->slots[i] : 0;
      writer[all->slots[i]] = -1;
    }
  }
  return PetscFree(writer);
}

static PetscErrorCode Finish(KwLattice *lattice)
{
  PetscCall(FindHanging(lattice));
  if (lattice->layout->ghosts) PetscCall(LinkCopies(lattice));
  return ListOnce(lattice);
}

PetscErrorCode KwLatticeCreate(const KwLayout *layout, const PetscInt degree[], const bool fixed[], KwLattice *lattice)
{
  PetscCall(Begin(layout, degree, NULL, lattice));
  PetscCall(KwMalloc(lattice->owned, &lattice->fixed.items));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (fixed[node] && lattice->node_slot[node])
      lattice->fixed.items[lattice->fixed.count++] = lattice->node_slot[node];
  for (PetscInt cell = 0; cell < layout->cell_count; cell++)
    if (KwHasFlags(layout->cells[cell].flags, KW_MINE)) PetscCall(AddCell(lattice, cell, KW_INTERIOR));
  return Finish(lattice);
}

PetscErrorCode KwLatticeCreateOnSides(KwQuadrature quadrature, const bool fixed[], KwLattice *lattice)
{
  const KwLayout *layout = quadrature.layout;

  PetscCall(Begin(layout, layout->grid->degree, fixed, lattice));
  for (PetscInt i = 0; i < layout->side_cell_count; i++) {
    const KwCell *cell = &layout->cells[layout->side_cells[i]];
    for (PetscInt side = 0; side < 2 * layout->grid->dim && KwHasFlags(cell->flags, KW_MINE); side++) {
      KwTerm condition;
      if (cell->sides >> side & 1 && KwProblemGetCondition(quadrature.problem, cell->patch, side, &condition) &&
          condition == KW_DIRICHLET)
        PetscCall(AddCell(lattice, layout->side_cells[i], side));
    }
  }
  return Finish(lattice);
}

PetscErrorCode KwLatticeDestroy(KwLattice *lattice)
{
  for (PetscInt place = 0; place < KW_LATTICE_PLACES; place++) {
    PetscCall(KwGroupsDestroy(&lattice->all[place]));
    PetscCall(KwGroupsDestroy(&lattice->once[place]));
  }
  for (PetscInt i = 0; i < lattice->hanging_count; i++) {
    PetscCall(KwGroupsDestroy(&lattice->hanging[i].coarse));
    PetscCall(KwGroupsDestroy(&lattice->hanging[i].fine));
  }
  void *arrays[] = {lattice->hanging, lattice->fixed.items, lattice->node_slot, lattice->piece_slot};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  PetscCall(PetscSFDestroy(&lattice->ghosts));
  PetscCall(KwPoolDestroy(&lattice->pool));
  *lattice = (KwLattice){0};
  return 0;
}
