/* -sweep: one run for each value of an option, and their comparison. */
#ifndef KW_PROGRAM_SWEEP_H
#define KW_PROGRAM_SWEEP_H

#include "io/options/settings.h"

/* Check all runs, and then perform them. One whose linear solver fails, or whose data turn out bad, does not stop the
   others; that is raised at the end. `missed` says whether any fell short of -expect_rate. Collective. */
PetscErrorCode KwSweepRun(KwSettings settings, MPI_Comm comm, bool *missed);

#endif
