/* Iterated Gauss rules on a part, broken where level functions change sign (after Saye, SIAM J. Sci. Comput. 37, 2015).
   The innermost direction crosses the level sets. Each outer one is broken where these meet the edges along it. */
#ifndef KW_INTEGRATE_FEATURES_LINES_H
#define KW_INTEGRATE_FEATURES_LINES_H

#include "integrate/features/scan.h"
#include "spline/rule.h"

/* Points along direction d through `local`, with their weights in the unit cube. */
typedef struct {
  PetscReal local[KW_MAX_DIM];
  PetscInt d, count;
  PetscReal t[KW_MOST_SAMPLES], weight[KW_MOST_SAMPLES];
} KwLine;

typedef PetscErrorCode (*KwLineVisitor)(const KwLine *line, void *context);

typedef struct {
  const KwFrame *frame;
  const KwRule *rule;
  KwLevels levels;
  PetscInt across; /* the innermost direction */
  bool monotone;   /* each level is so between the roots of those before it; otherwise roots are sought in steps */
  bool ridge;      /* they are monotone, and the datum varies with the first of them alone */
  KwFormula steep; /* unless NULL: panels shrink towards each root for as long as this formula varies */
  /* Results: */
  bool broken;     /* some level has a root */
  bool overflowed; /* not all roots could be kept */
} KwLines;

/* By the chain rule, the bounds on the slopes of a function of s alone are proportional to those of s. */
bool KwAreProportional(const PetscReal a[KW_MAX_DIM], const PetscReal b[KW_MAX_DIM]);

/* Set `across`, `monotone` and `ridge`, given the slopes of the datum. Add those of the levels to `slope`. */
PetscErrorCode KwLinesOrient(KwLines *lines, const PetscReal datum[KW_MAX_DIM], PetscReal slope[KW_MAX_DIM]);

PetscErrorCode KwLinesVisit(KwLines *lines, KwLineVisitor visit, void *context);

#endif
