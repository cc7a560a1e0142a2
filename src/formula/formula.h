/* Formulas in x, y, z (and the normal), compiled for evaluation in batches and on boxes, with exact derivatives. */
#ifndef KW_FORMULA_FORMULA_H
#define KW_FORMULA_FORMULA_H

#include "formula/table/shelf.h"

typedef struct KwFormula_ *KwFormula;

/* Compile `text` for a domain of `dim` dimensions; nx, ny, nz are known only `on_boundary`.
   A mistake is PETSC_ERR_USER_INPUT, with its column. */
PetscErrorCode KwFormulaCreate(const char text[], PetscInt dim, bool on_boundary, KwFormula *formula);
PetscErrorCode KwFormulaDestroy(KwFormula *handle);

/* The same, where the tables in `kept` stand in for their files. */
PetscErrorCode KwFormulaCreateWith(const KwShelf *kept, const char text[], PetscInt dim, bool on_boundary,
                                   KwFormula *formula);

/* The tables that the formula names. Their paths are absolute, in its text too. */
const KwShelf *KwFormulaTables(KwFormula formula);

/* Refuse point number `point` if the value is NaN there because a table's argument is beyond its range. */
PetscErrorCode KwFormulaRequireInRange(KwFormula formula, const PetscReal *const in[KW_INPUTS], PetscInt point);

/* Evaluate at n points. Only the rows of `out` that are not NULL are computed; only the first dim coordinates, and the
   normal if the formula names it, are read. The normal counts as constant in derivatives. NaN is a result here. */
PetscErrorCode KwFormulaEvaluate(KwFormula formula, PetscInt n, const PetscReal *const in[KW_INPUTS],
                                 PetscReal *const out[KW_OUTPUTS]);

/* In the same way, the derivative by coordinates i and j. */
PetscErrorCode KwFormulaEvaluateHessian(KwFormula formula, int i, int j, PetscInt n,
                                        const PetscReal *const in[KW_INPUTS], PetscReal values[]);

/* Enclose the rows up to `extent` over a closed box, of which the same inputs are read. A zero at an end of a range
   takes the sign of the inside, as it does on the faces of cells. Only the first call allocates. */
PetscErrorCode KwFormulaEnclose(KwFormula formula, const KwInterval box[KW_INPUTS], KwEnclosureExtent extent,
                                KwEnclosure *enclosure);

/* A formula's kinks and jumps lie where its switches change sign: a - b for a < b, min and max; a for abs, sign, cbrt,
   atan2(a, b) and a condition; sin(pi a) for floor; sin(pi a / b) for mod; b for a / b; cos(a) for tan.
   A table has a wave for each axis, which changes sign at its points.
   Not every change of sign is one. Singular points and the edges of domains, as of hypot and sqrt, have no switch. */
typedef struct {
  KwFormula level; /* to evaluate and enclose as any other; it may have kinks and jumps itself */
  bool jumps;      /* false if it makes only kinks */
} KwSwitch;

/* All switches, which the formula owns; `count` may be NULL. KwEnclosure tells which of them matter on a box. */
PetscErrorCode KwFormulaGetSwitches(KwFormula formula, PetscInt *count, const KwSwitch *switches[]);

/* A smooth formula can change quickly where one of its crests changes sign: a for a^2, a^b, exp(a), tanh(a), atan(a)
   and the like. The formula owns them, and one comes after those that it is made of. */
PetscErrorCode KwFormulaGetCrests(KwFormula formula, PetscInt *count, const KwFormula *crests[]);

/* The text that was compiled; for a switch, that of its formula. */
const char *KwFormulaText(KwFormula formula);

/* Whether the formula names no variable, and then its value. */
bool KwFormulaIsConstant(KwFormula formula, PetscReal *value);

/* Whether the value may be discontinuous: it holds a comparison, a conditional, floor, mod, atan2 or the like. */
bool KwFormulaMayJump(KwFormula formula);

#endif
