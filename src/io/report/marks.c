#include "io/report/marks.h"

/* By the golden angle, so that near numbers differ most. */
int KwRegionHue(PetscInt number)
{
  return (int)fmod(70 + 137.5 * number, 360);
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

void KwMarkFault(FILE *stream)
{
  KwPut(stream, "<circle class=\"fault\" r=\"12\" fill=\"none\" stroke=\"#e4002b\" stroke-width=\"3\"/>"
                "<circle r=\"2\" fill=\"#e4002b\"/></g>\n");
}
