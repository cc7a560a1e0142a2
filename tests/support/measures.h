/* Lengths, areas and volumes of a geometry, by Gauss rules. */
#ifndef KW_TESTING_MEASURES_H
#define KW_TESTING_MEASURES_H

#include "geometry/geometry.h"
#include "testing.h"

/* Of the outer sides or the subdomains in a list, or for NULL of all. */
PetscReal MeasureOf(KwGeometry geometry, KwRegionKind kind, const char list[]);

#endif
