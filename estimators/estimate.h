/* ESTIMATE: an estimator's indicators for a solution. docs/method.md has the formulas. */
#ifndef KW_ESTIMATORS_ESTIMATE_H
#define KW_ESTIMATORS_ESTIMATE_H

#include "estimators/estimator.h"
#include "estimators/indicators.h"

typedef struct {
  const KwEstimator *estimator;
  bool by_cells;
  const PetscInt *points;
  const PetscReal *extra;      /* unless NULL: for each owned cell, the square of an error that the terms cannot see */
  const PetscReal *weights;    /* unless NULL: for each owned cell, a factor for all squares on it */
  const PetscInt *side_points; /* unless NULL: the rule on the outer sides */
} KwEstimation;

/* Replace `indicators`. Collective. */
PetscErrorCode KwEstimate(KwSolution solution, KwEstimation estimation, KwIndicators *indicators);

#endif
