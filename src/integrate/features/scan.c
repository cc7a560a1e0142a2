#include "integrate/features/scan.h"

enum { SAMPLES = 4, DEEPEST = 60 * KW_MAX_DIM, LONG_TABLE = 256, NOISE = 32 };

static const PetscReal NEGLIGIBLE = 1e-11;

/* Whether the datum acts by its integral. The others act by their values, however small the place. */
static bool IsDensity(KwTerm term)
{
  return !KwTermIsDiffusion(term) && term != KW_DIRICHLET && term != KW_EXACT;
}

/* What a value counts for in this part. */
static PetscReal Share(const KwSubject *subject, const KwFrame *frame)
{
  PetscReal share = 1;

  for (PetscInt d = 0; d < KW_MAX_DIM && IsDensity(subject->term); d++)
    if (frame->length[d] > 0) share *= KwPartWidth(&frame->part, d);
  return share;
}

/* The points are symmetric, and avoid the centre and the boundary, where formulas tend to be singular. */
static void PlaceSamples(const KwFrame *frame, KwSamples *samples)
{
  static const PetscReal t[SAMPLES] = {0.07, 0.33, 0.67, 0.93};
  PetscInt count[KW_MAX_DIM];

  samples->count = 0;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) count[d] = frame->length[d] > 0 ? SAMPLES : 1;
  for (PetscInt j = 0; j < count[1]; j++)
    for (PetscInt k = 0; k < count[2]; k++)
      KwSamplesAddLine(samples, frame, (const PetscReal[]){0, t[j], t[k]}, 0, count[0], t);
}

typedef struct {
  PetscInt count;
  PetscReal values[KW_MOST_SAMPLES];
  KwInterval hull;
  PetscReal gradient; /* on a curved side, its least length; else 0 */
} Sampling;

static PetscErrorCode Sample(const KwSubject *subject, const KwFrame *frame, Sampling *sampling)
{
  const bool curved_side = frame->side != KW_WITHIN && !frame->part.patch->affine;
  PetscReal partial[KW_MAX_DIM][KW_MOST_SAMPLES], *out[KW_OUTPUTS] = {sampling->values};
  KwSamples samples;

  for (PetscInt i = 0; curved_side && i < KW_MAX_DIM; i++) out[KW_OUT_GRADIENT + i] = partial[i];
  PlaceSamples(frame, &samples);
  PetscCall(KwSamplesEvaluate(&samples, subject->formula, out));
  sampling->count = samples.count;
  sampling->hull = KW_NO_NUMBER;
  sampling->gradient = curved_side ? INFINITY : 0;
  for (PetscInt q = 0; q < samples.count; q++) {
    if (isnan(sampling->values[q])) sampling->values[q] = 0;
    sampling->hull = KwIntervalHull(sampling->hull, KwIntervalOf(sampling->values[q]));
    if (curved_side)
      sampling->gradient = fmin(sampling->gradient, hypot(hypot(partial[0][q], partial[1][q]), partial[2][q]));
  }
  return 0;
}

/* Whether the samples as a whole, and not just one that has hit a needle, show how far the values spread. */
static PetscErrorCode ShowWidth(Sampling *sampling, PetscReal width, bool *show)
{
  const PetscReal *values = sampling->values;
  const PetscInt last = sampling->count - 1, quarter = sampling->count / 4;

  PetscCall(PetscSortReal(sampling->count, sampling->values));
  *show = width <= 4 * (values[last] - values[0]) && width <= 32 * (values[last - quarter] - values[quarter]);
  return 0;
}

static PetscErrorCode Enclose(const KwSubject *subject, const KwFrame *frame, KwFinding *finding)
{
  const KwSwitch *switches;
  KwInterval box[KW_INPUTS];
  KwEnclosure enclosure;

  PetscCall(KwFormulaGetSwitches(subject->formula, NULL, &switches));
  KwFrameEnclose(frame, box);
  PetscCall(KwFormulaEnclose(subject->formula, box, KW_ENCLOSE_GRADIENT, &enclosure));
  *finding = (KwFinding){.range = enclosure.row[KW_OUT_VALUE], .seen = KW_NO_NUMBER};
  if (KwIntervalIsPoint(finding->range)) return 0;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) finding->slope[d] = KwMagnitude(KwFrameSlope(frame, &enclosure, d));
  for (PetscInt i = 0; i < enclosure.undecided_count; i++) {
    KwLevelsAdd(&finding->switches, switches[enclosure.undecided[i]].level);
    finding->jumps |= switches[enclosure.undecided[i]].jumps;
  }
  /* An exact solution that is written in pieces is meant to be continuous. */
  finding->jumps &= enclosure.roughness == KW_JUMPING && subject->term != KW_EXACT;
  return 0;
}

static PetscReal Importance(const KwSubject *subject, const KwFrame *frame, KwInterval range)
{
  if (KwIntervalIsUnbounded(range)) return INFINITY;
  if (KwWidth(range) <= NEGLIGIBLE * KwMagnitude(range) + 1e-290) return 0;
  return KwTermIsDiffusion(subject->term) ? INFINITY : KwWidth(range) * Share(subject, frame) / subject->scale;
}

/* A weak power of the distance to a corner does most of its rise nearer to it than any sample. Unlike a needle, it
   looks the same from close by. `shown` is the share of the enclosure's width that the samples span. */
static PetscErrorCode FindSingularCorner(const KwSubject *subject, const KwFrame *frame, PetscReal shown, bool *found)
{
  const PetscReal zoom = 1.0 / 16;

  for (PetscInt corner = 0; shown > 1.0 / 128 && !*found && corner < 1 << frame->part.dim; corner++) {
    KwPart part = frame->part;
    KwFinding finding;
    Sampling sampling;

    for (PetscInt d = 0; d < KW_MAX_DIM; d++)
      if (frame->length[d] > 0)
        part = corner >> d & 1 ? KwPartSlice(&part, d, 1 - zoom, 1) : KwPartSlice(&part, d, 0, zoom);
    const KwFrame close = KwFrameOf(&part, frame->side);
    PetscCall(Enclose(subject, &close, &finding));
    if (isfinite(finding.slope[0] + finding.slope[1] + finding.slope[2])) continue;
    PetscCall(Sample(subject, &close, &sampling));
    *found = fabs(KwWidth(sampling.hull) / KwWidth(finding.range) - shown) < shown / 4;
  }
  return 0;
}

static bool HasLongTable(KwFormula formula)
{
  const KwShelf *shelf = KwFormulaTables(formula);

  for (int i = 0; i < shelf->count; i++)
    if (PetscMax(shelf->tables[i]->grid.count[0], shelf->tables[i]->grid.count[1]) > LONG_TABLE) return true;
  return false;
}

/* Complete a finding that has its enclosure. */
static PetscErrorCode HoldAgainstSamples(const KwSubject *subject, const KwFrame *frame, KwFinding *finding)
{
  PetscReal slope = 0, length = 0;
  Sampling sampling;

  finding->importance = Importance(subject, frame, finding->range);
  if (!finding->jumps && finding->importance <= NEGLIGIBLE) return 0;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    slope = fmax(slope, finding->slope[d]);
    length = fmax(length, frame->length[d]);
  }
  PetscCall(Sample(subject, frame, &sampling));
  finding->seen = sampling.hull;

  const PetscReal width = KwWidth(finding->range), seen = KwWidth(finding->seen);
  const bool pole = KwIntervalIsUnbounded(finding->range);
  if (pole) finding->jumps &= seen == 0;
  if (pole || isinf(slope)) {
    if (pole) finding->singular = seen > 0;
    else PetscCall(ShowWidth(&sampling, width, &finding->singular));
    if (!pole) PetscCall(FindSingularCorner(subject, frame, seen / width, &finding->singular));
    finding->steepness = finding->singular ? 0 : INFINITY;
  } else if (slope > 0) {
    /* The box around a curved side has thickness, across which even a datum that is constant on the side varies. */
    finding->steepness = slope / (finding->jumps ? width : fmax(seen, sampling.gradient * length));
  }
  /* The noise in a long table is steep everywhere, and following it would never end. What stands out from it counts. */
  if (finding->steepness > KW_RESOLVED && !finding->jumps && width <= NOISE * seen && HasLongTable(subject->formula)) {
    finding->singular = finding->noisy = true;
    finding->steepness = 0;
  }
  return 0;
}

PetscErrorCode KwScanPart(const KwSubject *subject, const KwFrame *frame, KwFinding *finding)
{
  PetscCall(Enclose(subject, frame, finding));
  return HoldAgainstSamples(subject, frame, finding);
}

PetscInt KwLongestDirection(const KwFrame *frame, const PetscReal weight[KW_MAX_DIM])
{
  const bool any = weight[0] > 0 || weight[1] > 0 || weight[2] > 0;
  PetscReal most = 0;
  PetscInt longest = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if ((weight[d] > 0 || !any) && frame->length[d] > most) most = frame->length[longest = d];
  return longest;
}

/* Samples count where they are representative, or else by the least of them. */
static PetscReal Size(const KwSubject *subject, const KwFrame *frame, const KwFinding *finding)
{
  const bool representative =
      finding->steepness <= KW_RESOLVED && !finding->jumps && !KwIntervalIsUnbounded(finding->range);
  const KwInterval seen = finding->seen;
  const PetscReal size =
      representative || !IsDensity(subject->term) ? KwMagnitude(seen) : fmax(seen.lower, -seen.upper);

  return !KwIntervalIsEmpty(seen) && isfinite(size) ? size * Share(subject, frame) : 0;
}

static bool IsSteeper(const KwFinding *a, const KwFinding *b)
{
  const PetscReal first = a->slope[0] + a->slope[1] + a->slope[2], second = b->slope[0] + b->slope[1] + b->slope[2];

  return first == second ? KwWidth(a->range) > KwWidth(b->range) : first > second;
}

PetscErrorCode KwScanPursue(const KwSubject *subject, const KwFrame *start, KwPursuit *pursuit)
{
  KwFrame frame = *start;
  KwFinding finding;

  *pursuit = (KwPursuit){.seen = KW_NO_NUMBER};
  PetscCall(KwScanPart(subject, &frame, &finding));
  for (PetscInt depth = 0; depth < DEEPEST; depth++) {
    const PetscInt d = KwLongestDirection(&frame, finding.slope);
    const PetscReal magnification = KwPartWidth(&start->part, d) / KwPartWidth(&frame.part, d);
    KwFrame halves[2];
    KwFinding found[2];

    pursuit->size = fmax(pursuit->size, Size(subject, &frame, &finding));
    pursuit->seen = KwIntervalHull(pursuit->seen, finding.seen);
    pursuit->slope = fmax(pursuit->slope, KwWidth(finding.seen) * magnification);
    if (finding.steepness <= KW_RESOLVED || frame.length[d] < 1024 * frame.rounding) break;
    for (PetscInt e = 0; e < 2; e++) {
      const KwPart half = KwPartSlice(&frame.part, d, 0.5 * e, 0.5 * (e + 1));

      halves[e] = KwFrameOf(&half, subject->side);
      PetscCall(Enclose(subject, &halves[e], &found[e]));
    }
    const bool second = IsSteeper(&found[1], &found[0]);
    frame = halves[second];
    finding = found[second];
    PetscCall(HoldAgainstSamples(subject, &frame, &finding));
  }
  return 0;
}
