/* One run, as the settings describe it. They must be in PETSc's database, and gain the options of a -restart file. */
#ifndef KW_PROGRAM_JOB_H
#define KW_PROGRAM_JOB_H

#include "io/comparison.h"
#include "io/options/settings.h"

/* Whether the user wants the side numbers alone: -geometry_view, with no problem and no -output. */
bool KwJobOnlyViews(KwSettings settings);

/* Refuse all the bad input that can be found without solving. Collective. */
PetscErrorCode KwJobCheck(KwSettings settings, MPI_Comm comm);

/* The same, and then run. Collective. */
PetscErrorCode KwJobRun(KwSettings settings, MPI_Comm comm, KwOutcome *outcome);

#endif
