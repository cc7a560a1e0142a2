/* The error of the Dirichlet data: the energy of a continuous function that equals g - U on the Dirichlet sides. */
#ifndef KW_EQUILIBRATED_EXTENSION_H
#define KW_EQUILIBRATED_EXTENSION_H

#include "estimators/equilibrated/target.h"

/* `norm` bounds the root of that energy, and `doubt` is its part that stands for integrals which did not settle. Each
   owned active cell's share of norm^2 is added to `squares`, by the layout's cells, unless that is NULL. Collective. */
PetscErrorCode KwBoundExtension(const KwFluxTarget *target, PetscReal *norm, PetscReal *doubt, PetscReal squares[]);

#endif
