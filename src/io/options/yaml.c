/* The part of YAML that options need. As in PETSc, nested keys join with '_' and lists with ','.

   A strict parser such as libyaml, on which PETSc's reader rests, cannot serve. It refuses the unquoted formulas
   "x < 0 ? 0 : x" and "- x", takes the start of "!x + 2" for a tag, and allows neither tabs as indentation nor comments
   between the lines of a value. To quote these for it, one must find where each value ends, which is most of this
   file. */
#include "io/options/reader.h"

#include "base/text.h"

#include <ctype.h>

typedef struct {
  KwReader *reader;
  const char *at, *line_start;
  char *value, *out; /* the value being read, and its end; it is never longer than the text */
} Yaml;

enum { END = -1, TAB_WIDTH = 8 };

static bool ReadNode(Yaml *yaml, const char name[], long indent, bool in_flow);

static bool EndsWord(char c)
{
  return strchr(KW_BLANKS "\n", c);
}

static void Advance(Yaml *yaml)
{
  if (*yaml->at++ != '\n') return;
  yaml->line_start = yaml->at;
  yaml->reader->line++;
}

/* Skip blanks, comments, directives and the marks around documents. */
static void Skip(Yaml *yaml)
{
  while (*yaml->at) {
    const char *at = yaml->at;
    const bool first = at == yaml->line_start;
    if (*at == '#' || (first && *at == '%')) yaml->at += strcspn(at, "\n");
    else if (first && (!strncmp(at, "---", 3) || !strncmp(at, "...", 3)) && EndsWord(at[3])) yaml->at += 3;
    else if (EndsWord(*at)) Advance(yaml);
    else break;
  }
}

static long Indentation(const char line[])
{
  long column = 0;

  for (; *line == ' ' || *line == '\t'; line++) column += *line == ' ' ? 1 : TAB_WIDTH - column % TAB_WIDTH;
  return column;
}

static bool StartsLine(const Yaml *yaml)
{
  return yaml->line_start + strspn(yaml->line_start, KW_BLANKS) == yaml->at;
}

/* Skip, and return the indentation of the line reached. */
static long NextIndentation(Yaml *yaml)
{
  Skip(yaml);
  return *yaml->at ? Indentation(yaml->line_start) : END;
}

static bool Unexpected(const Yaml *yaml, const char expected[])
{
  const int length = (int)PetscMin(strcspn(yaml->at, "\n"), 40);

  if (!*yaml->at) return KwReaderFail(yaml->reader, "the file ends where %s should come", expected);
  return KwReaderFail(yaml->reader, "expected %s, not \"%.*s\"", expected, length, yaml->at);
}

/* Where the key at the start of the text ends, past its colon; or NULL. */
static const char *ScanKey(const char text[], const char **key, size_t *length)
{
  const bool quoted = *text == '"' || *text == '\'';
  const char *at = *key = text + quoted + strspn(text + quoted, "-");

  while (isalnum((unsigned char)*at) || *at == '_' || *at == '-') at++;
  *length = (size_t)(at - *key);
  if (!*length || (quoted && *at++ != *text)) return NULL;
  at += strspn(at, KW_BLANKS);
  return *at == ':' && (quoted || EndsWord(at[1])) ? at + 1 : NULL;
}

static bool AtKey(const Yaml *yaml)
{
  const char *key;
  size_t length;
  return ScanKey(yaml->at, &key, &length);
}

static bool AtListEntry(const Yaml *yaml)
{
  return *yaml->at == '-' && EndsWord(yaml->at[1]) && StartsLine(yaml);
}

/* The character of \xHH or \uHHHH, through the decoder for UTF-16. */
static bool ReadCharacterCode(Yaml *yaml, size_t digits)
{
  char hex[5] = "", message[KW_MESSAGE_SIZE];

  if (strspn(yaml->at, "0123456789abcdefABCDEF") < digits) return Unexpected(yaml, "a character code");
  const long code = strtol(memcpy(hex, yaml->at, digits), NULL, 16);
  char *character = KwTextDecode((unsigned char[]){0xFE, 0xFF, code >> 8, code & 0xFF}, 4, message);
  if (!character) return Unexpected(yaml, "the code of a printable character");
  yaml->out = stpcpy(yaml->out, character);
  yaml->at += digits;
  free(character);
  return true;
}

static bool ReadEscape(Yaml *yaml)
{
  const char c = *++yaml->at;

  if (!c || !strchr("\\\"/ ntxu\n", c)) return Unexpected(yaml, "an escape after \\ (use single quotes for a path)");
  Advance(yaml);
  if (c == 'x' || c == 'u') return ReadCharacterCode(yaml, c == 'x' ? 2 : 4);
  if (c == '\n') yaml->at += strspn(yaml->at, KW_BLANKS);
  else *yaml->out++ = (char)(c == 'n' ? '\n' : c == 't' ? '\t' : c);
  return true;
}

static bool ReadQuoted(Yaml *yaml)
{
  const KwReader at_opening = *yaml->reader;
  const char quote = *yaml->at++;

  while (*yaml->at != quote || (quote == '\'' && yaml->at[1] == quote)) {
    if (!*yaml->at) return KwReaderFail(&at_opening, "the closing quote is missing");
    if (*yaml->at == '\\' && quote == '"') {
      if (!ReadEscape(yaml)) return false;
    } else if (*yaml->at == '\n') {
      while (*yaml->at && EndsWord(*yaml->at)) Advance(yaml);
      *yaml->out++ = ' ';
    } else {
      yaml->at += *yaml->at == quote;
      *yaml->out++ = *yaml->at++;
    }
  }
  yaml->at++;
  return true;
}

/* Copy the rest of the line, up to a comment or one of the `stops`. */
static void CopyPlain(Yaml *yaml, const char stops[])
{
  const char *start = yaml->out;

  while (!strchr(stops, *yaml->at) && !(*yaml->at == '#' && EndsWord(yaml->at[-1]))) *yaml->out++ = *yaml->at++;
  while (yaml->out > start && EndsWord(yaml->out[-1])) yaml->out--;
}

/* Text without quotes, or after | or >, goes on over the lines that are indented further. */
static bool ReadUnquoted(Yaml *yaml, long indent)
{
  const bool block = *yaml->at == '|' || *yaml->at == '>';
  const char *start = yaml->out;

  if (block) yaml->at += 1 + strspn(yaml->at + 1, "+-123456789");
  else CopyPlain(yaml, "\n");
  while (NextIndentation(yaml) > indent) {
    if (!StartsLine(yaml)) return Unexpected(yaml, "a new line");
    if (!block && AtKey(yaml)) return KwReaderFail(yaml->reader, "this key is indented under one that has a value");
    if (yaml->out > start) *yaml->out++ = ' ';
    CopyPlain(yaml, "\n");
  }
  return true;
}

static bool ReadScalar(Yaml *yaml, long indent, bool in_flow)
{
  if (*yaml->at == '"' || *yaml->at == '\'') return ReadQuoted(yaml);
  if (*yaml->at == '&' || *yaml->at == '*' || !strncmp(yaml->at, "!!", 2))
    return KwReaderFail(yaml->reader, "YAML anchors, aliases and tags are not supported");
  if (*yaml->at == '[' || *yaml->at == '{' || AtKey(yaml)) return Unexpected(yaml, "a plain value");
  if (!in_flow) return ReadUnquoted(yaml, indent);
  CopyPlain(yaml, ",]}\n");
  return true;
}

/* Pass the comma after an entry in brackets. */
static bool EndFlowEntry(Yaml *yaml, char closing)
{
  Skip(yaml);
  if (*yaml->at == closing) return true;
  if (*yaml->at != ',') return Unexpected(yaml, closing == ']' ? "a comma or ]" : "a comma or }");
  yaml->at++;
  Skip(yaml);
  return true;
}

static bool ReadFlowList(Yaml *yaml, char separator)
{
  yaml->at++;
  Skip(yaml);
  for (bool first = true; *yaml->at != ']'; first = false) {
    if (!first) *yaml->out++ = separator;
    if (!ReadScalar(yaml, END, true) || !EndFlowEntry(yaml, ']')) return false;
  }
  yaml->at++;
  return true;
}

static bool ReadBlockList(Yaml *yaml, char separator)
{
  const long indent = NextIndentation(yaml);

  for (bool first = true; NextIndentation(yaml) == indent && AtListEntry(yaml); first = false) {
    if (!first) *yaml->out++ = separator;
    yaml->at += 1 + strspn(yaml->at + 1, KW_BLANKS);
    if (!(*yaml->at == '[' ? ReadFlowList(yaml, ',') : ReadScalar(yaml, indent, false))) return false;
  }
  return true;
}

static bool ReadPair(Yaml *yaml, const char outer[], long indent, bool in_flow)
{
  char name[KW_NAME_SIZE];
  const char *key;
  size_t length;
  const char *rest = ScanKey(yaml->at, &key, &length);

  if (!rest) return Unexpected(yaml, "\"name: value\"");
  if (strlen(outer) + length + 2 > sizeof name) return KwReaderFail(yaml->reader, "the name is too long");
  (void)snprintf(name, sizeof name, "%s%c%.*s", outer, *outer ? '_' : '-', (int)length, key);
  for (char *at = name + 1; *at; at++) *at = *at == '-' ? '_' : (char)tolower((unsigned char)*at);
  yaml->at = rest;
  return ReadNode(yaml, name, indent, in_flow);
}

static bool ReadFlowMap(Yaml *yaml, const char name[])
{
  yaml->at++;
  Skip(yaml);
  while (*yaml->at != '}')
    if (!ReadPair(yaml, name, END, true) || !EndFlowEntry(yaml, '}')) return false;
  yaml->at++;
  return true;
}

static bool ReadBlockMap(Yaml *yaml, const char name[])
{
  const long indent = NextIndentation(yaml);

  do {
    if (!ReadPair(yaml, name, indent, false)) return false;
    if (NextIndentation(yaml) != END && !StartsLine(yaml)) return Unexpected(yaml, "a new line");
  } while (NextIndentation(yaml) == indent);
  return NextIndentation(yaml) < indent ||
         KwReaderFail(yaml->reader, "the indentation matches no line above; are tabs and spaces mixed?");
}

/* Set the option as of its key's line. */
static bool Set(Yaml *yaml, int line, const char name[], const char value[])
{
  const int reached = yaml->reader->line;

  yaml->reader->line = line;
  if (value && strstr(value, "${")) return KwReaderFail(yaml->reader, "%s: ${...} is not expanded", name);
  const bool set = KwReaderSet(yaml->reader, name, value);
  yaml->reader->line = reached;
  return set;
}

/* What follows the colon of a key that is indented by `indent`. */
static bool ReadNode(Yaml *yaml, const char name[], long indent, bool in_flow)
{
  const int line = yaml->reader->line;
  const KwValueKind kind = KwReaderKind(yaml->reader, name);
  Skip(yaml);
  const bool below = !in_flow && (yaml->reader->line > line || !*yaml->at);
  const long next = below ? NextIndentation(yaml) : END;
  const bool block_list = below && next >= indent && AtListEntry(yaml), flow_list = *yaml->at == '[';
  const bool quoted = *yaml->at == '"' || *yaml->at == '\'';

  if (below && next <= indent && !block_list) return Set(yaml, line, name, NULL);
  if (below && AtKey(yaml)) return ReadBlockMap(yaml, name);
  if (*yaml->at == '{') return ReadFlowMap(yaml, name);
  if ((block_list || flow_list) && (kind == KW_VALUE_FORMULA || kind == KW_VALUE_PATH || kind == KW_VALUE_SWEEP))
    return KwReaderFail(yaml->reader, "%s: takes one value, not a list; put it in quotes", name);
  yaml->out = yaml->value;
  if (block_list ? !ReadBlockList(yaml, kind == KW_VALUE_PROBE || kind == KW_VALUE_SIDE_GROUPS ? ';' : ',')
                 : !(flow_list ? ReadFlowList(yaml, ',') : ReadScalar(yaml, indent, in_flow)))
    return false;
  *yaml->out = '\0';
  if (flow_list && !*yaml->value) return Set(yaml, line, name, "none");
  return Set(yaml, line, name, !quoted && (!*yaml->value || KwWordsHold("null,~", yaml->value)) ? NULL : yaml->value);
}

bool KwReadYaml(KwReader *reader, const char text[])
{
  Yaml yaml = {reader, text, text, malloc(strlen(text) + 1), NULL};
  bool read = yaml.value || KwReaderFail(reader, "out of memory");

  reader->line = 1;
  Skip(&yaml);
  if (yaml.value && *yaml.at) read = *yaml.at == '{' ? ReadFlowMap(&yaml, "") : ReadBlockMap(&yaml, "");
  Skip(&yaml);
  read = read && (!*yaml.at || Unexpected(&yaml, "a key in line with the first"));
  free(yaml.value);
  return read;
}
