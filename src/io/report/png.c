/* Images within SVG: PNG with a palette, in base 64. */
#include "io/report/svg.h"

#include "base/memory.h"
#include <png.h>

typedef struct {
  png_byte red, green, blue, alpha;
} Colour;

/* Entry 0 is clear. */
static void FillPalette(int colour_count, const unsigned colours[], Colour palette[])
{
  palette[0] = (Colour){0xFF, 0xFF, 0xFF, 0};
  for (int c = 0; c < colour_count; c++)
    palette[c + 1] = (Colour){(png_byte)(colours[c] >> 16), (png_byte)(colours[c] >> 8), (png_byte)colours[c], 0xFF};
}

void KwPutBase64(FILE *stream, const uint8_t bytes[], size_t size)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

  for (size_t i = 0; i < size; i += 3) {
    unsigned word = 0;
    for (size_t k = 0; k < 3; k++) word = word << 8 | (i + k < size ? bytes[i + k] : 0);
    for (size_t k = 0; k < 4; k++) (void)putc_unlocked(i + k <= size ? digits[word >> (18 - 6 * k) & 63] : '=', stream);
  }
}

PetscErrorCode KwSvgImage(FILE *stream, double x, double y, double pixel, const KwImage *image)
{
  png_image png = {.version = PNG_IMAGE_VERSION,
                   .width = (png_uint_32)image->columns,
                   .height = (png_uint_32)image->rows,
                   .format = PNG_FORMAT_RGBA_COLORMAP,
                   .flags = PNG_IMAGE_FLAG_FAST,
                   .colormap_entries = (png_uint_32)image->colour_count + 1};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  Colour palette[PNG_MAX_PALETTE_LENGTH];
  uint8_t *file;

  FillPalette(image->colour_count, image->colours, palette);
  PetscCall(KwMalloc(size, &file));
  const bool encoded = png_image_write_to_memory(&png, file, &size, false, image->pixels, 0, palette);
  if (encoded) {
    KwPut(stream, "<image x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" xlink:href=\"data:image/png;base64,", x, y,
          pixel * image->columns, pixel * image->rows);
    KwPutBase64(stream, file, size);
    KwPut(stream, "\"/>\n");
  }
  PetscCall(PetscFree(file));
  PetscCheck(encoded, PETSC_COMM_SELF, PETSC_ERR_LIB, "libpng could not encode a picture: %s", png.message);
  return 0;
}
