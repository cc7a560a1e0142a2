/* history.csv: every column of kw_columns, with exact numbers. Nothing is collective. */
#ifndef KW_IO_HISTORY_CSV_H
#define KW_IO_HISTORY_CSV_H

#include "solvers/history.h"

PetscErrorCode KwHistoryCsvWrite(const KwHistory *history, const char path[]);

/* A KwWriter of the same; its context is the history. */
PetscErrorCode KwHistoryPrintCsv(FILE *stream, const void *context);

/* Add the last row to a file that has the others. */
PetscErrorCode KwHistoryCsvAppend(const KwHistory *history, const char path[]);

#endif
