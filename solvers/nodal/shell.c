#include "solvers/nodal/shell.h"

static PetscErrorCode Multiply(Mat matrix, Vec input, Vec output)
{
  KwKernel *kernel;

  PetscCall(MatShellGetContext(matrix, &kernel));
  PetscCall(KwLatticeFromVec(kernel->lattice, input, kernel->x));
  PetscCall(KwKernelApply(kernel, kernel->x, kernel->y));
  return KwLatticeToVec(kernel->lattice, kernel->y, output);
}

static PetscErrorCode GetDiagonal(Mat matrix, Vec diagonal)
{
  KwKernel *kernel;
  PetscReal *values;

  PetscCall(MatShellGetContext(matrix, &kernel));
  PetscCall(KwKernelGetDiagonal(kernel, kernel->y));
  PetscCall(VecGetArrayWrite(diagonal, &values));
  PetscCall(PetscArraycpy(values, kernel->y + 1, kernel->lattice->owned));
  return VecRestoreArrayWrite(diagonal, &values);
}

PetscErrorCode KwKernelCreateMatrix(KwKernel *kernel, Mat *matrix)
{
  const PetscInt rows = kernel->lattice->owned;

  PetscCall(
      MatCreateShell(kernel->lattice->layout->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, kernel, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))Multiply));
  return MatShellSetOperation(*matrix, MATOP_GET_DIAGONAL, (void (*)(void))GetDiagonal);
}
