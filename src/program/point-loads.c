#include "program/point-loads.h"

#include "base/memory.h"
#include "io/options/option.h"
#include "io/points.h"
#include "io/writing.h"

static const char sources_option[] = "-problem_point_sources", sides_option[] = "-problem_floating_sides",
                  flux_option[] = "-problem_floating_flux";

/* --- Into a problem --- */

static PetscErrorCode AddSources(KwSettings settings, KwProblem problem)
{
  KwPointList list;
  PetscErrorCode status = KwPointListRead(settings, sources_option, problem->geometry, KW_INSIDE, &list);

  for (PetscInt i = 0; i < list.count && !status; i++) {
    const PetscReal *row = list.values + (size_t)i * list.columns;
    status = KwProblemAddPointSource(problem, row, row[list.columns - 1]);
  }
  PetscCall(KwPointListDestroy(&list));
  return status;
}

static PetscErrorCode AddConductors(const char groups[], KwProblem problem)
{
  PetscErrorCode status = 0;
  char *text;

  PetscCall(PetscStrallocpy(groups, &text));
  for (char *rest = text, *group; !status && (group = strsep(&rest, ";"));) {
    PetscInt count, *sides;
    status = KwGeometryFindRegions(problem->geometry, KW_SIDES, group, &count, &sides);
    if (!status) status = KwProblemAddConductor(problem, count, sides);
    PetscCall(PetscFree(sides));
  }
  PetscCall(PetscFree(text));
  return status;
}

static PetscErrorCode ReadFlux(const char text[], PetscInt dim, PetscReal *flux)
{
  KwFormula formula;

  PetscCall(KwFormulaCreate(text, dim, true, &formula));
  const bool is_constant = KwFormulaIsConstant(formula, flux);
  PetscCall(KwFormulaDestroy(&formula));
  KwRequire(is_constant, "the total flux is one number, and cannot depend on the place");
  return 0;
}

static PetscErrorCode SetOwnFlux(const char text[], PetscInt side, KwProblem problem)
{
  const KwConductor *conductor = side <= problem->geometry->side_count ? KwProblemConductorOf(problem, side) : NULL;
  PetscReal flux;

  PetscCall(ReadFlux(text, problem->geometry->dim, &flux));
  KwRequire(!conductor || !conductor->has_flux || conductor->point.strength == flux,
            "another side of this conductor has given it the total flux %g", conductor->point.strength);
  return KwProblemSetConductorFlux(problem, side, flux);
}

static PetscErrorCode SetOtherFluxes(const char text[], KwProblem problem)
{
  PetscReal flux;

  KwRequire(problem->conductor_count, "no side is floating (see %s)", sides_option);
  PetscCall(ReadFlux(text, problem->geometry->dim, &flux));
  for (PetscInt k = 0; k < problem->conductor_count; k++)
    if (!problem->conductors[k].has_flux)
      PetscCall(KwProblemSetConductorFlux(problem, problem->conductors[k].side, flux));
  return 0;
}

PetscErrorCode KwConfigurePointLoads(KwSettings settings, KwProblem problem)
{
  const char *groups = KwSettingsString(settings, sides_option), *flux = KwSettingsString(settings, flux_option), *name;

  if (groups) PetscCall(KwSettingsBlame(settings, sides_option, AddConductors(groups, problem)));
  for (PetscInt side = 0; (name = KwSettingsNextMember(settings, flux_option, &side));)
    PetscCall(KwSettingsBlame(settings, name, SetOwnFlux(KwSettingsString(settings, name), side, problem)));
  if (flux) PetscCall(KwSettingsBlame(settings, flux_option, SetOtherFluxes(flux, problem)));
  return AddSources(settings, problem);
}

/* --- Back --- */

static void PrintSources(KwProblem problem, FILE *stream)
{
  for (PetscInt i = 0; i < problem->point_source_count; i++) {
    if (i) (void)fputc(';', stream);
    for (PetscInt d = 0; d < problem->geometry->dim; d++)
      (void)fprintf(stream, "%s,", KwExact(problem->point_sources[i].place[d]).text);
    (void)fputs(KwExact(problem->point_sources[i].strength).text, stream);
  }
}

static void PrintGroups(KwProblem problem, FILE *stream)
{
  for (PetscInt k = 1; k <= problem->conductor_count; k++) {
    const char *separator = k > 1 ? ";" : "";
    for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
      if (problem->memberships[side].conductor != k) continue;
      (void)fprintf(stream, "%s%" PetscInt_FMT, separator, side);
      separator = ",";
    }
  }
}

/* Release the text with free. */
static PetscErrorCode Spell(void (*print)(KwProblem, FILE *), KwProblem problem, char **text)
{
  size_t size;
  FILE *stream = open_memstream(text, &size);

  if (stream) print(problem, stream);
  PetscCheck(stream && !fclose(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  return 0;
}

PetscErrorCode KwInlinePointSources(KwSettings settings, KwGeometry geometry)
{
  const char *value = KwSettingsString(settings, sources_option);
  KwProblem problem;
  char *text = NULL;

  if (!value || *value != '/') return 0;
  PetscCall(KwProblemCreate(geometry, &problem));
  PetscErrorCode status = AddSources(settings, problem);
  if (!status) status = Spell(PrintSources, problem, &text);
  if (!status) KwSettingsRewrite(settings, sources_option, text);
  free(text);
  PetscCall(KwProblemDestroy(&problem));
  return status;
}

static PetscErrorCode Set(KwSettings *settings, const char name[], const char value[])
{
  KwSettings copy;

  PetscCall(KwSettingsCopyWith(*settings, name, value, &copy));
  KwSettingsDestroy(settings);
  *settings = copy;
  return 0;
}

static PetscErrorCode SetPrinted(KwSettings *settings, const char name[], void (*print)(KwProblem, FILE *),
                                 KwProblem problem)
{
  char *text = NULL;
  PetscErrorCode status = Spell(print, problem, &text);

  if (!status && *text) status = Set(settings, name, text);
  free(text);
  return status;
}

PetscErrorCode KwDescribePointLoads(KwProblem problem, KwSettings *settings)
{
  PetscCall(SetPrinted(settings, sources_option, PrintSources, problem));
  PetscCall(SetPrinted(settings, sides_option, PrintGroups, problem));
  for (PetscInt k = 0; k < problem->conductor_count; k++) {
    const KwConductor *conductor = &problem->conductors[k];
    char name[KW_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s_%" PetscInt_FMT, flux_option, conductor->side);
    if (conductor->has_flux) PetscCall(Set(settings, name, KwExact(conductor->point.strength).text));
  }
  return 0;
}
