/* One run, as the settings describe it. */
#ifndef KW_IO_RUN_H
#define KW_IO_RUN_H

#include "io/options/settings.h"

/* `missed` says whether the rate fell short of -expect_rate. Collective. */
PetscErrorCode KwRunSettings(KwSettings settings, MPI_Comm comm, bool *missed);

#endif
