/* An exact solution must be continuous, and so must its flux a du/dn. Else its source has a part on a surface, which
   derivatives at points do not show. Both are compared across interfaces, and across the places on some parameter
   lines where the formula of u or a is not smooth. */
#include "solvers/guards/guards.h"

#include "geometry/patch.h"
#include "geometry/roots.h"
#include "geometry/side.h"
#include "problem/coordinates.h"

enum { VALUE, FLUX, KINDS };
enum { SCATTERED_POINTS = 8 }; /* of a patch, through which lines run */

/* Smaller jumps, against the largest value or flux, are left to pass. */
static const PetscReal least_jump = 1e-6;

/* A geometry file's digits may put an interface this far, in parameters, from where the formulas switch. */
static const PetscReal interface_margin = 2e-5;

/* One side of a place on a line. */
typedef struct {
  KwLine line;
  PetscReal at;
  int way; /* -1 for the lower parameters, or 1 */
} Bank;

typedef struct {
  PetscReal x[KW_MAX_DIM], diffusion[KW_MAX_DIM][KW_MAX_DIM], flux[KW_MAX_DIM]; /* NaN for a callback */
  KwPointValue u;
} Sample;

typedef struct {
  KwProblem problem;
  KwFormula exact;
  PetscReal typical[KINDS];
  struct {
    PetscReal size, x[KW_MAX_DIM];
    bool periodic;
  } largest[KINDS];
} Survey;

static PetscReal Dot(const PetscReal a[KW_MAX_DIM], const PetscReal b[KW_MAX_DIM])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static PetscReal Norm(const PetscReal a[KW_MAX_DIM])
{
  return sqrt(Dot(a, a));
}

/* That of a term of the diffusion; NULL for any other term. */
static KwFormula DiffusionFormula(const Survey *survey, const KwPatch *patch, int term)
{
  const KwDatum *datum =
      KwTermIsDiffusion((KwTerm)term) ? KwProblemFind(survey->problem, (KwTerm)term, patch->subdomain) : NULL;

  return datum ? datum->formula : NULL;
}

static PetscErrorCode TakeSample(const Survey *survey, const KwLine *line, PetscReal at, Sample *sample)
{
  *sample = (Sample){0};
  KwLinePoint(line, at, sample->x);
  PetscCall(KwLineEvaluate(line, survey->exact, at, &sample->u));
  for (PetscInt i = 0; i < line->dim; i++) {
    for (PetscInt j = 0; j < line->dim; j++) {
      const KwTerm term = KwProblemDiffusionEntry(survey->problem, line->patch->subdomain, i, j);
      KwFormula formula = DiffusionFormula(survey, line->patch, (int)term);
      KwPointValue a = {0};
      if (formula) PetscCall(KwLineEvaluate(line, formula, at, &a));
      else if (!KwProblemIsConstant(survey->problem, term, line->patch->subdomain, &a.value)) a.value = NAN;
      sample->diffusion[i][j] = a.value;
    }
    sample->flux[i] = Dot(sample->diffusion[i], sample->u.gradient);
  }
  return 0;
}

static bool IsDiffusionContinuous(const Sample samples[2])
{
  for (int i = 0; i < KW_MAX_DIM; i++)
    if (!(KwDistance(samples[0].diffusion[i], samples[1].diffusion[i]) <=
          0.1 * least_jump * samples[0].diffusion[i][i]))
      return false;
  return true;
}

/* The gradient of the line's parameter, up to a positive factor, turned towards the bank. */
static void InterfaceNormal(const Bank *bank, PetscReal normal[KW_MAX_DIM])
{
  const PetscInt d = bank->line.direction, e = (d + 1) % KW_MAX_DIM, f = (d + 2) % KW_MAX_DIM;
  PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM], jacobian[KW_MAX_DIM][KW_MAX_DIM];

  memcpy(u, bank->line.through, sizeof u);
  u[d] = bank->at;
  KwPatchEvaluate(bank->line.patch, bank->line.dim, u, x, jacobian);
  for (int c = 0; c < KW_MAX_DIM; c++) {
    const PetscReal *next = jacobian[(c + 1) % KW_MAX_DIM], *last = jacobian[(c + 2) % KW_MAX_DIM];
    normal[c] = (next[e] * last[f] - next[f] * last[e]) * bank->way * bank->line.patch->handedness;
  }
}

/* Within a patch, the normal of a jump of a is the gradient of a switch that passes through 0 there. If a does not
   jump, it is the jump of grad u. It stays 0 if it is not known. */
static PetscErrorCode InnerNormal(const Survey *survey, const Bank *bank, PetscReal step, const Sample samples[2],
                                  PetscReal normal[KW_MAX_DIM])
{
  const bool continuous = IsDiffusionContinuous(samples);

  for (int d = 0; d < KW_MAX_DIM; d++) normal[d] = continuous ? samples[1].u.gradient[d] - samples[0].u.gradient[d] : 0;
  for (int term = 0; !continuous && term < KW_TERMS; term++) {
    KwFormula diffusion = DiffusionFormula(survey, bank->line.patch, term);
    const KwSwitch *switches;
    PetscInt count = 0;
    if (diffusion) PetscCall(KwFormulaGetSwitches(diffusion, &count, &switches));
    for (PetscInt s = 0; s < count; s++) {
      KwPointValue before, after;
      PetscCall(KwLineEvaluate(&bank->line, switches[s].level, bank->at - step, &before));
      PetscCall(KwLineEvaluate(&bank->line, switches[s].level, bank->at + step, &after));
      if ((before.value > 0) != (after.value > 0) &&
          fabs(after.value - before.value) <= 2 * Norm(after.gradient) * KwDistance(samples[0].x, samples[1].x))
        return PetscArraycpy(normal, after.gradient, KW_MAX_DIM);
    }
  }
  return 0;
}

static bool IsInterface(const Bank banks[2])
{
  return banks[0].at == 0 || banks[0].at == 1;
}

/* The sum of the point sources that lie within `reach` of a bank's place; `any` tells whether there is one. */
static PetscReal SumSources(KwProblem problem, const Bank banks[2], PetscReal reach, bool *any)
{
  PetscReal sum = 0, x[2][KW_MAX_DIM];

  *any = false;
  for (int b = 0; b < 2 && problem->point_source_count; b++) KwLinePoint(&banks[b].line, banks[b].at, x[b]);
  for (PetscInt i = 0; i < problem->point_source_count; i++) {
    const KwPointSource *source = &problem->point_sources[i];
    if (fmin(KwDistance(source->place, x[0]), KwDistance(source->place, x[1])) > reach) continue;
    sum += source->strength / KwSweptMeasure(problem->coordinates, source->place[0]);
    *any = true;
  }
  return sum;
}

/* The differences between the banks, a step into each; 0 if they are too small to count, or not known. */
static PetscErrorCode Compare(const Survey *survey, const Bank banks[2], PetscReal step, PetscReal differences[KINDS])
{
  PetscReal normals[2][KW_MAX_DIM], outflow, flux = survey->typical[FLUX];
  KwGeometry geometry = survey->problem->geometry;
  Sample samples[2];
  bool at_source;

  /* In 1D a point source is a jump of the flux. Otherwise u is unbounded there. */
  outflow = SumSources(survey->problem, banks,
                       geometry->dim == 1 ? geometry->tolerance : 1e-3 * KwDomainLength(geometry), &at_source);
  differences[VALUE] = differences[FLUX] = 0;
  if (at_source && geometry->dim > 1) return 0;
  for (int b = 0; b < 2; b++)
    PetscCall(TakeSample(survey, &banks[b].line, banks[b].at + banks[b].way * step, &samples[b]));
  if (IsInterface(banks) || geometry->dim == 1)
    for (int b = 0; b < 2; b++) InterfaceNormal(&banks[b], normals[b]);
  else {
    PetscCall(InnerNormal(survey, banks, step, samples, normals[1]));
    for (int d = 0; d < KW_MAX_DIM; d++) normals[0][d] = -normals[1][d];
  }
  for (int b = 0; b < 2; b++) {
    if (Norm(normals[b]) > 0) outflow += Dot(samples[b].flux, normals[b]) / Norm(normals[b]);
    flux = fmax(flux, Norm(samples[b].flux));
  }
  const PetscReal rise = fabs(samples[1].u.value - samples[0].u.value), rounding = 1e-14 * fabs(samples[0].u.value);
  differences[VALUE] = rise > least_jump * survey->typical[VALUE] + rounding ? rise : 0;
  differences[FLUX] = fabs(outflow) > least_jump * flux ? fabs(outflow) : 0;
  return 0;
}

/* A difference is a jump if it does not shrink with the step. */
static PetscErrorCode MeasureJumps(const Survey *survey, const Bank banks[2], PetscReal step, PetscReal jumps[KINDS])
{
  PetscReal wider[KINDS];

  PetscCall(Compare(survey, banks, step, jumps));
  PetscCall(Compare(survey, banks, 4 * step, wider));
  for (int k = 0; k < KINDS; k++)
    if (!wider[k] || jumps[k] < 0.97 * wider[k]) jumps[k] = 0;
  return 0;
}

static PetscReal FinestStep(const KwLine *line)
{
  return 16 * KwPatchResolution(line->patch, line->dim, line->direction);
}

static PetscErrorCode Inspect(Survey *survey, const Bank banks[2])
{
  PetscReal jumps[KINDS], beyond_margin[KINDS] = {1, 1};

  PetscCall(MeasureJumps(survey, banks, fmax(FinestStep(&banks[0].line), FinestStep(&banks[1].line)), jumps));
  if (IsInterface(banks)) PetscCall(MeasureJumps(survey, banks, interface_margin, beyond_margin));
  for (int k = 0; k < KINDS; k++) {
    if (!beyond_margin[k] || jumps[k] <= survey->largest[k].size) continue;
    survey->largest[k].size = jumps[k];
    survey->largest[k].periodic =
        IsInterface(banks) && KwSideIsPeriodic(&banks->line.patch->sides[2 * banks->line.direction + (int)banks->at]);
    KwLinePoint(&banks[0].line, banks[0].at, survey->largest[k].x);
  }
  return 0;
}

static PetscErrorCode InspectLine(Survey *survey, KwLine line, KwFormula formula)
{
  const PetscReal margin = fmax(interface_margin, 4 * FinestStep(&line));
  KwRoots places;

  PetscCall(KwLineFindRoughPlaces(&line, formula, &places));
  for (const PetscReal *at = places.at; at < places.at + places.count; at++)
    if (margin < *at && *at < 1 - margin) PetscCall(Inspect(survey, (Bank[]){{line, *at, -1}, {line, *at, 1}}));
  return 0;
}

static KwLine ScatteredLine(KwGeometry geometry, PetscInt patch, PetscInt direction, PetscInt n)
{
  return (KwLine){
      &geometry->patches[patch], geometry->dim, direction, {KwScattered(n, 0), KwScattered(n, 1), KwScattered(n, 2)}};
}

/* Scattered lines miss a small inclusion, so each has a second that enclosures lead to a rough place. */
static PetscErrorCode InspectPatch(Survey *survey, PetscInt p, KwFormula formula)
{
  KwGeometry geometry = survey->problem->geometry;

  for (PetscInt n = 0; formula && n < (geometry->dim > 1 ? SCATTERED_POINTS : 1); n++) {
    KwLine scattered = ScatteredLine(geometry, p, 0, n), led = scattered;
    bool found;
    PetscCall(KwLineLeadToRoughPlace(&led, formula, &found));
    for (PetscInt d = 0; d < geometry->dim; d++) {
      scattered.direction = led.direction = d;
      PetscCall(InspectLine(survey, scattered, formula));
      if (found) PetscCall(InspectLine(survey, led, formula));
    }
  }
  return 0;
}

static PetscErrorCode InspectInterface(Survey *survey, PetscInt p, int s)
{
  KwGeometry geometry = survey->problem->geometry;
  const KwSide *side = &geometry->patches[p].sides[s];

  for (PetscInt n = 0; n < SCATTERED_POINTS; n++) {
    Bank banks[] = {{ScatteredLine(geometry, p, s / 2, n), s % 2, s % 2 ? -1 : 1},
                    {ScatteredLine(geometry, side->patch, side->side / 2, n), side->side % 2, side->side % 2 ? -1 : 1}};
    KwSideCross(side, s, banks[0].line.through, banks[1].line.through);
    PetscCall(Inspect(survey, banks));
  }
  return 0;
}

static PetscErrorCode NoteTypicalSizes(Survey *survey)
{
  KwGeometry geometry = survey->problem->geometry;

  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (PetscInt n = 0; n < SCATTERED_POINTS; n++) {
      const KwLine line = ScatteredLine(geometry, p, 0, n);
      Sample sample;
      PetscCall(TakeSample(survey, &line, line.through[0], &sample));
      survey->typical[VALUE] = fmax(survey->typical[VALUE], Norm(sample.u.gradient) * KwPatchDiameter(line.patch));
      survey->typical[FLUX] = fmax(survey->typical[FLUX], Norm(sample.flux));
    }
  return 0;
}

/* The formula, or NULL if it is smooth on the box around the domain. */
static PetscErrorCode KeepIfRough(KwGeometry geometry, KwFormula formula, KwFormula *rough)
{
  KwInterval box[KW_INPUTS] = {{0}};
  KwEnclosure enclosure = {.roughness = KW_SMOOTH};

  for (int d = 0; d < KW_MAX_DIM; d++) box[d] = (KwInterval){.lower = geometry->lower[d], .upper = geometry->upper[d]};
  if (formula) PetscCall(KwFormulaEnclose(formula, box, KW_ENCLOSE_VALUE, &enclosure));
  *rough = enclosure.roughness == KW_SMOOTH ? NULL : formula;
  return 0;
}

static PetscErrorCode InspectDomain(Survey *survey)
{
  KwGeometry geometry = survey->problem->geometry;
  KwFormula u, a;

  PetscCall(NoteTypicalSizes(survey));
  PetscCall(KeepIfRough(geometry, survey->exact, &u));
  for (PetscInt i = 0; geometry->dim == 1 && i < survey->problem->point_source_count; i++) {
    const KwPointSource *source = &survey->problem->point_sources[i];
    const KwLine line = ScatteredLine(geometry, source->patch, 0, 0);
    const PetscReal at = source->parameters[0];
    if (interface_margin < at && at < 1 - interface_margin)
      PetscCall(Inspect(survey, (Bank[]){{line, at, -1}, {line, at, 1}}));
  }
  for (PetscInt p = 0; p < geometry->patch_count; p++) {
    const KwPatch *patch = &geometry->patches[p];
    bool rough = u;
    PetscCall(InspectPatch(survey, p, u));
    for (int term = 0; term < KW_TERMS; term++) {
      PetscCall(KeepIfRough(geometry, DiffusionFormula(survey, patch, term), &a));
      PetscCall(InspectPatch(survey, p, a));
      rough = rough || a;
    }
    for (int s = 0; s < 2 * geometry->dim; s++) {
      const KwSide *side = &patch->sides[s];
      if (side->kind != KW_SIDE_INTERFACE || side->patch < p) continue;
      if (rough || KwSideIsPeriodic(side) || geometry->patches[side->patch].subdomain != patch->subdomain)
        PetscCall(InspectInterface(survey, p, s));
    }
  }
  return 0;
}

PetscErrorCode KwWarnOfKink(KwProblem problem, KwWarnings *warnings)
{
  static const char *const faults[KINDS] = {"u jumps",
                                            "u has a kink or meets another material, and its flux a du/dn jumps"};
  static const char *const remedies[KINDS] = {"make it continuous, with any branch cut of atan2 outside the domain",
                                              "round it off, or match its slopes to the diffusion on both sides"};
  const KwDatum *exact = KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
  KwGeometry geometry = problem->geometry;

  if (!exact || !exact->formula) return 0;
  Survey survey = {.problem = problem, .exact = exact->formula};
  PetscCall(InspectDomain(&survey));
  for (int k = 0; k < KINDS; k++) {
    if (!survey.largest[k].size) continue;
    const KwPointText place = KwFormatPoint(geometry->dim, survey.largest[k].x, KwDomainLength(geometry));
    if (survey.largest[k].periodic)
      return KwWarn(warnings, "%s: %s differs by %.3g between %s and its periodic partner, so the errors mean nothing",
                    KwProblemLabel(exact, KW_EXACT), k == VALUE ? "u" : "the flux of u", survey.largest[k].size,
                    place.text);
    return KwWarn(warnings, "%s: %s by %.3g at %s, so no source gives this u, and the errors mean nothing; %s",
                  KwProblemLabel(exact, KW_EXACT), faults[k], survey.largest[k].size, place.text, remedies[k]);
  }
  return 0;
}
