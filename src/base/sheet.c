#include "base/sheet.h"

enum { LONGEST_NUMBER = 400 };

static bool IsBlank(char character)
{
  return character == ' ' || character == '\t';
}

static bool IsDigit(char character)
{
  return character >= '0' && character <= '9';
}

KwSlice KwSliceTrim(KwSlice slice)
{
  while (slice.start < slice.end && IsBlank(*slice.start)) slice.start++;
  while (slice.start < slice.end && IsBlank(slice.end[-1])) slice.end--;
  return slice;
}

/* A spreadsheet's mark for a cell without a value, such as #DIV/0! or #N/A, is no comment. */
static bool StartsComment(const char text[])
{
  if (*text != '#') return false;
  const size_t length = 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
  return strncmp(text, "#N/A", 4) != 0 && strncmp(text, "##", 2) != 0 &&
         !(length > 3 && (text[length] == '!' || text[length] == '?'));
}

KwSlice KwSheetNextLine(const char **text)
{
  const KwSlice line = {*text, *text + strcspn(*text, "\n")};

  *text = line.end + (*line.end == '\n');
  return line;
}

KwSlice KwSheetContent(KwSlice line)
{
  line = KwSliceTrim(line);
  if (*line.start == '%' || !strncmp(line.start, "//", 2) || !strncmp(line.start, "## ", 3)) line.end = line.start;
  if (line.start + strspn(line.start, "#-=`") >= line.end) line.end = line.start;
  for (const char *at = line.start; at < line.end; at++)
    if (StartsComment(at)) line.end = at;
  while (line.start < line.end && strchr(" \t,;|", line.end[-1])) line.end--;
  return line;
}

KwSlice KwSheetNextCell(KwSlice *line, char separator)
{
  const char *start = separator == ' ' ? KwSliceTrim(*line).start : line->start, *end = start;
  bool quoted = false;

  for (; end < line->end && (quoted || (separator == ' ' ? !IsBlank(*end) : *end != separator)); end++)
    quoted ^= *end == '"';
  line->start = end + (end < line->end);
  const KwSlice cell = KwSliceTrim((KwSlice){start, end});
  if (cell.end - cell.start < 2 || *cell.start != '"' || cell.end[-1] != '"') return cell;
  return KwSliceTrim((KwSlice){cell.start + 1, cell.end - 1});
}

/* Whether the comma can be that of 1,000 or 12,345. */
static bool MayPartThousands(KwSlice cell, const char *comma)
{
  const char *first = cell.start + !IsDigit(*cell.start);

  return cell.end - comma == 4 && IsDigit(comma[2]) && comma > first && comma - first <= 3 && *first != '0';
}

/* Fortran writes its exponents with D. */
double KwSheetNumber(KwSlice cell)
{
  const ptrdiff_t length = cell.end - cell.start;
  char text[LONGEST_NUMBER + 1], *end;

  if (!length || length > LONGEST_NUMBER) return NAN;
  for (ptrdiff_t i = 0; i < length; i++) {
    const char found = cell.start[i];
    if (found == 'x' || found == 'X') return NAN;
    text[i] = (char)(found == ',' ? '.' : found == 'D' || found == 'd' ? 'e' : found);
  }
  text[length] = '\0';
  const double number = strtod(text, &end);
  return *end || !isfinite(number) ? NAN : number;
}

char KwSheetLetter(KwSlice cell, const char letters[])
{
  if (KwSliceIsEmpty(cell)) return 0;
  const char letter = (char)(*cell.start | ('a' - 'A'));
  return (char)(strchr(letters, letter) && (cell.end - cell.start == 1 || strchr(" _-([/\\", cell.start[1])) ? letter
                                                                                                             : 0);
}

void KwDecimalMarksNote(KwDecimalMarks *marks, KwSlice number, char separator, int line)
{
  for (const char *at = number.start; at < number.end; at++) {
    if (*at == '.' && !marks->point) marks->point = line;
    if (*at != ',') continue;
    if (!marks->comma) marks->comma = line;
    marks->certain |= separator == ';' || !MayPartThousands(number, at);
  }
}

PetscErrorCode KwDecimalMarksCheck(KwDecimalMarks marks)
{
  KwRequire(!marks.comma || !marks.point,
            "line %d has a comma in a number, and line %d a point; use one decimal mark, and none for thousands",
            marks.comma, marks.point);
  KwRequire(!marks.comma || marks.certain,
            "line %d: the comma in a number may be a decimal mark or part thousands; write 1.5 or 1500", marks.comma);
  return 0;
}
