#include "problem/tables.h"

#include "geometry/patch.h"

enum { LATTICE = 9, WITHIN = -1 };

PetscErrorCode KwProblemListTables(KwProblem problem, KwShelf *shelf)
{
  for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++)
    for (PetscInt region = 0; region <= KwProblemLastRegion(problem, term); region++) {
      KwFormula formula = problem->data[term][region].formula;
      if (formula) PetscCall(KwShelfAddAll(shelf, KwFormulaTables(formula)));
    }
  return 0;
}

static PetscErrorCode CheckLattice(KwProblem problem, KwTerm term, const KwPatch *patch, PetscInt side)
{
  const PetscInt dim = problem->geometry->dim;
  const KwDatum *datum = KwProblemFind(problem, term, side == WITHIN ? patch->subdomain : patch->sides[side].number);

  if (!datum || !datum->formula || !KwFormulaTables(datum->formula)->count) return 0;
  for (PetscInt n = 0; n < PetscPowInt(LATTICE, dim); n++) {
    PetscReal u[KW_MAX_DIM] = {0}, x[KW_MAX_DIM] = {0};
    const PetscReal *const in[KW_INPUTS] = {x, x + 1, x + 2};
    char point[KW_INPUT_TEXT];
    for (PetscInt d = 0, rest = n; d < dim; d++, rest /= LATTICE) u[d] = (PetscReal)(rest % LATTICE) / (LATTICE - 1);
    if (side != WITHIN && u[side / 2] != side % 2) continue;
    KwPatchEvaluate(patch, dim, u, x, NULL);
    if (KwFormulaRequireInRange(datum->formula, in, 0))
      return KwBlame(PETSC_ERR_USER_INPUT, "%s: at %s", KwProblemLabel(datum, term), KwInputText(dim, in, 0, point));
  }
  return 0;
}

PetscErrorCode KwProblemCheckTables(KwProblem problem)
{
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) {
    const KwPatch *patch = &problem->geometry->patches[p];
    for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++)
      if (!KwTermIsOnSides(term)) PetscCall(CheckLattice(problem, term, patch, WITHIN));
    for (PetscInt side = 0; side < 2 * problem->geometry->dim; side++) {
      KwTerm condition;
      if (!KwProblemGetCondition(problem, p, side, &condition)) continue;
      PetscCall(CheckLattice(problem, condition, patch, side));
      if (condition == KW_ROBIN) PetscCall(CheckLattice(problem, KW_ROBIN_COEFFICIENT, patch, side));
    }
  }
  return 0;
}
