/* Refinement where a formula is true. */
#include "base/memory.h"
#include "integrate/region.h"
#include "solvers/run.h"
#include "space/cell-part.h"

static PetscErrorCode FindCells(const KwLayout *layout, KwRegion region, KwList *found)
{
  for (PetscInt c = 0; c < layout->cell_count; c++) {
    if (!KwHasFlags(layout->cells[c].flags, KW_MINE)) continue;
    const KwPart cell = KwCellPart(layout->grid, &layout->cells[c]);
    bool meets;

    PetscCall(KwRegionMeets(region, &cell, &meets));
    if (meets) found->items[found->count++] = c;
  }
  return 0;
}

static PetscErrorCode RefineWhere(KwSpace space, KwFormula formula, PetscInt *count)
{
  const KwLayout *layout;
  KwList cells = {0};
  KwRegion region;

  PetscCall(KwSpaceGetLayout(space, &layout));
  PetscCall(KwMalloc(layout->cell_count, &cells.items));
  PetscCall(KwRegionCreate(space->grid.geometry, formula, &region));
  PetscErrorCode status = KwAgree(space->comm, FindCells(layout, region, &cells));
  PetscCall(KwRegionDestroy(&region));
  PetscCallMPI(MPI_Allreduce(&cells.count, count, 1, MPIU_INT, MPI_SUM, space->comm));
  if (!status && *count) status = KwSpaceRefineMarked(space, true, cells, NULL);
  PetscCall(PetscFree(cells.items));
  return status;
}

PetscErrorCode KwSolverRefineWhere(KwSolver solver, const char text[], PetscInt *count)
{
  KwSpace space = KwSolverSpace(solver);
  KwFormula formula;
  PetscInt found = 0;

  PetscCall(KwFormulaCreate(text, space->grid.dim, false, &formula));
  const PetscErrorCode status = RefineWhere(space, formula, &found);
  PetscCall(KwFormulaDestroy(&formula));
  if (count) *count = found;
  return status;
}
