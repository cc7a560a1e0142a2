#include "geometry/names.h"

#include <ctype.h>

const char *KwRegionWord(KwRegionKind kind)
{
  return kind == KW_SIDES ? "side" : "subdomain";
}

static PetscInt HighestNumber(KwGeometry geometry, KwRegionKind kind)
{
  return kind == KW_SIDES ? geometry->side_count : geometry->subdomain_count;
}

bool KwGeometryHasRegion(KwGeometry geometry, KwRegionKind kind, PetscInt number)
{
  for (PetscInt p = 0; number > 0 && p < geometry->patch_count; p++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++)
      if (number == (kind == KW_SIDES ? geometry->patches[p].sides[s].number : geometry->patches[p].subdomain))
        return true;
  return false;
}

/* The small letter for a capital of Latin-1, Greek or Cyrillic, which are those that take two bytes in UTF-8. */
static int SmallLetter(int code)
{
  if ((code >= 0xC0 && code <= 0xDE && code != 0xD7) || (code >= 0x391 && code <= 0x3AB) ||
      (code >= 0x410 && code <= 0x42F))
    return code + 0x20;
  return code >= 0x400 && code <= 0x40F ? code + 0x50 : code;
}

/* As an option spells the name that fills `length` bytes. */
static KwNames Spell(const char name[], size_t length)
{
  const unsigned char *in = (const unsigned char *)name;
  KwNames spelt = {""};

  if (length >= sizeof spelt.text)
    for (length = sizeof spelt.text - 1; length && (in[length] & 0xC0) == 0x80;) length--;
  for (size_t i = 0; i < length; i++) {
    if ((in[i] & 0xE0) == 0xC0 && i + 1 < length) {
      const int code = SmallLetter((in[i] & 0x1F) << 6 | (in[i + 1] & 0x3F));
      spelt.text[i++] = (char)(0xC0 | code >> 6);
      spelt.text[i] = (char)(0x80 | (code & 0x3F));
    } else spelt.text[i] = (char)(in[i] >= 0x80 ? in[i] : isalnum(in[i]) ? tolower(in[i]) : '_');
  }
  return spelt;
}

static KwNames SpellName(const KwName *name)
{
  return Spell(name->text, strlen(name->text));
}

/* The first name of this kind and spelling after `previous`, which may be NULL. */
static const KwName *NextName(KwGeometry geometry, KwRegionKind kind, const KwNames *spelt, const KwName *previous)
{
  for (PetscInt i = previous ? (PetscInt)(previous - geometry->names) + 1 : 0; i < geometry->name_count; i++)
    if (geometry->names[i].kind == kind && !strcmp(SpellName(&geometry->names[i]).text, spelt->text))
      return &geometry->names[i];
  return NULL;
}

bool KwGeometryHasName(KwGeometry geometry, KwRegionKind kind, const char name[])
{
  const KwNames spelt = Spell(name, strlen(name));
  return NextName(geometry, kind, &spelt, NULL);
}

/* What no longer fits is left out. */
static void Append(KwNames *list, const char word[])
{
  const size_t length = strlen(list->text), size = strlen(word) + 1, comma = length ? 2 : 0;

  if (length + comma + size > sizeof list->text) return;
  memcpy(list->text + length, ", ", comma);
  memcpy(list->text + length + comma, word, size);
}

static PetscInt AsNumber(const char word[])
{
  const size_t digits = strspn(word, "0123456789");
  return digits && digits <= 9 && !word[digits] ? (PetscInt)strtol(word, NULL, 10) : -1;
}

KwNames KwGeometryNamesOf(KwGeometry geometry, KwRegionKind kind, PetscInt number)
{
  KwNames list = {""};

  for (PetscInt n = 0; n < geometry->name_count; n++) {
    const KwName *name = &geometry->names[n];
    for (PetscInt i = 0; name->kind == kind && i < name->count; i++)
      if (name->numbers[i] == number && !KwGeometryHasRegion(geometry, kind, AsNumber(name->text)))
        Append(&list, SpellName(name).text);
  }
  return list;
}

static PetscErrorCode RefuseUnknown(KwGeometry geometry, KwRegionKind kind, const KwNames *spelt)
{
  const KwRegionKind other = kind == KW_SIDES ? KW_SUBDOMAINS : KW_SIDES;
  const char *word = KwRegionWord(kind);
  KwNames known = {""};

  KwRequire(AsNumber(spelt->text) < 0,
            "the geometry has no %s %s; its numbers go up to %" PetscInt_FMT " (see -geometry_view)", word, spelt->text,
            HighestNumber(geometry, kind));
  KwRequire(!NextName(geometry, other, spelt, NULL), "\"%s\" is a %s, but a %s is needed", spelt->text,
            KwRegionWord(other), word);
  for (PetscInt n = 0; n < geometry->name_count; n++)
    if (geometry->names[n].kind == kind) Append(&known, SpellName(&geometry->names[n]).text);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the geometry has no %s named \"%s\"; %s%s (see -geometry_view)", word,
          spelt->text, *known.text ? "it has " : "it has only numbers", known.text);
}

static PetscErrorCode Choose(KwGeometry geometry, KwRegionKind kind, const KwNames *spelt, bool chosen[])
{
  const KwName *first = NextName(geometry, kind, spelt, NULL);

  if (KwGeometryHasRegion(geometry, kind, AsNumber(spelt->text))) {
    chosen[AsNumber(spelt->text)] = true;
    return 0;
  }
  if (!first) return RefuseUnknown(geometry, kind, spelt);
  for (const KwName *name = first; name; name = NextName(geometry, kind, spelt, name)) {
    KwRequire(!strcmp(name->text, first->text), "\"%s\" could mean \"%.100s\" or \"%.100s\"; use its number",
              spelt->text, first->text, name->text);
    KwRequire(!name->inner, "\"%s\" lies %sinside the domain, but only outer sides can be used (see -geometry_view)",
              spelt->text, name->count ? "partly " : "");
    KwRequire(name->count, "the file names the %s \"%s\", but puts nothing in it", KwRegionWord(kind), spelt->text);
    for (PetscInt i = 0; i < name->count; i++) chosen[name->numbers[i]] = true;
  }
  return 0;
}

static PetscErrorCode ChooseAll(KwGeometry geometry, KwRegionKind kind, const char list[], bool chosen[])
{
  do {
    list += strspn(list, " ");
    const char *end = list + strcspn(list, ","), *last = end;
    while (last > list && last[-1] == ' ') last--;
    const KwNames spelt = Spell(list, (size_t)(last - list));
    PetscCall(Choose(geometry, kind, &spelt, chosen));
    list = end;
  } while (*list++);
  return 0;
}

PetscErrorCode KwGeometryFindRegions(KwGeometry geometry, KwRegionKind kind, const char list[], PetscInt *count,
                                     PetscInt **numbers)
{
  const PetscInt highest = HighestNumber(geometry, kind);
  bool *chosen;

  *count = 0;
  *numbers = NULL;
  PetscCall(PetscCalloc1(highest + 1, &chosen));
  PetscErrorCode status = ChooseAll(geometry, kind, list, chosen);
  if (!status) status = PetscMalloc1(highest, numbers);
  for (PetscInt number = 1; !status && number <= highest; number++)
    if (chosen[number]) (*numbers)[(*count)++] = number;
  PetscCall(PetscFree(chosen));
  return status;
}
