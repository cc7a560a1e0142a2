#include "integrate/features/lines.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>

enum { MOST_BREAKS = 512, SEARCH_STEPS = 8, GRADES = 44, OUTER_GRADES = 8, BRENT_STEPS = 100 };

/* --- The shape of the levels --- */

/* A level's gradient in local coordinates. */
typedef struct {
  PetscReal unit[KW_MAX_DIM]; /* its direction; if the level is folded, without signs */
  PetscReal size[KW_MAX_DIM]; /* the largest magnitude of each component */
  bool straight;              /* it is nearly constant */
  bool folded;                /* the level has kinks of its own, as abs(s) - w has */
  bool aligned;               /* it has one component */
} Shape;

static PetscErrorCode FindShape(const KwFrame *frame, const KwInterval box[], KwFormula level, Shape *shape,
                                PetscReal slope[KW_MAX_DIM])
{
  PetscReal largest = 0, spread = 0, norm = 0;
  PetscInt components = 0;
  KwEnclosure enclosure;

  PetscCall(KwFormulaEnclose(level, box, KW_ENCLOSE_GRADIENT, &enclosure));
  *shape = (Shape){.folded = enclosure.undecided_count > 0 && enclosure.roughness == KW_KINKED};
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const KwInterval range = KwFrameSlope(frame, &enclosure, d);

    shape->unit[d] = shape->folded ? KwMagnitude(range) : (range.lower + range.upper) / 2;
    slope[d] += shape->size[d] = KwMagnitude(range);
    largest = fmax(largest, KwMagnitude(range));
    spread = fmax(spread, range.upper - range.lower);
    norm = hypot(norm, shape->unit[d]);
    components += KwMagnitude(range) > 0;
  }
  const bool usable = isfinite(largest) && norm > 0;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) shape->unit[d] = usable ? shape->unit[d] / norm : 0;
  shape->folded &= usable;
  shape->straight = usable && enclosure.roughness == KW_SMOOTH && spread <= 0.75 * largest;
  shape->aligned = components == 1;
  return 0;
}

static bool AreParallel(const Shape *a, const Shape *b)
{
  PetscReal cosine = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    cosine += a->folded || b->folded ? fabs(a->unit[d] * b->unit[d]) : a->unit[d] * b->unit[d];
  return fabs(cosine) > 0.95;
}

bool KwAreProportional(const PetscReal a[KW_MAX_DIM], const PetscReal b[KW_MAX_DIM])
{
  const PetscReal norm_a = hypot(hypot(a[0], a[1]), a[2]), norm_b = hypot(hypot(b[0], b[1]), b[2]);
  PetscReal distance = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) distance += fabs(a[d] / norm_a - b[d] / norm_b);
  return distance < 1e-2;
}

/* Level sets that are all parallel, or all aligned with the part, cannot meet in corners that its edges know nothing
 * of.
 */
PetscErrorCode KwLinesOrient(KwLines *lines, const PetscReal datum[KW_MAX_DIM], PetscReal slope[KW_MAX_DIM])
{
  PetscReal votes[KW_MAX_DIM] = {0};
  bool simple = !lines->levels.incomplete, parallel = true, aligned = true;
  KwInterval box[KW_INPUTS];
  Shape first = {0}, shape;

  KwFrameEnclose(lines->frame, box);
  for (PetscInt i = 0; i < lines->levels.count; i++) {
    PetscCall(FindShape(lines->frame, box, lines->levels.list[i], &shape, slope));
    if (!i) first = shape;
    if (i && !shape.straight && KwAreProportional(first.size, shape.size)) continue;
    simple &= shape.straight || (shape.folded && i > 0);
    parallel &= AreParallel(&first, &shape);
    aligned &= shape.aligned;
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) votes[d] += fabs(shape.unit[d]);
  }
  lines->monotone = simple && (parallel || aligned);
  lines->ridge = lines->monotone && parallel && lines->levels.count && KwAreProportional(first.size, datum);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if (votes[d] > votes[lines->across]) lines->across = d;
  return 0;
}

/* --- Breaks along a line --- */

typedef struct {
  PetscInt count;
  PetscReal at[MOST_BREAKS]; /* rising */
} Breaks;

typedef struct {
  KwLines *lines;
  KwLineVisitor visit;
  void *context;
  PetscInt depth, order[KW_MAX_DIM]; /* the directions in which the part is not flat, the innermost last */
  gsl_root_fsolver *solver;
} Sweep;

/* A level along a line. */
typedef struct {
  const KwFrame *frame;
  KwFormula level;
  const PetscReal *local;
  PetscInt d;
  PetscErrorCode status;
} Trace;

static void AddBreak(KwLines *lines, Breaks *breaks, PetscReal t)
{
  PetscInt place = breaks->count;

  while (place > 0 && breaks->at[place - 1] > t) place--;
  if ((place > 0 && t - breaks->at[place - 1] <= 1e-15) || (place < breaks->count && breaks->at[place] - t <= 1e-15))
    return;
  if (breaks->count == MOST_BREAKS) {
    lines->overflowed = true;
    return;
  }
  memmove(breaks->at + place + 1, breaks->at + place, (size_t)(breaks->count++ - place) * sizeof t);
  breaks->at[place] = t;
}

/* GSL takes finite values only. */
static double ValueOnTrace(double t, void *context)
{
  Trace *trace = context;
  PetscReal value = 0;

  if (!trace->status)
    trace->status = KwFrameEvaluate(trace->frame, trace->level, trace->local, trace->d, 1, &t, &value);
  return isnan(value) ? 0 : PetscClipInterval(value, -1e150, 1e150);
}

static PetscReal FindRoot(gsl_root_fsolver *solver, Trace *trace, PetscReal from, PetscReal to)
{
  gsl_function function = {ValueOnTrace, trace};
  const PetscReal tolerance = trace->frame->rounding / trace->frame->length[trace->d];

  (void)gsl_root_fsolver_set(solver, &function, from, to);
  for (int step = 0; step < BRENT_STEPS && to - from > tolerance; step++) {
    (void)gsl_root_fsolver_iterate(solver);
    from = gsl_root_fsolver_x_lower(solver);
    to = gsl_root_fsolver_x_upper(solver);
  }
  return gsl_root_fsolver_root(solver);
}

/* Break at 2^-j from the root, on the scales on which the steep formula varies. */
static PetscErrorCode Grade(KwLines *lines, const Trace *trace, PetscReal root, Breaks *breaks)
{
  const bool innermost = trace->d == lines->across;

  for (int sign = root > 0 ? -1 : 1; sign <= (root < 1 ? 1 : -1); sign += 2) {
    PetscReal t[GRADES + 1], values[GRADES + 1], range = 0, distance = sign;

    for (PetscInt j = 0; j <= GRADES; j++, distance /= 2) t[j] = PetscClipInterval(root + distance, 0, 1);
    PetscCall(KwFrameEvaluate(lines->frame, lines->steep, trace->local, trace->d, GRADES + 1, t, values));
    for (PetscInt j = 0; j < GRADES; j++) range = fmax(range, fabs(values[j] - values[GRADES]));
    for (PetscInt j = 1; j < (innermost ? GRADES : OUTER_GRADES); j++)
      if (fabs(values[j] - values[j + 1]) > (innermost ? 1e-9 : 0.1) * range &&
          fabs(values[j] - values[GRADES]) > 0.1 * range)
        AddBreak(lines, breaks, t[j]);
  }
  return 0;
}

/* Add the roots of all levels on the line through `local`. */
static PetscErrorCode BreakLine(const Sweep *sweep, const PetscReal local[], PetscInt d, Breaks *breaks)
{
  KwLines *lines = sweep->lines;
  const PetscInt steps = lines->monotone ? 1 : SEARCH_STEPS;
  Breaks stops;

  for (stops.count = 0; stops.count <= steps; stops.count++) stops.at[stops.count] = (PetscReal)stops.count / steps;
  for (PetscInt i = 0; i < lines->levels.count; i++) {
    Trace trace = {lines->frame, lines->levels.list[i], local, d, 0};
    const PetscReal last = ValueOnTrace(1, &trace);
    PetscReal after = last;

    for (PetscInt k = stops.count - 2; k >= 0; k--) { /* downwards, since new stops move those above */
      const PetscReal before = ValueOnTrace(stops.at[k], &trace);
      const bool crosses = (before > 0) != (after > 0) || (before < 0) != (after < 0);

      after = before;
      if (!crosses) continue;
      const PetscReal root = FindRoot(sweep->solver, &trace, stops.at[k], stops.at[k + 1]);
      lines->broken = true;
      AddBreak(lines, &stops, root);
      AddBreak(lines, breaks, root);
      if (lines->steep) PetscCall(Grade(lines, &trace, root, breaks));
    }
    /* A ridge whose crest is just beyond an end still reaches in. */
    if (lines->steep && !i && after * last > 0)
      PetscCall(Grade(lines, &trace, fabs(last) < fabs(after) ? 1 : 0, breaks));
    PetscCall(trace.status);
  }
  return 0;
}

/* --- The iterated rule --- */

static PetscErrorCode VisitLine(const Sweep *sweep, const Breaks *breaks, PetscReal weight, KwLine *line)
{
  const KwRule *rule = sweep->lines->rule;

  line->count = 0;
  for (PetscInt k = 0; k + 1 < breaks->count; k++) {
    const PetscReal width = breaks->at[k + 1] - breaks->at[k];

    for (PetscInt q = 0; q < rule->count; q++, line->count++) {
      line->t[line->count] = breaks->at[k] + width * rule->point[q];
      line->weight[line->count] = weight * width * rule->weight[q];
    }
    if (k + 2 < breaks->count && line->count + rule->count <= KW_MOST_SAMPLES) continue;
    PetscCall(sweep->visit(line, sweep->context));
    line->count = 0;
  }
  return 0;
}

/* The directions before `stage` are fixed in line->local. */
static PetscErrorCode Iterate(const Sweep *sweep, PetscInt stage, PetscReal weight, KwLine *line) // NOLINT: three deep
{
  const KwRule *rule = sweep->lines->rule;
  const PetscInt d = sweep->order[stage], inner = PetscMax(PetscMin(sweep->depth, KW_MAX_DIM) - 1 - stage, 0);
  Breaks breaks;

  breaks.count = 2;
  breaks.at[0] = 0;
  breaks.at[1] = 1;
  for (PetscInt edge = 0; edge < 1 << inner; edge++) {
    for (PetscInt i = 0; i < inner; i++) line->local[sweep->order[stage + 1 + i]] = edge >> i & 1;
    PetscCall(BreakLine(sweep, line->local, d, &breaks));
  }
  if (!inner) return VisitLine(sweep, &breaks, weight, line);
  for (PetscInt k = 0; k + 1 < breaks.count; k++) {
    const PetscReal width = breaks.at[k + 1] - breaks.at[k];

    for (PetscInt q = 0; q < rule->count; q++) {
      line->local[d] = breaks.at[k] + width * rule->point[q];
      PetscCall(Iterate(sweep, stage + 1, weight * width * rule->weight[q], line));
    }
  }
  return 0;
}

PetscErrorCode KwLinesVisit(KwLines *lines, KwLineVisitor visit, void *context)
{
  Sweep sweep = {.lines = lines, .visit = visit, .context = context};
  KwLine line = {.d = lines->across};

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if (d != lines->across && lines->frame->length[d] > 0) sweep.order[sweep.depth++] = d;
  sweep.order[sweep.depth++] = lines->across;
  sweep.solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
  const PetscErrorCode status = Iterate(&sweep, 0, 1, &line);
  gsl_root_fsolver_free(sweep.solver);
  return status;
}
