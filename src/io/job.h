/* One run, as the settings describe it. They must be in PETSc's database, and gain the options of a -restart file. */
#ifndef KW_IO_JOB_H
#define KW_IO_JOB_H

#include "io/options/settings.h"
#include "solvers/run.h"

typedef struct {
  KwStopReason reason; /* KW_RUNNING if the run failed */
  KwHistory history;   /* release its rows with PetscFree, even then */
  PetscReal rate, optimal_rate;
  bool missed; /* the rate fell short of -expect_rate */
} KwOutcome;

/* Whether the user wants the side numbers alone: -geometry_view, with no problem and no -output. */
bool KwJobOnlyViews(KwSettings settings);

/* Refuse all the bad input that can be found without solving. Collective. */
PetscErrorCode KwJobCheck(KwSettings settings, MPI_Comm comm);

/* The same, and then run. Collective. */
PetscErrorCode KwJobRun(KwSettings settings, MPI_Comm comm, KwOutcome *outcome);

#endif
