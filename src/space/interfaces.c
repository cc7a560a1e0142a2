#include "space/interfaces.h"

enum { MAX_COPIES = 256 };

typedef struct {
  PetscInt patch;
  KwIndex at[KW_MAX_DIM];
} Copy;

typedef struct {
  PetscInt count;
  Copy copies[MAX_COPIES];
  unsigned sides[MAX_COPIES]; /* of its patch, on which each lies */
} Orbit;

void KwGridCross(const KwSide *side, PetscInt dim, const KwBox *beyond, const KwIndex at[KW_MAX_DIM],
                 KwIndex across[KW_MAX_DIM])
{
  const PetscInt normal = side->side / 2;

  across[0] = across[1] = across[2] = 0;
  for (PetscInt d = 0; d < dim; d++) {
    const PetscInt e = side->direction[d];
    across[e] = side->reversed[d] ? beyond->hi[e] - 1 - at[d] : at[d];
  }
  across[normal] = side->side % 2 ? beyond->hi[normal] - 1 : 0;
}

static int Compare(const Copy *a, const Copy *b)
{
  if (a->patch != b->patch) return a->patch < b->patch ? -1 : 1;
  for (PetscInt d = KW_MAX_DIM - 1; d >= 0; d--)
    if (a->at[d] != b->at[d]) return a->at[d] < b->at[d] ? -1 : 1;
  return 0;
}

/* All copies, the given one first. Those at an edge or a vertex are found through a chain of interfaces.
   With `until_earlier`, the search ends at a copy that comes before the given one. */
static PetscErrorCode FindCopies(const KwGrid *grid, PetscInt level, Copy start, bool until_earlier, Orbit *orbit)
{
  const KwBox box = KwGridFunctionBox(grid, level, start.patch);

  orbit->count = 1;
  orbit->copies[0] = start;
  orbit->sides[0] = KwBoxSides(&box, grid->dim, start.at);
  for (PetscInt i = 0; i < orbit->count; i++) {
    const Copy *copy = &orbit->copies[i];
    for (unsigned sides = orbit->sides[i]; sides; sides &= sides - 1) {
      const KwSide *side = &grid->geometry->patches[copy->patch].sides[__builtin_ctz(sides)];
      if (side->kind != KW_SIDE_INTERFACE) continue;
      const KwBox beyond = KwGridFunctionBox(grid, level, side->patch);
      Copy next = {.patch = side->patch};
      KwGridCross(side, grid->dim, &beyond, copy->at, next.at);
      PetscInt known = 0;
      while (known < orbit->count && Compare(&orbit->copies[known], &next)) known++;
      if (known < orbit->count) continue;
      KwRequire(orbit->count < MAX_COPIES, "more than %d patches meet at one point", MAX_COPIES);
      orbit->sides[orbit->count] = KwBoxSides(&beyond, grid->dim, next.at) & ~(1U << side->side); /* not back */
      orbit->copies[orbit->count++] = next;
      if (until_earlier && Compare(&next, &start) < 0) return 0;
    }
  }
  return 0;
}

static const Copy *FirstCopy(const Orbit *orbit)
{
  const Copy *first = orbit->copies;

  for (PetscInt i = 1; i < orbit->count; i++)
    if (Compare(&orbit->copies[i], first) < 0) first = &orbit->copies[i];
  return first;
}

static unsigned InterfaceSides(const KwPatch *patch, PetscInt dim)
{
  unsigned sides = 0;

  for (PetscInt s = 0; s < 2 * dim; s++)
    if (patch->sides[s].kind == KW_SIDE_INTERFACE) sides |= 1U << s;
  return sides;
}

/* Collect the other copies of the set's members, or with `later` those members that are not a first copy. */
static PetscErrorCode CollectCopies(const KwGrid *grid, PetscInt level, const KwSet *set, bool later, KwSet *found)
{
  Orbit orbit;

  for (PetscInt r = 0; r < set->count; r++) {
    const KwRun *run = &set->runs[r];
    const KwBox box = KwGridFunctionBox(grid, level, run->patch);
    const unsigned interfaces = InterfaceSides(&grid->geometry->patches[run->patch], grid->dim);
    /* Unless the whole line lies on an interface, only the run's ends can. */
    const bool whole = KwBoxSides(&box, grid->dim, run->at) & interfaces & ~3U;
    const KwIndex step = whole ? 1 : PetscMax(run->end - 1 - run->at[0], 1);
    for (Copy copy = {run->patch, {run->at[0], run->at[1], run->at[2]}}; copy.at[0] < run->end; copy.at[0] += step) {
      if (!(KwBoxSides(&box, grid->dim, copy.at) & interfaces)) continue;
      PetscCall(FindCopies(grid, level, copy, later, &orbit));
      if (later && FirstCopy(&orbit) != orbit.copies) PetscCall(KwSetAdd(found, copy.patch, copy.at));
      for (PetscInt i = 1; !later && i < orbit.count; i++)
        if (KwSetFind(set, orbit.copies[i].patch, orbit.copies[i].at) < 0)
          PetscCall(KwSetAdd(found, orbit.copies[i].patch, orbit.copies[i].at));
    }
  }
  KwSetSort(found);
  return 0;
}

PetscErrorCode KwGridAddCopies(const KwGrid *grid, PetscInt level, KwSet *functions)
{
  KwSet copies = {0};

  if (grid->has_interfaces) PetscCall(CollectCopies(grid, level, functions, false, &copies));
  if (copies.size) PetscCall(KwSetUnion(functions, &copies, functions));
  return KwSetClear(&copies);
}

PetscErrorCode KwGridRepresentatives(const KwGrid *grid, PetscInt level, const KwSet *functions, KwSet *result)
{
  KwSet later = {0};

  if (grid->has_interfaces) PetscCall(CollectCopies(grid, level, functions, true, &later));
  PetscCall(KwSetDifference(functions, &later, result));
  return KwSetClear(&later);
}

PetscErrorCode KwGridRepresent(const KwGrid *grid, PetscInt level, PetscInt *patch, KwIndex at[KW_MAX_DIM])
{
  Orbit orbit;

  PetscCall(FindCopies(grid, level, (Copy){*patch, {at[0], at[1], at[2]}}, false, &orbit));
  const Copy *first = FirstCopy(&orbit);
  *patch = first->patch;
  memcpy(at, first->at, sizeof first->at);
  return 0;
}
