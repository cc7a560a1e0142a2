/* What the figures of a domain mark on it. */
#ifndef KW_IO_REPORT_MARKS_H
#define KW_IO_REPORT_MARKS_H

#include "geometry/names.h"
#include "io/report/svg.h"

typedef struct {
  PetscInt number;
  PetscReal at[KW_MAX_DIM], normal[KW_MAX_DIM]; /* the normal points out, and has any length */
  KwNames names;
  const char *condition; /* or "" */
} KwSideLabel;

/* The colour of a side's or a subdomain's number, in degrees. */
int KwRegionHue(PetscInt number);

/* These draw at the origin of a <g> that the caller has begun, and end it. */
void KwMarkSide(FILE *stream, const KwSideLabel *label);
void KwMarkFault(FILE *stream);

#endif
