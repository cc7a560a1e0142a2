/* An interval for a linear quantity of the solution, from the equilibrated fluxes of the problem and of a dual one.
   Its width is about the product of their two bounds. */
#ifndef KW_EQUILIBRATED_DUALITY_H
#define KW_EQUILIBRATED_DUALITY_H

#include "estimators/equilibrated/bound.h"

/* The dual problem has the same geometry, coefficients and kinds of side, and its own source f* and natural data g*.
   Z is any spline of the same space, and best its Galerkin solution. The quantity is

     Q(u) = integral of f* u  +  integral of g* u on the natural sides  -  integral of Z a du/dn on the Dirichlet sides.

   So Z's own values count there, and not the dual problem's data: for the flux through a side, Z is -1 on it and 0 on
   the other Dirichlet sides. If the problem floats, u is the solution with mean 0.

   Q(u) lies within `radius->total` of `value`; both are NaN where there is no interval. The radius covers the errors of
   U and Z, of the linear solver, of the data and of the quadrature. Collective. */
PetscErrorCode KwEncloseQuantity(KwCertificate primal, KwSolution dual, PetscReal *value, KwBound *radius);

/* The same for the bilinear form of u with itself. The spline with the pieces `mirrored` must equal -U on the Dirichlet
   sides, and is best Galerkin's solution for that and the problem's own loads. */
PetscErrorCode KwEncloseEnergy(KwCertificate primal, const PetscReal mirrored[], PetscReal *value, KwBound *radius);

#endif
