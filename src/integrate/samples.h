/* The solution on a regular grid in each cell, for drawing. */
#ifndef KW_INTEGRATE_SAMPLES_H
#define KW_INTEGRATE_SAMPLES_H

#include "integrate/solution.h"

/* As KwSolverSample. Collective. */
PetscErrorCode KwSolutionSample(KwSolution solution, PetscInt n, PetscInt *cells, PetscReal points[],
                                PetscReal values[], unsigned char lines[]);

#endif
