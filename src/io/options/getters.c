/* Typed values. They are stored as clean text, so nothing here can meet a malformed one. */
#include "io/options/store.h"

bool KwSettingsGiven(KwSettings settings, const char name[])
{
  if (!KwOptionFind(name)) abort();
  return KwSettingsFind(settings, name);
}

bool KwSettingsHaveLimit(KwSettings settings)
{
  for (const KwOption *option = kw_options; option->name; option++)
    if (option->limit && KwSettingsGiven(settings, option->name)) return true;
  return false;
}

const char *KwSettingsOrigin(KwSettings settings, const char name[])
{
  const KwSetting *setting = KwSettingsFind(settings, name);
  return setting ? setting->origin : NULL;
}

const char *KwSettingsDefault(KwSettings settings, const KwOption *option)
{
  static const char *const boxes[] = {"square", "interval", "square", "cube"};
  const char *name = option->name;

  if (!strcmp(name, "-geometry")) return boxes[KwSettingsReals(settings, "-geometry_box", 0, NULL) / 2];
  if (!strcmp(name, "-refine_times")) return KwSettingsGiven(settings, "-refine_where") ? "1" : NULL;
  if (!strcmp(name, "-estimator_type"))
    return KwWordsHold("tspline,lr", KwSettingsString(settings, "-space_type")) ? "cell" : "function";
  if (!strcmp(name, "-mark_type") && KwSettingsGiven(settings, "-adapt_rtol") &&
      !KwSettingsGiven(settings, "-mark_theta") && !KwSettingsGiven(settings, "-expect_rate"))
    return "predictive";
  if (!strcmp(name, "-adapt_max_dofs")) return KwSettingsHaveLimit(settings) ? NULL : "10000";
  return option->fallback;
}

const char *KwSettingsString(KwSettings settings, const char name[])
{
  if (KwSettingsGiven(settings, name)) return KwSettingsFind(settings, name)->value;
  PetscInt number;
  const KwOption *option = KwOptionOfOurs(name, &number);
  return option && number == KW_NO_MEMBER ? KwSettingsDefault(settings, option) : NULL;
}

bool KwSettingsFlag(KwSettings settings, const char name[])
{
  return KwSettingsIs(settings, name, "true");
}

bool KwSettingsIs(KwSettings settings, const char name[], const char word[])
{
  const char *value = KwSettingsString(settings, name);
  const KwOption *option = KwOptionFind(name);

  if (value && option->kind == KW_VALUE_CHOICES && !strcmp(value, "all")) return KwOptionFindWord(option, word) >= 0;
  return KwWordsHold(value, word);
}

/* The entry after this one in a list, or NULL. */
static const char *NextEntry(const char entry[])
{
  const char *comma = strchr(entry, ',');
  return comma ? comma + 1 : NULL;
}

PetscInt KwSettingsIntegers(KwSettings settings, const char name[], PetscInt room, PetscInt values[])
{
  PetscInt count = 0;

  for (const char *entry = KwSettingsString(settings, name); entry; entry = NextEntry(entry), count++)
    if (count < room) values[count] = (PetscInt)strtoll(entry + (*entry == 'p'), NULL, 10);
  return count;
}

PetscInt KwSettingsReals(KwSettings settings, const char name[], PetscInt room, PetscReal values[])
{
  PetscInt count = 0;

  for (const char *entry = KwSettingsString(settings, name); entry; entry = NextEntry(entry), count++)
    if (count < room) values[count] = strtod(entry, NULL);
  return count;
}

PetscInt KwSettingsInteger(KwSettings settings, const char name[])
{
  PetscInt value = -1;

  if (!KwSettingsIs(settings, name, "none")) KwSettingsIntegers(settings, name, 1, &value);
  return value;
}

PetscReal KwSettingsReal(KwSettings settings, const char name[])
{
  PetscReal value = -1;

  KwSettingsReals(settings, name, 1, &value);
  return value;
}

PetscInt KwSettingsQuadrature(KwSettings settings, const char name[], bool *above_degree)
{
  *above_degree = KwSettingsString(settings, name)[0] == 'p';
  return KwSettingsInteger(settings, name);
}

static PetscErrorCode RequireDirections(PetscInt count, PetscInt dim)
{
  KwRequire(count == 1 || count == dim, "%d values for a domain of dimension %d; give one, or one a direction",
            (int)count, (int)dim);
  return 0;
}

PetscErrorCode KwSettingsDirections(KwSettings settings, const char name[], PetscInt dim, PetscInt values[])
{
  PetscInt given[KW_MAX_DIM] = {0}, degree[KW_MAX_DIM] = {0};
  const PetscInt count = KwSettingsIntegers(settings, name, KW_MAX_DIM, given);

  PetscCall(KwSettingsBlame(settings, name, RequireDirections(count, dim)));
  if (!strcmp(name, "-space_regularity")) PetscCall(KwSettingsDirections(settings, "-space_degree", dim, degree));
  for (PetscInt d = 0; d < dim; d++) {
    values[d] = given[count == 1 ? 0 : d];
    if (values[d] < 0) values[d] += degree[d]; /* p-K */
  }
  return 0;
}

const char *KwSettingsNextMember(KwSettings settings, const char family[], PetscInt *number)
{
  const KwOption *option = KwOptionOfOurs(family, NULL);
  const KwSetting *next = NULL;

  if (!option) abort();
  for (const KwSetting *setting = settings->entries; setting < settings->entries + settings->count; setting++)
    if (setting->option == option && setting->number > *number && (!next || setting->number < next->number) &&
        KwSettingInForce(setting))
      next = setting;
  if (!next) return NULL;
  *number = next->number;
  return next->name;
}

PetscInt KwSettingsSweep(KwSettings settings, const char **name, const char *const **values)
{
  const KwSetting *setting = KwSettingsFind(settings, "-sweep");

  if (name) *name = setting ? setting->sweep->name : NULL;
  if (values) *values = setting ? setting->sweep->values : NULL;
  return setting ? setting->sweep->count : 0;
}

PetscErrorCode KwSettingsBlame(KwSettings settings, const char name[], PetscErrorCode status)
{
  const char *origin = status ? KwSettingsOrigin(settings, name) : NULL;
  return origin ? KwBlame(status, "%s: %s", origin, name) : KwBlame(status, "%s", name);
}

static PetscErrorCode Refuse(const char cause[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s", cause);
}

PetscErrorCode KwSettingsRefuse(KwSettings settings, const char name[], const char cause[])
{
  return KwSettingsBlame(settings, name, Refuse(cause));
}
