#include "estimators/equilibrated/skeleton.h"

#include "spline/rule.h"

enum { REMEMBERED_VIEWS = 251 };

/* Where a cell's side lies in a face. For each of the cell's directions along it: the face's direction, counted along
   the face too; whether the two are opposed; and which of how many parts it is. */
typedef struct {
  KwIndex direction[2], reversed[2], part[2], parts[2];
} View;

typedef struct {
  KwSkeleton *skeleton;
  PetscInt *face_of; /* [the layout's cell][side], plus one */
  PetscInt guess[2 * KW_MAX_DIM];
  KwRule rule;
  View views[REMEMBERED_VIEWS];
  PetscInt view_numbers[REMEMBERED_VIEWS], view_capacity;
} Builder;

/* What lies beyond a side of a cell. */
typedef struct {
  const KwSide *interface; /* NULL within a patch */
  KwIndex at[KW_MAX_DIM];  /* on the cell's level */
  PetscInt cell, side;     /* the cell is -1 if there are finer ones, or none */
  bool outside;
} Beyond;

static Beyond LookBeyond(Builder *builder, const KwCell *cell, PetscInt side)
{
  const KwLayout *layout = builder->skeleton->layout;
  Beyond beyond = {.at = {cell->at[0], cell->at[1], cell->at[2]}, .cell = -1, .side = side ^ 1};
  PetscInt patch = cell->patch;

  if (cell->sides >> side & 1) {
    beyond.interface = &layout->grid->geometry->patches[patch].sides[side];
    beyond.outside = beyond.interface->kind != KW_SIDE_INTERFACE;
    if (beyond.outside) return beyond;
    const KwBox box = KwGridCellBox(layout->grid, cell->level, patch = beyond.interface->patch);
    KwGridCross(beyond.interface, layout->grid->dim, &box, cell->at, beyond.at);
    beyond.side = beyond.interface->side;
  } else {
    beyond.at[side / 2] += side % 2 ? 1 : -1;
  }
  /* Along a row of cells, the neighbours follow each other too. */
  const KwCell *guess = &layout->cells[builder->guess[side]];
  if (guess->level == cell->level && guess->patch == patch && !memcmp(guess->at, beyond.at, sizeof beyond.at))
    beyond.cell = guess->flags & KW_ACTIVE ? builder->guess[side] : -1;
  else beyond.cell = KwLayoutFindCell(layout, cell->level, patch, beyond.at);
  builder->guess[side] = PetscMin(beyond.cell + 1, layout->cell_count - 1);
  return beyond;
}

/* factor[i][m]: moment i, on its part, of mode m of the whole. */
static void RestrictAlong(const Builder *builder, const View *view, PetscInt a, PetscReal factor[][KW_MAX_ORDER])
{
  const KwElement *element = builder->skeleton->element;
  const KwRule *rule = &builder->rule;
  const PetscReal parts = (PetscReal)view->parts[a];

  for (PetscInt q = 0; q < rule->count; q++) {
    const KwLanes points = {rule->point[q],
                            ((PetscReal)view->part[a] + (view->reversed[a] ? rule->rest : rule->point)[q]) / parts};
    KwLanes modes[KW_MAX_ORDER];
    KwElementTabulate(element, KW_MODES, 1, &points, modes);
    for (PetscInt i = 0; i < element->order; i++)
      for (PetscInt m = 0; m < element->order; m++) factor[i][m] += rule->weight[q] / parts * modes[i][0] * modes[m][1];
  }
}

static PetscErrorCode AddRestriction(Builder *builder, const View *view)
{
  KwSkeleton *skeleton = builder->skeleton;
  const PetscInt n = skeleton->element->face_modes, order = skeleton->element->order,
                 along = skeleton->element->dim - 1;
  PetscReal factors[2][KW_MAX_ORDER][KW_MAX_ORDER] = {{{0}}};

  if (skeleton->restriction_count == builder->view_capacity) {
    builder->view_capacity = 2 * builder->view_capacity + 16;
    PetscCall(KwRealloc((size_t)builder->view_capacity * n * n, &skeleton->restrictions));
  }
  PetscReal *matrix = skeleton->restrictions + (size_t)skeleton->restriction_count++ * n * n;
  for (PetscInt a = 0; a < along; a++) RestrictAlong(builder, view, a, factors[a]);
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt m = 0; m < n; m++) {
      const PetscInt own[] = {i % order, i / order}, other[] = {m % order, m / order};
      matrix[i * n + m] = -1;
      for (PetscInt a = 0; a < PetscMin(along, 2); a++)
        matrix[i * n + m] *= factors[a][own[a]][other[view->direction[a]]];
    }
  }
  return 0;
}

static PetscErrorCode FindView(Builder *builder, const KwCell *cell, PetscInt side, const Beyond *beyond,
                               PetscInt *number, bool *hanging)
{
  const KwLayout *layout = builder->skeleton->layout;
  const PetscInt level = layout->cells[beyond->cell].level;
  View view = {0};
  uint64_t hash = 0;
  bool straight = true;

  *number = KW_FROM_ACROSS;
  if (level == cell->level && !beyond->interface) return 0;
  for (PetscInt a = 0; a < PetscMin(layout->grid->dim - 1, 2); a++) {
    const PetscInt d = a + (a >= side / 2), e = beyond->interface ? beyond->interface->direction[d] : d;
    view.direction[a] = e - (e > beyond->side / 2);
    view.reversed[a] = beyond->interface && beyond->interface->reversed[d];
    view.parts[a] = KwGridRatio(layout->grid, level, cell->level, e);
    view.part[a] = beyond->at[e] % view.parts[a];
    *hanging = *hanging || view.parts[a] > 1;
    straight = straight && view.direction[a] == a && !view.reversed[a] && view.parts[a] == 1;
    hash =
        67 * hash + 4 * (uint64_t)(view.parts[a] + view.part[a]) + (uint64_t)(2 * view.direction[a] + view.reversed[a]);
  }
  if (straight) return 0;
  const size_t slot = hash % REMEMBERED_VIEWS;
  if (memcmp(&view, &builder->views[slot], sizeof view) != 0) {
    builder->views[slot] = view;
    builder->view_numbers[slot] = builder->skeleton->restriction_count;
    PetscCall(AddRestriction(builder, &view));
  }
  *number = builder->view_numbers[slot];
  return 0;
}

/* Number the own faces. Any other link gets, for now, its master's entry of `face_of`. */
static PetscErrorCode LinkCell(Builder *builder, PetscInt place, bool hanging[])
{
  KwSkeleton *skeleton = builder->skeleton;
  const PetscInt index = skeleton->cells.items[place], sides = skeleton->sides;
  const KwCell *cells = skeleton->layout->cells;

  for (PetscInt side = 0; side < sides; side++) {
    const Beyond beyond = LookBeyond(builder, &cells[index], side);
    const PetscInt own = index * sides + side, other = beyond.cell * sides + beyond.side;
    KwLink *link = &skeleton->links[place * sides + side];
    if (beyond.cell < 0 || own < other) { /* cells are ordered by level, and alike on all ranks */
      *link = (KwLink){skeleton->face_count++, KW_AS_MASTER};
      builder->face_of[own] = skeleton->face_count;
      hanging[own] = beyond.cell < 0 && !beyond.outside;
    } else {
      link->face = other;
      PetscCall(FindView(builder, &cells[index], side, &beyond, &link->view, &hanging[other]));
    }
  }
  return 0;
}

static PetscErrorCode LinkCells(Builder *builder)
{
  KwSkeleton *skeleton = builder->skeleton;
  const PetscInt links = skeleton->cells.count * skeleton->sides, all = skeleton->layout->cell_count * skeleton->sides;
  bool *hanging;

  PetscCall(KwCalloc(all, &hanging));
  PetscCall(KwMalloc(links, &skeleton->links));
  for (PetscInt place = 0; place < skeleton->cells.count; place++) PetscCall(LinkCell(builder, place, hanging));
  skeleton->own_face_count = skeleton->face_count;
  for (PetscInt i = 0; i < links; i++) {
    KwLink *link = &skeleton->links[i];
    if (link->view == KW_AS_MASTER) continue;
    if (!builder->face_of[link->face]) builder->face_of[link->face] = ++skeleton->face_count;
    link->face = builder->face_of[link->face] - 1;
  }
  PetscCall(KwMalloc(skeleton->face_count, &skeleton->hanging));
  for (PetscInt i = 0; i < all; i++)
    if (builder->face_of[i]) skeleton->hanging[builder->face_of[i] - 1] = hanging[i];
  return PetscFree(hanging);
}

/* A face is known to all ranks by its side and its master's place among all active cells. */
static PetscErrorCode MatchFaces(const Builder *builder)
{
  KwSkeleton *skeleton = builder->skeleton;
  const KwLayout *layout = skeleton->layout;
  const PetscInt sides = skeleton->sides, own = skeleton->own_face_count;
  PetscInt *numbers, *keys, count = 0;
  PetscLayout brokers;

  PetscCall(PetscMalloc2(layout->cell_count, &numbers, skeleton->face_count + 1, &keys));
  for (PetscInt l = 0; l < layout->levels; count += (PetscInt)layout->mesh->active[l++].size)
    KwSetLocate(&layout->view[l], &layout->mesh->active[l], count, numbers + layout->first_cell[l]);
  for (PetscInt i = 0; i < layout->cell_count * sides; i++)
    if (builder->face_of[i]) keys[builder->face_of[i] - 1] = numbers[i / sides] * sides + i % sides;
  PetscCall(PetscIntCast((PetscInt64)count * sides, &count));
  PetscCall(PetscLayoutCreateFromSizes(layout->comm, PETSC_DECIDE, count, 1, &brokers));
  PetscCall(PetscSFCreateByMatchingIndices(brokers, own, keys, NULL, 0, skeleton->face_count - own, keys + own, NULL,
                                           own, NULL, &skeleton->ghost_faces));
  PetscCall(PetscLayoutDestroy(&brokers));
  return PetscFree2(numbers, keys);
}

static PetscErrorCode MatchMoments(KwSkeleton *skeleton)
{
  const PetscInt moments = skeleton->element->face_modes, *faces;
  const PetscSFNode *masters;
  PetscInt *counts, *leaves, ghosts;
  PetscSFNode *roots;
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(skeleton->layout->comm, &size));
  PetscCall(PetscMalloc1(size, &counts));
  PetscCallMPI(MPI_Allgather(&skeleton->face_count, 1, MPIU_INT, counts, 1, MPIU_INT, skeleton->layout->comm));
  PetscCall(PetscSFGetGraph(skeleton->ghost_faces, NULL, &ghosts, &faces, &masters));
  PetscCall(PetscMalloc1(ghosts * moments, &leaves));
  PetscCall(PetscMalloc1(ghosts * moments, &roots));
  for (PetscInt m = 0; m < moments; m++) {
    for (PetscInt i = 0; i < ghosts; i++) {
      leaves[m * ghosts + i] = m * skeleton->face_count + (faces ? faces[i] : i);
      roots[m * ghosts + i] = (PetscSFNode){masters[i].rank, m * counts[masters[i].rank] + masters[i].index};
    }
  }
  PetscCall(PetscSFCreate(skeleton->layout->comm, &skeleton->ghost_moments));
  PetscCall(PetscSFSetGraph(skeleton->ghost_moments, skeleton->length, ghosts * moments, leaves, PETSC_OWN_POINTER,
                            roots, PETSC_OWN_POINTER));
  return PetscFree(counts);
}

PetscErrorCode KwSkeletonCreate(const KwLayout *layout, const KwElement *element, KwSkeleton *skeleton)
{
  Builder builder = {.skeleton = skeleton, .rule = KwRuleGauss(element->order)};
  PetscInt all_sides;

  *skeleton = (KwSkeleton){.layout = layout, .element = element, .sides = 2 * element->dim};
  PetscCall(KwLayoutListCells(layout, KW_MINE, &skeleton->cells));
  skeleton->blocks = (skeleton->cells.count + KW_LANES - 1) / KW_LANES;
  PetscCall(KwMalloc(layout->cell_count, &skeleton->place));
  for (PetscInt cell = 0, place = 0; cell < layout->cell_count; cell++)
    skeleton->place[cell] = KwHasFlags(layout->cells[cell].flags, KW_MINE) ? place++ : -1;
  PetscCall(PetscIntCast((PetscInt64)layout->cell_count * skeleton->sides, &all_sides));
  PetscCall(KwCalloc(all_sides, &builder.face_of));
  PetscCall(LinkCells(&builder));
  PetscCall(PetscIntCast((PetscInt64)skeleton->face_count * element->face_modes +
                             (element->has_sink ? skeleton->cells.count : 0),
                         &skeleton->length));
  skeleton->first_sink = skeleton->face_count * element->face_modes;
  if (layout->ghosts) {
    PetscCall(MatchFaces(&builder));
    PetscCall(MatchMoments(skeleton));
  }
  return PetscFree(builder.face_of);
}

PetscErrorCode KwSkeletonDestroy(KwSkeleton *skeleton)
{
  void *arrays[] = {skeleton->cells.items, skeleton->place, skeleton->links, skeleton->hanging, skeleton->restrictions};

  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  PetscCall(PetscSFDestroy(&skeleton->ghost_faces));
  return PetscSFDestroy(&skeleton->ghost_moments);
}

KW_SCALAR void KwSkeletonSpread(const KwSkeleton *skeleton, PetscInt block, const PetscReal vector[], KwLanes field[])
{
  const KwElement *element = skeleton->element;
  const PetscInt n = element->face_modes, count = KwBlockCount(skeleton, block);
  const size_t stride = (size_t)skeleton->face_count;

  for (PetscInt side = 0; side < skeleton->sides; side++) {
    const PetscInt *lines = element->first_shape[side / 2];
    KwLanes *outflows = field + KwOutflowAt(element, side, 0) - lines[0];
    for (PetscInt lane = 0; lane < count; lane++) {
      const KwLink link = KwSkeletonLink(skeleton, block * KW_LANES + lane, side);
      const PetscReal *moments = vector + link.face, sign = link.view == KW_AS_MASTER ? 1 : -1;
      if (link.view < 0) {
        for (PetscInt i = 0; i < n; i++) outflows[lines[i]][lane] = sign * moments[i * stride];
        continue;
      }
      const PetscReal *row = KwLinkRestriction(skeleton, link);
      for (PetscInt i = 0; i < n; i++, row += n) {
        PetscReal sum = 0;
        for (PetscInt m = 0; m < n; m++) sum += row[m] * moments[m * stride];
        outflows[lines[i]][lane] = sum;
      }
    }
    for (PetscInt lane = count; lane < KW_LANES; lane++)
      for (PetscInt i = 0; i < n; i++) outflows[lines[i]][lane] = 0;
  }
  for (PetscInt lane = 0; element->has_sink && lane < KW_LANES; lane++)
    field[element->sink][lane] = lane < count ? vector[skeleton->first_sink + block * KW_LANES + lane] : 0;
}

KW_SCALAR void KwSkeletonCollect(const KwSkeleton *skeleton, PetscInt block, const KwLanes field[], bool squared,
                                 PetscReal vector[])
{
  const KwElement *element = skeleton->element;
  const PetscInt n = element->face_modes, count = KwBlockCount(skeleton, block);
  const size_t stride = (size_t)skeleton->face_count;

  for (PetscInt side = 0; side < skeleton->sides; side++) {
    const PetscInt *lines = element->first_shape[side / 2];
    const KwLanes *outflows = field + KwOutflowAt(element, side, 0) - lines[0];
    for (PetscInt lane = 0; lane < count; lane++) {
      const KwLink link = KwSkeletonLink(skeleton, block * KW_LANES + lane, side);
      PetscReal *moments = vector + link.face;
      if (link.view < 0) {
        const PetscReal sign = squared || link.view == KW_AS_MASTER ? 1 : -1;
        for (PetscInt i = 0; i < n; i++) moments[i * stride] += sign * outflows[lines[i]][lane];
        continue;
      }
      const PetscReal *column = KwLinkRestriction(skeleton, link);
      for (PetscInt m = 0; m < n; m++, column++) {
        PetscReal sum = 0;
        for (PetscInt i = 0; i < n; i++)
          sum += (squared ? PetscSqr(column[i * n]) : column[i * n]) * outflows[lines[i]][lane];
        moments[m * stride] += sum;
      }
    }
  }
  for (PetscInt lane = 0; element->has_sink && lane < count; lane++)
    vector[skeleton->first_sink + block * KW_LANES + lane] += field[element->sink][lane];
}

PetscErrorCode KwSkeletonAssemble(const KwSkeleton *skeleton, PetscReal vector[])
{
  PetscCall(KwGhostsSum(skeleton->ghost_moments, vector));
  return KwGhostsUpdate(skeleton->ghost_moments, MPIU_REAL, vector);
}
