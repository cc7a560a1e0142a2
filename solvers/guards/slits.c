/* Sides that lie on each other and are not joined form a slit. If nothing names them, an interface was likely
 * forgotten. */
#include "solvers/guards/guards.h"

#include "geometry/patch.h"
#include "geometry/side.h"

static bool IsUnnamed(KwProblem problem, const KwSide *side)
{
  if (side->kind != KW_SIDE_BOUNDARY || side->listed || problem->conditions[side->number] != KW_DIRICHLET) return false;
  return KwProblemFind(problem, KW_DIRICHLET, side->number) == KwProblemFind(problem, KW_DIRICHLET, KW_EVERYWHERE);
}

/* The unnamed side of patch q on which side s of patch p lies, or -1. The point is off the middle, where sides may
   just touch. */
static PetscErrorCode FindLip(KwProblem problem, int p, int s, int q, int *lip)
{
  const KwPatch *patches = problem->geometry->patches;
  const PetscInt dim = problem->geometry->dim;
  const PetscReal reach = KwSideTolerance(&patches[p], dim);
  PetscReal u[] = {0.41, 0.43, 0.47}, x[KW_MAX_DIM], distance = INFINITY;

  u[s / 2] = s % 2;
  KwPatchEvaluate(&patches[p], dim, u, x, NULL);
  for (*lip = 0; *lip < 2 * dim; ++*lip) {
    if ((q == p && *lip == s) || !IsUnnamed(problem, &patches[q].sides[*lip])) continue;
    PetscCall(KwPatchProject(&patches[q], dim, *lip, x, reach, u, &distance));
    if (distance <= reach) return 0;
  }
  *lip = -1;
  return 0;
}

PetscErrorCode KwWarnOfUnnamedSlit(KwProblem problem, KwWarnings *warnings)
{
  KwGeometry geometry = problem->geometry;

  for (int p = 0; p < geometry->patch_count; p++)
    for (int s = 0; s < 2 * geometry->dim; s++) {
      int other, lip;
      if (!IsUnnamed(problem, &geometry->patches[p].sides[s])) continue;
      PetscCall(KwSideFindNeighbour(geometry, p, s, &other));
      if (other < 0) other = p; /* a ring that is not closed */
      PetscCall(FindLip(problem, p, s, other, &lip));
      if (lip < 0) continue;
      return KwWarnOnce(warnings,
                        "side %d of patch %d and side %d of patch %d coincide but are not joined, so u is fixed along "
                        "a slit between them; add their interface to the geometry file or, if the slit is meant, give "
                        "it a condition, such as -problem_dirichlet_%d",
                        s + 1, p + 1, lip + 1, other + 1, (int)geometry->patches[p].sides[s].number);
    }
  return 0;
}
