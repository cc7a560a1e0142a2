/* geometry.html: the domain, with the tables of its sides and subdomains. */
#include "geometry/extent.h"
#include "io/report/domain.h"
#include "io/report/page.h"
#include "io/report/report.h"
#include "io/writing.h"
#include "problem/problem.h"

enum { MOST_LABELS = 60 }; /* more would hide the figure */

static bool IsRefused(const KwDomainPage *page)
{
  return !page->geometry->text;
}

static const char *ConditionOf(const KwDomainPage *page, const KwExtent *side)
{
  const KwSide *own = &page->geometry->patches[side->patch].sides[side->side];

  if (own->kind == KW_SIDE_COLLAPSED) return "collapsed";
  return page->problem ? KwProblemConditionName(page->problem, own->number) : "";
}

static KwSideLabel LabelOf(const KwDomainPage *page, PetscInt number, const KwExtent *side)
{
  const KwPatch *patch = &page->geometry->patches[side->patch];
  const int a = (side->side / 2 + 1) % 3, b = (side->side / 2 + 2) % 3,
            sign = patch->handedness * (side->side % 2 ? 1 : -1);
  KwSideLabel label = {number, .names = KwGeometryNamesOf(page->geometry, KW_SIDES, number),
                       .condition = ConditionOf(page, side)};
  PetscReal u[] = {0.5, 0.5, 0.5}, jacobian[KW_MAX_DIM][KW_MAX_DIM];

  u[side->side / 2] = side->side % 2;
  KwPatchEvaluate(patch, page->geometry->dim, u, label.at, jacobian);
  for (int i = 0; i < KW_MAX_DIM; i++) {
    const PetscReal *first = jacobian[(i + 1) % 3], *second = jacobian[(i + 2) % 3];
    label.normal[i] = sign * (first[a] * second[b] - first[b] * second[a]);
  }
  return label;
}

static PetscErrorCode PrintFigure(FILE *stream, const KwDomainPage *page, const KwExtent sides[])
{
  KwGeometry geometry = page->geometry;
  KwSideLabel labels[MOST_LABELS];
  PetscInt count = 0;

  for (PetscInt number = 1; sides && number <= geometry->side_count && count < MOST_LABELS; number++)
    if (sides[number].count) labels[count++] = LabelOf(page, number, &sides[number]);
  KwPut(stream, "<figure style=\"max-width:860px;margin-top:16px\"><figcaption>%d patch%s in %dD%s</figcaption>\n",
        (int)geometry->patch_count, geometry->patch_count == 1 ? "" : "es", (int)geometry->dim,
        geometry->dim == 3 ? "; drag to turn, or use the arrow keys" : "");
  if (geometry->dim == 3) PetscCall(KwSolidDraw(stream, geometry, count, labels));
  else KwPlaneDraw(stream, geometry, count, labels);
  KwPut(stream, "</figure>\n");
  return 0;
}

static void PrintCell(FILE *stream, const char text[])
{
  KwPut(stream, "<td class=\"text\">");
  KwPutText(stream, text);
  KwPut(stream, "</td>");
}

static PetscErrorCode PrintTable(FILE *stream, const KwDomainPage *page, KwRegionKind kind, const KwExtent extents[])
{
  KwGeometry geometry = page->geometry;

  KwPut(stream,
        "<h2>%s</h2>\n<div class=\"scroll\"><table><thead><tr><th class=\"text\">number</th><th "
        "class=\"text\">names</th>%s"
        "<th class=\"text\">where</th><th class=\"text\">through</th></tr></thead><tbody>\n",
        kind == KW_SIDES ? "Sides" : "Subdomains", kind == KW_SIDES ? "<th class=\"text\">condition</th>" : "");
  for (PetscInt number = 1; number <= (kind == KW_SIDES ? geometry->side_count : geometry->subdomain_count); number++) {
    KwWhere through;
    if (!extents[number].count) continue;
    PetscCall(KwFormatProbe(geometry, extents[number].point, &through));
    KwPut(stream, "<tr><td class=\"text\"><span style=\"color:hsl(%d,%s)\">&#9632;</span> %d</td>", KwRegionHue(number),
          kind == KW_SIDES ? "70%,38%" : "45%,85%", (int)number);
    PrintCell(stream, KwGeometryNamesOf(geometry, kind, number).text);
    if (kind == KW_SIDES) PrintCell(stream, ConditionOf(page, &extents[number]));
    PrintCell(stream, KwFormatBounds(geometry, &extents[number].bounds).text);
    PrintCell(stream, through.text);
    KwPut(stream, "</tr>\n");
  }
  KwPut(stream, "</tbody></table></div>\n");
  return 0;
}

static PetscErrorCode PrintPage(FILE *stream, const void *context)
{
  const KwDomainPage *page = context;
  KwExtent *extents;

  KwPageBegin(stream, IsRefused(page) ? "The domain is refused" : "The domain");
  KwPut(stream, "<p style=\"color:#c00020\">");
  KwPutText(stream, page->mistake);
  KwPut(stream, "</p>\n<p>");
  KwPutText(stream,
            page->geometry->fault_count ? "Red rings mark the places that the message names." : page->geometry->remark);
  KwPut(stream, "</p>\n");
  if (IsRefused(page)) PetscCall(PrintFigure(stream, page, NULL));
  for (KwRegionKind kind = KW_SIDES; kind <= KW_SUBDOMAINS && !IsRefused(page); kind++) {
    PetscCall(KwGeometryListExtents(page->geometry, kind, &extents));
    if (kind == KW_SIDES) PetscCall(PrintFigure(stream, page, extents));
    PetscCall(PrintTable(stream, page, kind, extents));
    PetscCall(PetscFree(extents));
  }
  KwPageEnd(stream, page->settings);
  return 0;
}

PetscErrorCode KwReportDomain(const KwDomainPage *page, const char path[])
{
  return KwFileWrite(path, "w", PrintPage, page);
}
