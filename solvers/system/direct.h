/* Small side systems: matrices from loose entries, and their direct solution. */
#ifndef KW_SOLVERS_SYSTEM_DIRECT_H
#define KW_SOLVERS_SYSTEM_DIRECT_H

#include "base/memory.h"
#include <petscksp.h>

/* Entries for any rank's rows; repeated ones are summed. Start with all zero. */
typedef struct {
  PetscCount count, capacity;
  PetscInt *rows, *columns;
  PetscReal *values;
} KwEntries;

PetscErrorCode KwEntriesAdd(KwEntries *entries, PetscInt row, PetscInt column, PetscReal value);
PetscErrorCode KwEntriesDestroy(KwEntries *entries);

/* Use the entries up, for a matrix of which this rank has so many rows and columns. Collective. */
PetscErrorCode KwEntriesToMatrix(KwEntries *entries, MPI_Comm comm, PetscInt rows, PetscInt columns, Mat *matrix);

/* A KSP that factors the positive definite matrix on every rank. Call KSPSetFromOptions on it. Collective. */
PetscErrorCode KwDirectSolverCreate(Mat matrix, const char prefix[], KSP *ksp);

/* Raise the diagonal by so many roundings. Where a stiff part is held by a soft one only, the rounding of its entries
   could else leave the matrix indefinite. Collective. */
PetscErrorCode KwRaiseDiagonal(Mat matrix, PetscReal roundings);

#endif
