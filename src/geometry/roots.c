#include "geometry/roots.h"

#include "geometry/part.h"
#include "geometry/patch.h"

/* The enclosures that may pass without a root. A simple root takes about 80. */
enum { PATIENCE = 1000 };

/* Enclosures do not show a kink at the very end of a box, so boxes are divided away from round numbers. */
static const PetscReal near_half = 0.4871393;

PetscReal KwScattered(PetscInt n, PetscInt direction)
{
  static const PetscReal steps[KW_MAX_DIM] = {0.6180339887498949, 0.4142135623730951, 0.7320508075688772};

  return fmod((PetscReal)(n + 1) * steps[direction], 1);
}

void KwLinePoint(const KwLine *line, PetscReal at, PetscReal x[KW_MAX_DIM])
{
  PetscReal u[KW_MAX_DIM];

  memcpy(u, line->through, sizeof u);
  u[line->direction] = at;
  KwPatchEvaluate(line->patch, line->dim, u, x, NULL);
}

PetscErrorCode KwLineEvaluate(const KwLine *line, KwFormula formula, PetscReal at, KwPointValue *result)
{
  PetscReal x[KW_MAX_DIM], *out[KW_OUTPUTS] = {&result->value};

  *result = (KwPointValue){0};
  KwLinePoint(line, at, x);
  for (PetscInt d = 0; d < PetscMin(line->dim, KW_MAX_DIM); d++) out[KW_OUT_GRADIENT + d] = &result->gradient[d];
  return KwFormulaEvaluate(formula, 1, (const PetscReal *const[KW_INPUTS]){&x[0], &x[1], &x[2]}, out);
}

typedef struct {
  const KwLine *line;
  KwFormula formula;
  bool rough;            /* whether rough places are sought, or roots */
  KwPart span;           /* the line within one span */
  const PetscReal *ends; /* of that span */
  PetscReal resolution;
  PetscInt patience;
  KwRoots *roots;
} Search;

static void Keep(Search *search, PetscReal at)
{
  search->roots->at[search->roots->count++] = at;
  search->patience = PATIENCE;
}

/* If the sign differs at the ends, halve down to neighbouring numbers, and keep the better one. */
static PetscErrorCode Pinpoint(Search *search, PetscReal from, PetscReal to)
{
  PetscReal at[] = {from, to};
  KwPointValue end[2], middle;

  for (int e = 0; e < 2; e++) PetscCall(KwLineEvaluate(search->line, search->formula, at[e], &end[e]));
  if ((end[0].value > 0) == (end[1].value > 0)) return 0;
  for (int round = 0; round < 64 && nextafter(at[0], 1) < at[1]; round++) {
    const PetscReal centre = (at[0] + at[1]) / 2;
    PetscCall(KwLineEvaluate(search->line, search->formula, centre, &middle));
    const int e = (middle.value > 0) == (end[1].value > 0);
    at[e] = centre;
    end[e] = middle;
  }
  Keep(search, at[fabs(end[1].value) < fabs(end[0].value)]);
  return 0;
}

static PetscErrorCode Enclose(KwFormula formula, const KwPart *part, KwEnclosure *enclosure)
{
  KwInterval box[KW_INPUTS] = {{0}};

  KwPartEnclose(part, box);
  return KwFormulaEnclose(formula, box, KW_ENCLOSE_VALUE, enclosure);
}

static bool MayHold(const Search *search, const KwEnclosure *enclosure)
{
  const KwInterval range = enclosure->row[KW_OUT_VALUE];

  if (search->rough) return enclosure->roughness != KW_SMOOTH;
  return !(range.lower > 0 || range.upper < 0 || range.lower == range.upper);
}

/* Between local coordinates of the span. NOLINTNEXTLINE(misc-no-recursion): at most 42 deep */
static PetscErrorCode Isolate(Search *search, PetscReal from, PetscReal to)
{
  const KwPart piece = KwPartSlice(&search->span, search->line->direction, from, to);
  const PetscReal *ends = search->ends, middle = KwBetween(from, to, near_half);
  KwEnclosure enclosure;

  if (search->patience-- <= 0 || search->roots->count == KW_MAX_ROOTS) return 0;
  PetscCall(Enclose(search->formula, &piece, &enclosure));
  if (!MayHold(search, &enclosure)) return 0;
  if ((to - from) * (ends[1] - ends[0]) > search->resolution) {
    PetscCall(Isolate(search, from, middle));
    return Isolate(search, middle, to);
  }
  if (!search->rough) return Pinpoint(search, KwBetween(ends[0], ends[1], from), KwBetween(ends[0], ends[1], to));
  Keep(search, KwBetween(ends[0], ends[1], middle));
  return 0;
}

static KwPart LineInSpan(const KwLine *line, PetscInt along)
{
  const KwPatch *patch = line->patch;
  PetscInt span[KW_MAX_DIM];

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    span[d] = d == line->direction ? along : KwFindSpan(patch->breaks[d], patch->spans[d], line->through[d]);
  KwPart part = KwPartOfSpan(patch, line->dim, span, (PetscInt64[KW_MAX_DIM]){0}, (PetscInt64[]){1, 1, 1});
  for (PetscInt d = 0; d < PetscMin(line->dim, KW_MAX_DIM); d++) {
    const PetscReal *ends = patch->breaks[d] + span[d], local = (line->through[d] - ends[0]) / (ends[1] - ends[0]);
    if (d != line->direction) part = KwPartSlice(&part, d, local, local);
  }
  return part;
}

static PetscErrorCode Find(const KwLine *line, KwFormula formula, bool rough, KwRoots *roots)
{
  const PetscInt d = line->direction;
  const PetscReal resolution = KwPatchResolution(line->patch, line->dim, d);

  roots->count = 0;
  for (PetscInt s = 0; s < line->patch->spans[d] && roots->count < KW_MAX_ROOTS; s++) {
    Search search = {line,       formula,  rough, LineInSpan(line, s), line->patch->breaks[d] + s,
                     resolution, PATIENCE, roots};
    if (rough && s) Keep(&search, search.ends[0]);
    PetscCall(Isolate(&search, 0, 1));
  }
  return 0;
}

PetscErrorCode KwLineFindRoots(const KwLine *line, KwFormula level, KwRoots *roots)
{
  return Find(line, level, false, roots);
}

PetscErrorCode KwLineFindRoughPlaces(const KwLine *line, KwFormula formula, KwRoots *places)
{
  return Find(line, formula, true, places);
}

typedef struct {
  KwLine *line;
  KwFormula formula;
  PetscInt patience;
  bool found;
} Descent;

static PetscReal ParameterIn(const KwPart *part, PetscInt d)
{
  const PetscReal *ends = part->patch->breaks[d] + part->span[d];

  return KwBetween(ends[0], ends[1], KwBetween(part->end[d][0].before, part->end[d][1].before, near_half));
}

/* Of two halves, the one towards the start comes first. NOLINTNEXTLINE(misc-no-recursion): at most 63 deep */
static PetscErrorCode Descend(Descent *descent, const KwPart *part, PetscInt depth)
{
  const PetscInt d = depth % part->dim;
  PetscReal *through = descent->line->through;
  KwEnclosure enclosure;

  if (descent->found || descent->patience-- <= 0) return 0;
  PetscCall(Enclose(descent->formula, part, &enclosure));
  if (enclosure.roughness == KW_SMOOTH) return 0;
  if (depth == 21 * part->dim) {
    for (PetscInt e = 0; e < PetscMin(part->dim, KW_MAX_DIM); e++) through[e] = ParameterIn(part, e);
    descent->found = true;
    return 0;
  }
  const KwPart halves[] = {KwPartSlice(part, d, 0, near_half), KwPartSlice(part, d, near_half, 1)};
  const int first = through[d] > ParameterIn(part, d);
  PetscCall(Descend(descent, &halves[first], depth + 1));
  return Descend(descent, &halves[!first], depth + 1);
}

PetscErrorCode KwLineLeadToRoughPlace(KwLine *line, KwFormula formula, bool *found)
{
  const PetscInt spans = KwPatchSpanCount(line->patch), start = (PetscInt)(line->through[0] * spans);
  Descent descent = {line, formula, spans + PATIENCE, false};

  for (PetscInt s = 0; s < spans && !descent.found; s++) {
    PetscInt span[KW_MAX_DIM];
    KwUnravel((start + s) % spans, line->patch->spans, span);
    const KwPart part =
        KwPartOfSpan(line->patch, line->dim, span, (PetscInt64[KW_MAX_DIM]){0}, (PetscInt64[]){1, 1, 1});
    PetscCall(Descend(&descent, &part, 0));
  }
  *found = descent.found;
  return 0;
}
