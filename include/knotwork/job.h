/* One run of the program, inside a process of your own that lives on. The Python package is built on this.

   Calls are collective over PETSC_COMM_WORLD. A job sees its own options alone, and leaves none behind. It prints no
   errors: PetscErrorMessage has their text. */
#ifndef KNOTWORK_JOB_H
#define KNOTWORK_JOB_H

#include <knotwork/solver.h>

typedef struct KwJob_ *KwJob;

/* Gets, piece by piece, what the program would print on the standard output, or as a warning. */
typedef void (*KwListener)(PetscBool is_warning, const char text[], void *context);

/* Read and check arguments as KwMain does, but refuse -sweep and the options that concern a whole process, such as
   -help and -log_view. Without a listener, the job prints.
   Unless PETSc has started, this starts it, and leaves the signals and the environment as they are. The caller then
   owes a PetscFinalize, even if the arguments were refused. */
KW_EXPORT PetscErrorCode KwJobCreate(int argc, const char *const argv[], const char *const folders[],
                                     KwListener listener, void *context, KwJob *job);
KW_EXPORT PetscErrorCode KwJobDestroy(KwJob *job);

/* Do what the options say, once. `reason` may be NULL. After an error, the job can only be destroyed. */
KW_EXPORT PetscErrorCode KwJobRun(KwJob job, KwStopReason *reason);

/* Make the run stop at the end of its step, or of its first. Safe in any thread and in a signal handler. */
KW_EXPORT void KwJobInterrupt(KwJob job);

/* Borrowed handles; either may be NULL. Before the run, this sets them up: with -restart, as they were saved. */
KW_EXPORT PetscErrorCode KwJobGetSolver(KwJob job, KwGeometry *geometry, KwSolver *solver);

/* The text of "history.csv", "probes.csv" or "probe-line.csv", on all ranks; "" for a table that has no rows yet.
   Release it with free. */
KW_EXPORT PetscErrorCode KwJobGetTable(KwJob job, const char name[], char **text);

/* Write "solution.h5" or, after the run, "report.html" under a path of your choice. */
KW_EXPORT PetscErrorCode KwJobWrite(KwJob job, const char name[], const char path[]);

#endif
