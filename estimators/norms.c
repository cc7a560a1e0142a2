#include "estimators/norms.h"

#include "estimators/estimator.h"

typedef struct {
  const PetscReal *pieces;
  bool of_error;
  PetscReal shift, sums[2];
} Integrals;

/* Weighted squares of the error's gradient, into `datum`, and of its value less `shift`, into `exact`. */
KW_VECTORISED static void SquareErrors(KwData *data, PetscReal shift)
{
  const KwBatch *batch = data->batch;

  for (PetscInt q = 0; q < batch->points; q++) {
    const KwLanes error = batch->spline.value[q] - data->exact[q] - shift;
    KwLanes square = {0};
    for (PetscInt d = 0; d < batch->dim; d++) {
      const KwLanes slope = batch->gradient[d][q] - data->exact_gradient[d][q];
      square += slope * slope;
    }
    data->datum[q] = square * batch->measure[q];
    data->exact[q] = error * error * batch->measure[q];
  }
}

static PetscErrorCode VisitErrors(KwData *data, void *context)
{
  Integrals *integrals = context;

  while (KwBatchNext(data->batch)) {
    KwBatchEvaluate(data->batch, integrals->pieces);
    PetscCall(KwDataExact(data, true));
    SquareErrors(data, integrals->shift);
    integrals->sums[0] += KwBatchTotal(data->batch, data->datum);
    integrals->sums[1] += KwBatchTotal(data->batch, data->exact);
  }
  return 0;
}

static PetscErrorCode VisitValues(KwData *data, void *context)
{
  Integrals *integrals = context;
  KwBatch *batch = data->batch;

  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, integrals->pieces);
    if (integrals->of_error) PetscCall(KwDataExact(data, false));
    for (PetscInt q = 0; q < batch->points; q++)
      data->datum[q] = (batch->spline.value[q] - data->exact[q]) * batch->measure[q];
    integrals->sums[0] += KwBatchTotal(batch, data->datum);
    integrals->sums[1] += KwBatchTotal(batch, batch->measure);
  }
  return 0;
}

static PetscErrorCode Integrate(KwSolution solution, const PetscInt points[], KwVisitor visitor, Integrals *integrals)
{
  KwSpace space = solution.space;

  PetscCall(KwAgree(space->comm, KwDataVisit(solution.problem, space->layout, points, KW_INTERIOR, KW_GRADIENTS,
                                             KW_MINE, visitor, integrals)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, integrals->sums, 2, MPIU_REAL, MPI_SUM, space->comm));
  return 0;
}

PetscErrorCode KwMeanValue(KwSolution solution, const PetscInt points[], bool of_error, PetscReal *mean)
{
  Integrals integrals = {.pieces = solution.pieces, .of_error = of_error};

  PetscCall(Integrate(solution, points, VisitValues, &integrals));
  *mean = integrals.sums[0] / integrals.sums[1];
  return 0;
}

PetscErrorCode KwErrorNorms(KwSolution solution, const PetscInt points[], PetscReal *h1, PetscReal *l2)
{
  Integrals integrals = {.pieces = solution.pieces};

  if (KwProblemIsFloating(solution.problem)) PetscCall(KwMeanValue(solution, points, true, &integrals.shift));
  PetscCall(Integrate(solution, points, VisitErrors, &integrals));
  *h1 = sqrt(integrals.sums[0]);
  *l2 = sqrt(integrals.sums[1]);
  return 0;
}

static PetscErrorCode VisitTrueError(KwData *data, void *context)
{
  KwTally *tally = context;

  while (KwBatchNext(data->batch)) {
    KwBatchEvaluate(data->batch, tally->solution.pieces);
    PetscCall(KwDataCoefficients(data, false));
    PetscCall(KwDataExact(data, true));
    KwTallyAddCells(tally, data);
    SquareErrors(data, 0);
    KwTallyAdd(tally, data->batch, data->datum);
  }
  return 0;
}

PetscErrorCode KwTallyTrueError(KwTally *tally)
{
  return KwDataVisit(tally->solution.problem, tally->solution.space->layout, tally->estimator.points, KW_INTERIOR,
                     KW_GRADIENTS, KW_MINE, VisitTrueError, tally);
}
