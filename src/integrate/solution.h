/* A spline that approximates the solution of a problem. */
#ifndef KW_INTEGRATE_SOLUTION_H
#define KW_INTEGRATE_SOLUTION_H

#include "integrate/walk.h"
#include "space/space.h"

/* It borrows all of this. The space's layout is current. */
typedef struct {
  KwSpace space;
  KwProblem problem;
  const PetscReal *pieces, *nodes; /* its coefficients, in both ways */
} KwSolution;

static inline KwQuadrature KwSolutionQuadrature(KwSolution solution, const PetscInt points[])
{
  return (KwQuadrature){solution.problem, solution.space->layout, points};
}

/* The active cell in view that holds the parameters u, or -1; and the point's local coordinates, and 1 less them. */
PetscInt KwFindPoint(const KwLayout *layout, PetscInt patch, const PetscReal u[KW_MAX_DIM], PetscReal local[KW_MAX_DIM],
                     PetscReal rest[KW_MAX_DIM]);

/* Load a batch of one point with that cell, if it has these flags. */
bool KwBatchLoadPoint(KwBatch *batch, PetscInt patch, const PetscReal u[KW_MAX_DIM], unsigned flags);

/* The value and the gradient at n points, `dim` coordinates each, which are the same on all ranks. Either result may be
   NULL. Where the gradient jumps, it is taken in the first patch, on the side of rising parameters; where the geometry
   is singular it is NaN. A point outside the domain is refused. Collective. */
PetscErrorCode KwSolutionEvaluate(KwSolution solution, PetscInt n, const PetscReal points[], PetscReal values[],
                                  PetscReal gradients[]);

#endif
