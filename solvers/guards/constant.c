/* With no Dirichlet side, the constant in u is the sum of the loads over that of c and alpha. If the loads nearly
   cancel, their rounding and their quadrature decide it. */
#include "integrate/point-loads.h"
#include "solvers/guards/guards.h"

#include <float.h>

enum { LOAD, MAGNITUDE, ANCHOR, SUMS };

static PetscErrorCode AddSums(KwForm *form, void *context)
{
  PetscReal *sums = context, *load = (PetscReal *)form->spare[0];
  const KwLanes *reaction;

  PetscCall(KwFormReaction(form, &reaction));
  if (reaction) sums[ANCHOR] += KwBatchIntegrate(form->batch, reaction);
  PetscCall(KwFormLoad(form, form->spare[0]));
  sums[LOAD] += KwBatchIntegrate(form->batch, form->spare[0]);
  for (PetscInt i = 0; i < form->batch->points * KW_LANES; i++) load[i] = fabs(load[i]);
  sums[MAGNITUDE] += KwBatchIntegrate(form->batch, form->spare[0]);
  return 0;
}

static PetscErrorCode Sum(KwQuadrature quadrature, PetscReal sums[SUMS])
{
  PetscCall(KwWalkTogether(quadrature, KwOwnRoute(KW_WEAK_FORM), AddSums, sums));
  PetscCall(KwAddPointLoads(quadrature.problem, quadrature.layout, &sums[LOAD], &sums[MAGNITUDE]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, quadrature.layout->comm));
  return 0;
}

PetscErrorCode KwWarnOfLooseConstant(KwSolution solution, const PetscInt points[], KwWarnings *warnings)
{
  const KwLayout *layout = solution.space->layout;
  PetscReal usual[SUMS] = {0}, finer[SUMS] = {0}, ends[] = {-INFINITY, -INFINITY}; /* of U and of -U */
  PetscInt more[KW_MAX_DIM];

  if (KwProblemIsFloating(solution.problem)) return 0;
  for (PetscInt side = 1; side <= solution.problem->geometry->side_count; side++)
    if (solution.problem->conditions[side] == KW_DIRICHLET) return 0;
  for (PetscInt node = 0; node < layout->node_count; node++)
    for (int i = 0; i < 2 && KwHasFlags(layout->node_flags[node], KW_MINE); i++)
      ends[i] = fmax(ends[i], i ? -solution.nodes[node] : solution.nodes[node]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 2, MPIU_REAL, MPI_MAX, layout->comm));
  const PetscReal range = ends[0] + ends[1], size = fmax(ends[0], ends[1]);
  PetscCall(Sum(KwSolutionQuadrature(solution, points), usual));
  if (usual[ANCHOR] * range > 1e-3 * usual[MAGNITUDE]) return 0;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) more[d] = PetscMin(points[d] + 2, KW_MAX_POINTS);
  PetscCall(Sum(KwSolutionQuadrature(solution, more), finer));
  const PetscReal doubt = (fabs(finer[LOAD] - usual[LOAD]) + 4 * DBL_EPSILON * usual[MAGNITUDE]) / usual[ANCHOR];
  if (doubt <= 1e-6 * range || doubt <= 1e-9 * size) return 0;
  return KwWarn(warnings,
                "the data hardly determine the constant in u, which may be off by %.1g: the loads nearly cancel, and "
                "the reaction and the Robin coefficient are tiny; fix u on a side, or make them 0 for a mean of 0",
                doubt);
}
