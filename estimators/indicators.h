/* Error indicators, for each basis function or each element. */
#ifndef KW_ESTIMATORS_INDICATORS_H
#define KW_ESTIMATORS_INDICATORS_H

#include "space/layout.h"

/* The residual holds second derivatives, which magnify the rounding of the coefficients by up to this. */
enum { KW_ROUNDING_GAIN = 100 };

/* Why an item is set aside, so that it is not marked. */
typedef enum { KW_NOT_ASIDE, KW_AT_ROUNDING, KW_AT_DEPTH } KwAside;

/* Start with all zero. */
typedef struct {
  bool by_cells;
  KwList items;        /* the owned active nodes, or the first cell of each owned element */
  PetscReal *squares;  /* of their indicators */
  uint8_t *aside;      /* a KwAside for each */
  PetscReal total;     /* eta, over all ranks */
  PetscReal reducible; /* the same without those that are set aside */
  PetscReal too_deep;  /* and of those that are KW_AT_DEPTH */
  PetscReal energy;    /* of the solution, in the cells */
  /* What rounding alone would make of the energy norm: of the solution's coefficients; the same if all were of the
     softest material; and of the matrix's entries. */
  PetscReal coefficient_rounding, least_rounding, matrix_rounding;
} KwIndicators;

PetscErrorCode KwIndicatorsDestroy(KwIndicators *indicators);

/* Bring `reducible` and `too_deep` up to date with `aside`. Collective. */
PetscErrorCode KwIndicatorsSumReducible(MPI_Comm comm, KwIndicators *indicators);

/* The level of this rank's i-th function or element. */
static inline PetscInt KwIndicatorLevel(const KwLayout *layout, const KwIndicators *indicators, PetscInt i)
{
  const PetscInt item = indicators->items.items[i];

  return indicators->by_cells ? layout->cells[item].level : layout->node_level[item];
}

/* For each owned active cell: its indicator, or the largest among the nodes that live on it. Collective. */
PetscErrorCode KwIndicatorsOnCells(const KwLayout *layout, const KwIndicators *indicators, PetscReal values[]);

#endif
