/* Patches that meet in part of a side are split at the ends of that part, until whole sides meet. A cut runs on through
   all the patches that are joined to the first. */
#include "base/memory.h"
#include "geometry/draft/draft.h"
#include "geometry/draft/overlap.h"
#include "geometry/patch.h"
#include "geometry/side.h"
#include "geometry/subdivision.h"

/* A cut this near to a knot, or to another cut, is the same, printed with six digits or more. */
static const PetscReal printing_error = 1e-6;

static bool IsWhole(const KwSidePart *part)
{
  for (int d = 0; d < KW_MAX_DIM; d++)
    if (part->range.lower[d] > printing_error || part->range.upper[d] < 1 - printing_error) return false;
  return true;
}

static PetscErrorCode AddCuts(const KwSidePart *part, KwCuts *cuts)
{
  for (int d = 0; d < KW_MAX_DIM; d++)
    for (int end = 0; end < 2; end++) {
      const PetscReal at = end ? part->range.upper[d] : part->range.lower[d];
      if (at > printing_error && at < 1 - printing_error) PetscCall(KwCutsAdd(cuts, (KwCut){part->patch, d, 0, at}));
    }
  return 0;
}

/* The first side is free. The second may be listed as a boundary, which then means what the first leaves of it. */
static PetscErrorCode CutPair(const KwDraft *draft, KwGeometry geometry, KwSidePart parts[2], KwCuts *cuts)
{
  const KwNurbs *first = &draft->patches[parts[0].patch], *second = &draft->patches[parts[1].patch];
  const bool is_listed = second->side_line[parts[1].side];
  PetscReal x[KW_MAX_DIM];
  KwOverlap overlap;

  if (second->sides[parts[1].side].kind != KW_SIDE_BOUNDARY || first->origin == second->origin) return 0;
  if (!is_listed && parts[1].patch < parts[0].patch) return 0;
  PetscCall(KwSidesOverlap(geometry, parts, &overlap, x));
  if (overlap == KW_OVERLAP_NONE || (is_listed && !IsWhole(&parts[0]))) return 0;
  if (overlap == KW_OVERLAP_SKEW) KwGeometryMarkFault(geometry, x);
  KwRequire(overlap == KW_OVERLAP_EVEN,
            "patch %d: line %d: side %d touches side %d of patch %d at %s, but is no conforming interface: the "
            "parametrisations disagree by more than a scale",
            first->origin + 1, first->line, parts[0].side + 1, parts[1].side + 1, second->origin + 1,
            KwFormatPoint(draft->dim, x, KwPatchDiameter(&geometry->patches[parts[0].patch])).text);
  PetscCall(AddCuts(&parts[0], cuts));
  return AddCuts(&parts[1], cuts);
}

static PetscErrorCode FindCuts(const KwDraft *draft, KwGeometry geometry, KwCuts *cuts)
{
  for (int p = 0; p < draft->patch_count; p++) {
    const KwPatch *patch = &geometry->patches[p];
    PetscReal centre[KW_MAX_DIM];
    for (int d = 0; d < KW_MAX_DIM; d++) centre[d] = (patch->bounds->lower[d] + patch->bounds->upper[d]) / 2;
    for (int s = 0; s < 2 * draft->dim; s++)
      for (int other = -1; KwDraftSideIsFree(draft, p, s) &&
                           (other = KwGeometryNextNear(geometry, centre, 0.501 * KwPatchDiameter(patch), other)) >= 0;)
        for (int t = 0; t < 2 * draft->dim; t++)
          PetscCall(
              CutPair(draft, geometry, (KwSidePart[]){{.patch = p, .side = s}, {.patch = other, .side = t}}, cuts));
  }
  return 0;
}

/* The index of the break at which a cut is made: an old one if that is near. */
static PetscInt Settle(const KwBreak breaks[], PetscInt count, PetscInt cut)
{
  for (int way = -1; way <= 1 && breaks[cut].is_new; way += 2)
    for (PetscInt i = cut; 0 <= i && i < count && fabs(breaks[i].at - breaks[cut].at) <= printing_error; i += way)
      if (!breaks[i].is_new) return i;
  return cut;
}

static PetscErrorCode SpreadOverFamily(const KwFamily *family, KwCuts cuts, KwCuts *all)
{
  PetscReal last = 0;
  KwBreak *breaks;
  PetscInt count;

  PetscCall(KwFamilyListBreaks(family, cuts, &count, &breaks));
  for (PetscInt i = 0; i < count; i++) {
    const KwBreak *cut = &breaks[Settle(breaks, count, i)];
    if (!breaks[i].is_cut || cut->at - last <= printing_error || cut->at == 1) continue;
    last = cut->at;
    for (const KwMember *m = family->members; m < family->members + family->member_count; m++) {
      const KwPatch *patch = &family->geometry->patches[m->patch];
      const PetscInt span = m->reversed ? patch->spans[m->direction] - cut->span : cut->span;
      const PetscReal at = !cut->is_new ? patch->breaks[m->direction][span] : m->reversed ? 1 - last : last;
      PetscCall(KwCutsAdd(all, (KwCut){m->patch, m->direction, 0, at}));
    }
  }
  return PetscFree(breaks);
}

/* Keep the knots and control points that bear on [from, to] in direction d, and make that the new [0, 1]. The knots
   need not be clamped, since only the Bézier form is taken from them. */
static PetscErrorCode Crop(const KwNurbs *whole, int dim, int d, PetscReal from, PetscReal to, KwNurbs *part)
{
  const int degree = whole->degree[d], size = (int)KwNurbsSize(whole, dim);
  int first = 0, end = whole->count[d], stride = 1;

  while (whole->knots[d][first + degree + 1] <= from) first++;
  while (whole->knots[d][end - 1] >= to) end--;
  *part = *whole;
  part->count[d] = end - first;
  for (int e = 0; e < dim; e++) {
    const int length = part->count[e] + part->degree[e] + 1;
    PetscCall(PetscMalloc1(length, &part->knots[e]));
    for (int i = 0; i < length; i++)
      part->knots[e][i] = e == d ? (whole->knots[e][first + i] - from) / (to - from) : whole->knots[e][i];
    if (e < d) stride *= whole->count[e];
  }
  PetscCall(PetscMalloc1(KwNurbsSize(part, dim) * part->coordinates, &part->points));
  PetscCall(PetscMalloc1(KwNurbsSize(part, dim), &part->weights));
  for (int i = 0, kept = 0; i < size * whole->coordinates; i++) {
    const int index = i / stride % whole->count[d];
    if (index < first || index >= end) continue;
    if (i < size) part->weights[kept] = whole->weights[i];
    part->points[kept++] = whole->points[i];
  }
  for (int s = 2 * d; s < 2 * d + 2; s++)
    if (s % 2 ? to < 1 : from > 0) {
      part->sides[s] = (KwSide){.kind = KW_SIDE_BOUNDARY};
      part->side_line[s] = 0;
    }
  part->is_part = true;
  return 0;
}

static int CompareCuts(const void *a, const void *b)
{
  const KwCut *first = a, *second = b;

  if (first->patch != second->patch) return first->patch < second->patch ? -1 : 1;
  if (first->direction != second->direction) return first->direction < second->direction ? -1 : 1;
  return (first->at > second->at) - (first->at < second->at);
}

/* Split a patch at the rising cuts of one direction. It keeps its first part, and the others are appended. */
static PetscErrorCode Slice(KwDraft *draft, int p, const KwCut cuts[], int count)
{
  KwNurbs whole = draft->patches[p];

  KwRequire(draft->patch_count + count <= KW_MAX_PATCHES,
            "patch %d: line %d: splitting the patches until whole sides meet makes more than %d", whole.origin + 1,
            whole.line, KW_MAX_PATCHES);
  for (int i = 0; i <= count; i++)
    PetscCall(Crop(&whole, draft->dim, (int)cuts->direction, i ? cuts[i - 1].at : 0, i < count ? cuts[i].at : 1,
                   &draft->patches[i ? draft->patch_count++ : p]));
  return KwNurbsClear(&whole);
}

static PetscErrorCode SliceAll(KwDraft *draft, KwCuts cuts)
{
  qsort(cuts.items, (size_t)cuts.count, sizeof *cuts.items, CompareCuts);
  PetscCall(KwRealloc(KW_MAX_PATCHES, &draft->patches));
  for (int i = 0, count, first_part = 0; i < cuts.count; i += count) {
    const KwCut *run = &cuts.items[i];
    const int end = draft->patch_count;
    if (!i || run[-1].patch != run->patch) first_part = end;
    for (count = 1; i + count < cuts.count && run[count].patch == run->patch && run[count].direction == run->direction;)
      count++;
    PetscCall(Slice(draft, (int)run->patch, run, count));
    for (int part = first_part; part < end; part++) PetscCall(Slice(draft, part, run, count));
  }
  return 0;
}

static PetscErrorCode Spread(KwGeometry geometry, KwCuts cuts, KwCuts *all)
{
  KwFamily family;

  PetscCall(KwFamilyCreate(geometry, &family));
  while (KwFamilyNext(&family)) PetscCall(SpreadOverFamily(&family, cuts, all));
  return KwFamilyDestroy(&family);
}

PetscErrorCode KwDraftSplitPatches(KwDraft *draft, KwGeometry geometry, bool *has_split)
{
  KwCuts cuts = {0}, all = {0};
  PetscErrorCode status = FindCuts(draft, geometry, &cuts);

  if (!status && cuts.count) status = Spread(geometry, cuts, &all);
  *has_split = all.count;
  if (!status && *has_split) {
    KwDraftForgetInterfaces(draft);
    status = SliceAll(draft, all);
  }
  PetscCall(KwCutsClear(&cuts));
  PetscCall(KwCutsClear(&all));
  return status;
}

PetscErrorCode KwDraftHasPartialInterfaces(const KwDraft *draft, KwGeometry geometry, bool *has)
{
  *has = false;
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      const KwSide *side = &draft->patches[p].sides[s];
      KwSidePart parts[] = {{.patch = p, .side = s}, {.patch = (int)side->patch, .side = (int)side->side}};
      PetscReal x[KW_MAX_DIM];
      KwOverlap overlap;
      if (side->kind != KW_SIDE_INTERFACE || KwSidesCoincide(geometry, p, s, side)) continue;
      PetscCall(KwSidesOverlap(geometry, parts, &overlap, x));
      *has = overlap == KW_OVERLAP_EVEN && !(IsWhole(&parts[0]) && IsWhole(&parts[1]));
      if (!*has) return 0;
    }
  return 0;
}
