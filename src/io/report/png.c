/* Images within SVG: PNG with a palette, in base 64. */
#include "io/report/svg.h"

#include "base/memory.h"
#include <zlib.h>

static uint8_t *PutWord(uint8_t *out, uLong word)
{
  for (int shift = 24; shift >= 0; shift -= 8) *out++ = (uint8_t)(word >> shift);
  return out;
}

/* Frame the data that lie 8 bytes beyond `out`, and return the end of the chunk. */
static uint8_t *CloseChunk(uint8_t *out, const char type[4], uLong size)
{
  memcpy(PutWord(out, size), type, 4);
  return PutWord(out + 8 + size, crc32(0, out + 4, (uInt)size + 4));
}

static uint8_t *PutHeader(uint8_t *out, int pixels, int colour_count, const unsigned colours[])
{
  static const uint8_t signature[] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'},
                       eight_bit_palette[] = {8, 3, 0, 0, 0};

  memcpy(out, signature, sizeof signature);
  out += sizeof signature;
  memcpy(PutWord(PutWord(out + 8, (uLong)pixels), (uLong)pixels), eight_bit_palette, sizeof eight_bit_palette);
  out = CloseChunk(out, "IHDR", 13);
  for (int c = 0; c <= colour_count; c++)
    for (int k = 0; k < 3; k++) out[8 + 3 * c + k] = c ? (uint8_t)(colours[c - 1] >> (16 - 8 * k)) : 0xFF;
  out = CloseChunk(out, "PLTE", 3 * (uLong)colour_count + 3);
  out[8] = 0;
  return CloseChunk(out, "tRNS", 1);
}

/* Each row is stored as its difference from the one above, which is mostly runs of zeros. */
static PetscErrorCode Compress(size_t pixels, const uint8_t image[], uint8_t out[], uLong *size)
{
  enum { FILTER_UP = 2 };
  uint8_t *rows;

  PetscCall(KwMalloc(pixels * (pixels + 1), &rows));
  for (size_t j = 0; j < pixels; j++) {
    const uint8_t *line = image + j * pixels;
    uint8_t *row = rows + j * (pixels + 1);
    *row++ = FILTER_UP;
    for (size_t i = 0; i < pixels; i++) row[i] = j ? (uint8_t)(line[i] - (line - pixels)[i]) : line[i];
  }
  z_stream zip = {.next_in = rows, .avail_in = (uInt)(pixels * (pixels + 1)), .avail_out = (uInt)*size};
  zip.next_out = out;
  const bool done =
      deflateInit2(&zip, Z_BEST_SPEED, Z_DEFLATED, 15, 8, Z_RLE) == Z_OK && deflate(&zip, Z_FINISH) == Z_STREAM_END;
  *size = zip.total_out;
  (void)deflateEnd(&zip);
  PetscCall(PetscFree(rows));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_LIB, "zlib could not compress a picture");
  return 0;
}

static void PutBase64(FILE *stream, const uint8_t bytes[], size_t size)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

  for (size_t i = 0; i < size; i += 3) {
    unsigned word = 0;
    for (size_t k = 0; k < 3; k++) word = word << 8 | (i + k < size ? bytes[i + k] : 0);
    for (size_t k = 0; k < 4; k++) (void)fputc(i + k <= size ? digits[word >> (18 - 6 * k) & 63] : '=', stream);
  }
}

PetscErrorCode KwSvgImage(FILE *stream, double x, double y, double side, int pixels, const uint8_t image[],
                          int colour_count, const unsigned colours[])
{
  uLong size = 2 * (uLong)pixels * (uLong)pixels;
  uint8_t *file;

  PetscCall(KwMalloc(size + 1024, &file));
  uint8_t *out = PutHeader(file, pixels, colour_count, colours);
  PetscCall(Compress((size_t)pixels, image, out + 8, &size));
  out = CloseChunk(CloseChunk(out, "IDAT", size), "IEND", 0);
  KwPut(stream, "<image x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" xlink:href=\"data:image/png;base64,", x, y, side,
        side);
  PutBase64(stream, file, (size_t)(out - file));
  KwPut(stream, "\"/>\n");
  PetscCall(PetscFree(file));
  return 0;
}
