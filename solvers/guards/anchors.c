/* Each connected part of the domain needs something that fixes the constant in u. Without it the matrix is singular,
   and a solver returns huge numbers with a small residual. */
#include "solvers/guards/guards.h"

/* Whether a constant has energy on the loaded cells or faces. */
static PetscErrorCode NoteAnchor(KwForm *form, void *context)
{
  const KwBatch *batch = form->batch;
  bool *anchored = context;

  PetscCall(KwFormPrepareTerms(form));
  if (!KwFormHasTerm(form, KW_VALUE, KW_VALUE)) return 0;
  KwFormTerm(form, KW_VALUE, KW_VALUE, batch->points, form->spare[0]);
  anchored[batch->patch_number] |= KwBatchIntegrate(batch, form->spare[0]) > 0;
  return 0;
}

/* Spread the anchors across interfaces and through conductors, and return the first patch that is left loose, or -1. */
static PetscInt FindLoosePatch(KwProblem problem, bool anchored[])
{
  KwGeometry geometry = problem->geometry;
  PetscInt loose = -1;

  for (bool spread = true; spread;) {
    spread = false;
    loose = -1;
    for (PetscInt p = geometry->patch_count - 1; p >= 0; p--) {
      for (PetscInt s = 0; s < 2 * geometry->dim && !anchored[p]; s++) {
        const KwSide *side = &geometry->patches[p].sides[s];
        if (side->kind == KW_SIDE_INTERFACE && anchored[side->patch]) anchored[p] = spread = true;
      }
      for (PetscInt s = 0; problem->conductor_count && s < 2 * geometry->dim; s++) {
        const KwConductor *conductor = KwProblemConductorAt(problem, p, s);
        if (conductor && anchored[p] != anchored[conductor->point.patch])
          anchored[p] = anchored[conductor->point.patch] = spread = true;
      }
      if (!anchored[p]) loose = p;
    }
  }
  return loose;
}

static PetscErrorCode Require(KwQuadrature quadrature, bool anchored[])
{
  KwProblem problem = quadrature.problem;
  KwGeometry geometry = problem->geometry;

  anchored[0] = KwProblemIsFloating(problem);
  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++) anchored[p] |= KwProblemIsDirichlet(problem, p, s);
  if (FindLoosePatch(problem, anchored) < 0) return 0;
  PetscCall(KwWalkTogether(quadrature, KwOwnRoute(KW_WEAK_FORM), NoteAnchor, anchored));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, anchored, (PetscMPIInt)geometry->patch_count, MPI_C_BOOL, MPI_LOR, geometry->comm));
  const PetscInt loose = FindLoosePatch(problem, anchored);
  KwRequire(loose < 0,
            "nothing fixes u on patch %" PetscInt_FMT
            " and those joined to it: they have no Dirichlet side, and the reaction and the Robin coefficient are 0 at "
            "every Gauss point. A pure Neumann problem needs a connected domain, and the constant 0 for both",
            loose + 1);
  return 0;
}

PetscErrorCode KwRequireAnchors(KwQuadrature quadrature)
{
  bool *anchored;

  PetscCall(PetscCalloc1(quadrature.problem->geometry->patch_count, &anchored));
  const PetscErrorCode status = Require(quadrature, anchored);
  PetscCall(PetscFree(anchored));
  return status;
}
