#include "solvers/choices.h"

#include "estimators/registry.h"

KwChoices KwChoicesDefault(KwSpace space)
{
  KwChoices choices = {.estimator_type = space->ops->marks_cells ? KW_BY_CELL : KW_BY_FUNCTION,
                       .estimator = "standard",
                       .marker = "dorfler",
                       .theta = 0.5,
                       .error_bound = KW_NORMS_LAST,
                       .max_dofs = NAN,
                       .tolerance = NAN,
                       .relative_tolerance = NAN,
                       .max_steps = NAN,
                       .max_level = NAN};

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    choices.points[d] = space->grid.degree[d] + 1;
    choices.error_points[d] = space->grid.degree[d] + 2;
  }
  return choices;
}

static PetscErrorCode CheckPoints(PetscInt points)
{
  KwRequire(points >= 1 && points <= KW_MAX_POINTS, "%" PetscInt_FMT " Gauss points are outside 1 to %d", points,
            KW_MAX_POINTS);
  return 0;
}

static PetscErrorCode CheckMethods(KwSpace space, KwChoices *choices)
{
  const KwEstimator *estimator;
  const KwMarker *marker;

  KwRequire((unsigned)choices->solve_type <= KW_QUASI_INTERPOLANT, "there is no type of solve %d",
            (int)choices->solve_type);
  KwRequire(choices->solve_type == KW_GALERKIN || space->ops->family == KW_HIERARCHICAL,
            "the quasi-interpolant needs a hierarchical space, not \"%s\"", space->ops->name);
  KwRequire((unsigned)choices->estimator_type <= KW_BY_CELL, "there is no estimator of type %d",
            (int)choices->estimator_type);
  PetscCall(KwEstimatorFind(choices->estimator, &estimator));
  KwRequire(!estimator->hierarchical_only || space->ops->family == KW_HIERARCHICAL,
            "the %s variant needs a hierarchical space, not \"%s\"", estimator->name, space->ops->name);
  PetscCall(KwMarkerFind(choices->marker, &marker));
  choices->estimator = estimator->name;
  choices->marker = marker->name;
  return 0;
}

PetscErrorCode KwChoicesCheck(KwSpace space, KwChoices *choices)
{
  const PetscReal limits[] = {choices->max_dofs, choices->tolerance, choices->relative_tolerance, choices->max_steps,
                              choices->max_level};
  const KwGrid *grid = &space->grid;

  PetscCall(CheckMethods(space, choices));
  KwRequire(choices->theta > 0 && choices->theta <= 1, "the marking parameter %g is outside (0, 1]", choices->theta);
  KwRequire((unsigned)choices->error_norms <= KW_NORMS_NONE, "there is no choice %d of steps for the error norms",
            (int)choices->error_norms);
  KwRequire((unsigned)choices->error_bound <= KW_NORMS_NONE, "there is no choice %d of steps for the error bound",
            (int)choices->error_bound);
  for (PetscInt d = 0; d < grid->dim; d++) {
    KwRequire(choices->points[d] >= grid->degree[d],
              "degree %" PetscInt_FMT " needs at least as many Gauss points, not %" PetscInt_FMT, grid->degree[d],
              choices->points[d]);
    PetscCall(CheckPoints(choices->points[d]));
    PetscCall(CheckPoints(choices->error_points[d]));
  }
  for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
    KwRequire(!(limits[i] < 0), "the limit %g is negative", limits[i]);
  return 0;
}

PetscErrorCode KwChoicesSuitProblem(KwProblem problem, const KwChoices *choices)
{
  KwRequire(choices->solve_type == KW_GALERKIN || KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE),
            "the quasi-interpolant needs the exact solution");
  return 0;
}
