/* The error of the Dirichlet data: the energy of a continuous function that equals g - U on the Dirichlet sides. */
#ifndef KW_EQUILIBRATED_EXTENSION_H
#define KW_EQUILIBRATED_EXTENSION_H

#include "estimators/equilibrated/ranges.h"
#include "integrate/solution.h"

/* Add a bound of that energy on each owned active cell to `squares`, by the layout's cells. `doubt` gets this rank's
   part of it that rests on integrals which did not settle; see KwSettleIntegrals. Collective. */
PetscErrorCode KwAddDirichletEnergies(KwSolution solution, KwRanges *ranges, PetscInt points, PetscReal negligible,
                                      PetscReal squares[], PetscReal *doubt);

#endif
