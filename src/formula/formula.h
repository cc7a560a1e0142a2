/* Formulas in x, y, z (and the normal), compiled for evaluation in batches, with exact derivatives. */
#ifndef KW_FORMULA_FORMULA_H
#define KW_FORMULA_FORMULA_H

#include "base/base.h"

typedef struct KwFormula_ *KwFormula;

/* Compile `text` for a domain of `dim` dimensions; nx, ny, nz are known only `on_boundary`.
   A mistake is PETSC_ERR_USER_INPUT, with its column. */
PetscErrorCode KwFormulaCreate(const char text[], PetscInt dim, bool on_boundary, KwFormula *formula);
PetscErrorCode KwFormulaDestroy(KwFormula *formula);

/* Evaluate at n points. Only the rows of `out` that are not NULL are computed; only the first dim coordinates, and the
   normal if the formula names it, are read. The normal counts as constant in derivatives. NaN is a result here. */
PetscErrorCode KwFormulaEvaluate(KwFormula formula, PetscInt n, const PetscReal *const in[KW_INPUTS],
                                 PetscReal *const out[KW_OUTPUTS]);

/* The text that was compiled. */
const char *KwFormulaText(KwFormula formula);

/* Whether the formula names no variable, and then its value. */
bool KwFormulaIsConstant(KwFormula formula, PetscReal *value);

/* Whether the value may be discontinuous: it holds a comparison, a conditional, floor, mod, atan2 or the like. */
bool KwFormulaMayJump(KwFormula formula);

#endif
