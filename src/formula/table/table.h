/* Measured data as a function of one or two arguments, linear in each between the points. */
#ifndef KW_FORMULA_TABLE_TABLE_H
#define KW_FORMULA_TABLE_TABLE_H

#include "formula/enclosure.h"
#include "formula/table/grid.h"

/* A table never changes, and is shared. */
typedef struct {
  char *name, *text; /* the file's path, and what it held */
  KwValueGrid grid;
  char letters[KW_NAMED_COLUMNS]; /* as in KwNumberRows */
  /* Private. */
  int references;
  struct KwTableLevel *levels;
} KwLookupTable;

PetscErrorCode KwLookupTableCreate(const char name[], const char text[], KwLookupTable **table);
KwLookupTable *KwLookupTableRetain(KwLookupTable *table);
PetscErrorCode KwLookupTableDestroy(KwLookupTable **handle);

/* Whether an argument is in the range of its axis, but for rounding. */
bool KwLookupTableCovers(const KwLookupTable *table, int axis, double argument);

/* One of a table's functions. Each is bilinear on a cell of the grid. */
typedef struct {
  const KwLookupTable *table;
  unsigned slopes;  /* as bits, the arguments by which it is differentiated */
  unsigned counter; /* 0 for the data; or 1 + an axis, for the function that counts the points along that */
} KwLookup;

/* NaN beyond the table's range. With one axis, b is not read. */
double KwLookupEvaluate(KwLookup lookup, double a, double b);

/* Beyond its range, the table counts as constant: a point there is refused when it is evaluated. */
KwInterval KwLookupEnclose(KwLookup lookup, KwInterval a, KwInterval b, KwRoughness *roughness);

#endif
