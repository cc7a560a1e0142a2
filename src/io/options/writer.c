/* The settings in force, as a sequence and as the text of an options file. */
#include "io/options/store.h"

#include "base/text.h"

#include <ctype.h>

static bool Yield(const KwSetting *setting, KwSettingsItem *item)
{
  item->name = setting->name;
  item->value = KwSettingIsBare(setting) ? "" : setting->value;
  item->origin = setting->origin;
  return true;
}

/* The cursor counts the rows of the table and then the entries; item->name tells how far a family has got. */
bool KwSettingsNext(KwSettings settings, KwSettingsItem *item)
{
  size_t rows = 0;
  PetscInt number;

  while (kw_options[rows].name) rows++;
  for (const KwOption *family = item->name && item->cursor <= rows ? KwOptionOfOurs(item->name, &number) : NULL;;) {
    const char *member = family && family->numbered ? KwSettingsNextMember(settings, family->name, &number) : NULL;
    if (member) return Yield(KwSettingsFind(settings, member), item);
    if (item->cursor >= rows) break;
    family = &kw_options[item->cursor++];
    number = 0;
    if (KwOptionIsCommand(family)) continue;
    const KwSetting *given = KwSettingsFind(settings, family->name);
    if (given) return Yield(given, item);
    *item = (KwSettingsItem){family->name, KwSettingsDefault(settings, family), NULL, item->cursor};
    if (item->value) return true;
  }
  while (item->cursor < rows + settings->count) {
    const KwSetting *setting = &settings->entries[item->cursor++ - rows];
    if ((!setting->ours || setting->number == KW_BY_NAME) && KwSettingInForce(setting)) return Yield(setting, item);
  }
  return false;
}

static bool SurvivesReading(const char value[])
{
  char message[KW_MESSAGE_SIZE], *decoded = KwTextDecode(value, strlen(value), message);
  const bool same = decoded && !strcmp(decoded, value);

  free(decoded);
  return same && !strchr(value, '\n') && !strstr(value, "${");
}

static void WriteEscaped(const char value[], FILE *stream)
{
  (void)fputs("$'", stream);
  for (const unsigned char *at = (const unsigned char *)value; *at; at++)
    if (*at < ' ' || *at > '~' || *at == '\'' || *at == '\\') (void)fprintf(stream, "\\x%02X", *at);
    else (void)fputc(*at, stream);
  (void)fputc('\'', stream);
}

static void WriteValue(const char value[], FILE *stream)
{
  const char *odd = value;

  while (isalnum((unsigned char)*odd) || (*odd && strchr("_.,+-/", *odd))) odd++;
  if (!*odd && *value != '-' && strncmp(value, "//", 2) != 0) (void)fputs(value, stream);
  else if (!SurvivesReading(value) || (strchr(value, '"') && strchr(value, '\''))) WriteEscaped(value, stream);
  else (void)fprintf(stream, strchr(value, '"') ? "'%s'" : "\"%s\"", value);
}

static bool IsListed(const char *const names[], const char name[])
{
  for (; names && *names; names++)
    if (!strcmp(*names, name)) return true;
  return false;
}

/* Otherwise the saved options of a restart would bring these back. */
static void WriteTakenBack(KwSettings settings, FILE *stream)
{
  for (const KwSetting *setting = settings->entries; setting < settings->entries + settings->count; setting++)
    if (!setting->overridden && !KwSettingInForce(setting) && !strcmp(setting->value, "none"))
      (void)fprintf(stream, "%s none\n", setting->name);
}

PetscErrorCode KwSettingsWrite(KwSettings settings, const char *const omit[], char **text)
{
  char *written = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&written, &size);

  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for the text of the options");
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    if (IsListed(omit, item.name)) continue;
    const bool follows_others = !item.origin && !KwOptionFind(item.name)->fallback;
    (void)fprintf(stream, "%s%s%s", follows_others ? "# " : "", item.name, *item.value ? " " : "");
    WriteValue(item.value, stream);
    (void)fputs(follows_others ? " (follows from the other options)\n" : "\n", stream);
  }
  if (KwSettingsGiven(settings, "-restart") && !IsListed(omit, "-restart")) WriteTakenBack(settings, stream);
  const PetscErrorCode status = fclose(stream) ? PETSC_ERR_MEM : PetscMalloc1(size + 1, text);
  if (!status) memcpy(*text, written, size + 1);
  free(written);
  return status;
}
