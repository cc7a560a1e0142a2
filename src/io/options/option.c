#include "io/options/option.h"

#include <strings.h>

const char *KwOptionWord(const KwOption *option, int index)
{
  if (option->registered) return option->registered(index);
  return option->words ? option->words[index] : NULL;
}

int KwOptionFindWord(const KwOption *option, const char word[])
{
  for (int index = 0; KwOptionWord(option, index); index++)
    if (!strcasecmp(KwOptionWord(option, index), word)) return index;
  return -1;
}

void KwOptionListWords(const KwOption *option, const char separator[], size_t size, char text[])
{
  size_t length = 0;

  text[0] = '\0';
  for (int index = 0; KwOptionWord(option, index) && length < size; index++)
    length +=
        (size_t)snprintf(text + length, size - length, "%s%s", index ? separator : "", KwOptionWord(option, index));
}

bool KwWordsHold(const char words[], const char word[])
{
  while (words && *words) {
    const size_t length = strcspn(words, ",");
    if (!strncasecmp(words, word, length) && !word[length]) return true;
    words += length + (words[length] == ',');
  }
  return false;
}
