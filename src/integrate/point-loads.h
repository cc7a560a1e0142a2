/* The part of the load that acts at points: the sources, and the conductors' fluxes. A test function is constant on a
   conductor, so its flux may act at any one of its points. */
#ifndef KW_INTEGRATE_POINT_LOADS_H
#define KW_INTEGRATE_POINT_LOADS_H

#include "problem/problem.h"
#include "space/layout.h"

/* Every rank holds all of them. */
typedef struct {
  PetscInt count;
  KwPointSource *list, *of_conductors; /* the latter are the end of the list */
  PetscReal *doubts;                   /* by conductor: what the last Gauss rule has changed of a derived flux */
} KwPointLoads;

/* Collective. After an error too, they must be destroyed. */
PetscErrorCode KwPointLoadsCreate(KwProblem problem, const KwLayout *layout, KwPointLoads *loads);
PetscErrorCode KwPointLoadsDestroy(KwPointLoads *loads);

/* Add the loads times the pieces, on all active cells in view. */
PetscErrorCode KwPointLoadsAddMoments(const KwPointLoads *loads, const KwLayout *layout, PetscReal by_piece[]);

/* Add this rank's share of the loads times a spline, or for NULL times 1; and of those terms' magnitudes. */
PetscErrorCode KwPointLoadsTest(const KwPointLoads *loads, const KwLayout *layout, const PetscReal pieces[],
                                PetscReal *sum, PetscReal *magnitude);

/* The same for 1, from the problem. Collective. */
PetscErrorCode KwAddPointLoads(KwProblem problem, const KwLayout *layout, PetscReal *sum, PetscReal *magnitude);

/* The exact solution's flux through each conductor, with so many Gauss points a direction. Collective. */
PetscErrorCode KwDeriveConductorFluxes(KwProblem problem, const KwLayout *layout, PetscInt points, PetscReal fluxes[]);

#endif
