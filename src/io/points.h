/* Lists of points, from an option such as "x,y;x,y" or from the file that it names. docs/outputs.md has the rules. */
#ifndef KW_IO_POINTS_H
#define KW_IO_POINTS_H

#include "geometry/geometry.h"
#include "io/options/settings.h"

typedef struct {
  PetscInt count, columns; /* the coordinates, and then the strength q if the option takes one */
  PetscReal *values;
  char **names; /* NULL unless the file has them */
} KwPointList;

typedef enum { KW_INSIDE, KW_ANYWHERE } KwPointRange;

/* Read the points, if any. Destroy the list even if they are refused. Collective. */
PetscErrorCode KwPointListRead(KwSettings settings, const char option[], KwGeometry geometry, KwPointRange range,
                               KwPointList *list);
PetscErrorCode KwPointListDestroy(KwPointList *list);

#endif
