#include "io/report/answer.h"

#include "io/report/bands.h"
#include "io/report/marks.h"

enum { MOST_PROBE_ROWS = 200, MOST_PROFILE_POINTS = 2000 };
enum { LEFT = 82, RIGHT = 622, TOP = 14, BOTTOM = 314, BELOW = 60 };

static void PrintWarnings(FILE *stream, const KwWarnings *warnings)
{
  for (PetscInt i = 0; i < warnings->count; i++) {
    KwPut(stream, "<p class=\"warning\"><strong>Warning:</strong> ");
    KwPutText(stream, warnings->list[i].text);
    KwPut(stream, "</p>\n");
  }
}

static void PrintQuantities(FILE *stream, const KwQuantityTable *table)
{
  if (!table->results.count) return;
  KwPut(stream, "<dl id=\"quantities\">\n");
  for (PetscInt i = 0; i < table->results.count; i++) {
    const KwResult *result = &table->results.list[i];
    KwPut(stream, "<div class=\"%s\"><dt>", result->guaranteed ? "guaranteed" : "estimate");
    KwPutText(stream, result->name.text);
    KwPut(stream, "</dt><dd>");
    KwPutText(stream, KwStateQuantity(table, result).text);
    KwPut(stream, "</dd><dd>");
    KwPutText(stream, KwQualifyQuantity(result).text);
    KwPut(stream, "</dd></div>\n");
  }
  KwPut(stream, "</dl>\n");
}

static void PrintBound(FILE *stream, KwSolver solver)
{
  if (!KwSolverBound(solver)) return;
  KwPut(stream, "<p class=\"bound %s\">", KwSolverBound(solver)->guaranteed ? "guaranteed" : "estimate");
  KwPutText(stream, KwDescribeBound(solver).text);
  KwPut(stream, "</p>\n");
}

static void PrintNumbers(FILE *stream, PetscInt count, const PetscReal numbers[], int digits)
{
  for (PetscInt i = 0; i < count; i++)
    if (isnan(numbers[i])) KwPut(stream, "<td>singular</td>");
    else KwPut(stream, "<td>%.*g</td>", digits, numbers[i]);
}

static void PrintProbes(FILE *stream, const KwProbes *probes)
{
  const PetscInt dim = probes->dim, rows = PetscMin(probes->count, MOST_PROBE_ROWS);

  KwPut(stream, "<div class=\"scroll long\"><table id=\"probes\"><thead><tr><th class=\"text\">probe</th>");
  for (PetscInt d = 0; d < dim; d++) KwPut(stream, "<th>%c</th>", "xyz"[d]);
  KwPut(stream, "<th>u</th>");
  for (PetscInt d = 0; d < dim; d++) KwPut(stream, "<th>du/d%c</th>", "xyz"[d]);
  KwPut(stream, "</tr></thead><tbody>\n");
  for (PetscInt i = 0; i < rows; i++) {
    KwPut(stream, "<tr><td class=\"text\">");
    KwPutProbeName(stream, probes, i);
    KwPut(stream, "</td>");
    PrintNumbers(stream, dim, probes->points + i * dim, 10);
    PrintNumbers(stream, 1, probes->values + i, 10);
    PrintNumbers(stream, dim, probes->gradients + i * dim, 6);
    KwPut(stream, "</tr>\n");
  }
  KwPut(stream, "</tbody></table></div>\n");
  if (rows < probes->count) KwPut(stream, "<p>probes.csv has all %" PetscInt_FMT " probes.</p>\n", probes->count);
}

/* The curve breaks where the line leaves the domain. */
static void DrawProfile(FILE *stream, const KwProbes *profile)
{
  const KwBands bands = KwBandsFit(KW_LAYER_U, (size_t)profile->count, profile->values, 1);
  const double margin = 0.04 * (bands.scale.high - bands.scale.low);
  const KwScale y = {bands.scale.low - margin, bands.scale.high + margin, BOTTOM, TOP, .title = bands.scale.title};
  KwScale x = {0, profile->distances[profile->count - 1], LEFT, RIGHT, .title = {"distance"}};
  const KwUnits units = KwScaleSimplify(&x);
  bool drawing = false;

  KwPut(stream, "<div class=\"pair\"><figure><figcaption>Along the line</figcaption>\n");
  KwSvgBegin(stream, "profile", "The solution along the line", BOTTOM + BELOW);
  KwSvgAxes(stream, &x, &y, true);
  KwPut(stream, "<path fill=\"none\" stroke=\"#0072b2\" stroke-width=\"2.5\" stroke-linejoin=\"round\" "
                "stroke-linecap=\"round\" d=\"");
  for (PetscInt i = 0; i < profile->count; i += 1 + profile->count / MOST_PROFILE_POINTS) {
    const double value = (profile->values[i] - bands.units.shift) / bands.units.unit;
    if (!isnan(value))
      KwPut(stream, drawing ? "L%.1f %.1f" : "M%.1f %.1fh0", KwScalePosition(&x, profile->distances[i] / units.unit),
            KwScalePosition(&y, value));
    drawing = !isnan(value);
  }
  KwPut(stream, "\"/>\n</svg>\n</figure></div>\n");
}

void KwReportAnswer(FILE *stream, KwSolver solver, KwAnswer answer)
{
  PrintWarnings(stream, KwSolverWarnings(solver));
  PrintQuantities(stream, answer.quantities);
  PrintBound(stream, solver);
  if (answer.probes->count || answer.profile->count) KwPut(stream, "<h2>Probes</h2>\n");
  if (answer.probes->count) PrintProbes(stream, answer.probes);
  if (answer.profile->count) DrawProfile(stream, answer.profile);
}
