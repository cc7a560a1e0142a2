#include "estimators/quantities/quantity.h"

#include "estimators/jumps.h"
#include "geometry/patch.h"
#include "integrate/batch.h"

typedef enum { NOTHING, SIDES, SUBDOMAINS, POINT } Suffix;

static const struct {
  const char *stem;
  KwQuantityKind kind;
  Suffix suffix;
} names[] = {{"energy", KW_QUANTITY_ENERGY, NOTHING},
             {"flux_", KW_QUANTITY_FLUX, SIDES},
             {"integral", KW_QUANTITY_INTEGRAL, NOTHING},
             {"integral_", KW_QUANTITY_INTEGRAL, SUBDOMAINS},
             {"mean", KW_QUANTITY_MEAN, NOTHING},
             {"mean_", KW_QUANTITY_MEAN, SUBDOMAINS},
             {"side_mean_", KW_QUANTITY_SIDE_MEAN, SIDES},
             {"weighted", KW_QUANTITY_WEIGHTED, NOTHING},
             {"probe_", KW_QUANTITY_PROBE, POINT},
             {"max", KW_QUANTITY_MAX, NOTHING},
             {"min", KW_QUANTITY_MIN, NOTHING},
             {"max_gradient", KW_QUANTITY_MAX_GRADIENT, NOTHING}};

static PetscErrorCode FindStem(const char name[], size_t *found)
{
  char choices[256] = "";

  for (*found = 0; *found < sizeof names / sizeof *names; ++*found) {
    const size_t length = strlen(names[*found].stem), used = strlen(choices);
    const Suffix suffix = names[*found].suffix;
    if (!strncmp(name, names[*found].stem, length) && !name[length] == (suffix == NOTHING)) return 0;
    (void)snprintf(choices + used, sizeof choices - used, "%s%s%s", used ? ", " : "", names[*found].stem,
                   suffix == NOTHING ? ""
                   : suffix == POINT ? "K"
                                     : "N");
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "there is no quantity \"%.60s\"; the choices are %s", name, choices);
}

static bool HasBoundary(KwProblem problem, const bool sides[])
{
  KwGeometry geometry = problem->geometry;
  KwTerm condition;

  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (PetscInt side = 0; side < 2 * geometry->dim; side++)
      if ((KwProblemGetCondition(problem, p, side, &condition) || KwProblemConductorAt(problem, p, side)) &&
          sides[geometry->patches[p].sides[side].number])
        return true;
  return false;
}

static PetscErrorCode ChooseRegions(KwProblem problem, Suffix suffix, const char text[], bool regions[])
{
  KwGeometry geometry = problem->geometry;
  PetscInt count, *numbers;

  if (suffix != SIDES && suffix != SUBDOMAINS) {
    for (PetscInt number = 1; number <= geometry->subdomain_count; number++) regions[number] = true;
    return 0;
  }
  PetscCall(KwGeometryFindRegions(geometry, suffix == SIDES ? KW_SIDES : KW_SUBDOMAINS, text, &count, &numbers));
  for (PetscInt i = 0; i < count; i++) regions[numbers[i]] = true;
  PetscCall(PetscFree(numbers));
  for (PetscInt side = 1; suffix == SIDES && side <= geometry->side_count; side++)
    KwRequire(!regions[side] || problem->conditions[side] != KW_NO_CONDITION || KwProblemConductorOf(problem, side),
              "side %" PetscInt_FMT " is %s, and so no part of the boundary", side,
              KwProblemConditionName(problem, side));
  KwRequire(suffix != SIDES || HasBoundary(problem, regions), "side %.60s is collapsed, and has no extent", text);
  return 0;
}

/* If the sides are on a conductor, they must be on that one alone. */
static PetscErrorCode LoadConductor(KwProblem problem, KwQuantity *quantity)
{
  PetscInt number = -1;

  for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
    if (!quantity->regions[side]) continue;
    KwRequire(number < 0 || number == problem->memberships[side].conductor,
              "a mean over a floating conductor cannot take in other sides");
    number = problem->memberships[side].conductor;
  }
  if (number <= 0) return 0;
  quantity->kind = KW_QUANTITY_CONDUCTOR;
  return KwProblemSetConductorFlux(quantity->dual, problem->conductors[number - 1].side, 1);
}

/* For the flux through a part of a conductor, the dual solution differs by 1 between that and the rest. */
static PetscErrorCode SetSteps(KwProblem problem, KwQuantity *quantity)
{
  KwSingularities contacts = {0};
  KwProblem steps;

  if (!problem->conductor_count) return 0;
  PetscCall(KwProblemCreateOnConductors(quantity->dual, KW_DIRICHLET, &steps));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
    const KwConductor *conductor = KwProblemConductorOf(problem, side);
    if (!conductor || quantity->regions[side] == quantity->regions[conductor->side]) continue;
    quantity->dual->memberships[side].step = quantity->regions[side] ? 1 : -1;
    PetscCall(KwProblemSetFormula(steps, KW_DIRICHLET, side, "1"));
  }
  PetscCall(KwFindDirichletJumps(steps, &contacts));
  const bool touch = contacts.count;
  PetscCall(KwSingularitiesDestroy(&contacts));
  PetscCall(KwProblemDestroy(&steps));
  KwRequire(!touch, "the side touches another of the same conductor, and only their joint flux can be had");
  return 0;
}

static PetscErrorCode LoadSides(KwProblem problem, KwQuantity *quantity)
{
  const bool flux = quantity->kind == KW_QUANTITY_FLUX;

  PetscCall(flux ? SetSteps(problem, quantity) : LoadConductor(problem, quantity));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
    const KwTerm condition = problem->conditions[side];
    const KwDatum *alpha = KwProblemFind(problem, KW_ROBIN_COEFFICIENT, side);
    if (!quantity->regions[side] || condition == KW_NO_CONDITION || condition == (flux ? KW_NEUMANN : KW_DIRICHLET))
      continue;
    if (flux && condition == KW_ROBIN && alpha) KwProblemBorrow(quantity->dual, KW_ROBIN, side, alpha);
    else PetscCall(KwProblemSetFormula(quantity->dual, condition, side, "1"));
  }
  return flux ? KwFindDirichletJumps(quantity->dual, &quantity->singularities) : 0;
}

static PetscErrorCode LoadPoint(const KwQuantityInputs *inputs, const char text[], KwQuantity *quantity)
{
  const long number = strspn(text, "0123456789") == strlen(text) ? strtol(text, NULL, 10) : 0;
  KwSingularity singularity = {0};

  KwRequire(inputs->probe_count, "it needs points, from -probe or KwSolverSetProbes");
  KwRequire(number >= 1 && number <= inputs->probe_count, "the probes are numbered from 1 to %" PetscInt_FMT,
            inputs->probe_count);
  memcpy(singularity.centre, inputs->probes[number - 1], sizeof singularity.centre);
  PetscCall(KwProblemAddPointSource(quantity->dual, singularity.centre, 1));
  return KwSingularitiesAdd(&quantity->singularities, singularity);
}

static PetscErrorCode LoadDual(KwProblem problem, const KwQuantityInputs *inputs, const char suffix[],
                               KwQuantity *quantity)
{
  KwProblem dual = quantity->dual;

  switch (quantity->kind) {
  case KW_QUANTITY_ENERGY:
    KwProblemBorrowTerm(dual, KW_EXACT, problem);
    KwProblemBorrowTerm(dual, KW_SOURCE, problem);
    KwProblemBorrowTerm(dual, KW_NEUMANN, problem);
    PetscCall(KwProblemBorrowPointLoads(dual, problem));
    return KwProblemSetFormula(dual, KW_DIRICHLET, KW_EVERYWHERE, "0");
  case KW_QUANTITY_PLAIN_ENERGY: return 0;
  case KW_QUANTITY_FLUX:
  case KW_QUANTITY_SIDE_MEAN: return LoadSides(problem, quantity);
  case KW_QUANTITY_PROBE: return LoadPoint(inputs, suffix, quantity);
  case KW_QUANTITY_WEIGHTED:
    KwRequire(inputs->weight, "it needs a weight, from -quantity_weight or KwSolverSetQuantityWeight");
    KwProblemBorrow(dual, KW_SOURCE, KW_EVERYWHERE,
                    &(KwDatum){.formula = inputs->weight, .label = (char *)"-quantity_weight"});
    return 0;
  default:
    if (!*suffix) return KwProblemSetFormula(dual, KW_SOURCE, KW_EVERYWHERE, "1");
    for (PetscInt number = 1; number <= problem->geometry->subdomain_count; number++)
      if (quantity->regions[number]) PetscCall(KwProblemSetFormula(dual, KW_SOURCE, number, "1"));
    return 0;
  }
}

PetscErrorCode KwQuantityCreate(KwProblem problem, const KwQuantityInputs *inputs, const char name[],
                                KwQuantity *quantity)
{
  KwGeometry geometry = problem->geometry;
  size_t found;

  *quantity = (KwQuantity){0};
  PetscCall(FindStem(name, &found));
  const char *suffix = name + strlen(names[found].stem);
  quantity->kind = names[found].kind;
  for (PetscInt side = 1; quantity->kind == KW_QUANTITY_ENERGY && side <= geometry->side_count; side++)
    if (problem->conditions[side] == KW_ROBIN) quantity->kind = KW_QUANTITY_PLAIN_ENERGY;
  PetscCall(KwCalloc(PetscMax(geometry->side_count, geometry->subdomain_count) + 1, &quantity->regions));
  PetscCall(KwBlame(ChooseRegions(problem, names[found].suffix, suffix, quantity->regions), "%.60s", name));
  if (quantity->kind >= KW_QUANTITY_MAX) return 0;
  PetscCall(KwProblemCreateUnloaded(problem, &quantity->dual));
  return KwBlame(LoadDual(problem, inputs, suffix, quantity), "%.60s", name);
}

PetscErrorCode KwQuantityDestroy(KwQuantity *quantity)
{
  PetscCall(KwSingularitiesDestroy(&quantity->singularities));
  PetscCall(KwProblemDestroy(&quantity->dual));
  return PetscFree(quantity->regions);
}

/* A flux is infinite if the data jump where its sides end, and a probe if it lies on a source. */
static bool IsInfinite(const KwQuantity *quantity, const KwSingularity *cause)
{
  const KwSingularities *own = &quantity->singularities;

  if (quantity->kind <= KW_QUANTITY_PLAIN_ENERGY) return true;
  if (quantity->kind == KW_QUANTITY_MAX) return cause->strength > 0;
  if (quantity->kind == KW_QUANTITY_MIN) return cause->strength < 0;
  if (quantity->kind != (cause->strength != 0 ? KW_QUANTITY_PROBE : KW_QUANTITY_FLUX)) return false;
  const PetscReal near = (cause->strength != 0 ? 1e-14 : 1e-6) * KwDomainLength(quantity->dual->geometry);
  for (PetscInt i = 0; i < own->count; i++)
    if (KwDistance(own->list[i].centre, cause->centre) <= near) return true;
  return false;
}

const char *KwQuantityWhyInfinite(const KwQuantity *quantity, const KwSingularities *singularities)
{
  for (PetscInt i = 0; i < singularities->count; i++)
    if (IsInfinite(quantity, &singularities->list[i]))
      return singularities->list[i].strength != 0 ? "u is unbounded at a point source" : "the Dirichlet data jump";
  return NULL;
}
