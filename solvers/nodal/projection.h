/* KwProjectDirichlet for C0 spaces, with no matrix. */
#ifndef KW_SOLVERS_NODAL_PROJECTION_H
#define KW_SOLVERS_NODAL_PROJECTION_H

#include "integrate/walk.h"

PetscErrorCode KwNodalProjectDirichlet(KwQuadrature quadrature, const bool fixed[], PetscReal nodes[],
                                       PetscReal *residual);

#endif
