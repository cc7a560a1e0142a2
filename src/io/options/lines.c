/* The syntax of options files. Each function that reads moves *at past what it has read. */
#include "io/options/reader.h"

#include <ctype.h>

static bool IsForeignComment(const char text[])
{
  return *text == '%' || *text == '!' || *text == ';' || !strncmp(text, "//", 2);
}

/* $'...' holds any bytes, written as \xHH, as in a shell. */
static char *ReadEscaped(const KwReader *reader, const char **at, char value[])
{
  const char *in = *at + 2;
  char *out = value;

  for (; *in && *in != '\''; in++) {
    if (*in != '\\') *out++ = *in;
    else if (in[1] == 'x' && isxdigit((unsigned char)in[2]) && isxdigit((unsigned char)in[3])) {
      *out = (char)strtol((char[]){in[2], in[3], '\0'}, NULL, 16);
      if (!*out++) break;
      in += 3;
    } else break;
  }
  if (*in != '\'') return KwReaderReject(reader, "$'...' needs its closing quote, and knows only \\x01 to \\xFF");
  *out = '\0';
  *at = in + 1;
  return value;
}

static char *ReadQuoted(const KwReader *reader, const char **at, char value[])
{
  size_t mark;
  const char *start = *at + KwOpeningQuote(*at), *end = KwClosingQuote(*at, &mark);

  if (!end) return KwReaderReject(reader, "the closing quote is missing");
  memcpy(value, start, (size_t)(end - start));
  value[end - start] = '\0';
  *at = end + mark;
  return value;
}

/* Without quotes a value runs up to a comment, the next option or the end of the line. */
static char *ReadBare(const KwReader *reader, KwValueKind kind, const char **at, char value[])
{
  const bool is_path = kind == KW_VALUE_PATH || (kind == KW_VALUE_PROBE && isalpha((unsigned char)**at));
  const char *end = *at;
  char *out = value;

  for (; *end; *out++ = *end++) {
    const bool new_word = end > *at && strchr(KW_BLANKS, end[-1]);
    if (is_path && (new_word ? IsForeignComment(end) || *end == '\\' : *end == '#'))
      return KwReaderReject(reader, "is \"%.40s\" part of the path? Quote the path, or start a comment with \" #\"",
                            end);
    if (*end == '#' || (new_word && KwStartsOption(end, kind))) break;
  }
  *out = '\0';
  *at = end;
  return KwTrim(value);
}

static char *ReadValue(const KwReader *reader, KwValueKind kind, const char **at, char buffer[])
{
  if (!strncmp(*at, "$'", 2)) return ReadEscaped(reader, at, buffer);
  char *value = KwOpeningQuote(*at) ? ReadQuoted(reader, at, buffer) : ReadBare(reader, kind, at, buffer);
  if (value && strstr(value, "${")) return KwReaderReject(reader, "${...} is not expanded in an options file");
  return value;
}

static bool ReadOption(KwReader *reader, const KwKey *key, const char **at, char buffer[])
{
  const KwValueKind kind = KwReaderKind(reader, key->name);
  KwReader about_key = *reader;

  *at = key->rest;
  if (!**at || **at == '#' || (!key->separated && KwStartsOption(*at, kind)))
    return KwReaderSet(reader, key->name, key->separated ? "" : NULL);
  about_key.subject = key->name;
  const char *value = ReadValue(&about_key, kind, at, buffer);
  if (!value) return false;
  *at += strspn(*at, KW_BLANKS);
  if (**at && **at != '#' && !KwStartsOption(*at, KW_VALUE_UNKNOWN))
    return KwReaderFail(&about_key, "stray text \"%.40s\" after the closing quote", *at);
  return KwReaderSet(reader, key->name, value);
}

static bool ReadLine(KwReader *reader, const char line[], char buffer[])
{
  const char *at = line + strspn(line, KW_BLANKS);
  KwKey key;

  if (IsForeignComment(at)) return true;
  while (*at && *at != '#') {
    if (!KwScanKey(at, &key) || !(key.dashed || key.separated || KwOptionFind(key.name)))
      return KwReaderFail(reader, "stray text \"%.40s\": a line holds -name value, or a comment after #", at);
    if (!ReadOption(reader, &key, &at, buffer)) return false;
  }
  return true;
}

bool KwReadLines(KwReader *reader, char text[])
{
  char *buffer = malloc(strlen(text) + 1);
  bool read = buffer || KwReaderFail(reader, "out of memory");

  for (char *line; buffer && read && (line = strsep(&text, "\n"));) {
    reader->line++;
    read = ReadLine(reader, line, buffer);
  }
  free(buffer);
  return read;
}
