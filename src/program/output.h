/* The folder of -output: which files go there, and when. Without the option nothing happens. All is collective. */
#ifndef KW_PROGRAM_OUTPUT_H
#define KW_PROGRAM_OUTPUT_H

#include "io/options/settings.h"
#include "io/report/answer.h"
#include "program/folder.h"
#include "program/terminal.h"

typedef struct {
  KwSettings settings;
  MPI_Comm comm;
  KwFolder folder;
  const char *continued; /* the saved solution that this run goes on from, or NULL */
  bool in_place;         /* which is the folder's own */
  PetscInt steps;        /* written so far */
} KwOutput;

/* Make the folder, and see that the files can be written. None is touched before a step has succeeded. */
PetscErrorCode KwOutputOpen(KwSettings settings, MPI_Comm comm, KwOutput *output);

/* With -geometry_view, draw the domain, even if the input was refused; then raise `status` again. The geometry and the
   solver may be NULL. */
PetscErrorCode KwOutputDomain(KwSettings settings, MPI_Comm comm, KwGeometry geometry, KwSolver solver,
                              PetscErrorCode status);

/* After each step: the history and the solution; after the first also run.opts. */
PetscErrorCode KwOutputStep(KwOutput *output, KwSolver solver);

/* After the last: the probes, the quantities, the report and the field. */
PetscErrorCode KwOutputFinish(KwOutput *output, KwTerminal *terminal, KwStopReason reason, KwAnswer answer);

/* Write solution.h5, under any path. */
PetscErrorCode KwOutputSolution(KwSettings settings, KwSolver solver, const char path[]);

/* A KwWriter of run.opts, whose context is the settings. */
PetscErrorCode KwPrintRunOptions(FILE *stream, const void *context);

#endif
