/* Why a run has stopped, in words. KwStopReasonText is public. */
#ifndef KW_SOLVERS_LOOP_REASONS_H
#define KW_SOLVERS_LOOP_REASONS_H

#include <knotwork/solver.h>

/* What to do about a tolerance that was not met when the run stopped for this reason. */
const char *KwRemedy(KwStopReason reason);

#endif
