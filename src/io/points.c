#include "io/points.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/options/table.h"
#include <ctype.h>

enum { MOST_COLUMNS = KW_MAX_DIM + 1 };

static const char blanks[] = " \t";

/* Add a point whose columns are the coordinates in `order`. They are parted by commas if there are any, else by blanks;
   so "0,5 0,5" is no point. */
static PetscErrorCode ReadPoint(char text[], const int order[MOST_COLUMNS], KwGeometry geometry, KwPointList *list)
{
  const bool commas = strchr(text, ',');
  PetscReal row[MOST_COLUMNS] = {0}, x[KW_MAX_DIM] = {0}, u[KW_MAX_DIM];
  PetscInt count = 0, patch;

  text += strspn(text, blanks);
  if (!*text) return 0;
  for (char *at = text, *end; *at; at = end + (*end == ','), count++) {
    const PetscReal value = strtod(at, &end);
    const bool read = end > at && isfinite(value);
    const size_t gap = strspn(end, blanks);
    end += gap;
    KwRequire(read && (!*end || (commas ? *end == ',' : gap > 0)), "\"%.60s\" is not a point", text);
    if (count < MOST_COLUMNS) row[order[count]] = value;
  }
  KwRequire(count == list->columns || list->columns == geometry->dim,
            "the source (%.80s) has %d number%s, but needs %d: its place, and then its strength", text, (int)count,
            count == 1 ? "" : "s", (int)list->columns);
  KwRequire(count == list->columns, "the point (%.80s) has %d coordinate%s, but the domain has %d", text, (int)count,
            count == 1 ? "" : "s", (int)geometry->dim);
  PetscCall(PetscArraycpy(x, row, geometry->dim));
  PetscCall(KwGeometryLocate(geometry, x, &patch, u));
  KwRequire(patch >= 0, "the point (%.80s) is outside the domain", text);
  memcpy(list->values + (size_t)list->count++ * list->columns, row, (size_t)list->columns * sizeof *x);
  return 0;
}

/* The columns' letters are those of "xyz" and "q" that are in use. */
static PetscErrorCode ReadHeading(const char line[], PetscInt dim, PetscInt columns, int order[MOST_COLUMNS])
{
  unsigned named = 0;
  PetscInt count = 0;

  for (const char *at = line; (at = strpbrk(at, "xyzqXYZQ")); at++, count++) {
    const int letter = tolower((unsigned char)*at);
    const int column = letter == 'q' ? (int)dim : letter - 'x' < dim ? letter - 'x' : MOST_COLUMNS;
    if (count < MOST_COLUMNS) order[count] = column;
    named |= 1U << column;
  }
  KwRequire(count == columns && named == (1U << columns) - 1, "the heading \"%.60s\" must name each of %.*s%s once",
            line, (int)(3 * dim - 2), "x, y, z", columns > dim ? ", q" : "");
  return 0;
}

/* A spreadsheet's mark for a cell without a value, such as #DIV/0! or #N/A, is no comment. */
static bool IsErrorCell(const char text[])
{
  const size_t length = 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

  return !strncmp(text, "#N/A", 4) || (length > 3 && (text[length] == '!' || text[length] == '?'));
}

/* A line of a file, as people and spreadsheets write it. */
static PetscErrorCode ReadLine(char line[], int order[MOST_COLUMNS], KwGeometry geometry, KwPointList *list)
{
  char *comment = strchr(line, '#');

  if (comment && !IsErrorCell(comment)) *comment = '\0';
  if (!line[strspn(line, ",;\" \t")]) return 0;
  KwRequire(!strchr(line, ';') || !strchr(line, ','),
            "\"%.60s\" has decimal commas or several points; write one point a line, as 0.5,0.25", line);
  for (char *at = line; (at = strpbrk(at, ";\"")); at++) *at = *at == ';' ? ',' : ' ';
  if (!list->count && !line[strspn(line, "xyzqXYZQ, \t")])
    return ReadHeading(line, geometry->dim, list->columns, order);
  return ReadPoint(line, order, geometry, list);
}

/* `path` is NULL for points in the option itself. */
static PetscErrorCode ReadPoints(char text[], const char path[], KwGeometry geometry, KwPointList *list)
{
  const char *separator = path ? "\n" : ";";
  int order[MOST_COLUMNS] = {0, 1, 2, 3};
  size_t room = 1;
  long number = 1;

  for (const char *at = text; *at; at++) room += *at == *separator;
  PetscCall(KwMalloc(room * list->columns, &list->values));
  for (char *part; (part = strsep(&text, separator)); number++)
    PetscCall(path ? KwBlame(ReadLine(part, order, geometry, list), "%s:%ld", path, number)
                   : ReadPoint(part, order, geometry, list));
  KwRequire(list->count, "%s holds no points", path ? path : "it");
  return 0;
}

static PetscErrorCode ReadOption(const char value[], KwGeometry geometry, KwPointList *list)
{
  char message[KW_MESSAGE_SIZE] = "out of memory";
  const char *path = value[0] == '/' ? value : NULL;
  char *text = path ? KwTextRead(path, message) : strdup(value);

  KwRequire(text, "%s", message);
  const PetscErrorCode status = ReadPoints(text, path, geometry, list);
  free(text);
  return status;
}

PetscErrorCode KwPointListRead(KwSettings settings, const char option[], KwGeometry geometry, KwPointList *list)
{
  const char *value = KwSettingsString(settings, option);

  *list = (KwPointList){.columns = geometry->dim + KwOptionFind(option)->with_strength};
  return value ? KwSettingsBlame(settings, option, KwAgree(geometry->comm, ReadOption(value, geometry, list))) : 0;
}
