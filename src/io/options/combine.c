#include "io/options/combine.h"

#include "base/text.h"
#include "io/options/reader.h"

static bool CheckBox(KwSettings settings)
{
  const KwSetting *box = KwSettingsFind(settings, "-geometry_box");
  const char *geometry = KwSettingsString(settings, "-geometry");
  const char *fitting = KwSettingsDefault(settings, KwOptionFind("-geometry"));

  return !box || !strcmp(geometry, fitting) ||
         KwSettingsFail(settings, "%s: -geometry_box: these bounds go with -geometry %s, not %s", box->origin, fitting,
                        geometry);
}

static bool CheckRegularity(KwSettings settings)
{
  const KwSetting *given = KwSettingsFind(settings, "-space_regularity");
  PetscInt degree[KW_MAX_DIM], regularity[KW_MAX_DIM];
  const PetscInt degrees = KwSettingsIntegers(settings, "-space_degree", KW_MAX_DIM, degree);
  const PetscInt regularities = KwSettingsIntegers(settings, "-space_regularity", KW_MAX_DIM, regularity);

  for (PetscInt d = 0; given && d < PetscMax(degrees, regularities); d++) {
    const PetscInt p = degree[PetscMin(d, degrees - 1)], r = regularity[PetscMin(d, regularities - 1)];
    if (r >= p || r < -p)
      return KwSettingsFail(settings, "%s: -space_regularity: %s is out of range (0 to %d for degree %d)",
                            given->origin, given->value, (int)p - 1, (int)p);
  }
  return true;
}

static bool CheckRefinement(KwSettings settings)
{
  const KwSetting *times = KwSettingsFind(settings, "-refine_times");

  return !times || KwSettingsGiven(settings, "-refine_where") ||
         KwSettingsFail(settings, "%s: -refine_times: needs -refine_where", times->origin);
}

static bool CheckSides(KwSettings settings)
{
  const KwSetting *robin = KwSettingsFind(settings, "-problem_robin_sides");
  const char *neumann = KwSettingsString(settings, "-problem_neumann_sides");
  char *sides = robin ? KwSettingsFormat(settings, "%s", robin->value) : NULL;

  for (const char *side; robin && (side = strsep(&sides, ","));)
    if (KwWordsHold(neumann, side))
      return KwSettingsFail(settings, "%s: %s: side %s is a Neumann side too", robin->origin, robin->name, side);
  return true;
}

static bool Override(KwSettings settings, const char label[], const char name[], const char value[])
{
  KwReader reader = KwReaderStart(settings, label, KW_LAYER_COMMAND_LINE);
  return KwReaderSet(&reader, name, value);
}

/* The copy holds its mistake, if it has one. */
static KwSettings CopyForRun(KwSettings settings, const KwSetting *sweep, PetscInt run)
{
  KwSettings copy = KwSettingsDuplicate(settings);

  copy->sweeps_petsc = KwOptionOfPetsc(sweep->sweep->name);
  if (Override(copy, sweep->origin, "-sweep", "none") &&
      Override(copy, sweep->origin, sweep->sweep->name, sweep->sweep->values[run]))
    KwSettingsCheckTogether(copy);
  return copy;
}

bool KwSettingsCheckTogether(KwSettings settings)
{
  const KwSetting *sweep = KwSettingsFind(settings, "-sweep");
  const KwSetting *swept = sweep ? KwSettingsFind(settings, sweep->sweep->name) : NULL;

  if (swept && swept->layer > sweep->layer)
    return KwSettingsFail(settings, "%s: %s: is swept (%s); add -sweep none for a single run", swept->origin,
                          swept->name, sweep->origin);
  for (PetscInt run = 0; sweep && run < sweep->sweep->count; run++) {
    KwSettings copy = CopyForRun(settings, sweep, run);
    if (copy->mistake[0]) KwSettingsFail(settings, "%s", copy->mistake);
    KwSettingsDestroy(&copy);
  }
  /* Until the saved options have come, a restart is not all there. */
  if (sweep || (KwSettingsGiven(settings, "-restart") && !settings->underlaid)) return !settings->mistake[0];
  return CheckBox(settings) && CheckRegularity(settings) && CheckRefinement(settings) && CheckSides(settings);
}

static PetscErrorCode Raise(KwSettings settings)
{
  KwRequire(!settings->mistake[0], "%s", settings->mistake);
  return 0;
}

/* Destroy a copy that holds a mistake, and raise that. */
static PetscErrorCode KeepIfValid(KwSettings *copy)
{
  const PetscErrorCode status = Raise(*copy);

  if (status) KwSettingsDestroy(copy);
  return status;
}

void KwSettingsRewrite(KwSettings settings, const char name[], const char value[])
{
  settings->entries[KwSettingsFind(settings, name) - settings->entries].value = KwSettingsFormat(settings, "%s", value);
}

PetscErrorCode KwSettingsCopyWith(KwSettings settings, const char name[], const char value[], KwSettings *copy)
{
  KwKey key;

  *copy = NULL;
  KwRequire(KwScanKey(name, &key) && !*key.rest, "\"%.60s\" is not the name of an option", name);
  *copy = KwSettingsDuplicate(settings);
  if (Override(*copy, "command line", key.name, value)) KwSettingsCheckTogether(*copy);
  return KeepIfValid(copy);
}

PetscErrorCode KwSettingsCopyForRun(KwSettings settings, PetscInt run, KwSettings *copy)
{
  const KwSetting *sweep = KwSettingsFind(settings, "-sweep");

  PetscCheck(sweep && 0 <= run && run < sweep->sweep->count, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "The sweep has no run %" PetscInt_FMT, run);
  *copy = CopyForRun(settings, sweep, run);
  return KeepIfValid(copy);
}

PetscErrorCode KwSettingsUnderlay(KwSettings settings, const char text[], const char label[])
{
  char message[KW_MESSAGE_SIZE], *decoded = KwTextDecode(text, strlen(text), message);

  KwRequire(decoded, "%s: the options are %s", label, message);
  KwSettings trial = KwSettingsDuplicate(settings);
  KwReader reader = KwReaderStart(trial, label, KW_LAYER_SAVED);
  trial->underlaid = true;
  if (KwReadLines(&reader, decoded)) KwSettingsCheckTogether(trial);
  free(decoded);
  const PetscErrorCode status = Raise(trial);
  if (!status) {
    const struct KwSettings_ before = *settings;
    *settings = *trial;
    *trial = before;
  }
  KwSettingsDestroy(&trial);
  return status;
}

/* Each rank has read the files for itself, and a pipe reaches only the first. Paths may differ between nodes. */
static uint64_t Fingerprint(KwSettings settings)
{
  uint64_t hash = 0;

  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    for (const char *at = item.name; *at; at++) hash = 131 * hash + (unsigned char)*at;
    for (const char *at = *item.value == '/' ? "" : item.value; *at; at++) hash = 131 * hash + (unsigned char)*at;
  }
  return hash;
}

PetscErrorCode KwSettingsCheck(KwSettings settings, MPI_Comm comm)
{
  PetscCall(KwAgree(comm, Raise(settings)));
  const uint64_t own = Fingerprint(settings);
  uint64_t bits[2] = {own, ~own};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, comm));
  KwRequire(!(bits[0] & bits[1]), "the ranks have read different options; each must see the same files");
  return 0;
}
