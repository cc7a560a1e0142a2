#include "io/options/place.h"

KwReader KwReaderStart(KwSettings settings, const char label[], KwLayer layer)
{
  return (KwReader){.settings = settings, .label = label, .folder = "", .source = ++settings->sources, .layer = layer};
}

const char *KwReaderOrigin(const KwReader *reader)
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
  if (!reader->subject) return KwSettingsFail(reader->settings, "%s: %s", KwReaderOrigin(reader), cause);
  return KwSettingsFail(reader->settings, "%s: %s: %s", KwReaderOrigin(reader), reader->subject, cause);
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
