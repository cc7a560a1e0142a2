/* A singular point at a vertex of the mesh gains one level a step. Once its decay is known, it can have them all. */
#ifndef KW_ESTIMATORS_MARKERS_DIVES_H
#define KW_ESTIMATORS_MARKERS_DIVES_H

#include "estimators/indicators.h"
#include "space/space.h"

/* In squares of indicators. */
typedef struct {
  PetscReal least;     /* smaller ones are left alone */
  PetscReal goal;      /* to which they should fall, */
  PetscReal decay;     /* by this factor a level */
  PetscReal max_level; /* NaN if there is none */
} KwDive;

/* Below it, levels are added one by one: the limit, which may be NaN, is near, or rounding may blur the cells. */
PetscInt KwDeepestSafeLevel(const KwGrid *grid, PetscReal max_level);

/* Find the vertices that large indicators have kept to for several levels. Add to `targets` the cells around these on
   the level that meets the goal. Collective. */
PetscErrorCode KwAimAtVertices(KwSpace space, const KwIndicators *indicators, KwDive dive, KwSet targets[], bool *any);

#endif
