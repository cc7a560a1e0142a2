/* From a name and a value to a setting; prefixes; files that include files. */
#include "io/options/reader.h"

KwReader KwReaderStart(KwSettings settings, const char label[], KwLayer layer)
{
  return (KwReader){.settings = settings, .label = label, .folder = "", .source = ++settings->sources, .layer = layer};
}

static const char *Origin(const KwReader *reader)
{
  return reader->line ? KwSettingsFormat(reader->settings, "%s:%d", reader->label, reader->line) : reader->label;
}

bool KwReaderFail(const KwReader *reader, const char format[], ...)
{
  char cause[KW_MESSAGE_SIZE];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  if (!reader->subject) return KwSettingsFail(reader->settings, "%s: %s", Origin(reader), cause);
  return KwSettingsFail(reader->settings, "%s: %s: %s", Origin(reader), reader->subject, cause);
}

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

const KwOption *KwReaderLookUp(const KwReader *reader, const char name[])
{
  const KwOption *option = KwOptionFind(name);
  KwSuggestion nearest = {.misspelt = name};

  if (option) return option;
  KwSuggestOurs(&nearest);
  KwSuggestPetsc(&nearest);
  if (!strcmp(name, "-history")) KwReaderFail(reader, "unknown option -history; -output FOLDER writes history.csv");
  else if (nearest.name[0]) KwReaderFail(reader, "unknown option %s; did you mean %s?", name, nearest.name);
  else KwReaderFail(reader, "unknown option %s; -help lists the options", name);
  return NULL;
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
  if (reader->layer == KW_LAYER_SAVED) return KwReaderFail(reader, "saved options cannot include a file");
  if (!value || !*value) return KwReaderFail(reader, "%s: needs a value", name);
  const char *path = KwSettingsFormat(reader->settings, "%s%s", *value == '/' ? "" : reader->folder, value);
  return KwReaderInclude(reader, path, !strcmp(name, "-options_file_yaml"));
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
  setting.origin = Origin(&reader);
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

static bool MayRead(const KwReader *reader, const char text[])
{
  const KwReader *includer = reader->includer;
  int depth = 0;

  for (const KwReader *outer = includer; outer->includer; outer = outer->includer, depth++)
    if (outer->file.st_dev == reader->file.st_dev && outer->file.st_ino == reader->file.st_ino)
      return KwReaderFail(includer, "%s includes itself", outer->label);
  if (depth == KW_MAX_NESTING || reader->source > KW_MAX_OPTIONS_FILES + 1)
    return KwReaderFail(includer, "too many options files (the limit is %d, nested %d deep)", KW_MAX_OPTIONS_FILES,
                        KW_MAX_NESTING);
  if (strlen(text) > KW_MAX_OPTIONS_BYTES)
    return KwReaderFail(includer, "%s is too large for an options file (the limit is %d MB)", reader->label,
                        KW_MAX_OPTIONS_BYTES >> 20);
  return true;
}

bool KwReaderInclude(const KwReader *reader, const char path[], bool is_yaml)
{
  char message[KW_MESSAGE_SIZE], *text = reader->settings->read_file(path, message);

  if (!text) return KwReaderFail(reader, "%s", message);
  KwReader inner = KwReaderStart(reader->settings, KwSettingsFormat(reader->settings, "%s", path), KW_LAYER_FILES);
  const char *slash = strrchr(path, '/');
  inner.includer = reader;
  memcpy(inner.prefix, reader->prefix, sizeof inner.prefix);
  /* A pipe or the standard input lies in no folder of the user's. */
  if (!stat(path, &inner.file) && S_ISREG(inner.file.st_mode) && slash && strcmp(path, "/dev/stdin") != 0)
    inner.folder = KwSettingsFormat(reader->settings, "%.*s", (int)(slash + 1 - path), path);
  is_yaml = is_yaml || KwHasExtension(path, "yaml,yml");
  const bool read = MayRead(&inner, text) && (is_yaml ? KwReadYaml(&inner, text) : KwReadLines(&inner, text));
  free(text);
  return read;
}
