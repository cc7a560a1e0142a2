/* Finding the interfaces between patches, and checking that their sides coincide. */
#include "geometry/draft/draft.h"
#include "geometry/patch.h"
#include "geometry/side.h"

/* Where two sides are furthest apart at matching parameters. */
typedef struct {
  PetscReal width;
  PetscReal x[2][KW_MAX_DIM];
} Gap;

/* Rational functions of degrees p and q that agree at p + q + 1 points are equal, so that many a span decide.
   Stops at the first gap wider than `enough`. */
static Gap MeasureGap(KwGeometry geometry, int p, int side, const KwSide *interface, PetscReal enough)
{
  const KwPatch *patch = &geometry->patches[p], *other = &geometry->patches[interface->patch];
  PetscInt per_span[KW_MAX_DIM];
  PetscReal u[KW_MAX_DIM], across[KW_MAX_DIM];
  Gap widest = {0}, gap;

  for (int d = 0; d < KW_MAX_DIM; d++) per_span[d] = patch->degree[d] + other->degree[interface->direction[d]];
  for (int64_t n = 0; widest.width <= enough && KwSideGridPoint(patch, geometry->dim, side, per_span, n, u); n++) {
    KwSideCross(interface, side, u, across);
    KwPatchEvaluate(patch, geometry->dim, u, gap.x[0], NULL);
    KwPatchEvaluate(other, geometry->dim, across, gap.x[1], NULL);
    gap.width = KwDistance(gap.x[0], gap.x[1]);
    if (gap.width > widest.width) widest = gap;
  }
  return widest;
}

/* Whether two polynomial sides of one span and degree have the same control points, to rounding. Then so are the sides
   the same, and there is nothing to measure. */
static bool ShareControlPoints(KwGeometry geometry, int p, int side, const KwSide *interface)
{
  const KwPatch *patch = &geometry->patches[p], *other = &geometry->patches[interface->patch];
  const PetscInt points = KwPatchNetPoints(patch), *degree = patch->degree;
  const PetscInt order[] = {degree[0] + 1, degree[1] + 1, degree[2] + 1};
  const PetscReal rounding = 1e-10 * KwPatchDiameter(patch);

  if (patch->rational || other->rational || KwPatchSpanCount(patch) > 1 || KwPatchSpanCount(other) > 1) return false;
  for (int d = 0; d < KW_MAX_DIM; d++)
    if (other->degree[interface->direction[d]] != degree[d]) return false;
  for (PetscInt n = 0; n < points; n++) {
    PetscInt index[KW_MAX_DIM], across[KW_MAX_DIM], m = 0;
    KwUnravel(n, order, index);
    if (index[side / 2] != side % 2 * degree[side / 2]) continue;
    for (int d = 0; d < KW_MAX_DIM; d++)
      across[interface->direction[d]] = interface->reversed[d] ? degree[d] - index[d] : index[d];
    across[interface->side / 2] = interface->side % 2 * degree[side / 2];
    for (int d = KW_MAX_DIM - 1; d >= 0; d--) m = m * (other->degree[d] + 1) + across[d];
    for (int c = 0; c < geometry->dim; c++)
      if (fabs(patch->nets[c * points + n] - other->nets[c * points + m]) > rounding) return false;
  }
  return true;
}

static PetscReal InterfaceTolerance(KwGeometry geometry, int p, const KwSide *interface)
{
  return fmin(KwSideTolerance(&geometry->patches[p], geometry->dim),
              KwSideTolerance(&geometry->patches[interface->patch], geometry->dim));
}

bool KwSidesCoincide(KwGeometry geometry, int patch, int side, const KwSide *interface)
{
  if (ShareControlPoints(geometry, patch, side, interface)) return true;
  const PetscReal tolerance = InterfaceTolerance(geometry, patch, interface);
  return MeasureGap(geometry, patch, side, interface, tolerance).width <= tolerance;
}

/* Whether two sides coincide in some orientation, which `interface` then takes. */
static bool Orient(KwGeometry geometry, int p, int side, KwSide *interface)
{
  for (int orientation = 0; orientation < KwOrientationCount(geometry->dim); orientation++) {
    *interface = KwSideOriented(geometry->dim, side, (int)interface->patch, (int)interface->side, orientation);
    if (KwSidesCoincide(geometry, p, side, interface)) return true;
  }
  return false;
}

/* Say why the sides of an interface differ. */
static PetscErrorCode RefuseGap(KwGeometry geometry, int p, int side, KwSide interface, const Gap *gap)
{
  const KwPatch *patch = &geometry->patches[p], *other = &geometry->patches[interface.patch];
  const PetscReal tolerance = InterfaceTolerance(geometry, p, &interface);
  const KwPointText here = KwFormatPoint(geometry->dim, gap->x[0], KwPatchDiameter(patch));
  const KwPointText there = KwFormatPoint(geometry->dim, gap->x[1], KwPatchDiameter(patch));
  PetscReal u[KW_MAX_DIM], to_other, from_other;

  KwGeometryMarkFault(geometry, gap->x[0]);
  KwGeometryMarkFault(geometry, gap->x[1]);
  KwRequire(!Orient(geometry, p, side, &interface),
            "the orientation is wrong: as declared, it leaves a gap between %s and %s, but in another the sides agree",
            here.text, there.text);
  PetscCall(KwPatchProject(other, geometry->dim, (int)interface.side, gap->x[0], tolerance, u, &to_other));
  PetscCall(KwPatchProject(patch, geometry->dim, side, gap->x[1], tolerance, u, &from_other));
  KwRequire(fmax(to_other, from_other) > tolerance,
            "the parametrisations disagree: the sides touch, but one is at %s where the other is at %s", here.text,
            there.text);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "there is a gap of %.3g between %s and %s; %.2g is allowed",
          gap->width, here.text, there.text, tolerance);
}

static KwPointText MarkSide(KwGeometry geometry, int p, int side)
{
  PetscReal x[KW_MAX_DIM];

  KwSideMiddle(&geometry->patches[p], geometry->dim, side, x);
  KwGeometryMarkFault(geometry, x);
  return KwFormatPoint(geometry->dim, x, KwPatchDiameter(&geometry->patches[p]));
}

static PetscErrorCode CheckInterface(KwGeometry geometry, int p, int side, const KwSide *interface)
{
  if (!ShareControlPoints(geometry, p, side, interface)) {
    const Gap gap = MeasureGap(geometry, p, side, interface, INFINITY);
    if (gap.width > InterfaceTolerance(geometry, p, interface)) return RefuseGap(geometry, p, side, *interface, &gap);
    geometry->tolerance = fmax(geometry->tolerance, gap.width);
  }
  KwRequire(KwSidesFaceEachOther(geometry, p, side, interface),
            "the patches overlap: both lie on the same side of their interface, at %s",
            MarkSide(geometry, p, side).text);
  return 0;
}

PetscErrorCode KwGeometryCheckInterfaces(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      const KwSide *side = &draft->patches[p].sides[s];
      if (side->kind != KW_SIDE_INTERFACE || side->patch < p || (side->patch == p && side->side < s)) continue;
      const PetscErrorCode status = CheckInterface(geometry, p, s, side);
      if (draft->is_mesh) PetscCall(KwDraftBlameElements(draft, status, p, (int)side->patch));
      PetscCall(KwBlame(status, "line %d: interface of patch %d, side %d and patch %d, side %d",
                        draft->patches[p].side_line[s], draft->patches[p].origin + 1, s + 1,
                        draft->patches[side->patch].origin + 1, (int)side->side + 1));
    }
  return 0;
}

void KwDraftFindCollapsedSides(KwDraft *draft, KwGeometry geometry)
{
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      KwSide *side = &draft->patches[p].sides[s];
      if (side->kind == KW_SIDE_COLLAPSED || !KwSideIsCollapsed(&geometry->patches[p], draft->dim, s)) continue;
      if (side->kind == KW_SIDE_INTERFACE) {
        /* Nothing flows through an interface without measure. If only one side has none, the gap is refused later. */
        if (!KwSideIsCollapsed(&geometry->patches[side->patch], draft->dim, (int)side->side)) continue;
        draft->patches[side->patch].sides[side->side] = (KwSide){.kind = KW_SIDE_COLLAPSED};
      }
      *side = (KwSide){.kind = KW_SIDE_COLLAPSED};
    }
}

/* An outer side in search of its partner. */
typedef struct {
  int patch, side;
  PetscReal middle[KW_MAX_DIM], tolerance;
  PetscReal key; /* the middle's place along a skew line, on which few sides of a regular layout meet */
} Candidate;

static int CompareCandidates(const void *a, const void *b)
{
  const Candidate *first = a, *second = b;
  if (first->key != second->key) return first->key < second->key ? -1 : 1;
  return first->patch != second->patch ? first->patch - second->patch : first->side - second->side;
}

/* If a listed side was split, the listing holds only for those of its parts that no free side covers. */
static bool IsOpen(const KwDraft *draft, int patch, int side)
{
  const KwNurbs *nurbs = &draft->patches[patch];
  return nurbs->sides[side].kind == KW_SIDE_BOUNDARY && (!nurbs->side_line[side] || nurbs->is_part);
}

static PetscErrorCode JoinIfAlike(KwDraft *draft, KwGeometry geometry, const Candidate *a, const Candidate *b)
{
  KwNurbs *first = &draft->patches[a->patch], *second = &draft->patches[b->patch];
  KwSide interface = {.patch = b->patch, .side = b->side};

  if (!IsOpen(draft, b->patch, b->side) || (first->side_line[a->side] && second->side_line[b->side]) ||
      KwDistance(a->middle, b->middle) > a->tolerance || !Orient(geometry, a->patch, a->side, &interface))
    return 0;
  first->side_line[a->side] = second->side_line[b->side] = 0;
  return KwDraftAddInterface(draft, (a->patch > b->patch ? first : second)->line, a->patch, a->side, interface);
}

static PetscErrorCode PairSides(KwDraft *draft, KwGeometry geometry, Candidate candidates[])
{
  Candidate *end = candidates;

  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      if (!IsOpen(draft, p, s)) continue;
      *end = (Candidate){.patch = p, .side = s, .tolerance = KwSideTolerance(&geometry->patches[p], draft->dim)};
      KwSideMiddle(&geometry->patches[p], draft->dim, s, end->middle);
      end->key = 0.7548776662 * end->middle[0] + 0.5698402910 * end->middle[1] + 0.3183098862 * end->middle[2];
      end++;
    }
  qsort(candidates, (size_t)(end - candidates), sizeof *candidates, CompareCandidates);

  for (const Candidate *a = candidates; a < end; a++)
    for (const Candidate *b = a + 1; b < end && b->key - a->key <= a->tolerance && IsOpen(draft, a->patch, a->side);
         b++)
      PetscCall(JoinIfAlike(draft, geometry, a, b));
  return 0;
}

PetscErrorCode KwDraftFindInterfaces(KwDraft *draft, KwGeometry geometry)
{
  Candidate *candidates;

  PetscCall(PetscMalloc1(2 * draft->dim * draft->patch_count, &candidates));
  const PetscErrorCode status = PairSides(draft, geometry, candidates);
  PetscCall(PetscFree(candidates));
  return status;
}

PetscErrorCode KwGeometryRefuseContacts(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      int neighbour = -1;
      if (KwDraftSideIsFree(draft, p, s)) PetscCall(KwSideFindNeighbour(geometry, p, s, &neighbour));
      KwRequire(neighbour < 0,
                "patch %d: line %d: side %d touches or overlaps patch %d at %s, but is no conforming interface, nor "
                "made one by splitting the patches",
                draft->patches[p].origin + 1, draft->patches[p].line, s + 1, draft->patches[neighbour].origin + 1,
                MarkSide(geometry, p, s).text);
    }
  return 0;
}
