/* The public way to the solver's choices, one at a time. */
#include "solvers/run.h"

PetscErrorCode KwSolverSetType(KwSolver solver, KwSolveType type)
{
  KwChoices choices = KwSolverChoices(solver);

  choices.solve_type = type;
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetEstimatorName(KwSolver solver, KwEstimatorType type, const char name[])
{
  KwChoices choices = KwSolverChoices(solver);

  choices.estimator_type = type;
  choices.estimator = name;
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetEstimator(KwSolver solver, KwEstimatorType type, KwEstimatorVariant variant)
{
  static const char *const names[] = {[KW_STANDARD] = "standard", [KW_GEOPDES] = "geopdes"};

  KwRequire((unsigned)variant <= KW_GEOPDES, "there is no estimator of variant %d", (int)variant);
  return KwSolverSetEstimatorName(solver, type, names[variant]);
}

PetscErrorCode KwSolverSetMarkerName(KwSolver solver, const char name[], PetscReal theta)
{
  KwChoices choices = KwSolverChoices(solver);

  choices.marker = name;
  choices.theta = theta;
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetMarking(KwSolver solver, KwMarkType type, PetscReal theta)
{
  static const char *const names[] = {[KW_DORFLER] = "dorfler", [KW_MAXIMUM] = "maximum", [KW_UNIFORM] = "uniform"};

  KwRequire((unsigned)type <= KW_UNIFORM, "there is no marking %d", (int)type);
  return KwSolverSetMarkerName(solver, names[type], theta);
}

PetscErrorCode KwSolverSetErrorNorms(KwSolver solver, KwErrorNormSteps steps)
{
  KwChoices choices = KwSolverChoices(solver);

  choices.error_norms = steps;
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetErrorBound(KwSolver solver, KwErrorNormSteps steps)
{
  KwChoices choices = KwSolverChoices(solver);

  choices.error_bound = steps;
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetQuadrature(KwSolver solver, const PetscInt points[], const PetscInt error_points[])
{
  const PetscInt dim = KwSolverSpace(solver)->grid.dim;
  KwChoices choices = KwSolverChoices(solver);

  if (points) PetscCall(PetscArraycpy(choices.points, points, dim));
  if (error_points) PetscCall(PetscArraycpy(choices.error_points, error_points, dim));
  return KwSolverChoose(solver, &choices);
}

PetscErrorCode KwSolverSetLimit(KwSolver solver, KwStopReason limit, PetscReal value)
{
  KwChoices choices = KwSolverChoices(solver);
  PetscReal *const limits[] = {[KW_STOP_DOFS] = &choices.max_dofs,
                               [KW_STOP_TOLERANCE] = &choices.tolerance,
                               [KW_STOP_STEPS] = &choices.max_steps,
                               [KW_STOP_LEVEL] = &choices.max_level,
                               [KW_STOP_RELATIVE_TOLERANCE] = &choices.relative_tolerance};

  KwRequire((unsigned)limit < sizeof limits / sizeof *limits && limits[limit], "reason %d is no limit", (int)limit);
  KwRequire(!isnan(value), "the limit is NaN");
  *limits[limit] = value;
  return KwSolverChoose(solver, &choices);
}
