#include "program/configure.h"

const char *const kw_term_options[KW_TERMS] = {"-problem_exact",    "-problem_source",           "-problem_diffusion",
                                               "-problem_reaction", "-problem_dirichlet",        "-problem_neumann",
                                               "-problem_robin",    "-problem_robin_coefficient"};

const char *const kw_limit_options[KW_STOP_LEVEL + 1] = {[KW_STOP_DOFS] = "-adapt_max_dofs",
                                                         [KW_STOP_TOLERANCE] = "-adapt_tol",
                                                         [KW_STOP_STEPS] = "-adapt_max_steps",
                                                         [KW_STOP_LEVEL] = "-adapt_max_level"};

KwSettings KwSettingsEmpty(void)
{
  return KwSettingsRead(1, (const char *const[]){"knotwork"}, NULL);
}

PetscErrorCode KwRefuseOption(KwSettings settings, const char name[], const char cause[])
{
  return KwSettingsBlame(settings, name,
                         PetscError(PETSC_COMM_SELF, __LINE__, __func__, __FILE__, PETSC_ERR_USER_INPUT,
                                    PETSC_ERROR_INITIAL, "%s", cause));
}

PetscErrorCode KwConfigureGeometry(KwSettings settings, MPI_Comm comm, KwGeometry *geometry)
{
  const char *name = KwSettingsString(settings, "-geometry");
  PetscReal bounds[2 * KW_MAX_DIM];
  const PetscInt box_dim = KwSettingsReals(settings, "-geometry_box", 2 * KW_MAX_DIM, bounds) / 2;

  if (name[0] == '/') {
    if (box_dim) return KwRefuseOption(settings, "-geometry_box", "a box cannot go with a geometry file");
    return KwSettingsBlame(settings, "-geometry", KwGeometryCreateFromFile(comm, name, geometry));
  }
  const PetscInt dim = !strcmp(name, "interval") ? 1 : !strcmp(name, "square") ? 2 : 3;
  if (!box_dim) return KwGeometryCreateBox(comm, dim, NULL, geometry);
  if (box_dim != dim && KwSettingsGiven(settings, "-geometry"))
    return KwRefuseOption(settings, "-geometry_box", "its dimension is not that of -geometry");
  return KwSettingsBlame(settings, "-geometry_box", KwGeometryCreateBox(comm, box_dim, bounds, geometry));
}

static PetscErrorCode LostCallback(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *name)
{
  (void)n, (void)in, (void)out;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s was a callback, which a file cannot hold; set it again",
          (const char *)name);
}

static PetscErrorCode SetTerm(KwSettings settings, const char name[], KwProblem problem, KwTerm term, PetscInt region)
{
  char label[KW_MESSAGE_SIZE];

  if (!strcmp(KwSettingsString(settings, name), KW_SAVED_CALLBACK))
    return KwSettingsBlame(settings, name,
                           KwProblemSetCallback(problem, term, region, LostCallback, (void *)kw_term_options[term]));
  PetscCall(
      KwSettingsBlame(settings, name, KwProblemSetFormula(problem, term, region, KwSettingsString(settings, name))));
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    if (strcmp(item.name, name) != 0) continue;
    (void)snprintf(label, sizeof label, "%s: %s", item.origin, name);
    return KwProblemSetLabel(problem, term, region, label);
  }
  return 0;
}

static PetscErrorCode SetConditions(KwSettings settings, const char name[], KwProblem problem, KwTerm condition)
{
  const PetscInt count = KwSettingsIntegers(settings, name, 0, NULL);
  PetscErrorCode status = 0;
  PetscInt *sides;

  PetscCall(KwMalloc(count, &sides));
  (void)KwSettingsIntegers(settings, name, count, sides);
  for (PetscInt i = 0; i < count && !status; i++) {
    const bool taken = sides[i] <= problem->geometry->side_count && problem->conditions[sides[i]] == KW_NEUMANN;
    if (taken && condition == KW_ROBIN)
      status = KwRefuseOption(settings, name, "one of these sides is a Neumann side already");
    else status = KwSettingsBlame(settings, name, KwProblemSetCondition(problem, sides[i], condition));
  }
  PetscCall(PetscFree(sides));
  return status;
}

static PetscErrorCode ConfigureProblem(KwSettings settings, KwProblem problem)
{
  for (KwTerm term = KW_EXACT; term <= KW_ROBIN_COEFFICIENT; term++) {
    const char *name = kw_term_options[term];
    if (KwSettingsGiven(settings, name)) PetscCall(SetTerm(settings, name, problem, term, KW_EVERYWHERE));
    for (PetscInt region = 0;
         term != KW_EXACT && (name = KwSettingsNextMember(settings, kw_term_options[term], &region));)
      PetscCall(SetTerm(settings, name, problem, term, region));
  }
  PetscCall(SetConditions(settings, "-problem_neumann_sides", problem, KW_NEUMANN));
  PetscCall(SetConditions(settings, "-problem_robin_sides", problem, KW_ROBIN));
  return KwProblemCheck(problem);
}

static PetscErrorCode ConfigureSpace(KwSettings settings, KwSpace space)
{
  static const struct {
    const char *name;
    PetscErrorCode (*set)(KwSpace, PetscInt, const PetscInt[]);
  } lists[] = {{"-space_degree", KwSpaceSetDegree},
               {"-space_regularity", KwSpaceSetRegularity},
               {"-space_cells", KwSpaceSetCells},
               {"-space_split", KwSpaceSetSplit}};
  const PetscInt dim = space->grid.dim;

  PetscCall(KwSettingsBlame(settings, "-space_type", KwSpaceSetType(space, KwSettingsString(settings, "-space_type"))));
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
    PetscInt values[KW_MAX_DIM];
    PetscCall(KwSettingsDirections(settings, lists[i].name, dim, values));
    PetscCall(KwSettingsBlame(settings, lists[i].name, lists[i].set(space, dim, values)));
  }
  PetscCall(KwSpaceSetGap(space, PetscMax(KwSettingsInteger(settings, "-space_gap"), KW_GAP_NONE)));
  return KwBlame(KwSpaceSetUp(space), "the -space_* options");
}

static void GetPoints(KwSettings settings, const char name[], const KwGrid *grid, PetscInt points[KW_MAX_DIM])
{
  bool above_degree;
  const PetscInt count = KwSettingsQuadrature(settings, name, &above_degree);

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) points[d] = above_degree ? grid->degree[d] + count : count;
}

static PetscErrorCode ConfigureLoop(KwSettings settings, KwSolver solver)
{
  KwEstimatorType estimator = KwSolverChoices(solver).estimator_type;
  PetscInt points[KW_MAX_DIM];

  if (KwSettingsIs(settings, "-solve_type", "quasi_interpolant"))
    PetscCall(KwSettingsBlame(settings, "-solve_type", KwSolverSetType(solver, KW_QUASI_INTERPOLANT)));
  GetPoints(settings, "-quadrature_points", &KwSolverSpace(solver)->grid, points);
  PetscCall(KwSettingsBlame(settings, "-quadrature_points", KwSolverSetQuadrature(solver, points, NULL)));
  GetPoints(settings, "-error_quadrature_points", &KwSolverSpace(solver)->grid, points);
  PetscCall(KwSettingsBlame(settings, "-error_quadrature_points", KwSolverSetQuadrature(solver, NULL, points)));
  if (KwSettingsGiven(settings, "-estimator_type"))
    estimator = KwSettingsIs(settings, "-estimator_type", "cell") ? KW_BY_CELL : KW_BY_FUNCTION;
  PetscCall(KwSolverSetEstimator(solver, estimator,
                                 KwSettingsIs(settings, "-estimator_variant", "geopdes") ? KW_GEOPDES : KW_STANDARD));
  const KwMarkType marking = KwSettingsIs(settings, "-mark_type", "dorfler")   ? KW_DORFLER
                             : KwSettingsIs(settings, "-mark_type", "maximum") ? KW_MAXIMUM
                                                                               : KW_UNIFORM;
  PetscCall(KwSolverSetMarking(solver, marking, KwSettingsReal(settings, "-mark_theta")));
  const KwErrorNormSteps norms = KwSettingsIs(settings, "-error_norms", "all")    ? KW_NORMS_ALL
                                 : KwSettingsIs(settings, "-error_norms", "last") ? KW_NORMS_LAST
                                                                                  : KW_NORMS_NONE;
  PetscCall(KwSolverSetErrorNorms(solver, norms));
  for (KwStopReason limit = KW_STOP_DOFS; limit <= KW_STOP_LEVEL; limit++)
    if (KwSettingsGiven(settings, kw_limit_options[limit]))
      PetscCall(KwSolverSetLimit(solver, limit, KwSettingsReal(settings, kw_limit_options[limit])));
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

static PetscErrorCode Configure(KwSettings settings, KwSpace space, KwProblem problem, KwSolver *solver)
{
  PetscCall(ConfigureProblem(settings, problem));
  PetscCall(CheckRefineWhere(settings, space->grid.dim));
  PetscCall(ConfigureSpace(settings, space));
  /* All that can fail here is the reading of PETSc's options. */
  if (KwSolverCreate(space, problem, solver)) return KwBlame(PETSC_ERR_USER_INPUT, "the -ksp_* and -pc_* options");
  return ConfigureLoop(settings, *solver);
}

PetscErrorCode KwConfigureSolver(KwSettings settings, KwGeometry geometry, KwSolver *solver)
{
  KwProblem problem;
  KwSpace space;

  *solver = NULL;
  PetscCall(KwProblemCreate(geometry, &problem));
  PetscCall(KwSpaceCreate(geometry, &space));
  const PetscErrorCode status = Configure(settings, space, problem, solver);
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwProblemDestroy(&problem));
  if (status) PetscCall(KwSolverDestroy(solver));
  return status;
}

PetscErrorCode KwConfigureFirstMesh(KwSettings settings, KwSolver solver)
{
  const char *formula = KwSettingsString(settings, "-refine_where");
  const PetscInt times = KwSettingsGiven(settings, "-refine_times") ? KwSettingsInteger(settings, "-refine_times") : 1;
  PetscInt marked = 0, before, after, levels;

  if (!formula) return 0;
  PetscCall(KwSpaceGetSize(KwSolverSpace(solver), NULL, &before, NULL));
  for (PetscInt round = 0, count = 1; round < times && count; round++, marked += count)
    PetscCall(KwSettingsBlame(settings, "-refine_where", KwSolverRefineWhere(solver, formula, &count)));
  PetscCall(KwSpaceGetSize(KwSolverSpace(solver), NULL, &after, &levels));
  if (!marked)
    return PetscFPrintf(KwSolverComm(solver), PETSC_STDERR, "warning: -refine_where refined nothing%s\n",
                        times ? ": it is false at every point tried; more -space_cells try more" : "");
  return PetscPrintf(KwSolverComm(solver),
                     "-refine_where marked %" PetscInt_FMT " cells; the mesh grew from %" PetscInt_FMT
                     " to %" PetscInt_FMT " cells, on %" PetscInt_FMT " levels\n",
                     marked, before, after, levels);
}
