/* The numbers in a text file, as people, spreadsheets and instruments save them. docs/formulas.md has the rules. */
#ifndef KW_FORMULA_TABLE_ROWS_H
#define KW_FORMULA_TABLE_ROWS_H

#include "base/base.h"

enum { KW_NAMED_COLUMNS = 3 };

/* A full rectangle. The first number is NaN if it is the empty or labelled corner of a matrix. */
typedef struct {
  int count, columns;
  double *numbers;
  int *lines;                     /* of each row, from 1 */
  char letters[KW_NAMED_COLUMNS]; /* 'x', 'y' or 'z' where a header names a column so, and else 0 */
  bool transposed;                /* the corner reads like x\y */
} KwNumberRows;

/* Destroy the rows even if the text is refused. */
PetscErrorCode KwNumberRowsRead(const char text[], KwNumberRows *rows);
PetscErrorCode KwNumberRowsDestroy(KwNumberRows *rows);

#endif
