/* A kernel as one of PETSc's matrices. */
#ifndef KW_SOLVERS_NODAL_SHELL_H
#define KW_SOLVERS_NODAL_SHELL_H

#include "solvers/nodal/kernel.h"
#include <petscmat.h>

/* It has a product, which is 0 in the fixed rows, and a diagonal. Collective. */
PetscErrorCode KwKernelCreateMatrix(KwKernel *kernel, Mat *matrix);

#endif
