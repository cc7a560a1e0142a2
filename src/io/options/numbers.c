#include "io/options/numbers.h"

#include "io/options/words.h"

#include <ctype.h>
#include <errno.h>

/* Below this, a double holds every integer. */
static const double largest_count = PETSC_MAX_INT < 1e15 ? PETSC_MAX_INT : 1e15;

void KwDescribeRange(const KwOption *option, size_t size, char text[])
{
  if (!option->high) (void)snprintf(text, size, "%s %g", option->above_low ? "above" : "at least", option->low);
  else if (option->above_low) (void)snprintf(text, size, "above %g, at most %g", option->low, option->high);
  else (void)snprintf(text, size, "%g to %g", option->low, option->high);
}

static bool ReadReal(const KwReader *reader, const char text[], double *value)
{
  char *end;

  errno = 0;
  *value = strtod(text, &end);
  if (!*text) return KwReaderFail(reader, "the list has an empty entry");
  if (end > text && *end == ',')
    return KwReaderFail(reader, "\"%.40s\" has a comma: write one number, with a decimal point and no separators",
                        text);
  if (end > text && *end == ' ')
    return KwReaderFail(reader, "stray word \"%.40s\" after the number; a list needs commas", end + strspn(end, " "));
  if (*end || strpbrk(text, "xX")) return KwReaderFail(reader, "\"%.40s\" is not a number", text);
  if (errno == ERANGE) return KwReaderFail(reader, "%.40s is too %s", text, fabs(*value) > 1 ? "large" : "small");
  return isfinite(*value) || KwReaderFail(reader, "\"%.40s\" is not a finite number", text);
}

static bool CheckRange(const KwReader *reader, const KwOption *option, const char text[], double value)
{
  char range[64];

  if ((option->above_low ? value > option->low : value >= option->low) && (!option->high || value <= option->high))
    return true;
  KwDescribeRange(option, sizeof range, range);
  return KwReaderFail(reader, "%.40s is out of range (%s)", text, range);
}

static bool WriteInteger(const KwReader *reader, const KwOption *option, const char text[], FILE *clean)
{
  const char *point = strchr(text, '.');
  double value;

  if (!ReadReal(reader, text, &value)) return false;
  if (point && strlen(point) == 4 && strspn(point + 1, "0123456789") == 3)
    return KwReaderFail(reader, "\"%.40s\" is ambiguous: write a whole number without separators", text);
  if (value != floor(value)) return KwReaderFail(reader, "%.40s is not a whole number", text);
  if (!CheckRange(reader, option, text, value)) return false;
  if (value > largest_count) return KwReaderFail(reader, "%.40s is too large (at most %.0f)", text, largest_count);
  return fprintf(clean, "%lld", (long long)value) > 0;
}

/* p+K for Gauss points, p-K for the regularity. */
static bool WriteRelative(const KwReader *reader, const KwOption *option, const char text[], FILE *clean)
{
  const bool above = option->kind == KW_VALUE_QUADRATURE;
  const int least = above ? 0 : 1, most = above ? KW_MAX_POINTS_ABOVE_DEGREE : KW_MAX_DEGREE;
  const char sign = above ? '+' : '-', *rest = text + 1 + strspn(text + 1, " ");
  char *end = NULL;
  const long offset = *rest == sign ? strtol(rest + 1, &end, 10) : 0;

  if ((*rest && (!end || end == rest + 1 || *end)) || offset < least || offset > most)
    return KwReaderFail(reader, "\"%.40s\" is neither a number nor p%cK with K from %d to %d", text, sign, least, most);
  return fprintf(clean, "p%c%ld", sign, offset) > 0;
}

/* Of a side. The geometry judges it later. */
static bool IsName(const char text[])
{
  char *end;

  if (isalpha((unsigned char)*text)) return true;
  (void)strtod(text, &end);
  return *end && (isalpha((unsigned char)*end) || *end == '_' || (unsigned char)*end >= 0x80);
}

static bool WriteEntry(const KwReader *reader, const KwOption *option, const char text[], FILE *clean)
{
  const KwValueKind kind = option->kind;
  double value;

  if ((kind == KW_VALUE_QUADRATURE || kind == KW_VALUE_REGULARITY) && tolower((unsigned char)*text) == 'p')
    return WriteRelative(reader, option, text, clean);
  if ((kind == KW_VALUE_SIDES || kind == KW_VALUE_SIDE_GROUPS) && IsName(text)) return fputs(text, clean) >= 0;
  if (kind != KW_VALUE_REAL && kind != KW_VALUE_BOX && kind != KW_VALUE_PROBE)
    return WriteInteger(reader, option, text, clean);
  if (!ReadReal(reader, text, &value) || (kind == KW_VALUE_REAL && !CheckRange(reader, option, text, value)))
    return false;
  return fputs(text, clean) >= 0; /* the user's own digits */
}

/* Returns the number of entries, or 0 for a mistake. */
static size_t WriteList(const KwReader *reader, const KwOption *option, size_t most, char text[], FILE *clean)
{
  size_t count = 0;

  for (char *entry; (entry = strsep(&text, ","));) {
    if (count == most) return KwReaderFail(reader, "more than %zu values; is there a decimal comma?", most);
    if (count++) (void)fputc(',', clean);
    if (!WriteEntry(reader, option, KwTrim(entry), clean)) return 0;
  }
  return count;
}

static bool WritePoints(const KwReader *reader, const KwOption *option, char text[], FILE *clean)
{
  size_t dim = 0;

  for (char *point; (point = strsep(&text, ";"));) {
    if (dim && !text && !*point) break; /* a semicolon at the end */
    if (dim) (void)fputc(';', clean);
    const size_t count = WriteList(reader, option, KW_MAX_DIM + option->with_strength, point, clean);
    if (!count) return false;
    if (dim && count != dim) return KwReaderFail(reader, "one point has %zu coordinates and another %zu", dim, count);
    dim = count;
  }
  return true;
}

static bool WriteGroups(const KwReader *reader, const KwOption *option, char text[], FILE *clean)
{
  for (char *group; (group = strsep(&text, ";"));) {
    if (text && !text[strspn(text, " ")]) text = NULL; /* a semicolon at the end */
    if (!WriteList(reader, option, KW_MAX_SETTINGS, group, clean)) return false;
    if (text) (void)fputc(';', clean);
  }
  return true;
}

static bool WriteNumbers(const KwReader *reader, const KwOption *option, char text[], FILE *clean)
{
  switch (option->kind) {
  case KW_VALUE_DIRECTIONS:
  case KW_VALUE_REGULARITY: return WriteList(reader, option, KW_MAX_DIM, text, clean);
  case KW_VALUE_BOX: return WriteList(reader, option, 2 * KW_MAX_DIM, text, clean);
  case KW_VALUE_SIDES: return WriteList(reader, option, KW_MAX_SETTINGS, text, clean);
  case KW_VALUE_SIDE_GROUPS: return WriteGroups(reader, option, text, clean);
  case KW_VALUE_PROBE: return WritePoints(reader, option, text, clean);
  default: return WriteEntry(reader, option, text, clean);
  }
}

static bool CheckBox(const KwReader *reader, const char list[])
{
  for (char *end; *list; list = end + (*end == ',')) {
    const double low = strtod(list, &end);
    if (!*end) return KwReaderFail(reader, "needs 2, 4 or 6 numbers; is there a decimal comma?");
    const double high = strtod(end + 1, &end);
    if (low >= high)
      return KwReaderFail(reader, "%g is not below %g; write x0,x1,y0,y1,z0,z1, with no decimal comma", low, high);
  }
  return true;
}

const char *KwCleanNumbers(const KwReader *reader, const KwOption *option, char text[])
{
  char *written = NULL;
  size_t size = strlen(text);

  if (size > 2 && text[0] == '[' && text[size - 1] == ']') {
    text[size - 1] = '\0';
    text = KwTrim(text + 1);
  }
  FILE *clean = open_memstream(&written, &size);
  bool valid = clean && WriteNumbers(reader, option, text, clean);
  if ((clean && fclose(clean)) || !valid) valid = KwReaderFail(reader, "out of memory"); /* unless a cause is known */
  valid = valid && (option->kind != KW_VALUE_BOX || CheckBox(reader, written));
  const char *result = valid ? KwSettingsFormat(reader->settings, "%s", written) : NULL;
  free(written);
  return result;
}
