/* report.html: one page that needs no other file. */
#ifndef KW_IO_REPORT_REPORT_H
#define KW_IO_REPORT_REPORT_H

#include "io/comparison.h"
#include "io/options/settings.h"
#include "io/report/answer.h"

/* The page of a run that has stopped. Collective. */
PetscErrorCode KwReportRun(KwSettings settings, KwSolver solver, KwStopReason reason, KwAnswer answer,
                           const char path[]);

/* The page that compares the runs of a sweep. Not collective. */
PetscErrorCode KwReportSweep(KwSettings settings, const KwComparison *comparison, const char path[]);

typedef struct {
  KwSettings settings;
  KwGeometry geometry; /* it may be a refused one */
  KwProblem problem;   /* or NULL */
  const char *mistake; /* why the run cannot start, or "" */
} KwDomainPage;

/* The page that draws the domain. Not collective. */
PetscErrorCode KwReportDomain(const KwDomainPage *page, const char path[]);

#endif
