/* A bound of the residual R(v) = load(v) - form(U, v) against the energy norm of v, for all v that vanish on the
   Dirichlet sides. R is a field that is known, the defect of an equilibrated flux, plus a rest that is only bounded. */
#ifndef KW_EQUILIBRATED_RESIDUAL_H
#define KW_EQUILIBRATED_RESIDUAL_H

#include "estimators/equilibrated/flux.h"

/* Results are raised by this factor, for what is left of the quadrature's error where it has settled. */
#define KW_ALLOWANCE 1.01

typedef struct {
  PetscReal total, field, rest; /* the first is at most the sum of the others */
  PetscReal doubt;              /* the part of the total that stands for integrals which did not settle */
} KwResidualNorms;

/* Unless NULL, `squares` gets each owned active cell's share of total^2, by the layout's cells. Collective. */
PetscErrorCode KwBoundResidual(const KwFlux *flux, KwResidualNorms *norms, PetscReal squares[]);

/* The inner product of the fields of two problems that differ only in their data. Collective. */
PetscErrorCode KwMultiplyResiduals(const KwFlux *a, const KwFlux *b, PetscReal *product);

#endif
