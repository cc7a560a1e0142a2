/* Everything. */
#include "estimators/marker.h"

static PetscErrorCode Mark(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta, PetscBool marked[],
                           void *unused)
{
  (void)comm, (void)squares, (void)theta, (void)unused;
  for (PetscInt i = 0; i < n; i++) marked[i] = PETSC_TRUE;
  return 0;
}

const KwMarker kw_uniform_marker = {.name = "uniform", .rule = Mark, .blind = true};
