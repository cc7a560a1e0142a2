/* Integrals against the nodes. They are whole for the complete nodes, fixed or not. All is collective. */
#ifndef KW_SOLVERS_SYSTEM_LOAD_H
#define KW_SOLVERS_SYSTEM_LOAD_H

#include "integrate/walk.h"

/* The integrals of f and of the natural sides' g, and the point loads. Start with all zero. */
typedef struct {
  PetscReal *by_piece; /* while they are being summed */
  PetscReal *by_node;
  /* If the problem floats, a constant is taken from f so that they sum to 0. Before that, they had: */
  PetscReal sum, sum_of_magnitudes;
} KwLoad;

/* After an error too, the load must be destroyed. */
PetscErrorCode KwLoadCreate(KwQuadrature quadrature, KwLoad *load);
PetscErrorCode KwLoadDestroy(KwLoad *load);

/* The same in three parts, to share a walk over the weak form on all active cells in view. The second is a visitor. */
PetscErrorCode KwLoadBegin(const KwLayout *layout, KwLoad *load);
PetscErrorCode KwLoadAdd(KwForm *form, void *load);
PetscErrorCode KwLoadEnd(KwQuadrature quadrature, KwLoad *load);

/* The load less the bilinear form of the spline with these pieces, by node. It uses no matrix. */
PetscErrorCode KwLoadResidual(KwQuadrature quadrature, const KwLoad *load, const PetscReal pieces[],
                              PetscReal residual[]);

/* Add the bilinear form of the constant 1: the integrals of c and alpha. */
PetscErrorCode KwApplyToOne(KwQuadrature quadrature, PetscReal by_node[]);

#endif
