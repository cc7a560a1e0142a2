#include "geometry/formats/scan.h"

enum { LONGEST_NUMBER = 400, LONGEST_QUOTE = 32 };

static const char blanks[] = " \t\r\f\v", word_ends[] = " \t\r\f\v\n#";

bool KwScanMoreOnLine(KwScanner *scanner)
{
  scanner->next += strspn(scanner->next, blanks);
  if (*scanner->next == '#') scanner->next += strcspn(scanner->next, "\n");
  return *scanner->next && *scanner->next != '\n';
}

bool KwScanMore(KwScanner *scanner)
{
  while (!KwScanMoreOnLine(scanner)) {
    if (!*scanner->next) return false;
    if (*++scanner->next) scanner->line++;
  }
  return true;
}

bool KwScanSkip(KwScanner *scanner)
{
  if (!KwScanMore(scanner)) return false;
  scanner->next += strcspn(scanner->next, word_ends);
  return true;
}

int KwScanCountOnLine(KwScanner scanner)
{
  int count = 0;
  for (; KwScanMoreOnLine(&scanner); count++) scanner.next += strcspn(scanner.next, word_ends);
  return count;
}

int KwScanCount(KwScanner scanner)
{
  int count = 0;
  while (KwScanSkip(&scanner)) count++;
  return count;
}

PetscErrorCode KwScanRefuse(KwScanner scanner, const char expected[])
{
  KwRequire(KwScanMore(&scanner), "line %d: cut off where %s should follow", scanner.line, expected);

  const size_t length = strcspn(scanner.next, word_ends);
  char quote[LONGEST_QUOTE + 1] = "";
  size_t shown = PetscMin(length, (size_t)LONGEST_QUOTE);
  while (shown && (scanner.next[shown] & 0xC0) == 0x80) shown--; /* do not cut a character in two */
  for (size_t i = 0; i < shown; i++) quote[i] = (unsigned char)scanner.next[i] < ' ' ? '?' : scanner.next[i];

  const bool has_comma = strchr(quote, ',') && strpbrk(quote, "0123456789");
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "line %d: expected %s, found '%s%s'%s", scanner.line, expected, quote,
          shown < length ? "..." : "",
          has_comma ? "; write a point for a decimal comma, and only spaces between numbers" : "");
}

/* Decimal notation only, with Fortran's D for E: strtod alone would also take nan, inf and hexadecimals. */
static bool ParseDecimal(const char word[], size_t length, PetscReal *value)
{
  char digits[LONGEST_NUMBER + 1], *end;

  if (!length || length > LONGEST_NUMBER || strspn(word, "0123456789+-.eEdD") < length) return false;
  for (size_t i = 0; i < length; i++) digits[i] = word[i] == 'd' || word[i] == 'D' ? 'e' : word[i];
  digits[length] = '\0';
  *value = strtod(digits, &end);
  return !*end && isfinite(*value);
}

/* A decimal, or a fraction of two. */
static bool ParseNumber(const char word[], size_t length, PetscReal *value)
{
  const char *slash = memchr(word, '/', length);
  PetscReal denominator;

  if (!slash) return ParseDecimal(word, length, value);
  const size_t before = (size_t)(slash - word);
  return ParseDecimal(word, before, value) && ParseDecimal(slash + 1, length - before - 1, &denominator) &&
         denominator != 0 && isfinite(*value /= denominator);
}

bool KwScanOnlyNumbersOnLine(KwScanner scanner)
{
  PetscReal ignored;

  for (size_t length; KwScanMoreOnLine(&scanner); scanner.next += length)
    if (!ParseNumber(scanner.next, length = strcspn(scanner.next, word_ends), &ignored)) return false;
  return true;
}

PetscErrorCode KwScanReal(KwScanner *scanner, const char what[], PetscReal *value)
{
  const size_t length = KwScanMore(scanner) ? strcspn(scanner->next, word_ends) : 0;

  *value = 0;
  if (!ParseNumber(scanner->next, length, value)) {
    const bool is_unfinished = length && !scanner->next[length] && strchr("+-", scanner->next[length - 1]);
    if (is_unfinished) scanner->next += length;
    return KwScanRefuse(*scanner, what);
  }
  scanner->next += length;
  return 0;
}

PetscErrorCode KwScanInteger(KwScanner *scanner, const char what[], int lowest, int highest, int *value)
{
  const KwScanner start = *scanner;
  PetscReal number;

  *value = lowest;
  PetscCall(KwScanReal(scanner, what, &number));
  if (number < lowest || number > highest || number != floor(number)) {
    char expected[KW_MESSAGE_SIZE];
    (void)snprintf(expected, sizeof expected, "%s from %d to %d", what, lowest, highest);
    return KwScanRefuse(start, expected);
  }
  *value = (int)number;
  return 0;
}
