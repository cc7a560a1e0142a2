/* The cell terms of the guaranteed bound, as an estimator. */
#include "estimators/equilibrated/bound.h"
#include "estimators/estimator.h"

static PetscErrorCode FindCellSquares(KwSolution solution, const PetscInt points[], PetscReal squares[])
{
  KwBound bound;

  PetscCall(KwComputeBound(solution, points, &bound, squares));
  KwRequire(!isnan(bound.total), "the equilibrated estimator needs a bound, and there is none: %s", bound.caveat);
  return 0;
}

const KwEstimator kw_equilibrated_estimator = {.name = "equilibrated", .cell_squares = FindCellSquares};
