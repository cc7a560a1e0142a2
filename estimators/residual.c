/* The residual estimator of Buffa and Garau (arXiv:1611.07816), with terms for diffusion, faces and the boundary. */
#include "estimators/estimator.h"
#include "integrate/faces.h"

static bool IsStandard(const KwTally *tally)
{
  return tally->estimator.kind != KW_RESIDUAL_GEOPDES;
}

/* Turn the source in `datum` into the weighted square of f + div(a grad U) - c U. */
KW_VECTORISED static void SquareCellResidual(KwData *data, bool divide)
{
  const KwBatch *batch = data->batch;
  const PetscInt slopes = data->varies ? batch->dim : 0;

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes residual = data->datum[q] + data->diffusion[q] * batch->laplacian[q];
    for (PetscInt d = 0; d < slopes; d++) residual += data->slope[d][q] * batch->gradient[d][q];
    if (data->reacts) residual -= data->reaction[q] * batch->spline.value[q];
    data->datum[q] = residual * residual * batch->measure[q];
    if (divide) data->datum[q] /= data->diffusion[q];
  }
}

/* The integrals of a |grad U|^2 over the loaded cells. */
static void SumEnergies(KwData *data, PetscReal energies[KW_LANES])
{
  const KwBatch *batch = data->batch;

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes square = {0};
    for (PetscInt d = 0; d < batch->dim; d++) square += batch->gradient[d][q] * batch->gradient[d][q];
    data->spare[0][q] = data->diffusion[q] * square * batch->measure[q];
  }
  KwBatchSum(batch, data->spare[0], energies);
}

static PetscErrorCode VisitUsualEnergies(KwData *data, void *context)
{
  KwTally *tally = context;
  PetscReal energies[KW_LANES];

  while (KwBatchNext(data->batch)) {
    KwBatchEvaluate(data->batch, tally->solution.pieces);
    PetscCall(KwDataCoefficients(data, false));
    SumEnergies(data, energies);
    for (PetscInt lane = 0; lane < data->batch->count; lane++)
      tally->usual_energy[data->batch->cells[lane]] = energies[lane];
  }
  return 0;
}

/* A thin layer of another material has no residual on either side. It shows in the energy that the usual rule misses,
   which is added to `datum` in the scale of a volume term. */
static void AddMissedEnergy(const KwTally *tally, KwData *data)
{
  const KwBatch *batch = data->batch;
  PetscReal energies[KW_LANES];

  SumEnergies(data, energies);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscReal size = tally->measure[batch->cells[lane]];
    const PetscReal missed = fabs(energies[lane] - tally->usual_energy[batch->cells[lane]]);
    const PetscReal density = missed / size / PetscSqr(KwCellDiameter(batch->dim, size));
    for (PetscInt q = 0; missed > 1e-6 * energies[lane] && q < batch->points; q++)
      data->datum[q][lane] += density * batch->measure[q][lane];
  }
}

static PetscErrorCode VisitCells(KwData *data, void *context)
{
  KwTally *tally = context;

  while (KwBatchNext(data->batch)) {
    KwBatchEvaluate(data->batch, tally->solution.pieces);
    PetscCall(KwDataSource(data));
    KwTallyAddCells(tally, data);
    SquareCellResidual(data, IsStandard(tally));
    if (tally->usual_energy) AddMissedEnergy(tally, data);
    KwTallyAdd(tally, data->batch, data->datum);
  }
  return 0;
}

/* Put a dU/dn into spare[0]. */
static PetscErrorCode EvaluateFlux(KwData *data, const PetscReal pieces[])
{
  const KwBatch *batch = data->batch;

  KwBatchEvaluate(data->batch, pieces);
  PetscCall(KwDataCoefficients(data, false));
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes derivative = {0};
    for (PetscInt d = 0; d < batch->dim; d++) derivative += batch->gradient[d][q] * batch->normal[d][q];
    data->spare[0][q] = data->diffusion[q] * derivative;
  }
  return 0;
}

static PetscErrorCode VisitNaturalSides(KwData *data, void *context)
{
  KwTally *tally = context;
  KwBatch *batch = data->batch;
  KwTerm condition;

  while (KwBatchNext(batch)) {
    if (!KwProblemGetNatural(data->problem, batch->patch_number, batch->side, &condition)) continue;
    PetscCall(KwDataBoundary(data, condition));
    PetscCall(EvaluateFlux(data, tally->solution.pieces));
    for (PetscInt q = 0; q < batch->points; q++) {
      KwLanes residual = data->datum[q] - data->spare[0][q];
      if (condition == KW_ROBIN) residual -= data->robin[q] * batch->spline.value[q];
      data->datum[q] = residual * residual * batch->measure[q];
      if (IsStandard(tally)) data->datum[q] /= data->diffusion[q];
    }
    KwTallyAdd(tally, batch, data->datum);
  }
  return 0;
}

/* The gradient of the polynomial through the values in `datum`, constant across the face, into `spare`. */
static void DifferentiateAlongFace(KwData *data, KwLanes *const matrices[])
{
  const KwBatch *batch = data->batch;
  KwLanes *derivative = batch->laplacian; /* unused at this order */

  for (PetscInt i = 0; i < batch->dim; i++) memset(data->spare[i], 0, (size_t)batch->points * sizeof(KwLanes));
  for (PetscInt d = 0, inner = 1; d < batch->dim; inner *= batch->rules[d++].count) {
    const PetscInt n = batch->rules[d].count;
    if (d == batch->side / 2) continue;
    KwContract((KwFactor){matrices[d], n, n, n, 1}, batch->points / (inner * n), inner, data->datum, false, derivative);
    for (PetscInt i = 0; i < batch->dim; i++)
      for (PetscInt q = 0; q < batch->points; q++) data->spare[i][q] += derivative[q] * batch->inverse[d][i][q];
  }
}

/* The surface gradient of g - U is that of its interpolant at the points. So g needs no derivative, and may depend on
   the normal. */
static PetscErrorCode VisitDirichletSides(KwData *data, void *context)
{
  KwTally *tally = context;
  KwBatch *batch = data->batch;
  KwLanes *matrices[KW_MAX_DIM] = {0};

  for (PetscInt d = 0; d < batch->dim; d++) {
    const PetscInt size = batch->rules[d].count * batch->rules[d].count;
    PetscReal matrix[KW_MAX_POINTS * KW_MAX_POINTS];
    KwRuleDifferentiation(&batch->rules[d], matrix);
    PetscCall(KwPoolTake(&batch->pool, (size_t)size, &matrices[d]));
    for (PetscInt i = 0; i < size; i++) matrices[d][i] += matrix[i];
  }
  while (KwBatchNext(batch)) {
    if (!KwProblemIsDirichlet(data->problem, batch->patch_number, batch->side)) continue;
    PetscCall(KwDataBoundary(data, KW_DIRICHLET));
    PetscCall(KwDataCoefficients(data, false));
    KwBatchEvaluate(batch, tally->solution.pieces);
    for (PetscInt q = 0; q < batch->points; q++) data->datum[q] -= batch->spline.value[q];
    DifferentiateAlongFace(data, matrices);
    for (PetscInt q = 0; q < batch->points; q++) {
      KwLanes across = {0}, square = {0};
      for (PetscInt i = 0; i < batch->dim; i++) across += data->spare[i][q] * batch->normal[i][q];
      for (PetscInt i = 0; i < batch->dim; i++) {
        const KwLanes along = data->spare[i][q] - across * batch->normal[i][q];
        square += along * along;
      }
      data->datum[q] = data->diffusion[q] * square * batch->measure[q];
    }
    KwTallyAdd(tally, batch, data->datum);
  }
  return 0;
}

/* The batches on both sides of inner faces, one for each side of a cell. */
typedef struct {
  KwData near, far[2 * KW_MAX_DIM];
  PetscInt *matching;
} Faces;

static PetscErrorCode AddJumps(KwTally *tally, Faces *faces, bool interfaces)
{
  KwData *near = &faces->near;
  KwBatch *batch = near->batch;

  while (KwBatchNext(batch)) {
    const PetscInt side = KwSideAcross(batch, interfaces);
    KwData *far = &faces->far[side];
    if (!far->batch)
      PetscCall(KwDataCreate(near->problem, batch->layout, tally->estimator.points, side, KW_GRADIENTS, far));
    KwLoadAcross(batch, interfaces, far->batch, faces->matching);
    PetscCall(EvaluateFlux(near, tally->solution.pieces));
    PetscCall(EvaluateFlux(far, tally->solution.pieces));
    for (PetscInt q = 0; q < batch->points; q++) {
      const PetscInt r = faces->matching[q];
      const KwLanes jump = near->spare[0][q] + far->spare[0][r];
      near->datum[q] = jump * jump * batch->measure[q];
      for (PetscInt lane = 0; IsStandard(tally) && lane < KW_LANES; lane++)
        near->datum[q][lane] /= PetscMax(near->diffusion[q][lane], far->diffusion[r][lane]);
    }
    KwTallyAdd(tally, batch, near->datum);
    KwTallyAddAcross(tally, batch, far->batch, near->datum);
  }
  return 0;
}

static KwInnerFaces ChooseInnerFaces(const KwTally *tally)
{
  KwGeometry geometry = tally->solution.space->grid.geometry;

  if (!IsStandard(tally)) return KW_NO_INNER_FACES;
  for (PetscInt p = 0; p < geometry->patch_count; p++)
    if (KwProblemDiffusionMayJump(tally->solution.problem, geometry->patches[p].subdomain)) return KW_ALL_INNER_FACES;
  return KW_KINKS;
}

static PetscErrorCode VisitFaces(KwTally *tally, Faces *faces)
{
  const KwLayout *layout = tally->solution.space->layout;

  for (PetscInt side = 0; side < 2 * layout->grid->dim; side++) {
    PetscCall(KwDataDestroy(&faces->near));
    PetscCall(KwDataCreate(tally->solution.problem, layout, tally->estimator.points, side, KW_GRADIENTS, &faces->near));
    for (int interfaces = 0; interfaces < 2; interfaces++) {
      KwList cells;
      PetscCall(KwListFaces(layout, side, interfaces, ChooseInnerFaces(tally), &cells));
      PetscCall(KwBatchSetList(faces->near.batch, cells));
      PetscCall(AddJumps(tally, faces, interfaces));
    }
  }
  return 0;
}

static PetscErrorCode TallyJumps(KwTally *tally)
{
  Faces faces = {0};

  PetscCall(PetscMalloc1(KW_MAX_POINTS * KW_MAX_POINTS, &faces.matching));
  const PetscErrorCode status = VisitFaces(tally, &faces);
  PetscCall(PetscFree(faces.matching));
  PetscCall(KwDataDestroy(&faces.near));
  for (PetscInt side = 0; side < 2 * KW_MAX_DIM; side++) PetscCall(KwDataDestroy(&faces.far[side]));
  return status;
}

static PetscErrorCode TallyCells(KwTally *tally)
{
  KwProblem problem = tally->solution.problem;
  const KwLayout *layout = tally->solution.space->layout;
  PetscErrorCode status = 0;

  if (tally->estimator.usual_points && ChooseInnerFaces(tally) == KW_ALL_INNER_FACES) {
    PetscCall(KwMalloc(layout->cell_count, &tally->usual_energy));
    status = KwDataVisit(problem, layout, tally->estimator.usual_points, KW_INTERIOR, KW_GRADIENTS, KW_MINE,
                         VisitUsualEnergies, tally);
  }
  if (!status)
    status =
        KwDataVisit(problem, layout, tally->estimator.points, KW_INTERIOR, KW_LAPLACIANS, KW_MINE, VisitCells, tally);
  PetscCall(PetscFree(tally->usual_energy));
  return status;
}

PetscErrorCode KwTallyResidual(KwTally *tally)
{
  KwProblem problem = tally->solution.problem;
  const KwLayout *layout = tally->solution.space->layout;
  const PetscInt dim = layout->grid->dim, *points = tally->estimator.points;
  PetscInt more[KW_MAX_DIM] = {0};

  /* The projection makes g - U vanish near the p + 1 Gauss points, so its gradient needs more. */
  for (PetscInt d = 0; d < dim; d++)
    more[d] = PetscMin(PetscMax(points[d], layout->grid->degree[d] + 1) + 2, KW_MAX_POINTS);
  PetscCall(TallyCells(tally));
  for (PetscInt side = 0; side < 2 * dim; side++) {
    PetscCall(KwDataVisit(problem, layout, points, side, KW_GRADIENTS, KW_MINE, VisitNaturalSides, tally));
    if (IsStandard(tally) && dim > 1)
      PetscCall(KwDataVisit(problem, layout, more, side, KW_GRADIENTS, KW_MINE, VisitDirichletSides, tally));
  }
  return TallyJumps(tally);
}
