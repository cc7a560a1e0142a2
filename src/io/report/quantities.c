#include "io/report/quantities.h"

#include "io/report/plot.h"
#include "io/report/svg.h"

enum { MAX_GOAL_ROWS = 200 };

static void PrintCell(FILE *stream, const char tag[], const char text[])
{
  KwPut(stream, "<%s class=\"text\">", tag);
  KwPutText(stream, text);
  KwPut(stream, "</%s>", tag);
}

/* `first` heads a column before the others. */
static void BeginTable(FILE *stream, const char first[])
{
  KwPut(stream, "<h2>Quantities</h2>\n<div class=\"scroll\"><table><thead><tr>");
  PrintCell(stream, "th", first);
  PrintCell(stream, "th", "name");
  PrintCell(stream, "th", "value");
  KwPut(stream, "<th></th></tr></thead><tbody>\n");
}

static void PrintRows(FILE *stream, const char first[], const KwQuantityTable *table)
{
  for (PetscInt i = 0; i < table->results.count; i++) {
    const KwResult *result = &table->results.list[i];
    KwPut(stream, "<tr>");
    PrintCell(stream, "td", first);
    PrintCell(stream, "td", result->name.text);
    PrintCell(stream, "td", KwStateQuantity(table, result).text);
    PrintCell(stream, "td", KwQualifyQuantity(result).text);
    KwPut(stream, "</tr>\n");
  }
}

static void PrintGoalSteps(FILE *stream, const KwHistory *history)
{
  KwPut(stream, "<div class=\"scroll long\"><table><thead><tr><th>step</th><th>dofs</th>"
                "<th class=\"text\">interval</th><th></th></tr></thead><tbody>\n");
  for (PetscInt step = PetscMax(history->count - MAX_GOAL_ROWS, 0); step < history->count; step++) {
    const PetscReal *row = history->rows[step].value;
    if (isnan(row[KW_GOAL])) continue;
    KwPut(stream, "<tr><td>%.0f</td><td>%.0f</td>", row[KW_STEP], row[KW_DOFS]);
    PrintCell(stream, "td", KwFormatInterval(row[KW_GOAL_LOWER], row[KW_GOAL_UPPER]).text);
    PrintCell(stream, "td", row[KW_GOAL_GUARANTEED] > 0 ? "guaranteed" : "estimate");
    KwPut(stream, "</tr>\n");
  }
  KwPut(stream, "</tbody></table></div>\n");
}

PetscErrorCode KwReportGoal(FILE *stream, KwSolver solver)
{
  const char *goal = KwSolverRequests(solver)->goal.text;
  const KwCurve curve = {KwSolverHistory(solver), KW_GOAL_RADIUS, goal, KwSolverBestRate(solver)};

  if (!*goal) return 0;
  KwPut(stream, "<h2>The goal</h2>\n<div class=\"pair\">\n");
  PetscCall(
      KwPlotPrintFigure(stream, (KwPlot){"goal", "Radius of the goal's interval", "radius", true, 1, &curve, NULL}));
  PrintGoalSteps(stream, curve.history);
  KwPut(stream, "</div>\n");
  return 0;
}

void KwReportComparedQuantities(FILE *stream, const KwComparison *comparison)
{
  if (!KwComparisonHasQuantities(comparison)) return;
  BeginTable(stream, comparison->name);
  for (PetscInt run = 0; run < comparison->count; run++)
    PrintRows(stream, comparison->values[run], &comparison->outcomes[run].quantities);
  KwPut(stream, "</tbody></table></div>\n");
}
