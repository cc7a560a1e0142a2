#include "program/requests.h"

#include "io/options/option.h"
#include "io/probe.h"
#include "io/writing.h"
#include <knotwork/quantity.h>

static PetscErrorCode ConfigureProbes(KwSettings settings, KwSolver solver)
{
  KwProbes probes;
  PetscErrorCode status = KwProbesRead(settings, KwSolverProblem(solver)->geometry, &probes);

  if (!status) status = KwSolverSetProbes(solver, probes.count, probes.points);
  PetscCall(KwProbesDestroy(&probes));
  return status;
}

static PetscErrorCode Set(KwSettings settings, const char option[], PetscErrorCode (*set)(KwSolver, const char[]),
                          KwSolver solver)
{
  const char *value = KwSettingsString(settings, option);

  return value ? KwSettingsBlame(settings, option, set(solver, value)) : 0;
}

/* The floating conductors' values come after the quantities that were asked for. */
static PetscErrorCode RequestConductors(KwSolver solver)
{
  KwProblem problem = KwSolverProblem(solver);
  const KwRequests *requests = KwSolverRequests(solver);
  const size_t size = (size_t)(requests->count + problem->conductor_count) * (sizeof(KwQuantityName) + 1);
  size_t length = 0;
  char *list;

  if (!problem->conductor_count || KwSolverChoices(solver).solve_type != KW_GALERKIN) return 0;
  PetscCall(PetscCalloc1(size, &list));
  for (PetscInt i = 0; i < requests->count; i++)
    length += (size_t)snprintf(list + length, size - length, ",%s", requests->names[i].text);
  for (PetscInt k = 0; k < problem->conductor_count; k++) {
    KwQuantityName name;
    (void)snprintf(name.text, sizeof name.text, "side_mean_%" PetscInt_FMT, problem->conductors[k].side);
    if (!KwWordsHold(list + 1, name.text)) length += (size_t)snprintf(list + length, size - length, ",%s", name.text);
  }
  const PetscErrorCode status = KwSolverSetQuantities(solver, list + 1);
  PetscCall(PetscFree(list));
  return status;
}

PetscErrorCode KwConfigureRequests(KwSettings settings, KwSolver solver)
{
  if (KwSettingsGiven(settings, "-quantity") || KwSettingsGiven(settings, "-adapt_goal"))
    PetscCall(ConfigureProbes(settings, solver));
  PetscCall(Set(settings, "-quantity_weight", KwSolverSetQuantityWeight, solver));
  PetscCall(Set(settings, "-quantity", KwSolverSetQuantities, solver));
  PetscCall(RequestConductors(solver));
  return Set(settings, "-adapt_goal", KwSolverSetGoal, solver);
}

static void Print(const KwRequests *requests, PetscInt dim, const char option[], FILE *stream)
{
  const KwQuantityInputs *inputs = &requests->inputs;

  if (!strcmp(option, "-adapt_goal")) (void)fputs(requests->goal.text, stream);
  if (!strcmp(option, "-quantity_weight") && inputs->weight) (void)fputs(KwFormulaText(inputs->weight), stream);
  for (PetscInt i = 0; !strcmp(option, "-quantity") && i < requests->count; i++)
    (void)fprintf(stream, "%s%s", i ? "," : "", requests->names[i].text);
  if (strcmp(option, "-probe") != 0 || !KwRequestsUseProbes(requests)) return;
  for (PetscInt i = 0; i < inputs->probe_count; i++)
    for (PetscInt d = 0; d < dim; d++)
      (void)fprintf(stream, "%s%s", d ? "," : i ? ";" : "", KwExact(inputs->probes[i][d]).text);
}

PetscErrorCode KwDescribeRequest(KwSolver solver, const char option[], char **value)
{
  size_t size;
  FILE *stream = open_memstream(value, &size);

  if (stream) Print(KwSolverRequests(solver), KwSolverSpace(solver)->grid.dim, option, stream);
  PetscCheck(stream && !fclose(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  if (size) return 0;
  free(*value);
  *value = NULL;
  return 0;
}
