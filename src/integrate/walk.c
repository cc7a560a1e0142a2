#include "integrate/walk.h"

static bool IsOnRoute(KwQuadrature quadrature, KwRoute route, PetscInt index, PetscInt side)
{
  const KwCell *cell = &quadrature.layout->cells[index];
  KwTerm condition;

  if (side == KW_INTERIOR) return true;
  if (!(cell->sides >> side & 1) || !KwProblemGetCondition(quadrature.problem, cell->patch, side, &condition))
    return false;
  return route.places & (condition == KW_DIRICHLET ? KW_DIRICHLET_SIDES : KW_NATURAL_SIDES);
}

static PetscErrorCode ListCells(KwQuadrature quadrature, KwRoute route, PetscInt side, KwList *cells)
{
  PetscInt kept = 0;

  if (route.cells) {
    PetscCall(KwMalloc(cells->count = route.cells->count, &cells->items));
    PetscCall(PetscArraycpy(cells->items, route.cells->items, cells->count));
  } else if (side == KW_INTERIOR) {
    return KwLayoutListCells(quadrature.layout, route.flags, cells);
  } else {
    PetscCall(KwLayoutListSideCells(quadrature.layout, route.flags, side, cells));
  }
  for (PetscInt i = 0; i < cells->count; i++)
    if (IsOnRoute(quadrature, route, cells->items[i], side)) cells->items[kept++] = cells->items[i];
  cells->count = kept;
  return 0;
}

static PetscErrorCode WalkSide(KwQuadrature quadrature, KwRoute route, PetscInt side, KwVisitor visit, void *context)
{
  PetscErrorCode status = 0;
  KwList cells;
  KwForm form;

  PetscCall(ListCells(quadrature, route, side, &cells));
  if (!cells.count) return PetscFree(cells.items);
  PetscCall(KwFormCreate(quadrature.problem, quadrature.layout, quadrature.points, side, route.order, &form));
  PetscCall(KwBatchSetList(form.batch, cells));
  while (!status && KwBatchNext(form.batch)) status = visit(&form, context);
  PetscCall(KwFormDestroy(&form));
  return status;
}

PetscErrorCode KwWalk(KwQuadrature quadrature, KwRoute route, KwVisitor visit, void *context)
{
  const PetscInt sides = route.places == KW_CELLS_WITHIN ? 0 : 2 * quadrature.layout->grid->dim;

  for (PetscInt side = route.places & KW_CELLS_WITHIN ? KW_INTERIOR : 0; side < sides; side++)
    PetscCall(WalkSide(quadrature, route, side, visit, context));
  return 0;
}

PetscErrorCode KwWalkTogether(KwQuadrature quadrature, KwRoute route, KwVisitor visit, void *context)
{
  return KwAgree(quadrature.layout->comm, KwWalk(quadrature, route, visit, context));
}
