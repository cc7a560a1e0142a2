#include "io/options/option.h"

#include <strings.h>

bool KwWordsHold(const char words[], const char word[])
{
  while (words && *words) {
    const size_t length = strcspn(words, ",");
    if (!strncasecmp(words, word, length) && !word[length]) return true;
    words += length + (words[length] == ',');
  }
  return false;
}
