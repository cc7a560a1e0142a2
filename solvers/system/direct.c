#include "solvers/system/direct.h"

PetscErrorCode KwEntriesAdd(KwEntries *entries, PetscInt row, PetscInt column, PetscReal value)
{
  if (entries->count == entries->capacity) {
    entries->capacity = 2 * entries->capacity + 1024;
    PetscCall(KwRealloc(entries->capacity, &entries->rows));
    PetscCall(KwRealloc(entries->capacity, &entries->columns));
    PetscCall(KwRealloc(entries->capacity, &entries->values));
  }
  entries->rows[entries->count] = row;
  entries->columns[entries->count] = column;
  entries->values[entries->count++] = value;
  return 0;
}

PetscErrorCode KwEntriesDestroy(KwEntries *entries)
{
  PetscCall(PetscFree(entries->rows));
  PetscCall(PetscFree(entries->columns));
  PetscCall(PetscFree(entries->values));
  *entries = (KwEntries){0};
  return 0;
}

PetscErrorCode KwEntriesToMatrix(KwEntries *entries, MPI_Comm comm, PetscInt rows, PetscInt columns, Mat *matrix)
{
  PetscCall(MatCreate(comm, matrix));
  PetscCall(MatSetSizes(*matrix, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatSetPreallocationCOO(*matrix, entries->count, entries->rows, entries->columns));
  PetscCall(MatSetValuesCOO(*matrix, entries->values, INSERT_VALUES));
  return KwEntriesDestroy(entries);
}

PetscErrorCode KwDirectSolverCreate(Mat matrix, const char prefix[], KSP *ksp)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
  PetscMPIInt size;
  PC pc;

  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(KSPCreate(comm, ksp));
  PetscCall(KSPSetOptionsPrefix(*ksp, prefix));
  PetscCall(KSPSetType(*ksp, KSPPREONLY));
  PetscCall(KSPSetOperators(*ksp, matrix, matrix));
  PetscCall(KSPGetPC(*ksp, &pc));
  if (size > 1) {
    KSP copy;
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &copy));
    PetscCall(KSPGetPC(copy, &pc));
  }
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGND));
  return PCFactorSetZeroPivot(pc, 1e-300); /* the test is absolute, and units are the user's */
}

PetscErrorCode KwRaiseDiagonal(Mat matrix, PetscReal roundings)
{
  Vec diagonal;

  PetscCall(MatCreateVecs(matrix, &diagonal, NULL));
  PetscCall(MatGetDiagonal(matrix, diagonal));
  PetscCall(VecScale(diagonal, roundings * PETSC_MACHINE_EPSILON));
  PetscCall(MatDiagonalSet(matrix, diagonal, ADD_VALUES));
  return VecDestroy(&diagonal);
}
