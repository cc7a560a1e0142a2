#include "estimators/equilibrated/hidden.h"

#include "estimators/equilibrated/caveats.h"
#include "integrate/features/survey.h"

/* How far an enclosure may exceed the samples, before something counts as hidden. */
static const PetscReal overestimate = 4;

static const KwFeature *FindFeature(const KwRanges *ranges, KwTerm term, PetscInt cell, PetscInt side)
{
  const KwFeature *const *features = KwSurveyFeatures(ranges->layout, ranges->problem, term, side);

  return features ? features[cell] : NULL;
}

static const KwFeature *FindFeatureOfLoad(const KwRanges *ranges, PetscInt cell, PetscInt side)
{
  KwTerm term = KW_SOURCE;

  if (side != KW_INTERIOR && !KwProblemGetCondition(ranges->problem, ranges->layout->cells[cell].patch, side, &term))
    return NULL;
  return FindFeature(ranges, term, cell, side);
}

/* For a load that is orthogonal to the polynomials of this degree. */
static PetscReal Constant(const KwCellRanges *cell, PetscInt side, PetscInt degree)
{
  return side == KW_INTERIOR ? KwPoincare(degree) * sqrt(KwLargestResistance(cell, -1))
                             : KwTraceConstant(cell, side, degree);
}

static KwRange MeasureOf(const KwCellRanges *cell, PetscInt side)
{
  return side == KW_INTERIOR ? cell->volume : cell->area[side / 2];
}

/* The remainder is orthogonal to the space's polynomials, but its product with a varying measure is not. */
KwRemainder KwFindRemainder(const KwRanges *ranges, PetscInt cell, PetscInt side)
{
  const KwFeature *feature = FindFeatureOfLoad(ranges, cell, side);
  const KwGrid *grid = ranges->layout->grid;
  PetscInt degree = KW_MAX_DEGREE;

  if (!feature) return (KwRemainder){0, 0};
  const KwCellRanges local = KwRangesOfCell(ranges, cell);
  const KwRange measure = MeasureOf(&local, side);
  const PetscReal root = sqrt(feature->proxy->remainder);
  for (PetscInt d = 0; d < grid->dim; d++) degree = PetscMin(degree, grid->degree[d]);
  return (KwRemainder){root * (measure.most * Constant(&local, side, degree) +
                               (measure.most - measure.least) / 2 * Constant(&local, side, 0)),
                       root * measure.most};
}

/* What the points of one lane show of a function. */
typedef struct {
  PetscReal mean, inverse, least, most;
} Seen;

static Seen See(const KwSampler *sampler, const KwLanes values[], PetscInt lane)
{
  Seen seen = {0, 0, INFINITY, -INFINITY};

  for (PetscInt q = 0; q < sampler->form.batch->points; q++) {
    const PetscReal value = values[q][lane], weight = sampler->weight[q][lane];
    seen = (Seen){seen.mean + weight * value, seen.inverse + weight / value, fmin(seen.least, value),
                  fmax(seen.most, value)};
  }
  return seen;
}

/* The energy of U follows the mean of the diffusion, and that of the flux the mean of its reciprocal. */
static PetscReal MissedOfDiffusion(const KwSampler *sampler, const KwProxy *proxy, Seen seen, PetscInt lane)
{
  const KwBatch *batch = sampler->form.batch;
  const PetscReal part = proxy->unseen > 0 ? 1 : 0;
  PetscReal energy = 0;

  for (PetscInt d = 0; d < batch->dim; d++)
    for (PetscInt q = 0; q < batch->points; q++) energy += sampler->flux[d][q][lane] * batch->spline.first[d][q][lane];
  return sqrt(energy * (part + fdim(proxy->coefficients[0] / seen.mean, 1) + fdim(proxy->inverse / seen.inverse, 1)));
}

/* The energy norm of a bump across the cell. */
static PetscReal OfBump(const KwCellRanges *cell, PetscReal height)
{
  return height * sqrt(cell->conductance[0] + cell->conductance[1] + cell->conductance[2] + cell->reaction.most);
}

static PetscErrorCode FindMissedInLane(KwSampler *sampler, KwRanges *ranges, PetscInt lane, PetscReal *missed)
{
  const KwBatch *batch = sampler->form.batch;
  const PetscInt cell = batch->cells[lane], side = batch->side;
  const KwFeature *load = FindFeatureOfLoad(ranges, cell, side), *exact = FindFeature(ranges, KW_EXACT, cell, side),
                  *diffusion = FindFeature(ranges, KW_DIFFUSION, cell, side),
                  *reaction = FindFeature(ranges, side == KW_INTERIOR ? KW_REACTION : KW_ROBIN_COEFFICIENT, cell, side);
  const KwLanes *values;
  KwField u;

  *missed = 0;
  for (KwTerm term = 0; (int)term < KW_TERMS;
       term++) /* the diffusion enters the main term, whose rule nothing checks */
    if (KwTermIsDiffusion(term) && FindFeature(ranges, term, cell, side)) ranges->caveats |= KW_UNRESOLVED_DATA;
  if (!load && !exact && !diffusion && !reaction) return 0;
  const KwCellRanges local = KwRangesOfCell(ranges, cell);
  const PetscReal of_density = MeasureOf(&local, side).most * Constant(&local, side, 0);
  if (load) *missed += of_density * sqrt(load->proxy->unseen);
  if (diffusion && diffusion->proxy) {
    PetscCall(KwFormDiffusion(&sampler->form, &values));
    *missed += MissedOfDiffusion(sampler, diffusion->proxy, See(sampler, values, lane), lane);
  }
  if (reaction) {
    const Seen solution = See(sampler, batch->spline.value, lane);
    PetscCall(KwFormReaction(&sampler->form, &values));
    *missed +=
        of_density * fmax(solution.most, -solution.least) *
        (fabs(reaction->proxy->coefficients[0] - See(sampler, values, lane).mean) + sqrt(reaction->proxy->unseen));
  }
  if (exact) {
    PetscCall(KwFormExact(&sampler->form, false, &u));
    const Seen seen = See(sampler, u.value, lane);
    if (exact->range > overestimate * (seen.most - seen.least)) *missed += OfBump(&local, exact->range);
  }
  return 0;
}

PetscErrorCode KwFindMissed(KwSampler *sampler, KwRanges *ranges, PetscReal missed[KW_LANES])
{
  const bool any = KwSurveyHasFeatures(ranges->layout);

  for (PetscInt lane = 0; lane < sampler->form.batch->count; lane++) {
    missed[lane] = 0;
    if (any) PetscCall(FindMissedInLane(sampler, ranges, lane, &missed[lane]));
  }
  return 0;
}

/* U is one of the polynomials on which the proxy projects, so g - U is no smaller than the remainder. */
PetscReal KwMissedHeight(const KwRanges *ranges, PetscInt cell, PetscInt side, PetscReal misfit)
{
  const KwFeature *feature = FindFeature(ranges, KW_DIRICHLET, cell, side);

  if (!feature || !isfinite(feature->range)) return 0;
  return PetscSqr(misfit) < 0.9 * (feature->proxy->remainder + feature->proxy->unseen) ? feature->range : 0;
}
