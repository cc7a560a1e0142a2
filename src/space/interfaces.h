/* A B-spline on an interface has a copy in each of its patches. A set of functions holds all copies or none, unless
   it is called one of representatives. */
#ifndef KW_SPACE_INTERFACES_H
#define KW_SPACE_INTERFACES_H

#include "space/grid.h"

/* Add the missing copies of the functions in a set. */
PetscErrorCode KwGridAddCopies(const KwGrid *grid, PetscInt level, KwSet *functions);

/* Keep the first copy of each function. */
PetscErrorCode KwGridRepresentatives(const KwGrid *grid, PetscInt level, const KwSet *functions, KwSet *result);

/* Turn a copy into the first one. */
PetscErrorCode KwGridRepresent(const KwGrid *grid, PetscInt level, PetscInt *patch, KwIndex at[KW_MAX_DIM]);

/* The index that meets `at` across an interface, where `beyond` holds the other patch's cells or B-splines. */
void KwGridCross(const KwSide *side, PetscInt dim, const KwBox *beyond, const KwIndex at[KW_MAX_DIM],
                 KwIndex across[KW_MAX_DIM]);

#endif
