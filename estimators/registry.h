/* The estimators and the markers that can be chosen by name. None of this needs PETSc to have started. */
#ifndef KW_ESTIMATORS_REGISTRY_H
#define KW_ESTIMATORS_REGISTRY_H

#include "estimators/estimator.h"
#include "estimators/marker.h"

/* The names, in lower case, counted from 0; NULL after the last. */
const char *KwEstimatorName(int index);
const char *KwMarkerName(int index);

/* An unknown name is refused, with the choices. */
PetscErrorCode KwEstimatorFind(const char name[], const KwEstimator **estimator);
PetscErrorCode KwMarkerFind(const char name[], const KwMarker **marker);

#endif
