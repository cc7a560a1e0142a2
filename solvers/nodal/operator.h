/* The operator of a C0 space with no matrix. Its unknowns are the values at the Gauss-Lobatto points, in which high
   degrees are well conditioned; the nodes keep their B-spline coefficients. */
#ifndef KW_SOLVERS_NODAL_OPERATOR_H
#define KW_SOLVERS_NODAL_OPERATOR_H

#include "solvers/nodal/kernel.h"
#include "solvers/system/operator.h"

/* The operator's `data`. */
typedef struct {
  KwLattice lattice;
  KwKernel kernel;
  KwLatticeMap to_values, to_splines;
} KwNodalOperator;

extern const KwOperatorOps kw_nodal_operator;

/* Whether it can serve, and is likely to be faster than a matrix. */
bool KwNodalSuits(KwSpace space, const PetscInt points[]);

#endif
