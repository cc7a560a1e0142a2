#include "solvers/solve/dual.h"

PetscErrorCode KwDualReset(KwDual *dual)
{
  PetscCall(KwLoadCaseDestroy(&dual->load_case));
  PetscCall(KwIndicatorsDestroy(&dual->indicators));
  PetscCall(KwSurveyDestroy(&dual->survey, NULL));
  PetscCall(KwQuantityDestroy(&dual->quantity));
  return PetscFree(dual->pieces);
}

/* Count for each node the Dirichlet sides that it lives on: all of them, and those of the quantity. */
static PetscErrorCode CountSides(KwSpace space, const KwQuantity *quantity, PetscInt all[], PetscInt own[])
{
  const PetscInt sides = quantity->dual->geometry->side_count, nodes = space->layout->node_count;
  bool *chosen, *on_side;

  PetscCall(PetscCalloc2(sides + 1, &chosen, nodes, &on_side));
  for (PetscInt side = 1; side <= sides; side++) {
    if (quantity->dual->conditions[side] != KW_DIRICHLET) continue;
    PetscCall(PetscArrayzero(on_side, nodes));
    chosen[side] = true;
    PetscCall(space->ops->find_side_nodes(space, chosen, quantity->dual->on_axis, on_side));
    chosen[side] = false;
    for (PetscInt node = 0; node < nodes; node++) {
      all[node] += on_side[node];
      own[node] += on_side[node] && quantity->regions[side];
    }
  }
  return PetscFree2(chosen, on_side);
}

/* The Dirichlet data are 0, or 1 on the sides of a flux, so they need no projection. Sides that meet have equal parts
   of the nodes that they share, and so the dual solutions of all sides add up to 1. */
static PetscErrorCode FixNodes(const KwDual *dual, const KwGalerkin *galerkin)
{
  KwSpace space = galerkin->op.space;
  const PetscInt count = space->layout->node_count;
  PetscInt *all, *own;

  PetscCall(PetscCalloc2(count, &all, count, &own));
  if (dual->quantity.kind == KW_QUANTITY_FLUX) PetscCall(CountSides(space, &dual->quantity, all, own));
  for (PetscInt node = 0; node < count; node++)
    if (KwGalerkinDirichletNodes(galerkin)[node])
      dual->nodes[node] = own[node] ? (PetscReal)own[node] / (PetscReal)all[node] : 0;
  return PetscFree2(all, own);
}

PetscErrorCode KwDualSolve(KwDual *dual, KwGalerkin *galerkin, PetscReal wanted, bool correct)
{
  const KwLayout *layout = galerkin->op.quadrature.layout;
  KwLoadCase *load_case = &dual->load_case;

  if (!dual->nodes) PetscCall(KwCalloc(layout->node_count, &dual->nodes));
  if (!dual->survey) PetscCall(KwAgree(layout->comm, KwSurveyLoads(dual->quantity.dual, layout, &dual->survey)));
  if (!load_case->problem) {
    PetscCall(FixNodes(dual, galerkin));
    PetscCall(KwLoadCaseCreateFixed(galerkin, dual->quantity.dual, dual->nodes, load_case));
  }
  if (correct)
    PetscCall(KwGalerkinCorrect(galerkin, load_case, wanted, 10 * dual->indicators.coefficient_rounding, dual->nodes));
  else PetscCall(KwGalerkinSolve(galerkin, load_case, wanted, dual->nodes));
  if (!dual->pieces) PetscCall(KwMalloc(layout->piece_count, &dual->pieces));
  KwLayoutExtract(layout, dual->nodes, dual->pieces);
  return 0;
}

PetscErrorCode KwDualEstimate(KwDual *dual, KwSpace space, KwEstimation estimation)
{
  return KwEstimate(KwDualSolution(dual, space), estimation, &dual->indicators);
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
