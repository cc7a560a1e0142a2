/* The flux through floating conductors. It is first sought as if they were Dirichlet sides, which leaves their totals
   off by about the square of the error. Then the totals are made right, and the faces' means are fixed. The error is
   constant on a conductor, so nothing else of its faces enters the bound. */
#ifndef KW_EQUILIBRATED_CONDUCTORS_H
#define KW_EQUILIBRATED_CONDUCTORS_H

#include "estimators/equilibrated/target.h"

/* Change both face vectors so. Collective. */
PetscErrorCode KwFixConductorOutflows(const KwFluxTarget *target, PetscReal conductance[], PetscReal outflows[]);

#endif
