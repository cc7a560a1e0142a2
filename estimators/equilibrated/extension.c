/* The extension is a Boolean sum over the faces, edges and vertices of each patch that lie on Dirichlet sides. Such a
   facet is named by the sides that hold it, as bits. Its term is g - U on the facet, times (1 - x / depth)^power for
   each direction x away from it.

   The depth is continuous, and no more than any cell's width: each level takes its step in width off it, times the
   multilinear function that is 1 at the vertices of that level's cells and 0 at the rest of its grid. So the extension
   is continuous at hanging nodes and interfaces, and lives on the cells that touch a facet. It is never evaluated:
   bounds of the depth and of its slope are enough. */
#include "estimators/equilibrated/extension.h"

#include "estimators/equilibrated/hidden.h"
#include "estimators/equilibrated/rules.h"

enum { FACETS = 1 << 2 * KW_MAX_DIM, LOWER_SIDES = 0x15, MOST_DOUBLINGS = 40 };

/* Edges and vertices are met this far inside the cell, where a formula has its limit from that side. */
static const PetscReal inset = 0x1p-44;
/* What rounding leaves of g - U, as a part of U. */
static const PetscReal rounding = 1e-12;

/* A facet of a cell, or of the place that a cell would have in another patch. */
typedef struct {
  KwIndex at[KW_MAX_DIM];
  PetscInt patch;
  unsigned facet;
} Image;

/* One facet's term on one cell. */
typedef struct {
  PetscInt cell, multiple;
  unsigned facet;
  PetscInt side, number; /* the cell's side to evaluate on, and the number of the side whose datum holds */
  PetscInt finest;       /* the level of the finest cell that touches this one */
  PetscReal robin[2 * KW_MAX_DIM];
  PetscReal value, slope[KW_MAX_DIM]; /* the L2 norms of g - U on the facet, and of its local derivatives */
} Term;

typedef struct {
  KwSolution solution;
  const KwLayout *layout;
  KwRanges *ranges;
  PetscInt degree;
  PetscInt count, capacity;
  Term *terms; /* those of a cell follow each other */
  PetscReal *doubts;
  PetscInt image_count, image_capacity;
  Image *images;
} Extension;

/* --- The terms --- */

static PetscErrorCode AddImage(Extension *extension, Image image)
{
  for (const Image *old = extension->images; old < extension->images + extension->image_count; old++)
    if (old->patch == image.patch && old->facet == image.facet) return 0;
  if (extension->image_count == extension->image_capacity)
    PetscCall(KwRealloc(extension->image_capacity = 2 * extension->image_capacity + 8, &extension->images));
  extension->images[extension->image_count++] = image;
  return 0;
}

static Image Cross(const KwGrid *grid, PetscInt level, Image image, PetscInt side)
{
  const KwSide *interface = &grid->geometry->patches[image.patch].sides[side];
  const KwBox box = KwGridCellBox(grid, level, interface->patch);
  Image across = {.patch = interface->patch, .facet = 1U << interface->side};

  KwGridCross(interface, grid->dim, &box, image.at, across.at);
  for (PetscInt s = 0; s < 2 * grid->dim; s++)
    if (s != side && image.facet >> s & 1)
      across.facet |= 1U << (2 * interface->direction[s / 2] + (s % 2 ^ interface->reversed[s / 2]));
  return across;
}

/* Go round a cell's facet through all interfaces. The first image is the facet itself. */
static PetscErrorCode FindImages(Extension *extension, const KwCell *cell, unsigned facet)
{
  const KwGrid *grid = extension->layout->grid;

  extension->image_count = 0;
  PetscCall(AddImage(extension, (Image){{cell->at[0], cell->at[1], cell->at[2]}, cell->patch, facet}));
  for (PetscInt i = 0; i < extension->image_count; i++)
    for (PetscInt side = 0; side < 2 * grid->dim; side++)
      if (extension->images[i].facet >> side & 1 &&
          grid->geometry->patches[extension->images[i].patch].sides[side].kind == KW_SIDE_INTERFACE)
        PetscCall(AddImage(extension, Cross(grid, cell->level, extension->images[i], side)));
  return 0;
}

/* Raise `finest` to the last level that has a cell at the image's facet. */
static void FindFinest(const KwLayout *layout, PetscInt level, const Image *image, PetscInt *finest)
{
  for (; *finest + 1 < layout->levels; ++*finest) {
    KwBox box = {.hi = {1, 1, 1}, .patch = image->patch};
    for (PetscInt d = 0; d < layout->grid->dim; d++) {
      const KwIndex parts = KwGridRatio(layout->grid, level, *finest + 1, d), first = image->at[d] * parts;
      box.lo[d] = image->facet >> (2 * d + 1) & 1 ? first + parts - 1 : first - 1;
      box.hi[d] = image->facet >> 2 * d & 1 ? first + 1 : first + parts + 1;
    }
    if (!KwSetCountInBox(&layout->mesh->cells[*finest + 1], &box)) return;
  }
}

/* Choose the first Dirichlet side among the images; `number` stays 0 if there is none. */
static void FindDatum(const Extension *extension, Term *term)
{
  KwProblem problem = extension->solution.problem;

  term->side = __builtin_ctz(term->facet);
  for (const Image *image = extension->images; image < extension->images + extension->image_count; image++) {
    for (PetscInt side = 0; side < 2 * problem->geometry->dim; side++) {
      if (!(image->facet >> side & 1) || !KwProblemIsDirichlet(problem, image->patch, side)) continue;
      if (image == extension->images) term->side = side;
      term->number = problem->geometry->patches[image->patch].sides[side].number;
      return;
    }
  }
}

static PetscErrorCode AddTerm(Extension *extension, Term term)
{
  for (PetscInt side = 0; side < 2 * extension->layout->grid->dim; side++) {
    KwRange robin;
    PetscCall(KwRangesOfSide(extension->ranges, term.cell, side, &robin));
    term.robin[side] = robin.most;
  }
  if (extension->count == extension->capacity)
    PetscCall(KwRealloc(extension->capacity = 2 * extension->capacity + 64, &extension->terms));
  extension->terms[extension->count++] = term;
  return 0;
}

/* By inclusion and exclusion, the multiples of a facet and of all that hold it sum to 1. */
static PetscErrorCode ListTerms(Extension *extension, PetscInt index)
{
  const KwCell *cell = &extension->layout->cells[index];
  const PetscInt first = extension->count;
  PetscInt finest = cell->level;

  for (unsigned facet = 1; facet <= cell->sides; facet++) {
    if (facet & ~(unsigned)cell->sides || facet & facet >> 1 & LOWER_SIDES) continue;
    Term term = {.cell = index, .multiple = 1, .facet = facet};
    PetscCall(FindImages(extension, cell, facet));
    for (PetscInt i = 1; i < extension->image_count; i++)
      FindFinest(extension->layout, cell->level, &extension->images[i], &finest);
    FindDatum(extension, &term);
    for (PetscInt i = first; i < extension->count; i++)
      if (!(extension->terms[i].facet & ~facet)) term.multiple -= extension->terms[i].multiple;
    if (term.number && term.multiple) PetscCall(AddTerm(extension, term));
  }
  if (extension->count > first)
    FindFinest(extension->layout, cell->level, &(Image){{cell->at[0], cell->at[1], cell->at[2]}, cell->patch, 0},
               &finest);
  for (PetscInt i = first; i < extension->count; i++) extension->terms[i].finest = finest;
  return 0;
}

/* --- Their energy --- */

static bool IsAcross(unsigned facet, PetscInt d)
{
  return facet >> 2 * d & 3;
}

/* The most that the depth in direction d changes along direction e, both in the cell's widths. */
static PetscReal DepthSlope(const KwGrid *grid, PetscInt level, PetscInt finest, PetscInt d, PetscInt e)
{
  PetscReal slope = 0;

  for (PetscInt l = level + 1; l <= finest; l++)
    slope += (1 / (PetscReal)KwGridRatio(grid, level, l - 1, d) - 1 / (PetscReal)KwGridRatio(grid, level, l, d)) *
             (PetscReal)KwGridRatio(grid, level, l, e);
  return slope;
}

/* A bound of the term's energy norm. With F(t) = (1 - t)^power, the three integrals are those over [0, 1] of F^2, of
   F'^2 and of (t F')^2. */
static PetscReal BoundTerm(const Extension *extension, const Term *term, PetscReal power)
{
  const KwGrid *grid = extension->layout->grid;
  const KwCellRanges ranges = KwRangesOfCell(extension->ranges, term->cell);
  const PetscInt level = extension->layout->cells[term->cell].level;
  const PetscReal mass = 1 / (2 * power + 1), steepness = PetscSqr(power) / (2 * power - 1),
                  tilt = power / (4 * PetscSqr(power) - 1);
  PetscReal energy = ranges.reaction.most * PetscSqr(term->value), all_masses = 1;

  for (PetscInt e = 0; e < grid->dim; e++) {
    PetscReal slope = term->slope[e];
    for (PetscInt d = 0; d < grid->dim; d++) {
      if (!IsAcross(term->facet, d)) continue;
      const PetscReal fall = d == e ? steepness : tilt * PetscSqr(DepthSlope(grid, level, term->finest, d, e));
      slope += term->value * sqrt(fall / mass * (PetscReal)KwGridRatio(grid, level, term->finest, d));
    }
    energy += ranges.conductance[e] * PetscSqr(slope);
    for (PetscInt side = 2 * e; side < 2 * e + 2; side++) {
      if (term->facet >> side & 1) energy += term->robin[side] * PetscSqr(term->value) / mass;
      if (!IsAcross(term->facet, e)) energy += term->robin[side] * term->value * (term->value + 2 * term->slope[e]);
    }
    if (IsAcross(term->facet, e)) all_masses *= mass;
  }
  return PetscAbs(term->multiple) * sqrt(all_masses * energy);
}

/* The sum over this rank's cells; `squares` may be NULL. */
static PetscReal SumEnergies(const Extension *extension, PetscReal power, PetscReal squares[])
{
  PetscReal total = 0, norm = 0;

  for (PetscInt i = 0; i < extension->count; i++) {
    const Term *term = &extension->terms[i];
    norm += BoundTerm(extension, term, power) + extension->doubts[i];
    if (i + 1 < extension->count && term[1].cell == term->cell) continue;
    if (squares) squares[term->cell] += PetscSqr(norm);
    total += PetscSqr(norm);
    norm = 0;
  }
  return total;
}

/* --- The norms of g - U --- */

/* A batch on one kind of facet. */
typedef struct {
  KwBatch *batch;
  const PetscInt *terms; /* those that it has loaded */
  KwLanes *misfit, *derivative, *differentiation;
} Probe;

static PetscErrorCode EvaluateMisfit(const Extension *extension, const Probe *probe)
{
  KwProblem problem = extension->solution.problem;
  const KwBatch *batch = probe->batch;
  const PetscInt number = extension->terms[probe->terms[0]].number;
  const PetscReal *in[KW_INPUTS] = {0};

  for (PetscInt d = 0; d < batch->dim; d++) {
    in[KW_IN_POINT + d] = (const PetscReal *)batch->map[d].value;
    in[KW_IN_NORMAL + d] = (const PetscReal *)batch->normal[d];
  }
  PetscCall(KwProblemEvaluate(problem, KwProblemDerives(problem, KW_DIRICHLET, number) ? KW_EXACT : KW_DIRICHLET,
                              number, batch->points * KW_LANES, in,
                              (PetscReal *const[KW_OUTPUTS]){[KW_OUT_VALUE] = (PetscReal *)probe->misfit}));
  KwLanesSubtract(batch->points, probe->misfit, KwBatchEvaluate(probe->batch, extension->solution.pieces).value,
                  probe->misfit);
  return 0;
}

static void FindNorms(const KwBatch *batch, const KwLanes values[], KwLanes *norms)
{
  *norms = (KwLanes){0};
  for (PetscInt q = 0; q < batch->points; q++) *norms += batch->weight[q] * values[q] * values[q];
  for (PetscInt lane = 0; lane < KW_LANES; lane++) (*norms)[lane] = sqrt((*norms)[lane]);
}

/* The derivatives are those of the polynomial through the points, so that g needs none. */
static PetscErrorCode MeasureLoaded(Extension *extension, const Probe *probe)
{
  const KwBatch *batch = probe->batch;
  KwLanes value, slope[KW_MAX_DIM] = {{0}};

  PetscCall(EvaluateMisfit(extension, probe));
  FindNorms(batch, probe->misfit, &value);
  for (PetscInt d = 0, inner = 1; d < batch->dim; inner *= batch->rules[d++].count) {
    const PetscInt n = batch->rules[d].count;
    if (n == 1) continue;
    KwContract((KwFactor){probe->differentiation, n, n, n, 1}, batch->points / (inner * n), inner, probe->misfit, false,
               probe->derivative);
    FindNorms(batch, probe->derivative, &slope[d]);
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    Term *term = &extension->terms[probe->terms[lane]], change = *term;
    const PetscReal noise = rounding * KwBatchLargestPiece(batch, lane, extension->solution.pieces);
    change.value = fdim(fabs(value[lane] - term->value), noise);
    term->value = value[lane];
    for (PetscInt d = 0; d < batch->dim; d++) {
      change.slope[d] = fdim(fabs(slope[d][lane] - term->slope[d]), noise);
      term->slope[d] = slope[d][lane];
    }
    if (term->facet == 1U << term->side)
      change.value += KwMissedHeight(extension->ranges, term->cell, term->side, value[lane]);
    extension->doubts[probe->terms[lane]] = BoundTerm(extension, &change, 2);
  }
  return 0;
}

/* The terms share their facet and their side; those of one patch also their datum. */
static PetscErrorCode MeasureAlike(Extension *extension, KwList terms, PetscInt points)
{
  const Term *first = &extension->terms[terms.items[0]];
  const KwRule along = KwChooseRule(extension->degree, points);
  PetscReal differentiation[KW_MAX_POINTS * KW_MAX_POINTS];
  KwList cells = {.count = terms.count};
  Probe probe = {.terms = terms.items};
  PetscErrorCode status = 0;
  KwRule rules[KW_MAX_DIM];

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    rules[d] = IsAcross(first->facet, d) ? KwRulePoint(first->facet >> 2 * d & 1 ? inset : 1 - inset) : along;
  PetscCall(KwBatchCreate(extension->layout, rules, first->side, KW_GRADIENTS, &probe.batch));
  PetscCall(KwBatchTake(probe.batch, &probe.misfit));
  PetscCall(KwBatchTake(probe.batch, &probe.derivative));
  PetscCall(KwPoolTake(&probe.batch->pool, (size_t)points * points, &probe.differentiation));
  KwFindDerivatives(&along, differentiation);
  for (PetscInt i = 0; i < points * points; i++) probe.differentiation[i] += differentiation[i];
  PetscCall(KwMalloc(cells.count, &cells.items));
  for (PetscInt i = 0; i < cells.count; i++) cells.items[i] = extension->terms[terms.items[i]].cell;
  PetscCall(KwBatchSetList(probe.batch, cells));
  for (; !status && KwBatchNext(probe.batch); probe.terms += probe.batch->count)
    status = MeasureLoaded(extension, &probe);
  PetscCall(KwBatchDestroy(&probe.batch));
  return status;
}

/* For no list, all terms. */
static PetscErrorCode Measure(KwList terms, PetscInt points, void *context)
{
  Extension *extension = context;
  PetscErrorCode status = 0;
  KwList alike;

  PetscCall(KwMalloc(terms.count, &alike.items));
  for (unsigned facet = 1; facet < FACETS; facet++) {
    for (PetscInt side = 0; !status && !(facet & facet >> 1 & LOWER_SIDES) && side < 2 * KW_MAX_DIM; side++) {
      alike.count = 0;
      for (PetscInt i = 0; facet >> side & 1 && i < terms.count; i++) {
        const PetscInt index = terms.items ? terms.items[i] : i;
        if (extension->terms[index].facet == facet && extension->terms[index].side == side)
          alike.items[alike.count++] = index;
      }
      if (alike.count) status = MeasureAlike(extension, alike, points);
    }
  }
  PetscCall(PetscFree(alike.items));
  return status;
}

static PetscErrorCode FindTerms(Extension *extension, PetscInt points, PetscReal negligible)
{
  const KwLayout *layout = extension->layout;

  for (PetscInt i = 0; i < layout->side_cell_count; i++)
    if (KwHasFlags(layout->cells[layout->side_cells[i]].flags, KW_MINE))
      PetscCall(ListTerms(extension, layout->side_cells[i]));
  PetscCall(KwMalloc(extension->count, &extension->doubts));
  PetscCall(Measure((KwList){.count = extension->count}, points, extension));
  return KwSettleIntegrals(
      (KwIntegrals){layout->grid->dim - 1, extension->degree, Measure, extension, extension->doubts}, extension->count,
      points, negligible);
}

/* Continuity needs one power everywhere. Fast oscillations and strong reactions want a high one. */
static PetscErrorCode ChoosePower(const Extension *extension, PetscReal *power)
{
  PetscReal least = INFINITY;

  *power = 1;
  for (int doublings = 0; doublings < MOST_DOUBLINGS; doublings++) {
    PetscReal energy = SumEnergies(extension, ldexp(1, doublings), NULL);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPIU_REAL, MPI_SUM, extension->layout->comm));
    if (!(energy < least)) break;
    least = energy;
    *power = ldexp(1, doublings);
  }
  return 0;
}

PetscErrorCode KwBoundExtension(const KwFluxTarget *target, PetscReal *norm, PetscReal *doubt, PetscReal squares[])
{
  const KwLayout *layout = target->skeleton->layout;
  Extension extension = {.solution = target->solution,
                         .layout = layout,
                         .ranges = target->ranges,
                         .degree = target->skeleton->element->order - 1};
  const PetscErrorCode status = KwAgree(layout->comm, FindTerms(&extension, target->points, target->negligible));
  PetscReal power, sums[2] = {0, 0};

  if (!status) {
    PetscCall(ChoosePower(&extension, &power));
    sums[0] = SumEnergies(&extension, power, squares);
    for (PetscInt i = 0; i < extension.count; i++) sums[1] += PetscSqr(extension.doubts[i]);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, layout->comm));
  }
  *norm = sqrt(sums[0]);
  *doubt = sqrt(sums[1]);
  PetscCall(PetscFree(extension.terms));
  PetscCall(PetscFree(extension.doubts));
  PetscCall(PetscFree(extension.images));
  return status;
}
