/* Lists of points, from an option such as "x,y;x,y" or from the file that it names. */
#ifndef KW_IO_POINTS_H
#define KW_IO_POINTS_H

#include "geometry/geometry.h"
#include "io/options/settings.h"

typedef struct {
  PetscInt count, columns; /* the coordinates, and then the strength q if the option takes one */
  PetscReal *values;
} KwPointList;

/* Read the points, if any, and refuse those outside the domain. Free the values even then. Collective. */
PetscErrorCode KwPointListRead(KwSettings settings, const char option[], KwGeometry geometry, KwPointList *list);

#endif
