/* What a user may choose of the loop. docs/options.md explains each choice under its option's name. */
#ifndef KW_SOLVERS_CHOICES_H
#define KW_SOLVERS_CHOICES_H

#include "base/base.h"
#include <knotwork/solver.h>

typedef struct {
  KwSolveType solve_type;
  KwEstimatorType estimator_type;
  const char *estimator, *marker; /* by name */
  PetscReal theta;
  KwErrorNormSteps error_norms;
  PetscInt points[KW_MAX_DIM], error_points[KW_MAX_DIM];
  PetscReal max_dofs, tolerance, max_steps, max_level; /* NaN where not set */
} KwChoices;

#endif
