/* A trial run, to catch mistakes in PETSc's options before the real run has spent any time. PETSc has no list of its
   options: a solver reads those that it knows as it works, and those left unread are misspelt or do not apply. */
#ifndef KW_PROGRAM_TRIAL_H
#define KW_PROGRAM_TRIAL_H

#include "io/options/settings.h"

/* Solve a tiny problem in silence, and refuse options of PETSc that it left unused or could not work with. The
   settings must be in PETSc's database. Collective. */
PetscErrorCode KwTryPetscOptions(KwSettings settings, MPI_Comm comm);

#endif
