/* Marking with the end in sight. The spectrum tells how often each item must be refined to reach the goal with all
   indicators alike. The many that need it only once or twice wait for the last step, so that no other step is large. */
#include "estimators/marker.h"
#include "estimators/markers/dives.h"
#include "estimators/markers/spectrum.h"

/* The dofs of the early steps together, over those of the last. */
static const PetscReal EARLY_SHARE = 0.3;

/* Where one level gains more than this, as from degree 6 on, two cannot be foreseen. */
static const PetscReal LARGEST_LEAP = 2000;

static KwForecast ChooseGoal(KwSpace space, const KwIndicators *indicators, const KwOutlook *outlook)
{
  const PetscReal reducible = PetscSqr(indicators->reducible), aside = PetscSqr(indicators->total) - reducible;
  const PetscReal square = PetscSqr(outlook->tolerance);
  KwForecast goal = {0.95 * fmin(fmax(square - aside, 0.1 * square), reducible),
                     outlook->budget / (PetscReal)space->layout->global_row_count};

  if (goal.square == 0 && !isfinite(goal.growth)) goal.growth = 2; /* there is no end in sight */
  goal.square = fmax(goal.square, PetscSqr(0.5 * KW_ROUNDING_GAIN * indicators->least_rounding));
  return goal;
}

/* Take up to `margin` times the dofs that seem needed, since falling short costs another large step. */
static PetscInt AimAt(const KwSpectrum *spectrum, KwForecast goal, PetscReal margin, PetscInt most)
{
  const PetscInt needed = KwSpectrumFindBin(spectrum, goal, most);
  const KwForecast forecast = KwSpectrumPredict(spectrum, needed, most);
  const KwForecast generous = {0.1 * forecast.square, margin * forecast.growth};

  return PetscMax(needed, KwSpectrumFindBin(spectrum, generous, most) - 1);
}

/* Refine down to the bin `last`, by so many levels. */
typedef struct {
  PetscInt last, levels;
  PetscInt urgent; /* the bin down to which items need them all */
} Schedule;

/* One level is spared if that wastes few dofs. */
static Schedule FindSchedule(const KwSpectrum *spectrum, KwForecast goal, PetscReal margin)
{
  const PetscInt best = AimAt(spectrum, goal, margin, KW_BINS), levels = 1 + best / spectrum->stride;
  const PetscInt hasty = AimAt(spectrum, goal, margin, levels - 1);
  const KwForecast slower = KwSpectrumPredict(spectrum, best, levels),
                   faster = KwSpectrumPredict(spectrum, hasty, levels - 1);
  Schedule schedule = {best, levels, 0};

  if (levels > 1 && faster.square <= fmax(1.1 * slower.square, goal.square) && faster.growth <= 1.08 * slower.growth)
    schedule = (Schedule){hasty, levels - 1, 0};
  schedule.urgent = PetscMax(schedule.last - (schedule.levels - 1) * spectrum->stride, 0);
  return schedule;
}

/* The bin down to which a step marks that is not the last. It takes what is urgent, and as much as it can afford of
   the rest that the last step's `leap` cannot finish. */
static PetscInt ChooseEarlyMarks(const KwSpectrum *spectrum, Schedule schedule, PetscInt leap)
{
  const PetscReal growth = KwSpectrumPredict(spectrum, schedule.last, KW_BINS).growth;
  const KwForecast limit = {0, EARLY_SHARE * growth / (PetscReal)(schedule.levels - 1)};
  const PetscInt affordable = KwSpectrumFindBin(spectrum, limit, KW_BINS) - 1;
  const PetscInt beyond_leap = schedule.last - leap * spectrum->stride + KW_OCTAVE;
  const PetscInt bin = PetscMax(PetscMin(affordable, beyond_leap), schedule.urgent + KW_OCTAVE);

  return PetscMin(bin, schedule.last);
}

/* If a child of what was marked is still on top, that shows how many bins a level brings there. */
static KwTrend Observe(const KwSpectrum *spectrum, KwTrend before)
{
  KwTrend trend = {.top = spectrum->top};

  for (PetscInt bin = 0; bin < 2 * KW_OCTAVE; bin++) trend.leaders += spectrum->count[bin];
  if (before.threshold > 0 && trend.top > 1.1 * before.threshold)
    trend.decay = KW_OCTAVE * fmax(log2(before.top / trend.top), 0.25);
  return trend;
}

/* At a singular point, each level looks like the one before. */
static bool IsSelfSimilar(KwTrend trend, KwTrend before)
{
  return fabs(trend.decay - before.decay) < 0.1 * trend.decay && trend.leaders < 1.3 * before.leaders;
}

/* The last step may refine twice once the forecasts have come true, or the singular points are out of the way. */
static PetscInt ChooseLeap(KwSpace space, const KwIndicators *indicators, const KwSpectrum *spectrum,
                           const KwOutlook *outlook)
{
  const bool foreseen =
      indicators->reducible > 0.5 * outlook->expected && indicators->reducible < 1.4 * outlook->expected;

  return space->ops->refine_again && spectrum->gain <= LARGEST_LEAP && (foreseen || outlook->trend.dived) ? 2 : 1;
}

static PetscErrorCode ListTwice(KwSpace space, const KwIndicators *indicators, const KwSpectrum *spectrum,
                                PetscInt last, KwOutlook *outlook)
{
  const PetscInt deepest = KwDeepestSafeLevel(&space->grid, outlook->max_level);
  KwList *twice = &outlook->deeper.twice;

  outlook->deeper.again = true;
  PetscCall(KwMalloc(indicators->items.count, &twice->items));
  for (PetscInt i = 0; i < indicators->items.count; i++)
    if (KwSpectrumBin(spectrum, indicators, i) <= last && KwIndicatorLevel(space->layout, indicators, i) + 2 <= deepest)
      twice->items[twice->count++] = indicators->items.items[i];
  return 0;
}

static PetscErrorCode Plan(KwSpace space, const KwIndicators *indicators, const KwSpectrum *spectrum,
                           KwOutlook *outlook, PetscInt *marked_to)
{
  /* Cells gain nothing from their neighbours' refinement, and so fall short more often than functions. */
  Schedule schedule =
      FindSchedule(spectrum, ChooseGoal(space, indicators, outlook), indicators->by_cells ? 1.15 : 1.05);
  KwTrend trend = Observe(spectrum, outlook->trend);
  const bool slow = trend.decay > 0 && 2 * trend.decay < (PetscReal)spectrum->stride;
  const PetscInt leap = slow ? 1 : ChooseLeap(space, indicators, spectrum, outlook);

  if (slow) {
    schedule.levels = 1 + (PetscInt)((PetscReal)schedule.last / trend.decay);
    schedule.urgent = (PetscInt)trend.decay + KW_OCTAVE;
  }
  /* Cells that are still too coarse gain much less than foreseen, so those near the top must not wait. */
  if (indicators->by_cells) schedule.urgent = PetscMax(schedule.urgent, 3 * spectrum->stride / 4 - KW_OCTAVE);
  const bool ends = schedule.levels <= leap;
  *marked_to = ends ? schedule.last : ChooseEarlyMarks(spectrum, schedule, leap);
  if (ends && schedule.levels == 2)
    PetscCall(ListTwice(space, indicators, spectrum, schedule.last - spectrum->stride, outlook));
  if (slow && schedule.levels > 2 && IsSelfSimilar(trend, outlook->trend)) {
    /* A level costs many functions, and their indicators reach far; so these dive less readily than cells. */
    const PetscReal caution = indicators->by_cells ? 1 : 4;
    const KwDive dive = {spectrum->top * caution * caution / 64, caution * KwSpectrumSquare(spectrum, schedule.last),
                         exp2(trend.decay / KW_OCTAVE), outlook->max_level};
    PetscCall(KwAimAtVertices(space, indicators, dive, outlook->deeper.targets, &trend.dived));
  }
  trend.threshold = trend.dived ? 0 : KwSpectrumSquare(spectrum, *marked_to);
  outlook->trend = trend;
  outlook->expected = sqrt(ends || trend.dived ? KwSpectrumPredict(spectrum, schedule.last, schedule.levels).square
                                               : KwSpectrumPredict(spectrum, *marked_to, 1).square);
  return 0;
}

static PetscErrorCode Mark(KwSpace space, const KwIndicators *indicators, KwOutlook *outlook, PetscBool marked[])
{
  KwSpectrum *spectrum;
  PetscInt marked_to = -1;

  PetscCall(PetscNew(&spectrum));
  PetscCall(KwSpectrumFill(space, indicators, spectrum));
  if (spectrum->top > 0) PetscCall(Plan(space, indicators, spectrum, outlook, &marked_to));
  for (PetscInt i = 0; i < indicators->items.count; i++)
    marked[i] = KwSpectrumBin(spectrum, indicators, i) <= marked_to;
  return PetscFree(spectrum);
}

const KwMarker kw_predictive_marker = {.name = "predictive", .plan = Mark};
