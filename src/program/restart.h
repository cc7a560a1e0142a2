/* Going on from a saved solution: which options it keeps, and how they meet those given anew. All is collective. */
#ifndef KW_PROGRAM_RESTART_H
#define KW_PROGRAM_RESTART_H

#include "io/hdf5/saved.h"
#include "io/options/settings.h"

/* The options that a solution keeps: those that shape the computation, and none that names a file. */
PetscErrorCode KwOptionsToSave(KwSettings settings, KwSolver solver, char **text);

typedef struct {
  const char *path;
  KwSaved saved;
  unsigned lifted;               /* a bit for each KwStopReason: saved limits that were met, and gave way to new ones */
  char changed[160];             /* an option that makes the problem another one; or "" */
  char unknown[KW_MESSAGE_SIZE]; /* warnings of saved choices that this program lacks; or "" */
} KwRestart;

/* Read the file, put its options beneath the settings, and make its geometry. Destroy `restart` even on failure. */
PetscErrorCode KwRestartOpen(MPI_Comm comm, const char path[], KwSettings settings, KwRestart *restart,
                             KwGeometry *geometry);

/* Make a solver from those settings, with the saved mesh and, unless the problem has changed, solution and history. */
PetscErrorCode KwRestartLoad(const KwRestart *restart, KwSettings settings, KwGeometry geometry, KwSolver *solver);

/* Warn of a saved estimator or marker that gave way to the default one. */
PetscErrorCode KwRestartWarnOfUnknown(const KwRestart *restart, MPI_Comm comm);

/* Tell the user that, and all else that was done. */
PetscErrorCode KwRestartAnnounce(const KwRestart *restart, KwSettings settings, KwSolver solver);
PetscErrorCode KwRestartDestroy(KwRestart *restart);

#endif
