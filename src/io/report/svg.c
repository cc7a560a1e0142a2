#include "io/report/svg.h"

#define MINUS "&#8722;"

void KwPutText(FILE *stream, const char text[])
{
  for (; *text; text++) {
    const bool control = (unsigned char)*text < ' ' && *text != '\n' && *text != '\t';
    if (*text == '<') KwPut(stream, "&lt;");
    else if (*text == '>') KwPut(stream, "&gt;");
    else if (*text == '&') KwPut(stream, "&amp;");
    else if (*text == '"') KwPut(stream, "&quot;");
    else if (*text == '\'' || control) KwPut(stream, "&#%d;", control ? 0xFFFD : '\'');
    else (void)fputc(*text, stream);
  }
}

void KwSvgBegin(FILE *stream, const char name[], const char title[], double height)
{
  KwPut(stream,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" viewBox=\"0 0 %d %g\" "
        "data-name=\"%s\" role=\"img\" aria-label=\"%s\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"17\" "
        "fill=\"#1c2430\">\n<rect width=\"%d\" height=\"%g\" fill=\"#fff\"/>\n",
        KW_FIGURE_WIDTH, height, name, title, KW_FIGURE_WIDTH, height);
}

void KwSvgLabel(FILE *stream, double x, double y, const char anchor[], const char markup[])
{
  KwPut(stream, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n", x, y, anchor, markup);
}

static KwMarkup Power(const char sign[], double factor, int exponent)
{
  char digits[48] = "";
  KwMarkup markup;

  if (fabs(factor - 1) > 1e-9) (void)snprintf(digits, sizeof digits, "%.9g&#183;", factor);
  (void)snprintf(markup.text, sizeof markup.text, "%s%s10<tspan dy=\"-7\" font-size=\"13\">%s%d</tspan>", sign, digits,
                 exponent < 0 ? MINUS : "", abs(exponent));
  return markup;
}

KwMarkup KwSvgPower(double factor, int exponent)
{
  return exponent >= -1 && exponent <= 2 ? KwSvgNumber(factor * pow(10, exponent), pow(10, exponent))
                                         : Power("", factor, exponent);
}

KwMarkup KwSvgNumber(double value, double step)
{
  const char *sign = value < 0 ? MINUS : "";
  const double size = fabs(value);
  KwMarkup markup = {"0"};

  if (size < 1e-3 * step) return markup;
  const int exponent = (int)floor(log10(size) + 1e-9), decimals = (int)ceil(-log10(step) - 1e-9);
  if ((decimals > 4 && exponent < -1) || decimals < -4) return Power(sign, size / pow(10, exponent), exponent);
  (void)snprintf(markup.text, sizeof markup.text, "%s%.*f", sign, PetscMax(decimals, 0), size);
  return markup;
}

double KwRoundStep(double length, double parts)
{
  const double least = (1 - 1e-9) * length / parts, power = pow(10, floor(log10(least)));

  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

double KwScalePosition(const KwScale *scale, double value)
{
  const double share = scale->logarithmic ? log(value / scale->low) / log(scale->high / scale->low)
                                          : (value - scale->low) / (scale->high - scale->low);

  return scale->start + share * (scale->end - scale->start);
}

KwUnits KwScaleSimplify(KwScale *scale)
{
  const double length = scale->high - scale->low, grain = pow(10, ceil(log10(length)));
  const int exponent = (int)floor(log10(length / 3));
  const bool scaled = exponent < -1 || exponent > 2, shifted = fabs(scale->low) > 30 * length;
  const KwUnits units = {shifted ? grain * round((scale->low + length / 2) / grain) : 0,
                         scaled ? pow(10, exponent) : 1};
  char shift[48] = "";
  const KwMarkup name = scale->title;

  if (shifted) (void)snprintf(shift, sizeof shift, " %s %.15g", units.shift < 0 ? "+" : MINUS, fabs(units.shift));
  (void)snprintf(scale->title.text, sizeof scale->title.text, "%s%.8s%s%s%.64s", shifted && scaled ? "(" : "",
                 name.text, shift,
                 !scaled      ? ""
                 : shifted    ? ") / "
                 : *name.text ? " / "
                              : "&#215;",
                 scaled ? Power("", 1, exponent).text : "");
  scale->low = (scale->low - units.shift) / units.unit;
  scale->high = (scale->high - units.shift) / units.unit;
  return units;
}

/* Draws a tick, and its line of the grid. */
typedef struct {
  FILE *stream;
  const KwScale *along, *across;
  bool horizontal, grid;
} Ruler;

static void Tick(const Ruler *ruler, double value, const char label[])
{
  const double at = KwScalePosition(ruler->along, value), from = ruler->across->start, length = label ? 6 : 3;
  const char direction = ruler->horizontal ? 'V' : 'H';
  const double x = ruler->horizontal ? at : from, y = ruler->horizontal ? from : at;

  if (fabs(2 * at - ruler->along->start - ruler->along->end) > fabs(ruler->along->end - ruler->along->start) + 0.1)
    return;
  if (ruler->grid && label)
    KwPut(ruler->stream, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#e1e5ea\"/>", x, y, direction, ruler->across->end);
  KwPut(ruler->stream, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#5b6573\"/>", x, y, direction,
        ruler->horizontal ? from + length : from - length);
  if (label && ruler->horizontal) KwSvgLabel(ruler->stream, x, y + 26, "middle", label);
  else if (label) KwSvgLabel(ruler->stream, x - 9, y + 6, "end", label);
}

static void LogarithmicTicks(const Ruler *ruler)
{
  const double low = log10(ruler->along->low), high = log10(ruler->along->high);
  const int stride = (int)ceil((high - low) / 9);

  for (int exponent = (int)floor(low); exponent <= high; exponent++) {
    for (int factor = 1; factor <= (stride > 1 ? 1 : 9); factor++) {
      const bool named = factor == 1 ? exponent % stride == 0 : high - low < 1.5 && (factor == 2 || factor == 5);
      Tick(ruler, factor * pow(10, exponent), named ? Power("", factor, exponent).text : NULL);
    }
  }
}

static void Ticks(const Ruler *ruler)
{
  const KwScale *scale = ruler->along;
  const double length = scale->high - scale->low;
  const double step = fmax(KwRoundStep(length, 7), scale->whole);

  if (scale->logarithmic) LogarithmicTicks(ruler);
  for (int i = 0; !scale->logarithmic && i <= 8; i++) {
    const double value = step * (ceil(scale->low / step - 1e-6) + i);
    Tick(ruler, value, KwSvgNumber(value, step).text);
  }
}

void KwSvgAxes(FILE *stream, const KwScale *x, const KwScale *y, bool grid)
{
  Ticks(&(Ruler){stream, x, y, true, grid});
  Ticks(&(Ruler){stream, y, x, false, grid});
  KwPut(stream, "<path d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\" fill=\"none\" stroke=\"#5b6573\"/>\n", x->start, y->start,
        x->end, y->end, x->start);
  KwSvgLabel(stream, (x->start + x->end) / 2, y->start + 52, "middle", x->title.text);
  KwPut(stream, "<g transform=\"rotate(-90)\">");
  KwSvgLabel(stream, -(y->start + y->end) / 2, 20, "middle", y->title.text);
  KwPut(stream, "</g>\n");
}
