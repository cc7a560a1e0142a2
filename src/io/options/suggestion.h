/* "Did you mean ...?" */
#ifndef KW_IO_OPTIONS_SUGGESTION_H
#define KW_IO_OPTIONS_SUGGESTION_H

#include "io/options/option.h"

/* A name this near to a known one is taken for a slip of the hand. */
enum { KW_SLIP = 2 };

/* The search for the name nearest to a misspelt one. Start with {.misspelt = name}. */
typedef struct {
  const char *misspelt;
  char name[2 * KW_NAME_SIZE]; /* stays empty while nothing is near */
  size_t distance;
} KwSuggestion;

void KwSuggest(KwSuggestion *suggestion, const char candidate[]);

#endif
