/* One run, as the settings describe it. They must be in PETSc's database, and gain the options of a -restart file. */
#ifndef KW_PROGRAM_JOB_H
#define KW_PROGRAM_JOB_H

#include "io/comparison.h"
#include "program/output.h"
#include "program/restart.h"
#include <stdatomic.h>

/* Whether the user wants the side numbers alone: -geometry_view, with no problem and no -output. */
bool KwJobOnlyViews(KwSettings settings);

/* Refuse all the bad input that can be found without solving. Collective. */
PetscErrorCode KwJobCheck(KwSettings settings, MPI_Comm comm);

/* The same, and then run. Collective. */
PetscErrorCode KwJobExecute(KwSettings settings, MPI_Comm comm, KwOutcome *outcome);

/* --- The same in parts, for a job whose solver outlives its run --- */

/* Start with the settings and the communicator, and all else zero. */
typedef struct {
  KwSettings settings;
  MPI_Comm comm;
  KwRestart restart; /* it has no path in a new run */
  KwGeometry geometry;
  KwSolver solver;
  KwProbes probes, profile;
  KwOutput output;
  KwTerminal terminal;
  KwRow resumed; /* the saved row of the step that the run starts at */
  PetscInt saved_steps;
  bool only_views;
  atomic_bool stopped;
  _Atomic(KwSolver) running; /* the solver, once it may be interrupted */
} KwJobState;

/* Set up the geometry and the solver. KwJobPerform does so itself, unless this has. Collective. */
PetscErrorCode KwJobPrepare(KwJobState *job);
PetscErrorCode KwJobPerform(KwJobState *job, KwOutcome *outcome);
PetscErrorCode KwJobRelease(KwJobState *job);

/* End the run after its step. Safe in any thread. */
void KwJobStop(KwJobState *job);

#endif
