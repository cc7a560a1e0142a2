#include "estimators/equilibrated/caveats.h"

static bool IsCallback(KwProblem problem, KwTerm term, PetscInt region)
{
  const KwDatum *datum = KwProblemFind(problem, KwProblemDerives(problem, term, region) ? KW_EXACT : term, region);

  return datum && datum->callback;
}

unsigned KwFindCaveats(KwProblem problem)
{
  const KwDatum *exact = KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
  unsigned caveats = 0;

  for (PetscInt k = 0; exact && exact->callback && k < problem->conductor_count; k++)
    if (KwProblemDerivesFlux(problem, &problem->conductors[k])) caveats |= KW_CALLBACK_DATA;
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) {
    const KwPatch *patch = &problem->geometry->patches[p];
    if (IsCallback(problem, KW_SOURCE, patch->subdomain)) caveats |= KW_CALLBACK_DATA;
    for (PetscInt side = 0; side < 2 * problem->geometry->dim; side++) {
      KwTerm condition;
      if (patch->sides[side].kind == KW_SIDE_COLLAPSED) caveats |= KW_SINGULAR_MAP;
      if (KwProblemGetCondition(problem, p, side, &condition) &&
          IsCallback(problem, condition, patch->sides[side].number))
        caveats |= KW_CALLBACK_DATA;
    }
  }
  return caveats;
}

const char *KwExplainCaveats(unsigned caveats)
{
  static const char *const reasons[] = {
      "the Dirichlet data jump, so the energy is infinite",
      "a part of the domain has no Dirichlet side, and no cell or face on all of which c or alpha is positive",
      "the data jump, are singular or are too narrow within some cells, where their integrals are only estimated",
      "the geometry is singular at a collapsed side or a corner, where the bound's constants are only estimated",
      "a coefficient may be unbounded, or the diffusion may reach 0, so the bound's constants are only estimated",
      "some data are callbacks, so the bound assumes that their values at the points resolve them",
      "on the cells at the axis, the bound's integrals and constants are only estimated"};

  return caveats ? reasons[__builtin_ctz(caveats)] : "";
}
