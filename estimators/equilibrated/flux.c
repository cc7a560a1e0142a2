#include "estimators/equilibrated/flux.h"

#include "estimators/equilibrated/balance.h"
#include "estimators/equilibrated/conductors.h"

enum { MOST_SWEEPS = 30, MOST_FINAL_BALANCES = 4 };

/* Parts of the cost: that a sweep must promise, and that it must gain for another to follow. */
static const PetscReal least_slope = 0.03, least_gain = 0.06;
/* Parts of its root, for the balances within the sweeps and after them. */
static const PetscReal rough_balance = 0.05, final_balance = 0.01;

/* A direction within the cells is kept in single precision, which FitCells repairs. */
typedef float ShortLanes __attribute__((vector_size(KW_LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

/* The search for the cheapest flux. */
typedef struct {
  KwFlux *flux;
  KwBalance balance;
  PetscReal cost;
  PetscReal *conductance, *descent, *direction; /* face vectors */
  PetscReal *load, *potentials;                 /* by place */
  ShortLanes *directions;                       /* by block, */
  KwLanes *units;                               /* each in this unit */
  KwLanes *gradient, *step;                     /* for one block */
} Search;

static PetscErrorCode SumOverRanks(const Search *search, PetscInt count, PetscReal sums[])
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count, MPIU_REAL, MPI_SUM, search->flux->skeleton.layout->comm));
  return 0;
}

static PetscReal SumLanes(const KwLanes *values)
{
  PetscReal sum = 0;

  for (PetscInt lane = 0; lane < KW_LANES; lane++) sum += (*values)[lane];
  return sum;
}

/* result = a + factor b */
KW_VECTORISED static void Combine(size_t count, const void *a, PetscReal factor, const void *b, void *result)
{
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    ((PetscReal *)result)[i] = ((const PetscReal *)a)[i] + factor * ((const PetscReal *)b)[i];
}

KW_VECTORISED static void AddDirection(const Search *search, PetscInt block, PetscReal factor, KwLanes field[])
{
  const PetscInt size = search->flux->element.size;
  const ShortLanes *direction = search->directions + (size_t)block * size;
  const KwLanes scale = factor * search->units[block];

  for (PetscInt i = 0; i < size; i++) field[i] += scale * __builtin_convertvector(direction[i], KwLanes);
}

/* The unit is a flux whose cost is that of all cells. */
KW_VECTORISED static void KeepDirection(const Search *search, PetscInt block, const KwLanes field[])
{
  const PetscInt size = search->flux->element.size;
  ShortLanes *direction = search->directions + (size_t)block * size;
  KwLanes *unit = &search->units[block];

  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    (*unit)[lane] = sqrt(search->cost) / sqrt(search->flux->target.metrics[block].resistance[0][0][lane]);
  const KwLanes scale = 1 / *unit;
  for (PetscInt i = 0; i < size; i++) direction[i] = __builtin_convertvector(scale * field[i], ShortLanes);
}

/* The entry of a face vector for moment i % face_modes of natural face i / face_modes. */
static PetscInt NaturalEntry(const KwFlux *flux, PetscInt i, PetscReal *robin)
{
  const KwNaturalFace *face = &flux->target.naturals[i / flux->element.face_modes];

  *robin = face->robin;
  return i % flux->element.face_modes * flux->skeleton.face_count +
         KwSkeletonLink(&flux->skeleton, face->place, face->side).face;
}

static PetscInt CountNaturalMoments(const KwFlux *flux)
{
  return flux->target.natural_count * flux->element.face_modes;
}

/* --- The first flux --- */

/* The inverse of the cost of each entry of a face vector, alone; 0 if the entry is fixed. */
static PetscErrorCode FindConductances(Search *search)
{
  const KwFlux *flux = search->flux;
  const KwSkeleton *skeleton = &flux->skeleton;
  PetscReal *conductance = search->conductance, robin;

  for (PetscInt block = 0; block < skeleton->blocks; block++) {
    KwElementOutflowCosts(&flux->element, &flux->target.metrics[block], search->step);
    if (flux->element.has_sink) search->step[flux->element.sink] = 1 / flux->target.metrics[block].reaction;
    KwSkeletonCollect(skeleton, block, search->step, true, conductance);
  }
  for (PetscInt i = 0; i < CountNaturalMoments(flux); i++) {
    const PetscInt entry = NaturalEntry(flux, i, &robin);
    conductance[entry] += robin > 0 ? 1 / robin : INFINITY;
  }
  PetscCall(KwSkeletonAssemble(skeleton, conductance));
  for (PetscInt i = 0; i < skeleton->length; i++) conductance[i] = 1 / conductance[i];
  return 0;
}

/* Each side of a face is trusted as its resistance across it: weights[face][whether across from the master]. */
static PetscErrorCode WeighSides(const KwFlux *flux, PetscReal *const weights[2])
{
  const KwSkeleton *skeleton = &flux->skeleton;

  for (PetscInt place = 0; place < skeleton->cells.count; place++) {
    for (PetscInt side = 0; side < skeleton->sides; side++) {
      const KwLink link = KwSkeletonLink(skeleton, place, side);
      weights[link.view != KW_AS_MASTER][link.face] +=
          PetscSqr(KwLinkShare(skeleton, link)) *
          flux->target.metrics[place / KW_LANES].resistance[side / 2][side / 2][place % KW_LANES];
    }
  }
  for (PetscInt i = 0; i < 2; i++) {
    PetscCall(KwGhostsSum(skeleton->ghost_faces, weights[i]));
    PetscCall(KwGhostsUpdate(skeleton->ghost_faces, MPIU_REAL, weights[i]));
  }
  return 0;
}

/* Average the target's outflows from both sides of each face, or on a natural side with the data. */
static PetscErrorCode Average(Search *search)
{
  KwFlux *flux = search->flux;
  const KwSkeleton *skeleton = &flux->skeleton;
  const KwElement *element = &flux->element;
  PetscReal *const weights[] = {search->descent, search->direction}, robin;

  PetscCall(WeighSides(flux, weights));
  if (element->has_sink) search->step[element->sink] = (KwLanes){0};
  for (PetscInt block = 0; block < skeleton->blocks; block++) {
    const KwLanes *target = KwFluxTargetField(&flux->target, block);
    for (PetscInt side = 0; side < skeleton->sides; side++) {
      KwLanes trust = {0};
      for (PetscInt lane = 0; lane < KwBlockCount(skeleton, block); lane++) {
        const KwLink link = KwSkeletonLink(skeleton, block * KW_LANES + lane, side);
        trust[lane] = weights[link.view != KW_AS_MASTER][link.face] /
                      ((weights[0][link.face] + weights[1][link.face]) * KwLinkShare(skeleton, link));
      }
      for (PetscInt m = 0; m < element->face_modes; m++)
        search->step[KwOutflowAt(element, side, m)] = trust * target[KwOutflowAt(element, side, m)];
    }
    KwSkeletonCollect(skeleton, block, search->step, false, flux->outflows);
  }
  for (PetscInt i = 0; i < CountNaturalMoments(flux); i++) {
    const PetscInt entry = NaturalEntry(flux, i, &robin);
    const PetscReal given = flux->target.natural_moments[i], ratio = robin * weights[0][entry % skeleton->face_count];
    flux->outflows[entry] = given + ratio / (1 + ratio) * (flux->outflows[entry] - given);
  }
  PetscCall(PetscArrayzero(search->direction, skeleton->face_count));
  return KwSkeletonAssemble(skeleton, flux->outflows);
}

/* Bring the cells in line with the outflows, and with all but the mean of the load. */
static void FitCells(Search *search)
{
  const KwFlux *flux = search->flux;
  const KwElement *element = &flux->element;
  KwLanes *step = search->step, *load = step + element->size, cost;

  for (PetscInt block = 0; block < flux->skeleton.blocks; block++) {
    const KwLanes *target = KwFluxTargetField(&flux->target, block);
    KwLanes *defect = KwFluxDefects(flux, block);
    Combine((size_t)element->sink * KW_LANES, target, 1, defect, step);
    if (element->has_sink)
      Combine((size_t)element->modes * KW_LANES, target + element->sink, 1, defect + element->sink, load);
    else memcpy(load, target + element->sink, element->modes * sizeof *load);
    KwElementAddDivergence(element, step, load);
    KwSkeletonSpread(&flux->skeleton, block, flux->outflows, step);
    for (PetscInt side = 0; side < flux->skeleton.sides; side++) {
      for (PetscInt m = 0; m < element->face_modes; m++) {
        const PetscInt at = KwOutflowAt(element, side, m);
        step[at] = (step[at] - target[at]) - defect[at];
      }
    }
    if (element->has_sink) step[element->sink] -= defect[element->sink];
    KwElementWeigh(element, &flux->target.metrics[block], defect, search->gradient, &cost);
    KwElementRelax(element, &flux->target.metrics[block], search->gradient, load, step);
    Combine((size_t)element->size * KW_LANES, defect, 1, step, defect);
  }
}

/* --- Conjugate gradients among the balanced fluxes --- */

/* Go `length` along the direction. Then find the cost, and the outflows of the preconditioned descent with its slope.
 */
static PetscErrorCode Descend(Search *search, PetscReal length, PetscReal *slope)
{
  KwFlux *flux = search->flux;
  const KwSkeleton *skeleton = &flux->skeleton;
  PetscReal *descent = search->descent, robin;
  KwLanes costs = {0}, gains = {0}, cost, gain;

  PetscCall(PetscArrayzero(descent, skeleton->length));
  if (length != 0) Combine((size_t)skeleton->length, flux->outflows, length, search->direction, flux->outflows);
  for (PetscInt block = 0; block < skeleton->blocks; block++) {
    KwLanes *defect = KwFluxDefects(flux, block);
    if (length != 0) AddDirection(search, block, length, defect);
    KwElementWeigh(&flux->element, &flux->target.metrics[block], defect, search->gradient, &cost);
    KwElementCondense(&flux->element, &flux->target.metrics[block], search->gradient, search->step, &gain);
    KwSkeletonCollect(skeleton, block, search->gradient, false, descent);
    costs += cost;
    gains += gain;
  }
  search->cost = SumLanes(&costs);
  for (PetscInt i = 0; i < CountNaturalMoments(flux); i++) {
    const PetscInt entry = NaturalEntry(flux, i, &robin);
    if (robin == 0) continue;
    const PetscReal excess = flux->outflows[entry] - flux->target.natural_moments[i];
    descent[entry] += excess / robin;
    search->cost += PetscSqr(excess) / robin;
  }
  PetscCall(SumOverRanks(search, 1, &search->cost));
  PetscCall(KwSkeletonAssemble(skeleton, descent));
  for (PetscInt i = 0; i < skeleton->length; i++) descent[i] *= -search->conductance[i];
  PetscCall(
      KwBalanceCorrect(&search->balance, NULL, rough_balance * sqrt(search->cost), 0, search->potentials, descent));
  *slope = SumLanes(&gains);
  for (PetscInt m = 0; m <= flux->element.face_modes; m++) {
    const PetscInt first = m * skeleton->face_count,
                   end = m < flux->element.face_modes ? first + skeleton->own_face_count : skeleton->length;
    for (PetscInt i = first; i < end; i++)
      if (search->conductance[i] > 0) *slope += descent[i] * (descent[i] / search->conductance[i]);
  }
  return SumOverRanks(search, 1, slope);
}

/* Make the direction the descent plus `keep` times itself, and find its cost. */
static PetscErrorCode Turn(Search *search, PetscReal keep, PetscReal *curvature)
{
  const KwFlux *flux = search->flux;
  KwLanes costs = {0}, cost;
  PetscReal robin;

  Combine((size_t)flux->skeleton.length, search->descent, keep, search->direction, search->direction);
  for (PetscInt block = 0; block < flux->skeleton.blocks; block++) {
    const KwMetric *metric = &flux->target.metrics[block];
    KwSkeletonSpread(&flux->skeleton, block, search->descent, search->step);
    KwElementWeigh(&flux->element, metric, KwFluxDefects(flux, block), search->gradient, &cost);
    KwElementRelax(&flux->element, metric, search->gradient, NULL, search->step);
    if (keep != 0) AddDirection(search, block, keep, search->step);
    KeepDirection(search, block, search->step);
    KwElementWeigh(&flux->element, metric, search->step, search->gradient, &cost);
    costs += cost;
  }
  *curvature = SumLanes(&costs);
  for (PetscInt i = 0; i < CountNaturalMoments(flux); i++) {
    const PetscInt entry = NaturalEntry(flux, i, &robin);
    if (robin > 0) *curvature += PetscSqr(search->direction[entry]) / robin;
  }
  return SumOverRanks(search, 1, curvature);
}

static PetscErrorCode Improve(Search *search)
{
  KwFlux *flux = search->flux;
  PetscReal length = 0, slope = 0, last_slope = INFINITY, curvature;

  do {
    PetscCall(Descend(search, length, &slope));
    length = 0;
    if (!(slope > least_slope * search->cost)) break;
    PetscCall(Turn(search, slope / last_slope, &curvature));
    length = slope / curvature;
    last_slope = slope;
    search->cost -= length * slope;
  } while (++flux->sweeps < MOST_SWEEPS && length * slope > least_gain * search->cost);
  if (length == 0) return 0;
  Combine((size_t)flux->skeleton.length, flux->outflows, length, search->direction, flux->outflows);
  for (PetscInt block = 0; block < flux->skeleton.blocks; block++)
    AddDirection(search, block, length, KwFluxDefects(flux, block));
  return 0;
}

/* The rough balances have left their traces. Rounding may keep them from becoming small. */
static PetscErrorCode Rebalance(Search *search)
{
  KwFlux *flux = search->flux;
  const PetscReal wanted = final_balance * sqrt(fmax(search->cost, 0));
  PetscReal tolerance = wanted / 10;

  for (PetscInt round = 0; round < MOST_FINAL_BALANCES; round++) {
    PetscCall(KwBalanceCorrect(&search->balance, search->load, tolerance, 1e-4, NULL, flux->outflows));
    PetscCall(KwBalanceBoundRest(&search->balance, search->load, flux->outflows, &flux->imbalance));
    if (flux->imbalance <= wanted) break;
    tolerance *= wanted / flux->imbalance / 3;
  }
  FitCells(search);
  return KwBalanceBoundRest(&search->balance, flux->target.shift, NULL, &flux->doubt_of_means);
}

static PetscErrorCode CloseConductors(Search *search)
{
  KwFlux *flux = search->flux;

  PetscCall(KwFixConductorOutflows(&flux->target, search->conductance, flux->outflows));
  PetscCall(KwBalanceDestroy(&search->balance));
  PetscCall(KwBalanceCreate(&flux->target, search->conductance, KwProblemIsFloating(flux->target.solution.problem),
                            &search->balance));
  flux->exists = KwNetworkIsGrounded(search->balance.network);
  return 0;
}

static PetscErrorCode Equilibrate(Search *search)
{
  KwFlux *flux = search->flux;
  const KwSkeleton *skeleton = &flux->skeleton;
  const size_t size = (size_t)flux->element.size;

  PetscCall(KwCalloc(skeleton->length, &search->conductance));
  PetscCall(KwCalloc(skeleton->length, &search->descent));
  PetscCall(KwCalloc(skeleton->length, &search->direction));
  PetscCall(KwMalloc(skeleton->cells.count, &search->load));
  PetscCall(KwCalloc(skeleton->cells.count, &search->potentials));
  PetscCall(KwPoolTake(&flux->element.pool, size, &search->gradient));
  PetscCall(KwPoolTake(&flux->element.pool, size + (size_t)flux->element.modes, &search->step));
  for (PetscInt place = 0; place < skeleton->cells.count; place++)
    search->load[place] = KwFluxTargetField(&flux->target, place / KW_LANES)[flux->element.sink][place % KW_LANES];
  PetscCall(FindConductances(search));
  PetscCall(KwBalanceCreate(&flux->target, search->conductance, KwProblemIsSingular(flux->target.solution.problem),
                            &search->balance));
  flux->exists = KwNetworkIsGrounded(search->balance.network);
  if (!flux->exists) return 0;
  PetscCall(KwCalloc(skeleton->length, &flux->outflows));
  PetscCall(KwCalloc(skeleton->blocks * size, &flux->defects));
  PetscCall(KwMalloc(skeleton->blocks * size, &search->directions));
  PetscCall(KwMalloc(skeleton->blocks, &search->units));
  PetscCall(Average(search));
  PetscCall(KwBalanceCorrect(&search->balance, search->load, 0, rough_balance, NULL, flux->outflows));
  FitCells(search);
  PetscCall(Improve(search));
  if (flux->target.solution.problem->conductor_count) PetscCall(CloseConductors(search));
  return flux->exists ? Rebalance(search) : 0;
}

static bool HasReaction(KwProblem problem)
{
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) {
    PetscReal value;
    if (!KwProblemIsConstant(problem, KW_REACTION, problem->geometry->patches[p].subdomain, &value) || value != 0)
      return true;
  }
  return false;
}

PetscErrorCode KwFluxCreate(KwSolution solution, PetscInt points, KwFlux *flux)
{
  const KwLayout *layout = solution.space->layout;
  Search search = {.flux = flux};
  PetscInt degree = 1;

  *flux = (KwFlux){0};
  for (PetscInt d = 0; d < layout->grid->dim; d++) degree = PetscMax(degree, layout->grid->degree[d]);
  PetscCall(KwElementCreate(layout->grid->dim, degree, HasReaction(solution.problem), &flux->element));
  PetscCall(KwSkeletonCreate(layout, &flux->element, &flux->skeleton));
  PetscCall(KwAgree(layout->comm, KwRangesCreate(solution.problem, layout, &flux->ranges)));
  PetscCall(KwFluxTargetCreate(solution, &flux->skeleton, &flux->ranges, points, &flux->target));
  const PetscErrorCode status = Equilibrate(&search);
  void *arrays[] = {search.conductance, search.descent,    search.direction, search.load,
                    search.potentials,  search.directions, search.units};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(PetscFree(arrays[i]));
  PetscCall(KwBalanceDestroy(&search.balance));
  return status;
}

PetscErrorCode KwFluxDestroy(KwFlux *flux)
{
  PetscCall(PetscFree(flux->outflows));
  PetscCall(PetscFree(flux->defects));
  PetscCall(KwFluxTargetDestroy(&flux->target));
  PetscCall(KwRangesDestroy(&flux->ranges));
  PetscCall(KwSkeletonDestroy(&flux->skeleton));
  return KwElementDestroy(&flux->element);
}

void KwFluxSampleDefect(const KwFlux *flux, const KwSampler *sampler, KwLanes *const defect[])
{
  const KwElement *element = &flux->element;

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    const PetscInt place = flux->skeleton.place[sampler->form.batch->cells[lane]], from = place % KW_LANES;
    const KwLanes *target = KwFluxTargetField(&flux->target, place / KW_LANES),
                  *own = KwFluxDefects(flux, place / KW_LANES);
    for (PetscInt i = 0; i < element->sink; i++) sampler->field[i][lane] = target[i][from] + own[i][from];
  }
  for (PetscInt d = 0; d < element->dim; d++)
    KwSamplerCompare(sampler, d, sampler->field + d * element->component, sampler->flux[d], defect[d]);
}
