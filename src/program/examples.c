#include "program/examples.h"

#include "base/text.h"
#include <dirent.h>

static const char suffix[] = ".opts";

static int IsOptionsFile(const struct dirent *entry)
{
  const char *dot = strrchr(entry->d_name, '.');

  return dot && !strcmp(dot, suffix);
}

static void PrintExample(const char folder[], const char name[], FILE *stream)
{
  char path[PETSC_MAX_PATH_LEN], message[KW_MESSAGE_SIZE];

  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  char *text = KwTextRead(path, message);
  const char *comment = text && text[0] == '#' ? text + strspn(text, "# ") : "";
  (void)fprintf(stream, "%-16.*s %.*s\n", (int)(strlen(name) - strlen(suffix)), name, (int)strcspn(comment, "\n"),
                comment);
  free(text);
}

void KwListExamples(const char *const folders[], FILE *stream)
{
  for (int count = 0; count <= 0 && folders && *folders; folders++) {
    struct dirent **entries = NULL;
    count = scandir(*folders, &entries, IsOptionsFile, alphasort);
    for (int i = 0; i < count; i++) {
      PrintExample(*folders, entries[i]->d_name, stream);
      free(entries[i]);
    }
    free(entries);
  }
}
