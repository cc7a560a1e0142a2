#include "formula/scanner.h"

#include "formula/table/paths.h"
#include <locale.h>

/* Spelt out, because the classes of ctype.h depend on the locale. */
#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define SPACES " \t\r\n"

static bool IsOneOf(char character, const char set[])
{
  return character && strchr(set, character);
}

static bool StartsWith(const char text[], const char prefix[])
{
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool ContinuesCharacter(char byte)
{
  return ((unsigned char)byte & 0xC0) == 0x80;
}

PetscErrorCode KwScannerRefuse(const KwScanner *scanner, const char *place, const char format[], ...)
{
  char cause[KW_MESSAGE_SIZE];
  va_list arguments;
  int column = 1;

  for (const char *byte = scanner->text; byte < place; byte++) column += !ContinuesCharacter(*byte);
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "column %d: %s", column, cause);
}

static PetscErrorCode RefuseCharacter(const KwScanner *scanner, const char *place)
{
  static const struct {
    const char *found, *meant;
  } hints[] = {{"&", "&&"}, {"|", "|| or abs(...)"},
               {"~", "!"},  {"%", "mod(a, b)"},
               {"[", "("},  {"]", ")"},
               {"{", "("},  {"}", ")"},
               {"π", "pi"}, {"²", "^2"},
               {"³", "^3"}, {"×", "*"},
               {"·", "*"},  {"÷", "/"},
               {"−", "-"},  {"–", "-"},
               {"≤", "<="}, {"≥", ">="},
               {"≠", "!="}, {"√", "sqrt(...)"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(hints); i++)
    if (StartsWith(place, hints[i].found))
      return KwScannerRefuse(scanner, place, "unexpected '%s'; write %s", hints[i].found, hints[i].meant);
  const unsigned char byte = *place;
  if (byte > ' ' && byte <= '~') return KwScannerRefuse(scanner, place, "unexpected character '%c'", byte);
  return KwScannerRefuse(scanner, place, "unexpected character (byte 0x%02X); formulas are written in printable ASCII",
                         byte);
}

static void CopyText(KwToken *token)
{
  const size_t length = PetscMin(token->end - token->start, KW_MAX_NAME_LENGTH);

  memcpy(token->text, token->start, length);
  token->text[length] = 0;
}

/* strtod with a decimal point, whatever locale the calling program has set. */
static PetscErrorCode ReadDecimal(const char text[], double *number)
{
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0); // NOLINT(misc-misplaced-const)

  PetscCheck(plain, PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot make the C locale");
  locale_t callers = uselocale(plain);
  *number = strtod(text, NULL);
  (void)uselocale(callers);
  freelocale(plain);
  return 0;
}

static PetscErrorCode ScanNumber(KwScanner *scanner)
{
  KwToken *token = &scanner->token;
  const char *end = token->start + strspn(token->start, DIGITS);

  if (*end == '.') end += 1 + strspn(end + 1, DIGITS);
  const bool is_zero = token->start + strspn(token->start, "0.") >= end;
  if (IsOneOf(*end, "eEdD")) {
    const char *exponent = end + 1 + IsOneOf(end[1], "+-");

    if (IsOneOf(*exponent, DIGITS)) {
      if (IsOneOf(*end, "dD")) return KwScannerRefuse(scanner, end, "write the exponent with e, as in 1e-3");
      end = exponent + strspn(exponent, DIGITS);
    }
  }
  if (*end == '.' && !IsOneOf(end[1], "*/^")) return KwScannerRefuse(scanner, end, "stray '.' in a number");
  token->kind = KW_TOKEN_NUMBER;
  token->end = end;
  CopyText(token);
  if (is_zero) return 0; /* strtod would read on into 0x1 */
  PetscCall(ReadDecimal(token->start, &token->number));
  if (isinf(token->number)) return KwScannerRefuse(scanner, token->start, "the number %s is too large", token->text);
  if (token->number == 0) return KwScannerRefuse(scanner, token->start, "the number %s is too small", token->text);
  return 0;
}

static PetscErrorCode ScanName(KwScanner *scanner)
{
  KwToken *token = &scanner->token;

  token->kind = KW_TOKEN_NAME;
  token->end = token->start + strspn(token->start, LETTERS DIGITS);
  if (token->end - token->start > KW_MAX_NAME_LENGTH)
    return KwScannerRefuse(scanner, token->start, "a name may have at most %d characters", KW_MAX_NAME_LENGTH);
  CopyText(token);
  return 0;
}

static PetscErrorCode ScanSymbol(KwScanner *scanner)
{
  static const char *const pairs[][2] = {{"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&&"},
                                         {"||", "||"}, {"**", "^"},  {".^", "^"},  {".*", "*"},  {"./", "/"}};
  KwToken *token = &scanner->token;

  token->kind = KW_TOKEN_SYMBOL;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(pairs); i++) {
    if (!StartsWith(token->start, pairs[i][0])) continue;
    token->end = token->start + 2;
    return PetscStrncpy(token->text, pairs[i][1], sizeof token->text);
  }
  if (!IsOneOf(*token->start, "+-*/^<>!?:(),;=")) return RefuseCharacter(scanner, token->start);
  token->end = token->start + 1;
  CopyText(token);
  return 0;
}

static bool ScanPath(KwToken *token)
{
  char path[PETSC_MAX_PATH_LEN];
  const char *end = KwScanQuotedPath(token->start, path);

  if (!end) return false;
  token->kind = KW_TOKEN_PATH;
  token->end = end;
  CopyText(token);
  return true;
}

PetscErrorCode KwScannerAdvance(KwScanner *scanner)
{
  const KwToken last = scanner->token;
  const char *start = last.end + strspn(last.end, SPACES);
  const bool touches_integer = last.kind == KW_TOKEN_NUMBER && last.start + strspn(last.start, DIGITS) == start;

  scanner->token = (KwToken){.kind = KW_TOKEN_END, .start = start, .end = start};
  if (!*start) return 0;
  scanner->token.splits_number = touches_integer && *start == ',' && IsOneOf(start[1], DIGITS);
  if (IsOneOf(start[*start == '.'], DIGITS)) return ScanNumber(scanner);
  if (ScanPath(&scanner->token)) return 0;
  return IsOneOf(*start, LETTERS) ? ScanName(scanner) : ScanSymbol(scanner);
}

PetscErrorCode KwScannerStart(KwScanner *scanner, const char text[])
{
  *scanner = (KwScanner){.text = text, .token = {.start = text, .end = text}};
  return KwScannerAdvance(scanner);
}

bool KwScannerSeesCall(const KwScanner *scanner, const char name[])
{
  const KwToken *token = &scanner->token;

  return token->kind == KW_TOKEN_NAME && !strcmp(token->text, name) && token->end[strspn(token->end, SPACES)] == '(';
}

bool KwScannerSeesDefinition(const KwScanner *scanner)
{
  const char *next = scanner->token.end + strspn(scanner->token.end, SPACES);

  return scanner->token.kind == KW_TOKEN_NAME && next[0] == '=' && next[1] != '=';
}
