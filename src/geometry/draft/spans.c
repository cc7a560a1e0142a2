/* From knots and control points to Bézier spans, whose breaks agree across interfaces. */
#include "geometry/draft/draft.h"
#include "geometry/family.h"
#include "geometry/patch.h"
#include <float.h>

/* Knots of neighbours that are this close are one knot, printed with six digits or more. */
static const PetscReal printing_error = 1e-6;

typedef struct {
  PetscReal at;
  int continuity;
  int owner; /* the member whose knot it is; of several values for one break, the first member's is kept */
} Break;

/* Those of one family. */
typedef struct {
  Break *items;
  int count;
} Breaks;

static int CompareBreaks(const void *a, const void *b)
{
  const PetscReal first = ((const Break *)a)->at, second = ((const Break *)b)->at;
  return (first > second) - (first < second);
}

/* List the inner knots of all members, and return the shortest span that any of them has. */
static PetscReal ListKnots(const KwFamily *family, const KwDraft *draft, Breaks *list)
{
  PetscReal shortest = 1;

  list->count = 0;
  for (int m = 0; m < family->member_count; m++) {
    const KwMember member = family->members[m];
    const KwNurbs *nurbs = &draft->patches[member.patch];
    const PetscReal *knots = nurbs->knots[member.direction];
    const int degree = nurbs->degree[member.direction], count = nurbs->count[member.direction];

    for (int i = degree + 1, multiplicity; i < count; i += multiplicity) {
      for (multiplicity = 1; knots[i + multiplicity] == knots[i];) multiplicity++;
      shortest = fmin(shortest, fmin(knots[i] - knots[i - 1], knots[i + multiplicity] - knots[i]));
      const PetscReal at = member.reversed ? 1 - knots[i] : knots[i];
      list->items[list->count++] = (Break){at, degree - multiplicity, m};
      if (family->symmetric)
        list->items[list->count++] = (Break){1 - at, degree - multiplicity, family->member_count + m};
    }
  }
  return shortest;
}

static PetscErrorCode GatherBreaks(const KwFamily *family, const KwDraft *draft, Breaks *list)
{
  size_t room = 0;
  int kept = 0;

  for (int m = 0; m < family->member_count; m++)
    room += 2 * (size_t)draft->patches[family->members[m].patch].count[family->members[m].direction];
  PetscCall(PetscFree(list->items));
  PetscCall(PetscMalloc1(room, &list->items));

  /* Knots that one patch tells apart stay apart. */
  const PetscReal tolerance = fmin(printing_error, ListKnots(family, draft, list) / 4);
  Break *breaks = list->items;
  qsort(breaks, (size_t)list->count, sizeof *breaks, CompareBreaks);
  for (int i = 0; i < list->count; kept++) {
    Break merged = breaks[i];
    for (const PetscReal end = merged.at + tolerance; i < list->count && breaks[i].at <= end; i++) {
      merged.continuity = PetscMin(merged.continuity, breaks[i].continuity);
      if (breaks[i].owner < merged.owner) merged = (Break){breaks[i].at, merged.continuity, breaks[i].owner};
    }
    breaks[kept] = merged;
  }
  list->count = kept;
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

static PetscErrorCode ShareBreaks(KwGeometry geometry, KwDraft *draft, KwFamily *family, Breaks *list)
{
  int64_t total = 0;

  for (int p = 0; p < draft->patch_count; p++) {
    KwPatch *patch = &geometry->patches[p];
    memcpy(patch->sides, draft->patches[p].sides, sizeof patch->sides);
    for (int d = 0; d < KW_MAX_DIM; d++) patch->degree[d] = draft->patches[p].degree[d];
    for (int d = draft->dim; d < KW_MAX_DIM; d++) PetscCall(SetBreaks(patch, d, 0, NULL, false));
  }
  while (KwFamilyNext(family)) {
    PetscCall(GatherBreaks(family, draft, list));
    total += (int64_t)family->member_count * list->count; /* each break adds at least four values */
    if (total > KW_MAX_NET_VALUES / 4) return RefuseSize(draft, family->members->patch);
    for (int m = 0; m < family->member_count; m++) {
      const KwMember member = family->members[m];
      KwPatch *patch = &geometry->patches[member.patch];
      PetscCall(SetBreaks(patch, member.direction, list->count, list->items, member.reversed));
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
  KwFamily family;
  Breaks list = {0};
  double values = 0;

  PetscCall(PetscFree(geometry->tree)); /* it shows that the nets are whole */
  PetscCall(KwFamilyCreate(geometry, &family));
  const PetscErrorCode status = ShareBreaks(geometry, draft, &family, &list);
  PetscCall(KwFamilyDestroy(&family));
  PetscCall(PetscFree(list.items));
  PetscCall(status);

  for (int p = 0; p < draft->patch_count; p++) {
    const KwPatch *patch = &geometry->patches[p];
    values += (double)patch->spans[0] * patch->spans[1] * patch->spans[2] * (draft->dim + 1) * KwPatchNetPoints(patch);
    if (values > KW_MAX_NET_VALUES) return RefuseSize(draft, p);
  }
  for (int p = 0; p < draft->patch_count; p++)
    PetscCall(SetNets(&geometry->patches[p], &draft->patches[p], draft->dim));
  return KwGeometrySetTree(geometry);
}
