#include "base/text.h"

#include <errno.h>

typedef enum { UTF8, UTF16_LITTLE, UTF16_BIG } Encoding;

typedef struct {
  const unsigned char *at, *end;
  Encoding encoding;
} Decoder;

enum { MALFORMED = -1, END_OF_FILE_MARK = 0x1A, MINUS_SIGN = 0x2212 };

/* Our formats are mostly ASCII, so UTF-16 without a byte-order mark shows by a zero in every other byte. */
static Encoding DetectEncoding(const unsigned char bytes[], size_t size)
{
  size_t zeros[2] = {0, 0};

  if (size >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE) return UTF16_LITTLE;
  if (size >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF) return UTF16_BIG;
  for (size_t i = 0; i < size; i++) zeros[i % 2] += !bytes[i];
  if (zeros[0] + zeros[1] <= size / 8) return UTF8;
  return zeros[1] > zeros[0] ? UTF16_LITTLE : UTF16_BIG;
}

static int32_t NextUnit(Decoder *decoder)
{
  if (decoder->end - decoder->at < 2) return MALFORMED;
  const int32_t first = *decoder->at++, second = *decoder->at++;
  return decoder->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static int32_t NextUtf16(Decoder *decoder)
{
  const int32_t high = NextUnit(decoder);
  if (high < 0xD800 || high > 0xDFFF) return high;
  const int32_t low = NextUnit(decoder);
  if (high > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return MALFORMED;
  return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

static int32_t FromWindows1252(unsigned char byte)
{
  static const uint16_t beyond_latin1[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                             0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                             0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                             0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? beyond_latin1[byte - 0x80] : byte;
}

/* A byte that starts no valid sequence is Windows-1252, which also serves files that two editors have worked on. */
static int32_t NextUtf8(Decoder *decoder)
{
  static const int32_t least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char lead = *decoder->at++;
  const int more = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
  int32_t code = lead & (0x3F >> more);

  if (!more || lead > 0xF4 || decoder->end - decoder->at < more) return FromWindows1252(lead);
  for (int i = 0; i < more; i++) {
    if ((decoder->at[i] & 0xC0) != 0x80) return FromWindows1252(lead);
    code = code << 6 | (decoder->at[i] & 0x3F);
  }
  if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return FromWindows1252(lead);
  decoder->at += more;
  return code;
}

static char *PutUtf8(char *out, int32_t code)
{
  static const int lead[] = {0, 0xC0, 0xE0, 0xF0};
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

  *out++ = (char)(lead[more] | code >> 6 * more);
  for (int i = more - 1; i >= 0; i--) *out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
  return out;
}

static bool IsInvisible(int32_t code)
{
  return code == 0xFEFF || code == 0xAD || code == 0x2060 || (code >= 0x200B && code <= 0x200F) ||
         (code >= 0x202A && code <= 0x202E);
}

static int32_t Plain(int32_t code)
{
  if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) return '\n';
  if (code == '\f' || code == '\v' || code == 0xA0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200A) ||
      code == 0x202F || code == 0x205F || code == 0x3000)
    return ' ';
  return code == MINUS_SIGN ? '-' : code;
}

static bool Transcode(Decoder decoder, char *out, char message[KW_MESSAGE_SIZE])
{
  size_t line = 1;

  for (int32_t code, previous = 0; decoder.at < decoder.end; previous = code) {
    code = decoder.encoding == UTF8 ? NextUtf8(&decoder) : NextUtf16(&decoder);
    if (code == END_OF_FILE_MARK && decoder.at == decoder.end) break;
    if (IsInvisible(code) || (code == '\n' && previous == '\r')) continue;
    const int32_t plain = Plain(code);
    if (plain < ' ' && plain != '\n' && plain != '\t') {
      (void)snprintf(message, KW_MESSAGE_SIZE, "not a text file (line %zu holds %s)", line,
                     code == MALFORMED ? "binary data or broken UTF-16" : "binary data");
      return false;
    }
    line += plain == '\n';
    out = PutUtf8(out, plain);
  }
  *out = '\0';
  return true;
}

char *KwTextDecode(const void *bytes, size_t size, char message[KW_MESSAGE_SIZE])
{
  const unsigned char *start = size ? bytes : "";

  if (size > KW_MAX_FILE_BYTES) {
    (void)snprintf(message, KW_MESSAGE_SIZE, "too large (the limit is %d MB)", KW_MAX_FILE_BYTES >> 20);
    return NULL;
  }
  char *text = malloc(3 * size + 1); /* no byte grows to more than three */
  if (!text) (void)snprintf(message, KW_MESSAGE_SIZE, "too large for the memory");
  else if (Transcode((Decoder){start, start + size, DetectEncoding(start, size)}, text, message)) return text;
  free(text);
  return NULL;
}

/* Stops one byte past the limit: pipes and devices tell no size, and may never end. Returns NULL with errno set. */
static char *ReadBytes(FILE *file, size_t *size)
{
  char *bytes = NULL;

  *size = 0;
  for (size_t room = 1 << 16;; room = PetscMin(4 * room, (size_t)KW_MAX_FILE_BYTES + 1)) {
    char *larger = realloc(bytes, room + 1);
    if (!larger) break;
    bytes = larger;
    *size += fread(bytes + *size, 1, room - *size, file);
    bytes[*size] = '\0';
    if (ferror(file)) break;
    if (*size < room || *size > KW_MAX_FILE_BYTES) return bytes;
  }
  free(bytes);
  return NULL;
}

char *KwBytesRead(const char path[], size_t *size, char message[KW_MESSAGE_SIZE])
{
  FILE *file = fopen(path, "rb");
  char *bytes = file ? ReadBytes(file, size) : NULL;

  if (!bytes)
    (void)snprintf(message, KW_MESSAGE_SIZE, "cannot read %.800s: %.200s", path,
                   errno == EISDIR ? "a directory, not a file" : strerror(errno));
  if (file) (void)fclose(file);
  return bytes;
}

char *KwTextRead(const char path[], char message[KW_MESSAGE_SIZE])
{
  char cause[KW_MESSAGE_SIZE];
  size_t size = 0;
  char *bytes = KwBytesRead(path, &size, message), *text = bytes ? KwTextDecode(bytes, size, cause) : NULL;

  if (bytes && !text) (void)snprintf(message, KW_MESSAGE_SIZE, "cannot read %.800s: %.200s", path, cause);
  free(bytes);
  return text;
}
