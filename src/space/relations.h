/* The relations between the cells and the B-splines of a grid, applied to whole sets. */
#ifndef KW_SPACE_RELATIONS_H
#define KW_SPACE_RELATIONS_H

#include "space/interfaces.h"

typedef enum {
  KW_SUPPORTS,        /* functions to the cells that they live on */
  KW_TOUCHING,        /* cells to the functions that live on them */
  KW_CENTRED,         /* cells to the copies centred on them; each copy belongs to one cell */
  KW_CHILDREN,        /* functions to their children, on the next level */
  KW_MIDDLE_CHILDREN, /* to those children that are no nearer to another function */
  KW_SUBCELLS,        /* cells to their parts on the next level */
  KW_PARENT_CELLS,    /* cells to those of the level before that hold them */
} KwRelation;

/* Apply a relation to a set of the given level. */
PetscErrorCode KwGridMap(const KwGrid *grid, KwRelation relation, PetscInt level, const KwSet *set, KwSet *result);

/* The cells of level `coarse` that hold the given ones. */
PetscErrorCode KwGridAncestors(const KwGrid *grid, PetscInt level, PetscInt coarse, const KwSet *cells, KwSet *result);

/* The support extension: the cells that share a B-spline with the given ones. */
PetscErrorCode KwGridExtend(const KwGrid *grid, PetscInt level, const KwSet *cells, KwSet *result);

#endif
