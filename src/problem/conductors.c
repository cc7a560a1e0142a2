/* Floating conductors: groups of sides with one unknown value and a given flux. */
#include "base/memory.h"
#include "geometry/names.h"
#include "geometry/patch.h"
#include "problem/problem.h"

/* Put the conductor's point on the first of its sides that has an extent. */
static bool Place(KwGeometry geometry, PetscInt number, KwConductor *conductor)
{
  KwPointSource *point = &conductor->point;

  for (point->patch = 0; point->patch < geometry->patch_count; point->patch++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++) {
      const KwPatch *patch = &geometry->patches[point->patch];
      if (patch->sides[s].number != number || patch->sides[s].kind != KW_SIDE_BOUNDARY) continue;
      for (PetscInt d = 0; d < geometry->dim; d++) point->parameters[d] = d == s / 2 ? (PetscReal)(s % 2) : 0.5;
      KwPatchEvaluate(patch, geometry->dim, point->parameters, point->place, NULL);
      conductor->side = number;
      return true;
    }
  return false;
}

PetscErrorCode KwProblemAddConductor(KwProblem problem, PetscInt n, const PetscInt sides[])
{
  KwConductor conductor = {0};

  KwRequire(n > 0, "a conductor needs at least one side");
  for (PetscInt i = 0; i < n; i++) {
    KwRequire(KwGeometryHasRegion(problem->geometry, KW_SIDES, sides[i]),
              "the geometry has no side %" PetscInt_FMT " (see -geometry_view)", sides[i]);
    KwRequire(!KwProblemConductorOf(problem, sides[i]), "side %" PetscInt_FMT " is in two conductors", sides[i]);
    KwRequire(problem->conditions[sides[i]] == KW_DIRICHLET,
              "side %" PetscInt_FMT " has two conditions: it is %s, so it cannot be floating", sides[i],
              KwProblemConditionName(problem, sides[i]));
    if (!conductor.side) (void)Place(problem->geometry, sides[i], &conductor);
  }
  KwRequire(conductor.side, "side %" PetscInt_FMT " is collapsed, and has no extent", sides[0]);
  PetscCall(KwRealloc(problem->conductor_count + 1, &problem->conductors));
  problem->conductors[problem->conductor_count++] = conductor;
  for (PetscInt i = 0; i < n; i++) {
    problem->conditions[sides[i]] = KW_NO_CONDITION;
    problem->memberships[sides[i]].conductor = problem->conductor_count;
  }
  problem->state++;
  return 0;
}

PetscErrorCode KwProblemSetConductorFlux(KwProblem problem, PetscInt side, PetscReal flux)
{
  KwConductor *conductor =
      side > 0 && side <= problem->geometry->side_count ? KwProblemConductorOf(problem, side) : NULL;

  KwRequire(conductor, "side %" PetscInt_FMT " is not floating (see -problem_floating_sides)", side);
  KwRequire(isfinite(flux), "the flux is not a finite number");
  conductor->point.strength = flux;
  conductor->has_flux = true;
  problem->state++;
  return 0;
}

bool KwProblemDerivesFlux(KwProblem problem, const KwConductor *conductor)
{
  return !conductor->has_flux && KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
}

PetscErrorCode KwProblemCreateOnConductors(KwProblem like, KwTerm condition, KwProblem *handle)
{
  PetscCall(KwProblemCreateUnloaded(like, handle));
  KwProblemBorrowTerm(*handle, KW_EXACT, like);
  for (PetscInt side = 0; side <= like->geometry->side_count; side++)
    (*handle)->conditions[side] = KwProblemConductorOf(like, side) ? condition : KW_NO_CONDITION;
  return 0;
}
