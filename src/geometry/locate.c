/* Inverting the geometry. Boxes around control points narrow the search to a span, and then to parts of it, until
   Newton's method succeeds.

   A patch's boxes form a binary tree in preorder: a block of n spans has 2n - 1 boxes, its own and then those of its
   halves. So do those of the geometry, over its patches. */
#include "geometry/patch.h"
#include <float.h>

enum { HALVINGS = 5 /* of a span, in each direction */, NEWTON_STEPS = 60, STEP_CUTS = 8 };

/* The spans from `first` up to, but without, `end`. */
typedef struct {
  PetscInt first[KW_MAX_DIM], end[KW_MAX_DIM];
} Block;

static PetscInt BlockSize(const Block *block)
{
  return (block->end[0] - block->first[0]) * (block->end[1] - block->first[1]) * (block->end[2] - block->first[2]);
}

static Block WholePatch(const KwPatch *patch)
{
  return (Block){.end = {patch->spans[0], patch->spans[1], patch->spans[2]}};
}

static void HalveBlock(const Block *block, Block halves[2])
{
  int longest = 0;

  for (int d = 1; d < KW_MAX_DIM; d++)
    if (block->end[d] - block->first[d] > block->end[longest] - block->first[longest]) longest = d;
  halves[0] = halves[1] = *block;
  halves[0].end[longest] = halves[1].first[longest] = (block->first[longest] + block->end[longest]) / 2;
}

void KwBoundsInclude(KwBounds *bounds, const KwBounds *other)
{
  for (int d = 0; d < KW_MAX_DIM; d++) {
    bounds->lower[d] = PetscMin(bounds->lower[d], other->lower[d]);
    bounds->upper[d] = PetscMax(bounds->upper[d], other->upper[d]);
  }
}

/* With positive weights, a span lies in the hull of its control points. */
static KwBounds NetBounds(const KwPatch *patch, PetscInt dim, const PetscReal net[])
{
  const PetscInt points = KwPatchNetPoints(patch);
  KwBounds bounds = {0};

  for (PetscInt d = 0; d < dim; d++)
    for (PetscInt n = 0; n < points; n++) {
      const PetscReal x = net[d * points + n] / net[dim * points + n];
      if (!n || x < bounds.lower[d]) bounds.lower[d] = x;
      if (!n || x > bounds.upper[d]) bounds.upper[d] = x;
    }
  return bounds;
}

static void BuildTree(const KwPatch *patch, PetscInt dim, const Block *block, KwBounds tree[])
{
  Block halves[2];

  if (BlockSize(block) == 1) {
    tree[0] = NetBounds(patch, dim, KwPatchNet(patch, dim, block->first));
    return;
  }
  HalveBlock(block, halves);
  KwBounds *second = tree + 2 * BlockSize(&halves[0]);
  BuildTree(patch, dim, &halves[0], tree + 1);
  BuildTree(patch, dim, &halves[1], second);
  tree[0] = tree[1];
  KwBoundsInclude(tree, second);
}

PetscErrorCode KwPatchSetBounds(KwPatch *patch, PetscInt dim)
{
  const Block all = WholePatch(patch);

  PetscCall(PetscFree(patch->bounds));
  PetscCall(PetscMalloc1(2 * BlockSize(&all) - 1, &patch->bounds));
  BuildTree(patch, dim, &all, patch->bounds);
  return 0;
}

static void BuildPatchTree(const KwPatch patches[], PetscInt count, KwBounds tree[])
{
  const PetscInt half = count / 2;

  tree[0] = *patches->bounds;
  if (!half) return;
  BuildPatchTree(patches, half, tree + 1);
  BuildPatchTree(patches + half, count - half, tree + 2 * half);
  tree[0] = tree[1];
  KwBoundsInclude(tree, tree + 2 * half);
}

PetscErrorCode KwGeometrySetTree(KwGeometry geometry)
{
  PetscCall(PetscMalloc1(2 * geometry->patch_count - 1, &geometry->tree));
  BuildPatchTree(geometry->patches, geometry->patch_count, geometry->tree);
  return 0;
}

PetscReal KwPatchDiameter(const KwPatch *patch)
{
  return KwDistance(patch->bounds->lower, patch->bounds->upper);
}

/* The distance that rounding alone can put between a point of the patch and its computed image. */
static PetscReal RoundingDistance(const KwPatch *patch)
{
  PetscReal magnitude = 0;

  for (int d = 0; d < KW_MAX_DIM; d++)
    magnitude = fmax(magnitude, fmax(fabs(patch->bounds->lower[d]), fabs(patch->bounds->upper[d])));
  return 8 * DBL_EPSILON * magnitude;
}

typedef struct {
  const KwPatch *patch;
  PetscInt dim;
  int side;
  const PetscReal *x;
  PetscReal reach, rounding;
  PetscReal distance, u[KW_MAX_DIM]; /* the best so far */
  PetscInt span[KW_MAX_DIM];         /* the span being searched */
  KwBounds range;                    /* of its own coordinates: [0, 1], or one end on a side */
  PetscReal *scratch;                /* room for a net */
} Search;

static bool IsNear(const KwBounds *bounds, const PetscReal x[KW_MAX_DIM], PetscReal reach)
{
  for (int d = 0; d < KW_MAX_DIM; d++)
    if (!(x[d] >= bounds->lower[d] - reach && x[d] <= bounds->upper[d] + reach)) return false;
  return true;
}

static int NextNear(const KwBounds tree[], int first, int count, const PetscReal x[], PetscReal reach, int previous)
{
  const int half = count / 2;

  if (first + count - 1 <= previous || !IsNear(tree, x, reach)) return -1;
  if (!half) return first;
  const int found = NextNear(tree + 1, first, half, x, reach, previous);
  return found >= 0 ? found : NextNear(tree + 2 * half, first + half, count - half, x, reach, previous);
}

int KwGeometryNextNear(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscReal reach, int previous)
{
  return NextNear(geometry->tree, 0, (int)geometry->patch_count, x, reach, previous);
}

static bool IsPromising(const Search *search, const KwBounds *bounds)
{
  return search->distance > search->rounding && IsNear(bounds, search->x, fmin(search->reach, search->distance));
}

static PetscReal Dot(const PetscReal a[KW_MAX_DIM], const PetscReal b[KW_MAX_DIM])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* The least-squares step towards x in the directions that may move, by Gram-Schmidt. A tangent that vanishes or
   depends on the others, as on collapsed sides and at singular corners, gets no step. */
static void SolveStep(KwSample sample, const PetscReal x[], const bool moves[], PetscReal step[KW_MAX_DIM])
{
  PetscReal residual[KW_MAX_DIM], square[KW_MAX_DIM], share[KW_MAX_DIM][KW_MAX_DIM] = {{0}};

  for (int i = 0; i < KW_MAX_DIM; i++) residual[i] = x[i] - sample.x[i];
  for (int d = 0; d < KW_MAX_DIM; d++) {
    PetscReal *tangent = sample.tangent[d];
    const PetscReal before = Dot(tangent, tangent);
    for (int e = 0; e < d; e++) {
      if (square[e] == 0) continue;
      share[e][d] = Dot(sample.tangent[e], tangent) / square[e];
      for (int i = 0; i < KW_MAX_DIM; i++) tangent[i] -= share[e][d] * sample.tangent[e][i];
    }
    square[d] = Dot(tangent, tangent);
    if (!moves[d] || square[d] <= 1e-26 * before) square[d] = 0;
    step[d] = square[d] > 0 ? Dot(tangent, residual) / square[d] : 0;
    for (int i = 0; i < KW_MAX_DIM; i++) residual[i] -= step[d] * tangent[i];
  }
  for (int d = KW_MAX_DIM - 1; d > 0; d--)
    for (int e = 0; e < d; e++) step[e] -= share[e][d] * step[d];
}

/* Newton's step, less the directions in which it would at once leave the span. */
static void FindStep(const Search *search, const KwSample *sample, PetscReal step[KW_MAX_DIM])
{
  const KwBounds *range = &search->range;
  bool moves[KW_MAX_DIM], again = true;

  for (int d = 0; d < KW_MAX_DIM; d++) moves[d] = range->lower[d] < range->upper[d];
  while (again) {
    SolveStep(*sample, search->x, moves, step);
    again = false;
    for (int d = 0; d < KW_MAX_DIM && !again; d++) {
      again = (step[d] < 0 && sample->t[d] == range->lower[d]) || (step[d] > 0 && sample->t[d] == range->upper[d]);
      moves[d] = moves[d] && !again;
    }
  }
}

/* Take as much of Newton's step as brings the sample nearer to x, and say whether any did. */
static bool Advance(const Search *search, const PetscReal net[], KwSample *sample)
{
  const PetscReal distance = KwDistance(sample->x, search->x);
  PetscReal step[KW_MAX_DIM], t[KW_MAX_DIM];

  FindStep(search, sample, step);
  for (int cut = 0; cut < STEP_CUTS; cut++) {
    for (int d = 0; d < KW_MAX_DIM; d++)
      t[d] = fmin(fmax(sample->t[d] + ldexp(step[d], -cut), search->range.lower[d]), search->range.upper[d]);
    if (KwDistance(t, sample->t) == 0) break;
    const KwSample trial = KwNetSample(search->patch, search->dim, net, t);
    if (KwDistance(trial.x, search->x) < 0.999 * distance) {
      *sample = trial;
      return true;
    }
    if (distance <= search->rounding) break;
  }
  return false;
}

static void RunNewton(Search *search, const PetscReal net[], const KwBounds *part)
{
  PetscReal start[KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++) start[d] = (part->lower[d] + part->upper[d]) / 2;
  KwSample sample = KwNetSample(search->patch, search->dim, net, start);
  for (int n = 0; n < NEWTON_STEPS && Advance(search, net, &sample);) n++;

  const PetscReal distance = KwDistance(sample.x, search->x);
  if (distance > search->reach || distance >= search->distance) return;
  search->distance = distance;
  for (int d = 0; d < KW_MAX_DIM; d++) {
    const PetscReal *ends = search->patch->breaks[d] + search->span[d];
    search->u[d] = KwBetween(ends[0], ends[1], sample.t[d]);
  }
}

static KwBounds PartBounds(const Search *search, const PetscReal net[], const KwBounds *part)
{
  const KwPatch *patch = search->patch;
  PetscReal knots[2 * KW_MAX_GEOMETRY_ORDER];

  memcpy(search->scratch, net, (search->dim + 1) * KwPatchNetPoints(patch) * sizeof *net);
  for (int d = 0; d < search->dim; d++) {
    for (PetscInt i = 0; i < 2 * patch->degree[d]; i++) knots[i] = i >= patch->degree[d];
    KwNetRestrict(patch, search->dim, d, knots, part->lower[d], part->upper[d], search->scratch);
  }
  return NetBounds(patch, search->dim, search->scratch);
}

/* Start Newton's method in the middle of a part of the span, and then in those halves of it that may hold x. */
static void SearchPart(Search *search, const PetscReal net[], const KwBounds *part, int depth)
{
  const int d = depth % (int)search->dim;
  const PetscReal middle = (part->lower[d] + part->upper[d]) / 2;

  if (d == 0) RunNewton(search, net, part);
  if (depth == HALVINGS * search->dim) return;
  for (int h = 0; h < (part->lower[d] < middle ? 2 : 1) && search->distance > search->rounding; h++) {
    KwBounds half = *part;
    *(h ? &half.lower[d] : &half.upper[d]) = middle;
    const KwBounds bounds = PartBounds(search, net, &half);
    if (IsPromising(search, &bounds)) SearchPart(search, net, &half, depth + 1);
  }
}

static void SearchBlock(Search *search, const Block *block, const KwBounds tree[])
{
  Block halves[2];

  if (!IsPromising(search, tree)) return;
  if (search->side != KW_WHOLE_PATCH) {
    const int normal = search->side / 2;
    if (search->side % 2 ? block->end[normal] < search->patch->spans[normal] : block->first[normal] > 0) return;
  }
  if (BlockSize(block) == 1) {
    memcpy(search->span, block->first, sizeof search->span);
    SearchPart(search, KwPatchNet(search->patch, search->dim, search->span), &search->range, 0);
    return;
  }
  HalveBlock(block, halves);
  SearchBlock(search, &halves[0], tree + 1);
  SearchBlock(search, &halves[1], tree + 2 * BlockSize(&halves[0]));
}

PetscErrorCode KwPatchProject(const KwPatch *patch, PetscInt dim, int side, const PetscReal x[KW_MAX_DIM],
                              PetscReal reach, PetscReal u[KW_MAX_DIM], PetscReal *distance)
{
  *distance = INFINITY;
  if (!IsNear(patch->bounds, x, reach)) return 0;

  const Block all = WholePatch(patch);
  Search search = {.patch = patch, .dim = dim, .side = side, .x = x, .reach = reach, .distance = INFINITY};
  search.rounding = RoundingDistance(patch);
  for (PetscInt d = 0; d < dim; d++) search.range.upper[d] = 1;
  if (side != KW_WHOLE_PATCH) search.range.lower[side / 2] = search.range.upper[side / 2] = side % 2;
  PetscCall(PetscMalloc1((dim + 1) * KwPatchNetPoints(patch), &search.scratch));
  SearchBlock(&search, &all, patch->bounds);
  PetscCall(PetscFree(search.scratch));
  memcpy(u, search.u, sizeof search.u);
  *distance = search.distance;
  return 0;
}

PetscErrorCode KwGeometryLocate(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscInt *patch,
                                PetscReal u[KW_MAX_DIM])
{
  PetscReal point[KW_MAX_DIM], nearest = INFINITY;

  *patch = -1;
  for (int d = 0; d < KW_MAX_DIM; d++) {
    point[d] = d < geometry->dim ? x[d] : 0;
    u[d] = 0;
  }
  /* A patch that is merely within the tolerance yields to a later one that truly holds the point. */
  for (int p = -1; (p = KwGeometryNextNear(geometry, point, geometry->tolerance, p)) >= 0;) {
    PetscReal found[KW_MAX_DIM], distance;
    PetscCall(KwPatchProject(&geometry->patches[p], geometry->dim, KW_WHOLE_PATCH, point, geometry->tolerance, found,
                             &distance));
    if (distance >= nearest) continue;
    nearest = distance;
    *patch = p;
    memcpy(u, found, sizeof found);
    if (distance <= RoundingDistance(&geometry->patches[p])) break;
  }
  return 0;
}
