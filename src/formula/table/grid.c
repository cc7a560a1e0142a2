#include "formula/table/grid.h"

#include "base/memory.h"

/* One value of the table, with its place and its line. */
typedef struct {
  double at[KW_TABLE_AXES], value;
  int line;
} Entry;

static bool IsMatrix(const KwNumberRows *rows)
{
  return rows->columns > KW_TABLE_AXES + 1 || isnan(rows->numbers[0]);
}

static size_t CountEntries(const KwNumberRows *rows)
{
  return IsMatrix(rows) ? (size_t)(rows->count - 1) * (size_t)(rows->columns - 1) : (size_t)rows->count;
}

static Entry EntryOf(const KwNumberRows *rows, size_t number)
{
  const size_t columns = (size_t)rows->columns;

  if (!IsMatrix(rows)) {
    const double *row = rows->numbers + number * columns;
    return (Entry){{row[0], columns > 2 ? row[1] : 0}, row[columns - 1], rows->lines[number]};
  }
  const size_t line = 1 + number / (columns - 1), column = 1 + number % (columns - 1);
  const double top = rows->numbers[column], *row = rows->numbers + line * columns;
  return (Entry){{rows->transposed ? row[0] : top, rows->transposed ? top : row[0]}, row[column], rows->lines[line]};
}

static int Compare(const void *first, const void *second)
{
  const double a = *(const double *)first, b = *(const double *)second;

  return (a > b) - (a < b);
}

static PetscErrorCode FindAxis(const KwNumberRows *rows, int axis, KwValueGrid *grid)
{
  const size_t entries = CountEntries(rows);
  size_t found = 0, rising = 0;
  int count = 0;

  PetscCall(KwMalloc(entries + 1, &grid->at[axis]));
  double *at = grid->at[axis];
  /* Most files rise, or repeat their first rise. What remains needs sorting. */
  for (size_t i = 0; i < entries; i++) {
    const double place = EntryOf(rows, i).at[axis];
    if (found == rising && (!found || place > at[found - 1])) rising++;
    else if (place == at[rising - 1] || place == at[i % rising]) continue;
    at[found++] = place;
  }
  if (found > rising) qsort(at, found, sizeof *at, Compare);
  for (size_t i = 0; i < found; i++)
    if (!count || at[i] > at[count - 1]) at[count++] = at[i];
  KwRequire(count > 1, "it needs two different places%s", grid->axes > 1 ? " along each axis" : "");
  KwRequire(isfinite(at[count - 1] - at[0]), "its range is too wide");
  grid->count[axis] = count;
  return 0;
}

int KwValueGridFind(const KwValueGrid *grid, int axis, double place)
{
  const double *at = grid->at[axis];
  int first = 0;

  for (int length = grid->count[axis] - 1; length > 1; length -= length / 2)
    first += at[first + length / 2] <= place ? length / 2 : 0;
  return first;
}

static size_t Position(const KwValueGrid *grid, Entry entry)
{
  size_t position = 0;

  for (int axis = grid->axes - 1; axis >= 0; axis--) {
    const int interval = KwValueGridFind(grid, axis, entry.at[axis]);
    position = position * (size_t)grid->count[axis] + (size_t)interval + (entry.at[axis] > grid->at[axis][interval]);
  }
  return position;
}

static PetscErrorCode RefuseClash(const KwNumberRows *rows, const KwValueGrid *grid, Entry later)
{
  size_t i = 0;

  while (Position(grid, EntryOf(rows, i)) != Position(grid, later)) i++;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "lines %d and %d give one place two values, %.15g and %.15g; for a jump, join two tables by c ? a : b",
          EntryOf(rows, i).line, later.line, EntryOf(rows, i).value, later.value);
}

/* Rows of several measurements each, such as t, a, b, c, also have the shape of a matrix; but not its top row. */
static PetscErrorCode CheckTop(const KwNumberRows *rows)
{
  const double *top = rows->numbers;

  KwRequire(
      !IsMatrix(rows) || isnan(*top) || *top == 0 || *top == rows->columns - 1,
      "it has %d columns; a table has x and the value, or x, y and the value, or is a matrix with an empty corner",
      rows->columns);
  for (int c = 2; IsMatrix(rows) && c < rows->columns; c++)
    KwRequire(isnan(*top) || (top[c] != top[c - 1] && (top[c] > top[c - 1]) == (top[2] > top[1])),
              "it has %d columns, but line %d is not the top of a matrix, whose places rise or fall", rows->columns,
              rows->lines[0]);
  return 0;
}

PetscErrorCode KwValueGridCreate(const KwNumberRows *rows, KwValueGrid *grid)
{
  const size_t entries = CountEntries(rows);

  *grid = (KwValueGrid){.axes = rows->columns > 2 ? 2 : 1, .count = {1, 1}};
  PetscCall(CheckTop(rows));
  for (int axis = 0; axis < grid->axes; axis++) PetscCall(FindAxis(rows, axis, grid));
  const size_t size = (size_t)grid->count[0] * (size_t)grid->count[1];
  KwRequire(
      size <= 4 * entries + 64,
      "its three columns are read as x, y and the value, but its %zu points are no grid: they have %d different x "
      "and %d different y",
      entries, grid->count[0], grid->count[1]);
  PetscCall(KwMalloc(size, &grid->values));
  for (size_t i = 0; i < size; i++) grid->values[i] = NAN;
  for (size_t i = 0; i < entries; i++) {
    const Entry entry = EntryOf(rows, i);
    double *value = &grid->values[Position(grid, entry)];
    if (!isnan(*value) && *value != entry.value) return RefuseClash(rows, grid, entry);
    *value = entry.value;
  }
  for (size_t i = 0; grid->axes > 1 && i < size; i++)
    KwRequire(!isnan(grid->values[i]),
              "its three columns are read as x, y and the value, but its grid lacks the point (%.15g, %.15g)",
              grid->at[0][i % (size_t)grid->count[0]], grid->at[1][i / (size_t)grid->count[0]]);
  return 0;
}

PetscErrorCode KwValueGridDestroy(KwValueGrid *grid)
{
  for (int axis = 0; axis < KW_TABLE_AXES; axis++) PetscCall(PetscFree(grid->at[axis]));
  return PetscFree(grid->values);
}
