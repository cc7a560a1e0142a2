/* What a run's page opens with: the warnings, the quantities, the bound, the probes and the profile. */
#ifndef KW_IO_REPORT_ANSWER_H
#define KW_IO_REPORT_ANSWER_H

#include "io/probe.h"
#include "io/quantities.h"

/* All three are evaluated, and may be empty. */
typedef struct {
  const KwQuantityTable *quantities;
  const KwProbes *probes, *profile;
} KwAnswer;

void KwReportAnswer(FILE *stream, KwSolver solver, KwAnswer answer);

#endif
