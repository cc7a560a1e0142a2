/* From one common point, follow the parameter lines of both sides. Where they agree, each line leaves the overlap at an
   end of one of the two. */
#include "geometry/draft/overlap.h"

#include "geometry/patch.h"
#include "geometry/side.h"

/* An overlap is at least this part of one side's parameters, in each direction. */
static const PetscReal least_share = 1e-4;

typedef struct {
  KwGeometry geometry;
  KwSidePart *parts;
  PetscReal tolerance;
  PetscReal seed[2][KW_MAX_DIM];    /* the parameters of the common point on each side */
  int partner[KW_MAX_DIM];          /* side 1's direction for each of side 0's */
  PetscReal ends[2][KW_MAX_DIM][2]; /* [side][direction of side 0][its lower and upper end] */
} Contact;

static const KwPatch *PatchOf(const Contact *contact, int which)
{
  return &contact->geometry->patches[contact->parts[which].patch];
}

static PetscErrorCode Project(const Contact *contact, int which, const PetscReal x[], PetscReal u[], bool *is_on)
{
  PetscReal distance;

  PetscCall(KwPatchProject(PatchOf(contact, which), contact->geometry->dim, contact->parts[which].side, x,
                           contact->tolerance, u, &distance));
  *is_on = distance <= contact->tolerance;
  return 0;
}

/* Go from the seed along direction d of one side to its end. If that lies on the other side, and the right way from the
   seed in direction e, give its parameter there; else NaN. */
static PetscErrorCode FollowLine(const Contact *contact, int which, int d, int end, int e, int other_end, PetscReal *at)
{
  PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM];
  bool is_on = false;

  memcpy(u, contact->seed[which], sizeof u);
  u[d] = end;
  KwPatchEvaluate(PatchOf(contact, which), contact->geometry->dim, u, x, NULL);
  PetscCall(Project(contact, !which, x, u, &is_on));
  *at = is_on && (u[e] - contact->seed[!which][e]) * (other_end ? 1 : -1) > 0 ? u[e] : NAN;
  return 0;
}

/* The direction of side 1 that runs most nearly along direction d of side 0, and the cosine between them. */
static int FindPartner(const Contact *contact, int d, PetscReal *cosine)
{
  const PetscReal origin[KW_MAX_DIM] = {0};
  PetscReal x[KW_MAX_DIM], jacobian[2][KW_MAX_DIM][KW_MAX_DIM];
  int partner = 0;

  *cosine = 0;
  for (int which = 0; which < 2; which++)
    KwPatchEvaluate(PatchOf(contact, which), contact->geometry->dim, contact->seed[which], x, jacobian[which]);
  for (int e = 0; e < contact->geometry->dim && e < KW_MAX_DIM; e++) {
    const PetscReal a[] = {jacobian[0][0][d], jacobian[0][1][d], jacobian[0][2][d]};
    const PetscReal b[] = {jacobian[1][0][e], jacobian[1][1][e], jacobian[1][2][e]};
    const PetscReal trial = (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / (KwDistance(a, origin) * KwDistance(b, origin));
    if (e == contact->parts[1].side / 2 || !(fabs(trial) > fabs(*cosine))) continue;
    *cosine = trial;
    partner = e;
  }
  return partner;
}

/* Set the ends in direction d, and say whether there is a stretch between them. */
static PetscErrorCode FindEnds(Contact *contact, int d, bool *found)
{
  PetscReal cosine, *own = contact->ends[0][d], *other = contact->ends[1][d];
  const int e = contact->partner[d] = FindPartner(contact, d, &cosine);

  for (int end = 0; end < 2; end++) {
    const int other_end = cosine > 0 ? end : !end;
    own[end] = end;
    PetscCall(FollowLine(contact, 0, d, end, e, other_end, &other[end]));
    if (!isnan(other[end])) continue;
    other[end] = other_end;
    PetscCall(FollowLine(contact, 1, e, other_end, d, end, &own[end]));
  }
  *found =
      fabs(cosine) > 0.99 && !isnan(own[0] + own[1]) && fmax(own[1] - own[0], fabs(other[1] - other[0])) > least_share;
  return 0;
}

/* Compare the two boxes at a few inner points. The interface that results is checked in full later. */
static PetscErrorCode Compare(const Contact *contact, KwOverlap *overlap)
{
  static const PetscReal shares[][KW_MAX_DIM] = {{0.27, 0.38, 0.81}, {0.5, 0.5, 0.5}, {0.79, 0.16, 0.33}};
  const int dim = (int)contact->geometry->dim, normal = contact->parts[0].side / 2;

  *overlap = KW_OVERLAP_EVEN;
  for (size_t i = 0; i < sizeof shares / sizeof *shares && *overlap != KW_OVERLAP_NONE; i++) {
    PetscReal u[2][KW_MAX_DIM], x[2][KW_MAX_DIM];
    bool is_on = false;
    memcpy(u, contact->seed, sizeof u);
    for (int which = 0; which < 2; which++) {
      for (int d = 0; d < dim && d < KW_MAX_DIM; d++) {
        const PetscReal *ends = contact->ends[which][d];
        if (d != normal) u[which][which ? contact->partner[d] : d] = KwBetween(ends[0], ends[1], shares[i][d]);
      }
      KwPatchEvaluate(PatchOf(contact, which), dim, u[which], x[which], NULL);
    }
    if (KwDistance(x[0], x[1]) <= contact->tolerance) continue;
    PetscCall(Project(contact, 1, x[0], u[1], &is_on));
    *overlap = is_on ? KW_OVERLAP_SKEW : KW_OVERLAP_NONE;
  }
  return 0;
}

/* Whether the patches lie on opposite sides of the seed: the way into the one must lead out of the other. */
static bool FaceEachOther(const Contact *contact)
{
  const int own = contact->parts[0].side, other = contact->parts[1].side;
  PetscReal jacobian[2][KW_MAX_DIM][KW_MAX_DIM];
  KwSample frame;

  for (int which = 0; which < 2; which++)
    KwPatchEvaluate(PatchOf(contact, which), contact->geometry->dim, contact->seed[which], frame.x, jacobian[which]);
  for (int d = 0; d < KW_MAX_DIM; d++)
    for (int i = 0; i < KW_MAX_DIM; i++)
      frame.tangent[d][i] = d == own / 2 ? jacobian[1][i][other / 2] : jacobian[0][i][d];
  return KwSampleDeterminant(&frame) * PatchOf(contact, 0)->handedness * (own % 2 == other % 2 ? -1 : 1) > 0;
}

static PetscErrorCode TryPoint(Contact *contact, const PetscReal x[KW_MAX_DIM], KwOverlap *overlap)
{
  const int dim = (int)contact->geometry->dim, normal = contact->parts[0].side / 2;
  bool found = true;

  for (int which = 0; which < 2 && found; which++) PetscCall(Project(contact, which, x, contact->seed[which], &found));
  for (int d = 0; d < dim && found; d++)
    if (d != normal) PetscCall(FindEnds(contact, d, &found));
  if (!found || !FaceEachOther(contact)) return 0;
  contact->parts[0].range = contact->parts[1].range = (KwBounds){{0, 0, 0}, {1, 1, 1}};
  for (int d = 0; d < dim && d < KW_MAX_DIM; d++)
    for (int which = 0; which < 2 && d != normal; which++) {
      const PetscReal *ends = contact->ends[which][d];
      contact->parts[which].range.lower[which ? contact->partner[d] : d] = fmin(ends[0], ends[1]);
      contact->parts[which].range.upper[which ? contact->partner[d] : d] = fmax(ends[0], ends[1]);
    }
  return Compare(contact, overlap);
}

/* A box around the control points of a side. */
static KwBounds HullOf(const KwPatch *patch, PetscInt dim, int side)
{
  const PetscInt points = KwPatchNetPoints(patch),
                 order[] = {patch->degree[0] + 1, patch->degree[1] + 1, patch->degree[2] + 1};
  KwBounds hull = {{INFINITY, INFINITY, dim == 3 ? INFINITY : 0}, {-INFINITY, -INFINITY, dim == 3 ? -INFINITY : 0}};
  PetscInt spans[KW_MAX_DIM], span[KW_MAX_DIM], index[KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++) spans[d] = d == side / 2 ? 1 : patch->spans[d];
  for (PetscInt s = 0; s < spans[0] * spans[1] * spans[2]; s++) {
    KwUnravel(s, spans, span);
    span[side / 2] = side % 2 * (patch->spans[side / 2] - 1);
    const PetscReal *net = KwPatchNet(patch, dim, span);
    for (PetscInt n = 0; n < points; n++) {
      KwUnravel(n, order, index);
      for (int d = 0; index[side / 2] == side % 2 * patch->degree[side / 2] && d < dim && d < KW_MAX_DIM; d++) {
        hull.lower[d] = fmin(hull.lower[d], net[d * points + n] / net[dim * points + n]);
        hull.upper[d] = fmax(hull.upper[d], net[d * points + n] / net[dim * points + n]);
      }
    }
  }
  return hull;
}

/* Whether the sides' boxes have enough in common to hold an overlap; and the middle of that. */
static bool MayOverlap(const Contact *contact, PetscReal middle[KW_MAX_DIM])
{
  const PetscInt dim = contact->geometry->dim;
  const KwBounds a = HullOf(PatchOf(contact, 0), dim, contact->parts[0].side),
                 b = HullOf(PatchOf(contact, 1), dim, contact->parts[1].side);
  const PetscReal size = fmin(KwPatchDiameter(PatchOf(contact, 0)), KwPatchDiameter(PatchOf(contact, 1)));
  int extents = 0;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    const PetscReal from = fmax(a.lower[d], b.lower[d]), to = fmin(a.upper[d], b.upper[d]);
    if (from > to + least_share * size) return false;
    extents += to > from;
    middle[d] = (from + to) / 2;
  }
  return extents >= dim - 1;
}

PetscErrorCode KwSidesOverlap(KwGeometry geometry, KwSidePart parts[2], KwOverlap *overlap, PetscReal x[KW_MAX_DIM])
{
  static const PetscReal samples[] = {0.5, 0.001, 0.999, 0.13, 0.26, 0.39, 0.61, 0.74, 0.87};
  enum { SAMPLES = sizeof samples / sizeof *samples };
  const PetscInt dim = geometry->dim;
  Contact contact = {.geometry = geometry, .parts = parts};

  *overlap = KW_OVERLAP_NONE;
  if (dim == 1 || !MayOverlap(&contact, x)) return 0;
  contact.tolerance = fmin(KwSideTolerance(PatchOf(&contact, 0), dim), KwSideTolerance(PatchOf(&contact, 1), dim));
  /* Faces that cross, as two beams do, may hold no sample of each other; so the middle of their boxes comes first. */
  PetscCall(TryPoint(&contact, x, overlap));
  for (int n = 0; n < 2 * (dim == 3 ? SAMPLES * SAMPLES : SAMPLES) && *overlap == KW_OVERLAP_NONE; n++) {
    const int which = n % 2;
    PetscReal u[KW_MAX_DIM];
    bool is_on = false;
    KwSideParameters(dim, parts[which].side, samples[n / 2 % SAMPLES], samples[n / 2 / SAMPLES], u);
    KwPatchEvaluate(PatchOf(&contact, which), dim, u, x, NULL);
    PetscCall(Project(&contact, !which, x, u, &is_on));
    if (is_on) PetscCall(TryPoint(&contact, x, overlap));
  }
  return 0;
}
