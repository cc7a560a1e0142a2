#include "geometry/roots.h"

#include "geometry/part.h"
#include "geometry/patch.h"

/* The enclosures that may pass without a root. A simple root takes about 80. */
enum { PATIENCE = 1000 };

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

PetscErrorCode KwLineEvaluate(const KwLine *line, KwFormula formula, PetscReal at, KwJet *jet)
{
  PetscReal x[KW_MAX_DIM], *out[KW_OUTPUTS] = {&jet->value};

  *jet = (KwJet){0};
  KwLinePoint(line, at, x);
  for (PetscInt d = 0; d < PetscMin(line->dim, KW_MAX_DIM); d++) out[KW_OUT_GRADIENT + d] = &jet->gradient[d];
  return KwFormulaEvaluate(formula, 1, (const PetscReal *const[KW_INPUTS]){&x[0], &x[1], &x[2]}, out);
}

typedef struct {
  const KwLine *line;
  KwFormula level;
  KwPart span;           /* the line within one span */
  const PetscReal *ends; /* of that span */
  PetscReal resolution;
  PetscInt patience;
  KwRoots *roots;
} Search;

/* If the sign differs at the ends, halve down to neighbouring numbers, and keep the better one. */
static PetscErrorCode Pinpoint(Search *search, PetscReal from, PetscReal to)
{
  PetscReal at[] = {from, to};
  KwJet end[2], middle;

  for (int e = 0; e < 2; e++) PetscCall(KwLineEvaluate(search->line, search->level, at[e], &end[e]));
  if ((end[0].value > 0) == (end[1].value > 0)) return 0;
  for (int round = 0; round < 64 && nextafter(at[0], 1) < at[1]; round++) {
    const PetscReal centre = (at[0] + at[1]) / 2;
    PetscCall(KwLineEvaluate(search->line, search->level, centre, &middle));
    const int e = (middle.value > 0) == (end[1].value > 0);
    at[e] = centre;
    end[e] = middle;
  }
  search->roots->at[search->roots->count++] = at[fabs(end[1].value) < fabs(end[0].value)];
  search->patience = PATIENCE;
  return 0;
}

/* Between local coordinates of the span. NOLINTNEXTLINE(misc-no-recursion): at most 40 deep */
static PetscErrorCode Isolate(Search *search, PetscReal from, PetscReal to)
{
  const KwPart piece = KwPartSlice(&search->span, search->line->direction, from, to);
  const PetscReal *ends = search->ends;
  KwInterval box[KW_INPUTS] = {{0}};
  KwEnclosure enclosure;

  if (search->patience-- <= 0 || search->roots->count == KW_MAX_ROOTS) return 0;
  KwPartEnclose(&piece, box);
  PetscCall(KwFormulaEnclose(search->level, box, KW_ENCLOSE_VALUE, &enclosure));
  const KwInterval range = enclosure.row[KW_OUT_VALUE];
  if (range.lower > 0 || range.upper < 0 || range.lower == range.upper) return 0;
  if ((to - from) * (ends[1] - ends[0]) <= search->resolution)
    return Pinpoint(search, KwBetween(ends[0], ends[1], from), KwBetween(ends[0], ends[1], to));
  PetscCall(Isolate(search, from, (from + to) / 2));
  return Isolate(search, (from + to) / 2, to);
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

PetscErrorCode KwLineFindRoots(const KwLine *line, KwFormula level, KwRoots *roots)
{
  const PetscInt d = line->direction;
  const PetscReal resolution = KwPatchResolution(line->patch, line->dim, d);

  roots->count = 0;
  for (PetscInt s = 0; s < line->patch->spans[d]; s++) {
    Search search = {line, level, LineInSpan(line, s), line->patch->breaks[d] + s, resolution, PATIENCE, roots};
    PetscCall(Isolate(&search, 0, 1));
  }
  return 0;
}
