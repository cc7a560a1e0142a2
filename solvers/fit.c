#include "solvers/fit.h"

#include "geometry/subdivision.h"
#include "problem/aligned.h"
#include "space/first-mesh.h"

/* If there are too many jumps, the last of these terms go without knots first. */
static const KwTerm terms[] = {KW_DIFFUSION,    KW_DIFFUSION_XX, KW_DIFFUSION_YY, KW_DIFFUSION_ZZ, KW_DIFFUSION_XY,
                               KW_DIFFUSION_XZ, KW_DIFFUSION_YZ, KW_REACTION,     KW_SOURCE};
enum { TERMS = sizeof terms / sizeof *terms };

static PetscErrorCode Choose(KwSpace space, KwProblem problem, KwCuts *jumps)
{
  PetscInt counts[TERMS + 1] = {0}; /* the jumps of the terms before each */
  bool fits = false;

  for (int t = 0; t < TERMS && !space->ignores_jumps; t++) {
    PetscCall(KwProblemFindAlignedJumps(problem, terms[t], jumps));
    counts[t + 1] = jumps->count;
  }
  for (int t = TERMS; t >= 0 && !fits; t--) {
    if (t < TERMS && counts[t] == counts[t + 1]) continue;
    jumps->count = counts[t];
    PetscCall(KwSpaceChooseFirstMesh(space, *jumps, &fits));
  }
  return 0;
}

PetscErrorCode KwFitSpace(KwSpace space, KwProblem problem)
{
  KwCuts jumps = {0};

  if (space->ready) return 0;
  const PetscErrorCode status = Choose(space, problem, &jumps);
  PetscCall(KwCutsClear(&jumps));
  PetscCall(status);
  return KwSpaceSetUp(space);
}
