#include "io/report/plot.h"

#include "io/report/svg.h"

enum { LEFT = 82, RIGHT = 622, TOP = 14, BOTTOM = 404, LEGEND = 488, LEGEND_ROW = 26, MAX_LABEL = 44 };

/* Okabe and Ito's colours, which the colour-blind can tell apart; and marks, for print. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"};
static const char *const marks[] = {"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z", "m-3.5-3.5h7v7h-7z", "m0-5l4.7 8.3h-9.4z",
                                    "m0-5l5 5-5 5-5-5z", "m0 5l4.7-8.3h-9.4z"};
static const char grey[] = "#5b6573", dashed[] = "stroke-width=\"1.5\" stroke-dasharray=\"7 5\"";

static bool GetPoint(const KwCurve *curve, PetscInt step, double *dofs, double *value)
{
  *dofs = curve->history->rows[step].value[KW_DOFS];
  *value = curve->history->rows[step].value[curve->column];
  return *value > 1e-300 && *value < 1e300;
}

/* The last step that has a value, or -1. */
static PetscInt LastStep(const KwCurve *curve)
{
  PetscInt step = curve->history->count - 1;
  double dofs, value;

  while (step >= 0 && !GetPoint(curve, step, &dofs, &value)) step--;
  return step;
}

bool KwPlotHasPoints(const KwPlot *plot)
{
  for (PetscInt c = 0; c < plot->count; c++)
    if (LastStep(&plot->curves[c]) >= 0) return true;
  return false;
}

static void Pad(KwScale *scale)
{
  const double ratio = scale->high / scale->low, factor = fmax(pow(ratio, 0.05), sqrt(4 / ratio));

  scale->low /= factor;
  scale->high *= factor;
}

static void FitScales(const KwPlot *plot, KwScale *x, KwScale *y)
{
  *x = (KwScale){INFINITY, 0, LEFT, RIGHT, .logarithmic = true, .title = {"degrees of freedom"}};
  *y = (KwScale){INFINITY, 0, BOTTOM, TOP, .logarithmic = plot->logarithmic};
  (void)snprintf(y->title.text, sizeof y->title.text, "%s", plot->axis);
  for (PetscInt c = 0; c < plot->count; c++) {
    for (PetscInt step = 0; step < plot->curves[c].history->count; step++) {
      double dofs, value;
      if (!GetPoint(&plot->curves[c], step, &dofs, &value)) continue;
      x->low = fmin(x->low, dofs), x->high = fmax(x->high, dofs);
      y->low = fmin(y->low, plot->curves[c].optimal_rate > 0 ? value / 2.5 : value), y->high = fmax(y->high, value);
    }
  }
  Pad(x);
  y->logarithmic = y->logarithmic || y->high > 100 * y->low;
  if (y->logarithmic) Pad(y);
  else y->low = 0, y->high *= 1.15;
}

static const char *Colour(PetscInt c)
{
  return colours[c % (PetscInt)(sizeof colours / sizeof *colours)];
}

static void BeginPath(FILE *stream, PetscInt c, bool filled)
{
  const char *colour = Colour(c);

  if (filled) KwPut(stream, "<path fill=\"%s\" d=\"", colour);
  else KwPut(stream, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"2\" stroke-linejoin=\"round\" d=\"", colour);
}

static const char *Mark(PetscInt c)
{
  return marks[c % (PetscInt)(sizeof marks / sizeof *marks)];
}

/* The line, and then marks, as far as they have room. */
static void DrawCurve(FILE *stream, const KwCurve *curve, PetscInt c, const KwScale *x, const KwScale *y)
{
  for (int marking = 0; marking < 2; marking++) {
    double last[2] = {INFINITY, INFINITY}, dofs, value;
    BeginPath(stream, c, marking);
    for (PetscInt step = curve->history->count - 1; step >= 0; step--) {
      if (!GetPoint(curve, step, &dofs, &value)) continue;
      const double at[] = {KwScalePosition(x, dofs), KwScalePosition(y, value)};
      if (marking && hypot(at[0] - last[0], at[1] - last[1]) < 10) continue;
      KwPut(stream, "%c%.1f %.1f%s", marking || isinf(last[0]) ? 'M' : 'L', at[0], at[1], marking ? Mark(c) : "");
      memcpy(last, at, sizeof at);
    }
    KwPut(stream, "\"/>\n");
  }
}

static bool HasSlope(const KwPlot *plot, PetscInt c)
{
  for (PetscInt earlier = 0; earlier < c; earlier++)
    if (plot->curves[earlier].optimal_rate == plot->curves[c].optimal_rate) return false;
  return plot->curves[c].optimal_rate > 0 && LastStep(&plot->curves[c]) > 0;
}

/* A line of the optimal slope that ends a little below the curve's end. */
static void DrawSlope(FILE *stream, const KwCurve *curve, const char colour[], const KwScale *x, const KwScale *y)
{
  double dofs, value;

  (void)GetPoint(curve, LastStep(curve), &dofs, &value);
  value /= 2.5;
  const double factor = fmin(pow(dofs / x->low, 0.33), pow(y->high / value, 1 / curve->optimal_rate));
  const double from[] = {KwScalePosition(x, dofs / factor),
                         KwScalePosition(y, value * pow(factor, curve->optimal_rate))};
  const double to[] = {KwScalePosition(x, dofs), KwScalePosition(y, value)};
  KwPut(stream, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" %s/>", from[0], from[1], to[0], to[1], colour, dashed);
  KwPut(stream, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"end\" fill=\"%s\">%.3g</text>\n",
        0.3 * from[0] + 0.7 * to[0] - 6, fmin(0.3 * from[1] + 0.7 * to[1] + 18, BOTTOM - 4), colour,
        curve->optimal_rate);
}

/* The end of a long label tells more than its start, as with paths. */
static const char *Shorten(const char label[])
{
  const char *tail = strlen(label) > MAX_LABEL ? label + strlen(label) - MAX_LABEL : label;

  while ((*tail & 0xC0) == 0x80) tail++;
  return tail;
}

static PetscErrorCode DrawKey(FILE *stream, const KwPlot *plot, PetscInt c, double x, double y)
{
  const KwCurve *curve = &plot->curves[c];
  PetscReal rate;

  PetscCall(KwHistoryFitRate(curve->history, curve->column, &rate));
  BeginPath(stream, c, false);
  KwPut(stream, "M%g %gh30\"/>", x, y - 6);
  BeginPath(stream, c, true);
  KwPut(stream, "M%g %g%s\"/><text x=\"%g\" y=\"%g\">%s", x + 15, y - 6, Mark(c), x + 38, y,
        Shorten(curve->label) == curve->label ? "" : "&#8230;");
  KwPutText(stream, Shorten(curve->label));
  if (plot->logarithmic && !isnan(rate)) KwPut(stream, "<tspan fill=\"#5b6573\"> (rate %.2f)</tspan>", rate);
  KwPut(stream, "</text>\n");
  return 0;
}

PetscErrorCode KwPlotDraw(FILE *stream, const KwPlot *plot)
{
  PetscInt columns = 2, keys = 0, key = 0, slopes = 0;
  KwScale x, y;

  for (PetscInt c = 0; c < plot->count; c++) {
    if (strlen(plot->curves[c].label) > 16) columns = 1;
    keys += LastStep(&plot->curves[c]) >= 0;
    slopes += HasSlope(plot, c);
  }
  const PetscInt rows = PetscMax((keys + (slopes > 0) + columns - 1) / columns, 2);
  const PetscInt top = LEGEND + (plot->legend ? LEGEND_ROW : 0);
  FitScales(plot, &x, &y);
  KwSvgBegin(stream, plot->name, plot->title, (double)(top + LEGEND_ROW * rows - 14));
  KwPut(stream, "<text x=\"%d\" y=\"%d\" font-weight=\"bold\">", LEFT, LEGEND);
  KwPutText(stream, plot->legend ? plot->legend : "");
  KwPut(stream, "</text>\n");
  KwSvgAxes(stream, &x, &y, true);
  for (PetscInt c = 0; c <= plot->count; c++) {
    const PetscInt row = key / columns;
    const double left = (double)(LEFT + 280 * (key % columns)), line = (double)(top + LEGEND_ROW * row);
    if (c == plot->count && slopes) {
      KwPut(stream, "<path d=\"M%g %gh30\" stroke=\"%s\" %s/>", left, line - 6, grey, dashed);
      KwSvgLabel(stream, left + 38, line, "start", "optimal rate");
    }
    if (c == plot->count || LastStep(&plot->curves[c]) < 0) continue;
    if (HasSlope(plot, c)) DrawSlope(stream, &plot->curves[c], slopes > 1 ? Colour(c) : grey, &x, &y);
    DrawCurve(stream, &plot->curves[c], c, &x, &y);
    PetscCall(DrawKey(stream, plot, c, left, line));
    key++;
  }
  KwPut(stream, "</svg>\n");
  return 0;
}

PetscErrorCode KwPlotPrintFigure(FILE *stream, KwPlot plot)
{
  if (!KwPlotHasPoints(&plot)) return 0;
  KwPut(stream, "<figure><figcaption>%s</figcaption>\n", plot.title);
  PetscCall(KwPlotDraw(stream, &plot));
  KwPut(stream, "</figure>\n");
  return 0;
}
