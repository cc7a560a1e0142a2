#include "io/heading.h"

#include "io/options/option.h"

static bool IsAmong(KwSlice cell, const char words[])
{
  char word[32];

  (void)snprintf(word, sizeof word, "%.*s", KwSliceShown(cell), cell.start);
  return KwWordsHold(words, word);
}

static int CountCells(KwSlice line, char separator, int *numbers)
{
  int cells = 0;

  for (*numbers = 0; !KwSliceIsEmpty(line); cells++)
    *numbers += !isnan(KwSheetNumber(KwSheetNextCell(&line, separator)));
  return cells;
}

char KwFindSeparator(KwSlice line)
{
  for (const char *separator = ";,|"; *separator; separator++) {
    bool quoted = false;
    for (const char *at = line.start; at < line.end; quoted ^= *at++ == '"')
      if (*at == *separator && !quoted) return *separator;
  }
  return ' ';
}

bool KwStartsLikeNumber(KwSlice content)
{
  return !KwSliceIsEmpty(content) && strchr("0123456789+-.#", content.start[*content.start == '"']);
}

static bool IsBracketed(KwSlice cell)
{
  return !KwSliceIsEmpty(cell) && strchr("([", *cell.start) && strchr(")]", cell.end[-1]);
}

bool KwIsUnit(KwSlice cell)
{
  return IsBracketed(cell) ||
         IsAmong(cell,
                 "-,km,m,dm,cm,mm,um,µm,μm,nm,in,inch,ft,metre,metres,meter,meters,w,kw,w/m,c,c/m,a,a/m,m2/s,m3/s");
}

/* The "(mm)" of "x (mm)". */
static KwSlice UnitOf(KwSlice cell)
{
  while (!KwSliceIsEmpty(cell) && !IsBracketed(cell)) cell.start++;
  return cell;
}

static bool Differ(KwSlice a, KwSlice b)
{
  return !KwSliceIsEmpty(a) && !KwSliceIsEmpty(b) &&
         (a.end - a.start != b.end - b.start || memcmp(a.start + 1, b.start + 1, (size_t)(a.end - a.start - 2)) != 0);
}

typedef enum { PROSE, PARTIAL, MIXED_UNITS, WHOLE } Fit;

static Fit TryHeading(KwSlice line, char separator, const char letters[], KwHeading *heading)
{
  KwSlice rest = {line.start, KwSheetContent(line).end}, unit = {0};
  unsigned named = 0;
  bool wrong = false, mixed = false;

  *heading = (KwHeading){.text = line, .separator = separator, .name_cell = -1};
  while (!KwSliceIsEmpty(rest)) {
    const KwSlice cell = KwSheetNextCell(&rest, separator);
    const char letter = KwSheetLetter(cell, strchr(letters, 'q') ? "xyzq" : "xyz");
    const char *found = letter ? strchr(letters, letter) : NULL;
    if (separator == ' ' && IsBracketed(cell)) continue;
    if (heading->name_cell < 0 && IsAmong(cell, "name,label,id,tag,probe,point,sensor,station,well"))
      heading->name_cell = heading->cells;
    wrong |= letter && (!found || named & 1U << (found - letters));
    if (found) named |= 1U << (found - letters);
    if (found) heading->cell_of[found - letters] = heading->cells;
    if (found && letter != 'q') mixed |= Differ(unit, UnitOf(cell));
    if (found && letter != 'q') unit = UnitOf(cell);
    heading->cells++;
  }
  if (wrong || named != (1U << strlen(letters)) - 1) return wrong || named ? PARTIAL : PROSE;
  return mixed ? MIXED_UNITS : WHOLE;
}

/* Between tabs, a cell may be empty or hold blanks. */
static Fit ReadHeading(KwSlice line, const char letters[], KwHeading *heading)
{
  if (memchr(line.start, '\t', (size_t)(line.end - line.start)) && KwFindSeparator(line) == ' ') {
    const Fit fit = TryHeading(line, '\t', letters, heading);
    if (fit >= MIXED_UNITS) return fit;
  }
  return TryHeading(line, KwFindSeparator(KwSheetContent(line)), letters, heading);
}

static bool HoldsOnlyNumbers(KwSlice content)
{
  int numbers;
  const int cells = CountCells(content, KwFindSeparator(content), &numbers);
  return numbers == cells;
}

/* The last of such lines counts, since a title may speak of x and y too. */
PetscErrorCode KwHeadingFind(const char text[], const char path[], const char letters[], KwHeading *heading)
{
  KwSlice partial = {0};
  int partial_number = 0;

  *heading = (KwHeading){.cells = (int)strlen(letters), .cell_of = {0, 1, 2, 3}, .name_cell = -1};
  for (int number = 1; *text; number++) {
    const KwSlice line = KwSheetNextLine(&text), content = KwSheetContent(line);
    KwHeading candidate;
    int numbers;
    if (KwSliceIsEmpty(content)) continue;
    if (HoldsOnlyNumbers(content)) break;
    (void)CountCells(content, heading->separator ? heading->separator : KwFindSeparator(content), &numbers);
    if (numbers && heading->separator) break;
    const Fit fit = numbers ? PROSE : ReadHeading(line, letters, &candidate);
    KwRequire(fit != MIXED_UNITS, "%s:%d: the coordinates have different units; give all in that of the geometry", path,
              number);
    if (fit == WHOLE) *heading = candidate;
    if (fit == WHOLE || fit == PARTIAL) partial_number = fit == PARTIAL ? number : 0;
    if (fit == PARTIAL) partial = content;
  }
  const int dim = (int)strcspn(letters, "q");
  KwRequire(!partial_number || heading->separator, "%s:%d: the heading \"%.*s\" must name each of %.*s%s once", path,
            partial_number, KwSliceShown(partial), partial.start, 3 * dim - 2, "x, y, z", letters[dim] ? ", q" : "");
  return 0;
}

bool KwIsTitle(KwSlice content, KwSlice first_row)
{
  const char separator = KwFindSeparator(first_row);
  int numbers, ignored;

  if (!strncasecmp(content.start, "sep=", strlen("sep="))) return true;
  if (KwStartsLikeNumber(content) ||
      CountCells(content, separator, &ignored) == CountCells(first_row, separator, &ignored))
    return false;
  const int words = CountCells(content, KwFindSeparator(content), &numbers);
  return 2 * numbers < words;
}
