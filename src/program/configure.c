#include "program/configure.h"

#include "geometry/names.h"
#include "geometry/subdivision.h"
#include "io/options/table.h"
#include "program/fields.h"
#include "program/point-loads.h"
#include "program/requests.h"
#include "solvers/fit.h"

PetscErrorCode KwConfigureGeometry(KwSettings settings, MPI_Comm comm, KwGeometry *geometry)
{
  const char *name = KwSettingsString(settings, "-geometry");
  PetscReal bounds[2 * KW_MAX_DIM];
  const PetscInt box_dim = KwSettingsReals(settings, "-geometry_box", 2 * KW_MAX_DIM, bounds) / 2;

  if (name[0] == '/') {
    if (box_dim) return KwSettingsRefuse(settings, "-geometry_box", "a box cannot go with a geometry file");
    return KwSettingsBlame(settings, "-geometry", KwGeometryCreateFromFile(comm, name, geometry));
  }
  const PetscInt dim = !strcmp(name, "interval") ? 1 : !strcmp(name, "square") ? 2 : 3;
  if (!box_dim) return KwGeometryCreateBox(comm, dim, NULL, geometry);
  if (box_dim != dim && KwSettingsGiven(settings, "-geometry"))
    return KwSettingsRefuse(settings, "-geometry_box", "its dimension is not that of -geometry");
  return KwSettingsBlame(settings, "-geometry_box", KwGeometryCreateBox(comm, box_dim, bounds, geometry));
}

static PetscErrorCode LostCallback(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *name)
{
  (void)n, (void)in, (void)out;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s was a callback, which a file cannot hold; set it again",
          (const char *)name);
}

/* `name` is the option's own, or NAME_N for region N. */
static PetscErrorCode SetTerm(KwSettings settings, const KwOption *option, const char name[], PetscInt region,
                              KwProblem problem)
{
  const char *value = KwSettingsString(settings, name);
  const KwTerm term = option->to.term;
  char label[KW_MESSAGE_SIZE];

  if (!strcmp(value, KW_SAVED_CALLBACK))
    return KwSettingsBlame(settings, name,
                           KwProblemSetCallback(problem, term, region, LostCallback, (void *)option->name));
  /* A table's file may be missing on some ranks only. */
  PetscCall(KwSettingsBlame(settings, name,
                            KwAgree(problem->geometry->comm, KwProblemSetFormula(problem, term, region, value))));
  (void)snprintf(label, sizeof label, "%s: %s", KwSettingsOrigin(settings, name), name);
  return KwProblemSetLabel(problem, term, region, label);
}

static PetscErrorCode SetTerms(KwSettings settings, const KwOption *option, KwProblem problem)
{
  const char *name = option->name;

  if (KwSettingsGiven(settings, name)) PetscCall(SetTerm(settings, option, name, KW_EVERYWHERE, problem));
  for (PetscInt region = 0; (name = KwSettingsNextMember(settings, option->name, &region));)
    PetscCall(SetTerm(settings, option, name, region, problem));
  return 0;
}

static PetscErrorCode SetConditions(KwSettings settings, const KwOption *option, KwProblem problem)
{
  const PetscInt count = KwSettingsIntegers(settings, option->name, 0, NULL);
  PetscErrorCode status = 0;
  PetscInt *sides;

  PetscCall(KwMalloc(count, &sides));
  (void)KwSettingsIntegers(settings, option->name, count, sides);
  for (PetscInt i = 0; i < count && !status; i++) status = KwProblemSetCondition(problem, sides[i], option->to.term);
  PetscCall(PetscFree(sides));
  return KwSettingsBlame(settings, option->name, status);
}

static PetscErrorCode RefuseSecondCondition(KwProblem problem, PetscInt side)
{
  KwRequire(!KwProblemIsAxis(problem, side), "side %" PetscInt_FMT " lies on the axis, which takes no condition", side);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "side %" PetscInt_FMT " has a %s condition too", side,
          KwProblemConditionName(problem, side));
}

/* Every side starts as a Dirichlet side, so this list says which stay so. A side with a value of its own does too. */
static PetscErrorCode LimitDirichletSides(const char list[], KwProblem problem)
{
  const KwDatum *common = KwProblemFind(problem, KW_DIRICHLET, KW_EVERYWHERE);
  PetscInt count = 0, *sides = NULL;
  PetscErrorCode status = 0;

  if (!strcmp(list, "unlisted")) return 0;
  if (strcmp(list, "none") != 0) status = KwGeometryFindRegions(problem->geometry, KW_SIDES, list, &count, &sides);
  for (PetscInt side = 1; side <= problem->geometry->side_count && !status; side++) {
    const bool fixed = problem->conditions[side] == KW_DIRICHLET;
    bool listed = false;
    for (PetscInt i = 0; i < count; i++) listed |= sides[i] == side;
    if (listed && !fixed) status = RefuseSecondCondition(problem, side);
    if (!listed && fixed && KwGeometryHasRegion(problem->geometry, KW_SIDES, side) &&
        KwProblemFind(problem, KW_DIRICHLET, side) == common)
      status = KwProblemSetCondition(problem, side, KW_NEUMANN);
  }
  PetscCall(PetscFree(sides));
  return status;
}

static PetscErrorCode SetCoordinates(KwSettings settings, const KwOption *option, KwProblem problem)
{
  const int word = KwOptionFindWord(option, KwSettingsString(settings, option->name));

  return KwSettingsBlame(settings, option->name, KwProblemSetCoordinates(problem, (KwCoordinates)word));
}

static PetscErrorCode ConfigureProblem(KwSettings settings, KwProblem problem)
{
  for (const KwOption *option = kw_options; option->name; option++) {
    const KwDestination to = option->to.destination;
    if (to == KW_TO_COORDINATES) PetscCall(SetCoordinates(settings, option, problem));
    if (to == KW_TO_DOMAIN_TERM || to == KW_TO_SIDE_TERM) PetscCall(SetTerms(settings, option, problem));
    if (to == KW_TO_CONDITION) PetscCall(SetConditions(settings, option, problem));
  }
  PetscCall(KwConfigurePointLoads(settings, problem));
  const char *fixed = KwSettingsString(settings, "-problem_dirichlet_sides");
  PetscCall(KwSettingsBlame(settings, "-problem_dirichlet_sides", LimitDirichletSides(fixed, problem)));
  return KwProblemCheck(problem);
}

static PetscErrorCode SetSpaceOption(KwSettings settings, const KwOption *option, KwSpace space)
{
  const char *name = option->name;
  PetscInt values[KW_MAX_DIM];

  switch (option->to.destination) {
  case KW_TO_SPACE_TYPE:
    return KwSettingsBlame(settings, name, KwSpaceSetType(space, KwSettingsString(settings, name)));
  case KW_TO_SPACE_GRID:
    PetscCall(KwSettingsDirections(settings, name, space->grid.dim, values));
    return KwSettingsBlame(settings, name, option->to.set(space, space->grid.dim, values));
  case KW_TO_SPACE_GAP:
    return KwSpaceSetGap(space, KwSettingsIs(settings, name, "none") ? KW_GAP_NONE : KwSettingsInteger(settings, name));
  default: return 0;
  }
}

/* A space hears only of what was given, so it knows what is left for it to choose. */
static PetscErrorCode ConfigureSpace(KwSettings settings, const KwSaved *saved, KwProblem problem, KwSpace space)
{
  for (const KwOption *option = kw_options; option->name; option++)
    if (KwSettingsGiven(settings, option->name)) PetscCall(SetSpaceOption(settings, option, space));
  PetscCall(KwSpaceSetKnotsAtJumps(space, (PetscBool)KwSettingsIs(settings, "-space_jumps", "knots")));
  if (saved) PetscCall(KwBlame(KwSavedRestoreFirstMesh(saved, space), "the saved first mesh"));
  return KwBlame(saved ? KwSpaceSetUp(space) : KwFitSpace(space, problem), "the -space_* options");
}

/* One at a time, so that a refusal names its option. A default that follows from other options is the solver's own. */
static PetscErrorCode ConfigureLoop(KwSettings settings, KwSolver solver)
{
  for (const KwOption *option = kw_options; option->name; option++) {
    if (option->to.destination != KW_TO_CHOICES || !(option->fallback || KwSettingsGiven(settings, option->name)))
      continue;
    KwChoices choices = KwSolverChoices(solver);
    KwChoiceFromOption(settings, option, &KwSolverSpace(solver)->grid, &choices);
    PetscCall(KwSettingsBlame(settings, option->name, KwSolverChoose(solver, &choices)));
  }
  return 0;
}

/* It is carried out later, but a mistake in it should stop a sweep before its first run. */
static PetscErrorCode CheckRefineWhere(KwSettings settings, PetscInt dim)
{
  const char *text = KwSettingsString(settings, "-refine_where");
  KwFormula formula = NULL;

  if (text) PetscCall(KwSettingsBlame(settings, "-refine_where", KwFormulaCreate(text, dim, false, &formula)));
  return KwFormulaDestroy(&formula);
}

static PetscErrorCode Configure(KwSettings settings, const KwSaved *saved, KwSpace space, KwProblem problem,
                                KwSolver *solver)
{
  PetscCall(ConfigureProblem(settings, problem));
  if (!saved) PetscCall(CheckRefineWhere(settings, space->grid.dim));
  PetscCall(ConfigureSpace(settings, saved, problem, space));
  /* All that can fail here is the reading of PETSc's options. */
  if (KwSolverCreate(space, problem, solver)) return KwBlame(PETSC_ERR_USER_INPUT, "the -ksp_* and -pc_* options");
  PetscCall(ConfigureLoop(settings, *solver));
  return KwConfigureRequests(settings, *solver);
}

PetscErrorCode KwConfigureSavedSolver(KwSettings settings, KwGeometry geometry, const KwSaved *saved, KwSolver *solver)
{
  const char *pairs = KwSettingsString(settings, "-problem_periodic");
  KwGeometry periodic = NULL;
  KwProblem problem;
  KwSpace space;

  *solver = NULL;
  if (pairs)
    PetscCall(KwSettingsBlame(settings, "-problem_periodic", KwGeometryCreatePeriodic(geometry, pairs, &periodic)));
  PetscCall(KwProblemCreate(periodic ? periodic : geometry, &problem));
  PetscCall(KwSpaceCreate(problem->geometry, &space));
  PetscCall(KwGeometryDestroy(&periodic));
  problem->kept = saved ? &saved->tables : NULL;
  const PetscErrorCode status = Configure(settings, saved, space, problem, solver);
  problem->kept = NULL;
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwProblemDestroy(&problem));
  if (status) PetscCall(KwSolverDestroy(solver));
  return status;
}

PetscErrorCode KwConfigureSolver(KwSettings settings, KwGeometry geometry, KwSolver *solver)
{
  return KwConfigureSavedSolver(settings, geometry, NULL, solver);
}

static PetscErrorCode AnnounceFirstMesh(KwSpace space)
{
  const KwCuts cuts = space->grid.geometry->cuts;
  PetscInt cells, jumps = 0;
  char knots[96] = "";

  for (PetscInt i = 0; i < cuts.count; i++) jumps += cuts.items[i].continuity < KW_SMOOTH_CUT;
  if (!jumps && !space->reshaped) return 0;
  if (jumps)
    (void)snprintf(knots, sizeof knots, ", with %" PetscInt_FMT " knot%s where the data jump (see -space_jumps)", jumps,
                   jumps == 1 ? "" : "s");
  PetscCall(KwSpaceGetSize(space, NULL, &cells, NULL));
  return PetscPrintf(space->comm, "The first mesh has %" PetscInt_FMT " cells%s%s\n", cells,
                     space->reshaped ? ", chosen from the lengths of the domain (see -space_cells)" : "", knots);
}

PetscErrorCode KwConfigureFirstMesh(KwSettings settings, KwSolver solver)
{
  const char *formula = KwSettingsString(settings, "-refine_where");
  const PetscInt times = KwSettingsGiven(settings, "-refine_times") ? KwSettingsInteger(settings, "-refine_times") : 1;
  PetscInt marked = 0, before, after, levels;

  PetscCall(AnnounceFirstMesh(KwSolverSpace(solver)));
  if (!formula) return 0;
  PetscCall(KwSpaceGetSize(KwSolverSpace(solver), NULL, &before, NULL));
  for (PetscInt round = 0, count = 1; round < times && count; round++, marked += count)
    PetscCall(KwSettingsBlame(settings, "-refine_where", KwSolverRefineWhere(solver, formula, &count)));
  PetscCall(KwSpaceGetSize(KwSolverSpace(solver), NULL, &after, &levels));
  if (!marked)
    return KwWarn(KwSolverWarnings(solver), "-refine_where refined nothing%s",
                  times ? ": it was found true nowhere in the domain" : "");
  return PetscPrintf(KwSolverComm(solver),
                     "-refine_where marked %" PetscInt_FMT " cells; the mesh grew from %" PetscInt_FMT
                     " to %" PetscInt_FMT " cells, on %" PetscInt_FMT " levels\n",
                     marked, before, after, levels);
}
