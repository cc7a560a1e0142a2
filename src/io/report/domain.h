/* The figure of a domain: flat with axes, or in 3D as facets that a script turns. The geometry may be a refused one,
   with its faults and no numbers. */
#ifndef KW_IO_REPORT_DOMAIN_H
#define KW_IO_REPORT_DOMAIN_H

#include "geometry/geometry.h"
#include "io/report/marks.h"

void KwPlaneDraw(FILE *stream, KwGeometry geometry, PetscInt label_count, const KwSideLabel labels[]);
PetscErrorCode KwSolidDraw(FILE *stream, KwGeometry geometry, PetscInt label_count, const KwSideLabel labels[]);

#endif
