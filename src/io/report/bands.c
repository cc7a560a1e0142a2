#include "io/report/bands.h"

#include <float.h>

/* The solution has viridis and the gradient inferno, both by van der Walt and Smith. Levels and errors have lighter
   ranges, on which dark lines show. */
enum { STOPS = 9 };
static const struct {
  const char *symbol;
  double constant; /* values that differ by less than this part of their size differ by rounding */
  unsigned stops[STOPS];
} layers[KW_LAYERS] = {
    [KW_LAYER_U] = {"u",
                    1e-13,
                    {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}},
    [KW_LAYER_GRADIENT] = {"|∇u|",
                           1e-7,
                           {0x160b39, 0x420a68, 0x6a176e, 0x932667, 0xbc3754, 0xdd513a, 0xf37819, 0xfca50a, 0xf6d746}},
    [KW_LAYER_LEVEL] = {"level",
                        0,
                        {0xfdfbe4, 0xdff1bd, 0xa9dfbb, 0x74c7d3, 0x62a2e0, 0x8583dc, 0xb066c4, 0xd8488b, 0xc4202f}},
    [KW_LAYER_ERROR] = {
        "", 1e-7, {0xf4f8fb, 0xd9e8f1, 0xbcd5e6, 0xe6dcb8, 0xf7c778, 0xf29a4e, 0xdf633a, 0xb52e31, 0x72102a}}};

static void Colour(KwBands *bands, KwLayer layer)
{
  const unsigned *stops = layers[layer].stops;

  for (int b = 0; b < bands->count; b++) {
    const double place = (STOPS - 1.0) * b / PetscMax(bands->count - 1, layer == KW_LAYER_LEVEL ? 4 : 1);
    const int stop = PetscMin((int)place, STOPS - 2);
    bands->colours[b] = 0;
    for (int shift = 0; shift < 24; shift += 8) {
      const double from = stops[stop] >> shift & 0xFF, to = stops[stop + 1] >> shift & 0xFF;
      bands->colours[b] |= (unsigned)lround(from + (place - stop) * (to - from)) << shift;
    }
  }
}

static void FitLevels(KwBands *bands, size_t count, const double values[], size_t least)
{
  size_t counts[KW_MAX_LEVELS] = {0}, covered = 0;
  int low = 0, high = KW_MAX_LEVELS - 1;

  for (size_t i = 0; i < count; i++)
    if (values[i] >= 0) counts[(int)values[i]]++;
  while (low < high && !counts[low]) low++;
  while (high > low && covered + counts[high] < least) covered += counts[high--];
  bands->scale.low = low - 0.5, bands->scale.high = high + 0.5, bands->scale.whole = true;
  bands->open_ended = covered > 0;
  bands->count = high - low + 1;
  for (int b = 0; b <= bands->count; b++) bands->bounds[b] = low + b - 0.5;
}

static void FitLinear(KwBands *bands, double low, double high)
{
  KwScale *scale = &bands->scale;

  scale->low = low, scale->high = high;
  bands->units = KwScaleSimplify(scale);
  bands->label_step = KwRoundStep(scale->high - scale->low, 9);
  const double leading = bands->label_step / pow(10, floor(log10(bands->label_step) + 1e-9));
  const double step = bands->label_step / (leading > 3 ? 5 : 4), first = floor(scale->low / step + 0.05);
  bands->count = (int)PetscClipInterval(ceil(scale->high / step - 0.05) - first, 1, KW_MAX_LEVELS);
  bands->first_contour = fmod(first, 2) == 0 ? 2 : 1;
  scale->low = step * first, scale->high = step * (first + bands->count);
  /* A hair below the round values, on which plateaus lie: rounding would speckle those. */
  for (int b = 0; b <= bands->count; b++)
    bands->bounds[b] = bands->units.shift + bands->units.unit * step * (first + b - 1e-4);
}

static void FitLogarithmic(KwBands *bands, double low, double high)
{
  const double per_decade = high > 1e3 * low ? 4 : high > 30 * low ? 8 : 16, first = floor(per_decade * log10(low));

  bands->count = (int)PetscClipInterval(ceil(per_decade * log10(high)) - first, 1, KW_MAX_LEVELS);
  bands->first_contour = fmod(first, 2) == 0 ? 2 : 1;
  for (int b = 0; b <= bands->count; b++) bands->bounds[b] = pow(10, (first + b) / per_decade);
  bands->scale.low = bands->bounds[0], bands->scale.high = bands->bounds[bands->count];
  bands->scale.logarithmic = true;
}

/* Sizes get a logarithmic scale if a linear one would spend most of its colours on a small part of the picture. */
static void FitValues(KwBands *bands, KwLayer layer, size_t count, const double values[])
{
  double low = INFINITY, high = -INFINITY, sum = 0, finite = 0;

  for (size_t i = 0; i < count; i++)
    if (isfinite(values[i]))
      low = PetscMin(low, values[i]), high = PetscMax(high, values[i]), sum += values[i], finite++;
  if (!isfinite(high - low)) low = high = 0;
  if (high - low <= layers[layer].constant * fabs(high) + 1e-290) {
    const double margin = fabs(high) > 1e-280 ? 0.1 * fabs(high) : 1;
    FitLinear(bands, layer != KW_LAYER_U && margin == 1 ? 0 : low - 1.03 * margin, high + margin);
  } else if (layer == KW_LAYER_GRADIENT && high > 4 * sum / finite)
    FitLogarithmic(bands, fmax(low, fmax(sum / finite / 30, 1e-8 * high)), high);
  else if (layer == KW_LAYER_ERROR && high > 10 * low) FitLogarithmic(bands, fmax(low, 1e-4 * high), high);
  else FitLinear(bands, low, high);
}

KwBands KwBandsFit(KwLayer layer, size_t count, const double values[], size_t least)
{
  KwBands bands = {.units = {0, 1}};

  (void)snprintf(bands.scale.title.text, sizeof bands.scale.title.text, "%s", layers[layer].symbol);
  if (layer == KW_LAYER_LEVEL) FitLevels(&bands, count, values, least);
  else FitValues(&bands, layer, count, values);
  Colour(&bands, layer);
  return bands;
}

double KwBandsShare(const KwBands *bands, double value)
{
  const KwScale scale = {bands->bounds[0], bands->bounds[bands->count], 0, 1, .logarithmic = bands->scale.logarithmic};

  return value > scale.low ? fmin(KwScalePosition(&scale, value), 1) : 0;
}

/* Neighbours mostly have the same band, so each is taken as far as it goes. */
void KwBandsClassify(const KwBands *bands, size_t count, const double values[], uint8_t image[])
{
  int band = 0;

  for (size_t start = 0, end = 1; start < count; start = end++) {
    const bool inside = values[start] > -INFINITY;
    while (inside && band > 0 && values[start] < bands->bounds[band]) band--;
    while (inside && band + 1 < bands->count && values[start] >= bands->bounds[band + 1]) band++;
    const double low = !inside ? -INFINITY : band ? bands->bounds[band] : -DBL_MAX;
    const double high = !inside ? -DBL_MAX : band + 1 < bands->count ? bands->bounds[band + 1] : INFINITY;
    while (end < count && values[end] >= low && values[end] < high) end++;
    memset(image + start, inside ? band + 1 : 0, end - start);
  }
}

typedef struct {
  FILE *stream;
  KwScale scale;
  double x, last; /* the position of the last label, which the next must clear */
} Bar;

static void Label(Bar *bar, double value, const char label[])
{
  const double y = KwScalePosition(&bar->scale, value);

  if (y < bar->scale.end - 0.5 || y > bar->scale.start + 0.5 || fabs(y - bar->last) < 19) return;
  KwPut(bar->stream, "<path d=\"M%g %.1fh3\" stroke=\"#5b6573\"/>", bar->x, y);
  KwPut(bar->stream, "<text x=\"%g\" y=\"%.1f\"%s>%s</text>\n", bar->x + 5, y + 6,
        strstr(label, "&#183;") ? " font-size=\"14\"" : "", label); /* a product is long */
  bar->last = y;
}

static void LabelBar(Bar *bar, const KwBands *bands)
{
  const double low = bands->scale.low, high = bands->scale.high, step = bands->label_step;

  if (bands->scale.whole)
    for (int level = (int)high; level > low; level--) {
      char label[16];
      (void)snprintf(label, sizeof label, "%d%s", level, bands->open_ended && level == (int)high ? "+" : "");
      Label(bar, level, label);
    }
  else if (bands->scale.logarithmic)
    for (int exponent = (int)floor(log10(low)); exponent <= log10(high) + 1e-9; exponent++) {
      Label(bar, pow(10, exponent), KwSvgPower(1, exponent).text);
      for (int factor = 2; high < 50 * low && factor <= 5; factor += 3)
        Label(bar, factor * pow(10, exponent), KwSvgPower(factor, exponent).text);
    }
  else
    for (int i = 0; i <= 11; i++) {
      const double value = step * (floor(low / step) + i);
      Label(bar, value, KwSvgNumber(value, step).text);
    }
}

void KwBandsDraw(FILE *stream, const KwBands *bands, double left, double right, double top, double height)
{
  Bar bar = {stream, bands->scale, left + 16, INFINITY};
  const bool is_long = strlen(bands->scale.title.text) > 8;

  for (int b = 0; b < bands->count; b++)
    KwPut(stream, "<rect x=\"%g\" y=\"%g\" width=\"16\" height=\"%.1f\" fill=\"#%06x\"/>", left, top,
          height * (bands->count - b) / bands->count, bands->colours[b]);
  KwPut(stream, "<rect x=\"%g\" y=\"%g\" width=\"16\" height=\"%g\" fill=\"none\" stroke=\"#5b6573\"/>\n", left, top,
        height);
  KwSvgLabel(stream, is_long ? right : left, top - 12, is_long ? "end" : "start", bands->scale.title.text);
  bar.scale.start = top + height, bar.scale.end = top;
  LabelBar(&bar, bands);
}
