/* What an estimator is: a term for each place. estimate.h turns it into indicators, on any space and any ranks. */
#ifndef KW_ESTIMATORS_ESTIMATOR_H
#define KW_ESTIMATORS_ESTIMATOR_H

#include "integrate/solution.h"
#include <knotwork/estimator.h>

enum { KW_PLACES = KW_ON_DIRICHLET_SIDES + 1, KW_ROWS_AT = KW_AT_STIFFNESS + 1, KW_MAX_POWER = 4 };

/* h^power times the integral of the integrand, which is NULL where there is no term. */
typedef struct {
  PetscInt power;
  KwIntegrand integrand;
  void *context;
} KwEstimatorTerm;

/* All but the name and the terms may be left 0. */
typedef struct {
  const char *name;
  KwEstimatorTerm terms[KW_PLACES];

  /* Add squares of errors by owned cell, which come from no integrand. Collective. */
  PetscErrorCode (*cell_squares)(KwSolution solution, const PetscInt points[], PetscReal squares[]);
  /* What the cells' term is given in place of the residual. */
  PetscErrorCode (*cell_residual)(KwForm *form, KwField u, KwLanes *residual);
  /* h for each owned node, given the measures of the owned cells, which may be overwritten. Collective. */
  PetscErrorCode (*size_functions)(KwSpace space, PetscReal measures[], PetscReal sizes[]);

  bool interfaces_only;   /* no other inner faces count */
  bool hierarchical_only; /* it serves no other spaces */
  bool in_h1;             /* it estimates the H1 seminorm of the error, not its energy norm */
} KwEstimator;

/* The h of a cell: the diameter of a cube with its measure. */
static inline PetscReal KwCellDiameter(PetscInt dim, PetscReal measure)
{
  return sqrt((PetscReal)dim) * (dim == 1 ? measure : dim == 2 ? sqrt(measure) : cbrt(measure));
}

/* The plainest integrand. */
static inline PetscErrorCode KwSquareResidual(PetscInt n, const PetscReal *const at[], PetscReal density[],
                                              void *unused)
{
  (void)unused;
  for (PetscInt i = 0; i < n; i++) density[i] = at[KW_AT_RESIDUAL][i] * at[KW_AT_RESIDUAL][i];
  return 0;
}

#endif
