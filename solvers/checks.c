/* Guards against answers that only look right. All are collective. */
#include "solvers/solver.h"

PetscErrorCode KwFinerPoints(KwSolver solver, PetscInt points[KW_MAX_DIM])
{
  const PetscInt dim = solver->space->grid.dim, most = dim == 3 ? 24 : KW_MAX_POINTS;
  PetscInt cells;

  PetscCall(KwSpaceGetSize(solver->space, NULL, &cells, NULL));
  const PetscReal affordable = fmin(pow(4e6 / (PetscReal)cells, 1 / (PetscReal)dim), (PetscReal)most);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    points[d] = PetscMin(PetscMax((PetscInt)affordable, solver->points[d] + 3), KW_MAX_POINTS);
  return 0;
}

/* The term that holds on the loaded cells or faces, and its region; false where there is none. */
static bool FindTerm(const KwData *data, KwTerm *term, PetscInt *region)
{
  const KwBatch *batch = data->batch;

  *term = KW_SOURCE;
  *region = batch->side == KW_INTERIOR ? batch->patch->subdomain : batch->patch->sides[batch->side].number;
  return batch->side == KW_INTERIOR || KwProblemGetCondition(data->problem, batch->patch_number, batch->side, term);
}

static PetscErrorCode EvaluateTerm(KwData *data, KwTerm term)
{
  return term == KW_SOURCE ? KwDataSource(data) : KwDataBoundary(data, term);
}

static PetscErrorCode VisitCellsAndSides(KwSolver solver, const PetscInt points[], KwVisitor visitor, void *context)
{
  const KwLayout *layout = solver->space->layout;

  for (PetscInt side = KW_INTERIOR; side < 2 * layout->grid->dim; side++)
    PetscCall(KwDataVisit(solver->problem, layout, points, side, KW_GRADIENTS, KW_MINE, visitor, context));
  return 0;
}

static PetscErrorCode VisitLoads(KwData *data, void *context)
{
  KwBatch *batch = data->batch;
  PetscInt region;
  KwTerm term;

  while (KwBatchNext(batch)) {
    if (!FindTerm(data, &term, &region)) continue;
    PetscCall(EvaluateTerm(data, term));
    for (PetscInt q = 0; q < batch->points; q++) data->datum[q] *= batch->measure[q];
    *(PetscReal *)context += KwBatchTotal(batch, data->datum);
  }
  return 0;
}

/* An imbalance that a much finer rule confirms is no error of the quadrature. */
PetscErrorCode KwRequireBalance(KwSolver solver)
{
  const KwSystem *system = &solver->system;
  PetscInt points[KW_MAX_DIM];
  PetscReal imbalance = 0;

  solver->imbalance = fabs(system->imbalance) > 1e-2 * system->load_size ? system->imbalance : 0;
  if (fabs(system->imbalance) <= 1e-4 * system->load_size) return 0;
  PetscCall(KwFinerPoints(solver, points));
  PetscCall(KwAgree(solver->comm, VisitCellsAndSides(solver, points, VisitLoads, &imbalance)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &imbalance, 1, MPIU_REAL, MPI_SUM, solver->comm));
  KwRequire(fabs(imbalance - system->imbalance) > 1e-2 * fabs(imbalance),
            "the data are incompatible: with Neumann sides only and no reaction, the integrals of the source and of "
            "the Neumann data must add up to 0, but they give %.4g",
            imbalance);
  return 0;
}

/* The largest magnitudes of a datum as given and as derived, of their difference and of their sum. */
enum { GIVEN, DERIVED, DIFFERENCE, SUM, SIZES };

typedef struct {
  PetscInt regions;
  PetscReal (*sizes)[SIZES]; /* by term and region */
  PetscReal scale[3];        /* the largest of |u|, of a |grad u|, and of that over the size of the domain */
} Comparison;

static void NoteScale(const KwData *data, Comparison *comparison)
{
  KwGeometry geometry = data->problem->geometry;

  for (PetscInt i = 0; i < data->batch->points * KW_LANES; i++) {
    comparison->scale[0] = fmax(comparison->scale[0], fabs(((const PetscReal *)data->exact)[i]));
    for (PetscInt d = 0; d < geometry->dim; d++) {
      const PetscReal flux =
          fabs(((const PetscReal *)data->exact_gradient[d])[i] * ((const PetscReal *)data->diffusion)[i]);
      comparison->scale[1] = fmax(comparison->scale[1], flux);
      comparison->scale[2] = fmax(comparison->scale[2], flux / (geometry->upper[d] - geometry->lower[d]));
    }
  }
}

/* In a tiny cell at a singularity, the terms of a derived source are huge, and cancel only up to rounding. */
static bool IsRounding(const KwData *data, PetscInt point, PetscReal difference)
{
  const PetscInt q = point / KW_LANES, lane = point % KW_LANES;
  PetscReal terms = 0;

  for (PetscInt d = 0; d < data->batch->dim; d++)
    terms += fabs(data->exact_gradient[d][q][lane]) * sqrt(data->batch->metric[d][d][q][lane]);
  return fabs(difference) <= 1e-9 * data->diffusion[q][lane] * terms;
}

static PetscErrorCode VisitGivenData(KwData *data, void *context)
{
  Comparison *comparison = context;
  KwBatch *batch = data->batch;
  const PetscReal *derived = (const PetscReal *)data->datum;
  PetscInt region;
  KwLanes *kept;
  KwTerm term;

  PetscCall(KwBatchTake(batch, &kept));
  const PetscReal *given = (const PetscReal *)kept;
  while (KwBatchNext(batch)) {
    if (batch->side == KW_INTERIOR) {
      PetscCall(KwDataCoefficients(data, false));
      PetscCall(KwDataExact(data, true));
      NoteScale(data, comparison);
    }
    const KwDatum *datum = FindTerm(data, &term, &region) ? KwProblemFind(data->problem, term, region) : NULL;
    if (!datum) continue;
    for (int derive = 0; derive < 2; derive++) {
      data->derive = derive;
      PetscCall(EvaluateTerm(data, term));
      if (!derive) memcpy(kept, data->datum, (size_t)batch->points * sizeof *kept);
    }
    PetscReal *sizes = comparison->sizes[term * comparison->regions + (datum - data->problem->data[term])];
    for (PetscInt i = 0; i < batch->points * KW_LANES; i++) {
      if (term == KW_SOURCE && IsRounding(data, i, given[i] - derived[i])) continue;
      const PetscReal values[SIZES] = {given[i], derived[i], given[i] - derived[i], given[i] + derived[i]};
      for (int k = 0; k < SIZES; k++) sizes[k] = fmax(sizes[k], fabs(values[k]));
    }
  }
  return 0;
}

static PetscErrorCode Warn(KwSolver solver, const Comparison *comparison, KwTerm term, PetscInt region)
{
  const PetscReal *sizes = comparison->sizes[term * comparison->regions + region];
  const PetscReal size = fmax(sizes[GIVEN], sizes[DERIVED]);

  if (sizes[DIFFERENCE] <= 1e-4 * fmax(size, comparison->scale[term == KW_DIRICHLET ? 0 : term == KW_SOURCE ? 2 : 1]))
    return 0;
  return PetscFPrintf(solver->comm, PETSC_STDERR, "warning: %s disagrees with the exact solution by up to %.3g%s\n",
                      KwProblemLabel(&solver->problem->data[term][region], term), sizes[DIFFERENCE],
                      sizes[SUM] > 1e-4 * size ? ""
                      : term == KW_SOURCE      ? "; it has the wrong sign for -div(a grad u) + c u = f"
                                               : "; it has the wrong sign");
}

/* A callback need not offer the derivatives of u, so only a formula is held against the data. */
PetscErrorCode KwWarnOfInconsistentData(KwSolver solver)
{
  KwGeometry geometry = solver->problem->geometry;
  const KwDatum *exact = KwProblemFind(solver->problem, KW_EXACT, KW_EVERYWHERE);
  Comparison comparison = {.regions = 1 + PetscMax(geometry->side_count, geometry->subdomain_count)};
  const PetscInt count = KW_TERMS * comparison.regions;

  if (!exact || !exact->formula) return 0;
  PetscCall(PetscCalloc1(count, &comparison.sizes));
  const PetscErrorCode status =
      KwAgree(solver->comm, VisitCellsAndSides(solver, solver->points, VisitGivenData, &comparison));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, comparison.sizes, (PetscMPIInt)count * SIZES, MPIU_REAL, MPI_MAX, solver->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, comparison.scale, 3, MPIU_REAL, MPI_MAX, solver->comm));
  for (PetscInt i = 0; i < count && !status; i++)
    PetscCall(Warn(solver, &comparison, (KwTerm)(i / comparison.regions), i % comparison.regions));
  PetscCall(PetscFree(comparison.sizes));
  return status;
}

/* Hold the step between the outer two of three Gauss points against the Jacobian's integral, by Simpson's rule.
   Rounding spoils the positions long before the Jacobian. */
static bool IsLaneBlurred(const KwBatch *batch, PetscInt lane)
{
  const PetscReal span = batch->rules[0].point[2] - batch->rules[0].point[0];

  for (PetscInt d = 0, stride = 1; d < batch->dim; d++, stride *= 3) {
    PetscReal length = 0, miss = 0;
    for (PetscInt i = 0; i < batch->dim; i++) {
      const KwLanes *x = batch->map[i].value, *slope = batch->map[i].first[d];
      const PetscInt step = batch->patch->affine ? 0 : stride;
      const PetscReal integral = span * (slope[0][lane] + 4 * slope[step][lane] + slope[2 * step][lane]) / 6;
      length = fmax(length, fabs(integral));
      miss = fmax(miss, fabs(x[2 * stride][lane] - x[0][lane] - integral));
    }
    if (!(miss <= 0.01 * length)) return true;
  }
  return false;
}

PetscErrorCode KwIsBlurred(KwSolver solver, PetscInt level, bool *blurred)
{
  const KwLayout *layout = solver->space->layout;
  const PetscInt three[] = {3, 3, 3};
  KwList cells = {0};
  KwBatch *batch;

  *blurred = false;
  if (KwGridRatio(layout->grid, 0, level, 0) < 1 << 16) return 0;
  PetscCall(KwMalloc(layout->first_cell[level + 1] - layout->first_cell[level], &cells.items));
  for (PetscInt cell = layout->first_cell[level]; cell < layout->first_cell[level + 1]; cell++)
    if (KwHasFlags(layout->cells[cell].flags, KW_MINE)) cells.items[cells.count++] = cell;
  PetscCall(KwBatchCreateGauss(layout, three, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSetList(batch, cells));
  while (!*blurred && KwBatchNext(batch))
    for (PetscInt lane = 0; lane < batch->count; lane++) *blurred = *blurred || IsLaneBlurred(batch, lane);
  PetscCall(KwBatchDestroy(&batch));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, blurred, 1, MPI_C_BOOL, MPI_LOR, solver->comm));
  return 0;
}
