#include "io/history-csv.h"

#include "io/writing.h"

static PetscErrorCode PrintRow(FILE *stream, const void *row)
{
  for (int c = 0; c < KW_COLUMNS; c++)
    (void)fprintf(stream, "%s%c", KwExact(((const KwRow *)row)->value[c]).text, c + 1 < KW_COLUMNS ? ',' : '\n');
  return 0;
}

PetscErrorCode KwHistoryPrintCsv(FILE *stream, const void *context)
{
  const KwHistory *history = context;

  for (int c = 0; c < KW_COLUMNS; c++)
    (void)fprintf(stream, "%s%c", kw_columns[c].name, c + 1 < KW_COLUMNS ? ',' : '\n');
  for (PetscInt step = 0; step < history->count; step++) PetscCall(PrintRow(stream, &history->rows[step]));
  return 0;
}

PetscErrorCode KwHistoryCsvWrite(const KwHistory *history, const char path[])
{
  return KwFileWrite(path, "w", KwHistoryPrintCsv, history);
}

PetscErrorCode KwHistoryCsvAppend(const KwHistory *history, const char path[])
{
  return KwFileWrite(path, "a", PrintRow, &history->rows[history->count - 1]);
}
