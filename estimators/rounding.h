/* What rounding alone makes of a solution's error, and so which indicators no refinement can lower. */
#ifndef KW_ESTIMATORS_ROUNDING_H
#define KW_ESTIMATORS_ROUNDING_H

#include "estimators/indicators.h"
#include "integrate/solution.h"

/* Integrals over this rank's cells. d is the size of the matrix's diagonal entries, as a density. */
typedef struct {
  PetscReal *by_cell; /* of d U^2 */
  PetscReal least_diffusion;
  struct {
    PetscReal plain;       /* of d U^2, with a = 1 and c = 0 */
    PetscReal point_loads; /* the squares of each cell's d U */
    PetscReal anchor;      /* of c and alpha */
    PetscReal measure;
  } sums;
} KwRounding;

PetscErrorCode KwRoundingCreate(const KwLayout *layout, KwRounding *rounding);
PetscErrorCode KwRoundingDestroy(KwRounding *rounding);

/* Add the loaded cells or natural faces, where the solution has these values. */
PetscErrorCode KwRoundingAdd(KwRounding *rounding, KwForm *form, const KwLanes *u);

/* Given the indicators' squares and their total, fill the rest. `weights` are those of the cells, or NULL. Collective.
 */
PetscErrorCode KwRoundingJudge(KwRounding *rounding, KwSolution solution, const PetscReal weights[],
                               KwIndicators *indicators);

#endif
