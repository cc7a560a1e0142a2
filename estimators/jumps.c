#include "estimators/jumps.h"

#include "geometry/part.h"
#include "geometry/patch.h"

enum {
  MOST_BOXES = 256,  /* in doubt, on one span of a side */
  BALLS_AN_EDGE = 32 /* of a span */
};

/* Fractions of a span. A difference is a jump if it is the same over a NEAR and over a FAR distance. */
static const PetscReal NEAR = 0x1p-40, FAR = 0x1p-30;

/* A point on a side of a patch. */
typedef struct {
  PetscInt patch, side;
  PetscReal u[KW_MAX_DIM];
} Point;

typedef struct {
  KwProblem problem;
  KwSingularities *found;
} Search;

static const KwPatch *PatchOf(KwProblem problem, const Point *point)
{
  return &problem->geometry->patches[point->patch];
}

/* The term that gives the Dirichlet datum on a side, and its region. */
static KwTerm TermOn(KwProblem problem, const Point *point, PetscInt *region)
{
  *region = PatchOf(problem, point)->sides[point->side].number;
  return KwProblemDerives(problem, KW_DIRICHLET, *region) ? KW_EXACT : KW_DIRICHLET;
}

static void Locate(KwProblem problem, const Point *point, PetscReal x[KW_MAX_DIM], PetscReal normal[KW_MAX_DIM])
{
  const PetscInt dim = problem->geometry->dim, e = (point->side / 2 + 1) % 3, f = (point->side / 2 + 2) % 3;
  PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM] = {{0}}, length = 0;

  KwPatchEvaluate(PatchOf(problem, point), dim, point->u, x, jacobian);
  if (dim == 2) jacobian[2][2] = 1;
  for (PetscInt i = 0; i < KW_MAX_DIM; i++) {
    const PetscInt j = (i + 1) % 3, k = (i + 2) % 3;
    length = hypot(length, normal[i] = jacobian[j][e] * jacobian[k][f] - jacobian[k][e] * jacobian[j][f]);
  }
  for (PetscInt i = 0; i < KW_MAX_DIM; i++) {
    if (length > 0) normal[i] *= (point->side % 2 ? 1 : -1) * PatchOf(problem, point)->handedness / length;
    if (x[i] == 0) x[i] = normal[i] > 0 ? -0.0 : 0.0; /* as on the faces of cells */
  }
}

/* NaN where the datum is not defined, which is for the integrals to refuse. */
static PetscErrorCode Evaluate(KwProblem problem, Point point, PetscReal *value)
{
  PetscReal x[KW_MAX_DIM] = {0}, normal[KW_MAX_DIM], *out[KW_OUTPUTS] = {value};
  const PetscReal *in[KW_INPUTS] = {0};
  PetscInt region;

  const KwTerm term = TermOn(problem, &point, &region);
  const KwDatum *datum = KwProblemFind(problem, term, region);
  *value = 0;
  if (!datum) return 0;
  Locate(problem, &point, x, normal);
  for (PetscInt d = 0; d < problem->geometry->dim; d++) in[KW_IN_POINT + d] = &x[d], in[KW_IN_NORMAL + d] = &normal[d];
  return datum->callback ? datum->callback(1, in, out, datum->context) : KwFormulaEvaluate(datum->formula, 1, in, out);
}

/* Hold a and b together from a NEAR and from a FAR distance: they move by so much of `a_step` and `b_step`. */
static PetscErrorCode MeasureJump(KwProblem problem, Point a, const PetscReal a_step[], Point b,
                                  const PetscReal b_step[], PetscReal *jump)
{
  PetscReal differences[2], size = 0;

  for (int far = 0; far < 2; far++) {
    Point ends[] = {a, b};
    PetscReal values[2];
    for (int i = 0; i < 2; i++) {
      for (PetscInt d = 0; d < KW_MAX_DIM; d++)
        ends[i].u[d] = PetscClipInterval(ends[i].u[d] + (far ? FAR : NEAR) * (i ? b_step : a_step)[d], 0, 1);
      PetscCall(Evaluate(problem, ends[i], &values[i]));
      size = fmax(size, fabs(values[i]));
    }
    differences[far] = fabs(values[0] - values[1]);
  }
  const bool persists = fabs(differences[0] - differences[1]) < 0.02 * differences[0];
  *jump = persists && differences[0] > 1e-12 * size ? differences[0] : 0;
  return 0;
}

/* A ball around `point` that reaches as far as `rim`. */
static PetscErrorCode Note(const Search *search, Point point, Point rim, PetscReal jump)
{
  KwSingularity ball = {.jump = jump};
  PetscReal x[KW_MAX_DIM] = {0}, normal[KW_MAX_DIM];

  if (!(jump > 0)) return 0;
  Locate(search->problem, &point, ball.centre, normal);
  Locate(search->problem, &rim, x, normal);
  ball.radius = KwDistance(ball.centre, x);
  return KwSingularitiesAdd(search->found, ball);
}

/* --- Between sides --- */

/* Go round the edge that a point's side shares with the side `next`, across interfaces, to the boundary. On return the
   point lies on the side found there, and `next` is that side's neighbour at the edge. False if there is none. */
static bool GoRoundEdge(KwGeometry geometry, Point *point, PetscInt *next)
{
  for (PetscInt turns = 0; turns <= 8 * geometry->patch_count; turns++) {
    const KwSide *side = &geometry->patches[point->patch].sides[*next];
    const PetscInt last = point->side, d = last / 2;
    if (side->kind == KW_SIDE_BOUNDARY) {
      point->side = *next;
      *next = last;
      return true;
    }
    if (side->kind == KW_SIDE_COLLAPSED) { /* the opposite side meets this one there */
      if (geometry->dim == 3) return false;
      point->u[d] = 1 - point->u[d];
      point->side = *next;
      *next = last ^ 1;
      continue;
    }
    Point across = {side->patch, side->side, {0}};
    for (PetscInt e = 0; e < geometry->dim; e++)
      across.u[side->direction[e]] = e == *next / 2      ? side->side % 2
                                     : side->reversed[e] ? 1 - point->u[e]
                                                         : point->u[e];
    *next = 2 * side->direction[d] + (last % 2 ^ side->reversed[d]);
    *point = across;
  }
  return false;
}

static void StepAwayFrom(PetscInt side, PetscReal step[KW_MAX_DIM])
{
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) step[d] = d != side / 2 ? 0 : side % 2 ? -1 : 1;
}

static PetscErrorCode CompareAcrossEdge(const Search *search, Point point, PetscInt next, Point rim)
{
  PetscReal step[KW_MAX_DIM], other_step[KW_MAX_DIM], jump;
  Point other = point;

  StepAwayFrom(next, step);
  if (!GoRoundEdge(search->problem->geometry, &other, &next)) return 0;
  if (!KwProblemIsDirichlet(search->problem, other.patch, other.side)) return 0;
  if (other.patch < point.patch || (other.patch == point.patch && other.side < point.side)) return 0; /* seen */
  StepAwayFrom(next, other_step);
  PetscCall(MeasureJump(search->problem, point, step, other, other_step, &jump));
  return Note(search, point, rim, jump);
}

static PetscErrorCode SearchEdge(const Search *search, Point point, PetscInt next)
{
  const KwPatch *patch = PatchOf(search->problem, &point);
  const PetscInt along = 3 - point.side / 2 - next / 2;
  const PetscInt balls = search->problem->geometry->dim == 3 ? PetscMax(BALLS_AN_EDGE / patch->spans[along], 4) : 1;

  point.u[next / 2] = (PetscReal)(next % 2);
  if (search->problem->geometry->dim == 2) return CompareAcrossEdge(search, point, next, point);
  for (PetscInt span = 0; span < patch->spans[along]; span++) {
    for (PetscInt i = 0; i < balls; i++) {
      const PetscReal *ends = patch->breaks[along] + span;
      Point rim = point;
      point.u[along] = KwBetween(ends[0], ends[1], ((PetscReal)i + 0.5) / (PetscReal)balls);
      rim.u[along] = KwBetween(ends[0], ends[1], (PetscReal)i / (PetscReal)balls);
      PetscCall(CompareAcrossEdge(search, point, next, rim));
    }
  }
  return 0;
}

/* --- Within a side --- */

/* A box of parameters on a side. */
typedef struct {
  Point lower, upper;
} Box;

static Point Middle(Point a, Point b)
{
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) a.u[d] += (b.u[d] - a.u[d]) / 2;
  return a;
}

/* Follow the larger difference down from the segment between a and b. */
static PetscErrorCode Bisect(KwProblem problem, Point a, Point b, Point *place, PetscReal *jump)
{
  PetscReal at_a, at_b, at_middle, forward[KW_MAX_DIM], back[KW_MAX_DIM], length = KwDistance(a.u, b.u);

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) back[d] = -(forward[d] = (b.u[d] - a.u[d]) / length);
  PetscCall(Evaluate(problem, a, &at_a));
  PetscCall(Evaluate(problem, b, &at_b));
  *jump = 0;
  for (; length > NEAR / 4 && at_a != at_b; length /= 2) {
    const Point middle = Middle(a, b);
    PetscCall(Evaluate(problem, middle, &at_middle));
    if (fabs(at_middle - at_a) > fabs(at_middle - at_b)) b = middle, at_b = at_middle;
    else a = middle, at_a = at_middle;
  }
  *place = Middle(a, b);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) /* at the side's end, the other side decides */
    if (forward[d] != 0 && fmin(place->u[d], 1 - place->u[d]) < FAR) return 0;
  return at_a == at_b ? 0 : MeasureJump(problem, *place, back, *place, forward, jump);
}

/* Along the box's middle lines. */
static PetscErrorCode SearchBox(const Search *search, Box box)
{
  PetscReal jump = 0;
  Point place;

  for (PetscInt d = 0; d < search->problem->geometry->dim && !(jump > 0); d++) {
    Point a = Middle(box.lower, box.upper), b = a;
    if (d == box.lower.side / 2) continue;
    a.u[d] = box.lower.u[d];
    b.u[d] = box.upper.u[d];
    PetscCall(Bisect(search->problem, a, b, &place, &jump));
  }
  if (!(jump > 0)) return 0;
  if (search->problem->geometry->dim == 2) return Note(search, place, place, jump);
  return Note(search, Middle(box.lower, box.upper), box.lower, jump);
}

/* A callback may jump anywhere. */
static PetscErrorCode MayJump(KwProblem problem, const KwDatum *datum, const PetscInt span[], Box box, bool *may)
{
  const KwPatch *patch = PatchOf(problem, &box.lower);
  KwInterval inputs[KW_INPUTS];
  KwEnclosure enclosure;

  *may = true;
  if (datum->callback) return 0;
  KwPart part = KwPartOfSpan(patch, problem->geometry->dim, span, (PetscInt64[KW_MAX_DIM]){0}, (PetscInt64[]){1, 1, 1});
  for (PetscInt d = 0; d < PetscMin(part.dim, KW_MAX_DIM); d++) {
    const PetscReal *ends = patch->breaks[d] + span[d], width = ends[1] - ends[0];
    part = KwPartSlice(&part, d, (box.lower.u[d] - ends[0]) / width, (box.upper.u[d] - ends[0]) / width);
  }
  for (PetscInt i = 0; i < KW_INPUTS; i++) inputs[i] = (KwInterval){-1, 1, false};
  KwPartEnclose(&part, inputs + KW_IN_POINT);
  PetscCall(KwFormulaEnclose(datum->formula, inputs, KW_ENCLOSE_VALUE, &enclosure));
  *may = enclosure.roughness == KW_JUMPING;
  return 0;
}

/* Halve the boxes in doubt, direction by direction, until they are many or tiny. */
static PetscErrorCode SearchSpan(const Search *search, const KwDatum *datum, const PetscInt span[], Box whole)
{
  const PetscInt dim = search->problem->geometry->dim, normal = whole.lower.side / 2;
  Box boxes[2][2 * MOST_BOXES] = {{whole}};
  PetscInt count = 1, round = 0;

  for (; count && count <= MOST_BOXES && round < 26 * (dim - 1); round++) {
    const PetscInt d = (normal + 1 + round % (dim - 1)) % dim, parents = count;
    count = 0;
    for (PetscInt i = 0; i < 2 * parents; i++) {
      Box half = boxes[round % 2][i / 2];
      bool may;
      (i % 2 ? &half.lower : &half.upper)->u[d] = Middle(half.lower, half.upper).u[d];
      PetscCall(MayJump(search->problem, datum, span, half, &may));
      if (may) boxes[1 - round % 2][count++] = half;
    }
  }
  for (PetscInt i = 0; i < count; i++) PetscCall(SearchBox(search, boxes[round % 2][i]));
  return 0;
}

static PetscErrorCode SearchSide(const Search *search, Point point)
{
  const KwPatch *patch = PatchOf(search->problem, &point);
  const PetscInt dim = search->problem->geometry->dim, normal = point.side / 2;
  PetscInt region, span[KW_MAX_DIM] = {0};

  point.u[normal] = (PetscReal)(point.side % 2);
  for (PetscInt next = 0; next < 2 * dim; next++)
    if (next / 2 != normal) PetscCall(SearchEdge(search, point, next));
  const KwTerm term = TermOn(search->problem, &point, &region);
  const KwDatum *datum = KwProblemFind(search->problem, term, region);
  if (!datum || (datum->formula && !KwFormulaMayJump(datum->formula))) return 0;
  for (PetscInt n = 0; n < KwPatchSpanCount(patch); n++) {
    Box box = {point, point};
    KwUnravel(n, patch->spans, span);
    if (span[normal] != (point.side % 2 ? patch->spans[normal] - 1 : 0)) continue;
    for (PetscInt d = 0; d < PetscMin(dim, KW_MAX_DIM); d++)
      if (d != normal) box.lower.u[d] = patch->breaks[d][span[d]], box.upper.u[d] = patch->breaks[d][span[d] + 1];
    PetscCall(SearchSpan(search, datum, span, box));
  }
  return 0;
}

PetscErrorCode KwFindDirichletJumps(KwProblem problem, KwSingularities *singularities)
{
  const Search search = {problem, singularities};
  KwGeometry geometry = problem->geometry;

  for (PetscInt patch = 0; patch < geometry->patch_count && geometry->dim > 1; patch++)
    for (PetscInt side = 0; side < 2 * geometry->dim; side++)
      if (KwProblemIsDirichlet(problem, patch, side)) PetscCall(SearchSide(&search, (Point){patch, side, {0}}));
  return 0;
}
