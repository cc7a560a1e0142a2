#include "solvers/solve/dual.h"

#include "estimators/point-sources.h"

PetscErrorCode KwDualReset(KwDual *dual)
{
  PetscCall(KwLoadCaseDestroy(&dual->load_case));
  PetscCall(KwIndicatorsDestroy(&dual->indicators));
  PetscCall(KwQuantityDestroy(&dual->quantity));
  return PetscFree(dual->pieces);
}

/* Dirichlet data without a jump are 0 or 1 on each side, and an interval needs them to be met exactly. */
static void RoundFixedNodes(const KwDual *dual, const KwLayout *layout, const bool fixed[])
{
  for (PetscInt node = 0; !dual->quantity.singularities.count && node < layout->node_count; node++)
    if (fixed[node]) dual->nodes[node] = round(dual->nodes[node]);
}

PetscErrorCode KwDualSolve(KwDual *dual, KwGalerkin *galerkin, PetscReal wanted, bool correct)
{
  const KwLayout *layout = galerkin->op.quadrature.layout;
  KwLoadCase *load_case = &dual->load_case;

  if (!dual->nodes) PetscCall(KwCalloc(layout->node_count, &dual->nodes));
  if (!load_case->problem) PetscCall(KwLoadCaseCreate(galerkin, dual->quantity.dual, dual->nodes, load_case));
  if (correct)
    PetscCall(KwGalerkinCorrect(galerkin, load_case, wanted, 10 * dual->indicators.coefficient_rounding, dual->nodes));
  else PetscCall(KwGalerkinSolve(galerkin, load_case, wanted, dual->nodes));
  RoundFixedNodes(dual, layout, galerkin->fixed);
  if (!dual->pieces) PetscCall(KwMalloc(layout->piece_count, &dual->pieces));
  KwLayoutExtract(layout, dual->nodes, dual->pieces);
  return 0;
}

PetscErrorCode KwDualEstimate(KwDual *dual, KwSpace space, KwEstimation estimation)
{
  const KwSolution solution = KwDualSolution(dual, space);
  PetscReal *extra = NULL;
  PetscErrorCode status = KwAgree(space->comm, KwEstimatePointSources(solution, estimation.points, &extra));

  estimation.extra = extra;
  if (!status) status = KwEstimate(solution, estimation, &dual->indicators);
  PetscCall(PetscFree(extra));
  return status;
}

/* The energy's whole dual solution is 2 Z - U. */
static PetscReal DualSquare(const KwDual *dual, PetscReal primal_square, PetscReal square)
{
  return dual->quantity.kind == KW_QUANTITY_ENERGY ? primal_square + square : square;
}

static PetscReal Share(const KwDual *dual, const KwIndicators *primal, KwErrorModel model, PetscReal square,
                       PetscReal dual_square)
{
  const PetscReal eta = primal->total;
  const PetscReal ratio = sqrt(DualSquare(dual, eta * eta, PetscSqr(dual->indicators.total))) / eta;

  if (model == KW_LOCAL_PRODUCTS) return sqrt(square) * sqrt(DualSquare(dual, square, dual_square));
  if (!(eta > 0 && ratio > 0)) return 0;
  if (model == KW_FIRST_ORDER) return square * 2 * sqrt(primal->energy) / eta;
  return (square * ratio + DualSquare(dual, square, dual_square) / ratio) / 2;
}

PetscErrorCode KwDualWeigh(const KwDual *dual, const KwIndicators *primal, KwErrorModel model, PetscReal *error,
                           KwIndicators *shares)
{
  const KwIndicators *own = &dual->indicators;
  const PetscInt count = primal->items.count;
  MPI_Comm comm = dual->quantity.dual->geometry->comm;

  *error = 0;
  for (PetscInt i = 0; i < count; i++) *error += Share(dual, primal, model, primal->squares[i], own->squares[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, error, 1, MPIU_REAL, MPI_SUM, comm));
  if (!shares) return 0;
  PetscCall(KwIndicatorsDestroy(shares));
  *shares = (KwIndicators){.by_cells = primal->by_cells, .items.count = count, .total = sqrt(*error)};
  PetscCall(KwMalloc(count, &shares->items.items));
  PetscCall(KwMalloc(count, &shares->squares));
  PetscCall(KwCalloc(count, &shares->aside));
  for (PetscInt i = 0; i < count; i++) {
    shares->items.items[i] = primal->items.items[i];
    shares->squares[i] = Share(dual, primal, model, primal->aside[i] == KW_AT_ROUNDING ? 0 : primal->squares[i],
                               own->aside[i] == KW_AT_ROUNDING ? 0 : own->squares[i]);
    if (primal->aside[i] == KW_AT_DEPTH) shares->aside[i] = KW_AT_DEPTH;
  }
  return KwIndicatorsSumReducible(comm, shares);
}
