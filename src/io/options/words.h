/* Names and quotations, as people type and paste them. */
#ifndef KW_IO_OPTIONS_WORDS_H
#define KW_IO_OPTIONS_WORDS_H

#include "io/options/table.h"

#define KW_BLANKS " \t"

typedef struct {
  char name[KW_NAME_SIZE]; /* with one dash, in lower case, with '_' for '-' */
  const char *rest;        /* what follows the name, blanks and separator */
  bool dashed, separated;  /* by '=' or ':' */
} KwKey;

/* Whether the text starts with a name, and then which. */
bool KwScanKey(const char text[], KwKey *key);

/* Whether the text starts another option, where a value of this kind could stand. */
bool KwStartsOption(const char text[], KwValueKind kind);

/* The length of the opening quotation mark at the start of the text, or 0. */
size_t KwOpeningQuote(const char text[]);

/* Where the quotation that starts the text closes, with the mark's length; or NULL. */
const char *KwClosingQuote(const char text[], size_t *length);

bool KwHasExtension(const char path[], const char extensions[]);

/* Cut the blanks from both ends, in place. */
char *KwTrim(char text[]);

#endif
