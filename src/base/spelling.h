/* How far a misspelt name is from a known one. */
#ifndef KW_BASE_SPELLING_H
#define KW_BASE_SPELLING_H

#include <stddef.h>

/* The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b, blind to letter case.
   Meant for names: past the first 255 bytes of each string, only the difference in length counts. */
size_t KwEditDistance(const char a[], const char b[]);

#endif
