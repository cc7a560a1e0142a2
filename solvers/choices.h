/* What a user may choose of the loop. docs/options.md explains each choice under its option's name. */
#ifndef KW_SOLVERS_CHOICES_H
#define KW_SOLVERS_CHOICES_H

#include "problem/problem.h"
#include "space/space.h"
#include <knotwork/solver.h>

typedef struct {
  KwSolveType solve_type;
  KwEstimatorType estimator_type;
  const char *estimator, *marker; /* by name */
  PetscReal theta;
  KwErrorNormSteps error_norms, error_bound;
  PetscInt points[KW_MAX_DIM], error_points[KW_MAX_DIM];
  PetscReal max_dofs, tolerance, relative_tolerance, max_steps, max_level; /* NaN where not set */
} KwChoices;

/* For a space that is set up. */
KwChoices KwChoicesDefault(KwSpace space);

/* Refuse what is out of range, or does not suit the space. The names are replaced by lasting copies. */
PetscErrorCode KwChoicesCheck(KwSpace space, KwChoices *choices);
PetscErrorCode KwChoicesSuitProblem(KwProblem problem, const KwChoices *choices);

#endif
