#include "program/restart.h"

#include "io/entries.h"
#include "io/options/table.h"
#include "program/configure.h"
#include "program/point-loads.h"
#include "program/requests.h"
#include "program/tables.h"

static bool IsKept(KwSettingsItem item)
{
  const KwOption *option = KwOptionOfOurs(item.name, NULL);

  if (option && option->default_unsaved) return strcmp(item.value, option->fallback) != 0;
  if (option) return !option->unsaved;
  return !KwOptionIsGlobal(item.name) && !KwOptionObserves(item.name) && !strchr(item.value, '/');
}

/* A saved run may name an estimator or a marker that its program registered, and this one has not. */
static bool IsUnknown(KwSettingsItem item)
{
  const KwOption *option = KwOptionFind(item.name);
  return option->registered && KwOptionFindWord(option, item.value) < 0;
}

static bool IsLifted(unsigned lifted, const KwOption *option)
{
  return option->limit && lifted & 1U << option->limit;
}

static PetscErrorCode WriteKept(KwSettings settings, unsigned lifted, bool with_probes, char **text)
{
  const char **omit;
  size_t count = 0;

  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) count++;
  PetscCall(PetscCalloc1(count + 1, &omit));
  count = 0;
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);)
    if (!(IsKept(item) || (with_probes && !strcmp(item.name, "-probe"))) || IsUnknown(item) ||
        IsLifted(lifted, KwOptionFind(item.name)))
      omit[count++] = item.name;
  const PetscErrorCode status = KwSettingsWrite(settings, omit, text);
  PetscCall(PetscFree(omit));
  return status;
}

/* Probes are kept only for the quantities that need them, and as points, since their file may go. */
PetscErrorCode KwOptionsToSave(KwSettings settings, KwSolver solver, char **text)
{
  KwSettings copy = NULL;
  char *points;

  PetscCall(KwDescribeRequest(solver, "-probe", &points));
  PetscErrorCode status = points ? KwSettingsCopyWith(settings, "-probe", points, &copy) : 0;
  free(points);
  if (!status) status = WriteKept(copy ? copy : settings, 0, copy, text);
  if (copy) KwSettingsDestroy(&copy);
  return status;
}

static bool IsMet(KwStopReason limit, PetscReal value, KwRow row)
{
  switch (limit) {
  case KW_STOP_DOFS: return row.value[KW_DOFS] >= value;
  case KW_STOP_TOLERANCE: return row.value[KW_ESTIMATOR] <= value;
  case KW_STOP_RELATIVE_TOLERANCE:
    if (!isnan(row.value[KW_GOAL])) return row.value[KW_GOAL_RADIUS] <= value * fabs(row.value[KW_GOAL]);
    return row.value[isnan(row.value[KW_BOUND]) ? KW_ESTIMATOR : KW_BOUND] <= value * sqrt(row.value[KW_ENERGY]);
  case KW_STOP_STEPS: return row.value[KW_STEP] >= value;
  case KW_STOP_LEVEL: return row.value[KW_LEVELS] - 1 >= value;
  default: return false;
  }
}

/* Whoever gives a new limit wants to go on, which a saved limit that is met would prevent. The others still guard. */
static void LiftLimits(KwSettings settings, KwSettings old, KwRestart *restart)
{
  if (!KwSettingsHaveLimit(settings)) return;
  for (const KwOption *option = kw_options; option->name; option++)
    if (option->limit && KwSettingsGiven(old, option->name) && !KwSettingsGiven(settings, option->name) &&
        IsMet(option->limit, KwSettingsReal(old, option->name), KwLastRow(&restart->saved.history)))
      restart->lifted |= 1U << option->limit;
}

static void NoteUnknown(KwSettings settings, KwSettings old, KwRestart *restart)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(old, &item);) {
    const size_t length = strlen(restart->unknown);
    if (!IsUnknown(item) || KwSettingsGiven(settings, item.name)) continue;
    (void)snprintf(restart->unknown + length, sizeof restart->unknown - length,
                   "warning: this program lacks the saved %s %.60s; further steps use %s\n", item.name, item.value,
                   KwSettingsString(settings, item.name));
  }
}

/* The first option with this prefix that is in force in `a`, and is not the same in `b`; or NULL. */
static const char *FindDifference(KwSettings a, KwSettings b, const char prefix[])
{
  for (KwSettingsItem item = {0}; KwSettingsNext(a, &item);) {
    if (strncmp(item.name, prefix, strlen(prefix)) != 0) continue;
    const char *other = KwSettingsString(b, item.name);
    if (!other || strcmp(other, item.value) != 0) return item.name;
  }
  return NULL;
}

/* The saved steps' intervals must not pass for those of another goal. */
static void ForgetOtherGoal(KwSettings settings, KwSettings old, KwHistory *history)
{
  const char *goal = KwSettingsString(old, "-adapt_goal");
  const bool is_probe = goal && !strncasecmp(goal, "probe", strlen("probe")),
             is_weighted = goal && !strcasecmp(goal, "weighted");

  if (!FindDifference(settings, old, "-adapt_goal") && !(is_probe && FindDifference(old, settings, "-probe")) &&
      !(is_weighted && FindDifference(old, settings, "-quantity_weight")))
    return;
  for (PetscInt step = 0; step < history->count; step++)
    for (int c = KW_GOAL; KwIsGoalColumn(c); c++) history->rows[step].value[c] = NAN;
}

/* `matched` is a copy of the settings in which tables are named by their data. */
static PetscErrorCode MergeOptions(KwSettings settings, KwSettings matched, KwSettings old, KwRestart *restart)
{
  char *text;

  PetscCall(KwSettingsUnderlay(old, restart->saved.options, restart->path));
  LiftLimits(settings, old, restart);
  NoteUnknown(settings, old, restart);
  PetscCall(WriteKept(old, restart->lifted, true, &text));
  PetscErrorCode status = KwSettingsUnderlay(settings, text, restart->path);
  if (!status) status = KwSettingsUnderlay(matched, text, restart->path);
  PetscCall(PetscFree(text));
  PetscCall(status);
  ForgetOtherGoal(matched, old, &restart->saved.history);

  const char *name = FindDifference(settings, old, "-refine_");
  if (name) return KwSettingsRefuse(settings, name, "it acts before the first solve, so a restart cannot change it");
  if (FindDifference(settings, old, "-problem_periodic") || FindDifference(old, settings, "-problem_periodic"))
    return KwSettingsRefuse(settings, "-problem_periodic", "it shapes the saved space, so a restart cannot change it");
  name = FindDifference(matched, old, "-problem_");
  if (!name) name = FindDifference(old, matched, "-problem_");
  if (!name) name = FindDifference(settings, old, "-solve_type");
  if (name) (void)snprintf(restart->changed, sizeof restart->changed, "%s", name);
  return 0;
}

static PetscErrorCode RequireSameGeometry(KwSettings settings, KwGeometry saved)
{
  const char *name = KwSettingsGiven(settings, "-geometry_box") ? "-geometry_box" : "-geometry";
  KwGeometry given;

  if (!KwSettingsGiven(settings, name)) return 0;
  PetscCall(KwConfigureGeometry(settings, saved->comm, &given));
  const bool same = !strcmp(given->text, saved->text);
  PetscCall(KwGeometryDestroy(&given));
  return same ? 0 : KwSettingsRefuse(settings, name, "it is not the saved geometry, which a restart cannot change");
}

PetscErrorCode KwRestartOpen(MPI_Comm comm, const char path[], KwSettings settings, KwRestart *restart,
                             KwGeometry *geometry)
{
  char label[KW_MESSAGE_SIZE];

  *restart = (KwRestart){.path = path};
  PetscCall(KwSavedRead(comm, path, &restart->saved));
  (void)snprintf(label, sizeof label, "the geometry in %s", path);
  PetscCall((restart->saved.version == 1 ? KwGeometryCreateAsFirstRelease
                                         : KwGeometryCreateFromText)(comm, label, restart->saved.geometry, geometry));
  PetscCall(KwInlinePointSources(settings, *geometry));
  PetscCall(KwSettingsResolveNames(settings, *geometry));
  KwSettings matched = NULL, old = KwSettingsCreate();
  PetscErrorCode status = KwMatchSavedTables(&restart->saved.tables, settings, &matched);
  if (!status) status = MergeOptions(settings, matched, old, restart);
  KwSettingsDestroy(&matched);
  KwSettingsDestroy(&old);
  PetscCall(status);
  return RequireSameGeometry(settings, *geometry);
}

static PetscErrorCode RequireSameSpace(const KwSaved *saved, KwSettings settings, KwSpace space)
{
  static const char cause[] = "it does not fit the saved space, which a restart cannot change";

  if (strcmp(saved->type, space->ops->name) != 0) return KwSettingsRefuse(settings, "-space_type", cause);
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++) {
    const PetscInt64 *values = saved->parameters[p].values;
    bool same = saved->parameters[p].rows == (size_t)space->grid.dim;
    char name[32];
    for (PetscInt d = 0; same && d < space->grid.dim; d++) same = values[d] == KwSpaceParameter(space, p)[d];
    (void)snprintf(name, sizeof name, "-space_%s", kw_space_parameters[p]);
    if (!same) return KwSettingsRefuse(settings, name, cause);
  }
  return 0;
}

PetscErrorCode KwRestartLoad(const KwRestart *restart, KwSettings settings, KwGeometry geometry, KwSolver *solver)
{
  PetscCall(KwConfigureSavedSolver(settings, geometry, &restart->saved, solver));
  PetscCall(RequireSameSpace(&restart->saved, settings, KwSolverSpace(*solver)));
  PetscErrorCode status = KwSavedRestoreSpace(&restart->saved, KwSolverSpace(*solver));
  if (!status && !restart->changed[0]) status = KwSavedResume(&restart->saved, *solver);
  return KwBlame(status, "cannot load %s", restart->path);
}

PetscErrorCode KwRestartWarnOfUnknown(const KwRestart *restart, MPI_Comm comm)
{
  return PetscFPrintf(comm, PETSC_STDERR, "%s", restart->unknown);
}

PetscErrorCode KwRestartAnnounce(const KwRestart *restart, KwSettings settings, KwSolver solver)
{
  MPI_Comm comm = KwSolverComm(solver);
  const PetscInt step = restart->saved.history.count - 1;

  if (restart->changed[0])
    PetscCall(KwWarn(KwSolverWarnings(solver),
                     "%s changes the saved problem; only its mesh is kept, and a new history begins",
                     restart->changed));
  else PetscCall(PetscPrintf(comm, "Going on from step %" PetscInt_FMT " of %s\n", step, restart->path));
  for (const KwOption *option = kw_options; option->name; option++)
    if (IsLifted(restart->lifted, option))
      PetscCall(PetscPrintf(comm, "The saved %s is met, and gives way to the new limit\n", option->name));
  PetscCall(KwRestartWarnOfUnknown(restart, comm));
  if (!KwSettingsGiven(settings, "-output")) PetscCall(PetscPrintf(comm, "Nothing is written without -output\n"));
  return 0;
}

PetscErrorCode KwRestartDestroy(KwRestart *restart)
{
  return KwSavedDestroy(&restart->saved);
}
