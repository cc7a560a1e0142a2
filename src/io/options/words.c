#include "io/options/words.h"

#include <ctype.h>

/* Word processors turn '-' into hyphens and dashes, U+2010 to U+2014. */
static size_t DashLength(const char text[])
{
  if (*text == '-') return 1;
  return !strncmp(text, "\xE2\x80", 2) && (unsigned char)text[2] >= 0x90 && (unsigned char)text[2] <= 0x94 ? 3 : 0;
}

/* The names of sides may come in lists, and hold letters beyond ASCII. Blanks, quotes and dashes begin with C2 or E2.
 */
static bool ContinuesMember(const KwKey *key, size_t length, const char at[])
{
  if (!memchr(key->name, '_', length)) return false;
  return *at == ',' ? !strchr(KW_BLANKS, at[1]) : (unsigned char)*at >= 0x80 && !strchr("\xC2\xE2", *at);
}

bool KwScanKey(const char text[], KwKey *key)
{
  const char *at = text + DashLength(text);
  size_t length = 1;

  at += DashLength(at);
  *key = (KwKey){.name = "-", .dashed = at > text};
  if (!isalpha((unsigned char)*at)) return false;
  for (; isalnum((unsigned char)*at) || *at == '_' || *at == '-' || ContinuesMember(key, length, at); at++) {
    if (length + 1 == sizeof key->name) return false;
    key->name[length++] = *at == '-' ? '_' : (char)tolower((unsigned char)*at);
  }
  /* A colon elsewhere starts a PETSc viewer: -log_view :file */
  const bool colon = *at == ':' && strchr(KW_BLANKS, at[1]);
  if (!colon && !strchr(KW_BLANKS "=#", *at)) return false;
  at += strspn(at, KW_BLANKS);
  key->separated = colon || *at == '=';
  at += key->separated;
  key->rest = at + strspn(at, KW_BLANKS);
  return true;
}

bool KwStartsOption(const char text[], KwValueKind kind)
{
  KwKey key;

  if (!KwScanKey(text, &key)) return false;
  if (!key.dashed) return kind != KW_VALUE_SWEEP && kind != KW_VALUE_FORMULA && key.separated && KwOptionFind(key.name);
  if (kind == KW_VALUE_SWEEP) return !key.separated;
  if (kind != KW_VALUE_FORMULA) return true;
  if (KwOptionFind(key.name)) return true;
  /* -x, -pi and -k_1 are formulas; -spce_degree is a misspelt option. */
  KwSuggestion nearest = {.misspelt = key.name};
  if (strchr(key.name, '_') && strlen(key.name) > strlen("-a_max")) KwSuggestOurs(&nearest);
  return nearest.name[0] && nearest.distance <= KW_SLIP;
}

/* Editors mix straight and curly marks, so any mark closes a curly one of its family. */
static const char *const quotes[2][5] = {{"\"", "“", "”", "„", NULL}, {"'", "‘", "’", "‚", NULL}};

static size_t QuoteLength(const char text[], int family)
{
  for (const char *const *mark = quotes[family]; *mark; mark++)
    if (!strncmp(text, *mark, strlen(*mark))) return strlen(*mark);
  return 0;
}

size_t KwOpeningQuote(const char text[])
{
  return QuoteLength(text, 0) + QuoteLength(text, 1);
}

const char *KwClosingQuote(const char text[], size_t *length)
{
  const int family = !QuoteLength(text, 0);
  const char *at = text + KwOpeningQuote(text);

  *length = 1;
  if (at == text + 1 && strchr(at, *text)) return strchr(at, *text);
  for (; *at; at++)
    if ((*length = QuoteLength(at, family))) return at;
  return NULL;
}

bool KwHasExtension(const char path[], const char extensions[])
{
  const char *dot = strrchr(path, '.');
  return dot && KwWordsHold(extensions, dot + 1);
}

char *KwTrim(char text[])
{
  size_t length = strlen(text);

  while (length && strchr(KW_BLANKS, text[length - 1])) text[--length] = '\0';
  return text + strspn(text, KW_BLANKS);
}
