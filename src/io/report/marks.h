/* What the figures of a domain mark on it. */
#ifndef KW_IO_REPORT_MARKS_H
#define KW_IO_REPORT_MARKS_H

#include "geometry/names.h"
#include "io/probe.h"
#include "io/report/svg.h"

typedef struct {
  PetscInt number;
  PetscReal at[KW_MAX_DIM], normal[KW_MAX_DIM]; /* the normal points out, and has any length */
  KwNames names;
  const char *condition; /* or "" */
} KwSideLabel;

/* The colour of a side's or a subdomain's number, in degrees. */
int KwRegionHue(PetscInt number);

KwMarkup KwSideColour(PetscInt number);

/* Of many probes, only every so many are marked, and without their names. */
PetscInt KwProbeStride(const KwProbes *probes);
bool KwProbesShowNames(const KwProbes *probes);

/* A probe's name, or else its number. */
void KwPutProbeName(FILE *stream, const KwProbes *probes, PetscInt index);

/* These draw at the origin of a <g> that the caller has begun, and end it. */
void KwMarkSide(FILE *stream, const KwSideLabel *label);
void KwMarkSideNumber(FILE *stream, PetscInt number);
void KwMarkProbe(FILE *stream, const KwProbes *probes, PetscInt index, bool to_the_left);
void KwMarkFault(FILE *stream);

#endif
