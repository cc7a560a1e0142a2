/* Loads at single points. */
#include "base/memory.h"
#include "geometry/patch.h"
#include "problem/problem.h"

PetscErrorCode KwProblemBorrowPointLoads(KwProblem problem, KwProblem lender)
{
  problem->point_source_count = lender->point_source_count;
  PetscCall(KwRealloc(lender->point_source_count + 1, &problem->point_sources));
  PetscCall(PetscArraycpy(problem->point_sources, lender->point_sources, lender->point_source_count));
  problem->state++;
  return PetscArraycpy(problem->conductors, lender->conductors, lender->conductor_count);
}

PetscErrorCode KwProblemAddPointSource(KwProblem problem, const PetscReal place[], PetscReal strength)
{
  KwPointSource source = {.strength = strength};

  PetscCall(PetscArraycpy(source.place, place, problem->geometry->dim));
  KwRequire(isfinite(strength + source.place[0] + source.place[1] + source.place[2]),
            "a point source's place and strength must be finite");
  PetscCall(KwGeometryLocate(problem->geometry, source.place, &source.patch, source.parameters));
  KwRequire(source.patch >= 0, "the point source at %s is outside the domain",
            KwFormatPoint(problem->geometry->dim, source.place, 0).text);
  PetscCall(KwRealloc(problem->point_source_count + 1, &problem->point_sources));
  problem->point_sources[problem->point_source_count++] = source;
  problem->state++;
  return 0;
}
