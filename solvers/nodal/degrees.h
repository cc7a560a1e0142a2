/* Multigrid over the degrees of a nodal operator, as the PC type "degrees". */
#ifndef KW_SOLVERS_NODAL_DEGREES_H
#define KW_SOLVERS_NODAL_DEGREES_H

#include <petscpc.h>

#define KW_PC_DEGREES "degrees"

PetscErrorCode KwDegreeMultigridRegister(void);

#endif
