#include "estimators/rounding.h"

#include <float.h>

PetscErrorCode KwRoundingCreate(const KwLayout *layout, KwRounding *rounding)
{
  *rounding = (KwRounding){.least_diffusion = INFINITY};
  return KwCalloc(layout->cell_count, &rounding->by_cell);
}

PetscErrorCode KwRoundingDestroy(KwRounding *rounding)
{
  return PetscFree(rounding->by_cell);
}

KW_VECTORISED static void AddDiffusion(KwRounding *rounding, const KwBatch *batch, const KwLanes *a, const KwLanes *u)
{
  KwLanes plain = {0}, weighted = {0}, diagonal = {0}, measure = {0};

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes d = {0};
    for (PetscInt e = 0; e < batch->dim; e++) d += batch->metric[e][e][q] * batch->measure[q];
    plain += d * u[q] * u[q];
    weighted += a[q] * d * u[q] * u[q];
    diagonal += a[q] * d;
    measure += batch->measure[q];
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    rounding->by_cell[batch->cells[lane]] += weighted[lane];
    rounding->least_diffusion = PetscMin(rounding->least_diffusion, a[0][lane]);
    rounding->sums.plain += plain[lane];
    rounding->sums.point_loads += weighted[lane] * diagonal[lane];
    rounding->sums.measure += measure[lane];
  }
}

PetscErrorCode KwRoundingAdd(KwRounding *rounding, KwForm *form, const KwLanes *u)
{
  const KwBatch *batch = form->batch;
  const KwLanes *diffusion, *reaction;
  KwLanes *density = form->spare[2];

  PetscCall(KwFormDiffusion(form, &diffusion));
  PetscCall(KwFormReaction(form, &reaction));
  if (batch->side == KW_INTERIOR) AddDiffusion(rounding, batch, diffusion, u);
  if (!reaction) return 0;
  rounding->sums.anchor += KwBatchIntegrate(batch, reaction);
  for (PetscInt q = 0; q < batch->points; q++) density[q] = reaction[q] * u[q] * u[q];
  KwBatchAddIntegrals(batch, density, rounding->by_cell);
  return 0;
}

/* A row that misses its sum by rounding acts as a point load, and spoils the solution far away, where no residual shows
   it. The answer to a unit load is taken as that of a rod of the softest material, with the domain's length and
   measure, on the spring that c and alpha make if no side is fixed. */
static PetscReal OfMatrix(const KwRounding *rounding, KwProblem problem)
{
  PetscReal compliance =
      PetscSqr(KwDomainLength(problem->geometry)) / rounding->sums.measure / rounding->least_diffusion;
  bool fixed = false;

  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    fixed |= problem->conditions[side] == KW_DIRICHLET;
  if (!fixed && rounding->sums.anchor > 0) compliance += 1 / rounding->sums.anchor;
  return DBL_EPSILON * sqrt(rounding->sums.point_loads * compliance);
}

/* The share of `by_cell`, which is overwritten, that belongs to each node or element. */
static PetscErrorCode Share(KwSpace space, bool by_cells, PetscReal by_cell[], PetscReal shares[])
{
  const KwLayout *layout = space->layout;
  PetscReal *weights;

  if (by_cells) {
    for (PetscInt cell = 0; cell < layout->cell_count; cell++)
      if (by_cell[cell] > 0) shares[layout->element ? layout->element[cell] : cell] += by_cell[cell];
    return layout->element ? KwLayoutSumCells(layout, shares) : 0;
  }
  PetscCall(space->ops->sum_supports(space, by_cell, shares));
  PetscCall(KwGhostsSum(layout->ghosts, shares));
  PetscCall(KwMalloc(layout->node_count, &weights));
  PetscCall(KwSpaceGetWeights(space, weights));
  for (PetscInt node = 0; node < layout->node_count; node++)
    shares[node] *= weights[node] / (PetscReal)(layout->lines * (space->grid.degree[0] + 1));
  return PetscFree(weights);
}

/* The rounding of a coefficient, in effect. Measured on polynomials, it grows once a knot is repeated over 4 times. */
static PetscReal Roundoff(const KwGrid *grid)
{
  PetscReal roundoff = DBL_EPSILON;

  for (PetscInt d = 0; d < grid->dim; d++)
    roundoff *= pow(1.37, (PetscReal)PetscMax(grid->degree[d] - grid->regularity[d] - 4, 0));
  return roundoff;
}

PetscErrorCode KwRoundingJudge(KwRounding *rounding, KwSolution solution, const PetscReal weights[],
                               KwIndicators *indicators)
{
  const KwLayout *layout = solution.space->layout;
  const PetscReal roundoff = Roundoff(layout->grid);
  PetscReal sum = 0, *shares;

  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    sum += rounding->by_cell[cell];
    if (weights) rounding->by_cell[cell] *= weights[cell];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPI_SUM, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rounding->sums, 4, MPIU_REAL, MPI_SUM, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rounding->least_diffusion, 1, MPIU_REAL, MPI_MIN, layout->comm));
  indicators->coefficient_rounding = roundoff * sqrt(sum);
  indicators->least_rounding = roundoff * sqrt(rounding->least_diffusion * rounding->sums.plain);
  indicators->matrix_rounding = OfMatrix(rounding, solution.problem);
  indicators->reducible = indicators->total;
  PetscCall(KwCalloc(indicators->items.count, &indicators->aside));
  if (KW_ROUNDING_GAIN * indicators->coefficient_rounding < 1e-2 * indicators->total) return 0;

  PetscCall(KwCalloc(indicators->by_cells ? layout->cell_count : layout->node_count, &shares));
  PetscCall(Share(solution.space, indicators->by_cells, rounding->by_cell, shares));
  for (PetscInt i = 0; i < indicators->items.count; i++)
    if (indicators->squares[i] <= PetscSqr(KW_ROUNDING_GAIN * roundoff) * shares[indicators->items.items[i]])
      indicators->aside[i] = KW_AT_ROUNDING;
  PetscCall(PetscFree(shares));
  return KwIndicatorsSumReducible(layout->comm, indicators);
}
