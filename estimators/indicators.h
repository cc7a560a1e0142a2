/* Error indicators, for each basis function or each element. */
#ifndef KW_ESTIMATORS_INDICATORS_H
#define KW_ESTIMATORS_INDICATORS_H

#include "space/layout.h"

/* Start with all zero. */
typedef struct {
  bool by_cells;
  KwList items;       /* the owned active nodes, or the first cell of each owned element */
  PetscReal *squares; /* of their indicators */
  PetscReal total;    /* eta, over all ranks */
  PetscReal energy;   /* of the solution, in the cells */
  /* What rounding alone would make of the energy norm: of the solution's coefficients, and of the matrix. */
  PetscReal coefficient_rounding, matrix_rounding;
} KwIndicators;

PetscErrorCode KwIndicatorsDestroy(KwIndicators *indicators);

/* The level of this rank's i-th function or element. */
static inline PetscInt KwIndicatorLevel(const KwLayout *layout, const KwIndicators *indicators, PetscInt i)
{
  const PetscInt item = indicators->items.items[i];

  return indicators->by_cells ? layout->cells[item].level : layout->node_level[item];
}

/* For each owned active cell: its indicator, or the largest among the nodes that live on it. Collective. */
PetscErrorCode KwIndicatorsOnCells(const KwLayout *layout, const KwIndicators *indicators, PetscReal values[]);

#endif
