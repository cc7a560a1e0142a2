#include "formula/table/rows.h"

#include "base/memory.h"
#include <locale.h>

enum { LONGEST_NUMBER = 400, SHOWN = 60 };

/* In the order in which they are tried. The last stands for any run of blanks and tabs. */
static const char separators[] = ";,| ";

typedef struct {
  const char *start, *end;
} Span;

/* The first lines with a decimal point, and with a decimal comma; and whether one of those cannot part thousands. */
typedef struct {
  int point, comma;
  bool certain;
} Marks;

static int Shown(Span span)
{
  return (int)PetscMin(span.end - span.start, SHOWN);
}

static bool IsBlank(char character)
{
  return character == ' ' || character == '\t';
}

static bool IsDigit(char character)
{
  return character >= '0' && character <= '9';
}

static Span Trim(Span span)
{
  while (span.start < span.end && IsBlank(*span.start)) span.start++;
  while (span.start < span.end && IsBlank(span.end[-1])) span.end--;
  return span;
}

/* A spreadsheet's mark for a cell without a value, such as #DIV/0! or #N/A, is no comment. */
static bool StartsComment(const char text[])
{
  if (*text != '#') return false;
  const size_t length = 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
  return strncmp(text, "#N/A", 4) != 0 && strncmp(text, "##", 2) != 0 &&
         !(length > 3 && (text[length] == '!' || text[length] == '?'));
}

/* The next line without its comment, and without the empty cells at its end. */
static Span NextLine(const char **text)
{
  Span line = Trim((Span){*text, *text + strcspn(*text, "\n")});

  *text += strcspn(*text, "\n");
  *text += **text == '\n';
  if (*line.start == '%' || !strncmp(line.start, "//", 2) || !strncmp(line.start, "## ", 3)) line.end = line.start;
  if (line.start + strspn(line.start, "#-=`") >= line.end) line.end = line.start;
  for (const char *at = line.start; at < line.end; at++)
    if (StartsComment(at)) line.end = at;
  while (line.start < line.end && strchr(" \t,;|", line.end[-1])) line.end--;
  return line;
}

/* Take the next cell from the line, without its quotes. */
static Span NextCell(Span *line, char separator)
{
  const char *start = Trim(*line).start, *end = start;
  bool quoted = false;

  for (; end < line->end && (quoted || (separator == ' ' ? !IsBlank(*end) : *end != separator)); end++)
    quoted ^= *end == '"';
  line->start = end + (end < line->end);
  const Span cell = Trim((Span){start, end});
  if (cell.end - cell.start < 2 || *cell.start != '"' || cell.end[-1] != '"') return cell;
  return Trim((Span){cell.start + 1, cell.end - 1});
}

/* Whether the comma can be that of 1,000 or 12,345. */
static bool MayPartThousands(Span cell, const char *comma)
{
  const char *first = cell.start + !IsDigit(*cell.start);

  return cell.end - comma == 4 && IsDigit(comma[2]) && comma > first && comma - first <= 3 && *first != '0';
}

/* NaN unless the cell is one finite number. Fortran writes its exponents with D. */
static double ReadNumber(Span cell)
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

static void NoteMarks(Span cell, char separator, int line, Marks *marks)
{
  for (const char *at = cell.start; at < cell.end; at++) {
    if (*at == '.' && !marks->point) marks->point = line;
    if (*at != ',') continue;
    if (!marks->comma) marks->comma = line;
    marks->certain |= separator == ';' || !MayPartThousands(cell, at);
  }
}

typedef struct {
  int cells, numbers;
  bool starts_with_number;
} Census;

static Census TakeCensus(Span line, char separator)
{
  Census census = {0};

  for (; line.start < line.end; census.cells++) {
    const bool is_number = !isnan(ReadNumber(NextCell(&line, separator)));
    census.numbers += is_number;
    if (!census.cells) census.starts_with_number = is_number;
  }
  return census;
}

/* How the data begin. */
typedef struct {
  char separator;
  int line, columns;
} Start;

/* The first line of several numbers and nothing else. If the next has one more, it is the top of a matrix. */
static bool FindStart(const char *text, Start *start)
{
  for (start->line = 1; *text; start->line++) {
    const Span line = NextLine(&text);
    for (const char *separator = separators; *separator; separator++) {
      const Census census = TakeCensus(line, *separator);
      if (census.cells < 2 || census.numbers < census.cells) continue;
      start->separator = *separator;
      start->columns = census.cells;
      Span next = {0};
      while (*text && next.start == next.end) next = NextLine(&text);
      start->columns += TakeCensus(next, *separator).numbers == census.cells + 1;
      return true;
    }
  }
  return false;
}

typedef struct {
  KwNumberRows *rows;
  Start start;
  Marks marks;
  int line;
} Reader;

static PetscErrorCode ReadRow(Reader *reader, Span line, bool after_corner)
{
  KwNumberRows *rows = reader->rows;
  double *numbers = rows->numbers + (size_t)rows->count * (size_t)rows->columns;
  const Span whole = line;
  int count = after_corner;

  for (*numbers = NAN; line.start < line.end; count++) {
    const Span cell = NextCell(&line, reader->start.separator);
    const double number = ReadNumber(cell);
    KwRequire(cell.start < cell.end, "line %d: column %d is empty", reader->line, count + 1);
    KwRequire(!isnan(number), "line %d: \"%.*s\" is not a finite number; start a remark with #", reader->line,
              Shown(cell), cell.start);
    NoteMarks(cell, reader->start.separator, reader->line, &reader->marks);
    if (count < rows->columns) numbers[count] = number;
  }
  KwRequire(count == rows->columns, "line %d: \"%.*s\" has %d column%s, but the table has %d", reader->line,
            Shown(whole), whole.start, count, count == 1 ? "" : "s", rows->columns);
  rows->lines[rows->count++] = reader->line;
  return 0;
}

/* The coordinate that a cell such as "X [m]" names, or 0. */
static char Letter(Span cell)
{
  const char letter = (char)(cell.start < cell.end ? *cell.start | ('a' - 'A') : 0);

  return (char)(letter >= 'x' && letter <= 'z' && (cell.end - cell.start == 1 || strchr(" _([/\\", cell.start[1]))
                    ? letter
                    : 0);
}

/* A title or a header. But a line that looks like a row with a mistake must not pass for one. */
static PetscErrorCode ReadPreamble(Reader *reader, Span line)
{
  KwNumberRows *rows = reader->rows;
  const char separator = reader->start.separator;
  const Census census = TakeCensus(line, separator);
  Span rest = line;
  const Span first = NextCell(&rest, separator);

  if (rows->count || (census.starts_with_number && census.cells <= rows->columns)) return ReadRow(reader, line, false);
  if (census.cells != rows->columns) return 0;
  if (rows->columns > 2 && census.numbers == rows->columns - 1 && !census.starts_with_number) {
    rows->transposed = Letter(first) == 'x' && memchr(first.start, '\\', (size_t)(first.end - first.start));
    return ReadRow(reader, rest, true);
  }
  if (census.numbers && reader->line + 1 == reader->start.line) return ReadRow(reader, line, false);
  for (int column = 0; column < PetscMin(rows->columns, KW_NAMED_COLUMNS); column++) {
    const char letter = Letter(NextCell(&line, separator));
    if (letter) rows->letters[column] = letter;
  }
  return 0;
}

/* Where a header names the columns of x and y, the third is the value, wherever it stands. */
static void PutValueLast(KwNumberRows *rows)
{
  char *letters = rows->letters;

  if (rows->columns != 3 || isnan(*rows->numbers) || !memchr(letters, 'x', 3) || !memchr(letters, 'y', 3)) return;
  for (int c = 0; c < 2; c++) {
    if (letters[c]) continue;
    letters[c] = letters[c + 1];
    letters[c + 1] = 0;
    for (double *row = rows->numbers; row < rows->numbers + 3 * (size_t)rows->count; row += 3) {
      const double value = row[c];
      row[c] = row[c + 1];
      row[c + 1] = value;
    }
  }
}

static PetscErrorCode ReadLines(const char *text, KwNumberRows *rows)
{
  Reader reader = {.rows = rows};
  size_t lines = 1;

  KwRequire(FindStart(text, &reader.start),
            "it has no line of two or more numbers and nothing else; leave out any column of text, and any empty one");
  rows->columns = reader.start.columns;
  for (const char *at = text; (at = strchr(at, '\n')); at++) lines++;
  /* A row takes two characters for each column, but the last may be refused halfway. */
  const size_t most = PetscMin(lines, strlen(text) / (size_t)rows->columns + 2);
  PetscCall(KwMalloc(most * (size_t)rows->columns, &rows->numbers));
  PetscCall(KwMalloc(most, &rows->lines));
  for (reader.line = 1; *text; reader.line++) {
    const Span line = NextLine(&text);
    if (line.start == line.end) continue;
    if (reader.line < reader.start.line) PetscCall(ReadPreamble(&reader, line));
    else
      PetscCall(
          ReadRow(&reader, line,
                  !rows->count && rows->columns > 2 && TakeCensus(line, reader.start.separator).cells < rows->columns));
  }
  PutValueLast(rows);
  const Marks marks = reader.marks;
  KwRequire(!marks.comma || !marks.point,
            "line %d has a comma in a number, and line %d a point; use one decimal mark, and none for thousands",
            marks.comma, marks.point);
  KwRequire(!marks.comma || marks.certain,
            "line %d: the comma in a number may be a decimal mark or part thousands; write 1.5 or 1500", marks.comma);
  return 0;
}

/* With a decimal point, whatever locale the calling program has set. */
PetscErrorCode KwNumberRowsRead(const char text[], KwNumberRows *rows)
{
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0); // NOLINT(misc-misplaced-const)

  *rows = (KwNumberRows){0};
  PetscCheck(plain, PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot make the C locale");
  locale_t callers = uselocale(plain);
  const PetscErrorCode status = ReadLines(text, rows);
  (void)uselocale(callers);
  freelocale(plain);
  return status;
}

PetscErrorCode KwNumberRowsDestroy(KwNumberRows *rows)
{
  PetscCall(PetscFree(rows->numbers));
  return PetscFree(rows->lines);
}
