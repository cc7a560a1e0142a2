/* A history's values as people see them, on the terminal and in the report. */
#ifndef KW_IO_ENTRIES_H
#define KW_IO_ENTRIES_H

#include "solvers/history.h"

/* Tables of steps show the history's first columns. */
enum { KW_SHOWN_COLUMNS = KW_SECONDS + 1 };

typedef struct {
  char text[32];
} KwEntry;

/* A value, rounded as suits its column's kind; "-" if it was not computed. */
KwEntry KwFormatEntry(KwColumn column, PetscReal value);

/* Of a history that is not empty. */
static inline KwRow KwLastRow(const KwHistory *history)
{
  return history->rows[history->count - 1];
}

#endif
