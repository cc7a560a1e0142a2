/* The basis of a mesh, listed generation by generation. Set algebra finds the B-splines with consecutive knots; only
   the fringe of each level is looked at one function at a time. */
#include "space/bisection/basis.h"

/* A T-spline has the knots of the edges that meet the line through its anchor; an LR B-spline those of the lines that
   cross its whole support. */
static PetscErrorCode FindInserted(KwBasis *basis, PetscInt level)
{
  const KwSet *bisected = &basis->bisected[level];
  const PetscInt across = 1 - level % 2;

  if (basis->kind == KW_LR) return KwMapToInside(basis->grid, level, across, bisected, &basis->inserted[level]);
  return KwMapDirection(basis->grid, level, across, KW_TO_ANCHORED, bisected, &basis->inserted[level]);
}

/* The mask of the function of generation level + 1 that begins at these knots, or 0 if there is none. */
static uint32_t FindMask(const KwBasis *basis, PetscInt level, const KwIndex at[])
{
  const PetscInt d = level % 2, axis_level = KwGridAxisLevel(basis->grid, level + 1, d);
  const KwAxis *axis = &basis->grid->axes[0][d];
  KwIndex cell[KW_MAX_DIM] = {at[0], at[1], 0};
  bool has_midpoint = false;
  uint32_t mask = 0;

  for (PetscInt k = 0, missing = axis->degree + 2; missing; k++) {
    const KwIndex breakpoint = KwAxisBreakpoint(axis, axis_level, at[d] + k);
    cell[d] = breakpoint / 2;
    if (breakpoint % 2 && KwSetFind(&basis->inserted[level], 0, cell) < 0) {
      if (k == 0) return 0;
      continue;
    }
    has_midpoint = has_midpoint || breakpoint % 2;
    mask |= (uint32_t)1 << k;
    missing--;
  }
  return has_midpoint ? mask : 0;
}

/* Append a generation. The members of `mixed` have the given masks. */
static PetscErrorCode AddGeneration(KwBasis *basis, PetscInt generation, const KwSet *mixed, const uint32_t masks[])
{
  const KwSet *born = &basis->born[generation];
  const uint32_t full = ((uint32_t)1 << (basis->grid->degree[1 - generation % 2] + 2)) - 1;
  PetscInt *place;

  PetscCall(PetscIntCast(basis->first[generation] + born->size, &basis->first[generation + 1]));
  PetscCall(KwRealloc(basis->first[generation + 1], &basis->functions));
  PetscCall(KwMalloc(born->size, &place));
  KwSetLocate(born, mixed, 0, place);
  for (KwCursor c = KwSetBegin(born); KwSetNext(&c);)
    basis->functions[basis->first[generation] + c.place] =
        (KwFunction){.at = {c.at[0], c.at[1]},
                     .mask = place[c.place] >= 0 ? masks[place[c.place]] : full,
                     .generation = (int16_t)generation,
                     .mixed = place[c.place] >= 0};
  PetscCall(PetscFree(place));
  return 0;
}

/* Make generation level + 1. Each of its functions begins where some child of a replaced B-spline does. */
static PetscErrorCode Insert(KwBasis *basis, PetscInt level, const KwSet *replaced)
{
  const KwGrid *grid = basis->grid;
  KwSet *born = &basis->born[level + 1], fringe = {0}, mixed = {0};
  uint32_t *masks;

  PetscCall(KwMapDirection(grid, level, level % 2, KW_TO_HALVES, &basis->inserted[level], born));
  PetscCall(KwMapToInside(grid, level + 1, level % 2, born, born));
  PetscCall(KwMapDirection(grid, level, level % 2, KW_TO_CHILDREN, replaced, &fringe));
  PetscCall(KwSetDifference(&fringe, born, &fringe));
  PetscCall(KwMalloc(fringe.size + 1, &masks));
  for (KwCursor c = KwSetBegin(&fringe); KwSetNext(&c);) {
    masks[mixed.size] = FindMask(basis, level, c.at);
    if (masks[mixed.size]) PetscCall(KwSetAdd(&mixed, 0, c.at));
  }
  PetscCall(KwSetUnion(born, &mixed, born));
  PetscCall(AddGeneration(basis, level + 1, &mixed, masks));
  PetscCall(PetscFree(masks));
  PetscCall(KwSetClear(&fringe));
  return KwSetClear(&mixed);
}

static PetscErrorCode NumberSurvivors(KwBasis *basis, PetscInt level, const KwSet *replaced)
{
  KwFunction *functions = basis->functions + basis->first[level];
  const KwSet *born = &basis->born[level];
  KwIndex found = 0;
  PetscInt *place;

  PetscCall(KwMalloc(born->size, &place));
  KwSetLocate(born, replaced, 0, place);
  for (KwIndex i = 0; i < born->size; i++) {
    functions[i].place = place[i] < 0 ? basis->size++ : -1;
    found += place[i] >= 0 && !functions[i].mixed;
  }
  PetscCall(PetscFree(place));
  PetscCheck(found == replaced->size, PETSC_COMM_SELF, PETSC_ERR_PLIB, "level %" PetscInt_FMT " is not closed", level);
  return 0;
}

static PetscErrorCode Fill(KwBasis *basis)
{
  const KwBox all = KwGridFunctionBox(basis->grid, 0, 0);
  KwSet replaced = {0};

  PetscCall(KwSetAddBox(&basis->born[0], &all));
  PetscCall(AddGeneration(basis, 0, &replaced, &(uint32_t){0}));
  for (PetscInt l = 0; l < basis->levels; l++) {
    PetscCall(FindInserted(basis, l));
    PetscCall(KwMapDirection(basis->grid, l, l % 2, KW_TO_TOUCHING, &basis->inserted[l], &replaced));
    PetscCall(NumberSurvivors(basis, l, &replaced));
    if (l + 1 < basis->levels) PetscCall(Insert(basis, l, &replaced));
  }
  return KwSetClear(&replaced);
}

PetscErrorCode KwBasisCreate(const KwGrid *grid, KwBisectionKind kind, KwSet bisected[], KwBasis **basis)
{
  PetscInt l = 0;

  PetscCall(PetscNew(basis));
  for (; bisected[l].size; l++) {
    (*basis)->bisected[l] = bisected[l];
    bisected[l] = (KwSet){0};
  }
  (*basis)->grid = grid;
  (*basis)->kind = kind;
  (*basis)->levels = l + 1;
  PetscCall(KwSetsClear(KW_MAX_LEVELS, bisected));
  return Fill(*basis);
}

PetscErrorCode KwBasisDestroy(KwBasis **handle)
{
  KwBasis *basis = *handle;

  if (!basis) return 0;
  PetscCall(KwSetsClear(basis->levels, basis->bisected));
  PetscCall(KwSetsClear(basis->levels, basis->inserted));
  PetscCall(KwSetsClear(basis->levels, basis->born));
  PetscCall(PetscFree(basis->functions));
  PetscCall(KwSparseDestroy(&basis->children));
  PetscCall(PetscFree(*handle));
  return 0;
}

PetscErrorCode KwBasisCoarsen(const KwBasis *basis, KwBasis **coarse)
{
  KwSet bisected[KW_MAX_LEVELS] = {{0}};

  for (PetscInt l = 2; l < basis->levels; l++)
    PetscCall(KwGridAncestors(basis->grid, l, l - 2, &basis->bisected[l], &bisected[l - 2]));
  PetscCall(KwCloseBisected(basis->grid, basis->kind, bisected));
  return KwBasisCreate(basis->grid, basis->kind, bisected, coarse);
}
