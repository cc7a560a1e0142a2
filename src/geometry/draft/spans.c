/* From knots and control points to Bézier spans, whose breaks agree across interfaces. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"
#include <float.h>

/* Knots of neighbours that are this close are one knot, printed with six digits or more. */
static const PetscReal printing_error = 1e-6;

typedef struct {
  int patch, direction;
  bool reversed; /* against the first of its family */
} Member;

typedef struct {
  PetscReal at;
  int continuity;
  int owner; /* the member whose knot it is; of several values for one break, the first member's is kept */
} Break;

/* The directions of patches that interfaces tie together, and which therefore share their breaks. */
typedef struct {
  Member *members;
  int member_count;
  bool symmetric; /* a chain of interfaces leads back reversed, as in a twisted ring */
  Break *breaks;
  int break_count;
  int *heading; /* for each direction of each patch: 0 until it joins a family, then 1, or -1 if reversed */
} Family;

static void Join(Family *family, Member member)
{
  int *heading = &family->heading[member.patch * KW_MAX_DIM + member.direction];

  if (!*heading) {
    *heading = member.reversed ? -1 : 1;
    family->members[family->member_count++] = member;
  } else if ((*heading < 0) != member.reversed) family->symmetric = true;
}

static void GatherMembers(Family *family, const KwDraft *draft, Member first)
{
  family->member_count = 0;
  family->symmetric = false;
  Join(family, first);
  for (int m = 0; m < family->member_count; m++) {
    const Member member = family->members[m];
    const int d = member.direction;
    for (int s = 0; s < 2 * draft->dim; s++) {
      const KwSide *side = &draft->patches[member.patch].sides[s];
      if (side->kind == KW_SIDE_INTERFACE && s / 2 != d)
        Join(family, (Member){(int)side->patch, (int)side->direction[d], member.reversed != side->reversed[d]});
    }
  }
}

static int CompareBreaks(const void *a, const void *b)
{
  const PetscReal first = ((const Break *)a)->at, second = ((const Break *)b)->at;
  return (first > second) - (first < second);
}

/* List the inner knots of all members, and return the shortest span that any of them has. */
static PetscReal ListKnots(Family *family, const KwDraft *draft)
{
  PetscReal shortest = 1;

  family->break_count = 0;
  for (int m = 0; m < family->member_count; m++) {
    const Member member = family->members[m];
    const KwNurbs *nurbs = &draft->patches[member.patch];
    const PetscReal *knots = nurbs->knots[member.direction];
    const int degree = nurbs->degree[member.direction], count = nurbs->count[member.direction];

    for (int i = degree + 1, multiplicity; i < count; i += multiplicity) {
      for (multiplicity = 1; knots[i + multiplicity] == knots[i];) multiplicity++;
      shortest = fmin(shortest, fmin(knots[i] - knots[i - 1], knots[i + multiplicity] - knots[i]));
      const PetscReal at = member.reversed ? 1 - knots[i] : knots[i];
      family->breaks[family->break_count++] = (Break){at, degree - multiplicity, m};
      if (family->symmetric)
        family->breaks[family->break_count++] = (Break){1 - at, degree - multiplicity, family->member_count + m};
    }
  }
  return shortest;
}

static PetscErrorCode GatherBreaks(Family *family, const KwDraft *draft)
{
  size_t room = 0;
  int kept = 0;

  for (int m = 0; m < family->member_count; m++)
    room += 2 * (size_t)draft->patches[family->members[m].patch].count[family->members[m].direction];
  PetscCall(PetscFree(family->breaks));
  PetscCall(PetscMalloc1(room, &family->breaks));

  /* Knots that one patch tells apart stay apart. */
  const PetscReal tolerance = fmin(printing_error, ListKnots(family, draft) / 4);
  Break *breaks = family->breaks;
  qsort(breaks, (size_t)family->break_count, sizeof *breaks, CompareBreaks);
  for (int i = 0; i < family->break_count; kept++) {
    Break merged = breaks[i];
    for (const PetscReal end = merged.at + tolerance; i < family->break_count && breaks[i].at <= end; i++) {
      merged.continuity = PetscMin(merged.continuity, breaks[i].continuity);
      if (breaks[i].owner < merged.owner) merged = (Break){breaks[i].at, merged.continuity, breaks[i].owner};
    }
    breaks[kept] = merged;
  }
  family->break_count = kept;
  if (family->symmetric) {
    for (int i = 0; i < kept / 2; i++) breaks[kept - 1 - i].at = 1 - breaks[i].at;
    if (kept % 2) breaks[kept / 2].at = 0.5;
  }
  return 0;
}

static PetscErrorCode SetBreaks(KwPatch *patch, int d, int inner, const Break breaks[], bool reversed)
{
  patch->spans[d] = inner + 1;
  PetscCall(PetscFree(patch->breaks[d]));
  PetscCall(PetscFree(patch->continuity[d]));
  PetscCall(PetscMalloc1(inner + 2, &patch->breaks[d]));
  PetscCall(PetscMalloc1(inner + 2, &patch->continuity[d]));
  patch->breaks[d][0] = 0;
  patch->breaks[d][inner + 1] = 1;
  patch->continuity[d][0] = patch->continuity[d][inner + 1] = -1;
  for (int i = 0; i < inner; i++) {
    const int place = reversed ? inner - i : i + 1;
    patch->breaks[d][place] = reversed ? 1 - breaks[i].at : breaks[i].at;
    patch->continuity[d][place] = breaks[i].continuity;
  }
  return 0;
}

/* Move each knot to the nearest break. The control points stay, so sides that share them then coincide exactly. */
static void SnapKnots(KwNurbs *nurbs, const KwPatch *patch, int d)
{
  const PetscReal *breaks = patch->breaks[d];
  PetscInt nearest = 1;

  for (int i = nurbs->degree[d] + 1; i < nurbs->count[d]; i++) {
    PetscReal *knot = &nurbs->knots[d][i];
    while (nearest + 1 < patch->spans[d] && breaks[nearest + 1] - *knot < *knot - breaks[nearest]) nearest++;
    *knot = breaks[nearest];
  }
}

static PetscErrorCode RefuseSize(const KwDraft *draft, int patch)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "patch %d: line %d: too many knot spans: the geometry's Bézier form would take more than %d MB", patch + 1,
          draft->patches[patch].line, (int)(KW_MAX_NET_VALUES * sizeof(PetscReal) >> 20));
}

static PetscErrorCode ShareBreaks(KwGeometry geometry, KwDraft *draft, Family *family)
{
  int64_t total = 0;

  for (int p = 0; p < draft->patch_count; p++)
    for (int d = 0; d < KW_MAX_DIM; d++) {
      geometry->patches[p].degree[d] = draft->patches[p].degree[d];
      if (d >= draft->dim) PetscCall(SetBreaks(&geometry->patches[p], d, 0, NULL, false));
      if (d >= draft->dim || family->heading[p * KW_MAX_DIM + d]) continue;

      GatherMembers(family, draft, (Member){p, d, false});
      PetscCall(GatherBreaks(family, draft));
      total += (int64_t)family->member_count * family->break_count;
      if (total > KW_MAX_NET_VALUES / 4) return RefuseSize(draft, p); /* each break adds at least four values */
      for (int m = 0; m < family->member_count; m++) {
        const Member member = family->members[m];
        KwPatch *patch = &geometry->patches[member.patch];
        PetscCall(SetBreaks(patch, member.direction, family->break_count, family->breaks, member.reversed));
        SnapKnots(&draft->patches[member.patch], patch, member.direction);
      }
    }
  return 0;
}

/* Beyond the dimension, all indices are 0. */
static void ExtractNet(const KwNurbs *nurbs, const KwPatch *patch, int dim, const PetscInt span[], PetscReal net[])
{
  const PetscInt points = KwPatchNetPoints(patch), size = (PetscInt)KwNurbsSize(nurbs, dim);
  const PetscInt order[] = {patch->degree[0] + 1, patch->degree[1] + 1, patch->degree[2] + 1};
  PetscInt first[KW_MAX_DIM] = {0}; /* the first B-spline that lives on the span */

  for (int d = 0; d < KW_MAX_DIM && d < dim; d++)
    first[d] =
        KwFindSpan(nurbs->knots[d] + nurbs->degree[d], nurbs->count[d] - nurbs->degree[d], patch->breaks[d][span[d]]);
  for (PetscInt n = 0; n < points; n++) {
    PetscInt local[KW_MAX_DIM], source = 0;
    KwUnravel(n, order, local);
    for (int d = KW_MAX_DIM - 1; d >= 0; d--) source = source * nurbs->count[d] + first[d] + local[d];
    for (int c = 0; c < dim; c++) net[c * points + n] = nurbs->points[c * size + source];
    net[dim * points + n] = nurbs->weights[source];
  }
  for (int d = 0; d < KW_MAX_DIM && d < dim; d++)
    KwNetRestrict(patch, dim, d, nurbs->knots[d] + first[d] + 1, patch->breaks[d][span[d]],
                  patch->breaks[d][span[d] + 1], net);
}

/* Whether the control points of a polynomial net form an even lattice, to rounding. */
static bool IsAffine(const KwPatch *patch, int dim, const PetscReal net[])
{
  const PetscInt points = KwPatchNetPoints(patch), *degree = patch->degree;
  const PetscInt order[] = {degree[0] + 1, degree[1] + 1, degree[2] + 1};
  const PetscInt far_end[] = {degree[0], order[0] * degree[1], order[0] * order[1] * degree[2]};

  for (const PetscReal *x = net; x < net + dim * points; x += points) {
    PetscReal magnitude = 0, deviation = 0;
    for (PetscInt n = 0; n < points; n++) {
      PetscInt local[KW_MAX_DIM];
      PetscReal even = x[0];
      KwUnravel(n, order, local);
      for (int d = 0; d < dim; d++) even += (x[far_end[d]] - x[0]) * local[d] / degree[d];
      magnitude = fmax(magnitude, fabs(x[n]));
      deviation = fmax(deviation, fabs(x[n] - even));
    }
    if (deviation > 16 * DBL_EPSILON * magnitude) return false;
  }
  return true;
}

static PetscErrorCode SetNets(KwPatch *patch, const KwNurbs *nurbs, int dim)
{
  const PetscInt values = (dim + 1) * KwPatchNetPoints(patch), spans = KwPatchSpanCount(patch);

  patch->rational = false;
  for (int64_t i = KwNurbsSize(nurbs, dim) - 1; i >= 0; i--) patch->rational |= nurbs->weights[i] != 1;
  patch->affine = !patch->rational;
  PetscCall(PetscFree(patch->nets));
  PetscCall(PetscMalloc1(spans * values, &patch->nets));
  for (PetscInt s = 0; s < spans; s++) {
    PetscInt span[KW_MAX_DIM];
    KwUnravel(s, patch->spans, span);
    ExtractNet(nurbs, patch, dim, span, patch->nets + s * values);
    patch->affine = patch->affine && IsAffine(patch, dim, patch->nets + s * values);
  }
  return KwPatchSetBounds(patch, dim);
}

PetscErrorCode KwGeometrySetSpans(KwGeometry geometry, KwDraft *draft)
{
  const int directions = KW_MAX_DIM * draft->patch_count;
  Family family = {0};
  double values = 0;

  PetscCall(PetscCalloc2(directions, &family.members, directions, &family.heading));
  const PetscErrorCode status = ShareBreaks(geometry, draft, &family);
  PetscCall(PetscFree2(family.members, family.heading));
  PetscCall(PetscFree(family.breaks));
  PetscCall(status);

  for (int p = 0; p < draft->patch_count; p++) {
    const KwPatch *patch = &geometry->patches[p];
    values += (double)patch->spans[0] * patch->spans[1] * patch->spans[2] * (draft->dim + 1) * KwPatchNetPoints(patch);
    if (values > KW_MAX_NET_VALUES) return RefuseSize(draft, p);
  }
  for (int p = 0; p < draft->patch_count; p++)
    PetscCall(SetNets(&geometry->patches[p], &draft->patches[p], draft->dim));
  return 0;
}
