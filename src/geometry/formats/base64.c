#include "geometry/formats/base64.h"

#include <strings.h>

static PetscReal FromBits(uint64_t bits, int size)
{
  const uint32_t half = (uint32_t)bits;
  double wide;
  float narrow;

  memcpy(&wide, &bits, sizeof wide);
  memcpy(&narrow, &half, sizeof narrow);
  return size == sizeof wide ? wide : narrow;
}

PetscErrorCode KwBase64Read(const char text[], const char format[], int *count, PetscReal **values)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const int size = !strcasecmp(format, "b64float64") ? 8 : !strcasecmp(format, "b64float32") ? 4 : 0;
  int pending_bits = 0, bytes = 0;
  uint32_t pending = 0;
  uint64_t number = 0;

  *count = 0;
  KwRequire(size, "the format '%.32s' is not supported, only ascii, b64float64 and b64float32", format);
  PetscCall(PetscMalloc1(strlen(text) / size + 1, values));
  for (; text[strspn(text, "= \t\n")]; text++) {
    text += strspn(text, " \t\n");
    const char *digit = strchr(digits, *text);
    KwRequire(digit, "the text is not base64");
    pending = pending << 6 | (uint32_t)(digit - digits);
    if ((pending_bits += 6) < 8) continue;
    pending_bits -= 8;
    number |= (uint64_t)(pending >> pending_bits & 0xFF) << 8 * bytes;
    if (++bytes < size) continue;
    (*values)[*count] = FromBits(number, size);
    KwRequire(isfinite((*values)[*count]), "number %d is not finite", *count + 1);
    ++*count;
    number = 0;
    bytes = 0;
  }
  KwRequire(!bytes, "the base64 text ends in the middle of a number");
  return 0;
}
