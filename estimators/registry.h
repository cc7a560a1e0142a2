/* The estimators and the markers that can be chosen by name. None of this needs PETSc to have started. */
#ifndef KW_ESTIMATORS_REGISTRY_H
#define KW_ESTIMATORS_REGISTRY_H

#include "base/base.h"

/* The names, in lower case, counted from 0; NULL after the last. */
const char *KwEstimatorName(int index);
const char *KwMarkerName(int index);

#endif
