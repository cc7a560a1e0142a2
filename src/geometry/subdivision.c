#include "geometry/subdivision.h"

#include "base/memory.h"
#include "geometry/patch.h"
#include <float.h>

PetscErrorCode KwCutsAdd(KwCuts *cuts, KwCut cut)
{
  if (cuts->count == cuts->room) PetscCall(KwRealloc(cuts->room = 2 * cuts->room + 16, &cuts->items));
  cuts->items[cuts->count++] = cut;
  return 0;
}

PetscErrorCode KwCutsClear(KwCuts *cuts)
{
  PetscCall(PetscFree(cuts->items));
  *cuts = (KwCuts){0};
  return 0;
}

static int CompareBreaks(const void *a, const void *b)
{
  const KwBreak *first = a, *second = b;

  if (first->at != second->at) return first->at < second->at ? -1 : 1;
  return first->is_new - second->is_new;
}

static PetscReal Resolution(const KwFamily *family)
{
  KwGeometry geometry = family->geometry;
  PetscReal coarsest = 0;

  for (const KwMember *member = family->members; member < family->members + family->member_count; member++)
    coarsest = fmax(coarsest, KwPatchResolution(&geometry->patches[member->patch], geometry->dim, member->direction));
  return coarsest;
}

/* Old breaks stay where they are, and apart. Returns how many breaks are left. */
static PetscInt Merge(PetscInt count, KwBreak breaks[], PetscReal resolution)
{
  PetscInt kept = 1;

  qsort(breaks, (size_t)count, sizeof *breaks, CompareBreaks);
  for (PetscInt i = 1; i < count; i++) {
    KwBreak *last = &breaks[kept - 1], next = breaks[i];
    if (next.is_new) next.span = last->span;
    if (next.at - last->at > resolution || !(next.is_new || last->is_new)) breaks[kept++] = next;
    else {
      const PetscInt continuity = PetscMin(last->continuity, next.continuity);
      if (!next.is_new) *last = next;
      last->continuity = continuity;
      last->is_cut = true;
    }
  }
  return kept;
}

PetscErrorCode KwFamilyListBreaks(const KwFamily *family, KwCuts cuts, PetscInt *count, KwBreak **breaks)
{
  const KwPatch *patch = &family->geometry->patches[family->members->patch];
  const int d = family->members->direction;
  PetscInt n = 0;

  PetscCall(PetscMalloc1(patch->spans[d] + 1 + 2 * cuts.count, breaks));
  for (PetscInt s = 0; s <= patch->spans[d]; s++)
    (*breaks)[n++] = (KwBreak){.at = patch->breaks[d][s], .continuity = patch->continuity[d][s], .span = s};
  for (PetscInt i = 0; i < cuts.count; i++) {
    const KwCut cut = cuts.items[i];
    const int heading = KwFamilyHeading(family, cut.patch, cut.direction);
    for (int way = -1; heading && way <= 1; way += 2)
      if (way == heading || family->symmetric)
        (*breaks)[n++] = (KwBreak){way < 0 ? 1 - cut.at : cut.at, cut.continuity, .is_new = true, .is_cut = true};
  }
  *count = Merge(n, *breaks, Resolution(family));
  return 0;
}

static PetscErrorCode SetBreaks(const KwPatch *uncut, int d, bool reversed, PetscInt count, const KwBreak breaks[],
                                KwPatch *patch)
{
  patch->spans[d] = count - 1;
  PetscCall(PetscMalloc1(count, &patch->breaks[d]));
  PetscCall(PetscMalloc1(count, &patch->continuity[d]));
  for (PetscInt i = 0; i < count; i++) {
    const KwBreak *source = &breaks[reversed ? count - 1 - i : i];
    if (source->is_new) patch->breaks[d][i] = reversed ? 1 - source->at : source->at;
    else patch->breaks[d][i] = uncut->breaks[d][reversed ? uncut->spans[d] - source->span : source->span];
    patch->continuity[d][i] = source->continuity;
  }
  return 0;
}

static PetscErrorCode ShareBreaks(KwGeometry uncut, KwCuts cuts, KwPatch patches[])
{
  static const KwBreak ends[] = {{.at = 0, .continuity = -1}, {.at = 1, .continuity = -1, .span = 1}};
  KwFamily family;

  PetscCall(KwFamilyCreate(uncut, &family));
  while (KwFamilyNext(&family)) {
    KwBreak *breaks;
    PetscInt count;
    PetscCall(KwFamilyListBreaks(&family, cuts, &count, &breaks));
    for (const KwMember *m = family.members; m < family.members + family.member_count; m++)
      PetscCall(SetBreaks(&uncut->patches[m->patch], m->direction, m->reversed, count, breaks, &patches[m->patch]));
    PetscCall(PetscFree(breaks));
  }
  for (PetscInt p = 0; p < uncut->patch_count; p++)
    for (int d = (int)uncut->dim; d < KW_MAX_DIM; d++)
      PetscCall(SetBreaks(&uncut->patches[p], d, false, 2, ends, &patches[p]));
  return KwFamilyDestroy(&family);
}

/* The Bézier net of a span, from that of the uncut span around it. */
static void RestrictNet(const KwPatch *uncut, const KwPatch *patch, PetscInt dim, const PetscInt span[],
                        PetscReal net[])
{
  PetscInt around[KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++)
    around[d] = KwFindSpan(uncut->breaks[d], uncut->spans[d], patch->breaks[d][span[d]]);
  memcpy(net, KwPatchNet(uncut, dim, around), (size_t)((dim + 1) * KwPatchNetPoints(patch)) * sizeof *net);
  for (int d = 0; d < KW_MAX_DIM && d < dim; d++) {
    const PetscReal *ends = patch->breaks[d] + span[d];
    PetscReal knots[2 * KW_MAX_GEOMETRY_DEGREE];
    for (PetscInt k = 0; k < 2 * patch->degree[d]; k++)
      knots[k] = uncut->breaks[d][around[d] + (k >= patch->degree[d])];
    KwNetRestrict(patch, dim, d, knots, ends[0], ends[1], net);
  }
}

static PetscErrorCode SetNets(const KwPatch *uncut, PetscInt dim, KwPatch *patch)
{
  const size_t values = ((size_t)dim + 1) * (size_t)KwPatchNetPoints(patch);
  const double spans = (double)patch->spans[0] * patch->spans[1] * patch->spans[2];

  KwRequire(spans <= KW_MAX_CUT_SPANS, "a patch cannot be cut into %.3g spans", spans);
  PetscCall(KwMalloc(values * (size_t)spans, &patch->nets));
  for (PetscInt s = 0; s < KwPatchSpanCount(patch); s++) {
    PetscInt span[KW_MAX_DIM];
    KwUnravel(s, patch->spans, span);
    RestrictNet(uncut, patch, dim, span, patch->nets + (size_t)s * values);
  }
  return KwPatchSetBounds(patch, dim);
}

static PetscErrorCode Cut(KwGeometry uncut, KwCuts cuts, KwGeometry geometry)
{
  PetscCall(PetscCalloc1(uncut->patch_count, &geometry->patches));
  for (PetscInt p = 0; p < uncut->patch_count; p++) {
    KwPatch *patch = &geometry->patches[p];
    *patch = uncut->patches[p];
    patch->nets = NULL;
    patch->bounds = NULL;
  }
  PetscCall(ShareBreaks(uncut, cuts, geometry->patches));
  for (PetscInt p = 0; p < uncut->patch_count; p++)
    PetscCall(SetNets(&uncut->patches[p], uncut->dim, &geometry->patches[p]));
  for (PetscInt i = 0; i < cuts.count; i++) PetscCall(KwCutsAdd(&geometry->cuts, cuts.items[i]));
  return PetscStrallocpy(uncut->text, &geometry->text);
}

PetscErrorCode KwGeometrySubdivide(KwGeometry geometry, KwCuts cuts, KwGeometry *subdivided)
{
  KwGeometry uncut = KwGeometryRetain(KwGeometryUncut(geometry));

  *subdivided = uncut;
  if (!cuts.count) return 0;
  PetscCall(PetscNew(subdivided));
  **subdivided = *uncut;
  (*subdivided)->references = 1;
  (*subdivided)->uncut = uncut;
  (*subdivided)->text = NULL;
  const PetscErrorCode status = Cut(uncut, cuts, *subdivided);
  if (status) PetscCall(KwGeometryDestroy(subdivided));
  return status;
}

bool KwGeometriesAreCutAlike(KwGeometry a, KwGeometry b)
{
  bool alike = KwGeometryUncut(a) == KwGeometryUncut(b) && a->cuts.count == b->cuts.count;

  for (PetscInt i = 0; alike && i < a->cuts.count; i++) {
    const KwCut *first = &a->cuts.items[i], *second = &b->cuts.items[i];
    alike = first->patch == second->patch && first->direction == second->direction && first->at == second->at &&
            first->continuity == second->continuity;
  }
  return alike;
}

PetscReal KwGeometryRoundingOfJumps(KwGeometry geometry)
{
  const PetscReal origin[KW_MAX_DIM] = {0};
  PetscReal largest = 0;

  for (PetscInt i = 0; i < geometry->cuts.count; i++) {
    const KwCut cut = geometry->cuts.items[i];
    if (cut.continuity >= KW_SMOOTH_CUT) continue;
    const KwPatch *patch = &geometry->patches[cut.patch];
    const PetscReal *breaks = patch->breaks[cut.direction];
    const PetscReal reach = fmax(KwDistance(patch->bounds->lower, origin), KwDistance(patch->bounds->upper, origin));
    const PetscInt spans = patch->spans[cut.direction], span = KwFindSpan(breaks, spans, cut.at);
    const PetscInt nearest = span + (breaks[span + 1] - cut.at < cut.at - breaks[span]);

    for (PetscInt s = PetscMax(nearest - 1, 0); s < PetscMin(nearest + 1, spans); s++) {
      const PetscReal width = KwPatchLength(patch, geometry->dim, cut.direction, breaks[s], breaks[s + 1]);
      if (width > 0) largest = fmax(largest, 4 * DBL_EPSILON * reach / width);
    }
  }
  return largest;
}
