#include "estimators/equilibrated/target.h"

#include "estimators/equilibrated/hidden.h"
#include "estimators/equilibrated/rules.h"

/* Parts of a cell's error, and of its flux, below which a doubt does not count. */
static const PetscReal small_doubt = 0.02, rounding = 1e-13;
/* A cosine between the directions that a varying metric may neglect: the bound is measured in the true one. */
static const PetscReal small_shear = 0.01;

typedef struct {
  KwFluxTarget *target;
  PetscInt points;
  bool again;           /* with a finer rule */
  const PetscInt *next; /* among the natural faces */
  PetscReal sums[2];    /* of the squares of the cells' residuals, and of 1 */
} Pass;

/* --- Cells --- */

KW_VECTORISED static void AverageMetric(const KwSampler *sampler, KwMetric *metric)
{
  const KwBatch *batch = sampler->form.batch;
  const bool constant = KwFormIsConstant(&sampler->form);

  for (PetscInt d = 0; d < batch->dim; d++) {
    for (PetscInt e = d; e >= 0; e--) {
      KwLanes mean = {0};
      if (constant) mean = sampler->resistance[d][e][0];
      for (PetscInt q = 0; !constant && q < batch->points; q++)
        mean += sampler->weight[q] * sampler->resistance[d][e][q];
      for (PetscInt lane = 0; !constant && e < d && lane < KW_LANES; lane++)
        if (fabs(mean[lane]) <
            small_shear * sqrt(metric->resistance[d][d][lane]) * sqrt(metric->resistance[e][e][lane]))
          mean[lane] = 0;
      metric->resistance[d][e] = metric->resistance[e][d] = mean;
    }
  }
}

KW_VECTORISED static void SumSquares(PetscInt count, const KwLanes values[], KwLanes *sum)
{
  *sum = (KwLanes){0};
  for (PetscInt i = 0; i < count; i++) *sum += values[i] * values[i];
}

static void CopyLane(PetscInt count, const KwLanes from[], PetscInt from_lane, KwLanes to[], PetscInt to_lane)
{
  for (PetscInt i = 0; i < count; i++) to[i][to_lane] = from[i][from_lane];
}

/* About the energy of the difference between a lane's field and the stored one. */
static PetscReal MeasureChange(const KwFluxTarget *target, const KwSampler *sampler, PetscInt lane, PetscInt place,
                               PetscReal resistance)
{
  const KwElement *element = sampler->element;
  const KwLanes *old = KwFluxTargetField(target, place / KW_LANES);
  const KwMetric *metric = &target->metrics[place / KW_LANES];
  PetscReal sum = 0;

  for (PetscInt i = 0; i < element->sink + element->modes; i++) {
    const PetscInt d = i / element->component;
    const PetscReal weight = i < element->sink ? metric->resistance[d][d][place % KW_LANES] : resistance;
    sum += weight * PetscSqr(KwPoincare(0) * (sampler->field[i][lane] - old[i][place % KW_LANES]));
  }
  return sqrt(sum);
}

static void Store(KwFluxTarget *target, const KwSampler *sampler, const KwMetric *metric)
{
  const KwBatch *batch = sampler->form.batch;
  const PetscInt *place = target->skeleton->place, first = place[batch->cells[0]];
  const PetscInt size = sampler->element->sink + sampler->element->modes;

  if (first % KW_LANES == 0 && place[batch->cells[KW_LANES - 1]] == first + KW_LANES - 1) {
    memcpy(KwFluxTargetField(target, first / KW_LANES), sampler->field, size * sizeof(KwLanes));
    target->metrics[first / KW_LANES] = *metric;
    return;
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscInt block = place[batch->cells[lane]] / KW_LANES, to = place[batch->cells[lane]] % KW_LANES;
    CopyLane(size, sampler->field, lane, KwFluxTargetField(target, block), to);
    CopyLane(sizeof *metric / sizeof(KwLanes), (const KwLanes *)metric, lane, (KwLanes *)&target->metrics[block], to);
  }
}

/* The integrals on a batch of cells. */
typedef struct {
  KwMetric metric;
  KwLanes oscillation, lift, residual, size; /* squares of norms */
  PetscReal volumes[KW_LANES], hidden[KW_LANES];
} Integrals;

/* Without a second rule to compare with, all the oscillation is in doubt. */
static void Enter(Pass *pass, const KwSampler *sampler, PetscInt lane, Integrals *integrals)
{
  KwFluxTarget *target = pass->target;
  const KwElement *element = sampler->element;
  const PetscInt index = sampler->form.batch->cells[lane], place = target->skeleton->place[index];
  const KwCellRanges ranges = KwRangesOfCell(target->ranges, index);
  const PetscReal poincare = KwPoincare(element->order - 1);
  const PetscReal resistance = 1 / (1 / KwLargestResistance(&ranges, -1) + PetscSqr(poincare) * ranges.reaction.least);
  const KwCellData old = target->cells[place];
  const KwCellData cell = {sqrt(integrals->oscillation[lane]), pass->again ? sqrt(integrals->lift[lane]) : INFINITY,
                           (uint8_t)pass->points, .varies = !KwFormIsConstant(&sampler->form)};
  const PetscReal by_poincare = sqrt(resistance) * poincare;
  PetscReal doubt = by_poincare * fabs(cell.oscillation - old.oscillation);

  if (pass->again) {
    doubt = fmin(doubt, fabs(cell.lift - old.lift)) + MeasureChange(target, sampler, lane, place, resistance);
    if (doubt < small_doubt * fmin(cell.lift, by_poincare * cell.oscillation)) doubt = 0;
    target->shift[place] = sampler->field[element->sink][lane] -
                           KwFluxTargetField(target, place / KW_LANES)[element->sink][place % KW_LANES];
  }
  target->doubt[place] = doubt + integrals->hidden[lane] - rounding * sqrt(resistance * integrals->size[lane]);
  target->cells[place] = cell;
  if (target->volumes) target->volumes[place] = integrals->volumes[lane];
  integrals->metric.reaction[lane] = ranges.reaction.least;
  pass->sums[0] += PetscSqr(poincare) * resistance * integrals->residual[lane];
  pass->sums[1]++;
}

static PetscErrorCode ProjectCells(KwSampler *sampler, void *context)
{
  Pass *pass = context;
  const KwElement *element = sampler->element;
  const KwBatch *batch = sampler->form.batch;
  KwLanes *missed = sampler->form.spare[0], *modes = sampler->field + element->sink;
  Integrals integrals = {0};

  KwSamplerFindFlux(sampler);
  AverageMetric(sampler, &integrals.metric);
  for (PetscInt d = 0; d < batch->dim; d++)
    KwSamplerProject(sampler, d, sampler->flux[d], sampler->field + d * element->component);
  PetscCall(KwSamplerSplitLoad(sampler, modes, missed));
  KwSamplerIntegrate(sampler, missed, missed, &integrals.oscillation);
  if (pass->again) {
    PetscCall(KwSamplerLift(sampler, missed));
    KwSamplerIntegrateFluxes(sampler, sampler->lift, sampler->lift, &integrals.lift);
  }
  PetscCall(PetscArraycpy(missed, modes, element->modes));
  KwElementAddDivergence(element, sampler->field, missed);
  SumSquares(element->modes, missed, &integrals.residual);
  SumSquares(element->sink + element->modes, sampler->field, &integrals.size);
  PetscCall(KwFindMissed(sampler, pass->target->ranges, integrals.hidden));
  if (pass->target->volumes) KwBatchIntegrateLanes(batch, NULL, integrals.volumes);
  for (PetscInt lane = 0; lane < batch->count; lane++) Enter(pass, sampler, lane, &integrals);
  Store(pass->target, sampler, &integrals.metric);
  return 0;
}

static PetscErrorCode IntegrateCells(KwList places, PetscInt points, void *context)
{
  Pass *pass = context;
  const KwSkeleton *skeleton = pass->target->skeleton;
  KwList cells = {.count = places.count};

  PetscCall(KwMalloc(cells.count, &cells.items));
  for (PetscInt i = 0; i < cells.count; i++) cells.items[i] = skeleton->cells.items[places.items ? places.items[i] : i];
  pass->points = points;
  pass->again = places.items;
  return KwSampleCells(pass->target->solution, skeleton->element, cells, KW_INTERIOR, points, ProjectCells, pass);
}

/* --- Natural sides --- */

static PetscErrorCode ProjectFaces(KwSampler *sampler, void *context)
{
  Pass *pass = context;
  KwFluxTarget *target = pass->target;
  const KwBatch *batch = sampler->form.batch;
  const PetscInt n = sampler->element->face_modes;
  KwLanes *missed = sampler->form.spare[0], oscillation, size;
  PetscReal hidden[KW_LANES];

  PetscCall(KwSamplerSplitLoad(sampler, sampler->field, missed));
  PetscCall(KwFindMissed(sampler, target->ranges, hidden));
  KwSamplerIntegrate(sampler, missed, missed, &oscillation);
  SumSquares(n, sampler->field, &size);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscInt index = *pass->next++;
    const KwCellRanges ranges = KwRangesOfCell(target->ranges, batch->cells[lane]);
    KwNaturalFace *face = &target->naturals[index];
    PetscReal *moments = target->natural_moments + (size_t)index * n;
    PetscReal change = PetscSqr(sqrt(oscillation[lane]) - face->oscillation);
    const PetscReal trace = KwTraceConstant(&ranges, face->side, sampler->element->order - 1);
    /* A face that is held more firmly than its cell keeps the change to itself. */
    face->shift = pass->again && face->robin * PetscSqr(trace) < 1 ? sampler->field[0][lane] - moments[0] : 0;
    face->points = pass->points;
    for (PetscInt m = 0; m < n; m++) {
      if (pass->again) change += PetscSqr(sampler->field[m][lane] - moments[m]);
      moments[m] = sampler->field[m][lane];
    }
    face->oscillation = sqrt(oscillation[lane]);
    const PetscReal noise =
        rounding * (sqrt(size[lane]) + face->robin * KwBatchLargestPiece(batch, lane, target->solution.pieces));
    target->natural_doubt[index] = hidden[lane] + (sqrt(change) - noise) * fmin(trace, 1 / sqrt(face->robin));
  }
  return 0;
}

static PetscErrorCode IntegrateFaces(KwList faces, PetscInt points, void *context)
{
  Pass *pass = context;
  const KwFluxTarget *target = pass->target;
  const KwSkeleton *skeleton = target->skeleton;

  pass->points = points;
  pass->next = faces.items;
  for (PetscInt side = 0, i = 0; side < skeleton->sides; side++) {
    KwList cells = {0};
    PetscCall(KwMalloc(faces.count, &cells.items));
    for (; i < faces.count && target->naturals[faces.items[i]].side == side; i++)
      cells.items[cells.count++] = skeleton->cells.items[target->naturals[faces.items[i]].place];
    PetscCall(KwSampleCells(target->solution, skeleton->element, cells, side, points, ProjectFaces, pass));
  }
  return 0;
}

/* Collapsed faces are listed too, but have no data. */
static PetscErrorCode ListNaturals(KwFluxTarget *target, KwList *with_data)
{
  const KwSkeleton *skeleton = target->skeleton;
  const KwLayout *layout = skeleton->layout;
  KwProblem problem = target->solution.problem;

  PetscCall(KwMalloc((size_t)layout->side_cell_count * skeleton->sides, &target->naturals));
  PetscCall(KwMalloc((size_t)layout->side_cell_count * skeleton->sides, &with_data->items));
  for (PetscInt side = 0; side < skeleton->sides; side++) {
    for (PetscInt i = 0; i < layout->side_cell_count; i++) {
      const PetscInt index = layout->side_cells[i];
      const KwCell *cell = &layout->cells[index];
      const KwSideKind kind = problem->geometry->patches[cell->patch].sides[side].kind;
      KwTerm condition;
      KwRange robin;
      if (skeleton->place[index] < 0 || !(cell->sides >> side & 1) || kind == KW_SIDE_INTERFACE ||
          KwProblemIsDirichlet(problem, cell->patch, side) || KwProblemConductorAt(problem, cell->patch, side))
        continue;
      PetscCall(KwRangesOfSide(target->ranges, index, side, &robin));
      if (KwProblemGetCondition(problem, cell->patch, side, &condition))
        with_data->items[with_data->count++] = target->natural_count;
      target->naturals[target->natural_count++] =
          (KwNaturalFace){.place = skeleton->place[index], .side = side, .robin = robin.least};
    }
  }
  PetscCall(KwCalloc((size_t)target->natural_count * skeleton->element->face_modes, &target->natural_moments));
  return KwCalloc(target->natural_count, &target->natural_doubt);
}

static PetscErrorCode ProjectNaturals(KwFluxTarget *target, PetscInt points)
{
  Pass pass = {.target = target};
  KwList faces = {0};
  PetscErrorCode status = ListNaturals(target, &faces);

  if (!status) status = IntegrateFaces(faces, points, &pass);
  PetscCall(PetscFree(faces.items));
  PetscCall(status);
  pass.again = true;
  return KwSettleIntegrals((KwIntegrals){target->skeleton->element->dim - 1, target->skeleton->element->order - 1,
                                         IntegrateFaces, &pass, target->natural_doubt},
                           target->natural_count, points, target->negligible);
}

/* --- Both --- */

/* A source adds to its cell's mean load. A conductor's flux is not a cell's, but the doubt about it can be. */
static PetscErrorCode AddPointLoads(KwFluxTarget *target)
{
  const KwSkeleton *skeleton = target->skeleton;
  const KwPointLoads *loads = &target->point_loads;

  PetscCall(KwPointLoadsCreate(target->solution.problem, skeleton->layout, &target->point_loads));
  for (PetscInt i = 0; i < loads->count; i++) {
    const KwPointSource *load = &loads->list[i];
    PetscReal local[KW_MAX_DIM], rest[KW_MAX_DIM];
    const PetscInt cell = KwFindPoint(skeleton->layout, load->patch, load->parameters, local, rest);
    const PetscInt place = cell < 0 ? -1 : skeleton->place[cell];
    if (place < 0) continue;
    if (load >= loads->of_conductors) target->shift[place] += loads->doubts[load - loads->of_conductors];
    else {
      KwFluxTargetField(target, place / KW_LANES)[skeleton->element->sink][place % KW_LANES] += load->strength;
      target->cells[place].sources += fabs(load->strength);
    }
  }
  return 0;
}

/* A problem without an anchor is solved with the constant source that makes its load sum to 0. Only the cells' means
   are changed. */
static PetscErrorCode RemoveNetLoad(KwFluxTarget *target)
{
  const KwSkeleton *skeleton = target->skeleton;
  const KwElement *element = skeleton->element;
  PetscReal sums[2] = {0, 0}; /* of the load, and of the volume */

  for (PetscInt place = 0; place < skeleton->cells.count; place++) {
    sums[0] += KwFluxTargetField(target, place / KW_LANES)[element->sink][place % KW_LANES];
    sums[1] += target->volumes[place];
  }
  for (PetscInt i = 0; i < target->natural_count; i++)
    sums[0] += target->natural_moments[(size_t)i * element->face_modes];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, skeleton->layout->comm));
  for (PetscInt k = 0; k < target->solution.problem->conductor_count; k++)
    sums[0] += target->point_loads.of_conductors[k].strength;
  target->net_source = sums[0] / sums[1];
  for (PetscInt place = 0; place < skeleton->cells.count; place++)
    KwFluxTargetField(target, place / KW_LANES)[element->sink][place % KW_LANES] -=
        target->net_source * target->volumes[place];
  return 0;
}

PetscErrorCode KwFluxTargetCreate(KwSolution solution, const KwSkeleton *skeleton, KwRanges *ranges, PetscInt points,
                                  KwFluxTarget *target)
{
  const KwElement *element = skeleton->element;
  const PetscInt count = skeleton->cells.count;
  MPI_Comm comm = skeleton->layout->comm;
  Pass pass = {.target = target};

  *target = (KwFluxTarget){.solution = solution,
                           .skeleton = skeleton,
                           .ranges = ranges,
                           .survey = skeleton->layout->survey,
                           .points = points};
  PetscCall(KwCalloc((size_t)skeleton->blocks * (element->sink + element->modes), &target->fields));
  PetscCall(KwCalloc(skeleton->blocks, &target->metrics));
  /* Idle lanes must not divide by 0. */
  for (PetscInt d = 0; count && d < element->dim; d++) target->metrics[skeleton->blocks - 1].resistance[d][d] += 1;
  PetscCall(KwCalloc(count, &target->cells));
  PetscCall(KwMalloc(count, &target->doubt));
  PetscCall(KwCalloc(count, &target->shift));
  if (KwProblemIsFloating(solution.problem)) PetscCall(KwMalloc(count, &target->volumes));
  PetscCall(KwAgree(comm, IntegrateCells((KwList){.count = count}, points, &pass)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, pass.sums, 2, MPIU_REAL, MPI_SUM, comm));
  target->negligible = small_doubt * sqrt(pass.sums[0] / pass.sums[1]);
  PetscCall(KwAgree(
      comm, KwSettleIntegrals((KwIntegrals){element->dim, element->order - 1, IntegrateCells, &pass, target->doubt},
                              count, points, target->negligible)));
  PetscCall(KwAgree(comm, ProjectNaturals(target, points)));
  for (PetscInt i = 0; i < target->natural_count; i++)
    target->shift[target->naturals[i].place] += target->naturals[i].shift;
  PetscCall(AddPointLoads(target));
  return KwProblemIsFloating(solution.problem) ? RemoveNetLoad(target) : 0;
}

PetscErrorCode KwFluxTargetDestroy(KwFluxTarget *target)
{
  void *arrays[] = {target->fields,   target->metrics,         target->cells,         target->doubt,  target->shift,
                    target->naturals, target->natural_moments, target->natural_doubt, target->volumes};

  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  return KwPointLoadsDestroy(&target->point_loads);
}
