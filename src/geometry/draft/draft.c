/* What can be checked in a file without evaluating its patches. */
#include "geometry/draft/draft.h"

#include "base/memory.h"
#include "geometry/side.h"

/* Magnitudes within this and its inverse keep products of coordinates and weights far from overflow. */
static const PetscReal largest_value = 1e30;
/* Knots, and coordinates that ought to be 0, may be off by this part of their range. */
static const PetscReal rounding = 1e-12;

PetscErrorCode KwNurbsClear(KwNurbs *nurbs)
{
  for (int d = 0; d < KW_MAX_DIM; d++) PetscCall(PetscFree(nurbs->knots[d]));
  PetscCall(PetscFree(nurbs->points));
  return PetscFree(nurbs->weights);
}

PetscErrorCode KwDraftClear(KwDraft *draft)
{
  for (int p = 0; draft->patches && p < draft->patch_count; p++) PetscCall(KwNurbsClear(&draft->patches[p]));
  for (int g = 0; g < draft->group_count; g++) {
    PetscCall(PetscFree(draft->groups[g].name));
    PetscCall(PetscFree(draft->groups[g].members));
  }
  PetscCall(PetscFree(draft->patches));
  PetscCall(PetscFree(draft->groups));
  *draft = (KwDraft){.as_first_release = draft->as_first_release};
  return 0;
}

int64_t KwNurbsSize(const KwNurbs *nurbs, int dim)
{
  int64_t size = 1;
  for (int d = 0; d < dim; d++) size = PetscMin(size * nurbs->count[d], (int64_t)INT32_MAX);
  return size;
}

static bool AreAlike(const KwSide *a, const KwSide *b)
{
  return a->kind == b->kind && a->patch == b->patch && a->side == b->side &&
         !memcmp(a->direction, b->direction, sizeof a->direction) &&
         !memcmp(a->reversed, b->reversed, sizeof a->reversed);
}

static PetscErrorCode ClaimSide(KwDraft *draft, int line, int patch, int side, KwSide role)
{
  KwNurbs *nurbs = &draft->patches[patch];
  const int earlier = nurbs->side_line[side];

  KwRequire(!earlier || nurbs->sides[side].kind == role.kind,
            "line %d: side %d of patch %d is in an interface and a boundary; see also line %d", line, side + 1,
            patch + 1, earlier);
  if (!earlier) {
    nurbs->sides[side] = role;
    nurbs->side_line[side] = line;
  } else if (!AreAlike(&nurbs->sides[side], &role) && !*draft->conflict)
    (void)snprintf(draft->conflict, sizeof draft->conflict,
                   "line %d: side %d of patch %d is in two interfaces; see also line %d", line, side + 1, patch + 1,
                   earlier);
  return 0;
}

PetscErrorCode KwDraftAddInterface(KwDraft *draft, int line, int patch, int side, KwSide other)
{
  KwRequire(other.patch != patch || other.side != side, "line %d: the interface joins side %d of patch %d to itself",
            line, side + 1, patch + 1);
  other.kind = KW_SIDE_INTERFACE;
  other.reversed[side / 2] = false;
  for (int d = draft->dim; d < KW_MAX_DIM; d++) other.direction[d] = d;
  PetscCall(ClaimSide(draft, line, patch, side, other));
  PetscCall(ClaimSide(draft, line, (int)other.patch, (int)other.side, KwSideBack(&other, patch, side)));
  return 0;
}

void KwDraftForgetInterfaces(KwDraft *draft)
{
  for (KwNurbs *nurbs = draft->patches; nurbs < draft->patches + draft->patch_count; nurbs++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      if (nurbs->sides[s].kind != KW_SIDE_INTERFACE) continue;
      nurbs->sides[s] = (KwSide){.kind = KW_SIDE_BOUNDARY};
      nurbs->side_line[s] = 0;
    }
}

bool KwDraftSideIsFree(const KwDraft *draft, int patch, int side)
{
  return draft->patches[patch].sides[side].kind == KW_SIDE_BOUNDARY && !draft->patches[patch].side_line[side];
}

PetscErrorCode KwDraftAddBoundary(KwDraft *draft, int line, int patch, int side)
{
  return ClaimSide(draft, line, patch, side, (KwSide){.kind = KW_SIDE_BOUNDARY});
}

PetscErrorCode KwDraftAddGroup(KwDraft *draft, KwRegionKind kind, int tag, const char name[], size_t length)
{
  KwRequire(draft->group_count < 4 * KW_MAX_LABEL, "more than %d groups of sides or patches", 4 * KW_MAX_LABEL);
  if (draft->group_count == draft->group_room)
    PetscCall(KwRealloc(draft->group_room = 2 * draft->group_room + 8, &draft->groups));
  KwGroup *group = &draft->groups[draft->group_count++];
  *group = (KwGroup){.kind = kind, .tag = tag};
  for (; length && strchr(" \t", *name); name++) length--;
  while (length && strchr(" \t", name[length - 1])) length--;
  if (!length) return 0;
  PetscCall(PetscCalloc1(length + 1, &group->name));
  return PetscMemcpy(group->name, name, length);
}

PetscErrorCode KwGroupAdd(KwGroup *group, int patch, int side)
{
  if (group->count == group->room) PetscCall(KwRealloc(group->room = 2 * group->room + 4, &group->members));
  group->members[group->count++] = (KwPlace){patch, side};
  return 0;
}

static PetscErrorCode CheckMultiplicities(const PetscReal knots[], int degree, int count, PetscReal tolerance)
{
  const int last = count + degree;

  KwRequire(knots[degree] - knots[0] <= tolerance && knots[last] - knots[count] <= tolerance,
            "the knots are unclamped: with degree %d, the first and the last must each stand %d times", degree,
            degree + 1);
  KwRequire(knots[degree + 1] - knots[0] > tolerance && knots[last] - knots[count - 1] > tolerance,
            "an end knot has a multiplicity above %d, the degree plus 1", degree + 1);
  for (int i = degree + 1; i + degree < count; i++)
    KwRequire(knots[i + degree] - knots[i] > tolerance,
              "the inner knot %g has a multiplicity above the degree, %d, which tears the patch", knots[i], degree);
  return 0;
}

static PetscErrorCode NormaliseKnots(PetscReal knots[], int degree, int count)
{
  const int last = count + degree;
  const PetscReal start = knots[0], length = knots[last] - start;

  for (int i = 0; i <= last; i++) {
    KwRequire(fabs(knots[i]) <= largest_value, "the knot %g is too large", knots[i]);
    KwRequire(!i || knots[i] >= knots[i - 1] - rounding * fabs(length), "the knots are falling: %.15g follows %.15g",
              knots[i], knots[i - 1]);
  }
  KwRequire(length >= 1 / largest_value, "all knots are equal");
  PetscCall(CheckMultiplicities(knots, degree, count, 4 * (degree + 1) * rounding * length));
  for (int i = 0; i <= last; i++) {
    knots[i] = i <= degree ? 0 : i >= count ? 1 : (knots[i] - start) / length;
    if (i && knots[i] - knots[i - 1] <= rounding) knots[i] = knots[i - 1];
  }
  return CheckMultiplicities(knots, degree, count, 0);
}

/* Equal weights cancel, and are made 1. */
static PetscErrorCode NormaliseWeights(KwNurbs *nurbs, int size)
{
  const PetscReal first = nurbs->weights[0];
  bool equal = true;

  for (int i = 0; i < size; i++) {
    const PetscReal weight = nurbs->weights[i];
    KwRequire(weight > 0, "weight %d is %g, but weights must be positive", i + 1, weight);
    KwRequire(weight <= largest_value && weight >= 1 / largest_value, "weight %d is %g, outside %g to %g", i + 1,
              weight, 1 / largest_value, largest_value);
    equal = equal && weight == first;
  }
  if (!equal) return 0;
  for (int i = 0; i < size * nurbs->coordinates; i++) nurbs->points[i] /= first;
  for (int i = 0; i < size; i++) nurbs->weights[i] = 1;
  return 0;
}

static PetscErrorCode CheckCoordinates(const KwNurbs *nurbs, int dim, int size)
{
  PetscReal reach = 0;

  for (int c = 0; c < nurbs->coordinates; c++)
    for (int i = 0; i < size; i++) {
      const PetscReal x = nurbs->points[c * size + i] / nurbs->weights[i];
      KwRequire(fabs(x) <= largest_value, "control point %d has %c = %g, beyond %g", i + 1, "xyz"[c], x, largest_value);
      if (c < dim) reach = fmax(reach, fabs(x));
      else
        KwRequire(fabs(x) <= rounding * reach,
                  "a %s in space is not supported: control point %d has %c = %g, where 0 is needed",
                  dim == 1 ? "curve" : "surface", i + 1, "xyz"[c], x);
    }
  return 0;
}

PetscErrorCode KwDraftNormalise(KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++) {
    KwNurbs *nurbs = &draft->patches[p];
    const int size = (int)KwNurbsSize(nurbs, draft->dim);

    for (int d = 0; d < draft->dim; d++)
      PetscCall(KwBlame(NormaliseKnots(nurbs->knots[d], nurbs->degree[d], nurbs->count[d]), "patch %d: line %d", p + 1,
                        nurbs->knot_line[d]));
    PetscCall(KwBlame(NormaliseWeights(nurbs, size), "patch %d: line %d", p + 1, nurbs->weight_line));
    const PetscErrorCode status = CheckCoordinates(nurbs, draft->dim, size);
    PetscCall(draft->is_mesh ? KwBlame(status, "element %d", nurbs->line)
                             : KwBlame(status, "patch %d: line %d", p + 1, nurbs->point_line));
  }
  return 0;
}
