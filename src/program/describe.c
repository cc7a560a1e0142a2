#include "program/describe.h"

#include "io/options/table.h"
#include "program/configure.h"
#include "program/fields.h"
#include "program/point-loads.h"
#include "program/requests.h"

/* A value of NULL sets nothing, and nor does an empty list. */
static PetscErrorCode Set(KwSettings *settings, const char name[], const char value[])
{
  KwSettings copy;

  if (!value) return 0;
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

static const char *TextOf(const KwDatum *datum)
{
  if (!datum) return NULL;
  return datum->formula ? KwFormulaText(datum->formula) : KW_SAVED_CALLBACK;
}

static PetscErrorCode DescribeTerms(KwProblem problem, const KwOption *option, PetscInt regions, KwSettings *settings)
{
  const KwDatum *everywhere = KwProblemFind(problem, option->to.term, KW_EVERYWHERE);

  PetscCall(Set(settings, option->name, TextOf(everywhere)));
  for (PetscInt region = 1; option->numbered && region <= regions; region++) {
    const KwDatum *here = KwProblemFind(problem, option->to.term, region);
    char name[KW_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s_%" PetscInt_FMT, option->name, region);
    if (here != everywhere) PetscCall(Set(settings, name, TextOf(here)));
  }
  return 0;
}

static PetscErrorCode DescribeSides(KwProblem problem, const KwOption *option, KwSettings *settings)
{
  PetscInt count = 0, *sides;

  PetscCall(KwMalloc(problem->geometry->side_count, &sides));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    if (problem->conditions[side] == option->to.term) sides[count++] = side;
  const PetscErrorCode status = SetList(settings, option->name, count, sides);
  PetscCall(PetscFree(sides));
  return status;
}

static PetscErrorCode DescribeRequest(KwSolver solver, const char name[], KwSettings *settings)
{
  char *value;

  PetscCall(KwDescribeRequest(solver, name, &value));
  const PetscErrorCode status = Set(settings, name, value);
  free(value);
  return status;
}

static PetscErrorCode Describe(KwSolver solver, const KwOption *option, KwSettings *settings)
{
  const KwChoices choices = KwSolverChoices(solver);
  KwProblem problem = KwSolverProblem(solver);
  KwSpace space = KwSolverSpace(solver);
  const KwGrid *grid = &space->grid;
  const char *name = option->name;
  KwDigits buffer;

  switch (option->to.destination) {
  case KW_TO_COORDINATES: return Set(settings, name, KwOptionWord(option, (int)problem->coordinates));
  case KW_TO_PROGRAM:
  case KW_TO_POINT_LOADS: break;
  case KW_TO_DOMAIN_TERM: return DescribeTerms(problem, option, grid->geometry->subdomain_count, settings);
  case KW_TO_SIDE_TERM: return DescribeTerms(problem, option, grid->geometry->side_count, settings);
  case KW_TO_CONDITION: return DescribeSides(problem, option, settings);
  case KW_TO_PERIODIC: return Set(settings, name, problem->geometry->periodic);
  case KW_TO_SPACE_TYPE: return Set(settings, name, space->ops->name);
  case KW_TO_SPACE_GRID:
    if (option->to.set == KwSpaceSetCells && !grid->asked_cells[0]) break;
    return SetList(settings, name, grid->dim, (const void *)((const char *)grid + option->to.offset));
  case KW_TO_SPACE_GAP:
    return space->gap == KW_GAP_NONE ? Set(settings, name, "none") : SetList(settings, name, 1, &space->gap);
  case KW_TO_REQUESTS: return DescribeRequest(solver, name, settings);
  case KW_TO_CHOICES: return Set(settings, name, KwChoiceToOption(&choices, option, grid, &buffer));
  }
  return 0;
}

PetscErrorCode KwDescribeSolver(KwSolver solver, KwSettings *settings)
{
  *settings = KwSettingsCreate();
  for (const KwOption *option = kw_options; option->name; option++) PetscCall(Describe(solver, option, settings));
  PetscCall(KwDescribePointLoads(KwSolverProblem(solver), settings));
  return Set(settings, "-space_jumps", KwSolverSpace(solver)->ignores_jumps ? "ignore" : NULL);
}
