/* What stands above the rows in a file of points: titles, the heading and the units. */
#ifndef KW_IO_HEADING_H
#define KW_IO_HEADING_H

#include "base/sheet.h"

enum { KW_MOST_POINT_COLUMNS = KW_MAX_DIM + 1 };

typedef struct {
  KwSlice text; /* empty if the file has no heading */
  char separator;
  int cells;
  int cell_of[KW_MOST_POINT_COLUMNS]; /* each coordinate, and then the strength */
  int name_cell;                      /* or -1 */
} KwHeading;

/* What a line has between its cells: the first of ';', ',', '|' and ' ' that is found outside quotes. */
char KwFindSeparator(KwSlice line);

/* Whether the line's content starts as a number does, or as a spreadsheet's mark for a missing one. */
bool KwStartsLikeNumber(KwSlice content);

/* Look for a line above the numbers that names each of `letters`, such as "xyq", once. Without one, the columns are in
   that order; but a line that names only some of them is refused. */
PetscErrorCode KwHeadingFind(const char text[], const char path[], const char letters[], KwHeading *heading);

/* Whether a cell is like "mm" or "[W/m]". */
bool KwIsUnit(KwSlice cell);

/* Whether a line above the rows is mere prose. One that could be a heading of unknown words, such as "north east", or a
   row with a slip, is not. `first_row` is the content of that. */
bool KwIsTitle(KwSlice content, KwSlice first_row);

#endif
