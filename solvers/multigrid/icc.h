/* Incomplete Cholesky factors without fill, U^T D U, of a part of a sparse matrix.
   Unlike PETSc's, they need no copy of that part as a Mat of its own. */
#ifndef KW_SOLVERS_MULTIGRID_ICC_H
#define KW_SOLVERS_MULTIGRID_ICC_H

#include "base/sparse.h"

typedef struct {
  KwSparse upper;     /* U without its unit diagonal */
  PetscReal *inverse; /* of D */
} KwIcc;

/* Factor the matrix whose row i is that of `rows` and whose columns are renamed by `position`, which must keep their
   order and be -1 for those left out. The diagonal is first multiplied by 1 + shift. `factored` is false if a pivot
   was not safely positive. Replaces the contents of `icc`, which start as all zero. */
PetscErrorCode KwIccFactor(const KwSparse *rows, const PetscInt position[], PetscReal shift, KwIcc *icc,
                           bool *factored);
PetscErrorCode KwIccDestroy(KwIcc *icc);

/* Solve in place. */
void KwIccSolve(const KwIcc *icc, PetscReal x[]);

#endif
