/* Values on a rectangular grid of one or two axes, from the rows of a file. */
#ifndef KW_FORMULA_TABLE_GRID_H
#define KW_FORMULA_TABLE_GRID_H

#include "formula/table/rows.h"

enum { KW_TABLE_AXES = 2 };

typedef struct {
  int axes;
  int count[KW_TABLE_AXES];  /* two or more; 1 beyond the axes */
  double *at[KW_TABLE_AXES]; /* rising */
  double *values;            /* the first axis fastest */
} KwValueGrid;

/* Two columns are a line. Three are the points of a grid, in any order; and more, or a corner that is no number, make
   a matrix. Destroy the grid even if the rows are refused. */
PetscErrorCode KwValueGridCreate(const KwNumberRows *rows, KwValueGrid *grid);
PetscErrorCode KwValueGridDestroy(KwValueGrid *grid);

/* The interval of an axis that holds a place; beyond its ends, the first or the last. */
int KwValueGridFind(const KwValueGrid *grid, int axis, double place);

#endif
