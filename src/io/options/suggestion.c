#include "io/options/suggestion.h"

#include "base/spelling.h"

void KwSuggest(KwSuggestion *suggestion, const char candidate[])
{
  const char *misspelt = suggestion->misspelt, *tail = strchr(candidate, '_');
  size_t distance = KwEditDistance(misspelt, candidate);

  /* People also leave out the first word, as in -degree, or the end, as in -space_deg. */
  if (tail && *misspelt) distance = PetscMin(distance, 1 + KwEditDistance(misspelt + 1, tail + 1));
  if (!strncmp(candidate, misspelt, strlen(misspelt))) distance = PetscMin(distance, KW_SLIP);
  if (distance > strlen(misspelt) / 2 || (suggestion->name[0] && distance >= suggestion->distance)) return;
  suggestion->distance = distance;
  (void)snprintf(suggestion->name, sizeof suggestion->name, "%s", candidate);
}
