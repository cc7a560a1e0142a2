#include "io/comparison.h"

#include "base/printing.h"
#include "io/writing.h"

/* The history's columns come first. Seconds are those of all steps. */
static const KwColumn columns[] = {KW_STEP,     KW_DOFS,        KW_LEVELS, KW_ESTIMATOR, KW_ERROR_H1,
                                   KW_ERROR_L2, KW_EFFECTIVITY, KW_ENERGY, KW_SECONDS};
enum { RATE = sizeof columns / sizeof *columns, OPTIMAL };

PetscErrorCode KwOutcomeDestroy(KwOutcome *outcome)
{
  PetscCall(KwResultsDestroy(&outcome->quantities.results));
  return PetscFree(outcome->history.rows);
}

const char *KwComparisonHeading(int column)
{
  return column == RATE ? "rate" : column == OPTIMAL ? "optimal" : kw_columns[columns[column]].name;
}

static PetscReal Value(const KwOutcome *outcome, int column)
{
  const KwHistory *history = &outcome->history;
  PetscReal seconds = 0;

  if (!history->count) return NAN;
  if (column >= RATE) return column == RATE ? outcome->rate : outcome->optimal_rate;
  if (columns[column] != KW_SECONDS) return history->rows[history->count - 1].value[columns[column]];
  for (PetscInt step = 0; step < history->count; step++) seconds += history->rows[step].value[KW_SECONDS];
  return seconds;
}

KwEntry KwComparisonEntry(const KwOutcome *outcome, int column)
{
  return KwFormatEntry(column >= RATE ? KW_SECONDS : columns[column], Value(outcome, column));
}

const char *KwOutcomeRemark(const KwOutcome *outcome)
{
  if (outcome->reason == KW_RUNNING) return "failed";
  return outcome->reason == KW_STOP_INTERRUPTED ? "interrupted" : outcome->missed ? "rate missed" : "";
}

void KwComparisonPrint(const KwComparison *comparison)
{
  static const int widths[KW_COMPARED_COLUMNS] = {4, 8, 6, 10, 10, 10, 11, 15, 8, 6, 7};
  size_t first = strlen(comparison->name);

  for (PetscInt run = 0; run < comparison->count; run++) first = PetscMax(first, strlen(comparison->values[run]));
  KwPrint("\n%-*s", (int)first, comparison->name);
  for (int c = 0; c < KW_COMPARED_COLUMNS; c++) KwPrint(" %*s", widths[c], KwComparisonHeading(c));
  for (PetscInt run = 0; run < comparison->count; run++) {
    const KwOutcome *outcome = &comparison->outcomes[run];
    KwPrint("\n%-*s", (int)first, comparison->values[run]);
    for (int c = 0; c < KW_COMPARED_COLUMNS; c++) KwPrint(" %*s", widths[c], KwComparisonEntry(outcome, c).text);
    if (*KwOutcomeRemark(outcome)) KwPrint("  %s", KwOutcomeRemark(outcome));
  }
  KwPrint("\n");
  for (PetscInt run = 0; run < comparison->count; run++) {
    if (!comparison->outcomes[run].quantities.results.count) continue;
    KwPrint("With -%s %s:\n", comparison->name, comparison->values[run]);
    KwQuantityTablePrint(&comparison->outcomes[run].quantities);
  }
}

PetscErrorCode KwComparisonPrintCsv(FILE *stream, const void *context)
{
  const KwComparison *comparison = context;

  KwPrintCsvText(stream, comparison->name);
  for (int c = 0; c < KW_COMPARED_COLUMNS; c++) (void)fprintf(stream, ",%s", KwComparisonHeading(c));
  (void)fputs(",remark\n", stream);
  for (PetscInt run = 0; run < comparison->count; run++) {
    KwPrintCsvText(stream, comparison->values[run]);
    for (int c = 0; c < KW_COMPARED_COLUMNS; c++)
      (void)fprintf(stream, ",%s", KwExact(Value(&comparison->outcomes[run], c)).text);
    (void)fprintf(stream, ",%s\n", KwOutcomeRemark(&comparison->outcomes[run]));
  }
  return 0;
}

bool KwComparisonHasQuantities(const KwComparison *comparison)
{
  for (PetscInt run = 0; run < comparison->count; run++)
    if (comparison->outcomes[run].quantities.results.count) return true;
  return false;
}

PetscErrorCode KwComparisonPrintQuantities(FILE *stream, const void *context)
{
  const KwComparison *comparison = context;
  PetscInt places = 0;

  for (PetscInt run = 0; run < comparison->count; run++)
    places = PetscMax(places, KwQuantityTablePlaces(&comparison->outcomes[run].quantities));
  KwPrintCsvText(stream, comparison->name);
  (void)fputc(',', stream);
  KwPrintQuantityHeading(stream, places);
  for (PetscInt run = 0; run < comparison->count; run++) {
    const KwResults *results = &comparison->outcomes[run].quantities.results;
    for (PetscInt i = 0; i < results->count; i++) {
      KwPrintCsvText(stream, comparison->values[run]);
      (void)fputc(',', stream);
      KwPrintQuantityRow(stream, &results->list[i], places);
    }
  }
  return 0;
}
