/* SIGINT and SIGTERM end a run after its step. A second signal, a second or more later, ends the process at once. */
#ifndef KW_PROGRAM_SIGNALS_H
#define KW_PROGRAM_SIGNALS_H

#include "solvers/run.h"

/* Call these before and after PETSc starts, which takes over signals that are no faults, such as SIGHUP under nohup. */
void KwSignalsRemember(void);
void KwSignalsCatch(void);

/* The solver to interrupt, also for a signal that has come already; or NULL. */
void KwSignalsAim(KwSolver solver);

/* Whether any rank has had a signal. Collective. */
PetscErrorCode KwSignalsCame(MPI_Comm comm, bool *came);

#endif
