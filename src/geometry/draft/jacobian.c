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

static Survey SurveySpan(const KwPatch *patch, int dim, const PetscReal net[])
{
  Survey survey = {.lowest.determinant = INFINITY, .highest.determinant = -INFINITY, .flat = true};
  PetscInt count[KW_MAX_DIM] = {1, 1, 1};

  for (int d = 0; d < dim && !patch->affine; d++) count[d] = 2 * patch->degree[d] + 1;
  KwNetSampleGrid(patch, dim, net, count, Note, &survey);

  const PetscReal low = survey.lowest.determinant, high = survey.highest.determinant;
  if (high > -low && low < high / 4) Pursue(patch, dim, net, &survey, &survey.lowest);
  if (high <= -low && high > low / 4) Pursue(patch, dim, net, &survey, &survey.highest);
  return survey;
}

static PetscErrorCode CheckPatch(KwPatch *patch, int dim)
{
  static const char *const measures[] = {"length", "area", "volume"};
  KwPointText positive = {""}, negative = {""};

  for (PetscInt s = 0; s < KwPatchSpanCount(patch); s++) {
    PetscInt span[KW_MAX_DIM];
    KwUnravel(s, patch->spans, span);
    const Survey survey = SurveySpan(patch, dim, KwPatchNet(patch, dim, span));
    const PetscReal low = survey.lowest.determinant, high = survey.highest.determinant;

    KwRequire(!survey.flat, "the patch is degenerate: it has no %s near %s", measures[dim - 1],
              KwFormatPoint(dim, survey.lowest.sample.x, KwPatchDiameter(patch)).text);
    if (!*positive.text && high > fold_tolerance * fabs(low))
      positive = KwFormatPoint(dim, survey.highest.sample.x, KwPatchDiameter(patch));
    if (!*negative.text && -low > fold_tolerance * fabs(high))
      negative = KwFormatPoint(dim, survey.lowest.sample.x, KwPatchDiameter(patch));
    KwRequire(!*positive.text || !*negative.text,
              "the patch is folded: its Jacobian's determinant is positive at %s and negative at %s", positive.text,
              negative.text);
  }
  patch->handedness = *positive.text ? 1 : -1;
  return 0;
}

PetscErrorCode KwGeometryCheckJacobians(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++)
    PetscCall(
        KwBlame(CheckPatch(&geometry->patches[p], draft->dim), "patch %d: line %d", p + 1, draft->patches[p].line));
  return 0;
}
