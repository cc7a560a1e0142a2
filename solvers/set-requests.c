/* The public way to ask for quantities. */
#include "solvers/solver.h"
#include <knotwork/quantity.h>

static PetscErrorCode Check(KwSolver solver, const KwQuantityInputs *inputs, const char name[], bool as_goal)
{
  KwQuantity quantity;
  const PetscErrorCode status = KwQuantityCreate(solver->problem, inputs, name, &quantity);
  const bool has_dual = quantity.dual;

  PetscCall(KwQuantityDestroy(&quantity));
  PetscCall(status);
  KwRequire(has_dual || !as_goal,
            "%s has no interval, so it cannot be the goal; put a probe at its place, and take probe_1", name);
  return 0;
}

static PetscErrorCode CheckInputs(KwSolver solver, const KwQuantityInputs *inputs)
{
  for (PetscInt i = 0; KwRequestedName(&solver->requests, i); i++)
    PetscCall(Check(solver, inputs, KwRequestedName(&solver->requests, i), false));
  return 0;
}

/* The goal may mean something else from now on. */
static PetscErrorCode ForgetResults(KwSolver solver)
{
  solver->last_proof = solver->goal_progress = (KwGoalProof){0};
  return KwSolverDropQuantities(solver);
}

PetscErrorCode KwSolverSetQuantityWeight(KwSolver solver, const char formula[])
{
  KwQuantityInputs inputs = solver->requests.inputs;

  inputs.weight = NULL;
  if (formula)
    PetscCall(
        KwFormulaCreateWith(solver->problem->kept, formula, solver->problem->geometry->dim, false, &inputs.weight));
  else PetscCall(CheckInputs(solver, &inputs));
  PetscCall(ForgetResults(solver));
  PetscCall(KwFormulaDestroy(&solver->requests.inputs.weight));
  solver->requests.inputs = inputs;
  return 0;
}

static PetscErrorCode CopyProbes(KwGeometry geometry, const PetscReal points[], const KwQuantityInputs *inputs)
{
  for (PetscInt i = 0; i < inputs->probe_count; i++) {
    PetscReal parameters[KW_MAX_DIM];
    PetscInt patch;
    PetscCall(PetscArraycpy(inputs->probes[i], points + (size_t)i * geometry->dim, geometry->dim));
    PetscCall(KwGeometryLocate(geometry, inputs->probes[i], &patch, parameters));
    KwRequire(patch >= 0, "probe %" PetscInt_FMT " is outside the domain", i + 1);
  }
  return 0;
}

PetscErrorCode KwSolverSetProbes(KwSolver solver, PetscInt n, const PetscReal points[])
{
  KwQuantityInputs inputs = {solver->requests.inputs.weight, n, NULL};

  KwRequire(n >= 0, "the number of probes is negative");
  PetscCall(KwCalloc(n, &inputs.probes));
  PetscErrorCode status = CopyProbes(solver->problem->geometry, points, &inputs);
  if (!status) status = CheckInputs(solver, &inputs);
  if (status) PetscCall(PetscFree(inputs.probes));
  PetscCall(status);
  PetscCall(PetscFree(solver->requests.inputs.probes));
  solver->requests.inputs = inputs;
  return ForgetResults(solver);
}

static PetscErrorCode ReadNames(KwSolver solver, const char list[], KwRequests *requests)
{
  do {
    const size_t length = strcspn(list, ",");
    KwQuantityName name;
    PetscCall(KwSpellQuantity(list, length, &name));
    PetscCall(Check(solver, &solver->requests.inputs, name.text, false));
    for (PetscInt i = 0; i < requests->count; i++)
      KwRequire(strcmp(requests->names[i].text, name.text) != 0, "%s is listed twice", name.text);
    PetscCall(KwRealloc(requests->count + 1, &requests->names));
    requests->names[requests->count++] = name;
    list += length;
  } while (*list++);
  return 0;
}

PetscErrorCode KwSolverSetQuantities(KwSolver solver, const char names[])
{
  KwRequests read = {0};
  const PetscErrorCode status = names ? ReadNames(solver, names, &read) : 0;

  if (status) PetscCall(PetscFree(read.names));
  PetscCall(status);
  PetscCall(PetscFree(solver->requests.names));
  solver->requests.names = read.names;
  solver->requests.count = read.count;
  return 0;
}

PetscErrorCode KwSolverSetGoal(KwSolver solver, const char name[])
{
  KwQuantityName goal = {""};

  if (name) PetscCall(KwSpellQuantity(name, strlen(name), &goal));
  if (name) PetscCall(Check(solver, &solver->requests.inputs, goal.text, true));
  KwRequire(!name || solver->choices.solve_type == KW_GALERKIN,
            "a goal needs Galerkin's method, not the quasi-interpolant");
  solver->requests.goal = goal;
  PetscCall(KwInquiryDestroy(&solver->step.goal));
  return ForgetResults(solver);
}

PetscErrorCode KwSolverGetQuantityName(KwSolver solver, PetscInt index, const char **name)
{
  *name = KwRequestedName(&solver->requests, index);
  return 0;
}
