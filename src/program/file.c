/* The library's way to save and load. A file describes its solver by options, as one that the program writes does. */
#include "io/writing.h"
#include "program/configure.h"
#include "program/restart.h"
#include <knotwork/file.h>

static PetscErrorCode Set(KwSettings *settings, const char name[], const char value[])
{
  KwSettings copy;

  PetscCall(KwSettingsCopyWith(*settings, name, value, &copy));
  KwSettingsDestroy(settings);
  *settings = copy;
  return 0;
}

static PetscErrorCode SetList(KwSettings *settings, const char name[], PetscInt count, const PetscInt values[])
{
  const size_t size = 24 * (size_t)count + 1;
  size_t length = 0;
  char *text;

  PetscCall(PetscMalloc1(size, &text));
  for (PetscInt i = 0; i < count; i++)
    length += (size_t)snprintf(text + length, size - length, "%s%" PetscInt_FMT, i ? "," : "", values[i]);
  const PetscErrorCode status = count ? Set(settings, name, text) : 0;
  PetscCall(PetscFree(text));
  return status;
}

static PetscErrorCode DescribeSides(KwProblem problem, KwTerm condition, const char name[], KwSettings *settings)
{
  PetscInt count = 0, *sides;

  PetscCall(KwMalloc(problem->geometry->side_count, &sides));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    if (problem->conditions[side] == condition) sides[count++] = side;
  const PetscErrorCode status = SetList(settings, name, count, sides);
  PetscCall(PetscFree(sides));
  return status;
}

static PetscErrorCode DescribeProblem(KwProblem problem, KwSettings *settings)
{
  for (KwTerm term = KW_EXACT; term <= KW_ROBIN_COEFFICIENT; term++) {
    const PetscInt regions = term >= KW_DIRICHLET ? problem->geometry->side_count : problem->geometry->subdomain_count;
    for (PetscInt region = 0; region <= (term == KW_EXACT ? 0 : regions); region++) {
      const KwDatum *datum = &problem->data[term][region];
      char name[64];
      if (!datum->formula && !datum->callback) continue;
      (void)snprintf(name, sizeof name, "%s_%" PetscInt_FMT, kw_term_options[term], region);
      PetscCall(Set(settings, region ? name : kw_term_options[term],
                    datum->formula ? KwFormulaText(datum->formula) : KW_SAVED_CALLBACK));
    }
  }
  PetscCall(DescribeSides(problem, KW_NEUMANN, "-problem_neumann_sides", settings));
  return DescribeSides(problem, KW_ROBIN, "-problem_robin_sides", settings);
}

static PetscErrorCode DescribeSpace(KwSpace space, KwSettings *settings)
{
  PetscCall(Set(settings, "-space_type", space->ops->name));
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++) {
    char name[32];
    (void)snprintf(name, sizeof name, "-space_%s", kw_space_parameters[p]);
    PetscCall(SetList(settings, name, space->grid.dim, KwSpaceParameter(space, p)));
  }
  return space->gap == KW_GAP_NONE ? Set(settings, "-space_gap", "none")
                                   : SetList(settings, "-space_gap", 1, &space->gap);
}

/* An option is one number, or p+K. Other rules are saved as the most points that any direction has. */
static PetscErrorCode DescribeRule(const KwGrid *grid, const PetscInt points[], const char name[], KwSettings *settings)
{
  const PetscInt surplus = points[0] - grid->degree[0];
  bool follows_degree = surplus > 0;
  PetscInt most = 0;
  char text[32];

  for (PetscInt d = 0; d < grid->dim; d++) {
    follows_degree = follows_degree && points[d] - grid->degree[d] == surplus;
    most = PetscMax(most, points[d]);
  }
  (void)snprintf(text, sizeof text, "%s%d", follows_degree ? "p+" : "",
                 (int)PetscMin(follows_degree ? surplus : most, 32));
  return Set(settings, name, text);
}

static PetscErrorCode DescribeLoop(KwSolver solver, KwSettings *settings)
{
  const KwChoices choices = KwSolverChoices(solver);
  const PetscReal limits[] = {NAN, choices.max_dofs, choices.tolerance, choices.max_steps, choices.max_level};
  static const char *const norms[] = {[KW_NORMS_ALL] = "all", [KW_NORMS_LAST] = "last", [KW_NORMS_NONE] = "none"};

  PetscCall(Set(settings, "-solve_type", choices.solve_type == KW_GALERKIN ? "galerkin" : "quasi_interpolant"));
  PetscCall(Set(settings, "-estimator_type", choices.estimator_type == KW_BY_CELL ? "cell" : "function"));
  PetscCall(Set(settings, "-estimator_variant", choices.estimator));
  PetscCall(Set(settings, "-mark_type", choices.marker));
  PetscCall(Set(settings, "-mark_theta", KwExact(choices.theta).text));
  PetscCall(Set(settings, "-error_norms", norms[choices.error_norms]));
  PetscCall(DescribeRule(&KwSolverSpace(solver)->grid, choices.points, "-quadrature_points", settings));
  PetscCall(DescribeRule(&KwSolverSpace(solver)->grid, choices.error_points, "-error_quadrature_points", settings));
  for (KwStopReason limit = KW_STOP_DOFS; limit <= KW_STOP_LEVEL; limit++) {
    const PetscReal value = limits[limit], count = fmax(ceil(value), limit == KW_STOP_DOFS);
    if (!isnan(value))
      PetscCall(Set(settings, kw_limit_options[limit],
                    KwExact(fmin(limit == KW_STOP_TOLERANCE ? value : count, INT32_MAX)).text));
  }
  return 0;
}

PetscErrorCode KwSolverSave(KwSolver solver, const char path[])
{
  KwSettings settings = KwSettingsEmpty();
  PetscErrorCode status = DescribeProblem(KwSolverProblem(solver), &settings);
  char *options = NULL;

  if (!status) status = DescribeSpace(KwSolverSpace(solver), &settings);
  if (!status) status = DescribeLoop(solver, &settings);
  if (!status) status = KwOptionsToSave(settings, &options);
  if (!status) status = KwSavedWrite(solver, options, path);
  KwSettingsDestroy(&settings);
  PetscCall(PetscFree(options));
  return status;
}

PetscErrorCode KwSolverLoad(MPI_Comm comm, const char path[], KwSolver *solver)
{
  KwSettings settings = KwSettingsEmpty();
  KwGeometry geometry = NULL;
  KwRestart restart;

  *solver = NULL;
  PetscErrorCode status = KwRestartOpen(comm, path, settings, &restart, &geometry);
  if (!status) status = KwConfigureSolver(settings, geometry, solver);
  if (!status) status = KwRestartApply(&restart, settings, *solver);
  if (status) PetscCall(KwSolverDestroy(solver));
  PetscCall(KwRestartDestroy(&restart));
  PetscCall(KwGeometryDestroy(&geometry));
  KwSettingsDestroy(&settings);
  return status;
}
