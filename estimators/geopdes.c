/* The residual estimator as GeoPDEs has it, to repeat its results. */
#include "estimators/estimator.h"

/* A function's h is that of the largest cell of its level. */
// NOLINTNEXTLINE: the operation's type has no const
static PetscErrorCode SizeByLevel(KwSpace space, PetscReal measures[], PetscReal sizes[])
{
  const KwLayout *layout = space->layout;
  PetscReal largest[KW_MAX_LEVELS] = {0};

  for (PetscInt cell = 0; cell < layout->cell_count; cell++)
    largest[layout->cells[cell].level] = PetscMax(largest[layout->cells[cell].level], measures[cell]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, KW_MAX_LEVELS, MPIU_REAL, MPI_MAX, space->comm));
  for (PetscInt node = 0; node < layout->node_count; node++)
    sizes[node] = KwCellDiameter(space->grid.dim, largest[layout->node_level[node]]);
  return 0;
}

const KwEstimator kw_geopdes_estimator = {
    .name = "geopdes",
    .terms = {[KW_ON_CELLS] = {.power = 2, .integrand = KwSquareResidual},
              [KW_ON_INNER_FACES] = {.power = 1, .integrand = KwSquareResidual},
              [KW_ON_NATURAL_SIDES] = {.power = 1, .integrand = KwSquareResidual}},
    .size_functions = SizeByLevel,
    .interfaces_only = true,
    .hierarchical_only = true,
    .in_h1 = true};
