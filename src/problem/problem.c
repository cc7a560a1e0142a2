#include "problem/problem.h"

#include "base/memory.h"

#include "geometry/names.h"
#include "geometry/patch.h"

static const char *const names[KW_TERMS] = {
    "the exact solution", "the source",       "the diffusion",         "the reaction",     "the Dirichlet datum",
    "the Neumann datum",  "the Robin datum",  "the Robin coefficient", "the diffusion xx", "the diffusion yy",
    "the diffusion zz",   "the diffusion xy", "the diffusion xz",      "the diffusion yz"};

static const KwTerm entries[KW_MAX_DIM][KW_MAX_DIM] = {{KW_DIFFUSION_XX, KW_DIFFUSION_XY, KW_DIFFUSION_XZ},
                                                       {KW_DIFFUSION_XY, KW_DIFFUSION_YY, KW_DIFFUSION_YZ},
                                                       {KW_DIFFUSION_XZ, KW_DIFFUSION_YZ, KW_DIFFUSION_ZZ}};

const char *KwTermName(KwTerm term)
{
  return names[term];
}

const char *KwConditionName(KwTerm condition)
{
  return condition == KW_DIRICHLET ? "Dirichlet" : condition == KW_NEUMANN ? "Neumann" : "Robin";
}

const char *KwProblemConditionName(KwProblem problem, PetscInt side)
{
  if (KwProblemIsAxis(problem, side)) return "on the axis";
  if (KwProblemConductorOf(problem, side)) return "floating";
  return problem->conditions[side] == KW_NO_CONDITION ? "periodic" : KwConditionName(problem->conditions[side]);
}

PetscInt KwProblemLastRegion(KwProblem problem, KwTerm term)
{
  if (term == KW_EXACT) return KW_EVERYWHERE;
  return KwTermIsOnSides(term) ? problem->geometry->side_count : problem->geometry->subdomain_count;
}

PetscErrorCode KwProblemCreate(KwGeometry geometry, KwProblem *handle)
{
  PetscCall(PetscNew(handle));
  KwProblem problem = *handle;
  problem->references = 1;
  problem->geometry = KwGeometryRetain(geometry);
  for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++)
    PetscCall(PetscCalloc1(KwProblemLastRegion(problem, term) + 1, &problem->data[term]));
  PetscCall(PetscCalloc1(geometry->patch_count, &problem->on_axis));
  PetscCall(PetscCalloc1(geometry->side_count + 1, &problem->memberships));
  PetscCall(PetscMalloc1(geometry->side_count + 1, &problem->conditions));
  for (PetscInt side = 0; side <= geometry->side_count; side++) problem->conditions[side] = KW_DIRICHLET;
  for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++)
    for (const KwSide *side = patch->sides; side < patch->sides + 2 * geometry->dim; side++)
      if (KwSideIsPeriodic(side)) problem->conditions[side->number] = KW_NO_CONDITION;
  return 0;
}

KwProblem KwProblemRetain(KwProblem problem)
{
  problem->references++;
  return problem;
}

void KwProblemBorrow(KwProblem problem, KwTerm term, PetscInt region, const KwDatum *datum)
{
  problem->data[term][region] = *datum;
  problem->data[term][region].borrowed = true;
  problem->state++;
}

void KwProblemBorrowTerm(KwProblem problem, KwTerm term, KwProblem lender)
{
  for (PetscInt region = 0; region <= KwProblemLastRegion(problem, term); region++)
    KwProblemBorrow(problem, term, region, &lender->data[term][region]);
}

PetscErrorCode KwProblemCreateUnloaded(KwProblem like, KwProblem *handle)
{
  PetscCall(KwProblemCreate(like->geometry, handle));
  (*handle)->coordinates = like->coordinates;
  PetscCall(PetscArraycpy((*handle)->on_axis, like->on_axis, like->geometry->patch_count));
  for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++)
    if (KwTermIsDiffusion(term)) KwProblemBorrowTerm(*handle, term, like);
  KwProblemBorrowTerm(*handle, KW_REACTION, like);
  KwProblemBorrowTerm(*handle, KW_ROBIN_COEFFICIENT, like);
  (*handle)->conductor_count = like->conductor_count;
  PetscCall(PetscCalloc1(like->conductor_count, &(*handle)->conductors));
  for (PetscInt k = 0; k < like->conductor_count; k++) {
    (*handle)->conductors[k] = like->conductors[k];
    (*handle)->conductors[k].point.strength = 0;
  }
  PetscCall(PetscArraycpy((*handle)->memberships, like->memberships, like->geometry->side_count + 1));
  return PetscArraycpy((*handle)->conditions, like->conditions, like->geometry->side_count + 1);
}

static PetscErrorCode ClearDatum(KwDatum *datum)
{
  if (datum->borrowed) *datum = (KwDatum){0};
  PetscCall(KwFormulaDestroy(&datum->formula));
  PetscCall(PetscFree(datum->label));
  *datum = (KwDatum){0};
  return 0;
}

PetscErrorCode KwProblemDestroy(KwProblem *handle)
{
  KwProblem problem = *handle;

  *handle = NULL;
  if (!problem || --problem->references) return 0;
  for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++) {
    for (PetscInt region = 0; region <= KwProblemLastRegion(problem, term); region++)
      PetscCall(ClearDatum(&problem->data[term][region]));
    PetscCall(PetscFree(problem->data[term]));
  }
  PetscCall(PetscFree(problem->conditions));
  PetscCall(PetscFree(problem->on_axis));
  PetscCall(PetscFree(problem->point_sources));
  PetscCall(PetscFree(problem->conductors));
  PetscCall(PetscFree(problem->memberships));
  PetscCall(KwGeometryDestroy(&problem->geometry));
  PetscCall(PetscFree(problem));
  return 0;
}

static PetscErrorCode RequireRegion(KwProblem problem, KwTerm term, PetscInt region)
{
  KwRequire(KwGeometryHasRegion(problem->geometry, KwTermRegionKind(term), region),
            "the geometry has no %s %" PetscInt_FMT "; its numbers go up to %" PetscInt_FMT " (see -geometry_view)",
            KwTermIsOnSides(term) ? "side" : "subdomain", region, KwProblemLastRegion(problem, term));
  return 0;
}

static PetscErrorCode RequireTerm(KwProblem problem, KwTerm term, PetscInt region)
{
  KwRequire((unsigned)term < KW_TERMS, "there is no term %d", (int)term);
  KwRequire(term != KW_EXACT || region == KW_EVERYWHERE, "the exact solution holds everywhere");
  for (PetscInt i = problem->geometry->dim; i < KW_MAX_DIM; i++)
    for (PetscInt j = 0; j <= i; j++)
      KwRequire(term != entries[i][j], "there is no %c in %dD%s", "xyz"[i], (int)problem -> geometry -> dim,
                problem -> coordinates == KW_CYLINDRICAL && i == 2 ? "; x is the radius, and y runs along the axis"
                                                                   : "");
  return region == KW_EVERYWHERE ? 0 : RequireRegion(problem, term, region);
}

static PetscErrorCode Replace(KwProblem problem, KwTerm term, PetscInt region, KwDatum datum)
{
  PetscCall(ClearDatum(&problem->data[term][region]));
  problem->data[term][region] = datum;
  problem->state++;
  return 0;
}

PetscErrorCode KwProblemSetFormula(KwProblem problem, KwTerm term, PetscInt region, const char formula[])
{
  KwDatum datum = {0};

  PetscCall(RequireTerm(problem, term, region));
  if (formula)
    PetscCall(
        KwFormulaCreateWith(problem->kept, formula, problem->geometry->dim, KwTermIsOnSides(term), &datum.formula));
  return Replace(problem, term, region, datum);
}

PetscErrorCode KwProblemSetCallback(KwProblem problem, KwTerm term, PetscInt region, KwCallback callback, void *context)
{
  PetscCall(RequireTerm(problem, term, region));
  return Replace(problem, term, region, (KwDatum){.callback = callback, .context = context});
}

PetscErrorCode KwProblemSetLabel(KwProblem problem, KwTerm term, PetscInt region, const char label[])
{
  PetscCall(PetscFree(problem->data[term][region].label));
  return PetscStrallocpy(label, &problem->data[term][region].label);
}

PetscErrorCode KwProblemSetCondition(KwProblem problem, PetscInt side, KwTerm condition)
{
  KwRequire(condition == KW_DIRICHLET || condition == KW_NEUMANN || condition == KW_ROBIN,
            "term %d is no boundary condition", (int)condition);
  PetscCall(RequireRegion(problem, condition, side));
  if (KwProblemIsAxis(problem, side)) {
    KwRequire(condition == KW_NEUMANN, "side %" PetscInt_FMT " lies on the axis, which takes no condition", side);
    return 0;
  }
  KwRequire(problem->conditions[side] != KW_NO_CONDITION,
            "side %" PetscInt_FMT " has two conditions: it is %s, so it cannot be a %s side", side,
            KwProblemConditionName(problem, side), KwConditionName(condition));
  problem->conditions[side] = condition;
  problem->state++;
  return 0;
}

static bool IsSet(const KwDatum *datum)
{
  return datum->formula || datum->callback;
}

const KwDatum *KwProblemFind(KwProblem problem, KwTerm term, PetscInt region)
{
  const KwDatum *data = problem->data[term];

  if (term != KW_EXACT && IsSet(&data[region])) return &data[region];
  return IsSet(&data[KW_EVERYWHERE]) ? &data[KW_EVERYWHERE] : NULL;
}

bool KwProblemDerives(KwProblem problem, KwTerm term, PetscInt region)
{
  return !KwProblemFind(problem, term, region) && KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
}

bool KwProblemIsConstant(KwProblem problem, KwTerm term, PetscInt region, PetscReal *value)
{
  const KwDatum *datum = KwProblemFind(problem, term, region);

  *value = term == KW_DIFFUSION || term == KW_ROBIN_COEFFICIENT;
  return !datum || (datum->formula && KwFormulaIsConstant(datum->formula, value));
}

KwTerm KwProblemDiffusionEntry(KwProblem problem, PetscInt subdomain, PetscInt i, PetscInt j)
{
  if (i != j) return entries[i][j];
  return KwProblemFind(problem, (KwTerm)(KW_DIFFUSION_XX + i), subdomain) ? (KwTerm)(KW_DIFFUSION_XX + i)
                                                                          : KW_DIFFUSION;
}

bool KwProblemIsAnisotropic(KwProblem problem, PetscInt subdomain)
{
  const bool any = subdomain == KW_ANY_SUBDOMAIN;

  for (PetscInt region = any ? 1 : subdomain; region <= (any ? problem->geometry->subdomain_count : subdomain);
       region++)
    for (KwTerm term = KW_DIFFUSION_XX; term <= KW_DIFFUSION_YZ; term++)
      if (KwProblemFind(problem, term, region)) return true;
  return false;
}

bool KwProblemDiffusionMayJump(KwProblem problem, PetscInt subdomain)
{
  if (subdomain == KW_ANY_SUBDOMAIN) {
    for (PetscInt p = 0; p < problem->geometry->patch_count; p++)
      if (KwProblemDiffusionMayJump(problem, problem->geometry->patches[p].subdomain)) return true;
    return false;
  }
  for (PetscInt i = 0; i < problem->geometry->dim; i++)
    for (PetscInt j = 0; j <= i; j++) {
      const KwDatum *datum = KwProblemFind(problem, KwProblemDiffusionEntry(problem, subdomain, i, j), subdomain);
      if (datum && (datum->callback || KwFormulaMayJump(datum->formula))) return true;
    }
  return false;
}

/* The first value that is NaN, infinite or below `least`; or n. */
KW_VECTORISED static PetscInt FindBadValue(PetscInt n, const PetscReal values[], PetscReal least)
{
  PetscInt64 good = 0;
  PetscInt first = 0;

#pragma omp simd reduction(+ : good)
  for (PetscInt i = 0; i < n; i++) good += (values[i] >= least) & (values[i] <= PETSC_MAX_REAL);
  if (good == n) return n;
  while (values[first] >= least && values[first] <= PETSC_MAX_REAL) first++;
  return first;
}

const char *KwInputText(PetscInt dim, const PetscReal *const in[], PetscInt point, char text[KW_INPUT_TEXT])
{
  for (PetscInt d = 0, length = 0; d < dim; d++)
    length += snprintf(text + length, (size_t)(KW_INPUT_TEXT - length), "%s%c = %.6g", d ? ", " : "", 'x' + (int)d,
                       in[d][point] + 0.0);
  return text;
}

const char *KwProblemLabel(const KwDatum *datum, KwTerm term)
{
  return datum->label ? datum->label : names[term];
}

static PetscErrorCode CheckRow(KwProblem problem, const KwDatum *datum, KwTerm term, PetscInt row, PetscInt n,
                               const PetscReal *const in[], const PetscReal values[])
{
  const bool has_sign =
      row == KW_OUT_VALUE && (KwTermIsPositive(term) || term == KW_REACTION || term == KW_ROBIN_COEFFICIENT);
  const PetscInt bad = FindBadValue(n, values, !has_sign ? -PETSC_MAX_REAL : KwTermIsPositive(term) ? 1e-300 : 0);
  char point[KW_INPUT_TEXT], value[32];

  if (bad == n) return 0;
  if (datum->formula)
    PetscCall(KwBlame(KwFormulaRequireInRange(datum->formula, in, bad), "%s: at %s", KwProblemLabel(datum, term),
                      KwInputText(problem->geometry->dim, in, bad, point)));
  (void)snprintf(value, sizeof value, isnan(values[bad]) ? "NaN" : "%g", values[bad]);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: the %s is %s at %s%s", KwProblemLabel(datum, term),
          row == KW_OUT_VALUE       ? "value"
          : row == KW_OUT_LAPLACIAN ? "Laplacian"
                                    : "gradient",
          value, KwInputText(problem->geometry->dim, in, bad, point),
          !has_sign || !isfinite(values[bad]) ? ""
          : KwTermIsPositive(term)            ? ", but must be positive"
                                              : ", but must not be negative");
}

static void Fill(PetscInt n, PetscReal value, PetscReal values[])
{
  for (PetscInt i = 0; values && i < n; i++) values[i] = value;
}

/* A Gauss point may fall on a point source, where u has no value. Then x becomes a point beside it. */
static bool StepOffSource(KwProblem problem, const PetscReal *const in[], PetscInt point, PetscReal x[KW_MAX_DIM])
{
  KwGeometry geometry = problem->geometry;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) x[d] = d < geometry->dim ? in[KW_IN_POINT + d][point] : 0;
  for (PetscInt i = 0; i < problem->point_source_count; i++) {
    if (KwDistance(x, problem->point_sources[i].place) > 0) continue;
    x[0] += 1e-3 * (geometry->upper[0] - geometry->lower[0]);
    return true;
  }
  return false;
}

static PetscErrorCode MendAtSources(KwProblem problem, KwFormula exact, PetscInt n, const PetscReal *const in[],
                                    PetscReal *const out[])
{
  for (PetscInt i = 0; i < n; i++) {
    PetscReal x[KW_MAX_DIM], *own[KW_OUTPUTS], sum = 0;
    for (PetscInt row = 0; row < KW_OUTPUTS; row++) {
      own[row] = out[row] ? out[row] + i : NULL;
      if (own[row]) sum += *own[row];
    }
    if (!isfinite(sum) && StepOffSource(problem, in, i, x))
      PetscCall(KwFormulaEvaluate(exact, 1, (const PetscReal *[KW_INPUTS]){x, x + 1, x + 2}, own));
  }
  return 0;
}

PetscErrorCode KwProblemEvaluate(KwProblem problem, KwTerm term, PetscInt region, PetscInt n,
                                 const PetscReal *const in[], PetscReal *const out[])
{
  const KwDatum *datum = KwProblemFind(problem, term, region);
  PetscReal constant;

  if (!datum) {
    (void)KwProblemIsConstant(problem, term, region, &constant);
    for (PetscInt row = 0; row < KW_OUTPUTS; row++) Fill(n, row == KW_OUT_VALUE ? constant : 0, out[row]);
    return 0;
  }
  /* A row that a callback forgets must not pass for data. */
  for (PetscInt row = 0; datum->callback && row < KW_OUTPUTS; row++) Fill(n, NAN, out[row]);
  PetscCall(datum->callback ? datum->callback(n, in, out, datum->context)
                            : KwFormulaEvaluate(datum->formula, n, in, out));
  if (problem->point_source_count && term == KW_EXACT && datum->formula)
    PetscCall(MendAtSources(problem, datum->formula, n, in, out));
  for (PetscInt row = 0; row < KW_OUTPUTS; row++)
    if (out[row]) PetscCall(CheckRow(problem, datum, term, row, n, in, out[row]));
  return 0;
}

PetscErrorCode KwProblemEvaluateHessian(KwProblem problem, PetscInt i, PetscInt j, PetscInt n,
                                        const PetscReal *const in[], PetscReal values[])
{
  const KwDatum *exact = KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);

  KwRequire(exact->formula, "with a diffusion tensor, the source follows from the exact solution only if that is a "
                            "formula; set the source too");
  PetscCall(KwFormulaEvaluateHessian(exact->formula, (int)i, (int)j, n, in, values));
  for (PetscInt k = 0; problem->point_source_count && k < n; k++) {
    PetscReal x[KW_MAX_DIM];
    if (!isfinite(values[k]) && StepOffSource(problem, in, k, x))
      PetscCall(KwFormulaEvaluateHessian(exact->formula, (int)i, (int)j, 1,
                                         (const PetscReal *[KW_INPUTS]){x, x + 1, x + 2}, values + k));
  }
  return CheckRow(problem, exact, KW_EXACT, KW_OUT_LAPLACIAN, n, in, values);
}

bool KwProblemGetCondition(KwProblem problem, PetscInt patch, PetscInt side, KwTerm *condition)
{
  const KwSide *outer = &problem->geometry->patches[patch].sides[side];

  *condition = problem->conditions[outer->number];
  return outer->kind == KW_SIDE_BOUNDARY && !(problem->on_axis[patch] >> side & 1) && *condition != KW_NO_CONDITION;
}

bool KwProblemIsAxis(KwProblem problem, PetscInt side)
{
  KwGeometry geometry = problem->geometry;

  for (PetscInt p = 0; problem->conditions[side] == KW_NO_CONDITION && p < geometry->patch_count; p++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++)
      if (problem->on_axis[p] >> s & 1 && geometry->patches[p].sides[s].number == side) return true;
  return false;
}

bool KwProblemIsDirichlet(KwProblem problem, PetscInt patch, PetscInt side)
{
  KwTerm condition;

  return KwProblemGetCondition(problem, patch, side, &condition) && condition == KW_DIRICHLET;
}

static bool IsZero(KwProblem problem, KwTerm term, PetscInt region)
{
  PetscReal value;

  return KwProblemIsConstant(problem, term, region, &value) && value == 0;
}

bool KwProblemIsFloating(KwProblem problem)
{
  for (PetscInt p = 0; p < problem->geometry->patch_count; p++) {
    const KwPatch *patch = &problem->geometry->patches[p];
    if (!IsZero(problem, KW_REACTION, patch->subdomain)) return false;
    for (PetscInt s = 0; s < 2 * problem->geometry->dim; s++) {
      KwTerm condition;
      if (!KwProblemGetCondition(problem, p, s, &condition)) continue;
      if (condition == KW_DIRICHLET ||
          (condition == KW_ROBIN && !IsZero(problem, KW_ROBIN_COEFFICIENT, patch->sides[s].number)))
        return false;
    }
  }
  return true;
}

static PetscErrorCode CheckDiffusion(KwProblem problem)
{
  for (PetscInt subdomain = 1; subdomain <= problem->geometry->subdomain_count; subdomain++) {
    const KwDatum *own = &problem->data[KW_DIFFUSION][subdomain];
    bool used = !IsSet(own);
    for (PetscInt d = 0; d < KW_MAX_DIM && d < problem->geometry->dim; d++)
      used = used || KwProblemDiffusionEntry(problem, subdomain, d, d) == KW_DIFFUSION;
    KwRequire(used,
              "%s has no effect, since each diagonal entry of the tensor is set in subdomain %" PetscInt_FMT
              "; give the entries for their own subdomains only",
              KwProblemLabel(own, KW_DIFFUSION), subdomain);
  }
  return 0;
}

static PetscErrorCode CheckSource(KwProblem problem, const KwPointSource *source)
{
  const KwPatch *patch = &problem->geometry->patches[source->patch];

  for (PetscInt s = 0; s < 2 * problem->geometry->dim; s++) {
    const bool floats = KwProblemConductorAt(problem, source->patch, s);
    PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM];
    if (!floats && !KwProblemIsDirichlet(problem, source->patch, s)) continue;
    memcpy(u, source->parameters, sizeof u);
    u[s / 2] = (PetscReal)(s % 2);
    if (fabs(u[s / 2] - source->parameters[s / 2]) > 1e-6) continue;
    KwPatchEvaluate(patch, problem->geometry->dim, u, x, NULL);
    KwRequire(KwDistance(x, source->place) > problem->geometry->tolerance,
              "the point source at %s lies on side %" PetscInt_FMT ", %s",
              KwFormatPoint(problem->geometry->dim, source->place, KwPatchDiameter(patch)).text, patch->sides[s].number,
              floats ? "which is floating; add it to that conductor's flux" : "where u is fixed, so it has no effect");
  }
  return 0;
}

PetscErrorCode KwProblemCheck(KwProblem problem)
{
  PetscCall(CheckDiffusion(problem));
  for (PetscInt i = 0; i < problem->point_source_count; i++)
    PetscCall(CheckSource(problem, &problem->point_sources[i]));
  for (KwTerm term = KW_DIRICHLET; term <= KW_ROBIN_COEFFICIENT; term++) {
    const KwTerm condition = term == KW_ROBIN_COEFFICIENT ? KW_ROBIN : term;
    const KwDatum *data = problem->data[term];
    bool used = false;
    for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
      used = used || problem->conditions[side] == condition;
      if (IsSet(&data[side]) && KwProblemIsAxis(problem, side)) {
        KwRequire(term == KW_NEUMANN && IsZero(problem, term, side),
                  "%s: side %" PetscInt_FMT " lies on the axis, which takes no condition",
                  KwProblemLabel(&data[side], term), side);
        continue;
      }
      KwRequire(!IsSet(&data[side]) || problem->conditions[side] == condition,
                "%s: side %" PetscInt_FMT " has a %s condition, not a %s one%s", KwProblemLabel(&data[side], term),
                side, KwProblemConditionName(problem, side), KwConditionName(condition),
                problem->conditions[side] != KW_DIRICHLET ? ""
                : condition == KW_ROBIN                   ? "; list it in -problem_robin_sides"
                                                          : "; list it in -problem_neumann_sides");
    }
    KwRequire(used || term == KW_DIRICHLET || !IsSet(data), "%s: no side has a %s condition",
              KwProblemLabel(data, term), KwConditionName(condition));
  }
  return 0;
}
