#include "estimators/equilibrated/bound.h"

#include "estimators/equilibrated/caveats.h"
#include "estimators/equilibrated/extension.h"
#include "estimators/equilibrated/flux.h"
#include "estimators/jumps.h"

/* The part of the bound that may rest on integrals which did not settle. */
static const PetscReal tolerated_doubt = 0.02;
/* A small mesh gets more points a direction, up to this many, while all cells together have no more than that. */
static const PetscReal generous_points = 12, generous_evaluations = 1e5;

/* The residual on a cell is at most against_slope |A^1/2 grad v| + sqrt(against_value) |v|, where the last norm is that
   of the reaction and the Robin sides. */
typedef struct {
  const KwFlux *flux;
  PetscReal *against_slope, *against_value; /* by place */
  PetscReal doubt;                          /* its square, on this rank */
} Terms;

static PetscInt ChoosePoints(const KwLayout *layout, const PetscInt least[])
{
  PetscReal cells = 0;

  for (PetscInt l = 0; l < layout->levels; l++) cells += (PetscReal)layout->mesh->active[l].size;
  PetscInt points = (PetscInt)fmin(generous_points, pow(generous_evaluations / cells, 1.0 / layout->grid->dim));
  for (PetscInt d = 0; d < layout->grid->dim; d++)
    points = PetscMax(points, PetscMax(least[d], layout->grid->degree[d] + 3));
  return points;
}

/* Where the coefficients are constant, the metric is the true one and the target is A grad U itself. */
static PetscErrorCode MeasureInMetrics(Terms *terms)
{
  const KwFlux *flux = terms->flux;
  const KwElement *element = &flux->element;
  KwLanes *gradient;

  PetscCall(PetscMalloc1(element->size, &gradient));
  for (PetscInt block = 0; block < flux->skeleton.blocks; block++) {
    const KwLanes *defect = KwFluxDefects(flux, block);
    KwMetric without_sink = flux->target.metrics[block];
    KwLanes cost, sink = {0};
    without_sink.reaction = sink;
    KwElementWeigh(element, &without_sink, defect, gradient, &cost);
    for (PetscInt i = element->sink; i < element->size; i++) sink += defect[i] * defect[i];
    for (PetscInt lane = 0; lane < KwBlockCount(&flux->skeleton, block); lane++) {
      terms->against_slope[block * KW_LANES + lane] = sqrt(fmax(cost[lane], 0));
      terms->against_value[block * KW_LANES + lane] =
          sink[lane] > 0 ? sink[lane] / flux->target.metrics[block].reaction[lane] : 0;
    }
  }
  return PetscFree(gradient);
}

static PetscErrorCode MeasureDefect(KwSampler *sampler, void *context)
{
  const Terms *terms = context;
  const KwBatch *batch = sampler->form.batch;
  KwLanes cost;

  KwSamplerFindFlux(sampler);
  KwFluxSampleDefect(terms->flux, sampler, sampler->form.spare);
  KwSamplerIntegrateFluxes(sampler, sampler->form.spare, sampler->form.spare, &cost);
  for (PetscInt lane = 0; lane < batch->count; lane++)
    terms->against_slope[terms->flux->skeleton.place[batch->cells[lane]]] = sqrt(cost[lane]);
  return 0;
}

/* The other cells, each by the rule that settled its data. */
static PetscErrorCode MeasureAtPoints(Terms *terms)
{
  const KwFlux *flux = terms->flux;
  const KwList own = flux->skeleton.cells;
  PetscInt counts[KW_MAX_POINTS + 1] = {0};

  for (PetscInt place = 0; place < own.count; place++) counts[flux->target.points[place]]++;
  for (PetscInt points = 1; points <= KW_MAX_POINTS; points++) {
    KwList cells = {0};
    if (!counts[points]) continue;
    PetscCall(KwMalloc(counts[points], &cells.items));
    for (PetscInt place = 0; place < own.count; place++)
      if (flux->target.points[place] == points) cells.items[cells.count++] = own.items[place];
    PetscCall(KwSampleCells(flux->target.solution, &flux->element, cells, KW_INTERIOR, points, MeasureDefect, terms));
  }
  return 0;
}

/* An oscillation costs `by_slope` through a Poincare inequality, or `by_value` through the reaction, where it is
   orthogonal to the rest. Split it in the cheapest way. */
static void AddOscillation(const Terms *terms, PetscInt place, PetscReal by_slope, PetscReal by_value)
{
  PetscReal *slope = &terms->against_slope[place], part = 0;

  if (by_slope > 0 && isfinite(by_value)) {
    part = fmin(1, (*slope + by_slope) * by_slope / (PetscSqr(by_slope) + PetscSqr(by_value)));
    terms->against_value[place] += PetscSqr(part * by_value);
  }
  *slope += (1 - part) * by_slope;
}

static void AddDoubt(Terms *terms, PetscInt place, PetscReal doubt)
{
  terms->against_slope[place] += doubt;
  terms->doubt += PetscSqr(doubt);
}

static void AddData(Terms *terms)
{
  const KwFlux *flux = terms->flux;
  const KwTarget *target = &flux->target;
  const KwSkeleton *skeleton = &flux->skeleton;
  const PetscInt degree = flux->element.order - 1, moments = flux->element.face_modes;

  for (PetscInt place = 0; place < skeleton->cells.count; place++) {
    const KwCellRanges ranges = KwRangesOfCell(&flux->ranges, skeleton->cells.items[place]);
    AddOscillation(terms, place,
                   target->oscillation[place] * KwPoincare(degree) * sqrt(KwLargestResistance(&ranges, -1)),
                   target->oscillation[place] / sqrt(ranges.reaction.least));
    AddDoubt(terms, place, target->doubt[place]);
  }
  for (PetscInt i = 0; i < target->natural_count; i++) {
    const KwNaturalFace *face = &target->naturals[i];
    const KwCellRanges ranges = KwRangesOfCell(&flux->ranges, skeleton->cells.items[face->place]);
    const PetscReal *outflows = flux->outflows + KwSkeletonLink(skeleton, face->place, face->side).face;
    for (PetscInt m = 0; face->robin > 0 && m < moments; m++)
      terms->against_value[face->place] +=
          PetscSqr(outflows[m * skeleton->face_count] - target->natural_moments[i * moments + m]) / face->robin;
    AddOscillation(terms, face->place, face->oscillation * KwTraceConstant(&ranges, face->side, degree),
                   face->oscillation / sqrt(face->robin));
    AddDoubt(terms, face->place, target->natural_doubt[i]);
  }
}

/* The imbalance adds to the root of the cells' sum, and they share it in proportion. */
static PetscErrorCode BoundResidual(const KwFlux *flux, PetscReal squares[], PetscReal *doubt)
{
  const KwList own = flux->skeleton.cells;
  MPI_Comm comm = flux->skeleton.layout->comm;
  PetscReal sums[2] = {0, (PetscReal)own.count};
  Terms terms = {.flux = flux};

  PetscCall(PetscMalloc2(own.count, &terms.against_slope, own.count, &terms.against_value));
  PetscCall(MeasureInMetrics(&terms));
  const PetscErrorCode status = KwAgree(comm, MeasureAtPoints(&terms));
  AddData(&terms);
  for (PetscInt place = 0; place < own.count; place++)
    sums[0] += squares[own.items[place]] = PetscSqr(terms.against_slope[place]) + terms.against_value[place];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, comm));
  const PetscReal total = PetscSqr(sqrt(sums[0]) + flux->imbalance);
  for (PetscInt place = 0; place < own.count; place++)
    squares[own.items[place]] = total * (sums[0] > 0 ? squares[own.items[place]] / sums[0] : 1 / sums[1]);
  *doubt = terms.doubt;
  PetscCall(PetscFree2(terms.against_slope, terms.against_value));
  return status;
}

static bool IsCallback(KwProblem problem, KwTerm term, PetscInt region)
{
  const KwDatum *datum = KwProblemFind(problem, KwProblemDerives(problem, term, region) ? KW_EXACT : term, region);

  return datum && datum->callback;
}

/* What is known without looking at the mesh. */
static unsigned FindCaveats(KwProblem problem)
{
  unsigned caveats = 0;

  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) {
    const KwPatch *patch = &problem->geometry->patches[p];
    if (IsCallback(problem, KW_SOURCE, patch->subdomain)) caveats |= KW_CALLBACK_DATA;
    for (PetscInt side = 0; side < 2 * problem->geometry->dim; side++) {
      KwTerm condition;
      if (patch->sides[side].kind == KW_SIDE_COLLAPSED) caveats |= KW_SINGULAR_MAP;
      if (KwProblemGetCondition(problem, p, side, &condition) &&
          IsCallback(problem, condition, patch->sides[side].number))
        caveats |= KW_CALLBACK_DATA;
    }
  }
  return caveats;
}

static const char *Explain(unsigned caveats)
{
  if (caveats & KW_INFINITE_ENERGY) return "the Dirichlet data jump, so the energy is infinite";
  if (caveats & KW_UNANCHORED)
    return "a part of the domain has no Dirichlet side, and no cell or face on all of which c or alpha is positive";
  if (caveats & KW_SINGULAR_MAP)
    return "the geometry is singular at a collapsed side or a corner, where the bound's constants are only estimated";
  if (caveats & KW_NO_ENCLOSURE)
    return "a coefficient may be unbounded, or the diffusion may reach 0, so the bound's constants are only estimated";
  if (caveats & KW_UNRESOLVED_DATA)
    return "the data are singular or too narrow on some cells, where even the finest Gauss rules disagree";
  return caveats ? "some data are callbacks, so the bound assumes that their values at the points resolve them" : "";
}

static PetscErrorCode SumSquares(KwSolution solution, PetscInt points, KwFlux *flux, PetscReal squares[],
                                 PetscReal *total, unsigned *caveats)
{
  enum { SQUARE, RESIDUAL_DOUBT, DIRICHLET_DOUBT, SUMS };
  PetscReal sums[SUMS] = {0};
  KwSingularities jumps = {0};

  PetscCall(KwAgree(solution.space->comm, KwFindDirichletJumps(solution.problem, &jumps)));
  if (jumps.count) {
    *caveats = KW_INFINITE_ENERGY;
    return KwSingularitiesDestroy(&jumps);
  }
  PetscCall(KwFluxCreate(solution, points, flux));
  if (!flux->exists) {
    *caveats = KW_UNANCHORED;
    return 0;
  }
  PetscCall(BoundResidual(flux, squares, &sums[RESIDUAL_DOUBT]));
  PetscCall(KwAddDirichletEnergies(solution, &flux->ranges, points, flux->target.negligible, squares,
                                   &sums[DIRICHLET_DOUBT]));
  for (PetscInt cell = 0; cell < solution.space->layout->cell_count; cell++) sums[SQUARE] += squares[cell];
  *caveats = flux->ranges.caveats | FindCaveats(solution.problem);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, solution.space->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, caveats, 1, MPI_UNSIGNED, MPI_BOR, solution.space->comm));
  if (sums[RESIDUAL_DOUBT] + sums[DIRICHLET_DOUBT] > PetscSqr(tolerated_doubt) * sums[SQUARE])
    *caveats |= KW_UNRESOLVED_DATA;
  *total = sqrt(sums[SQUARE]);
  return 0;
}

/* The bound looks at the data in places where the solver has not. If they are refused there, only the bound is lost. */
PetscErrorCode KwComputeBound(KwSolution solution, const PetscInt points[], KwBound *bound, PetscReal cell_squares[])
{
  const KwLayout *layout = solution.space->layout;
  PetscReal *squares, total = NAN;
  unsigned caveats = 0;
  KwFlux flux = {0};

  PetscCall(KwCalloc(layout->cell_count, &squares));
  const PetscErrorCode status = SumSquares(solution, ChoosePoints(layout, points), &flux, squares, &total, &caveats);
  const bool exists = isfinite(total);
  *bound = (KwBound){.total = exists ? total : NAN, .guaranteed = exists && !caveats};
  (void)snprintf(bound->caveat, sizeof bound->caveat, "%s",
                 status              ? KwLastError()
                 : exists || caveats ? Explain(caveats)
                                     : "its terms overflow");
  for (PetscInt cell = 0; cell_squares && cell < layout->cell_count; cell++)
    cell_squares[cell] = exists ? squares[cell] : 0;
  PetscCall(KwFluxDestroy(&flux));
  PetscCall(PetscFree(squares));
  return status == PETSC_ERR_USER_INPUT ? 0 : status;
}
