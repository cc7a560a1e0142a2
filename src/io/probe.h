/* -probe: the solution and its gradient at the user's points. */
#ifndef KW_IO_PROBE_H
#define KW_IO_PROBE_H

#include "io/options/settings.h"
#include "solvers/run.h"

typedef struct {
  PetscInt dim, count;
  PetscReal *points, *values, *gradients;
} KwProbes;

/* Read the points, if any, and refuse those outside the domain. Destroy `probes` even then. Collective. */
PetscErrorCode KwProbesRead(KwSettings settings, KwGeometry geometry, KwProbes *probes);
PetscErrorCode KwProbesDestroy(KwProbes *probes);

/* Evaluate, and print a table. Collective. */
PetscErrorCode KwProbesEvaluate(KwProbes *probes, KwSolver solver);

/* A KwWriter of that table as CSV; its context is the probes. */
PetscErrorCode KwProbesPrintCsv(FILE *stream, const void *context);

#endif
