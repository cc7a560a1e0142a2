/* What a marker is. */
#ifndef KW_ESTIMATORS_MARKER_H
#define KW_ESTIMATORS_MARKER_H

#include "estimators/indicators.h"
#include "space/space.h"
#include <knotwork/estimator.h>

/* What a marker that plans ahead keeps from one step for the next. */
typedef struct {
  PetscReal top, threshold; /* the largest square, and the least that was marked */
  PetscReal decay;          /* of the top since the step before, or 0 */
  PetscReal leaders;        /* the items near the top */
  bool dived;
} KwTrend;

/* What it is told, and what it answers. Start with all zero. */
typedef struct {
  /* Where the run ends: */
  PetscReal tolerance; /* of the estimator, or 0 */
  PetscReal budget;    /* of dofs, or infinity */
  PetscReal max_level; /* or NaN */
  KwTrend trend;
  /* What it answers besides the marks: */
  PetscReal expected; /* the next estimator, or 0 */
  KwDeeperMarks deeper;
} KwOutlook;

typedef struct {
  const char *name;
  KwMarkingRule rule;
  void *context;
  /* In place of a rule. Collective. */
  PetscErrorCode (*plan)(KwSpace space, const KwIndicators *indicators, KwOutlook *outlook, PetscBool marked[]);
  bool blind; /* it heeds no indicator, so the run goes on when they are down to rounding */
} KwMarker;

#endif
