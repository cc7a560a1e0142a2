/* Problems with a known solution, drawn at random: their geometry, space, mesh, coefficients and kinds of side. */
#ifndef KW_TESTING_DRAWN_H
#define KW_TESTING_DRAWN_H

#include "solving.h"

/* Solved once. The same seed gives the same mesh and operator; `variant` changes only the exact solution. */
KwSolver DrawProblem(MPI_Comm comm, unsigned seed, unsigned variant);

/* The solver's solution, with noise of this size in its coefficients, those on the boundary too. The noise does not
   depend on the ranks. Release the pieces with PetscFree. */
KwSolution Perturb(KwSolver solver, PetscReal size, PetscReal **pieces);

#endif
