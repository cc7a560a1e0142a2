/* Numbers and lists of them, read strictly. */
#ifndef KW_IO_OPTIONS_NUMBERS_H
#define KW_IO_OPTIONS_NUMBERS_H

#include "io/options/place.h"

/* The clean form of trimmed text, which is used up; or NULL. */
const char *KwCleanNumbers(const KwReader *reader, const KwOption *option, char text[]);

/* "1 to 8", "at least 1", ... */
void KwDescribeRange(const KwOption *option, size_t size, char text[]);

#endif
