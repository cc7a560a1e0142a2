#include "io/options/arguments.h"

#include "base/text.h"
#include "io/options/combine.h"
#include "io/options/files.h"
#include "io/options/reader.h"

#include <dirent.h>

typedef struct {
  KwReader reader;
  const char *const *next, *const *end, *const *folders;
  const char *last_option; /* if the word before this one belonged to it */
} Arguments;

static bool IsFile(const char path[])
{
  struct stat status;
  return !stat(path, &status) && !S_ISDIR(status.st_mode);
}

static const char *FindExample(const Arguments *arguments, const char name[])
{
  if (strchr(name, '/')) return NULL;
  for (const char *const *folder = arguments->folders; folder && *folder; folder++) {
    const char *path = KwSettingsFormat(arguments->reader.settings, "%s/%s.opts", *folder, name);
    if (IsFile(path)) return path;
  }
  return NULL;
}

static void SuggestExamples(const char folder[], KwSuggestion *nearest)
{
  DIR *listing = opendir(folder);

  if (!listing) return;
  for (const struct dirent *entry; (entry = readdir(listing));) {
    char name[KW_NAME_SIZE];
    if (!KwHasExtension(entry->d_name, "opts")) continue;
    (void)snprintf(name, sizeof name, "%.*s", (int)(strlen(entry->d_name) - strlen(".opts")), entry->d_name);
    KwSuggest(nearest, name);
  }
  (void)closedir(listing);
}

static bool IsOptionsFileName(const char word[])
{
  return KwHasExtension(word, "opts,yaml,yml");
}

static bool ReadFileOrExample(const Arguments *arguments, const char word[])
{
  const KwReader *reader = &arguments->reader;
  const char *path = IsFile(word) ? word : FindExample(arguments, word);
  KwSuggestion nearest = {.misspelt = word};

  if (path || IsOptionsFileName(word) || (strchr(word, '/') && !arguments->last_option))
    return KwReadFile(reader, path ? path : word, false);
  if (arguments->last_option)
    return KwReaderFail(reader,
                        "stray word \"%.60s\" after %s; quote a value that has spaces, and join a list by commas", word,
                        arguments->last_option);
  for (const char *const *folder = arguments->folders; folder && *folder; folder++) SuggestExamples(*folder, &nearest);
  if (nearest.name[0])
    return KwReaderFail(reader, "\"%.60s\" is no options file or example; did you mean %s?", word, nearest.name);
  return KwReaderFail(reader, "\"%.60s\" is no options file or example; -list names the examples", word);
}

static bool IsValue(const Arguments *arguments, KwValueKind kind, const char word[])
{
  if (KwStartsOption(word, kind)) return false;
  if (kind == KW_VALUE_FLAG) return KwWordsHold("true,false,yes,no,on,off,1,0", word);
  if (kind != KW_VALUE_VIEWER && kind != KW_VALUE_UNKNOWN) return true;
  /* Given `-ksp_monitor case.opts`, PETSc would write over the file. */
  return strchr(word, ':') || !(IsOptionsFileName(word) || FindExample(arguments, word));
}

static bool ReadOption(Arguments *arguments, const KwKey *key)
{
  const char *name = strcmp(key->name, "-h") ? key->name : "-help";
  const char *value = *key->rest ? key->rest : NULL;

  if (!value && arguments->next < arguments->end && !strcmp(*arguments->next, "=")) arguments->next++;
  if (!value && arguments->next < arguments->end &&
      IsValue(arguments, KwReaderKind(&arguments->reader, name), *arguments->next))
    value = *arguments->next++;
  arguments->last_option = KwSettingsFormat(arguments->reader.settings, "%s", key->name);
  return KwReaderSet(&arguments->reader, name, value);
}

static bool ScanOption(const char word[], KwKey *key)
{
  return KwScanKey(word, key) && (key->dashed || (key->separated && !IsFile(word)));
}

static void ReadWord(Arguments *arguments)
{
  const char *word = *arguments->next++;
  char message[KW_MESSAGE_SIZE], *decoded = KwTextDecode(word, strlen(word), message);
  KwKey key;

  /* The word as it is comes first, since a path must keep its bytes. */
  if (ScanOption(word, &key) || (decoded && ScanOption(KwTrim(decoded), &key))) ReadOption(arguments, &key);
  else {
    ReadFileOrExample(arguments, word);
    arguments->last_option = NULL;
  }
  free(decoded);
}

void KwReadArguments(KwSettings settings, int argc, const char *const argv[], const char *const folders[])
{
  Arguments arguments = {KwReaderStart(settings, "command line", KW_LAYER_COMMAND_LINE), argv + 1, argv + argc, folders,
                         NULL};

  arguments.reader.include = KwReadFile;
  while (arguments.next < arguments.end) ReadWord(&arguments); /* on past mistakes, in search of -help */
  if (!settings->mistake[0]) KwSettingsCheckTogether(settings);
}

KwSettings KwSettingsRead(int argc, const char *const argv[], const char *const folders[])
{
  KwSettings settings = KwSettingsCreate();

  KwReadArguments(settings, argc, argv, folders);
  return settings;
}
