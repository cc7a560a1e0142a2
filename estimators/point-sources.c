#include "estimators/point-sources.h"

#include "estimators/estimator.h"

static PetscErrorCode Scale(KwForm *form, void *context)
{
  const KwBatch *batch = form->batch;
  PetscReal *squares = context, measures[KW_LANES], conductances[KW_LANES];
  const KwLanes *diffusion;

  PetscCall(KwFormDiffusion(form, &diffusion));
  KwBatchMeasureSections(batch, measures);
  KwBatchIntegrateLanes(batch, diffusion, conductances);
  for (PetscInt lane = 0; lane < batch->count; lane++)
    squares[batch->cells[lane]] *= PetscSqr(KwCellDiameter(batch->dim, measures[lane])) / conductances[lane];
  return 0;
}

PetscErrorCode KwEstimatePointSources(KwSolution solution, const PetscInt points[], PetscReal squares[])
{
  const KwLayout *layout = solution.space->layout;
  KwProblem problem = solution.problem;
  KwRoute route = KwOwnRoute(KW_CELLS_WITHIN);
  KwList cells = {0};

  if (!problem->point_source_count) return 0;
  PetscCall(KwMalloc(problem->point_source_count, &cells.items));
  for (const KwPointSource *source = problem->point_sources;
       source < problem->point_sources + problem->point_source_count; source++) {
    PetscReal local[KW_MAX_DIM], rest[KW_MAX_DIM];
    const PetscInt cell = KwFindPoint(layout, source->patch, source->parameters, local, rest);
    if (cell < 0 || !(layout->cells[cell].flags & KW_OWNED)) continue;
    squares[cell] += PetscSqr(source->strength);
    cells.items[cells.count++] = cell;
  }
  PetscCall(PetscSortRemoveDupsInt(&cells.count, cells.items));
  route.cells = &cells;
  const PetscErrorCode status = KwWalk(KwSolutionQuadrature(solution, points), route, Scale, squares);
  PetscCall(PetscFree(cells.items));
  return status;
}

/* The dimension of the space around a source. In a body of revolution, one off the axis is a ring or a shell. */
static PetscInt Codimension(KwProblem problem, const KwPointSource *source)
{
  const bool on_axis = source->place[0] <= problem->geometry->tolerance;

  return source->strength == 0 ? 0 : problem->geometry->dim + (on_axis ? (PetscInt)problem->coordinates : 0);
}

bool KwHasSingularSource(KwProblem problem)
{
  for (PetscInt i = 0; i < problem->point_source_count; i++)
    if (Codimension(problem, &problem->point_sources[i]) > 1) return true;
  return false;
}

PetscErrorCode KwFindSingularSources(KwProblem problem, KwSingularities *singularities)
{
  for (PetscInt i = 0; i < problem->point_source_count; i++) {
    const KwPointSource *source = &problem->point_sources[i];
    KwSingularity point = {.strength = source->strength, .is_pole = Codimension(problem, source) == 3};
    if (Codimension(problem, source) < 2) continue;
    memcpy(point.centre, source->place, sizeof point.centre);
    PetscCall(KwSingularitiesAdd(singularities, point));
  }
  return 0;
}
