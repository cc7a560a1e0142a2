/* Each knot span gets a number of cells, by its length if the plain mesh has poor shapes. Jumps divide the span into
   stretches, which share these cells. */
#include "space/first-mesh.h"

#include "geometry/patch.h"
#include "geometry/subdivision.h"

/* The ratio of lengths up to which cells count as fair, and that of neighbours in a graded mesh. */
static const PetscReal fair_ratio = 4.001, grading_ratio = 4;

/* The functions that level 0 may have for the sake of its shapes, and for that of jumps. */
static const double shape_budget = 2500, jump_budget = 50000;

enum { CELLS_ACROSS = 2 }; /* the thinnest direction, if the budget allows */

typedef struct {
  KwSpace space;
  KwGeometry geometry;
  KwCuts jumps;
  PetscReal cell_length;           /* that cells should have; 0 for the plain number in each span */
  PetscReal finest;                /* the length down to which cells shrink towards jumps; 0 for no grading */
  PetscInt grain[KW_MAX_DIM];      /* the cells between two cuts */
  KwCuts cuts;                     /* the result */
  PetscInt even_cells[KW_MAX_DIM]; /* the cells that every span has; 0 at first, and -1 if they differ */
  double (*functions)[KW_MAX_DIM]; /* by patch and direction */
} Plan;

static PetscInt PlainCells(const KwGrid *grid, PetscInt d)
{
  return grid->asked_cells[d] ? grid->asked_cells[d] : KwPlainCells(grid->geometry);
}

/* The shortest side among the patches whose cells are not fair, or 0. A patch is judged by its longest spans, since
   short ones among them are likely to be meant. */
static PetscReal FindThinnest(KwGeometry geometry)
{
  PetscReal thinnest = INFINITY;

  for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++) {
    PetscReal shortest = INFINITY, longest = 0;
    for (PetscInt d = 0; d < geometry->dim; d++) {
      PetscReal length = 0;
      for (const PetscReal *ends = patch->breaks[d]; ends < patch->breaks[d] + patch->spans[d]; ends++)
        length = fmax(length, KwPatchLength(patch, geometry->dim, d, ends[0], ends[1]));
      shortest = fmin(shortest, length);
      longest = fmax(longest, length);
    }
    if (longest > fair_ratio * shortest) thinnest = fmin(thinnest, shortest);
  }
  return isinf(thinnest) ? 0 : thinnest;
}

/* The shortest distance from a jump to the next or to a side, in the patches where jumps may form corners; or 0. */
static PetscReal FindNarrowest(KwGeometry geometry, KwCuts jumps)
{
  PetscReal narrowest = INFINITY;

  for (const KwCut *jump = jumps.items; jump < jumps.items + jumps.count; jump++) {
    const KwPatch *patch = &geometry->patches[jump->patch];
    const PetscReal resolution = KwPatchResolution(patch, geometry->dim, jump->direction);
    PetscReal nearest = jump->at < 0.5 ? 0 : 1;
    bool crossed = false;
    for (const KwCut *other = jumps.items; other < jumps.items + jumps.count; other++) {
      const PetscReal distance = fabs(other->at - jump->at);
      if (other->patch != jump->patch) continue;
      if (other->direction != jump->direction) crossed = true;
      else if (resolution < distance && distance < fabs(nearest - jump->at)) nearest = other->at;
    }
    if (crossed) narrowest = fmin(narrowest, KwPatchLength(patch, geometry->dim, jump->direction, jump->at, nearest));
  }
  return isinf(narrowest) ? 0 : narrowest;
}

/* Between two parameters of the first member, in the member where it is longest. */
static PetscReal FamilyLength(const KwFamily *family, PetscReal from, PetscReal to)
{
  KwGeometry geometry = family->geometry;
  PetscReal longest = 0;

  for (const KwMember *m = family->members; m < family->members + family->member_count; m++)
    longest = fmax(longest, KwPatchLength(&geometry->patches[m->patch], geometry->dim, m->direction,
                                          m->reversed ? 1 - from : from, m->reversed ? 1 - to : to));
  return longest;
}

static PetscErrorCode AddCut(Plan *plan, const KwFamily *family, PetscReal at, PetscInt continuity)
{
  return KwCutsAdd(&plan->cuts, (KwCut){family->members->patch, family->members->direction, continuity, at});
}

/* Refinement keeps the shapes of cells. So those around a small inclusion, or the tip of a thin one, must be as short
   from the start. The piece next to the jump ends at `far`. */
static PetscErrorCode Grade(Plan *plan, const KwFamily *family, const KwBreak *jump, PetscReal far)
{
  if (!plan->finest || !jump->is_cut) return 0;
  while (FamilyLength(family, jump->at, far) > 2 * grading_ratio * plan->finest) {
    far = KwBetween(jump->at, far, 1 / grading_ratio);
    PetscCall(AddCut(plan, family, far, KW_SMOOTH_CUT));
  }
  return 0;
}

/* The stretch between two neighbouring breaks. */
static PetscErrorCode DivideStretch(Plan *plan, const KwFamily *family, const KwBreak ends[2], PetscInt *pieces)
{
  const PetscInt d = family->members->direction;
  const PetscReal *span = plan->geometry->patches[family->members->patch].breaks[d] + ends[0].span;
  const PetscReal from = ends[0].at, to = ends[1].at;
  const PetscReal cells = plan->cell_length ? FamilyLength(family, from, to) / plan->cell_length
                                            : PlainCells(&plan->space->grid, d) * (to - from) / (span[1] - span[0]);

  *pieces = (PetscInt)fmax(1, round(cells / plan->grain[d]));
  if (ends[0].is_cut) PetscCall(AddCut(plan, family, from, ends[0].continuity));
  for (PetscInt i = 1; i < *pieces; i++)
    PetscCall(AddCut(plan, family, KwBetween(from, to, (PetscReal)i / *pieces), KW_SMOOTH_CUT));
  PetscCall(Grade(plan, family, &ends[0], KwBetween(from, to, 1.0 / *pieces)));
  return Grade(plan, family, &ends[1], KwBetween(to, from, 1.0 / *pieces));
}

static double CountFunctions(const Plan *plan, PetscInt d, PetscInt count, const KwBreak breaks[])
{
  const KwGrid *grid = &plan->space->grid;
  const PetscInt p = grid->degree[d], r = plan->space->regularity_given ? PetscMin(grid->regularity[d], p - 1) : p - 1;
  double functions = r + 1 + (double)(count - 1) * plan->grain[d] * (p - r);

  for (PetscInt i = 1; i < count - 1; i++) functions += PetscMax(r - breaks[i].continuity, 0);
  return functions;
}

static PetscErrorCode DivideFamily(Plan *plan, const KwFamily *family)
{
  const KwMember *end = family->members + family->member_count;
  const PetscInt first_cut = plan->cuts.count;
  PetscInt count, pieces;
  KwBreak *breaks;

  PetscCall(KwFamilyListBreaks(family, plan->jumps, &count, &breaks));
  breaks[0].is_cut = breaks[count - 1].is_cut = false;
  for (PetscInt i = 0; i < count - 1; i++) {
    PetscCall(DivideStretch(plan, family, &breaks[i], &pieces));
    for (const KwMember *m = family->members; m < end; m++) {
      PetscInt *even = &plan->even_cells[m->direction];
      *even = !*even || *even == pieces ? pieces : -1;
    }
  }
  PetscCall(PetscFree(breaks));

  const KwCuts own = {.count = plan->cuts.count - first_cut, .items = plan->cuts.items + first_cut};
  PetscCall(KwFamilyListBreaks(family, own, &count, &breaks));
  for (const KwMember *m = family->members; m < end; m++)
    plan->functions[m->patch][m->direction] = CountFunctions(plan, m->direction, count, breaks);
  return PetscFree(breaks);
}

/* Make the plan's cuts afresh, and count the functions that they give, patch by patch. */
static PetscErrorCode Divide(Plan *plan, double *functions)
{
  KwFamily family;

  plan->cuts.count = 0;
  memset(plan->even_cells, 0, sizeof plan->even_cells);
  PetscCall(KwFamilyCreate(plan->geometry, &family));
  while (KwFamilyNext(&family)) PetscCall(DivideFamily(plan, &family));
  *functions = 0;
  for (PetscInt p = 0; p < plan->geometry->patch_count; p++) {
    double product = 1;
    for (PetscInt d = 0; d < plan->geometry->dim; d++) product *= plan->functions[p][d];
    *functions += product;
  }
  return KwFamilyDestroy(&family);
}

/* The shortest cells, down to the fair length, that the budget allows. */
static PetscErrorCode ChooseCellLength(Plan *plan, PetscReal fair, double budget, double *functions)
{
  const PetscReal step = 1.1, diameter = KwDistance(plan->geometry->lower, plan->geometry->upper);

  for (plan->cell_length = fmax(fair, diameter / budget);; plan->cell_length *= step) {
    PetscCall(Divide(plan, functions));
    if (*functions <= budget) return 0;
  }
}

/* Many cells stay in groups, from which multigrid can make coarser grids. */
static PetscInt ChooseGrain(PetscInt cells)
{
  PetscInt groups = KW_PLAIN_CELLS;

  if (cells <= groups) return 1;
  while (cells % groups && groups < 256) groups++;
  return cells / groups;
}

static PetscErrorCode MakePlan(Plan *plan, KwCuts jumps, PetscReal thinnest, bool *fits)
{
  double plain, functions;

  for (PetscInt d = 0; d < plan->geometry->dim; d++) plan->grain[d] = ChooseGrain(PlainCells(&plan->space->grid, d));
  PetscCall(Divide(plan, &plain));
  if (thinnest) PetscCall(ChooseCellLength(plan, thinnest / CELLS_ACROSS, fmax(shape_budget, plain), &functions));
  if (!jumps.count) return 0;

  const double budget = fmax(jump_budget, 4 * plain);
  plan->jumps = jumps;
  plan->finest = FindNarrowest(plan->geometry, jumps);
  PetscCall(Divide(plan, &functions));
  if (functions > budget) {
    plan->finest = 0;
    PetscCall(Divide(plan, &functions));
  }
  *fits = functions <= budget;
  return 0;
}

PetscErrorCode KwSpaceSetFirstMesh(KwSpace space, const PetscInt cells[], KwCuts cuts)
{
  KwGeometry geometry;

  PetscCall(KwGeometrySubdivide(space->grid.geometry, cuts, &geometry));
  PetscCall(KwGeometryDestroy(&space->grid.geometry));
  space->grid.geometry = geometry;
  return PetscArraycpy(space->grid.cells, cells, geometry->dim);
}

/* Where all spans get the same cells, no cuts are needed. */
static PetscErrorCode CarryOut(const Plan *plan)
{
  bool even = !plan->jumps.count;

  for (PetscInt d = 0; d < plan->geometry->dim; d++) even = even && plan->even_cells[d] > 0;
  if (even) return KwSpaceSetFirstMesh(plan->space, plan->even_cells, (KwCuts){0});
  return KwSpaceSetFirstMesh(plan->space, plan->grain, plan->cuts);
}

PetscErrorCode KwSpaceChooseFirstMesh(KwSpace space, KwCuts jumps, bool *fits)
{
  Plan plan = {.space = space, .geometry = KwGeometryUncut(space->grid.geometry)};
  const PetscReal thinnest = space->grid.asked_cells[0] || plan.geometry->is_mesh ? 0 : FindThinnest(plan.geometry);

  *fits = true;
  space->reshaped = thinnest > 0;
  if (!thinnest && !jumps.count) {
    const PetscInt plain[] = {PlainCells(&space->grid, 0), PlainCells(&space->grid, 1), PlainCells(&space->grid, 2)};
    return KwSpaceSetFirstMesh(space, plain, jumps);
  }
  PetscCall(PetscCalloc1(plan.geometry->patch_count, &plan.functions));
  PetscErrorCode status = MakePlan(&plan, jumps, thinnest, fits);
  if (!status && *fits) status = CarryOut(&plan);
  PetscCall(PetscFree(plan.functions));
  PetscCall(KwCutsClear(&plan.cuts));
  return status;
}
