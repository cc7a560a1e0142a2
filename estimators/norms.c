#include "estimators/norms.h"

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

typedef struct {
  const PetscReal *pieces;
  PetscReal shift;
  KwNorms squares;
} Errors;

static PetscErrorCode AddErrors(KwForm *form, void *context)
{
  Errors *errors = context;
  KwBatch *batch = form->batch;
  KwLanes *density = form->spare[0];
  KwField error;

  PetscCall(SubtractExact(form, KwBatchEvaluate(batch, errors->pieces), errors->shift, &error));
  PetscCall(KwFormEnergy(form, error, density));
  errors->squares.energy += KwBatchIntegrate(batch, density);
  if (batch->side != KW_INTERIOR) return 0;
  SumSquares(batch, batch->dim, error.gradient, density);
  errors->squares.h1 += KwBatchIntegrate(batch, density);
  SumSquares(batch, 1, &error.value, density);
  errors->squares.l2 += KwBatchIntegrate(batch, density);
  return 0;
}

PetscErrorCode KwErrorNorms(KwSolution solution, const PetscInt points[], KwNorms *norms)
{
  Errors errors = {.pieces = solution.pieces};

  if (KwProblemIsFloating(solution.problem)) PetscCall(KwMeanValue(solution, points, true, &errors.shift));
  PetscCall(KwWalkTogether(KwSolutionQuadrature(solution, points), KwOwnRoute(KW_WEAK_FORM), AddErrors, &errors));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &errors.squares, 3, MPIU_REAL, MPI_SUM, solution.space->comm));
  *norms = (KwNorms){sqrt(errors.squares.h1), sqrt(errors.squares.l2), sqrt(errors.squares.energy)};
  return 0;
}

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
