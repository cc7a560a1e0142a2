/* libFuzzer target for the options. The first byte chooses an options file, a YAML file or a command line with one
   argument a line. What follows a form feed is a second file, "b". Settings that are accepted must read back. */
#include "io/options/arguments.h"

#include "base/text.h"

enum { MAX_ARGUMENTS = 64 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct {
  const void *bytes;
  size_t size;
} files[2];

/* The only files are those in memory, so that no input can make the reader open anything. */
static char *ReadFromMemory(const char path[], char message[KW_MESSAGE_SIZE])
{
  if (*path == 'a' || *path == 'b') return KwTextDecode(files[*path - 'a'].bytes, files[*path - 'a'].size, message);
  (void)snprintf(message, KW_MESSAGE_SIZE, "no such file");
  return NULL;
}

static KwSettings Read(int argc, const char *const argv[])
{
  KwSettings settings = KwSettingsCreate();

  settings->read_file = ReadFromMemory;
  KwReadArguments(settings, argc, argv, NULL);
  return settings;
}

static KwSettings ReadInput(uint8_t choice)
{
  const char *argv[MAX_ARGUMENTS] = {"knotwork", choice % 3 ? "a.yaml" : "a.opts"};
  int argc = 1;

  if (choice % 3 < 2) return Read(2, argv);
  char *words = strndup(files[0].bytes, files[0].size);
  for (char *rest = words; rest && argc < MAX_ARGUMENTS;) argv[argc++] = strsep(&rest, "\n");
  KwSettings settings = Read(argc, argv);
  free(words);
  return settings;
}

static void CheckRoundTrip(KwSettings settings)
{
  char *text, *again;

  if (KwSettingsWrite(settings, NULL, &text)) abort();
  files[0].bytes = text;
  files[0].size = strlen(text);
  KwSettings reread = ReadInput(0);
  if (KwSettingsWrite(reread, NULL, &again)) abort();
  if (reread->mistake[0] || strcmp(text, again) != 0) {
    (void)fprintf(stderr, "%s\nreads back as\n%s\n%s\n", text, again, reread->mistake);
    abort();
  }
  KwSettingsDestroy(&reread);
  if (PetscFree(text) || PetscFree(again)) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  if (!size) return 0;
  const uint8_t *end = data + size, *split = memchr(data + 1, '\f', size - 1);
  files[0].bytes = data + 1;
  files[0].size = (size_t)((split ? split : end) - data - 1);
  files[1].bytes = split ? split + 1 : end;
  files[1].size = split ? (size_t)(end - split - 1) : 0;

  KwSettings settings = ReadInput(data[0]);
  if (!settings->mistake[0]) CheckRoundTrip(settings);
  KwSettingsDestroy(&settings);
  return 0;
}
