/* Each connected part of the domain needs something that fixes the constant in u. Without it the matrix is singular,
   and a solver returns huge numbers with a small residual. */
#include "solvers/solver.h"

static bool IsPositiveSomewhere(const KwBatch *batch, const KwLanes *values)
{
  return KwBatchTotal(batch, values) > 0; /* they are never negative */
}

static PetscErrorCode VisitCoefficients(KwData *data, void *context)
{
  KwBatch *batch = data->batch;
  bool *anchored = context;
  KwTerm condition;

  while (KwBatchNext(batch)) {
    if (batch->side == KW_INTERIOR) {
      PetscCall(KwDataCoefficients(data, false));
      anchored[batch->patch_number] |= data->reacts && IsPositiveSomewhere(batch, data->reaction);
    } else if (KwProblemGetNatural(data->problem, batch->patch_number, batch->side, &condition) &&
               condition == KW_ROBIN) {
      PetscCall(KwDataRobin(data));
      anchored[batch->patch_number] |= IsPositiveSomewhere(batch, data->robin);
    }
  }
  return 0;
}

/* Spread the anchors across interfaces, and return the first patch that is left loose, or -1. */
static PetscInt FindLoosePatch(KwGeometry geometry, bool anchored[])
{
  PetscInt loose = -1;

  for (bool spread = true; spread;) {
    spread = false;
    loose = -1;
    for (PetscInt p = geometry->patch_count - 1; p >= 0; p--) {
      for (PetscInt s = 0; s < 2 * geometry->dim && !anchored[p]; s++) {
        const KwSide *side = &geometry->patches[p].sides[s];
        if (side->kind == KW_SIDE_INTERFACE && anchored[side->patch]) anchored[p] = spread = true;
      }
      if (!anchored[p]) loose = p;
    }
  }
  return loose;
}

static PetscErrorCode Require(KwSolver solver, bool anchored[])
{
  KwGeometry geometry = solver->problem->geometry;
  PetscErrorCode status = 0;

  anchored[0] = KwProblemIsFloating(solver->problem);
  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++) anchored[p] |= KwProblemIsDirichlet(solver->problem, p, s);
  if (FindLoosePatch(geometry, anchored) < 0) return 0;
  for (PetscInt side = KW_INTERIOR; side < 2 * geometry->dim && !status; side++)
    status = KwDataVisit(solver->problem, solver->space->layout, solver->points, side, KW_GRADIENTS, KW_MINE,
                         VisitCoefficients, anchored);
  PetscCall(KwAgree(solver->comm, status));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, anchored, (PetscMPIInt)geometry->patch_count, MPI_C_BOOL, MPI_LOR, solver->comm));
  const PetscInt loose = FindLoosePatch(geometry, anchored);
  KwRequire(loose < 0,
            "nothing fixes u on patch %" PetscInt_FMT
            " and those joined to it: they have no Dirichlet side, and the reaction and the Robin coefficient are 0 at "
            "every Gauss point. A pure Neumann problem needs a connected domain, and the constant 0 for both",
            loose + 1);
  return 0;
}

PetscErrorCode KwRequireAnchors(KwSolver solver)
{
  bool *anchored;

  PetscCall(PetscCalloc1(solver->problem->geometry->patch_count, &anchored));
  const PetscErrorCode status = Require(solver, anchored);
  PetscCall(PetscFree(anchored));
  return status;
}
