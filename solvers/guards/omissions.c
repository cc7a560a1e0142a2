/* Where a geometry names its materials and sides, and some of them have data of their own, one without was likely
   forgotten. Its default would give a plausible answer to another problem. */
#include "solvers/guards/guards.h"

#include "geometry/names.h"

enum { MOST_LISTED = 3, LIST_SIZE = 256 };

static bool HasNames(KwGeometry geometry, KwRegionKind kind)
{
  for (PetscInt i = 0; i < geometry->name_count; i++)
    if (geometry->names[i].kind == kind) return true;
  return false;
}

/* Whether any side has a datum of its own; or any subdomain a diffusion. */
static bool IsGivenByRegion(KwProblem problem, KwRegionKind kind)
{
  for (KwTerm term = 0; term < (KwTerm)KW_TERMS; term++) {
    if (kind == KW_SIDES ? !KwTermIsOnSides(term) : !KwTermIsDiffusion(term)) continue;
    for (PetscInt region = 1; region <= KwProblemLastRegion(problem, term); region++)
      if (KwProblemFind(problem, term, region) != KwProblemFind(problem, term, KW_EVERYWHERE)) return true;
  }
  return false;
}

static bool IsOmitted(KwProblem problem, KwTerm term, PetscInt region)
{
  if (KwProblemFind(problem, term, region) || !KwGeometryHasRegion(problem->geometry, KwTermRegionKind(term), region))
    return false;
  if (term == KW_DIFFUSION) return !KwProblemIsAnisotropic(problem, region);
  return problem->conditions[region] == (term == KW_DIRICHLET ? KW_DIRICHLET : KW_ROBIN) &&
         !KwProblemIsAxis(problem, region) && (KwTermIsCoefficient(term) || !KwProblemDerives(problem, term, region));
}

/* Returns whether there are any. The text reads "side 4 (cut), side 7 and 3 more". */
static bool ListOmitted(KwProblem problem, KwTerm term, char text[LIST_SIZE])
{
  int count = 0;

  if (!HasNames(problem->geometry, KwTermRegionKind(term)) || !IsGivenByRegion(problem, KwTermRegionKind(term)))
    return false;
  *text = 0;
  for (PetscInt region = 1; region <= KwProblemLastRegion(problem, term); region++) {
    if (!IsOmitted(problem, term, region) || ++count > MOST_LISTED) continue;
    const KwNames names = KwGeometryNamesOf(problem->geometry, KwTermRegionKind(term), region);
    (void)snprintf(text + strlen(text), LIST_SIZE - strlen(text), "%s%s %d%s%.40s%s", count > 1 ? ", " : "",
                   KwRegionWord(KwTermRegionKind(term)), (int)region, *names.text ? " (" : "", names.text,
                   *names.text ? ")" : "");
  }
  if (count > MOST_LISTED)
    (void)snprintf(text + strlen(text), LIST_SIZE - strlen(text), " and %d more", count - MOST_LISTED);
  return count > 0;
}

PetscErrorCode KwWarnOfOmittedData(KwProblem problem, KwWarnings *warnings)
{
  char list[LIST_SIZE];

  if (ListOmitted(problem, KW_DIFFUSION, list))
    PetscCall(KwWarnOnce(
        warnings, "no diffusion is given for %s, so a = 1 there; if that is meant, give -problem_diffusion 1", list));
  if (ListOmitted(problem, KW_DIRICHLET, list))
    PetscCall(KwWarnOnce(warnings,
                         "no value is given for %s, so u = 0 there; if that is meant, give -problem_dirichlet 0. An "
                         "insulated side belongs in -problem_neumann_sides",
                         list));
  if (ListOmitted(problem, KW_ROBIN_COEFFICIENT, list))
    PetscCall(KwWarnOnce(
        warnings,
        "no Robin coefficient is given for %s, so it is 1 there; if that is meant, give -problem_robin_coefficient 1",
        list));
  if (ListOmitted(problem, KW_ROBIN, list))
    PetscCall(KwWarnOnce(
        warnings,
        "no Robin datum is given for %s, so the surroundings are at 0 there; if that is meant, give -problem_robin 0",
        list));
  return 0;
}
