#include "formula/table/paths.h"

#include <unistd.h>

static bool StartsWith(const char text[], const char prefix[])
{
  return !strncmp(text, prefix, strlen(prefix));
}

const char *KwScanQuotedPath(const char text[], char path[PETSC_MAX_PATH_LEN])
{
  static const char *const marks[][2] = {{"'", "'"}, {"\"", "\""}, {"‘", "’"}, {"“", "”"}};

  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(marks); m++) {
    const char *closing = marks[m][1];
    size_t length = 0;
    if (!StartsWith(text, marks[m][0])) continue;
    for (text += strlen(marks[m][0]); *text && length + 1 < PETSC_MAX_PATH_LEN; path[length++] = *text++) {
      if (!StartsWith(text, closing)) continue;
      text += strlen(closing);
      path[length] = '\0';
      if (!StartsWith(text, closing)) return text;
    }
    break;
  }
  return NULL;
}

char *KwRewritePaths(const char formula[], KwPathRule rule, const void *context)
{
  char *text = NULL, path[PETSC_MAX_PATH_LEN];
  size_t size;
  FILE *stream = open_memstream(&text, &size);

  if (!stream) return NULL;
  for (const char *end; *formula; formula = end ? end : formula + 1) {
    if (!(end = KwScanQuotedPath(formula, path))) {
      (void)fputc(*formula, stream);
      continue;
    }
    if (*path) rule(path, context);
    (void)fputc('\'', stream);
    for (const char *at = path; *at; at++) (void)fprintf(stream, *at == '\'' ? "%c'" : "%c", *at);
    (void)fputc('\'', stream);
  }
  if (!fclose(stream)) return text;
  free(text);
  return NULL;
}

void KwMakeAbsolute(char path[PETSC_MAX_PATH_LEN], const void *folder)
{
  const char *home = getenv("HOME"), *start = folder, *rest = path;
  char here[PETSC_MAX_PATH_LEN] = "", whole[PETSC_MAX_PATH_LEN];

  if (*path == '/') return;
  if (home && *home == '/' && StartsWith(path, "~/")) start = home, rest++;
  while (StartsWith(rest, "./") && rest[2] && rest[2] != '/') rest += 2;
  if (*start != '/' && !getcwd(here, sizeof here)) return;
  const int length = snprintf(whole, sizeof whole, "%s%s%s%s", here, *here && here[1] ? "/" : "", start, rest);
  if (length < (int)sizeof whole) memcpy(path, whole, (size_t)length + 1);
}
