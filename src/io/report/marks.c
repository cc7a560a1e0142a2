#include "io/report/marks.h"

enum { MOST_PROBE_MARKS = 300, MOST_PROBE_NAMES = 20 };

/* By the golden angle, so that near numbers differ most. */
int KwRegionHue(PetscInt number)
{
  return (int)fmod(70 + 137.5 * number, 360);
}

KwMarkup KwSideColour(PetscInt number)
{
  KwMarkup colour;

  (void)snprintf(colour.text, sizeof colour.text, "hsl(%d,70%%,34%%)", KwRegionHue(number));
  return colour;
}

PetscInt KwProbeStride(const KwProbes *probes)
{
  return 1 + (probes->count - 1) / MOST_PROBE_MARKS;
}

bool KwProbesShowNames(const KwProbes *probes)
{
  return probes->count <= MOST_PROBE_NAMES && !probes->distances;
}

void KwPutProbeName(FILE *stream, const KwProbes *probes, PetscInt index)
{
  if (probes->names && *probes->names[index]) KwPutText(stream, probes->names[index]);
  else KwPut(stream, "%" PetscInt_FMT, index + 1);
}

void KwMarkSide(FILE *stream, const KwSideLabel *label)
{
  KwPut(stream,
        "<circle r=\"2.5\"/><g text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"3.5\" stroke-linejoin=\"round\" "
        "paint-order=\"stroke\" fill=\"hsl(%d,80%%,27%%)\"><text y=\"-7\" font-size=\"14\" font-weight=\"bold\">%d%s",
        KwRegionHue(label->number), (int)label->number, *label->names.text ? " " : "");
  KwPutText(stream, label->names.text);
  KwPut(stream, "</text><text y=\"15\" font-size=\"11\">%s</text></g></g>\n", label->condition);
}

void KwMarkSideNumber(FILE *stream, PetscInt number)
{
  KwPut(stream,
        "<circle r=\"%d\" fill=\"%s\" stroke=\"#fff\"/>"
        "<text y=\"4.6\" font-size=\"13\" font-weight=\"bold\" text-anchor=\"middle\" fill=\"#fff\">%d</text></g>\n",
        number < 100 ? 9 : 13, KwSideColour(number).text, (int)number);
}

void KwMarkProbe(FILE *stream, const KwProbes *probes, PetscInt index, bool to_the_left)
{
  const bool named = KwProbesShowNames(probes);

  KwPut(stream, "<circle class=\"probe\" r=\"%g\" fill=\"#fff\" stroke=\"#1c2430\" stroke-width=\"%g\"/>",
        named ? 4 : 1.8, named ? 1.8 : 0.7);
  if (named) {
    KwPut(stream,
          "<text x=\"%d\" y=\"-7\" text-anchor=\"%s\" font-size=\"15\" stroke=\"#fff\" stroke-width=\"3.5\" "
          "stroke-linejoin=\"round\" paint-order=\"stroke\">",
          to_the_left ? -6 : 6, to_the_left ? "end" : "start");
    KwPutProbeName(stream, probes, index);
    KwPut(stream, "</text>");
  }
  KwPut(stream, "</g>\n");
}

void KwMarkFault(FILE *stream)
{
  KwPut(stream, "<circle class=\"fault\" r=\"12\" fill=\"none\" stroke=\"#e4002b\" stroke-width=\"3\"/>"
                "<circle r=\"2\" fill=\"#e4002b\"/></g>\n");
}
