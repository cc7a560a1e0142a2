/* Incomplete Cholesky factors without fill, U^T D U.

   Spline matrices have runs of consecutive columns, so a row of U is kept as chunks of one vector each, padded with
   zeros. Factoring and solving then need no gather, which PETSc's factors do for every entry. */
#ifndef KW_SOLVERS_MULTIGRID_ICC_H
#define KW_SOLVERS_MULTIGRID_ICC_H

#include "solvers/system/rows.h"

/* Start with all zero. */
typedef struct {
  PetscInt rows;
  size_t *start, capacity; /* in chunks */
  PetscInt *column;        /* the first of each chunk */
  KwLanes *value;          /* U without its unit diagonal */
  PetscReal *diagonal;     /* of the matrix; once factored, the inverse of D */
  char *block;             /* the memory of `value` */
} KwIcc;

/* Empty the factors, and make room for so many rows, with a guess at the chunks in each. */
PetscErrorCode KwIccReset(KwIcc *icc, PetscInt rows, PetscInt chunks);
PetscErrorCode KwIccDestroy(KwIcc *icc);

/* Append a row, with its columns renamed by `position`: rising along the row, or -1 to leave one out. */
PetscErrorCode KwIccAppendRow(KwIcc *icc, const KwStripRow *row, const PetscInt position[]);
PetscErrorCode KwIccAppendSparseRow(KwIcc *icc, const KwSparse *matrix, PetscInt row, const PetscInt position[]);

/* Factor the rows, with their diagonal times 1 + shift. `factored` is false if a pivot was not safely positive. */
PetscErrorCode KwIccFactor(KwIcc *icc, PetscReal shift, bool *factored);

/* Solve in place. x goes on for KW_LANES finite entries beyond the rows. */
void KwIccSolve(const KwIcc *icc, PetscReal x[]);

#endif
