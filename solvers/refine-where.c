/* Refinement where a formula is true. */
#include "solvers/solver.h"

/* The cells on which the formula is not 0 at one of a lattice of points, their corners among them. */
static PetscErrorCode FindCells(KwBatch *batch, KwFormula formula, KwList *found)
{
  const PetscReal *in[KW_INPUTS] = {0};
  PetscReal *out[KW_OUTPUTS] = {0};
  KwLanes *values;

  PetscCall(KwBatchTake(batch, &values));
  for (PetscInt d = 0; d < batch->dim; d++) in[KW_IN_POINT + d] = (const PetscReal *)batch->map[d].value;
  out[KW_OUT_VALUE] = (PetscReal *)values;
  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    PetscCall(KwFormulaEvaluate(formula, batch->points * KW_LANES, in, out));
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      bool holds = false;
      for (PetscInt q = 0; q < batch->points; q++) {
        char point[KW_POINT_TEXT];
        holds = holds || values[q][lane] != 0;
        KwRequire(!isnan(values[q][lane]), "the value is NaN at %s",
                  KwPointText(batch->dim, in, q * KW_LANES + lane, point));
      }
      if (holds) found->items[found->count++] = batch->cells[lane];
    }
  }
  return 0;
}

static PetscErrorCode RefineWhere(KwSpace space, KwFormula formula, PetscInt *count)
{
  const KwRule lattice = KwRuleUniform(space->grid.dim == 3 ? 5 : 9), rules[] = {lattice, lattice, lattice};
  const KwLayout *layout;
  KwList cells = {0};
  KwBatch *batch;

  PetscCall(KwSpaceGetLayout(space, &layout));
  PetscCall(KwMalloc(layout->cell_count, &cells.items));
  PetscCall(KwBatchCreate(layout, rules, KW_INTERIOR, KW_POSITIONS, &batch));
  PetscErrorCode status = KwAgree(space->comm, FindCells(batch, formula, &cells));
  PetscCall(KwBatchDestroy(&batch));
  PetscCallMPI(MPI_Allreduce(&cells.count, count, 1, MPIU_INT, MPI_SUM, space->comm));
  if (!status && *count) status = KwSpaceRefineMarked(space, true, cells, NULL);
  PetscCall(PetscFree(cells.items));
  return status;
}

PetscErrorCode KwSolverRefineWhere(KwSolver solver, const char text[], PetscInt *count)
{
  KwFormula formula;
  PetscInt found = 0;

  PetscCall(KwFormulaCreate(text, solver->space->grid.dim, false, &formula));
  const PetscErrorCode status = RefineWhere(solver->space, formula, &found);
  PetscCall(KwFormulaDestroy(&formula));
  if (count) *count = found;
  return status;
}
