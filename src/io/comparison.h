/* The table that compares the runs of a sweep, by their last steps. */
#ifndef KW_IO_COMPARISON_H
#define KW_IO_COMPARISON_H

#include "io/entries.h"
#include "io/quantities.h"

/* How a run ended. */
typedef struct {
  KwStopReason reason; /* KW_RUNNING if the run failed */
  KwHistory history;
  KwQuantityTable quantities;
  PetscReal rate, optimal_rate;
  bool missed; /* the rate fell short of -expect_rate */
} KwOutcome;

/* Also if the run failed. */
PetscErrorCode KwOutcomeDestroy(KwOutcome *outcome);

typedef struct {
  const char *name, *const *values; /* the option, without its dash, and its value in each run */
  PetscInt count;
  KwOutcome *outcomes;
  char (*folders)[168]; /* the name of each run's folder */
} KwComparison;

enum { KW_COMPARED_COLUMNS = 11 };
const char *KwComparisonHeading(int column);

/* An entry, rounded for people. */
KwEntry KwComparisonEntry(const KwOutcome *outcome, int column);

/* "failed", "interrupted", "rate missed", or "" for a run that went well. */
const char *KwOutcomeRemark(const KwOutcome *outcome);

void KwComparisonPrint(const KwComparison *comparison);

/* A KwWriter of the table as CSV; its context is the comparison. */
PetscErrorCode KwComparisonPrintCsv(FILE *stream, const void *context);

/* Whether any run has quantities; and a KwWriter of them all as CSV. */
bool KwComparisonHasQuantities(const KwComparison *comparison);
PetscErrorCode KwComparisonPrintQuantities(FILE *stream, const void *context);

#endif
