/* The residuals of a solution, place by place, over this rank's cells. Nothing here is collective. */
#ifndef KW_ESTIMATORS_RESIDUALS_H
#define KW_ESTIMATORS_RESIDUALS_H

#include "estimators/estimator.h"

/* The residual on the cells or faces that a form has loaded. */
typedef struct {
  KwPlace place;
  KwForm *form;          /* whose spare arrays from the third on are free */
  const KwBatch *across; /* on inner faces: the cells on the other side */
  KwField u;
  const KwLanes *residual, *diffusion;
} KwResidual;

typedef PetscErrorCode (*KwResidualVisitor)(const KwResidual *residual, void *context);

/* Visit all cells, and the faces on which the estimator has a term. The outer ones have their own rule. */
PetscErrorCode KwVisitResiduals(KwSolution solution, const KwEstimator *estimator, const PetscInt points[],
                                const PetscInt side_points[], KwResidualVisitor visit, void *context);

#endif
