/* The p + 1 B-splines that live on one cell, given the 2p knots around it: p up to its left end, and p from its right
   end on. Any coordinates do; cell-local ones keep their precision at any depth. */
#ifndef KW_SPLINE_BSPLINE_H
#define KW_SPLINE_BSPLINE_H

#include "base/base.h"

enum { KW_MAX_ORDER = KW_MAX_DEGREE + 1 };

/* Their blossoms at p arguments. With a finer B-spline's inner knots, these are the two-scale coefficients. */
void KwBsplineBlossom(PetscInt degree, const PetscReal knots[], const PetscReal arguments[], PetscReal values[]);

/* Their derivatives of the given order at x; order 0 gives the values. */
void KwBsplineEvaluate(PetscInt degree, const PetscReal knots[], PetscInt order, PetscReal x, PetscReal values[]);

/* For the cell [0, 1]: the kernels at x of the functionals that give the B-spline coefficients of a function's L2
   projection onto the polynomials there (Buffa and Garau, Section 4.1). */
void KwBsplineDual(PetscInt degree, const PetscReal knots[], PetscReal x, PetscReal values[]);

#endif
