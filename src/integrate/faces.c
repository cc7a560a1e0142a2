#include "integrate/faces.h"

/* How directions meet across a face. Within a patch, they simply go on. */
static KwSide Crossing(const KwGrid *grid, PetscInt patch, PetscInt side, bool interface)
{
  if (interface) return grid->geometry->patches[patch].sides[side];
  return (KwSide){.kind = KW_SIDE_INTERFACE, .patch = patch, .side = side ^ 1, .direction = {0, 1, 2}};
}

/* The active cell across a face, or -1 if that side is finer. `at` is the place across on the near cell's level. */
static PetscInt FindAcross(const KwLayout *layout, const KwCell *cell, PetscInt side, const KwSide *crossing,
                           KwIndex at[KW_MAX_DIM])
{
  if (cell->sides >> side & 1) {
    const KwBox beyond = KwGridCellBox(layout->grid, cell->level, crossing->patch);
    KwGridCross(crossing, layout->grid->dim, &beyond, cell->at, at);
  } else {
    memcpy(at, cell->at, sizeof cell->at);
    at[side / 2] += side % 2 ? 1 : -1;
  }
  return KwLayoutFindCell(layout, cell->level, crossing->patch, at);
}

static bool IsKink(const KwGrid *grid, const KwCell *cell, PetscInt side)
{
  const PetscInt d = side / 2, level = KwGridAxisLevel(grid, cell->level, d);
  const KwAxis *axis = &grid->axes[cell->patch][d];
  const KwIndex right = cell->at[d] + side % 2;

  return KwAxisFirstFunction(axis, level, right) - KwAxisFirstFunction(axis, level, right - 1) == axis->degree;
}

static bool HasKinks(const KwGrid *grid, PetscInt d)
{
  for (PetscInt p = 0; p < grid->geometry->patch_count; p++)
    for (PetscInt s = 1; s < grid->geometry->patches[p].spans[d]; s++)
      if (grid->geometry->patches[p].continuity[d][s] == 0) return true;
  return grid->regularity[d] == 0;
}

static bool Counts(const KwLayout *layout, PetscInt index, PetscInt side, bool interfaces, KwInnerFaces inner)
{
  const KwCell *cell = &layout->cells[index];
  KwIndex at[KW_MAX_DIM];

  if ((bool)(cell->sides >> side & 1) != interfaces) return false;
  if (!interfaces && inner == KW_KINKS && !IsKink(layout->grid, cell, side)) return false;
  const KwSide crossing = Crossing(layout->grid, cell->patch, side, interfaces);
  if (crossing.kind != KW_SIDE_INTERFACE) return false;
  const PetscInt across = FindAcross(layout, cell, side, &crossing, at);
  if (across < 0) return false;
  /* Cells are ordered alike on all ranks. */
  return layout->cells[across].level < cell->level || index < across || (index == across && side < crossing.side);
}

/* The owned active cells whose face on this side is an interface, if `interfaces`, or else a chosen inner face; and
   which are finer than the cell across it, or as fine and before it. */
static PetscErrorCode ListFaces(const KwLayout *layout, PetscInt side, bool interfaces, KwInnerFaces inner,
                                KwList *cells)
{
  PetscInt kept = 0;

  *cells = (KwList){0};
  if (interfaces) PetscCall(KwLayoutListSideCells(layout, KW_MINE, side, cells));
  else if (inner == KW_ALL_INNER_FACES || (inner == KW_KINKS && HasKinks(layout->grid, side / 2)))
    PetscCall(KwLayoutListCells(layout, KW_MINE, cells));
  for (PetscInt i = 0; i < cells->count; i++)
    if (Counts(layout, cells->items[i], side, interfaces, inner)) cells->items[kept++] = cells->items[i];
  cells->count = kept;
  return 0;
}

static void MatchPoints(const KwBatch *near, const KwBatch *far, const KwSide *crossing, PetscInt matching[])
{
  const PetscInt stride[] = {1, far->rules[0].count, far->rules[0].count * far->rules[1].count};

  for (PetscInt q = 0; q < near->points; q++) {
    matching[q] = 0;
    for (PetscInt d = 0, rest = q; d < near->dim; rest /= near->rules[d++].count)
      matching[q] += rest % near->rules[d].count * stride[crossing->direction[d]];
  }
}

static void LoadAcross(const KwBatch *near, KwSide crossing, KwBatch *far)
{
  const KwLayout *layout = near->layout;
  PetscInt cells[KW_LANES] = {0};

  for (PetscInt lane = 0; lane < near->count; lane++) {
    const KwCell *cell = &layout->cells[near->cells[lane]];
    KwIndex at[KW_MAX_DIM];
    cells[lane] = FindAcross(layout, cell, near->side, &crossing, at);
    for (PetscInt d = 0; d < near->dim; d++) {
      if (d == near->side / 2) continue;
      const PetscInt e = crossing.direction[d];
      const KwIndex parts = KwGridRatio(layout->grid, layout->cells[cells[lane]].level, cell->level, e),
                    part = at[e] % parts;
      const KwRule *rule = &near->rules[d];
      const PetscReal *point = crossing.reversed[d] ? rule->rest : rule->point,
                      *rest = crossing.reversed[d] ? rule->point : rule->rest;
      for (PetscInt q = 0; q < rule->count; q++) {
        far->point[e][q][lane] = ((PetscReal)part + point[q]) / (PetscReal)parts;
        far->rest[e][q][lane] = ((PetscReal)(parts - 1 - part) + rest[q]) / (PetscReal)parts;
      }
    }
  }
  KwBatchLoadAt(far, near->count, cells);
}

typedef struct {
  KwQuadrature quadrature;
  KwFaceVisitor visit;
  void *context;
  KwForm near, far[2 * KW_MAX_DIM]; /* by the side of the cells across */
  PetscInt *matching;
} Walk;

/* An interface may turn the directions, and their counts of points turn with them. */
static PetscErrorCode PrepareFar(Walk *walk, const KwSide *crossing)
{
  const KwBatch *near = walk->near.batch;
  KwForm *far = &walk->far[crossing->side];
  PetscInt points[KW_MAX_DIM] = {0};
  bool fits = far->batch;

  for (PetscInt d = 0; d < near->dim; d++) {
    points[crossing->direction[d]] = near->rules[d].count;
    fits = fits && far->batch->rules[crossing->direction[d]].count == near->rules[d].count;
  }
  if (fits) return 0;
  PetscCall(KwFormDestroy(far));
  return KwFormCreate(walk->quadrature.problem, near->layout, points, crossing->side, KW_GRADIENTS, far);
}

static PetscErrorCode WalkSide(Walk *walk, PetscInt side, bool interfaces, KwInnerFaces inner)
{
  const KwQuadrature quadrature = walk->quadrature;
  KwList cells;

  PetscCall(ListFaces(quadrature.layout, side, interfaces, inner, &cells));
  if (!cells.count) return PetscFree(cells.items);
  PetscCall(KwFormDestroy(&walk->near));
  PetscCall(KwFormCreate(quadrature.problem, quadrature.layout, quadrature.points, side, KW_GRADIENTS, &walk->near));
  KwBatch *near = walk->near.batch;
  PetscCall(KwBatchSetList(near, cells));
  while (KwBatchNext(near)) {
    const KwSide crossing = Crossing(quadrature.layout->grid, near->patch_number, side, interfaces);
    KwForm *far = &walk->far[crossing.side];
    PetscCall(PrepareFar(walk, &crossing));
    LoadAcross(near, crossing, far->batch);
    MatchPoints(near, far->batch, &crossing, walk->matching);
    PetscCall(walk->visit(&walk->near, far, walk->matching, walk->context));
  }
  return 0;
}

PetscErrorCode KwWalkInnerFaces(KwQuadrature quadrature, KwInnerFaces inner, KwFaceVisitor visit, void *context)
{
  Walk walk = {.quadrature = quadrature, .visit = visit, .context = context};
  PetscErrorCode status = 0;

  PetscCall(PetscMalloc1(KW_MAX_POINTS * KW_MAX_POINTS, &walk.matching));
  for (PetscInt side = 0; side < 2 * quadrature.layout->grid->dim; side++)
    for (int interfaces = 0; interfaces < 2 && !status; interfaces++) status = WalkSide(&walk, side, interfaces, inner);
  PetscCall(PetscFree(walk.matching));
  PetscCall(KwFormDestroy(&walk.near));
  for (PetscInt side = 0; side < 2 * KW_MAX_DIM; side++) PetscCall(KwFormDestroy(&walk.far[side]));
  return status;
}
