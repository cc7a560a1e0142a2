/* Starting MPI and PETSc, in the program's own process or in another's. */
#ifndef KW_PROGRAM_STARTUP_H
#define KW_PROGRAM_STARTUP_H

#include "io/options/settings.h"

/* The rank that a launcher has given this process, before MPI has started; or NULL. */
const char *KwLauncherRank(void);

/* Start PETSc with these settings. From then on, errors are passed up in silence. */
PetscErrorCode KwStart(KwSettings settings);

/* The same with no settings, unless it has started. The signals and the environment stay as they are. */
PetscErrorCode KwStartAsGuest(void);

/* Pass errors up in silence, until PetscPopErrorHandler. */
PetscErrorCode KwPushSilentErrors(void);

#endif
