/* Numbers in text, decimals or fractions, read strictly and with their line numbers. A '#' starts a comment. */
#ifndef KW_GEOMETRY_FORMATS_SCAN_H
#define KW_GEOMETRY_FORMATS_SCAN_H

#include "base/base.h"

typedef struct {
  const char *next;
  int line;
} KwScanner;

/* Move to the next word, and say whether there is one. */
bool KwScanMore(KwScanner *scanner);

/* The same, without leaving the line. */
bool KwScanMoreOnLine(KwScanner *scanner);

/* Pass over the next word, and say whether there was one. */
bool KwScanSkip(KwScanner *scanner);

/* How many words are left on this line, and in the text. */
int KwScanCountOnLine(KwScanner scanner);
int KwScanCount(KwScanner scanner);

bool KwScanOnlyNumbersOnLine(KwScanner scanner);

/* Read the next word. `what` names it in messages: "a degree". */
PetscErrorCode KwScanReal(KwScanner *scanner, const char what[], PetscReal *value);
PetscErrorCode KwScanInteger(KwScanner *scanner, const char what[], int lowest, int highest, int *value);

/* Refuse the next word, quoting it. */
PetscErrorCode KwScanRefuse(KwScanner scanner, const char expected[]);

#endif
