/* In place of SOLVE: an approximation of the exact solution itself. */
#ifndef KW_SOLVERS_SOLVE_QUASI_INTERPOLANT_H
#define KW_SOLVERS_SOLVE_QUASI_INTERPOLANT_H

#include "integrate/walk.h"

/* For the layout of a hierarchical space. Collective. */
PetscErrorCode KwQuasiInterpolate(KwQuadrature quadrature, PetscReal nodes[]);

#endif
