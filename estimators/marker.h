/* What a marker is. */
#ifndef KW_ESTIMATORS_MARKER_H
#define KW_ESTIMATORS_MARKER_H

#include "base/base.h"
#include <knotwork/estimator.h>

typedef struct {
  const char *name;
  KwMarkingRule rule;
  void *context;
  bool blind; /* it heeds no indicator, so the run goes on when they are down to rounding */
} KwMarker;

#endif
