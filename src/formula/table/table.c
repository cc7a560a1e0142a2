#include "formula/table/table.h"

#include "base/memory.h"
#include <float.h>

/* Enclosures over many cells come from a pyramid. A block of level l has 2^(SHIFT l) cells along each axis. */
enum { SHIFT = 2, LEVELS = 16, MOST_BLOCKS = 64, SLOPE_SETS = 1 << KW_TABLE_AXES };

typedef struct {
  double least, most;
} Hull;

typedef struct KwTableLevel {
  int width;
  Hull *hulls[SLOPE_SETS]; /* by KwLookup.slopes, and then by block */
} Level;

static const Hull no_hull = {INFINITY, -INFINITY};

static Hull Join(Hull a, Hull b)
{
  return (Hull){PetscMin(a.least, b.least), PetscMax(a.most, b.most)};
}

/* --- One cell --- */

typedef struct {
  double at[2][2]; /* [end of b][end of a] */
} Corners;

static double Width(const KwValueGrid *grid, int axis, int cell)
{
  return grid->at[axis][cell + 1] - grid->at[axis][cell];
}

static inline Corners CornersOf(KwLookup lookup, const int cell[KW_TABLE_AXES])
{
  const KwValueGrid *grid = &lookup.table->grid;
  const double *values = grid->values + (size_t)cell[1] * (size_t)grid->count[0] + cell[0];
  Corners corners;

  for (int j = 0; j < 2; j++)
    for (int i = 0; i < 2; i++)
      corners.at[j][i] = lookup.counter ? cell[lookup.counter - 1] + (lookup.counter == 1 ? i : j)
                                        : values[(grid->axes > 1 ? j * grid->count[0] : 0) + i];
  for (int j = 0; lookup.slopes & 1 && j < 2; j++)
    corners.at[j][0] = corners.at[j][1] = (corners.at[j][1] - corners.at[j][0]) / Width(grid, 0, cell[0]);
  for (int i = 0; lookup.slopes & 2 && i < 2; i++)
    corners.at[0][i] = corners.at[1][i] = (corners.at[1][i] - corners.at[0][i]) / Width(grid, 1, cell[1]);
  return corners;
}

/* Exact at both ends, and for equal ends. */
static double Between(double first, double last, double t)
{
  return t < 0.5 ? first + t * (last - first) : last - (1 - t) * (last - first);
}

static double Interpolate(const Corners *corners, double s, double t)
{
  return Between(Between(corners->at[0][0], corners->at[0][1], s), Between(corners->at[1][0], corners->at[1][1], s), t);
}

static double Fraction(const KwValueGrid *grid, int axis, int cell, double place)
{
  if (axis >= grid->axes) return 0;
  const double fraction = (place - grid->at[axis][cell]) / Width(grid, axis, cell);
  return PetscClipInterval(fraction, 0, 1);
}

/* A bilinear function is extreme at corners. The margin is for rounding, of which the data themselves have none. */
static Hull EncloseCell(KwLookup lookup, const int cell[KW_TABLE_AXES], const KwInterval box[KW_TABLE_AXES])
{
  const KwValueGrid *grid = &lookup.table->grid;
  const Corners corners = CornersOf(lookup, cell);
  Hull whole = no_hull, part = no_hull;

  for (int j = 0; j < grid->axes; j++)
    for (int i = 0; i < 2; i++) {
      whole = Join(whole, (Hull){corners.at[j][i], corners.at[j][i]});
      if (!box) continue;
      const double value = Interpolate(&corners, Fraction(grid, 0, cell[0], i ? box[0].upper : box[0].lower),
                                       Fraction(grid, 1, cell[1], j ? box[1].upper : box[1].lower));
      part = Join(part, (Hull){value, value});
    }
  double size = PetscMax(-whole.least, whole.most);
  if (lookup.slopes == SLOPE_SETS - 1) { /* a difference of rounded slopes */
    const Corners slopes = CornersOf((KwLookup){lookup.table, 1, lookup.counter}, cell);
    size += (fabs(slopes.at[0][0]) + fabs(slopes.at[1][0])) / Width(grid, 1, cell[1]);
  }
  const double margin = 16 * DBL_EPSILON * size;
  if (lookup.slopes) whole = (Hull){whole.least - margin, whole.most + margin};
  return box ? (Hull){PetscMax(part.least - margin, whole.least), PetscMin(part.most + margin, whole.most)} : whole;
}

/* --- The pyramid --- */

static int LastBlock(const KwValueGrid *grid, int axis, int level)
{
  return PetscMax(grid->count[axis] - 2, 0) >> SHIFT * level;
}

static Hull EncloseBlock(KwLookup lookup, int level, const int block[KW_TABLE_AXES], const KwInterval box[])
{
  const Level *own = &lookup.table->levels[level];

  return level ? own->hulls[lookup.slopes][block[1] * own->width + block[0]] : EncloseCell(lookup, block, box);
}

static PetscErrorCode BuildLevel(KwLookupTable *table, int level, unsigned slopes)
{
  const KwValueGrid *grid = &table->grid;
  Level *own = &table->levels[level];

  own->width = LastBlock(grid, 0, level) + 1;
  const int count = own->width * (LastBlock(grid, 1, level) + 1);
  PetscCall(KwMalloc(count, &own->hulls[slopes]));
  for (int i = 0; i < count; i++) own->hulls[slopes][i] = no_hull;
  for (int j = 0; j <= LastBlock(grid, 1, level - 1); j++)
    for (int i = 0; i <= LastBlock(grid, 0, level - 1); i++) {
      Hull *hull = &own->hulls[slopes][(j >> SHIFT) * own->width + (i >> SHIFT)];
      *hull = Join(*hull, EncloseBlock((KwLookup){table, slopes, 0}, level - 1, (const int[]){i, j}, NULL));
    }
  return 0;
}

static PetscErrorCode Build(KwLookupTable *table, KwNumberRows *rows)
{
  PetscCall(KwNumberRowsRead(table->text, rows));
  PetscCall(KwValueGridCreate(rows, &table->grid));
  memcpy(table->letters, rows->letters, sizeof table->letters);
  PetscCall(PetscCalloc1(LEVELS, &table->levels));
  for (int level = 1; LastBlock(&table->grid, 0, level - 1) + LastBlock(&table->grid, 1, level - 1) > 0; level++)
    for (unsigned slopes = 0; slopes < 1U << table->grid.axes; slopes++) PetscCall(BuildLevel(table, level, slopes));
  return 0;
}

PetscErrorCode KwLookupTableCreate(const char name[], const char text[], KwLookupTable **table)
{
  KwNumberRows rows = {0};

  PetscCall(PetscNew(table));
  (*table)->references = 1;
  PetscCall(PetscStrallocpy(name, &(*table)->name));
  PetscCall(PetscStrallocpy(text, &(*table)->text));
  const PetscErrorCode status = KwBlame(Build(*table, &rows), "%s", name);
  PetscCall(KwNumberRowsDestroy(&rows));
  if (status) PetscCall(KwLookupTableDestroy(table));
  return status;
}

KwLookupTable *KwLookupTableRetain(KwLookupTable *table)
{
  table->references++;
  return table;
}

PetscErrorCode KwLookupTableDestroy(KwLookupTable **handle)
{
  KwLookupTable *table = *handle;

  *handle = NULL;
  if (!table || --table->references) return 0;
  for (int i = 0; table->levels && i < LEVELS * SLOPE_SETS; i++)
    PetscCall(PetscFree(table->levels[i / SLOPE_SETS].hulls[i % SLOPE_SETS]));
  PetscCall(PetscFree(table->levels));
  PetscCall(KwValueGridDestroy(&table->grid));
  PetscCall(PetscFree(table->name));
  PetscCall(PetscFree(table->text));
  return PetscFree(table);
}

/* --- Looking up --- */

bool KwLookupTableCovers(const KwLookupTable *table, int axis, double argument)
{
  const double first = table->grid.at[axis][0], last = table->grid.at[axis][table->grid.count[axis] - 1];
  const double slack = 1e-12 * (last - first) + 16 * DBL_EPSILON * PetscMax(-first, last);

  return first - slack <= argument && argument <= last + slack;
}

double KwLookupEvaluate(KwLookup lookup, double a, double b)
{
  const KwValueGrid *grid = &lookup.table->grid;
  int cell[KW_TABLE_AXES] = {0};

  for (int axis = 0; axis < grid->axes; axis++) {
    if (!KwLookupTableCovers(lookup.table, axis, axis ? b : a)) return NAN;
    cell[axis] = KwValueGridFind(grid, axis, axis ? b : a);
  }
  const Corners corners = CornersOf(lookup, cell);
  return Interpolate(&corners, Fraction(grid, 0, cell[0], a), Fraction(grid, 1, cell[1], b));
}

/* The cells from `first` to `last`, or somewhat more. */
static Hull EncloseCells(KwLookup lookup, int first[KW_TABLE_AXES], int last[KW_TABLE_AXES], const KwInterval box[])
{
  Hull hull = no_hull;
  int level = 0;

  for (; (last[0] - first[0] + 1) * (last[1] - first[1] + 1) > MOST_BLOCKS; level++) {
    if (lookup.counter && lookup.slopes) return (Hull){0, INFINITY};
    if (lookup.counter) return (Hull){first[lookup.counter - 1], last[lookup.counter - 1] + 1};
    for (int axis = 0; axis < KW_TABLE_AXES; axis++) {
      first[axis] >>= SHIFT;
      last[axis] >>= SHIFT;
    }
  }
  for (int j = first[1]; j <= last[1]; j++)
    for (int i = first[0]; i <= last[0]; i++) hull = Join(hull, EncloseBlock(lookup, level, (const int[]){i, j}, box));
  return hull;
}

KwInterval KwLookupEnclose(KwLookup lookup, KwInterval a, KwInterval b, KwRoughness *roughness)
{
  const KwValueGrid *grid = &lookup.table->grid;
  const KwInterval box[KW_TABLE_AXES] = {a, b};
  int first[KW_TABLE_AXES] = {0}, last[KW_TABLE_AXES] = {0};
  Hull beyond = no_hull;

  *roughness = KW_SMOOTH;
  if (KwIntervalIsEmpty(a) || KwIntervalIsEmpty(b)) return KwIntervalOf(NAN);
  for (int axis = 0; axis < grid->axes; axis++) {
    first[axis] = KwValueGridFind(grid, axis, box[axis].lower);
    last[axis] = KwValueGridFind(grid, axis, box[axis].upper);
    last[axis] -= last[axis] > first[axis] && grid->at[axis][last[axis]] == box[axis].upper;
    if (last[axis] > first[axis]) *roughness = lookup.slopes ? KW_JUMPING : KW_KINKED;
    const bool within =
        box[axis].lower >= grid->at[axis][0] && box[axis].upper <= grid->at[axis][grid->count[axis] - 1];
    if (!within && lookup.slopes >> axis & 1) beyond = (Hull){0, 0};
  }
  const Hull hull = Join(beyond, EncloseCells(lookup, first, last, box));
  return KwIntervalWithBothZeros((KwInterval){hull.least, hull.most, a.maybe_nan || b.maybe_nan});
}
