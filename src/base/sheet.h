/* The lines, cells and numbers of a table, as people, spreadsheets and instruments save it. */
#ifndef KW_BASE_SHEET_H
#define KW_BASE_SHEET_H

#include "base/base.h"

typedef struct {
  const char *start, *end;
} KwSlice;

static inline bool KwSliceIsEmpty(KwSlice slice)
{
  return slice.start == slice.end;
}

/* How much of it a message shows, for "%.*s". */
static inline int KwSliceShown(KwSlice slice)
{
  return (int)PetscMin(slice.end - slice.start, 60);
}

KwSlice KwSliceTrim(KwSlice slice);

/* Take the next line from the text, as it is. */
KwSlice KwSheetNextLine(const char **text);

/* A line, or the rest of one, without its comment and without the empty cells at its end. */
KwSlice KwSheetContent(KwSlice line);

/* Take the next cell from the line, without its quotes. The separator ' ' stands for any run of blanks and tabs. */
KwSlice KwSheetNextCell(KwSlice *line, char separator);

/* NaN unless the cell is one finite number. A comma counts as a decimal point: see KwDecimalMarks. */
double KwSheetNumber(KwSlice cell);

/* The coordinate that a cell such as "X [m]" names, if it is among the lower-case `letters`; or 0. */
char KwSheetLetter(KwSlice cell, const char letters[]);

/* The first lines with a decimal point, and with a decimal comma; and whether one of those cannot part thousands. */
typedef struct {
  int point, comma;
  bool certain;
} KwDecimalMarks;

void KwDecimalMarksNote(KwDecimalMarks *marks, KwSlice number, char separator, int line);

/* Refuse numbers that could be read in two ways. */
PetscErrorCode KwDecimalMarksCheck(KwDecimalMarks marks);

#endif
