/* The operator of Galerkin's method, for any number of loads. It is a matrix on the nodes' coefficients, or some other
   kind with unknowns of its own, one for each node. All is collective. */
#ifndef KW_SOLVERS_SYSTEM_OPERATOR_H
#define KW_SOLVERS_SYSTEM_OPERATOR_H

#include "solvers/system/load.h"
#include "space/space.h"
#include <petscmat.h>

typedef struct KwOperator KwOperator;

/* Vectors of unknowns are 0 in the rows of the fixed nodes. */
typedef struct {
  /* Make `data` and `matrix`. Unless NULL, a load that has been begun is added on the way. */
  PetscErrorCode (*set_up)(KwOperator *op, KwLoad *load);
  PetscErrorCode (*destroy)(KwOperator *op);
  /* As KwProjectDirichlet. */
  PetscErrorCode (*project_dirichlet)(KwQuadrature quadrature, const bool fixed[], PetscReal nodes[],
                                      PetscReal *residual);
  /* The right-hand side of a load, by node, less what the fixed values among `nodes` give. */
  PetscErrorCode (*lift)(const KwOperator *op, const PetscReal load[], const PetscReal nodes[], Vec right_side);
  /* The unknowns of a spline; and a right-hand side from integrals against the nodes. */
  PetscErrorCode (*gather)(const KwOperator *op, const PetscReal nodes[], Vec unknowns);
  PetscErrorCode (*gather_moments)(const KwOperator *op, const PetscReal moments[], Vec right_side);
  /* Set the nodes that are not fixed, on all ranks that see them. */
  PetscErrorCode (*scatter)(const KwOperator *op, Vec unknowns, PetscReal nodes[]);
  /* The rest may be NULL. Make `matrix` one with entries; after that, free what only the local multigrid would take;
     and as KwOperatorUseDifferences. */
  PetscErrorCode (*provide_entries)(KwOperator *op);
  PetscErrorCode (*make_room)(KwOperator *op);
  PetscErrorCode (*use_differences)(KwOperator *op, bool differences);
} KwOperatorOps;

/* Start with all zero. It borrows the first four. */
struct KwOperator {
  const KwOperatorOps *ops;
  KwSpace space;
  KwQuadrature quadrature;
  const bool *fixed; /* by node */
  Mat matrix;
  void *data; /* the kind's own */
};

/* After an error too, the operator must be destroyed. */
PetscErrorCode KwOperatorCreate(const KwOperatorOps *ops, KwSpace space, KwQuadrature quadrature, const bool fixed[],
                                KwLoad *load, KwOperator *op);
PetscErrorCode KwOperatorDestroy(KwOperator *op);

/* Take over a matrix in place of the present one. NULL leaves none. */
PetscErrorCode KwOperatorSetMatrix(KwOperator *op, Mat matrix);

/* The operator that a matrix belongs to, or NULL. */
PetscErrorCode KwOperatorOfMatrix(Mat matrix, KwOperator **op);

#endif
