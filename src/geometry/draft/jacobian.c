/* A patch must not fold over: its Jacobian's determinant keeps one sign, though it may vanish at corners and sides. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"

/* Rounded control points push a determinant that should vanish below 0, by up to this part of the span's largest. */
static const PetscReal fold_tolerance = 1e-5;
/* Tangents at an angle below this, all over a span, are parallel. */
static const PetscReal least_angle = 1e-12;

typedef struct {
  PetscReal determinant;
  KwSample sample;
} Extreme;

typedef struct {
  Extreme lowest, highest;
  bool flat;
} Survey;

static void Note(const KwSample *sample, void *context)
{
  static const PetscReal origin[KW_MAX_DIM] = {0};
  Survey *survey = context;
  const PetscReal determinant = KwSampleDeterminant(sample);

  if (determinant < survey->lowest.determinant) survey->lowest = (Extreme){determinant, *sample};
  if (determinant > survey->highest.determinant) survey->highest = (Extreme){determinant, *sample};
  if (!survey->flat) return;
  PetscReal bound = least_angle;
  for (int d = 0; d < KW_MAX_DIM; d++) bound *= KwDistance(sample->tangent[d], origin);
  survey->flat = fabs(determinant) <= fmax(bound, 1e-150);
}

/* Follow an extreme by compass search, for a fold may hide between the samples. */
static void Pursue(const KwPatch *patch, int dim, const PetscReal net[], Survey *survey, const Extreme *extreme)
{
  PetscReal step = 0.125;

  for (int round = 0; round < 40 && step > 1e-4; round++) {
    const Extreme start = *extreme;
    for (int move = 0; move < 2 * dim; move++) {
      KwSample trial = start.sample;
      trial.t[move / 2] = PetscClipInterval(trial.t[move / 2] + (move % 2 ? step : -step), 0, 1);
      trial = KwNetSample(patch, dim, net, trial.t);
      Note(&trial, survey);
    }
    if (extreme->determinant == start.determinant) step /= 2;
  }
}

/* A quick proof that a polynomial span is sound. In the basis of the tangents at its middle, let each edge of the net
   point mainly along its own direction. Each tangent is a mean of such edges, so the Jacobian is diagonally dominant
   in that basis, and nowhere singular. */
static bool IsDominant(const KwPatch *patch, int dim, const PetscReal net[], const KwSample *middle)
{
  const PetscInt points = KwPatchNetPoints(patch);
  const PetscReal determinant = KwSampleDeterminant(middle);
  PetscReal inverse[KW_MAX_DIM][KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++)
    for (int i = 0; i < KW_MAX_DIM; i++) {
      const PetscReal *a = middle->tangent[(d + 1) % 3], *b = middle->tangent[(d + 2) % 3];
      inverse[d][i] = (a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]) / determinant;
    }
  for (PetscInt d = 0, stride = 1; d < dim; stride *= patch->degree[d++] + 1)
    for (PetscInt n = 0; n < points; n++) {
      PetscReal margin = 0;
      if (n / stride % (patch->degree[d] + 1) == patch->degree[d]) continue;
      for (int e = 0; e < dim; e++) {
        PetscReal part = 0;
        for (int i = 0; i < dim; i++) part += inverse[e][i] * (net[i * points + n + stride] - net[i * points + n]);
        margin += e == d ? 0.99 * part : -fabs(part);
      }
      if (!(margin > 0)) return false;
    }
  return true;
}

static Survey SurveySpan(const KwPatch *patch, int dim, const PetscReal net[])
{
  Survey survey = {.lowest.determinant = INFINITY, .highest.determinant = -INFINITY, .flat = true};
  PetscInt count[KW_MAX_DIM] = {1, 1, 1};
  const KwSample middle = KwNetSample(patch, dim, net, (PetscReal[]){0.5, 0.5, 0.5});

  Note(&middle, &survey);
  if (!survey.flat && !patch->rational && IsDominant(patch, dim, net, &middle)) return survey;
  for (int d = 0; d < dim && !patch->affine; d++) count[d] = 2 * patch->degree[d] + 1;
  KwNetSampleGrid(patch, dim, net, count, Note, &survey);

  const PetscReal low = survey.lowest.determinant, high = survey.highest.determinant;
  if (high > -low && low < high / 4) Pursue(patch, dim, net, &survey, &survey.lowest);
  if (high <= -low && high > low / 4) Pursue(patch, dim, net, &survey, &survey.highest);
  return survey;
}

static KwPointText MarkFault(KwGeometry geometry, const KwPatch *patch, const Extreme *place)
{
  KwGeometryMarkFault(geometry, place->sample.x);
  return KwFormatPoint(geometry->dim, place->sample.x, KwPatchDiameter(patch));
}

static PetscErrorCode CheckPatch(KwGeometry geometry, KwPatch *patch)
{
  static const char *const measures[] = {"length", "area", "volume"};
  const int dim = (int)geometry->dim;
  Extreme positive = {0}, negative = {0};

  for (PetscInt s = 0; s < KwPatchSpanCount(patch); s++) {
    PetscInt span[KW_MAX_DIM];
    KwUnravel(s, patch->spans, span);
    const Survey survey = SurveySpan(patch, dim, KwPatchNet(patch, dim, span));
    const PetscReal low = survey.lowest.determinant, high = survey.highest.determinant;

    KwRequire(!survey.flat, "the patch is degenerate: it has no %s near %s", measures[dim - 1],
              MarkFault(geometry, patch, &survey.lowest).text);
    if (!positive.determinant && high > fold_tolerance * fabs(low)) positive = survey.highest;
    if (!negative.determinant && -low > fold_tolerance * fabs(high)) negative = survey.lowest;
    KwRequire(!positive.determinant || !negative.determinant,
              "the patch is folded: its Jacobian's determinant is positive at %s and negative at %s",
              MarkFault(geometry, patch, &positive).text, MarkFault(geometry, patch, &negative).text);
  }
  patch->handedness = positive.determinant ? 1 : -1;
  return 0;
}

PetscErrorCode KwGeometryCheckJacobians(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++) {
    const PetscErrorCode status = CheckPatch(geometry, &geometry->patches[p]);
    PetscCall(draft->is_mesh
                  ? KwDraftBlameElements(draft, status, p, p)
                  : KwBlame(status, "patch %d: line %d", draft->patches[p].origin + 1, draft->patches[p].line));
  }
  return 0;
}
