#include "estimators/norms.h"

#include "space/cell-part.h"
#include <float.h>
#include <gsl/gsl_sf_legendre.h>

/* U - u - shift, in the form's spare arrays from the second on. */
static PetscErrorCode SubtractExact(KwForm *form, KwField u, PetscReal shift, KwField *error)
{
  const KwBatch *batch = form->batch;
  KwField exact;

  PetscCall(KwFormExact(form, batch->side == KW_INTERIOR, &exact));
  *error = (KwField){.value = form->spare[1], .gradient = form->spare + 2};
  for (PetscInt q = 0; q < batch->points; q++) error->value[q] = u.value[q] - exact.value[q] - shift;
  for (PetscInt d = 0; exact.gradient && d < batch->dim; d++)
    KwLanesSubtract(batch->points, u.gradient[d], exact.gradient[d], error->gradient[d]);
  return 0;
}

KW_VECTORISED static void SumSquares(const KwBatch *batch, PetscInt count, KwLanes *const parts[], KwLanes *sum)
{
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes square = {0};
    for (PetscInt i = 0; i < count; i++) square += parts[i][q] * parts[i][q];
    sum[q] = square;
  }
}

/* --- The error's norms --- */

/* A box is halved while its rule may be off by more than this part of the mean cell's squared error. */
static const PetscReal tolerance = 1e-3;
/* What rounding leaves of a gradient, as a part of U over the cell's width; and the narrowest box, in roundings. */
static const PetscReal noise = 1e-13, narrowest = 4096;

enum { FREE_HALVINGS = 30000 }; /* on a rank, besides one for each cell; noise in u would take them without end */

/* A box in a cell's local coordinates. */
typedef struct {
  PetscInt cell;
  PetscReal from[KW_MAX_DIM], width[KW_MAX_DIM];
  KwNorms squares;
  PetscReal tail[KW_MAX_DIM]; /* the part of the error's gradient that the rule barely resolves in each direction */
  PetscReal decay;            /* that part over the one of the degree before */
} Box;

typedef struct {
  const PetscReal *pieces;
  PetscReal shift;
  KwNorms squares; /* of what is counted on this rank */
  KwNorms plain;   /* by the plain rule: at first on the cells walked so far, and then on all */
  PetscInt cells, halvings;
  PetscReal top[KW_MAX_DIM][KW_MAX_POINTS][2]; /* the weights times the two highest orthonormal polynomials */
  bool resolves;
  PetscInt count, capacity;
  Box *boxes; /* those that may have to be halved */
} Errors;

/* The last entry gets the part of the second highest polynomials, in all directions together. */
KW_VECTORISED static void FindTails(const Errors *errors, const KwBatch *batch, KwField error, KwLanes tails[])
{
  KwLanes whole = {0}, size = batch->spline.value[0] * batch->spline.value[0], steepness = {0};

  for (PetscInt i = 0; i < batch->dim; i++) {
    steepness += batch->metric[i][i][0];
    for (PetscInt q = 0; q < batch->points; q++)
      whole += batch->weight[q] * error.gradient[i][q] * error.gradient[i][q];
  }
  whole += PetscSqr(noise) * size * steepness + DBL_MIN;
  for (PetscInt d = 0, inner = 1; d < batch->dim; inner *= batch->rules[d++].count) {
    const KwRule *rule = &batch->rules[d];
    KwLanes sum = {0}, earlier = {0};
    for (PetscInt outer = 0; outer < batch->points; outer += inner * rule->count) {
      for (PetscInt first = outer; first < outer + inner; first++) {
        for (PetscInt i = 0; i < batch->dim; i++) {
          KwLanes moment = {0}, before = {0};
          for (PetscInt q = 0; q < rule->count; q++) {
            moment += errors->top[d][q][0] * error.gradient[i][first + q * inner];
            before += errors->top[d][q][1] * error.gradient[i][first + q * inner];
          }
          earlier += batch->weight[first] * before * before;
          sum += batch->weight[first] * moment * moment;
        }
      }
    }
    tails[d] = sum / (rule->weight[0] * whole);
    tails[KW_MAX_DIM] += earlier / (rule->weight[0] * whole);
  }
}

/* Integrate on the loaded boxes, whose places are set. */
static PetscErrorCode Measure(const Errors *errors, KwForm *form, Box boxes[])
{
  KwBatch *batch = form->batch;
  KwLanes *density = form->spare[0], tails[KW_MAX_DIM + 1] = {{0}};
  PetscReal energy[KW_LANES], h1[KW_LANES] = {0}, l2[KW_LANES] = {0};
  KwField error;

  form->pointwise = true; /* a coefficient's proxy serves only against polynomials */
  PetscCall(SubtractExact(form, KwBatchEvaluate(batch, errors->pieces), errors->shift, &error));
  PetscCall(KwFormEnergy(form, error, density));
  KwBatchIntegrateLanes(batch, density, energy);
  if (batch->side == KW_INTERIOR) {
    SumSquares(batch, batch->dim, error.gradient, density);
    KwBatchIntegrateLanes(batch, density, h1);
    SumSquares(batch, 1, &error.value, density);
    KwBatchIntegrateLanes(batch, density, l2);
    if (errors->resolves) FindTails(errors, batch, error, tails);
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscReal share = boxes[lane].width[0] * boxes[lane].width[1] * boxes[lane].width[2];
    boxes[lane].squares = (KwNorms){share * h1[lane], share * l2[lane], share * energy[lane]};
    for (PetscInt d = 0; d < KW_MAX_DIM; d++) boxes[lane].tail[d] = tails[d][lane];
    boxes[lane].decay = (tails[0][lane] + tails[1][lane] + tails[2][lane]) / (tails[KW_MAX_DIM][lane] + DBL_MIN);
  }
  return 0;
}

static PetscErrorCode Push(Errors *errors, Box box)
{
  if (errors->count == errors->capacity)
    PetscCall(KwRealloc(errors->capacity = 2 * errors->capacity + 64, &errors->boxes));
  errors->boxes[errors->count++] = box;
  return 0;
}

static void Add(KwNorms squares, KwNorms *sum)
{
  *sum = (KwNorms){sum->h1 + squares.h1, sum->l2 + squares.l2, sum->energy + squares.energy};
}

/* Where the error is smooth, the rule's relative error is about the tail times its decay. A tail that decays slowly, or
   outlasts a halving, may come from a singularity, and then much more lies beyond it. */
static bool IsInDoubt(const Errors *errors, const Box *box)
{
  const PetscReal tail = box->tail[0] + box->tail[1] + box->tail[2];
  const PetscReal weight = fmax(box->squares.h1 / errors->plain.h1, box->squares.energy / errors->plain.energy);
  const bool smooth = box->decay < 0.15 && box->width[0] * box->width[1] * box->width[2] == 1;

  return tail * (smooth ? box->decay : 10) * weight * (PetscReal)errors->cells > tolerance;
}

static PetscErrorCode AddErrors(KwForm *form, void *context)
{
  Errors *errors = context;
  Box boxes[KW_LANES];

  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    boxes[lane] = (Box){.cell = form->batch->cells[lane], .width = {1, 1, 1}};
  PetscCall(Measure(errors, form, boxes));
  for (const Box *box = boxes; box < boxes + form->batch->count; box++) {
    Add(box->squares, &errors->plain);
    if (IsInDoubt(errors, box)) PetscCall(Push(errors, *box));
    else Add(box->squares, &errors->squares);
  }
  return 0;
}

/* Count a measured box, or else push its halves along the directions that need it. */
static PetscErrorCode Judge(Errors *errors, const KwLayout *layout, Box box)
{
  const PetscReal tail = box.tail[0] + box.tail[1] + box.tail[2];
  const PetscInt first = errors->count;
  unsigned halved = 0;

  if (IsInDoubt(errors, &box) && errors->halvings++ < FREE_HALVINGS + errors->cells) {
    const KwPart part = KwCellPart(layout->grid, &layout->cells[box.cell]);
    const KwPartScale scale = KwPartMeasure(&part);
    for (PetscInt d = 0; d < part.dim; d++)
      if (box.tail[d] >= tail / 4 && box.width[d] * scale.length[d] > narrowest * scale.rounding) halved |= 1U << d;
  }
  if (!halved) {
    Add(box.squares, &errors->squares);
    return 0;
  }
  PetscCall(Push(errors, box));
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    for (PetscInt i = first, end = errors->count; halved >> d & 1 && i < end; i++) {
      errors->boxes[i].width[d] /= 2;
      Box upper = errors->boxes[i];
      upper.from[d] += upper.width[d];
      PetscCall(Push(errors, upper));
    }
  }
  return 0;
}

/* Load the last boxes, as far as they lie in one patch, and take them off the list. */
static void Pop(Errors *errors, KwBatch *batch, Box boxes[KW_LANES])
{
  const KwCell *all = batch->layout->cells;
  PetscInt cells[KW_LANES], count = 0;

  do {
    const Box *box = &errors->boxes[--errors->count];
    for (PetscInt d = 0; d < batch->dim; d++) {
      for (PetscInt q = 0; q < batch->rules[d].count; q++) {
        const PetscReal point = box->from[d] + box->width[d] * batch->rules[d].point[q];
        const PetscReal rest = (1 - box->from[d] - box->width[d]) + box->width[d] * batch->rules[d].rest[q];
        /* Both ends of the cell get the precision of the upper one, which keeps symmetry. */
        batch->point[d][q][count] = point < rest ? 1 - (1 - point) : 1 - rest;
        batch->rest[d][q][count] = 1 - batch->point[d][q][count];
      }
    }
    cells[count] = box->cell;
    boxes[count++] = *box;
  } while (count < KW_LANES && errors->count &&
           all[errors->boxes[errors->count - 1].cell].patch == all[cells[0]].patch);
  KwBatchLoadAt(batch, count, cells);
}

static PetscErrorCode Subdivide(Errors *errors, KwForm *form)
{
  const PetscInt count = errors->count;
  Box *cells = errors->boxes, boxes[KW_LANES];
  PetscErrorCode status = 0;

  errors->boxes = NULL;
  errors->count = errors->capacity = 0;
  for (PetscInt i = 0; !status && i < count; i++) status = Judge(errors, form->batch->layout, cells[i]);
  PetscCall(PetscFree(cells));
  PetscCall(status);
  while (errors->count) {
    Pop(errors, form->batch, boxes);
    PetscCall(Measure(errors, form, boxes));
    for (PetscInt lane = 0; lane < form->batch->count; lane++)
      PetscCall(Judge(errors, form->batch->layout, boxes[lane]));
  }
  return 0;
}

static PetscErrorCode SumErrors(KwSolution solution, const PetscInt points[], Errors *errors)
{
  KwForm form;

  PetscCall(KwSpaceGetSize(solution.space, NULL, &errors->cells, NULL));
  PetscCall(KwWalkTogether(KwSolutionQuadrature(solution, points), KwOwnRoute(KW_WEAK_FORM), AddErrors, errors));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &errors->plain, 3, MPIU_REAL, MPI_SUM, solution.space->comm));
  PetscCall(KwFormCreate(solution.problem, solution.space->layout, points, KW_INTERIOR, KW_GRADIENTS, &form));
  const PetscErrorCode status = KwAgree(solution.space->comm, Subdivide(errors, &form));
  PetscCall(KwFormDestroy(&form));
  return status;
}

PetscErrorCode KwErrorNorms(KwSolution solution, const PetscInt points[], KwNorms *norms)
{
  const KwGrid *grid = &solution.space->grid;
  Errors errors = {.pieces = solution.pieces, .resolves = true};

  for (PetscInt d = 0; d < grid->dim; d++) {
    const KwRule rule = KwRuleGauss(points[d]);
    errors.resolves &= points[d] >= grid->degree[d] + 2;
    for (PetscInt q = 0; q < rule.count; q++)
      for (int i = 0, degree = (int)rule.count - 1; i < 2 && degree >= 0; i++, degree--)
        errors.top[d][q][i] =
            rule.weight[q] * sqrt(2.0 * degree + 1) * gsl_sf_legendre_Pl(degree, 2 * rule.point[q] - 1);
  }
  if (KwProblemIsFloating(solution.problem)) PetscCall(KwMeanValue(solution, points, true, &errors.shift));
  const PetscErrorCode status = SumErrors(solution, points, &errors);
  PetscCall(PetscFree(errors.boxes));
  PetscCall(status);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &errors.squares, 3, MPIU_REAL, MPI_SUM, solution.space->comm));
  *norms = (KwNorms){sqrt(errors.squares.h1), sqrt(errors.squares.l2), sqrt(errors.squares.energy)};
  return 0;
}

/* --- Other integrals --- */

typedef struct {
  const PetscReal *pieces;
  bool of_error;
  PetscReal integrals[2]; /* of the function, and of 1 */
} Mean;

static PetscErrorCode AddValues(KwForm *form, void *context)
{
  Mean *mean = context;
  KwLanes *values = KwBatchEvaluate(form->batch, mean->pieces).value;
  KwField exact;

  if (mean->of_error) {
    PetscCall(KwFormExact(form, false, &exact));
    KwLanesSubtract(form->batch->points, values, exact.value, values);
  }
  mean->integrals[0] += KwBatchIntegrate(form->batch, values);
  mean->integrals[1] += KwBatchIntegrate(form->batch, NULL);
  return 0;
}

PetscErrorCode KwMeanValue(KwSolution solution, const PetscInt points[], bool of_error, PetscReal *value)
{
  Mean mean = {.pieces = solution.pieces, .of_error = of_error};

  PetscCall(KwWalkTogether(KwSolutionQuadrature(solution, points), KwOwnRoute(KW_CELLS_WITHIN), AddValues, &mean));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mean.integrals, 2, MPIU_REAL, MPI_SUM, solution.space->comm));
  *value = mean.integrals[0] / mean.integrals[1];
  return 0;
}

typedef struct {
  const PetscReal *pieces;
  PetscReal *by_cell;
} Energies;

static PetscErrorCode AddEnergies(KwForm *form, void *context)
{
  const Energies *energies = context;

  PetscCall(KwFormEnergy(form, KwBatchEvaluate(form->batch, energies->pieces), form->spare[0]));
  KwBatchAddIntegrals(form->batch, form->spare[0], energies->by_cell);
  return 0;
}

PetscErrorCode KwAddCellEnergies(KwSolution solution, const PetscInt points[], PetscReal energies[]) // NOLINT: written
{
  return KwWalkTogether(KwSolutionQuadrature(solution, points), KwOwnRoute(KW_CELLS_WITHIN), AddEnergies,
                        &(Energies){solution.pieces, energies});
}

static PetscErrorCode GradientOfError(KwForm *form, KwField u, KwLanes *length)
{
  KwField error;

  PetscCall(SubtractExact(form, u, 0, &error));
  SumSquares(form->batch, form->batch->dim, error.gradient, length);
  for (PetscInt i = 0; i < form->batch->points * KW_LANES; i++)
    ((PetscReal *)length)[i] = sqrt(((PetscReal *)length)[i]);
  return 0;
}

const KwEstimator kw_true_error = {.name = "true error",
                                   .terms[KW_ON_CELLS] = {.power = 0, .integrand = KwSquareResidual},
                                   .cell_residual = GradientOfError,
                                   .in_h1 = true};
