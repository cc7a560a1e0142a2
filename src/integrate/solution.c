#include "integrate/solution.h"

PetscInt KwFindPoint(const KwLayout *layout, PetscInt patch, const PetscReal u[KW_MAX_DIM], PetscReal local[KW_MAX_DIM],
                     PetscReal rest[KW_MAX_DIM])
{
  const KwGrid *grid = layout->grid;
  KwIndex at[KW_MAX_DIM] = {0};

  for (PetscInt d = 0; d < grid->dim; d++)
    at[d] = KwAxisLocate(&grid->axes[patch][d], KwGridAxisLevel(grid, layout->levels - 1, d), u[d], &local[d]);
  const PetscInt cell = KwLayoutFindCell(layout, layout->levels - 1, patch, at);
  for (PetscInt d = 0; cell >= 0 && d < grid->dim; d++) {
    const KwIndex parts = KwGridRatio(grid, layout->cells[cell].level, layout->levels - 1, d), part = at[d] % parts;
    rest[d] = ((PetscReal)(parts - 1 - part) + (1 - local[d])) / (PetscReal)parts;
    local[d] = ((PetscReal)part + local[d]) / (PetscReal)parts;
  }
  return cell;
}

bool KwBatchLoadPoint(KwBatch *batch, PetscInt patch, const PetscReal u[KW_MAX_DIM], unsigned flags)
{
  PetscReal local[KW_MAX_DIM] = {0}, rest[KW_MAX_DIM] = {0};
  const PetscInt cell = KwFindPoint(batch->layout, patch, u, local, rest);

  if (cell < 0 || !KwHasFlags(batch->layout->cells[cell].flags, flags)) return false;
  for (PetscInt d = 0; d < batch->dim; d++) {
    batch->point[d][0][0] = local[d];
    batch->rest[d][0][0] = rest[d];
  }
  KwBatchLoadAt(batch, 1, &cell);
  return true;
}

/* Whether the cell's edges are parallel or vanish at the point, up to rounding. */
static bool IsSingular(const KwBatch *batch)
{
  PetscReal longest = 0;

  for (PetscInt i = 0; i < batch->dim; i++)
    for (PetscInt d = 0; d < batch->dim; d++) longest = fmax(longest, fabs(batch->map[i].first[d][0][0]));
  return !(batch->measure[0][0] > 1e-12 * pow(longest, batch->dim));
}

/* Fill a row of the value and the gradient for each point in an owned cell. */
static PetscErrorCode EvaluateOwned(KwSolution solution, KwBatch *batch, PetscInt n, const PetscReal points[],
                                    PetscReal results[])
{
  const PetscInt dim = batch->dim;

  for (PetscInt i = 0; i < n; i++) {
    PetscReal x[KW_MAX_DIM] = {0}, u[KW_MAX_DIM], *result = results + (size_t)i * (dim + 1);
    PetscInt patch;
    char place[96] = "";
    PetscCall(PetscArraycpy(x, points + (size_t)i * dim, dim));
    PetscCall(KwGeometryLocate(solution.space->grid.geometry, x, &patch, u));
    for (PetscInt d = 0; patch < 0 && d < dim; d++)
      (void)snprintf(place + strlen(place), sizeof place - strlen(place), "%s%.15g", d ? ", " : "", x[d]);
    KwRequire(patch >= 0, "the point (%s) is outside the domain", place);
    if (!KwBatchLoadPoint(batch, patch, u, KW_OWNED)) continue;
    KwBatchEvaluate(batch, solution.pieces);
    result[0] = batch->spline.value[0][0];
    for (PetscInt d = 0; d < dim; d++) result[1 + d] = IsSingular(batch) ? NAN : batch->gradient[d][0][0];
  }
  return 0;
}

PetscErrorCode KwSolutionEvaluate(KwSolution solution, PetscInt n, const PetscReal points[], PetscReal values[],
                                  PetscReal gradients[])
{
  const PetscInt dim = solution.space->grid.dim, one[] = {1, 1, 1};
  PetscReal *results;
  KwBatch *batch;

  PetscCall(KwCalloc((size_t)n * (dim + 1), &results));
  PetscCall(KwBatchCreateGauss(solution.space->layout, one, KW_INTERIOR, KW_GRADIENTS, &batch));
  const PetscErrorCode status = KwAgree(solution.space->comm, EvaluateOwned(solution, batch, n, points, results));
  PetscCall(KwBatchDestroy(&batch));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, results, (PetscMPIInt)(n * (dim + 1)), MPIU_REAL, MPI_SUM, solution.space->comm));
  for (PetscInt i = 0; i < n && !status; i++) {
    if (values) values[i] = results[(size_t)i * (dim + 1)];
    if (gradients) PetscCall(PetscArraycpy(gradients + (size_t)i * dim, results + (size_t)i * (dim + 1) + 1, dim));
  }
  PetscCall(PetscFree(results));
  return status;
}
