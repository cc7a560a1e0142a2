#include "solvers/loop/reasons.h"

const char *KwStopReasonText(KwStopReason reason)
{
  switch (reason) {
  case KW_RUNNING: return "not stopped";
  case KW_STOP_DOFS: return "the limit on dofs is reached";
  case KW_STOP_TOLERANCE: return "the estimator is within the tolerance";
  case KW_STOP_STEPS: return "the limit on steps is reached";
  case KW_STOP_LEVEL: return "the limit on levels is reached";
  case KW_STOP_ROUNDING: return "the estimator is down to rounding";
  case KW_STOP_DEPTH: return "rounding leaves no room for a deeper level";
  case KW_STOP_INTERRUPTED: return "interrupted";
  case KW_STOP_RELATIVE_TOLERANCE: return "the relative tolerance is reached";
  }
  return "unknown";
}

const char *KwRemedy(KwStopReason reason)
{
  switch (reason) {
  case KW_STOP_DEPTH: return "ask for less, or move the singular point to the origin";
  case KW_STOP_ROUNDING:
  case KW_STOP_RELATIVE_TOLERANCE: return "ask for less";
  case KW_STOP_TOLERANCE: return "lower that tolerance";
  case KW_STOP_INTERRUPTED: return "go on with -restart";
  default: return "raise that limit, or the degree";
  }
}
