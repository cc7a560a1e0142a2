/* The settings in PETSc's options database. */
#include "io/options/store.h"

static bool BelongsInDatabase(const KwSetting *setting)
{
  if (!KwSettingInForce(setting)) return false;
  /* The database has room for 512 options, and -help, -version and -geometry have meanings of their own there. */
  return !setting->ours || (setting->number == KW_NO_MEMBER && setting->option->kind != KW_VALUE_FLAG &&
                            strcmp(setting->name, "-geometry") != 0);
}

/* Keep the option out of the report of -options_left. */
static PetscErrorCode MarkUsed(const char name[])
{
  PetscBool found;
  return PetscOptionsHasName(NULL, NULL, name, &found);
}

PetscErrorCode KwSettingsInsert(KwSettings settings)
{
  for (const KwSetting *setting = settings->entries; setting < settings->entries + settings->count; setting++) {
    if (!BelongsInDatabase(setting)) continue;
    PetscCall(PetscOptionsSetValue(NULL, setting->name, KwSettingIsBare(setting) ? NULL : setting->value));
    if (setting->ours) PetscCall(MarkUsed(setting->name));
  }
  return 0;
}

PetscErrorCode KwSettingsWithdraw(KwSettings settings)
{
  for (const KwSetting *setting = settings->entries; setting < settings->entries + settings->count; setting++)
    if (BelongsInDatabase(setting) && !KwOptionIsGlobal(setting->name))
      PetscCall(PetscOptionsClearValue(NULL, setting->name));
  return 0;
}

/* Returns whether the variable held anything. */
static bool ClearVariable(const char name[])
{
  const char *value = getenv(name);
  const bool held = value && *value;

  (void)unsetenv(name);
  return held;
}

PetscErrorCode KwSettingsInitializePetsc(KwSettings settings)
{
  /* PETSc 3.18 heeds -skip_petscrc only as an argument, and keeps the pointers. */
  static char program[] = "knotwork", skip[] = "-skip_petscrc", *arguments[] = {program, skip, NULL};
  char **argv = arguments;
  int argc = 2;
  const bool plain = ClearVariable("PETSC_OPTIONS"), yaml = ClearVariable("PETSC_OPTIONS_YAML");

  if (!settings->mistake[0]) PetscCall(KwSettingsInsert(settings));
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MarkUsed(skip));
  if (plain || yaml)
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "note: %s is ignored; give options in a file or as arguments\n",
                           plain ? "PETSC_OPTIONS" : "PETSC_OPTIONS_YAML"));
  return 0;
}

/* Inner solvers and factorisations may first be made on a later mesh. The options of a saved run, or of a sweep over
   solvers, may be meant for another solver. */
static bool MayBeUsedElsewhere(KwSettings settings, const KwSetting *setting)
{
  const char *name = setting->name;
  const bool of_solver = !strncmp(name, "-ksp_", strlen("-ksp_")) || !strncmp(name, "-pc_", strlen("-pc_"));

  return !of_solver || settings->sweeps_petsc || setting->layer == KW_LAYER_SAVED;
}

static PetscErrorCode RefuseUnused(KwSettings settings, const KwSetting *setting, const int used[], bool finished)
{
  KwSuggestion nearest = {.misspelt = setting->name};

  KwSuggestPetsc(&nearest);
  for (size_t i = 0; i < settings->count; i++)
    if (used[i]) KwSuggest(&nearest, settings->entries[i].name);
  const bool misspelt = nearest.name[0] && nearest.distance > 0 && nearest.distance <= KW_SLIP;
  if (!finished && MayBeUsedElsewhere(settings, setting) && !misspelt) return 0;
  KwRequire(!misspelt, "%s: unknown or unused option %s; did you mean %s?", setting->origin, setting->name,
            nearest.name);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: %s: PETSc has no use for this option with the solver chosen",
          setting->origin, setting->name);
}

PetscErrorCode KwSettingsRefuseUnused(KwSettings settings, MPI_Comm comm, bool finished)
{
  int *used = KwSettingsAllocate(settings, settings->count * sizeof *used);

  for (size_t i = 0; i < settings->count; i++) {
    PetscBool here = PETSC_FALSE;
    if (!settings->entries[i].ours) PetscCall(PetscOptionsUsed(NULL, settings->entries[i].name + 1, &here));
    used[i] = here;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, used, (int)settings->count, MPI_INT, MPI_LOR, comm));
  for (size_t i = 0; i < settings->count; i++) {
    const KwSetting *setting = &settings->entries[i];
    if (!used[i] && !setting->ours && KwSettingInForce(setting) && !KwOptionIsGlobal(setting->name))
      PetscCall(RefuseUnused(settings, setting, used, finished));
  }
  return 0;
}
