#include "estimators/indicators.h"

PetscErrorCode KwIndicatorsDestroy(KwIndicators *indicators)
{
  PetscCall(PetscFree(indicators->items.items));
  PetscCall(PetscFree(indicators->squares));
  PetscCall(PetscFree(indicators->aside));
  *indicators = (KwIndicators){0};
  return 0;
}

PetscErrorCode KwIndicatorsSumReducible(MPI_Comm comm, KwIndicators *indicators)
{
  PetscReal sums[KW_AT_DEPTH + 1] = {0};

  for (PetscInt i = 0; i < indicators->items.count; i++) sums[indicators->aside[i]] += indicators->squares[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, KW_AT_DEPTH + 1, MPIU_REAL, MPI_SUM, comm));
  indicators->reducible = sqrt(sums[KW_NOT_ASIDE]);
  indicators->too_deep = sqrt(sums[KW_AT_DEPTH]);
  return 0;
}

static PetscReal LargestOnCell(const KwLayout *layout, PetscInt cell, const PetscReal by_node[])
{
  const KwSparse *extraction = &layout->extraction;
  PetscReal largest = 0;

  for (PetscInt line = 0; line < layout->lines; line++) {
    const PetscInt first = layout->line_start[(size_t)cell * layout->lines + line];
    for (PetscInt k = extraction->start[first]; k < extraction->start[first + layout->grid->degree[0] + 1]; k++)
      largest = PetscMax(largest, by_node[extraction->column[k]]);
  }
  return largest;
}

PetscErrorCode KwIndicatorsOnCells(const KwLayout *layout, const KwIndicators *indicators, PetscReal values[])
{
  PetscReal *squares;

  PetscCall(KwCalloc(indicators->by_cells ? layout->cell_count : layout->node_count, &squares));
  for (PetscInt i = 0; i < indicators->items.count; i++) squares[indicators->items.items[i]] = indicators->squares[i];
  if (!indicators->by_cells) PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_REAL, squares));
  else if (layout->element) PetscCall(KwLayoutUpdateCells(layout, squares));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    if (!KwHasFlags(layout->cells[cell].flags, KW_MINE)) continue;
    values[cell] = sqrt(indicators->by_cells ? squares[layout->element ? layout->element[cell] : cell]
                                             : LargestOnCell(layout, cell, squares));
  }
  PetscCall(PetscFree(squares));
  return 0;
}
