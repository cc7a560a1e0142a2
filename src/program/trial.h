/* Only PETSc knows which of its options exist, and only by using them. */
#ifndef KW_PROGRAM_TRIAL_H
#define KW_PROGRAM_TRIAL_H

#include "io/options/settings.h"

/* Solve a tiny problem in silence, and refuse options of PETSc that it left unused or could not work with. The
   settings must be in PETSc's database. Collective. */
PetscErrorCode KwTryPetscOptions(KwSettings settings, MPI_Comm comm);

#endif
