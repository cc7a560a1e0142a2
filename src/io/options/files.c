#include "io/options/files.h"

#include "io/options/reader.h"

enum { MAX_BYTES = 4 << 20, MAX_FILES = 200 };

static bool MayRead(const KwReader *reader, const char text[])
{
  const KwReader *includer = reader->includer;
  int depth = 0;

  for (const KwReader *outer = includer; outer->includer; outer = outer->includer, depth++)
    if (outer->file.st_dev == reader->file.st_dev && outer->file.st_ino == reader->file.st_ino)
      return KwReaderFail(includer, "%s includes itself", outer->label);
  if (depth == KW_MAX_NESTING || reader->source > MAX_FILES + 1)
    return KwReaderFail(includer, "too many options files (the limit is %d, nested %d deep)", MAX_FILES,
                        KW_MAX_NESTING);
  if (strlen(text) > MAX_BYTES)
    return KwReaderFail(includer, "%s is too large for an options file (the limit is %d MB)", reader->label,
                        MAX_BYTES >> 20);
  return true;
}

bool KwReadFile(const KwReader *reader, const char path[], bool is_yaml)
{
  char message[KW_MESSAGE_SIZE], *text = reader->settings->read_file(path, message);

  if (!text) return KwReaderFail(reader, "%s", message);
  KwReader inner = KwReaderStart(reader->settings, KwSettingsFormat(reader->settings, "%s", path), KW_LAYER_FILES);
  const char *slash = strrchr(path, '/');
  inner.include = KwReadFile;
  inner.includer = reader;
  memcpy(inner.prefix, reader->prefix, sizeof inner.prefix);
  /* A pipe or the standard input lies in no folder of the user's. */
  if (!stat(path, &inner.file) && S_ISREG(inner.file.st_mode) && slash && strcmp(path, "/dev/stdin") != 0)
    inner.folder = KwSettingsFormat(reader->settings, "%.*s", (int)(slash + 1 - path), path);
  is_yaml = is_yaml || KwHasExtension(path, "yaml,yml");
  const bool read = MayRead(&inner, text) && (is_yaml ? KwReadYaml(&inner, text) : KwReadLines(&inner, text));
  free(text);
  return read;
}
