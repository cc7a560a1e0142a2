#include "formula/table/rows.h"

#include "base/memory.h"
#include "base/sheet.h"
#include <locale.h>

/* In the order in which they are tried. The last stands for any run of blanks and tabs. */
static const char separators[] = ";,| ";

static KwSlice NextLine(const char **text)
{
  return KwSheetContent(KwSheetNextLine(text));
}

typedef struct {
  int cells, numbers;
  bool starts_with_number;
} Census;

static Census TakeCensus(KwSlice line, char separator)
{
  Census census = {0};

  for (; line.start < line.end; census.cells++) {
    const bool is_number = !isnan(KwSheetNumber(KwSheetNextCell(&line, separator)));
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
    const KwSlice line = NextLine(&text);
    for (const char *separator = separators; *separator; separator++) {
      const Census census = TakeCensus(line, *separator);
      if (census.cells < 2 || census.numbers < census.cells) continue;
      start->separator = *separator;
      start->columns = census.cells;
      KwSlice next = {0};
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
  KwDecimalMarks marks;
  int line;
} Reader;

static PetscErrorCode ReadRow(Reader *reader, KwSlice line, bool after_corner)
{
  KwNumberRows *rows = reader->rows;
  double *numbers = rows->numbers + (size_t)rows->count * (size_t)rows->columns;
  const KwSlice whole = line;
  int count = after_corner;

  for (*numbers = NAN; line.start < line.end; count++) {
    const KwSlice cell = KwSheetNextCell(&line, reader->start.separator);
    const double number = KwSheetNumber(cell);
    KwRequire(cell.start < cell.end, "line %d: column %d is empty", reader->line, count + 1);
    KwRequire(!isnan(number), "line %d: \"%.*s\" is not a finite number; start a remark with #", reader->line,
              KwSliceShown(cell), cell.start);
    KwDecimalMarksNote(&reader->marks, cell, reader->start.separator, reader->line);
    if (count < rows->columns) numbers[count] = number;
  }
  KwRequire(count == rows->columns, "line %d: \"%.*s\" has %d column%s, but the table has %d", reader->line,
            KwSliceShown(whole), whole.start, count, count == 1 ? "" : "s", rows->columns);
  rows->lines[rows->count++] = reader->line;
  return 0;
}

/* A title or a header. But a line that looks like a row with a mistake must not pass for one. */
static PetscErrorCode ReadPreamble(Reader *reader, KwSlice line)
{
  KwNumberRows *rows = reader->rows;
  const char separator = reader->start.separator;
  const Census census = TakeCensus(line, separator);
  KwSlice rest = line;
  const KwSlice first = KwSheetNextCell(&rest, separator);

  if (rows->count || (census.starts_with_number && census.cells <= rows->columns)) return ReadRow(reader, line, false);
  if (census.cells != rows->columns) return 0;
  if (rows->columns > 2 && census.numbers == rows->columns - 1 && !census.starts_with_number) {
    rows->transposed =
        KwSheetLetter(first, "xyz") == 'x' && memchr(first.start, '\\', (size_t)(first.end - first.start));
    return ReadRow(reader, rest, true);
  }
  if (census.numbers && reader->line + 1 == reader->start.line) return ReadRow(reader, line, false);
  for (int column = 0; column < PetscMin(rows->columns, KW_NAMED_COLUMNS); column++) {
    const char letter = KwSheetLetter(KwSheetNextCell(&line, separator), "xyz");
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
    const KwSlice line = NextLine(&text);
    if (line.start == line.end) continue;
    if (reader.line < reader.start.line) PetscCall(ReadPreamble(&reader, line));
    else
      PetscCall(
          ReadRow(&reader, line,
                  !rows->count && rows->columns > 2 && TakeCensus(line, reader.start.separator).cells < rows->columns));
  }
  PutValueLast(rows);
  return KwDecimalMarksCheck(reader.marks);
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
