#include "estimators/equilibrated/conductors.h"

/* The index of the conductor that holds a side of a cell, or -1. */
static PetscInt ConductorAt(const KwFluxTarget *target, PetscInt place, PetscInt side)
{
  const KwCell *cell = &target->skeleton->layout->cells[target->skeleton->cells.items[place]];
  KwProblem problem = target->solution.problem;
  const KwConductor *conductor = cell->sides >> side & 1 ? KwProblemConductorAt(problem, cell->patch, side) : NULL;

  return conductor ? (PetscInt)(conductor - problem->conductors) : -1;
}

PetscErrorCode KwFixConductorOutflows(const KwFluxTarget *target, PetscReal conductance[], PetscReal outflows[])
{
  const KwSkeleton *skeleton = target->skeleton;
  const PetscInt count = target->solution.problem->conductor_count;
  struct {
    PetscReal outflow, conductance;
  } * totals;

  PetscCall(KwCalloc(count, &totals));
  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt i = 0; i < skeleton->cells.count * skeleton->sides; i++) {
      const PetscInt k = ConductorAt(target, i / skeleton->sides, i % skeleton->sides), face = skeleton->links[i].face;
      if (k < 0) continue;
      if (pass) {
        const PetscReal lack = target->point_loads.of_conductors[k].strength - totals[k].outflow;
        outflows[face] += lack * conductance[face] / totals[k].conductance;
        conductance[face] = 0;
      } else {
        totals[k].outflow += outflows[face];
        totals[k].conductance += conductance[face];
      }
    }
    if (!pass)
      PetscCallMPI(
          MPI_Allreduce(MPI_IN_PLACE, totals, 2 * (PetscMPIInt)count, MPIU_REAL, MPI_SUM, skeleton->layout->comm));
  }
  return PetscFree(totals);
}
