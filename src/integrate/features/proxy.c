/* The part is halved, breadth first, until each box is either resolved or cut in a way that lines can follow. */
#include "integrate/features/proxy.h"

#include "integrate/features/lines.h"
#include "spline/axis.h"

enum {
  MOST_BOXES = 1024, /* that one proxy examines, times 4 in 3D */
  THIN = 64,         /* the steepness from which a feature is far smaller than its box */
  PATIENCE = 6       /* the halvings of a box with a singular point */
};

typedef struct {
  PetscReal from[KW_MAX_DIM], width[KW_MAX_DIM]; /* in the whole part */
  int singular;                                  /* counts the halvings that were made for that reason alone */
  /* Once it is examined and left in doubt: */
  PetscInt longest;
  bool thin;
} Box;

typedef struct {
  KwSubject subject;
  const KwFrame *whole;
  KwProxy *proxy;
  KwRule rule, cut_rule;
  PetscReal offset;  /* is taken from all values, so that the squares do not cancel */
  PetscReal squares; /* their mean */
  bool needed;
  /* The box that is being integrated: */
  const Box *box;
  const KwFrame *frame;
  KwInterval met;
  bool varies;
} Projection;

void KwLegendre(PetscInt count, PetscReal t, PetscReal values[])
{
  PetscReal before = 0, now = 1;

#pragma GCC unroll 9
  for (int k = 0; k < KW_MAX_ORDER; k++) { /* unrolled, so that the factors are constants */
    if (k >= count) return;
    const PetscReal next = (2.0 * k + 1) / (k + 1) * (2 * t - 1) * now - k / (k + 1.0) * before;
    values[k] = sqrt(2.0 * k + 1) * now;
    before = now;
    now = next;
  }
}

/* A coefficient of the wrong sign is refused here as it would be at a Gauss point. */
static PetscErrorCode CheckSign(const KwSubject *subject, const KwSamples *samples, PetscInt q)
{
  const PetscReal *in[KW_INPUTS];
  PetscReal value;

  for (PetscInt k = 0; k < KW_INPUTS; k++) in[k] = samples->row[k] + q;
  return KwProblemEvaluate(subject->problem, subject->term, subject->region, 1, in, (PetscReal *[KW_OUTPUTS]){&value});
}

static PetscErrorCode NoteValue(Projection *projection, const KwSamples *samples, PetscInt q, PetscReal value,
                                PetscInt d)
{
  KwProxy *proxy = projection->proxy;

  if (value > projection->met.upper) projection->met.upper = value;
  if (value >= projection->met.lower) return 0;
  projection->met.lower = value;
  if (value <= 0) PetscCall(CheckSign(&projection->subject, samples, q));
  if (!projection->varies || value >= proxy->least) return 0;
  proxy->least = value;
  proxy->across = d;
  for (PetscInt i = 0; i < PetscMin(projection->whole->part.dim, KW_MAX_DIM); i++) proxy->place[i] = samples->row[i][q];
  return 0;
}

static PetscErrorCode AddLine(const KwLine *line, void *context)
{
  Projection *projection = context;
  KwProxy *proxy = projection->proxy;
  const Box *box = projection->box;
  const PetscInt d = line->d, *size = proxy->size;
  const PetscReal volume = box->width[0] * box->width[1] * box->width[2];
  PetscReal values[KW_MOST_SAMPLES], factor[KW_MAX_DIM][KW_MAX_ORDER] = {{0}}, legendre[KW_MAX_ORDER] = {0};
  KwSamples samples;

  samples.count = 0;
  KwSamplesAddLine(&samples, projection->frame, line->local, d, line->count, line->t);
  PetscCall(KwSamplesEvaluate(&samples, projection->subject.formula, (PetscReal *[KW_OUTPUTS]){values}));
  for (PetscInt q = 0; q < line->count; q++) {
    const PetscReal weight = volume * line->weight[q], value = values[q] - projection->offset;

    if (!isfinite(value)) continue; /* a singular point has no measure */
    PetscCall(NoteValue(projection, &samples, q, values[q], d));
    projection->squares += weight * value * value;
    proxy->magnitude += weight * fabs(value);
    if (KwTermIsPositive(projection->subject.term)) proxy->inverse += weight / values[q];
    KwLegendre(size[d], box->from[d] + box->width[d] * line->t[q], legendre);
    for (PetscInt k = 0; k < size[d]; k++) factor[d][k] += weight * value * legendre[k];
  }
  for (PetscInt e = 0; e < KW_MAX_DIM; e++)
    if (e != d) KwLegendre(size[e], box->from[e] + box->width[e] * line->local[e], factor[e]);
  PetscReal *coefficient = proxy->coefficients;
  for (PetscInt k = 0; k < size[2]; k++)
    for (PetscInt j = 0; j < size[1]; j++)
      for (PetscInt i = 0; i < size[0]; i++) *coefficient++ += factor[0][i] * factor[1][j] * factor[2][k];
  return 0;
}

/* A box, and what is known about it. */
typedef struct {
  KwFrame frame;
  KwFinding finding;
  KwLines lines;
  PetscReal slope[KW_MAX_DIM]; /* of the datum and of its levels */
} Look;

static PetscErrorCode TakeLook(const Projection *projection, const Box *box, Look *look)
{
  KwPart part = projection->whole->part;

  for (PetscInt d = 0; d < PetscMin(part.dim, KW_MAX_DIM); d++)
    if (box->width[d] < 1) part = KwPartSlice(&part, d, box->from[d], box->from[d] + box->width[d]);
  look->frame = KwFrameOf(&part, projection->subject.side);
  PetscCall(KwScanPart(&projection->subject, &look->frame, &look->finding));
  look->lines = (KwLines){.frame = &look->frame, .levels = look->finding.switches};
  look->lines.across = KwLongestDirection(&look->frame, look->finding.slope);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    look->slope[d] = look->finding.slope[d];
    if (look->slope[d] > look->finding.slope[look->lines.across]) look->lines.across = d;
  }
  return KwLinesOrient(&look->lines, look->finding.slope, look->slope);
}

static bool IsTail(const KwFinding *finding)
{
  return finding->importance < 0.1;
}

/* Tails need fewer digits than peaks. The diffusion's reciprocal must be resolved too. */
static bool IsSteep(const Projection *projection, const KwFinding *finding)
{
  const KwInterval range = finding->range;

  if (finding->importance < 1e-8) return false;
  return finding->steepness > (IsTail(finding) ? THIN : KW_RESOLVED) ||
         (KwTermIsPositive(projection->subject.term) && !finding->jumps && range.lower > 0 &&
          range.upper > 16 * range.lower);
}

/* Follow the crests in the box as well as the switches. */
static PetscErrorCode AddCrests(const Projection *projection, Look *look)
{
  const KwLevels *switches = &look->finding.switches;
  KwLevels levels = {.incomplete = switches->incomplete};
  PetscReal unused[KW_MAX_DIM] = {0};
  const KwFormula *crests;
  KwInterval box[KW_INPUTS];
  PetscInt count;

  PetscCall(KwFormulaGetCrests(projection->subject.formula, &count, &crests));
  KwFrameEnclose(&look->frame, box);
  for (PetscInt i = 0; i < count; i++) {
    PetscReal slope[KW_MAX_DIM];
    KwEnclosure enclosure;

    PetscCall(KwFormulaEnclose(crests[i], box, KW_ENCLOSE_GRADIENT, &enclosure));
    if (!(enclosure.row[KW_OUT_VALUE].lower < 0 && enclosure.row[KW_OUT_VALUE].upper > 0)) continue;
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) slope[d] = KwMagnitude(KwFrameSlope(&look->frame, &enclosure, d));
    KwLevelsAdd(&levels, crests[i]);
    if (!KwAreProportional(slope, look->finding.slope)) continue;
    levels.list[0] = crests[i]; /* the datum varies with this one alone */
    levels.count = 1;
    break;
  }
  if (IsSteep(projection, &look->finding)) look->lines.steep = projection->subject.formula;
  if (!levels.count) return 0;
  for (PetscInt i = 0; i < switches->count; i++) KwLevelsAdd(&levels, switches->list[i]);
  look->lines.levels = levels;
  return KwLinesOrient(&look->lines, look->finding.slope, unused);
}

static PetscErrorCode Integrate(Projection *projection, const Box *box, Look *look)
{
  projection->box = box;
  projection->frame = &look->frame;
  projection->met = KW_NO_NUMBER;
  projection->varies = !KwIntervalIsPoint(look->finding.range);
  look->lines.rule = look->finding.steepness > 1 ? &projection->rule : &projection->cut_rule;
  PetscCall(KwLinesVisit(&look->lines, AddLine, projection));
  projection->proxy->most = fmax(projection->proxy->most, projection->met.upper);
  projection->needed |= look->lines.broken;
  return 0;
}

/* Integrate over the box, or leave it in doubt. */
static PetscErrorCode Examine(Projection *projection, Box *box, bool *doubt)
{
  Look look;

  PetscCall(TakeLook(projection, box, &look));
  const KwFinding *finding = &look.finding;
  const bool steep = IsSteep(projection, finding), tangled = !look.lines.monotone && finding->jumps;

  box->longest = KwLongestDirection(&look.frame, look.slope);
  box->thin = (finding->steepness > THIN && !IsTail(finding)) ||
              (tangled && KwWidth(finding->range) > 4 * KwWidth(finding->seen));
  *doubt = steep || tangled || (finding->singular && box->singular++ < PATIENCE);
  *doubt &= look.frame.length[box->longest] > 64 * look.frame.rounding && box->width[box->longest] > 0x1p-44;
  projection->needed |= steep;
  if (*doubt && look.frame.part.dim > 1 && !finding->singular) {
    PetscCall(AddCrests(projection, &look));
    *doubt = steep ? !look.lines.ridge : !look.lines.monotone;
  }
  return *doubt ? 0 : Integrate(projection, box, &look);
}

/* Integrate over a box that is still in doubt, and note what may hide between the lines. */
static PetscErrorCode Settle(Projection *projection, const Box *box)
{
  Look look;

  PetscCall(TakeLook(projection, box, &look));
  PetscCall(AddCrests(projection, &look));
  PetscCall(Integrate(projection, box, &look));

  const PetscReal width = KwWidth(look.finding.range);
  const bool missed =
      look.lines.steep ? !look.lines.ridge : !look.lines.monotone && width > 4 * KwWidth(projection->met);
  if (!isfinite(width) || !(missed || look.lines.overflowed || look.lines.levels.incomplete)) return 0;
  projection->proxy->unseen += width * width * box->width[0] * box->width[1] * box->width[2];
  projection->needed = true;
  if (!KwTermIsPositive(projection->subject.term))
    memcpy(projection->proxy->place, look.frame.centre, sizeof projection->proxy->place);
  return 0;
}

/* A thin feature that keeps more boxes in doubt than a few points would is a sheet, and halving would never end. */
static PetscErrorCode Subdivide(Projection *projection, PetscInt dims, PetscInt room, Box boxes[])
{
  PetscInt first = 0, count = 1;

  boxes[0] = (Box){.width = {1, 1, 1}};
  while (first < count) {
    PetscInt end = first, thin = 0;

    for (PetscInt i = first; i < count; i++) {
      bool doubt = false;

      PetscCall(Examine(projection, &boxes[i], &doubt));
      thin += doubt && boxes[i].thin;
      if (doubt) boxes[end++] = boxes[i];
    }
    const bool sheet = dims > 1 && thin > 8 << dims, spent = count + 2 * (end - first) > room;
    const PetscInt next = count;
    for (PetscInt i = first; i < end; i++) {
      Box half = boxes[i];

      if (spent || (sheet && half.thin)) {
        PetscCall(Settle(projection, &half));
        continue;
      }
      half.width[half.longest] /= 2;
      boxes[count++] = half;
      half.from[half.longest] += half.width[half.longest];
      boxes[count++] = half;
    }
    first = next;
  }
  return 0;
}

static PetscErrorCode Project(Projection *projection, PetscInt dims)
{
  const PetscInt room = dims == 3 ? 4 * MOST_BOXES : MOST_BOXES;
  KwProxy *proxy = projection->proxy;
  KwFinding finding;
  Box *boxes;

  PetscCall(KwScanPart(&projection->subject, projection->whole, &finding));
  projection->offset = PetscClipInterval(0, finding.range.lower, finding.range.upper);
  PetscCall(PetscMalloc1(room, &boxes));
  const PetscErrorCode status = Subdivide(projection, dims, room, boxes);
  PetscCall(PetscFree(boxes));
  PetscCall(status);
  for (PetscInt i = 0; i < proxy->size[0] * proxy->size[1] * proxy->size[2]; i++)
    projection->squares -= PetscSqr(proxy->coefficients[i]);
  proxy->remainder = fmax(projection->squares, 0);
  proxy->coefficients[0] += projection->offset;
  proxy->least = fmin(proxy->least, proxy->coefficients[0]);
  return 0;
}

PetscErrorCode KwProxyCreate(const KwSubject *subject, const KwFrame *frame, const PetscInt degree[], KwProxy **result)
{
  Projection projection = {.subject = *subject, .whole = frame};
  KwProxy head = {.least = INFINITY, .most = -INFINITY};
  PetscInt dims = 0, count = 1, highest = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    dims += frame->length[d] > 0;
    count *= head.size[d] = frame->length[d] > 0 ? degree[d] + 1 : 1;
    highest = PetscMax(highest, head.size[d]);
    head.place[d] = frame->centre[d];
  }
  projection.cut_rule = KwRuleGauss(PetscMax(highest + 1, dims < 3 ? 6 : 4));
  projection.rule = KwRuleGauss(PetscMax(highest + 2, dims < 3 ? 8 : 6));
  PetscCall(PetscCalloc(sizeof head + (size_t)count * sizeof(PetscReal), &projection.proxy));
  *projection.proxy = head;
  const PetscErrorCode status = Project(&projection, dims);
  if (status || !projection.needed) PetscCall(PetscFree(projection.proxy));
  *result = projection.proxy;
  return status;
}
