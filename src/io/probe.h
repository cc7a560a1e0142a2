/* -probe and -probe_line: the solution and its gradient at the user's points. */
#ifndef KW_IO_PROBE_H
#define KW_IO_PROBE_H

#include "io/options/settings.h"
#include "solvers/run.h"

typedef struct {
  PetscInt dim, count;
  PetscReal *points, *values, *gradients; /* the last two are NaN where a line leaves the domain */
  char **names;                           /* the user's text, perhaps empty; NULL unless a file gave names */
  PetscReal *distances;                   /* along the line; NULL except in a profile */
} KwProbes;

/* Read the points of -probe, if any, and refuse those outside the domain. Destroy `probes` even then. Collective. */
PetscErrorCode KwProbesRead(KwSettings settings, KwGeometry geometry, KwProbes *probes);

/* The same for -probe_line, which may pass through holes. */
PetscErrorCode KwProfileRead(KwSettings settings, KwGeometry geometry, KwProbes *profile);
PetscErrorCode KwProbesDestroy(KwProbes *probes);

/* Collective. */
PetscErrorCode KwProbesEvaluate(KwProbes *probes, KwSolver solver);

/* The table, if it has rows, for the terminal; and a KwWriter of it as CSV, whose context is the probes. */
void KwProbesPrint(const KwProbes *probes);
PetscErrorCode KwProbesPrintCsv(FILE *stream, const void *context);

#endif
