/* The numbers of the field's cells and points, which no partition changes.

   Each active cell has a grid of samples. It is *joined* to the next cell of its level in a direction if the gradient
   is continuous between them, and then leaves the samples on that side to it. The samples that it keeps are its points.
 */
#ifndef KW_IO_HDF5_FIELD_POINTS_H
#define KW_IO_HDF5_FIELD_POINTS_H

#include "space/layout.h"

typedef struct {
  const KwLayout *layout;
  PetscInt samples;                     /* a cell and direction */
  size_t cells, points;                 /* in all */
  size_t first_of_level[KW_MAX_LEVELS]; /* cells are ordered by level, and then as in their set */
  size_t kept[1 << KW_MAX_DIM];         /* the points of a cell that is joined in these directions */
  uint8_t *joined;                      /* for the cells of all ranks: the directions, as bits */
  size_t *milestones;                   /* the first point of every few cells */
} KwFieldPoints;

/* Collective. Destroy it even after an error. */
PetscErrorCode KwFieldPointsCreate(const KwLayout *layout, PetscInt samples, KwFieldPoints *points);
PetscErrorCode KwFieldPointsDestroy(KwFieldPoints *points);

typedef struct {
  size_t place, first_point, kept;
} KwFieldCell;

/* Find an active cell, and the point of each of its samples. Those that it keeps rise from first_point. */
KwFieldCell KwFieldPointsOfCell(const KwFieldPoints *points, const KwCell *cell, size_t numbers[]);

#endif
