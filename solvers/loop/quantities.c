/* The quantities of the current solution, found when one is asked for. */
#include "estimators/quantities/extremes.h"
#include "geometry/patch.h"
#include "solvers/loop/bound.h"
#include "solvers/loop/inquiry.h"
#include "solvers/loop/steps.h"
#include <knotwork/quantity.h>

static void Remark(KwResult *result, const char text[])
{
  (void)snprintf(result->remark, sizeof result->remark, "%s", text);
}

/* Where the gradient is infinite, the cell's error stays a fixed part of its energy while that of the whole falls. So
   it does in a layer that is not yet resolved, and only the place tells the two apart. */
static PetscErrorCode JudgeGradient(KwSolver solver, KwSolution solution, const KwExtreme *extreme, KwResult *result)
{
  KwGeometry geometry = solver->problem->geometry;
  PetscReal local, global;
  KwPlaceKind place;

  PetscCall(KwRelativeErrors(solution, solver->choices.points, extreme, &local, &global));
  if (!(local > 0.05)) return 0;
  PetscCall(KwClassifyPlace(solution, extreme, &place));
  if (solver->singularities.count || (local > 10 * global && place == KW_AT_CORNER_OR_POINT)) {
    Remark(result, "it grows without limit as the mesh is refined");
    return KwWarn(&solver->warnings,
                  "the gradient grows without limit as the mesh is refined at %s, so max_gradient depends on the mesh "
                  "alone; round off that corner, or smooth the data there",
                  KwFormatPoint(geometry->dim, extreme->place, KwDomainLength(geometry)).text);
  }
  if (place != KW_AT_ROUGH_DIFFUSION) {
    Remark(result, "not resolved; it may grow as the mesh is refined");
    return 0;
  }
  Remark(result, "not resolved: the diffusion jumps, or is steep, within the cells there");
  return KwWarn(&solver->warnings,
                "max_gradient is not reliable, since the diffusion jumps or is steep within the cells at %s; give each "
                "material its own patches",
                KwFormatPoint(geometry->dim, extreme->place, KwDomainLength(geometry)).text);
}

/* Splines that follow a jump overshoot it, by the same part of it on every mesh (Gibbs). */
static PetscErrorCode JudgeValue(KwSolver solver, const KwExtreme *extreme, KwResult *result)
{
  KwGeometry geometry = solver->problem->geometry;
  bool beside;

  PetscCall(KwExtremeIsBesideJump(solver->space->layout, &solver->singularities, extreme, &beside));
  if (!beside) return 0;
  Remark(result, "beside a jump of the Dirichlet data, where splines overshoot");
  return KwWarn(&solver->warnings,
                "%s lies beside a jump of the Dirichlet data, at %s, where splines overshoot however fine the mesh; "
                "ramp the data over a short distance",
                result->name.text, KwFormatPoint(geometry->dim, extreme->place, KwDomainLength(geometry)).text);
}

static PetscErrorCode FindExtreme(KwSolver solver, KwQuantityKind kind, KwResult *result)
{
  KwSolution solution;
  KwExtreme extreme;

  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCall(KwFindExtreme(solution, kind, &extreme));
  result->value = extreme.value;
  PetscCall(PetscArraycpy(result->place, extreme.place, solver->space->grid.dim));
  return kind == KW_QUANTITY_MAX_GRADIENT ? JudgeGradient(solver, solution, &extreme, result)
                                          : JudgeValue(solver, &extreme, result);
}

/* Find the result at once, or else solve the dual problem. */
static PetscErrorCode Begin(KwSolver solver, const char name[], KwInquiry *inquiry)
{
  KwQuantity *quantity = &inquiry->dual.quantity;
  KwResult result = KwResultEmpty(name);

  if (KwResultsFind(&solver->step.results, name)) return 0;
  PetscCall(KwQuantityCreate(solver->problem, &solver->requests.inputs, name, quantity));
  const char *cause = KwQuantityWhyInfinite(quantity, &solver->singularities);
  if (cause) {
    (void)snprintf(result.remark, sizeof result.remark, "infinite, since %s", cause);
    PetscCall(KwWarn(&solver->warnings, "%s is infinite, since %s", name, cause));
  } else if (!quantity->dual) {
    PetscCall(FindExtreme(solver, quantity->kind, &result));
  } else {
    return KwInquirySolve(solver, name, true, inquiry);
  }
  return KwResultsAdd(&solver->step.results, &result);
}

static PetscErrorCode Conclude(KwSolver solver, const char name[], const KwInquiry *inquiry, KwCertificate certificate)
{
  KwResult result = KwResultEmpty(name);

  PetscCall(KwTimed(&solver->record, KW_TIME_BOUND, KwInquiryConclude(solver, inquiry, certificate, &result)));
  return KwResultsAdd(&solver->step.results, &result);
}

/* The operator and the fluxes each take much memory, so all dual problems are solved before the first is bounded. */
static PetscErrorCode FindAll(KwSolver solver, PetscInt count, const char *const names[], KwInquiry inquiries[])
{
  const bool had_system = solver->galerkin.linear.ready;
  KwCertificate certificate = NULL;
  PetscErrorCode status = 0;
  bool provable = false;

  PetscCall(KwStepEstimate(solver));
  for (PetscInt i = 0; !status && i < count; i++) {
    status = Begin(solver, names[i], &inquiries[i]);
    provable |= inquiries[i].solved && KwInquiryIsProvable(&inquiries[i]);
  }
  if (!had_system) PetscCall(KwSolverDropSystem(solver));
  PetscCall(status);
  if (provable) status = KwStepCertify(solver, &certificate);
  for (PetscInt i = 0; !status && i < count; i++)
    if (inquiries[i].solved) status = Conclude(solver, names[i], &inquiries[i], certificate);
  PetscCall(KwCertificateDestroy(&certificate));
  return status;
}

/* One of the requested quantities brings the others with it. */
static PetscErrorCode Find(KwSolver solver, const char text[], const KwResult **result)
{
  const PetscInt room = solver->requests.count + 1;
  PetscInt count = 0;
  bool requested = false;
  KwInquiry *inquiries;
  KwQuantityName name;
  const char **names;

  PetscCall(KwSpellQuantity(text, strlen(text), &name));
  PetscCall(KwSolverSynchronise(solver));
  PetscCheck(KwSolverIsCurrent(solver), solver->comm, PETSC_ERR_ARG_WRONGSTATE,
             "there is no solution of the current problem on the current space; solve first");
  if ((*result = KwResultsFind(&solver->step.results, name.text))) return 0;
  PetscCall(PetscCalloc2(room, &inquiries, room + 1, &names));
  for (; (names[count] = KwRequestedName(&solver->requests, count)); count++)
    requested |= !strcmp(names[count], name.text);
  if (!requested) count = 1, names[0] = name.text;
  const PetscErrorCode status = FindAll(solver, count, names, inquiries);
  for (PetscInt i = 0; i < count; i++) PetscCall(KwInquiryDestroy(&inquiries[i]));
  PetscCall(PetscFree2(inquiries, names));
  *result = KwResultsFind(&solver->step.results, name.text);
  return status;
}

PetscErrorCode KwSolverGetQuantity(KwSolver solver, const char name[], PetscReal *value, PetscReal *lower,
                                   PetscReal *upper, PetscBool *guaranteed)
{
  const KwResult *result;

  PetscCall(Find(solver, name, &result));
  if (value) *value = result->value;
  if (lower) *lower = result->lower;
  if (upper) *upper = result->upper;
  if (guaranteed) *guaranteed = result->guaranteed ? PETSC_TRUE : PETSC_FALSE;
  return 0;
}

PetscErrorCode KwSolverGetQuantityDetails(KwSolver solver, const char name[], PetscReal place[], const char **remark)
{
  const KwResult *result;

  PetscCall(Find(solver, name, &result));
  if (place) PetscCall(PetscArraycpy(place, result->place, solver->space->grid.dim));
  if (remark) *remark = result->remark;
  return 0;
}
