#include "estimators/equilibrated/ranges.h"

#include "estimators/equilibrated/caveats.h"
#include "geometry/patch.h"
#include "problem/coordinates.h"
#include "space/cell-part.h"
#include <float.h>

/* Halvings of a cell on which an enclosure is too wide to be of use. */
enum { MOST_HALVINGS = 9 };

/* The ranges on a part of a span, in the span's coordinates. */
typedef struct KwPartRanges {
  KwCellRanges ranges;
  bool narrow;  /* enough to serve the part's own parts */
  bool uniform; /* the same all over the span */
  unsigned caveats;
} Survey;

typedef KwInterval Matrix[KW_MAX_DIM][KW_MAX_DIM];

static KwRange Times(KwRange a, KwRange b)
{
  return (KwRange){a.least * b.least, a.most * b.most};
}

static KwRange Scaled(KwRange a, PetscReal factor)
{
  return (KwRange){a.least * factor, a.most * factor};
}

static KwRange Hull(KwRange a, KwRange b)
{
  return (KwRange){fmin(a.least, b.least), fmax(a.most, b.most)};
}

/* --- The geometry --- */

/* The net of the derivative along d, in the same degree. */
static void Differentiate(const KwPart *part, PetscInt d, const PetscReal net[], PetscReal derivative[])
{
  const PetscInt degree = part->patch->degree[d], size = (part->dim + 1) * KwPatchNetPoints(part->patch);
  PetscInt stride = 1;

  for (PetscInt e = 0; e < d; e++) stride *= part->patch->degree[e] + 1;
  for (PetscInt n = 0; n < size; n++) {
    const PetscInt i = n / stride % (degree + 1);
    derivative[n] =
        (i > 0 ? i * (net[n] - net[n - stride]) : 0) + (i < degree ? (degree - i) * (net[n + stride] - net[n]) : 0);
  }
}

/* Each component lies in the hull of its Bezier coefficients on the part. */
static void EncloseNet(const KwPart *part, PetscReal net[], KwInterval hulls[])
{
  const PetscInt points = KwPatchNetPoints(part->patch);

  for (int d = 0; d < part->dim; d++) {
    PetscReal knots[2 * KW_MAX_GEOMETRY_DEGREE];
    for (PetscInt i = 0; i < 2 * part->patch->degree[d]; i++) knots[i] = i >= part->patch->degree[d];
    KwNetRestrict(part->patch, part->dim, d, knots, part->end[d][0].before, part->end[d][1].before, net);
  }
  for (PetscInt i = 0; i <= part->dim; i++) {
    hulls[i] = KW_NO_NUMBER;
    for (PetscInt n = 0; n < points; n++) hulls[i] = KwIntervalHull(hulls[i], KwIntervalOf(net[i * points + n]));
  }
}

/* x' = ((w x)' - x w') / w. With the origin in the part, x is small and the intervals stay narrow.
   Unless it is NULL, `frame` maps x first. */
static void EncloseJacobian(const KwRanges *ranges, const KwPart *part, const PetscReal origin[],
                            PetscReal frame[][KW_MAX_DIM], Matrix jacobian)
{
  const PetscInt dim = part->dim, points = KwPatchNetPoints(part->patch), size = (dim + 1) * points;
  PetscReal *net = ranges->nets, *derivative = net + size;
  KwInterval map[KW_MAX_DIM + 1], slopes[KW_MAX_DIM][KW_MAX_DIM + 1];

  for (PetscInt n = 0; n < size; n++)
    net[n] = part->net[n] - (n < dim * points ? origin[n / points] * part->net[dim * points + n % points] : 0);
  for (PetscInt n = 0; frame && n < points; n++) {
    PetscReal mapped[KW_MAX_DIM] = {0};
    for (PetscInt i = 0; i < dim * dim; i++) mapped[i / dim] += frame[i / dim][i % dim] * net[i % dim * points + n];
    for (PetscInt i = 0; i < dim; i++) net[i * points + n] = mapped[i];
  }
  for (PetscInt d = 0; d < dim; d++) {
    Differentiate(part, d, net, derivative);
    EncloseNet(part, derivative, slopes[d]);
  }
  EncloseNet(part, net, map);
  for (PetscInt i = 0; i < dim; i++) {
    const KwInterval x = KwIntervalDivide(map[i], map[dim]);
    for (PetscInt d = 0; d < dim; d++)
      jacobian[i][d] =
          KwIntervalDivide(KwIntervalSubtract(slopes[d][i], KwIntervalMultiply(x, slopes[d][dim])), map[dim]);
  }
}

static KwInterval Cofactor(PetscInt dim, Matrix matrix, PetscInt i, PetscInt d)
{
  const PetscInt j = (i + 1) % dim, k = (i + 2) % dim, e = (d + 1) % dim, f = (d + 2) % dim;

  if (dim == 1) return KwIntervalOf(1);
  if (dim == 2) return i == d ? matrix[j][e] : KwIntervalNegate(matrix[j][e]);
  return KwIntervalSubtract(KwIntervalMultiply(matrix[j][e], matrix[k][f]),
                            KwIntervalMultiply(matrix[j][f], matrix[k][e]));
}

static KwInterval AbsoluteDeterminant(PetscInt dim, Matrix matrix)
{
  KwInterval sum = KwIntervalOf(0);

  for (PetscInt i = 0; i < dim; i++)
    sum = KwIntervalAdd(sum, KwIntervalMultiply(matrix[i][0], Cofactor(dim, matrix, i, 0)));
  return KwIntervalAbs(sum);
}

/* On a skewed part, such as that of a flat tetrahedron, the terms of the determinant cancel, and their intervals do
   not. Times the adjugate of its value at the centre, the Jacobian is nearly diagonal. */
static KwInterval UnskewedDeterminant(const KwRanges *ranges, const KwPart *part, const PetscReal centre[],
                                      Matrix at_centre)
{
  PetscReal adjugate[KW_MAX_DIM][KW_MAX_DIM] = {{0}};
  Matrix frame, jacobian;

  for (PetscInt i = 0; i < part->dim; i++)
    for (PetscInt d = 0; d < part->dim; d++)
      frame[d][i] = KwIntervalOf(adjugate[d][i] = Cofactor(part->dim, at_centre, i, d).lower);
  EncloseJacobian(ranges, part, centre, adjugate, jacobian);
  return KwIntervalDivide(AbsoluteDeterminant(part->dim, jacobian), AbsoluteDeterminant(part->dim, frame));
}

static KwInterval ColumnProduct(PetscInt dim, Matrix matrix, PetscInt d, PetscInt e)
{
  KwInterval sum = KwIntervalOf(0);

  for (PetscInt i = 0; i < dim; i++)
    sum = KwIntervalAdd(sum, d == e ? KwIntervalSquare(matrix[i][d]) : KwIntervalMultiply(matrix[i][d], matrix[i][e]));
  return sum;
}

/* A diagonal above the columns' Gram matrix G, by 2 x_d x_e <= t x_d^2 + x_e^2 / t with t^2 = G_dd / G_ee. This t makes
   the result follow any scaling of the directions. */
static PetscReal Majorant(PetscInt dim, Matrix matrix, PetscInt d)
{
  const PetscReal own = ColumnProduct(dim, matrix, d, d).upper;
  PetscReal sum = own;

  for (PetscInt e = 0; e < dim; e++)
    if (e != d)
      sum += KwIntervalAbs(ColumnProduct(dim, matrix, d, e)).upper * sqrt(own / ColumnProduct(dim, matrix, e, e).upper);
  return sum;
}

/* The ranges for a = 1. */
static void Measure(PetscInt dim, Matrix jacobian, KwInterval determinant, KwCellRanges *ranges)
{
  Matrix cofactors;

  for (PetscInt i = 0; i < dim; i++)
    for (PetscInt d = 0; d < dim; d++) cofactors[i][d] = Cofactor(dim, jacobian, i, d);
  ranges->volume = (KwRange){determinant.lower, determinant.upper};
  for (PetscInt d = 0; d < dim; d++) {
    const KwInterval square = ColumnProduct(dim, cofactors, d, d);
    ranges->area[d] = (KwRange){sqrt(square.lower), sqrt(square.upper)};
    ranges->conductance[d] = Majorant(dim, cofactors, d) / determinant.lower;
    ranges->resistance[d] = Majorant(dim, jacobian, d) / determinant.lower;
  }
}

static void SurveyGeometry(const KwRanges *ranges, const KwPart *part, PetscReal centre[], Survey *survey)
{
  PetscReal at_centre[KW_MAX_DIM][KW_MAX_DIM];
  Matrix central, jacobian;

  KwPartEvaluate(part, (const PetscReal[]){0.5, 0.5, 0.5}, centre, at_centre);
  for (PetscInt i = 0; i < part->dim; i++)
    for (PetscInt d = 0; d < part->dim; d++) central[i][d] = KwIntervalOf(at_centre[i][d]);
  if (!part->patch->affine) {
    EncloseJacobian(ranges, part, centre, NULL, jacobian);
    KwInterval determinant = AbsoluteDeterminant(part->dim, jacobian);
    if (!(determinant.lower > 0)) {
      const KwInterval unskewed = UnskewedDeterminant(ranges, part, centre, central);
      if (unskewed.lower > 1e-6 * unskewed.upper) determinant = unskewed; /* less may be a rounded 0 */
    }
    Measure(part->dim, jacobian, determinant, &survey->ranges);
    if (determinant.lower > 0) return;
    survey->caveats |= KW_SINGULAR_MAP;
  }
  Measure(part->dim, central, AbsoluteDeterminant(part->dim, central), &survey->ranges);
}

/* --- The coefficients --- */

/* The box loses a few roundings on each side, so that a jump along the part's boundary does not count. */
static void EncloseInside(const KwPart *part, KwInterval box[KW_INPUTS])
{
  for (PetscInt i = 0; i < KW_INPUTS; i++) box[i] = (KwInterval){-1, 1, false};
  KwPartEnclose(part, box + KW_IN_POINT);
  for (KwInterval *x = box + KW_IN_POINT; x < box + KW_IN_POINT + part->dim; x++) {
    const PetscReal margin = 4 * DBL_EPSILON * fmax(fabs(x->lower), fabs(x->upper));
    if (x->upper - x->lower > 4 * margin) *x = (KwInterval){x->lower + margin, x->upper - margin, false};
  }
}

static PetscErrorCode SurveyTerm(KwProblem problem, KwTerm term, PetscInt region, const KwPart *part,
                                 const PetscReal centre[], KwRange *range, Survey *survey)
{
  const KwDatum *datum = KwProblemFind(problem, term, region);
  const PetscReal no_normal = 0, *in[KW_INPUTS] = {0};
  PetscReal value;

  if (KwProblemIsConstant(problem, term, region, &value)) {
    *range = (KwRange){value, value};
    return 0;
  }
  survey->uniform = false;
  if (datum->formula) {
    KwInterval box[KW_INPUTS];
    KwEnclosure enclosure;
    EncloseInside(part, box);
    PetscCall(KwFormulaEnclose(datum->formula, box, KW_ENCLOSE_VALUE, &enclosure));
    const bool any_sign = KwTermIsDiffusion(term) && !KwTermIsPositive(term);
    *range =
        (KwRange){fmax(enclosure.row[KW_OUT_VALUE].lower, any_sign ? -INFINITY : 0), enclosure.row[KW_OUT_VALUE].upper};
    if (range->least <= range->most && isfinite(range->most - range->least) &&
        (range->least > 0 || !KwTermIsPositive(term)))
      return 0;
  }
  survey->caveats |= datum->formula ? KW_NO_ENCLOSURE : KW_CALLBACK_DATA;
  for (PetscInt d = 0; d < part->dim; d++) {
    in[KW_IN_POINT + d] = &centre[d];
    in[KW_IN_NORMAL + d] = &no_normal;
  }
  PetscCall(KwProblemEvaluate(problem, term, region, 1, in, (PetscReal *const[KW_OUTPUTS]){[KW_OUT_VALUE] = &value}));
  *range = (KwRange){value, value};
  return 0;
}

/* A bound below the eigenvalues of a symmetric matrix: 1 over the largest row sum of its inverse. 0 unless it is
   positive definite. */
static PetscReal LeastEigenvalue(PetscInt dim, Matrix matrix)
{
  KwInterval determinant = KwIntervalOf(0);
  PetscReal largest = 0;

  for (PetscInt i = 0; i < dim; i++) {
    PetscReal sum = 0;
    for (PetscInt j = 0; j < dim; j++) sum += KwIntervalAbs(Cofactor(dim, matrix, i, j)).upper;
    largest = fmax(largest, sum);
    determinant = KwIntervalAdd(determinant, KwIntervalMultiply(matrix[i][0], Cofactor(dim, matrix, i, 0)));
  }
  const bool definite =
      matrix[0][0].lower > 0 && Cofactor(dim, matrix, dim - 1, dim - 1).lower > 0 && determinant.lower > 0;
  return definite ? determinant.lower / largest : 0;
}

/* The range of a tensor's eigenvalues. By Gershgorin's theorem, it lies above the matrix of its entries' midpoints less
   a diagonal of their radii, summed by rows. */
static PetscErrorCode SurveyTensor(KwProblem problem, const KwPart *part, const PetscReal centre[], KwRange *range,
                                   Survey *survey)
{
  const PetscInt subdomain = part->patch->subdomain;
  KwRange entries[KW_MAX_DIM][KW_MAX_DIM];
  PetscReal least_diagonal = INFINITY;
  Matrix below = {{{0}}};

  *range = (KwRange){0, 0};
  for (PetscInt i = 0; i < part->dim; i++)
    for (PetscInt j = 0; j <= i; j++) {
      PetscCall(SurveyTerm(problem, KwProblemDiffusionEntry(problem, subdomain, i, j), subdomain, part, centre,
                           &entries[i][j], survey));
      entries[j][i] = entries[i][j];
    }
  for (PetscInt i = 0; i < part->dim; i++) {
    PetscReal magnitudes = 0, radii = 0;
    for (PetscInt j = 0; j < part->dim; j++) {
      below[i][j] = KwIntervalOf((entries[i][j].least + entries[i][j].most) / 2);
      magnitudes += fmax(-entries[i][j].least, entries[i][j].most);
      radii += (entries[i][j].most - entries[i][j].least) / 2;
    }
    below[i][i] = KwIntervalSubtract(below[i][i], KwIntervalOf(radii));
    range->most = fmax(range->most, magnitudes);
    least_diagonal = fmin(least_diagonal, entries[i][i].least);
  }
  range->least = LeastEigenvalue(part->dim, below);
  if (range->least > 0) return 0;
  survey->caveats |= KW_NO_ENCLOSURE;
  range->least = least_diagonal;
  return 0;
}

/* In a body of revolution, every measure has the factor that its points sweep. */
static void SurveySweep(KwProblem problem, const KwPart *part, const PetscReal centre[], Survey *survey)
{
  const KwCoordinates coordinates = problem->coordinates;
  KwCellRanges *own = &survey->ranges;
  KwInterval box[KW_MAX_DIM];

  KwPartEnclose(part, box);
  const bool at_axis = box[0].lower <= KwAxisTolerance(problem->geometry);
  const KwRange sweep = {at_axis ? 0 : KwSweptMeasure(coordinates, box[0].lower),
                         KwSweptMeasure(coordinates, box[0].upper)};
  survey->uniform = false;
  if (at_axis) survey->caveats |= KW_AT_AXIS;
  own->volume = Times(own->volume, sweep);
  for (PetscInt d = 0; d < part->dim; d++) {
    own->area[d] = Times(own->area[d], sweep);
    own->conductance[d] *= sweep.most;
    own->resistance[d] /= at_axis ? KwSweptMeasure(coordinates, centre[0]) : sweep.least;
  }
}

static void Include(PetscInt dim, const Survey *other, Survey *survey)
{
  KwCellRanges *own = &survey->ranges;

  survey->caveats |= other->caveats;
  own->reaction = Hull(own->reaction, other->ranges.reaction);
  own->volume = Hull(own->volume, other->ranges.volume);
  for (PetscInt d = 0; d < dim; d++) {
    own->area[d] = Hull(own->area[d], other->ranges.area[d]);
    own->conductance[d] = fmax(own->conductance[d], other->ranges.conductance[d]);
    own->resistance[d] = fmax(own->resistance[d], other->ranges.resistance[d]);
  }
}

/* The least reaction enters the bound's main term. The others only weigh terms of higher order, and may be rough. */
static PetscErrorCode SurveyPart(const KwRanges *ranges, const KwPart *part, PetscInt halvings, Survey *survey)
{
  KwCellRanges *own = &survey->ranges;
  PetscReal centre[KW_MAX_DIM];
  KwRange a, c;

  *survey = (Survey){.uniform = part->patch->affine};
  SurveyGeometry(ranges, part, centre, survey);
  if (ranges->problem->coordinates != KW_CARTESIAN) SurveySweep(ranges->problem, part, centre, survey);
  if (KwProblemIsAnisotropic(ranges->problem, part->patch->subdomain))
    PetscCall(SurveyTensor(ranges->problem, part, centre, &a, survey));
  else PetscCall(SurveyTerm(ranges->problem, KW_DIFFUSION, part->patch->subdomain, part, centre, &a, survey));
  PetscCall(SurveyTerm(ranges->problem, KW_REACTION, part->patch->subdomain, part, centre, &c, survey));
  own->reaction = Times(c, own->volume);
  for (PetscInt d = 0; d < part->dim; d++) {
    own->conductance[d] *= a.most;
    own->resistance[d] /= a.least;
  }
  survey->narrow =
      survey->uniform || (!survey->caveats && a.most * own->volume.most <= 1.5 * a.least * own->volume.least &&
                          own->reaction.most <= 1.1 * own->reaction.least);
  const bool wide = own->volume.most > 4 * own->volume.least && halvings > MOST_HALVINGS - part->dim;
  if (!halvings || !(wide || survey->caveats & (KW_SINGULAR_MAP | KW_NO_ENCLOSURE))) return 0;
  const KwPart lower = KwPartSlice(part, halvings % part->dim, 0, 0.5),
               upper = KwPartSlice(part, halvings % part->dim, 0.5, 1);
  Survey first, second;
  PetscCall(SurveyPart(ranges, &lower, halvings - 1, &first));
  if (first.caveats & survey->caveats) return 0;
  PetscCall(SurveyPart(ranges, &upper, halvings - 1, &second));
  if (second.caveats & survey->caveats) return 0;
  Include(part->dim, &second, &first);
  *survey = first;
  return 0;
}

/* --- The cells --- */

/* The survey of the cell's parent or, on level 0, of the cell before it, if that serves; else -1. */
static PetscInt Inherit(const KwRanges *ranges, PetscInt index)
{
  const KwLayout *layout = ranges->layout;
  const KwCell *cell = &layout->cells[index];
  KwIndex at[KW_MAX_DIM] = {0};

  if (!cell->level) {
    const bool alike = index && ranges->surveys[ranges->survey_of[index - 1]].uniform &&
                       KwCellPart(layout->grid, cell).net == KwCellPart(layout->grid, cell - 1).net;
    return alike ? ranges->survey_of[index - 1] : -1;
  }
  if (ranges->count == 1 && ranges->surveys[0].narrow) return 0;
  for (PetscInt d = 0; d < layout->grid->dim; d++)
    at[d] = cell->at[d] / KwGridRatio(layout->grid, cell->level - 1, cell->level, d);
  const KwIndex parent =
      layout->first_cell[cell->level - 1] + KwSetFind(&layout->view[cell->level - 1], cell->patch, at);
  return ranges->surveys[ranges->survey_of[parent]].narrow ? ranges->survey_of[parent] : -1;
}

PetscErrorCode KwRangesCreate(KwProblem problem, const KwLayout *layout, KwRanges *ranges)
{
  PetscInt net_points = 0;

  *ranges = (KwRanges){.problem = problem, .layout = layout};
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++)
    net_points = PetscMax(net_points, KwPatchNetPoints(&problem->geometry->patches[p]));
  PetscCall(PetscMalloc1(2 * (KW_MAX_DIM + 1) * net_points, &ranges->nets));
  PetscCall(KwMalloc(layout->cell_count, &ranges->survey_of));
  for (PetscInt index = 0; index < layout->cell_count; index++) {
    if ((ranges->survey_of[index] = Inherit(ranges, index)) >= 0) continue;
    if (ranges->count == ranges->capacity)
      PetscCall(KwRealloc(ranges->capacity = 2 * ranges->capacity + 64, &ranges->surveys));
    const KwPart part = KwCellPart(layout->grid, &layout->cells[index]);
    const bool mine = KwHasFlags(layout->cells[index].flags, KW_MINE);
    Survey *survey = &ranges->surveys[ranges->survey_of[index] = ranges->count++];
    PetscCall(SurveyPart(ranges, &part, mine ? MOST_HALVINGS : 0, survey));
    if (mine) ranges->caveats |= survey->caveats;
  }
  return 0;
}

PetscErrorCode KwRangesDestroy(KwRanges *ranges)
{
  PetscCall(PetscFree(ranges->survey_of));
  PetscCall(PetscFree(ranges->surveys));
  return PetscFree(ranges->nets);
}

KwCellRanges KwRangesOfCell(const KwRanges *ranges, PetscInt cell)
{
  const KwGrid *grid = ranges->layout->grid;
  const KwCell *own = &ranges->layout->cells[cell];
  KwCellRanges local = ranges->surveys[ranges->survey_of[cell]].ranges;
  PetscReal cells[KW_MAX_DIM], volume = 1;

  for (PetscInt d = 0; d < grid->dim; d++)
    volume /= cells[d] = (PetscReal)grid->axes[own->patch][d].span_cells[KwGridAxisLevel(grid, own->level, d)];
  local.reaction = Scaled(local.reaction, volume);
  local.volume = Scaled(local.volume, volume);
  for (PetscInt d = 0; d < grid->dim; d++) {
    local.area[d] = Scaled(local.area[d], volume * cells[d]);
    local.conductance[d] *= volume * PetscSqr(cells[d]);
    local.resistance[d] /= volume * PetscSqr(cells[d]);
  }
  return local;
}

PetscErrorCode KwRangesOfSide(KwRanges *ranges, PetscInt cell, PetscInt side, KwRange *robin)
{
  const KwCell *own = &ranges->layout->cells[cell];
  PetscReal centre[KW_MAX_DIM];
  Survey survey = {0};
  KwTerm condition;

  *robin = (KwRange){0, 0};
  if (!(own->sides >> side & 1) || !KwProblemGetCondition(ranges->problem, own->patch, side, &condition) ||
      condition != KW_ROBIN)
    return 0;
  const KwPart whole = KwCellPart(ranges->layout->grid, own), face = KwPartSlice(&whole, side / 2, side % 2, side % 2);
  KwPartEvaluate(&face, (const PetscReal[]){0.5, 0.5, 0.5}, centre, NULL);
  PetscCall(
      SurveyTerm(ranges->problem, KW_ROBIN_COEFFICIENT, face.patch->sides[side].number, &face, centre, robin, &survey));
  ranges->caveats |= survey.caveats;
  *robin = Times(*robin, KwRangesOfCell(ranges, cell).area[side / 2]);
  return 0;
}
