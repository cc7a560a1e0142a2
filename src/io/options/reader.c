#include "io/options/reader.h"

#include "io/options/sweep.h"
#include "io/options/values.h"

static bool IsInclusion(const char name[])
{
  return KwWordsHold("-options_file,-options_file_yaml", name);
}

KwValueKind KwReaderKind(const KwReader *reader, const char name[])
{
  char full_name[2 * KW_NAME_SIZE];

  if (IsInclusion(name)) return KW_VALUE_PATH;
  if (!strcmp(name, "-prefix_push")) return KW_VALUE_WORD;
  if (!strcmp(name, "-prefix_pop")) return KW_VALUE_FLAG;
  (void)snprintf(full_name, sizeof full_name, "-%s%s", reader->prefix, name + 1);
  const KwOption *option = KwOptionFind(full_name);
  return option ? option->kind : KW_VALUE_UNKNOWN;
}

static bool PushPrefix(KwReader *reader, const char prefix[])
{
  const size_t length = strlen(reader->prefix);
  KwKey key;

  if (!prefix || !KwScanKey(prefix, &key) || key.dashed || key.separated || *key.rest)
    return KwReaderFail(reader, "-prefix_push needs a prefix, such as coarse_");
  if (reader->pushes == KW_MAX_NESTING || length + strlen(key.name) > sizeof reader->prefix)
    return KwReaderFail(reader, "-prefix_push: the prefixes are too many or too long");
  reader->prefix_lengths[reader->pushes++] = length;
  memcpy(reader->prefix + length, key.name + 1, strlen(key.name));
  return true;
}

static bool PopPrefix(KwReader *reader, const char value[])
{
  if (value) return KwReaderFail(reader, "-prefix_pop takes no value");
  if (!reader->pushes) return KwReaderFail(reader, "-prefix_pop has no -prefix_push before it");
  reader->prefix[reader->prefix_lengths[--reader->pushes]] = '\0';
  return true;
}

static bool IncludeNamed(const KwReader *reader, const char name[], const char value[])
{
  if (!reader->include) return KwReaderFail(reader, "saved options cannot include a file");
  if (!value || !*value) return KwReaderFail(reader, "%s: needs a value", name);
  const char *path = KwSettingsFormat(reader->settings, "%s%s", *value == '/' ? "" : reader->folder, value);
  return reader->include(reader, path, !strcmp(name, "-options_file_yaml"));
}

static bool Store(KwReader reader, const char name[], const char value[])
{
  KwSetting setting = {.option = KwReaderLookUp(&reader, name), .source = reader.source, .layer = reader.layer};

  if (!setting.option) return false;
  setting.ours = KwOptionOfOurs(name, &setting.number);
  setting.name = reader.subject = name;
  if (IsInclusion(name)) return KwReaderFail(&reader, "cannot be put together from a prefix");
  if (setting.ours && !setting.number) return KwReaderFail(&reader, "sides and subdomains are numbered from 1");
  if (setting.ours && setting.number > 0) /* without leading zeros */
    setting.name = KwSettingsFormat(reader.settings, "%s_%d", setting.option->name, (int)setting.number);
  setting.value = KwCleanValue(&reader, setting.option, value);
  if (setting.value && setting.option->kind == KW_VALUE_SWEEP && strcmp(setting.value, "none") != 0)
    setting.value = KwCleanSweep(&reader, setting.value, &setting.sweep);
  if (setting.value && setting.option->refusal && strcmp(setting.value, "false") != 0)
    return KwReaderFail(&reader, "%s", setting.option->refusal);
  setting.origin = KwReaderOrigin(&reader);
  return setting.value && KwSettingsAdd(reader.settings, setting);
}

bool KwReaderSet(KwReader *reader, const char name[], const char value[])
{
  if (IsInclusion(name)) return IncludeNamed(reader, name, value);
  if (!strcmp(name, "-prefix_push")) return PushPrefix(reader, value);
  if (!strcmp(name, "-prefix_pop")) return PopPrefix(reader, value);
  if (strlen(reader->prefix) + strlen(name) >= KW_NAME_SIZE) return KwReaderFail(reader, "the name is too long");
  return Store(*reader, KwSettingsFormat(reader->settings, "-%s%s", reader->prefix, name + 1), value);
}
