/* From the names of sides and subdomains to their numbers. All that comes later, saving too, sees only the numbers. */
#include "geometry/names.h"
#include "io/options/combine.h"
#include "io/options/store.h"

static KwRegionKind KindOf(const KwOption *option)
{
  return option->to.destination == KW_TO_DOMAIN_TERM ? KW_SUBDOMAINS : KW_SIDES;
}

static bool IsPlainNumber(const char text[])
{
  return !text[strspn(text, "0123456789")];
}

/* With a side named "coefficient", -problem_robin_coefficient has two meanings. A list of sides is no formula, so it
   settles the matter. Saved options were settled when they were given. */
static PetscErrorCode RefuseAmbiguity(const KwSetting *setting, KwGeometry geometry)
{
  const char *member;

  if (setting->layer == KW_LAYER_SAVED || (setting->option->kind == KW_VALUE_SIDES && !IsPlainNumber(setting->value)))
    return 0;
  for (const KwOption *rival = NULL; (rival = KwOptionRival(setting->name, rival, &member));)
    KwRequire(!KwGeometryHasName(geometry, KindOf(rival), member),
              "this could also be %s on the %s named \"%s\"; give that another name in the geometry file", rival->name,
              KwRegionWord(KindOf(rival)), member);
  return 0;
}

static PetscErrorCode Add(KwSettings settings, KwSetting setting)
{
  KwRequire(KwSettingsAdd(settings, setting), "%s", settings->mistake);
  return 0;
}

static PetscErrorCode Blame(const KwSetting *setting, PetscErrorCode status)
{
  return KwBlame(status, "%s: %s", setting->origin, setting->name);
}

static PetscErrorCode FindMembers(const KwSetting *setting, KwGeometry geometry, PetscInt *count, PetscInt **numbers)
{
  const KwOption *family = setting->option;
  const char *member = setting->name + strlen(family->name) + 1;
  const PetscErrorCode status = KwGeometryFindRegions(geometry, KindOf(family), member, count, numbers);
  KwSuggestion nearest = {.misspelt = setting->name};

  if (!status || KwGeometryHasName(geometry, KindOf(family), member)) return Blame(setting, status);
  KwSuggestOurs(&nearest);
  KwRequire(!nearest.name[0] || nearest.distance > KW_SLIP || !strcmp(nearest.name, family->name) ||
                strchr(member, ','),
            "%s: unknown option %s; did you mean %s?", setting->origin, setting->name, nearest.name);
  return Blame(setting, status);
}

static PetscErrorCode AddMembers(KwSettings settings, const KwSetting *setting, KwGeometry geometry)
{
  PetscInt count, *numbers;
  PetscErrorCode status = FindMembers(setting, geometry, &count, &numbers);

  for (PetscInt i = 0; i < count && !status; i++) {
    KwSetting member = *setting;
    member.number = numbers[i];
    member.name = KwSettingsFormat(settings, "%s_%" PetscInt_FMT, setting->option->name, numbers[i]);
    member.origin = KwSettingsFormat(settings, "%s, as %s", setting->origin, setting->name);
    status = Add(settings, member);
  }
  PetscCall(PetscFree(numbers));
  return status;
}

static PetscErrorCode NumberList(KwSettings settings, KwSetting *setting, KwGeometry geometry)
{
  PetscInt count, *numbers;

  PetscCall(KwGeometryFindRegions(geometry, KW_SIDES, setting->value, &count, &numbers));
  const size_t size = 24 * (size_t)count + 1;
  char *text = KwSettingsAllocate(settings, size);
  for (size_t i = 0, length = 0; i < (size_t)count; i++)
    length += (size_t)snprintf(text + length, size - length, "%s%" PetscInt_FMT, i ? "," : "", numbers[i]);
  setting->value = text;
  return PetscFree(numbers);
}

static PetscErrorCode Resolve(KwSettings settings, KwSetting setting, KwGeometry geometry)
{
  if (setting.overridden) return 0;
  if (setting.ours && KwSettingInForce(&setting)) {
    PetscCall(Blame(&setting, RefuseAmbiguity(&setting, geometry)));
    /* Numbers alone keep their order, unless one is that of a group which spans several. */
    if (setting.option->kind == KW_VALUE_SIDES && KwOptionFindWord(setting.option, setting.value) < 0 &&
        (geometry->name_count || setting.value[strspn(setting.value, "0123456789,")]))
      PetscCall(Blame(&setting, NumberList(settings, &setting, geometry)));
  }
  const bool is_named = setting.number == KW_BY_NAME ||
                        (setting.number > 0 && !KwGeometryHasRegion(geometry, KindOf(setting.option), setting.number) &&
                         KwGeometryHasName(geometry, KindOf(setting.option), strrchr(setting.name, '_') + 1));
  return is_named ? AddMembers(settings, &setting, geometry) : Add(settings, setting);
}

/* They are added again in their order, so that the rules for an option given twice hold for each number. */
PetscErrorCode KwSettingsResolveNames(KwSettings settings, KwGeometry geometry)
{
  KwSettings given = KwSettingsDuplicate(settings);
  PetscErrorCode status = 0;

  settings->count = 0;
  for (size_t i = 0; i < given->count && !status; i++) status = Resolve(settings, given->entries[i], geometry);
  if (status) {
    const struct KwSettings_ partial = *settings;
    *settings = *given;
    *given = partial;
  }
  KwSettingsDestroy(&given);
  PetscCall(status);
  KwRequire(KwSettingsCheckTogether(settings), "%s", settings->mistake);
  return 0;
}
