/* The indicators above theta times the largest; for theta = 1, the largest. */
#include "estimators/marker.h"

static PetscErrorCode Mark(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta, PetscBool marked[],
                           void *unused)
{
  PetscReal largest = 0;

  (void)unused;
  for (PetscInt i = 0; i < n; i++) largest = PetscMax(largest, squares[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, comm));
  for (PetscInt i = 0; i < n; i++) marked[i] = squares[i] > (theta < 1 ? theta * theta : 0.999) * largest;
  return 0;
}

const KwMarker kw_maximum_marker = {.name = "maximum", .rule = Mark};
