#include "integrate/region.h"

#include "problem/problem.h"
#include <float.h>

enum {
  EFFORT = 1000,     /* the halvings that one search may make, for each dimension */
  MARGIN = 1024,     /* roundings: what is as near as this to a boundary is on it */
  FINEST = 4,        /* roundings: what is as short as this is a point */
  PROBES = 5,        /* in each direction, around a point, for the region's interior */
  PROBE_SPACING = 32 /* in tolerances of the geometry */
};

/* A box that is still in doubt, in the local coordinates of the part that is searched. */
typedef struct {
  PetscReal centre[KW_MAX_DIM], radius[KW_MAX_DIM];
  PetscReal promise;
  int longest; /* direction, in physical length */
} Candidate;

struct KwRegion_ {
  KwGeometry geometry;
  KwFormula formula;
  const KwSwitch *switches;
  PetscInt count;
  Candidate heap[KW_MAX_DIM * EFFORT + 2]; /* the most promising comes first */
};

/* A point at which the formula is true, up to rounding. */
typedef struct {
  bool found;
  PetscReal x[KW_MAX_DIM];
} Witness;

/* The search of a cell, or of one of its faces, edges or corners, less a margin. */
typedef struct {
  KwRegion region;
  KwPart part;
  PetscReal rounding;
  bool beyond_domain; /* the part may reach where the formula need not be defined */
  Witness witness;
} Search;

PetscErrorCode KwRegionCreate(KwGeometry geometry, KwFormula formula, KwRegion *region)
{
  const KwSwitch *switches;

  PetscCall(KwFormulaGetSwitches(formula, NULL, &switches));
  PetscCall(PetscNew(region));
  (*region)->geometry = geometry;
  (*region)->formula = formula;
  (*region)->switches = switches;
  return 0;
}

PetscErrorCode KwRegionDestroy(KwRegion *region)
{
  PetscCall(PetscFree(*region));
  return 0;
}

static void Push(KwRegion region, Candidate candidate)
{
  PetscInt i = region->count++;

  for (; i > 0 && region->heap[(i - 1) / 2].promise < candidate.promise; i = (i - 1) / 2)
    region->heap[i] = region->heap[(i - 1) / 2];
  region->heap[i] = candidate;
}

static Candidate Pop(KwRegion region)
{
  Candidate *heap = region->heap;
  const Candidate first = heap[0], last = heap[--region->count];
  PetscInt i = 0;

  for (PetscInt child = 1; child < region->count; i = child, child = 2 * i + 1) {
    child += child + 1 < region->count && heap[child + 1].promise > heap[child].promise;
    if (heap[child].promise <= last.promise) break;
    heap[i] = heap[child];
  }
  heap[i] = last;
  return first;
}

static PetscErrorCode TryPoint(Search *search, const PetscReal local[])
{
  PetscReal *x = search->witness.x, value;
  const PetscReal *const in[KW_INPUTS] = {&x[0], &x[1], &x[2]};
  char text[KW_INPUT_TEXT];

  KwPartEvaluate(&search->part, local, x, NULL);
  PetscCall(KwFormulaEvaluate(search->region->formula, 1, in, (PetscReal *[KW_OUTPUTS]){&value}));
  KwRequire(!isnan(value) || search->beyond_domain, "the value is NaN at %s",
            KwInputText(search->part.dim, in, 0, text));
  search->witness.found = fabs(value) > 0;
  return 0;
}

/* An even lattice with the part's corners finds slivers along its sides, which the halving would reach last. */
static PetscErrorCode TryLattice(Search *search, bool until_found)
{
  const PetscInt dim = search->part.dim, count = dim == 3 ? 5 : 9;
  PetscInt extent[KW_MAX_DIM] = {1, 1, 1};

  for (PetscInt d = 0; d < dim; d++) extent[d] = KwPartWidth(&search->part, d) > 0 ? count : 1;
  for (PetscInt n = 0; n < extent[0] * extent[1] * extent[2] && !(until_found && search->witness.found); n++) {
    PetscReal local[KW_MAX_DIM];

    for (PetscInt d = 0, rest = n; d < KW_MAX_DIM; rest /= extent[d++])
      local[d] = (PetscReal)(rest % extent[d]) / (count - 1);
    PetscCall(TryPoint(search, local));
  }
  return 0;
}

/* Whether a box in doubt holds, up to overestimation, a point at which the formula's comparisons turn. That is not so
   if what they compare jumps past them, as mod(x, 1) does past 0.5 at x = 1. */
static PetscErrorCode TurnsContinuously(KwRegion region, const KwInterval box[], const KwEnclosure *enclosure,
                                        bool *continuous)
{
  *continuous = !enclosure->row[KW_OUT_VALUE].maybe_nan;
  for (PetscInt i = 0; i < enclosure->undecided_count && *continuous; i++) {
    KwEnclosure level;

    PetscCall(KwFormulaEnclose(region->switches[enclosure->undecided[i]].level, box, KW_ENCLOSE_VALUE, &level));
    *continuous = level.roughness != KW_JUMPING;
  }
  return 0;
}

/* A region that only touches a curved part leaves a band of doubt along the boundary at every size. With depth^2 over
   length as the promise, that band is halved evenly, while a box that lies deeper is followed down at once. */
static void Assess(Candidate *candidate, const PetscReal length[KW_MAX_DIM])
{
  PetscReal depth = INFINITY;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    if (length[d] > length[candidate->longest]) candidate->longest = d;
    if (length[d] > 0)
      depth = fmin(depth, fmin(candidate->centre[d], 1 - candidate->centre[d]) / candidate->radius[d] * length[d]);
  }
  candidate->promise = depth * depth / length[candidate->longest];
}

static KwPart PartOf(const Search *search, const Candidate *candidate)
{
  const PetscReal *centre = candidate->centre, *radius = candidate->radius;
  KwPart part = search->part;

  for (PetscInt d = 0; d < part.dim; d++) part = KwPartSlice(&part, d, centre[d] - radius[d], centre[d] + radius[d]);
  return part;
}

/* Drop the box, take a witness from it, or keep it to be halved. */
static PetscErrorCode Examine(Search *search, Candidate candidate)
{
  const KwPart part = PartOf(search, &candidate);
  KwInterval box[KW_INPUTS];
  KwEnclosure enclosure;

  KwPartEnclose(&part, box);
  PetscCall(KwFormulaEnclose(search->region->formula, box, KW_ENCLOSE_VALUE, &enclosure));
  const KwInterval value = enclosure.row[KW_OUT_VALUE];
  if (!KwIntervalMayBeTrue(value) && !KwIntervalIsEmpty(value)) return 0;

  const KwPartScale scale = KwPartMeasure(&part);
  Assess(&candidate, scale.length);
  if (KwIntervalHolds(value, 0) && scale.length[candidate.longest] > FINEST * search->rounding &&
      candidate.radius[candidate.longest] > DBL_EPSILON) {
    Push(search->region, candidate);
    return 0;
  }
  PetscCall(TryPoint(search, candidate.centre));
  if (!search->witness.found) PetscCall(TurnsContinuously(search->region, box, &enclosure, &search->witness.found));
  return 0;
}

static PetscErrorCode Halve(Search *search, Candidate candidate)
{
  const int d = candidate.longest;
  const PetscReal middle = candidate.centre[d];

  candidate.radius[d] /= 2;
  for (int sign = -1; sign <= 1 && !search->witness.found; sign += 2) {
    candidate.centre[d] = middle + sign * candidate.radius[d];
    PetscCall(Examine(search, candidate));
  }
  return 0;
}

/* If this ends with no witness and with candidates left, the effort has run out. */
static PetscErrorCode BranchAndBound(Search *search)
{
  KwRegion region = search->region;

  region->count = 0;
  PetscCall(Examine(search, (Candidate){.centre = {0.5, 0.5, 0.5}, .radius = {0.5, 0.5, 0.5}}));
  if (region->count) PetscCall(TryLattice(search, true));
  for (PetscInt effort = search->part.dim * EFFORT; effort > 0 && region->count && !search->witness.found; effort--)
    PetscCall(Halve(search, Pop(region)));
  return 0;
}

/* Where the map shears, the boxes of many candidates overlap on a small feature, and use up the effort. Halves of a
   physical box do not overlap. So look in the box of the best candidate, and bring the find back to the part. */
static PetscErrorCode SearchBestBox(Search *search)
{
  const KwPart best = PartOf(search, &search->region->heap[0]);
  Search physical = {.region = search->region, .rounding = search->rounding, .beyond_domain = true};
  KwInterval box[KW_MAX_DIM];
  KwBoxPatch storage;
  PetscReal local[KW_MAX_DIM], reach = 0, moved = 0;

  KwPartEnclose(&best, box);
  physical.part = KwPartOfBox(best.dim, box, &storage);
  PetscCall(BranchAndBound(&physical));
  if (!physical.witness.found) return 0;

  for (PetscInt d = 0; d < best.dim; d++) reach += box[d].upper - box[d].lower;
  PetscCall(KwPartProject(&search->part, physical.witness.x, reach, local));
  PetscCall(TryPoint(search, local));
  for (PetscInt d = 0; d < best.dim; d++) moved = hypot(moved, search->witness.x[d] - physical.witness.x[d]);
  search->witness.found |= moved <= search->rounding * MARGIN / 4;
  return 0;
}

static PetscErrorCode FindWitness(KwRegion region, const KwPart *part, Witness *witness)
{
  const KwPartScale scale = KwPartMeasure(part);
  Search search = {.region = region, .part = *part, .rounding = scale.rounding};

  for (PetscInt d = 0; d < part->dim; d++) {
    if (scale.length[d] == 0) continue;
    const PetscReal margin = fmin(MARGIN * scale.rounding / scale.length[d], 0.125);
    search.part = KwPartSlice(&search.part, d, margin, 1 - margin);
  }
  PetscCall(BranchAndBound(&search));
  if (region->count && !search.witness.found) PetscCall(SearchBestBox(&search));
  *witness = search.witness;
  return 0;
}

/* Look near x for a little box on which the formula is true throughout, and which is wide enough to reach into the
   domain if its centre is within the geometry's tolerance of it. */
static PetscErrorCode HasInteriorNear(KwRegion region, const PetscReal x[KW_MAX_DIM], bool *has)
{
  const PetscInt dim = region->geometry->dim;
  const PetscReal tolerance = region->geometry->tolerance;

  *has = false;
  for (PetscInt n = 0; n < PetscPowInt(PROBES, dim) && !*has; n++) {
    PetscReal probe[KW_MAX_DIM], u[KW_MAX_DIM];
    PetscInt patch;
    KwInterval box[KW_INPUTS];
    KwEnclosure enclosure;

    for (PetscInt d = 0, rest = n; d < KW_MAX_DIM; d++, rest /= PROBES) {
      probe[d] = x[d] + (rest % PROBES - (PROBES - 1) / 2.0) * PROBE_SPACING * tolerance;
      box[d] = (KwInterval){probe[d] - 2 * tolerance, probe[d] + 2 * tolerance, false};
    }
    PetscCall(KwFormulaEnclose(region->formula, box, KW_ENCLOSE_VALUE, &enclosure));
    if (enclosure.row[KW_OUT_VALUE].maybe_nan || KwIntervalHolds(enclosure.row[KW_OUT_VALUE], 0)) continue;
    PetscCall(KwGeometryLocate(region->geometry, probe, &patch, u));
    *has = patch >= 0;
  }
  return 0;
}

/* Number n of the 3^dim strata of a cell: in each direction it is the whole range, or one of its ends. The first is
   the cell itself, and the others are its faces, edges and corners. */
static KwPart Stratum(const KwPart *cell, PetscInt n)
{
  KwPart part = *cell;

  for (PetscInt d = 0; d < cell->dim; d++, n /= 3)
    if (n % 3) part = KwPartSlice(&part, d, n % 3 - 1, n % 3 - 1);
  return part;
}

PetscErrorCode KwRegionMeets(KwRegion region, const KwPart *cell, bool *meets)
{
  KwInterval box[KW_INPUTS];
  KwEnclosure enclosure;

  KwPartEnclose(cell, box);
  PetscCall(KwFormulaEnclose(region->formula, box, KW_ENCLOSE_VALUE, &enclosure));
  const KwInterval value = enclosure.row[KW_OUT_VALUE];
  if (value.maybe_nan) PetscCall(TryLattice(&(Search){.region = region, .part = *cell}, false));
  *meets = KwIntervalMayBeTrue(value) && !KwIntervalHolds(value, 0);
  for (PetscInt n = 0; n < PetscPowInt(3, cell->dim) && KwIntervalMayBeTrue(value) && !*meets; n++) {
    const KwPart stratum = Stratum(cell, n);
    bool only_touches = false;
    Witness witness = {0};

    PetscCall(FindWitness(region, &stratum, &witness));
    if (witness.found && n > 0) PetscCall(HasInteriorNear(region, witness.x, &only_touches));
    *meets = witness.found && !only_touches;
  }
  return 0;
}
