#include "io/options/values.h"

#include "base/text.h"
#include "formula/table/paths.h"
#include "io/options/numbers.h"
#include "io/options/words.h"

#include <ctype.h>
#include <errno.h>
#include <unistd.h>

/* One trimmed line of UTF-8. Values from the command line have not been decoded yet. */
static char *PlainText(const KwReader *reader, const char value[])
{
  char message[KW_MESSAGE_SIZE], *decoded = KwTextDecode(value, strlen(value), message);

  if (!decoded) return KwReaderReject(reader, "the value holds control characters");
  char *text = KwSettingsAllocate(reader->settings, strlen(decoded) + 1), *out = text;
  for (const char *in = decoded; *in; in++) *out++ = *in == '\n' || *in == '\t' ? ' ' : *in;
  free(decoded);
  return KwTrim(text);
}

/* Drop the quotes around a whole value: a shell leaves curly ones, for instance. */
static char *Unquote(char text[])
{
  size_t closing;
  const size_t opening = KwOpeningQuote(text);
  const char *end = opening ? KwClosingQuote(text, &closing) : NULL;

  if (!end || end[closing]) return text;
  text[end - text] = '\0';
  return Unquote(KwTrim(text + opening));
}

static char *MinusForDash(char text[])
{
  char *out = text;

  for (const char *in = text, *path_end = text; *in; in++) {
    char path[PETSC_MAX_PATH_LEN];
    const char *end = in >= path_end ? KwScanQuotedPath(in, path) : NULL;
    if (end) path_end = end;
    const bool dash = in >= path_end && !strncmp(in, "–", strlen("–"));
    *out++ = dash ? '-' : *in;
    if (dash) in += strlen("–") - 1;
  }
  *out = '\0';
  return text;
}

static char *Lower(char text[])
{
  for (char *at = text; *at; at++) *at = (char)tolower((unsigned char)*at);
  return text;
}

static const char *Boolean(const char text[])
{
  if (KwWordsHold("true,yes,on,1", text)) return "true";
  return KwWordsHold("false,no,off,0", text) ? "false" : NULL;
}

static const char *CleanWord(const KwReader *reader, const char text[])
{
  const char *blank = strchr(text, ' ');
  return blank ? KwReaderReject(reader, "stray word \"%.40s\" after the value", blank + 1) : text;
}

/* PETSc judges the rest, but would take NaN and wrap a large integer around. */
static const char *CleanUnknown(const KwReader *reader, const char text[])
{
  const char *digits = text + (*text == '-' || *text == '+');

  if (KwWordsHold("nan", digits)) return KwReaderReject(reader, "\"%s\" is not a finite number", text);
  if (!digits[strspn(digits, "0123456789")] && strtod(digits, NULL) > (double)PETSC_MAX_INT)
    return KwReaderReject(reader, "%.40s is too large for an integer", text);
  return text;
}

/* The formula compiler judges the rest. */
static const char *CleanFormula(const KwReader *reader, char text[])
{
  if (KwOpeningQuote(text)) return KwReaderReject(reader, "the quotes do not enclose the whole formula");
  if (KwWordsHold("none", text)) return "none";
  char *absolute = KwRewritePaths(MinusForDash(text), KwMakeAbsolute, reader->folder);
  if (!absolute) return KwReaderReject(reader, "out of memory");
  const char *clean = KwSettingsFormat(reader->settings, "%s", absolute);
  free(absolute);
  return clean;
}

static const char *CleanChoice(const KwReader *reader, const KwOption *option, char text[])
{
  char words[KW_MESSAGE_SIZE];

  if (!CleanWord(reader, text)) return NULL;
  for (char *at = Lower(text); (at = strchr(at, '-'));) *at = '_';
  if (KwWordsHold("dörfler,dÖrfler,doerfler", text) && KwOptionFindWord(option, "dorfler") >= 0) return "dorfler";
  if (KwOptionFindWord(option, text) >= 0) return text;
  /* The program that saved a run may have registered more estimators or markers. The restart deals with that. */
  if (reader->layer == KW_LAYER_SAVED && option->registered && option->to.destination == KW_TO_CHOICES) return text;
  KwOptionListWords(option, ",", sizeof words, words);
  return KwReaderReject(reader, "\"%.40s\" is not one of %s", text, words);
}

static const char *CleanChoices(const KwReader *reader, const KwOption *option, char text[])
{
  const char *list = "";

  if (KwWordsHold("all", text)) return "all";
  for (char *entry; (entry = strsep(&text, ","));) {
    const char *word = CleanChoice(reader, option, KwTrim(entry));
    if (!word) return NULL;
    if (KwWordsHold(list, word)) return KwReaderReject(reader, "%s is listed twice", word);
    list = KwSettingsFormat(reader->settings, "%s%s%s", list, *list ? "," : "", word);
  }
  return list;
}

/* Absolute, so that saved options hold in any folder. ".." stays: it may follow a symbolic link. */
static const char *CleanPath(const KwReader *reader, const char path[])
{
  const char *home = getenv("HOME"), *folder = reader->folder;
  char here[PETSC_MAX_PATH_LEN];

  if (home && *home == '/' && !strncmp(path, "~/", 2))
    return KwSettingsFormat(reader->settings, "%s%s", home, path + 1);
  if (*path == '/') return KwSettingsFormat(reader->settings, "%s", path);
  while (!strncmp(path, "./", 2) && path[2] && path[2] != '/') path += 2;
  if (*folder == '/') return KwSettingsFormat(reader->settings, "%s%s", folder, path);
  if (!getcwd(here, sizeof here)) return KwReaderReject(reader, "no working folder: %s", strerror(errno));
  return KwSettingsFormat(reader->settings, "%s/%s%s", here[1] ? here : "", folder, path);
}

static bool LooksLikePoints(const char text[])
{
  return strchr("0123456789+-.", *text) && strpbrk(text, "0123456789") && !text[strspn(text, "0123456789+-.eE,; ")];
}

const char *KwCleanValue(const KwReader *reader, const KwOption *option, const char value[])
{
  const KwValueKind kind = option->kind;
  const bool may_be_path = kind == KW_VALUE_PATH || kind == KW_VALUE_PROBE;

  if (!value && (kind == KW_VALUE_FLAG || kind == KW_VALUE_VIEWER)) return "true";
  if (!value && kind == KW_VALUE_UNKNOWN) return "";
  /* An absolute path keeps its bytes, whatever they are; also in a sweep. */
  if (value && may_be_path && *value == '/') return CleanPath(reader, value);
  if (value && kind == KW_VALUE_SWEEP && isalpha((unsigned char)*value) && strstr(value, "'/"))
    return KwSettingsFormat(reader->settings, "%s", value);
  char *text = PlainText(reader, value ? value : "");
  if (!text) return NULL;
  const bool curly = KwOpeningQuote(text) > 1;
  text = Unquote(text);
  if (!*text) return KwReaderReject(reader, "needs a value");
  if (KwWordsHold("none", text) && KwOptionIsOurs(option) && kind != KW_VALUE_FLAG && !option->fallback) return "none";
  if (kind != KW_VALUE_CHOICES && KwOptionFindWord(option, text) >= 0) return Lower(text);

  switch (kind) {
  case KW_VALUE_FLAG:
    return Boolean(text) ? Boolean(text) : KwReaderReject(reader, "stray word \"%.40s\": it takes no value", text);
  case KW_VALUE_VIEWER: return Boolean(text) ? Boolean(text) : CleanWord(reader, text);
  case KW_VALUE_WORD: return CleanWord(reader, Lower(text));
  case KW_VALUE_CHOICE: return CleanChoice(reader, option, text);
  case KW_VALUE_CHOICES: return CleanChoices(reader, option, text);
  case KW_VALUE_FORMULA: return CleanFormula(reader, text);
  case KW_VALUE_NAMES:
  case KW_VALUE_SWEEP: return text;
  case KW_VALUE_UNKNOWN: return CleanUnknown(reader, text);
  case KW_VALUE_PROBE:
    if (LooksLikePoints(text) || strchr(text, ';')) return KwCleanNumbers(reader, option, MinusForDash(text));
    return CleanPath(reader, curly ? text : value);
  case KW_VALUE_PATH: return CleanPath(reader, curly ? text : value);
  default: return KwCleanNumbers(reader, option, MinusForDash(text));
  }
}
