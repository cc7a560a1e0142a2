#include "io/points.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/heading.h"
#include "io/options/table.h"
#include <ctype.h>

typedef struct {
  KwGeometry geometry;
  KwPointRange range;
  KwPointList *list;
  KwHeading heading;
  KwDecimalMarks marks;
  int line;
} Reader;

typedef struct {
  KwSlice text, name, numbers[KW_MOST_POINT_COLUMNS];
  char separator;
  int cells;
} Row;

static bool Holds(KwSlice slice, char character)
{
  return memchr(slice.start, character, (size_t)(slice.end - slice.start));
}

static bool HasHeading(const Reader *reader)
{
  return !KwSliceIsEmpty(reader->heading.text);
}

static int ColumnOf(const Reader *reader, int cell)
{
  for (int column = 0; column < reader->list->columns; column++)
    if (reader->heading.cell_of[column] == cell) return column;
  return -1;
}

/* A name such as "Sensor #1" starts no comment, where separators tell its end. */
static KwSlice WithoutComment(const Reader *reader, KwSlice line)
{
  const char separator = reader->heading.separator, *start = line.start;
  KwSlice rest = line;

  for (int cell = 0; separator && !KwSliceIsEmpty(rest); cell++) {
    const KwSlice text = KwSheetNextCell(&rest, separator);
    const bool quoted = text.start > line.start && text.start[-1] == '"';
    if (!quoted && (separator == ' ' || cell >= reader->heading.cells || ColumnOf(reader, cell) >= 0)) {
      if (Holds(text, '#')) break;
    } else start = text.end + quoted;
  }
  const KwSlice tail = KwSheetContent((KwSlice){start, line.end});
  return (KwSlice){line.start, KwSliceIsEmpty(tail) ? start : tail.end};
}

static Row Split(const Reader *reader, KwSlice line)
{
  const char declared = reader->heading.separator;
  KwSlice rest = WithoutComment(reader, line);
  Row row = {.text = KwSliceTrim(rest), .separator = declared};

  if (!declared || declared == ' ' || !Holds(line, declared)) row.separator = KwFindSeparator(rest);
  if (row.separator == '\t' && reader->heading.cells == reader->list->columns) row.separator = ' ';
  for (; !KwSliceIsEmpty(rest); row.cells++) {
    const KwSlice cell = KwSheetNextCell(&rest, row.separator);
    if (ColumnOf(reader, row.cells) >= 0) row.numbers[ColumnOf(reader, row.cells)] = cell;
    if (row.cells == reader->heading.name_cell) row.name = cell;
  }
  return row;
}

/* Undo what KwPrintCsvText does. */
static PetscErrorCode CopyName(KwSlice cell, char **name)
{
  char *out;

  if (cell.end - cell.start > 1 && *cell.start == '\'' && strchr("=+-@", cell.start[1])) cell.start++;
  PetscCall(KwCalloc((size_t)(cell.end - cell.start) + 1, &out));
  *name = out;
  for (const char *at = cell.start; at < cell.end; at += 1 + (*at == '"' && at[1] == '"')) *out++ = *at;
  return 0;
}

static PetscErrorCode CheckCount(const Reader *reader, const Row *row)
{
  const KwHeading *heading = &reader->heading;
  const int dim = (int)reader->geometry->dim, columns = (int)reader->list->columns, shown = KwSliceShown(row->text);
  const int count = row->cells - (heading->cells - columns);
  const char *plural = count == 1 ? "" : "s";

  if (HasHeading(reader) && heading->cells > columns) {
    KwRequire(row->cells == heading->cells || (row->cells < heading->cells && row->separator != ' '),
              "\"%.*s\" has %d cells, but the heading has %d", shown, row->text.start, row->cells, heading->cells);
    return 0;
  }
  KwRequire(count == columns || columns == dim,
            "the source (%.*s) has %d number%s, but needs %d: its place, and then its strength", shown, row->text.start,
            count, plural, columns);
  KwRequire(count == columns, "the point (%.*s) has %d coordinate%s, but the domain has %d", shown, row->text.start,
            count, plural, dim);
  return 0;
}

static PetscErrorCode AddPoint(Reader *reader, const Row *row)
{
  KwPointList *list = reader->list;
  PetscReal *values = list->values + (size_t)list->count * list->columns, x[KW_MAX_DIM] = {0}, u[KW_MAX_DIM];
  const int shown = KwSliceShown(row->text);
  PetscInt patch = 0;

  for (int column = 0; column < list->columns; column++) {
    const KwSlice cell = row->numbers[column];
    values[column] = KwSheetNumber(cell);
    KwRequire(
        !isnan(values[column]) || !cell.start || !HasHeading(reader),
        "\"%.*s\" is not a point: its %c is \"%.*s\"; write a finite number, with no unit and no mark for thousands",
        shown, row->text.start, column < reader->geometry->dim ? "xyz"[column] : 'q', KwSliceShown(cell), cell.start);
    KwRequire(!isnan(values[column]) || !cell.start,
              "\"%.*s\" is not a point; a heading names its columns x, y and z, and a remark starts with #", shown,
              row->text.start);
    KwRequire(HasHeading(reader) || !cell.start || !Holds(cell, ','),
              "\"%.*s\" has decimal commas or several points; write one point a line, as 0.5,0.25, or add a heading",
              shown, row->text.start);
    KwDecimalMarksNote(&reader->marks, cell, row->separator, reader->line);
  }
  PetscCall(CheckCount(reader, row));
  for (int column = 0; column < list->columns; column++)
    KwRequire(!isnan(values[column]), "\"%.*s\" lacks a number", shown, row->text.start);
  PetscCall(PetscArraycpy(x, values, reader->geometry->dim));
  if (reader->range == KW_INSIDE) PetscCall(KwGeometryLocate(reader->geometry, x, &patch, u));
  KwRequire(patch >= 0, "the point (%.*s) is outside the domain", shown, row->text.start);
  if (list->names) PetscCall(CopyName(row->name, &list->names[list->count]));
  list->count++;
  return 0;
}

static bool IsPoint(const Reader *reader, const Row *row)
{
  for (int column = 0; column < reader->list->columns; column++)
    if (isnan(KwSheetNumber(row->numbers[column]))) return false;
  return true;
}

static bool AreEqual(KwSlice a, KwSlice b)
{
  return a.end - a.start == b.end - b.start && !memcmp(a.start, b.start, (size_t)(a.end - a.start));
}

static bool HoldsUnits(const Reader *reader, const Row *row)
{
  for (int d = 0; d < reader->geometry->dim; d++)
    if (!KwIsUnit(row->numbers[d])) return false;
  return HasHeading(reader) && !reader->list->count;
}

static PetscErrorCode CheckUnits(const Reader *reader, const Row *row)
{
  for (int d = 1; d < reader->geometry->dim; d++)
    KwRequire(AreEqual(row->numbers[0], row->numbers[d]),
              "the coordinates have different units; give all in that of the geometry");
  return 0;
}

/* Unless the heading says which, the names are in the first further column that has text in the first row. */
static void FindNames(Reader *reader, KwSlice line, char separator)
{
  KwSlice rest = WithoutComment(reader, line);

  for (int cell = 0; cell < reader->heading.cells && reader->heading.name_cell < 0; cell++) {
    const KwSlice text = KwSheetNextCell(&rest, separator);
    if (ColumnOf(reader, cell) < 0 && !KwSliceIsEmpty(text) && isnan(KwSheetNumber(text)))
      reader->heading.name_cell = cell;
  }
}

static PetscErrorCode ReadLine(Reader *reader, KwSlice line, size_t room)
{
  Row row = Split(reader, line);

  if (KwSliceIsEmpty(KwSheetContent(line))) {
    const bool numbered = *line.start == '#' && isdigit((unsigned char)line.start[1]);
    KwRequire(!numbered || !IsPoint(reader, &row),
              "\"%.*s\" may be a point or a comment; put the name in quotes, or a blank after #", KwSliceShown(line),
              line.start);
    return 0;
  }
  if (HoldsUnits(reader, &row)) return CheckUnits(reader, &row);
  if (HasHeading(reader) && AreEqual(line, reader->heading.text)) return 0; /* once more, where files were joined */
  if (!reader->list->count) {
    if (HasHeading(reader)) FindNames(reader, line, row.separator);
    if (reader->heading.name_cell >= 0) PetscCall(KwCalloc(room, &reader->list->names));
    row = Split(reader, line);
  }
  return AddPoint(reader, &row);
}

/* Sorting a file can move its heading down. */
static PetscErrorCode CheckTitle(const Reader *reader, KwSlice line)
{
  const Row row = Split(reader, line);

  KwRequire(KwSliceIsEmpty(KwSheetContent(line)) || row.cells != reader->heading.cells || !IsPoint(reader, &row),
            "\"%.*s\" looks like a point, but stands above the heading; move it down, or start it with #",
            KwSliceShown(line), line.start);
  return 0;
}

/* Without a heading, the rows start at the first that holds numbers alone, or a name and then numbers. */
static KwSlice FindFirstRow(Reader *reader, const char *text)
{
  Reader named = *reader;

  named.heading = (KwHeading){.cells = reader->heading.cells + 1, .cell_of = {1, 2, 3, 4}};
  for (int with_names = 0; with_names < 2; with_names++)
    for (const char *rest = text; *rest;) {
      const KwSlice line = KwSheetNextLine(&rest), content = KwSheetContent(line);
      const Row row = Split(with_names ? &named : reader, line);
      if (KwSliceIsEmpty(content) || !IsPoint(reader, &row) || (with_names && KwStartsLikeNumber(content))) continue;
      if (with_names) *reader = named;
      return content;
    }
  return (KwSlice){text, text};
}

static PetscErrorCode ReadFile(Reader *reader, const char *text, const char path[], size_t room)
{
  char letters[KW_MOST_POINT_COLUMNS + 1];

  (void)snprintf(letters, sizeof letters, "%.*s%s", (int)reader->geometry->dim, "xyz",
                 reader->list->columns > reader->geometry->dim ? "q" : "");
  PetscCall(KwHeadingFind(text, path, letters, &reader->heading));
  const KwSlice first = HasHeading(reader) ? reader->heading.text : FindFirstRow(reader, text);
  for (reader->line = 1; *text; reader->line++) {
    const KwSlice line = KwSheetNextLine(&text);
    const bool above = line.end < first.start && (HasHeading(reader) || KwIsTitle(KwSheetContent(line), first));
    PetscCall(KwBlame(above ? CheckTitle(reader, line) : ReadLine(reader, line, room), "%s:%d", path, reader->line));
  }
  KwRequire(reader->list->count, "%s holds no points", path);
  return KwBlame(KwDecimalMarksCheck(reader->marks), "%s", path);
}

/* `path` is NULL for points in the option itself. */
static PetscErrorCode ReadText(Reader *reader, const char text[], const char path[])
{
  size_t room = 1;

  for (const char *at = text; *at; at++) room += *at == (path ? '\n' : ';');
  PetscCall(KwMalloc(room * reader->list->columns, &reader->list->values));
  if (path) return ReadFile(reader, text, path, room);
  reader->heading = (KwHeading){.cells = (int)reader->list->columns, .cell_of = {0, 1, 2, 3}, .name_cell = -1};
  for (KwSlice rest = {text, text + strlen(text)}; !KwSliceIsEmpty(rest);) {
    const Row row = Split(reader, KwSheetNextCell(&rest, ';'));
    PetscCall(AddPoint(reader, &row));
  }
  return 0;
}

static PetscErrorCode ReadOption(Reader *reader, const char value[])
{
  char message[KW_MESSAGE_SIZE];

  if (value[0] != '/') return ReadText(reader, value, NULL);
  char *text = KwTextRead(value, message);
  KwRequire(text, "%s", message);
  const PetscErrorCode status = ReadText(reader, text, value);
  free(text);
  return status;
}

PetscErrorCode KwPointListRead(KwSettings settings, const char option[], KwGeometry geometry, KwPointRange range,
                               KwPointList *list)
{
  const char *value = KwSettingsString(settings, option);
  Reader reader = {.geometry = geometry, .range = range, .list = list};

  *list = (KwPointList){.columns = geometry->dim + KwOptionFind(option)->with_strength};
  return value ? KwSettingsBlame(settings, option, KwAgree(geometry->comm, ReadOption(&reader, value))) : 0;
}

PetscErrorCode KwPointListDestroy(KwPointList *list)
{
  for (PetscInt i = 0; list->names && i < list->count; i++) PetscCall(PetscFree(list->names[i]));
  PetscCall(PetscFree(list->names));
  return PetscFree(list->values);
}
