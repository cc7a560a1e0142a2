/* First find the planes on which a switch of the formula vanishes, and then see on which of them the formula jumps. */
#include "problem/aligned.h"

#include "geometry/patch.h"
#include "geometry/roots.h"
#include "geometry/subdivision.h"

enum {
  SCATTERED_LINES = 5,  /* on which the search begins, for each direction */
  GUIDED_LINES = 64,    /* at most, within the planes that those have shown */
  SCATTERED_PLACES = 8, /* on a plane, in each direction, beside those between the other planes */
  MOST_PLACES = 1 << 12 /* on a plane, in all */
};

/* A plane must hold over this part of the patch. Over much less, rounding could not tell it from a circle. */
static const PetscReal least_extent = 1e-4;

typedef struct {
  const KwPatch *patch;
  PetscInt dim;
  KwFormula formula;
  PetscReal resolution[KW_MAX_DIM];
  KwRoots planes[KW_MAX_DIM]; /* in no order */
} Survey;

static KwLine Line(const Survey *survey, PetscInt direction)
{
  return (KwLine){.patch = survey->patch, .dim = survey->dim, .direction = direction};
}

/* Just before and just after a place on a line. */
static PetscErrorCode Straddle(const Survey *survey, const KwLine *line, KwFormula formula, PetscReal at,
                               KwPointValue around[2])
{
  PetscCall(KwLineEvaluate(line, formula, at - survey->resolution[line->direction], &around[0]));
  return KwLineEvaluate(line, formula, at + survey->resolution[line->direction], &around[1]);
}

/* Whether the root stays in place if the line is moved a little, to one side at least, in each other direction. */
static PetscErrorCode IsAligned(const Survey *survey, const KwLine *line, KwFormula level, PetscReal at, bool *aligned)
{
  *aligned = true;
  for (PetscInt d = 0; d < survey->dim && *aligned; d++) {
    *aligned = d == line->direction;
    for (int way = -1; way <= 1 && !*aligned; way += 2) {
      KwLine moved = *line;
      KwPointValue around[2];
      moved.through[d] += way * least_extent;
      PetscCall(Straddle(survey, &moved, level, at, around));
      *aligned = (around[0].value > 0) != (around[1].value > 0);
    }
  }
  return 0;
}

static bool IsNew(const KwRoots *planes, PetscReal at, PetscReal resolution)
{
  for (PetscInt i = 0; i < planes->count; i++)
    if (fabs(planes->at[i] - at) <= resolution) return false;
  return resolution < at && at < 1 - resolution;
}

static PetscErrorCode SearchLine(Survey *survey, const KwLine *line)
{
  KwRoots roots, *planes = &survey->planes[line->direction];
  const KwSwitch *switches;
  PetscInt count;

  PetscCall(KwFormulaGetSwitches(survey->formula, &count, &switches));
  for (PetscInt s = 0; s < count && planes->count < KW_MAX_ROOTS; s++) {
    PetscCall(KwLineFindRoots(line, switches[s].level, &roots));
    for (PetscInt i = 0; i < roots.count && planes->count < KW_MAX_ROOTS; i++) {
      bool wanted = IsNew(planes, roots.at[i], survey->resolution[line->direction]);
      if (wanted) PetscCall(IsAligned(survey, line, switches[s].level, roots.at[i], &wanted));
      if (wanted) planes->at[planes->count++] = roots.at[i];
    }
    if (roots.count == KW_MAX_ROOTS) planes->count = KW_MAX_ROOTS;
  }
  return 0;
}

/* On the plane itself, rounding would make its switch change sign all along a line. */
static PetscReal BesidePlane(const Survey *survey, PetscInt d, PetscInt plane)
{
  const PetscReal at = survey->planes[d].at[plane];

  return at + copysign(4 * survey->resolution[d], 0.5 - at);
}

/* A small box such as max(abs(x - a), abs(y - b)) < r lies between the scattered lines. But the planes of the inner
   switches, x = a and y = b, lead to it. */
static PetscErrorCode FindPlanes(Survey *survey)
{
  PetscInt guides[KW_MAX_DIM];

  for (PetscInt d = 0; d < survey->dim; d++)
    for (PetscInt n = 0; n < (survey->dim > 1 ? SCATTERED_LINES : 1); n++) {
      KwLine line = Line(survey, d);
      for (PetscInt e = 0; e < KW_MAX_DIM; e++) line.through[e] = KwScattered(n, e);
      PetscCall(SearchLine(survey, &line));
    }
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) guides[d] = survey->planes[d].count % KW_MAX_ROOTS;
  for (PetscInt d = 0; d < survey->dim; d++) {
    PetscInt extent[KW_MAX_DIM], index[KW_MAX_DIM];
    for (PetscInt e = 0; e < KW_MAX_DIM; e++) extent[e] = e == d ? 1 : PetscMax(guides[e], 1);
    for (PetscInt n = 0; n < PetscMin(extent[0] * extent[1] * extent[2], GUIDED_LINES); n++) {
      KwLine line = Line(survey, d);
      KwUnravel(n, extent, index);
      for (PetscInt e = 0; e < KW_MAX_DIM; e++)
        line.through[e] = guides[e] ? BesidePlane(survey, e, index[e]) : KwScattered(0, e);
      PetscCall(SearchLine(survey, &line));
    }
  }
  return 0;
}

/* Place n in direction d: in each gap between its sorted planes, and then scattered. */
static PetscReal Place(const KwRoots *planes, PetscInt d, PetscInt n)
{
  if (n > planes->count) return KwScattered(n - planes->count, d);
  return KwBetween(n ? planes->at[n - 1] : 0, n < planes->count ? planes->at[n] : 1, KwScattered(0, d));
}

/* -1 for a jump, 0 for a kink, and else 1. What the slope explains is no jump. */
static PetscErrorCode ContinuityAt(const Survey *survey, const KwLine *line, PetscReal at, PetscInt *continuity)
{
  const PetscReal origin[KW_MAX_DIM] = {0}, step = survey->resolution[line->direction];
  PetscReal before[KW_MAX_DIM], after[KW_MAX_DIM];
  KwPointValue around[2];

  PetscCall(Straddle(survey, line, survey->formula, at, around));
  KwLinePoint(line, at - step, before);
  KwLinePoint(line, at + step, after);
  const PetscReal slope = fmax(KwDistance(around[0].gradient, origin), KwDistance(around[1].gradient, origin)),
                  size = fmax(fabs(around[0].value), fabs(around[1].value));
  if (fabs(around[1].value - around[0].value) > 1e-12 * size + 4 * slope * KwDistance(before, after)) *continuity = -1;
  else *continuity = KwDistance(around[0].gradient, around[1].gradient) > fmax(1e-3 * slope, 1e-6 * size) ? 0 : 1;
  return 0;
}

/* The formula's least continuity across a plane. */
static PetscErrorCode ContinuityAcross(const Survey *survey, PetscInt d, PetscReal at, PetscInt *least)
{
  PetscInt extent[KW_MAX_DIM], index[KW_MAX_DIM], continuity;

  for (PetscInt e = 0; e < KW_MAX_DIM; e++)
    extent[e] = e == d || e >= survey->dim ? 1 : survey->planes[e].count + 1 + SCATTERED_PLACES;
  *least = 1;
  for (PetscInt n = 0; n < PetscMin(extent[0] * extent[1] * extent[2], MOST_PLACES) && *least >= 0; n++) {
    KwLine line = Line(survey, d);
    KwUnravel(n, extent, index);
    for (PetscInt e = 0; e < KW_MAX_DIM; e++) line.through[e] = Place(&survey->planes[e], e, index[e]);
    PetscCall(ContinuityAt(survey, &line, at, &continuity));
    *least = PetscMin(*least, continuity);
  }
  return 0;
}

static PetscErrorCode SurveyPatch(KwProblem problem, KwTerm term, PetscInt p, KwCuts *cuts)
{
  Survey survey = {.patch = &problem->geometry->patches[p], .dim = problem->geometry->dim};
  const KwDatum *datum = KwProblemFind(problem, term, survey.patch->subdomain);
  const PetscInt gain = KwTermIsDiffusion(term) ? 1 : 2; /* by which the solution is smoother than the term */

  if (!datum || !datum->formula) return 0;
  survey.formula = datum->formula;
  for (PetscInt d = 0; d < survey.dim; d++) survey.resolution[d] = KwPatchResolution(survey.patch, survey.dim, d);
  PetscCall(FindPlanes(&survey));
  for (PetscInt d = 0; d < survey.dim; d++) {
    survey.planes[d].count %= KW_MAX_ROOTS; /* a part of a fine pattern is of no use */
    PetscCall(PetscSortReal(survey.planes[d].count, survey.planes[d].at));
  }
  for (PetscInt d = 0; d < survey.dim; d++)
    for (PetscInt i = 0; i < survey.planes[d].count; i++) {
      PetscInt continuity;
      PetscCall(ContinuityAcross(&survey, d, survey.planes[d].at[i], &continuity));
      if (continuity + gain <= 1) PetscCall(KwCutsAdd(cuts, (KwCut){p, d, continuity + gain, survey.planes[d].at[i]}));
    }
  return 0;
}

PetscErrorCode KwProblemFindAlignedJumps(KwProblem problem, KwTerm term, KwCuts *cuts)
{
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) PetscCall(SurveyPatch(problem, term, p, cuts));
  return 0;
}
