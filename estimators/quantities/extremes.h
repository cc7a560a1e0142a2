/* The largest and the least value of a spline, and its steepest slope. */
#ifndef KW_QUANTITIES_EXTREMES_H
#define KW_QUANTITIES_EXTREMES_H

#include "estimators/quantities/quantity.h"
#include "integrate/solution.h"

typedef struct {
  PetscReal value, place[KW_MAX_DIM];
  PetscInt cell; /* on the rank that owns it; else -1 */
} KwExtreme;

/* For one of the last three kinds. It samples all cells, and closes in on the most promising. Collective. */
PetscErrorCode KwFindExtreme(KwSolution solution, KwQuantityKind kind, KwExtreme *extreme);

/* Whether it lies within two cells of a jump of the Dirichlet data. Collective. */
PetscErrorCode KwExtremeIsBesideJump(const KwLayout *layout, const KwSingularities *singularities,
                                     const KwExtreme *extreme, bool *beside);

/* A gradient can be infinite at a corner of the geometry or of its knots, and at a singular point of the data. Beside a
   diffusion that jumps or is steep within cells, the splines do not tell. */
typedef enum { KW_AT_PLAIN_PLACE, KW_AT_CORNER_OR_POINT, KW_AT_ROUGH_DIFFUSION } KwPlaceKind;

/* Collective. */
PetscErrorCode KwClassifyPlace(KwSolution solution, const KwExtreme *extreme, KwPlaceKind *kind);

/* The standard estimator over the solution's energy norm: on the extreme's cell, and on all cells. Collective. */
PetscErrorCode KwRelativeErrors(KwSolution solution, const PetscInt points[], const KwExtreme *extreme,
                                PetscReal *local, PetscReal *global);

#endif
