/* The spaces of T-splines and of LR B-splines. The key of a node is its index among the basis's `functions`. */
#ifndef KW_SPACE_BISECTION_BISECTION_H
#define KW_SPACE_BISECTION_BISECTION_H

#include "space/bisection/basis.h"
#include "space/space.h"

typedef struct {
  KwBasis *basis, *previous;  /* now, and before the last change */
  KwSet seeds[KW_MAX_LEVELS]; /* of LR B-splines: all boxes ever marked, and their ancestors */
  KwMesh elements;            /* the space's own mesh also cuts them along the extensions of T-junctions */
} KwBisection;

/* The basis of a space that is set up; NULL for the other kinds of space. */
static inline KwBasis *KwSpaceBisectionBasis(KwSpace space)
{
  return space->ops->family == KW_BISECTION ? ((KwBisection *)space->data)->basis : NULL;
}

/* The coarsest level on whose active cells a function may live. */
static inline PetscInt KwFunctionFirstLevel(const KwFunction *function)
{
  return function->generation - function->mixed;
}

/* view.c: choose the cells of a new layout, and flag the functions that this rank owns. */
PetscErrorCode KwBisectionSetCells(KwSpace space, const KwSet owned[], bool mine[], KwLayout *layout);

/* extraction.c: the operation `lay_out`. */
PetscErrorCode KwBisectionLayOut(KwSpace space, const KwSet owned[], KwLayout *layout);

#endif
