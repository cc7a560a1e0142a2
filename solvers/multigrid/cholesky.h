/* Exact Cholesky factors L L^T of small, nearly full band matrices.

   L is kept in panels of KW_LANES rows, each from its first column on, so that all work is on dense blocks. LAPACK's
   band routines have one width for all rows, and one precision: here L is computed in double and kept in single. */
#ifndef KW_SOLVERS_MULTIGRID_CHOLESKY_H
#define KW_SOLVERS_MULTIGRID_CHOLESKY_H

#include "solvers/system/rows.h"

/* Start with all zero. */
typedef struct {
  PetscInt rows, panels;
  PetscInt *start; /* a panel's columns, of which the last KW_LANES hold the inverse of its diagonal block */
  float (*columns)[KW_LANES];
  PetscReal *scale; /* by row: what makes the diagonal 1, so that single precision has the range */
} KwCholesky;

/* Factor some rows, with their diagonal times 1 + shift. `position` renames the columns, or is -1 to leave one out.
   `factored` is false if a pivot was not safely positive. */
PetscErrorCode KwCholeskyFactor(PetscInt count, const KwStripRow rows[], const PetscInt position[], PetscReal shift,
                                KwCholesky *factors, bool *factored);
PetscErrorCode KwCholeskyDestroy(KwCholesky *factors);

/* Solve in place. x and `work` have room for whole panels. */
void KwCholeskySolve(const KwCholesky *factors, PetscReal x[], KwHalf work[]);

#endif
