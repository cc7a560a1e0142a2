/* The contents of the pages. */
#include "io/report/report.h"

#include "io/report/marks.h"
#include "io/report/model.h"
#include "io/report/page.h"
#include "io/report/plot.h"
#include "io/report/quantities.h"
#include "io/report/scene.h"
#include "io/writing.h"
#include "solvers/run.h"

enum { MAX_TABLE_ROWS = 1000, MAX_LISTED_REGIONS = 60 };

static void PrintFact(FILE *stream, const char name[], KwColumn format, PetscReal value)
{
  if (!isnan(value)) KwPut(stream, "<div><dt>%s</dt><dd>%s</dd></div>\n", name, KwFormatEntry(format, value).text);
}

static void PrintSetting(FILE *stream, KwSolver solver, KwStopReason reason)
{
  const KwGrid *grid = &KwSolverSpace(solver)->grid;
  const KwRow row = KwLastRow(KwSolverHistory(solver));

  KwPut(stream, "<p>%dD, %s splines of degree %d", (int)grid->dim, KwSolverSpace(solver)->ops->name,
        (int)grid->degree[0]);
  if (grid->degree[0] != grid->degree[grid->dim - 1] || grid->degree[0] != grid->degree[grid->dim / 2])
    for (PetscInt d = 1; d < grid->dim; d++) KwPut(stream, ",%d", (int)grid->degree[d]);
  KwPut(stream, ". Stopped at step %.0f: %s.</p>\n", row.value[KW_STEP], KwStopReasonText(reason));
}

static PetscErrorCode PrintFacts(FILE *stream, KwSolver solver)
{
  const KwColumn column = KwHistoryRateColumn(KwSolverHistory(solver));
  const KwRow row = KwLastRow(KwSolverHistory(solver));
  PetscReal rate;

  PetscCall(KwHistoryFitRate(KwSolverHistory(solver), column, &rate));
  KwPut(stream, "<dl>\n");
  PrintFact(stream, "degrees of freedom", KW_DOFS, row.value[KW_DOFS]);
  PrintFact(stream, "levels", KW_LEVELS, row.value[KW_LEVELS]);
  PrintFact(stream, "estimator", KW_ESTIMATOR, row.value[KW_ESTIMATOR]);
  PrintFact(stream, "H¹ error", KW_ERROR_H1, row.value[KW_ERROR_H1]);
  if (!isnan(rate))
    KwPut(stream, "<div><dt>rate of the %s (optimal %.3g)</dt><dd>%.3f</dd></div>\n",
          column == KW_GOAL_RADIUS ? "goal's interval"
          : column == KW_ERROR_H1  ? "H¹ error"
                                   : "estimator",
          KwSolverBestRate(solver), rate);
  PrintFact(stream, "energy", KW_ENERGY, row.value[KW_ENERGY]);
  KwPut(stream, "</dl>\n");
  return 0;
}

static PetscErrorCode PrintConvergence(FILE *stream, KwSolver solver)
{
  const KwHistory *history = KwSolverHistory(solver);
  const bool exact = KwLastRow(history).value[KW_ERROR_H1] > 0;
  const PetscReal optimal = KwSolverOptimalRate(solver);
  const KwCurve errors[] = {{history, KW_ESTIMATOR, "estimator", exact ? 0 : optimal},
                            {history, KW_ERROR_H1, "H¹ error", exact ? optimal : 0},
                            {history, KW_ERROR_L2, "L² error", 0},
                            {history, KW_BOUND, "error bound", 0},
                            {history, KW_ERROR_ENERGY, "energy error", 0}};
  const KwRow last = KwLastRow(history);
  const bool norms_differ = fabs(last.value[KW_ERROR_ENERGY] / last.value[KW_ERROR_H1] - 1) > 1e-6;
  const KwCurve effectivity = {history, KW_EFFECTIVITY, "estimator / error", 0};

  KwPut(stream, "<h2>Convergence</h2>\n");
  PetscCall(PrintFacts(stream, solver));
  KwPut(stream, "<div class=\"pair\">\n");
  PetscCall(
      KwPlotPrintFigure(stream, (KwPlot){"convergence", exact ? "Estimator and errors" : "Estimator",
                                         exact ? "error" : "estimator", true, norms_differ ? 5 : 4, errors, NULL}));
  PetscCall(
      KwPlotPrintFigure(stream, (KwPlot){"effectivity", "Effectivity", "effectivity", false, 1, &effectivity, NULL}));
  KwPut(stream, "</div>\n");
  return 0;
}

static void PrintSteps(FILE *stream, const KwHistory *history)
{
  const PetscInt first = PetscMax(history->count - MAX_TABLE_ROWS, 0);

  KwPut(stream, "<h2>%s</h2>\n<div class=\"scroll\"><table><thead><tr>", first ? "The last steps" : "Steps");
  for (int c = 0; c < KW_SHOWN_COLUMNS; c++) KwPut(stream, "<th>%s</th>", kw_columns[c].name);
  KwPut(stream, "</tr></thead><tbody>\n");
  for (PetscInt step = first; step < history->count; step++) {
    KwPut(stream, "<tr>");
    for (int c = 0; c < KW_SHOWN_COLUMNS; c++)
      KwPut(stream, "<td>%s</td>", KwFormatEntry((KwColumn)c, history->rows[step].value[c]).text);
    KwPut(stream, "</tr>\n");
  }
  KwPut(stream, "</tbody></table></div>\n");
}

typedef struct {
  KwSettings settings;
  KwSolver solver;
  KwStopReason reason;
  KwAnswer answer;
  char *pictures;
} Run;

/* The options file that states the problem, or else the geometry. */
static void Name(KwSettings settings, char name[], size_t size)
{
  const bool has_geometry = KwSettingsGiven(settings, "-geometry") && !KwSettingsGiven(settings, "-restart");
  const char *source = has_geometry ? KwSettingsString(settings, "-geometry") : "";
  size_t length = strlen(source);

  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    const char *end =
        item.origin && !strncmp(item.name, "-problem_", strlen("-problem_")) ? strstr(item.origin, ".opts:") : NULL;
    if (end) source = item.origin, length = (size_t)(end - item.origin);
  }
  size_t start = length;
  while (start && source[start - 1] != '/') start--;
  (void)snprintf(name, size, "Results%s%.*s", length ? " for " : "", (int)(length - start), source + start);
}

static PetscErrorCode PrintRun(FILE *stream, const void *context)
{
  const Run *run = context;
  char title[512];

  Name(run->settings, title, sizeof title);
  KwPageBegin(stream, title);
  PrintSetting(stream, run->solver, run->reason);
  KwReportAnswer(stream, run->solver, run->answer);
  KwPut(stream, "%s", run->pictures);
  PetscCall(KwReportGoal(stream, run->solver));
  PetscCall(PrintConvergence(stream, run->solver));
  PrintSteps(stream, KwSolverHistory(run->solver));
  KwPageEnd(stream, run->settings);
  return 0;
}

/* The key to the sides' numbers in the pictures. */
static void PrintSides(FILE *stream, KwProblem problem)
{
  KwGeometry geometry = problem->geometry;

  KwPut(stream, "<span>Sides:</span>");
  for (PetscInt number = 1, count = 0; number <= geometry->side_count && count < MAX_LISTED_REGIONS; number++) {
    if (!KwGeometryHasRegion(geometry, KW_SIDES, number)) continue;
    const KwNames names = KwGeometryNamesOf(geometry, KW_SIDES, number);
    KwPut(stream, "<span><b data-side=\"%d\" style=\"background:%s\">%d</b> ", (int)number, KwSideColour(number).text,
          (int)number);
    KwPutText(stream, names.text);
    KwPut(stream, "%s%s</span>%s", *names.text ? ": " : "", KwProblemConditionName(problem, number),
          ++count == MAX_LISTED_REGIONS ? "&#8230;" : " ");
  }
}

/* The options go by the subdomains' numbers. */
static void PrintSubdomains(FILE *stream, KwProblem problem)
{
  KwGeometry geometry = problem->geometry;

  for (PetscInt number = 1, count = 0; number <= geometry->subdomain_count && count < MAX_LISTED_REGIONS; number++) {
    const KwNames names = KwGeometryNamesOf(geometry, KW_SUBDOMAINS, number);
    const KwDatum *diffusion = KwProblemFind(problem, KW_DIFFUSION, number);
    if (!*names.text) continue;
    KwPut(stream, "%s<span>%d ", count++ ? " " : "<span>Subdomains:</span>", (int)number);
    KwPutText(stream, names.text);
    KwPut(stream, ": a = ");
    KwPutText(stream, KwProblemIsAnisotropic(problem, number) ? "a tensor"
                      : !diffusion                            ? "1"
                      : diffusion->formula                    ? KwFormulaText(diffusion->formula)
                                                              : "a callback");
    KwPut(stream, "</span>%s", count == MAX_LISTED_REGIONS ? "&#8230;" : "");
  }
}

static PetscErrorCode DrawSubject(FILE *stream, const KwSubject *subject)
{
  const bool is_solid = subject->solution.space->grid.dim == 3;
  KwScene scene;

  if (is_solid) PetscCall(KwModelDraw(stream, subject));
  if (stream)
    KwPut(stream,
          "<section><h2>%s</h2>\n<div id=\"zoom\" class=\"controls\" hidden><button value=\"-99\">Whole</button>"
          "<input type=\"range\" min=\"0\" value=\"0\" aria-label=\"Zoom\"><button value=\"99\">Finest cells</button>"
          "<label><input type=\"checkbox\" checked> marks</label></div>\n",
          is_solid ? "A slice through the finest cells" : "Solution and mesh");
  PetscCall(KwSceneCreate(subject, &scene));
  const PetscErrorCode status = KwSceneDraw(stream, &scene);
  PetscCall(KwSceneDestroy(&scene));
  if (!stream) return status;
  KwPut(stream, "<p class=\"sides\">");
  PrintSides(stream, subject->solution.problem);
  KwPut(stream, "</p>\n<p class=\"sides\">");
  PrintSubdomains(stream, subject->solution.problem);
  KwPut(stream, "</p>\n");
  KwPut(stream, "<p>Each view has its own scales. Where cells are too small or too thin, some or all of their lines "
                "are left out.</p></section>\n");
  return status;
}

/* All ranks paint, so the pictures are made before the first rank opens the file. */
static PetscErrorCode DrawPictures(Run *run)
{
  MPI_Comm comm = KwSolverComm(run->solver);
  KwSubject subject;
  size_t size;
  PetscErrorCode status = KwSubjectCreate(run->solver, run->answer.probes, run->answer.profile, &subject);
  FILE *stream = KwIsFirstRank(comm) ? open_memstream(&run->pictures, &size) : NULL;

  status = KwAgree(comm, KwIsFirstRank(comm) && !stream ? PETSC_ERR_MEM : status);
  if (!status) status = DrawSubject(stream, &subject);
  if (stream && fclose(stream)) status = PETSC_ERR_MEM;
  PetscCall(KwSubjectDestroy(&subject));
  return status;
}

PetscErrorCode KwReportRun(KwSettings settings, KwSolver solver, KwStopReason reason, KwAnswer answer,
                           const char path[])
{
  Run run = {settings, solver, reason, answer, NULL};
  PetscErrorCode status = DrawPictures(&run);

  if (!status && KwIsFirstRank(KwSolverComm(solver))) status = KwFileWrite(path, "w", PrintRun, &run);
  free(run.pictures);
  return KwAgree(KwSolverComm(solver), status);
}

typedef struct {
  KwSettings settings;
  const KwComparison *comparison;
} Sweep;

static PetscErrorCode PrintComparedPlots(FILE *stream, const KwComparison *comparison)
{
  static const struct {
    KwColumn column;
    const char *title;
  } plots[] = {{KW_ERROR_H1, "H¹ error"}, {KW_ESTIMATOR, "Estimator"},
               {KW_ERROR_L2, "L² error"}, {KW_EFFECTIVITY, "Effectivity"},
               {KW_BOUND, "Error bound"}, {KW_GOAL_RADIUS, "Radius of the goal's interval"}};
  KwCurve *curves;

  PetscCall(KwMalloc(comparison->count, &curves));
  KwPut(stream, "<h2>Convergence</h2>\n<div class=\"pair\">\n");
  for (size_t p = 0; p < sizeof plots / sizeof *plots; p++) {
    const KwColumn column = plots[p].column;
    for (PetscInt run = 0; run < comparison->count; run++) {
      const KwOutcome *outcome = &comparison->outcomes[run];
      const bool has_slope =
          KwHistoryRateColumn(&outcome->history) == KW_GOAL_RADIUS ? column == KW_GOAL_RADIUS : column <= KW_ERROR_H1;
      curves[run] =
          (KwCurve){&outcome->history, column, comparison->values[run], has_slope ? outcome->optimal_rate : 0};
    }
    PetscCall(
        KwPlotPrintFigure(stream, (KwPlot){kw_columns[column].name, plots[p].title, plots[p].title,
                                           column != KW_EFFECTIVITY, comparison->count, curves, comparison->name}));
  }
  KwPut(stream, "</div>\n");
  PetscCall(PetscFree(curves));
  return 0;
}

static void PrintComparedRuns(FILE *stream, const KwComparison *comparison)
{
  KwPut(stream, "<div class=\"scroll\"><table><thead><tr><th class=\"text\">");
  KwPutText(stream, comparison->name);
  for (int c = 0; c < KW_COMPARED_COLUMNS; c++) KwPut(stream, "</th><th>%s", KwComparisonHeading(c));
  KwPut(stream, "</th><th></th></tr></thead><tbody>\n");
  for (PetscInt run = 0; run < comparison->count; run++) {
    const KwOutcome *outcome = &comparison->outcomes[run];
    KwPut(stream, "<tr><td class=\"text\"><a");
    if (outcome->reason) {
      KwPut(stream, " href=\"./");
      KwPutText(stream, comparison->folders[run]);
      KwPut(stream, "/report.html\"");
    }
    KwPut(stream, ">");
    KwPutText(stream, comparison->values[run]);
    KwPut(stream, "</a></td>");
    for (int c = 0; c < KW_COMPARED_COLUMNS; c++) KwPut(stream, "<td>%s</td>", KwComparisonEntry(outcome, c).text);
    KwPut(stream, "<td>%s</td></tr>\n", KwOutcomeRemark(outcome));
  }
  KwPut(stream, "</tbody></table></div>\n");
}

static PetscErrorCode PrintSweep(FILE *stream, const void *context)
{
  const Sweep *sweep = context;
  char title[256];

  (void)snprintf(title, sizeof title, "Sweep over %s", sweep->comparison->name);
  KwPageBegin(stream, title);
  KwPut(stream,
        "<p>The last step of each run, and the seconds of all its steps. A value leads to its run's page.</p>\n");
  PrintComparedRuns(stream, sweep->comparison);
  KwReportComparedQuantities(stream, sweep->comparison);
  PetscCall(PrintComparedPlots(stream, sweep->comparison));
  KwPageEnd(stream, sweep->settings);
  return 0;
}

PetscErrorCode KwReportSweep(KwSettings settings, const KwComparison *comparison, const char path[])
{
  return KwFileWrite(path, "w", PrintSweep, &(Sweep){settings, comparison});
}
