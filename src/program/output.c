#include "program/output.h"

#include "io/hdf5/field.h"
#include "io/history-csv.h"
#include "io/report/report.h"
#include "io/writing.h"
#include "program/restart.h"
#include "program/tables.h"
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct {
  const char *name, *choice; /* in -output_files; NULL for a file that is always written */
  bool at_end;
} files[] = {{"run.opts", NULL, false},     {"history.csv", "history", false}, {"solution.h5", "solution", false},
             {"field.xdmf", "field", true}, {"field.h5", "field", true},       {"report.html", "report", true},
             {"quantities.csv", NULL, true}};

static bool Wants(const KwOutput *output, const char choice[])
{
  return output->folder && (!choice || KwSettingsIs(output->settings, "-output_files", choice));
}

static PetscErrorCode CheckFolder(const KwOutput *output)
{
  PetscCall(KwFolderCreate(output->folder));
  for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
    const KwPath path = KwPathJoin(output->folder, files[i].name);
    struct stat old;
    if (!Wants(output, files[i].choice) || stat(path.text, &old)) continue;
    errno = EISDIR;
    PetscCall(KwRequireWritten(!S_ISDIR(old.st_mode) && !access(path.text, W_OK), path.text));
  }
  return 0;
}

PetscErrorCode KwOutputOpen(KwSettings settings, MPI_Comm comm, KwOutput *output)
{
  *output = (KwOutput){.settings = settings, .comm = comm, .folder = KwSettingsString(settings, "-output")};
  return KwAgree(comm, output->folder && KwIsFirstRank(comm) ? CheckFolder(output) : 0);
}

static PetscErrorCode DrawDomain(KwDomainPage page, const char folder[])
{
  const KwPath path = KwPathJoin(folder, "geometry.html");
  const char *file = KwSettingsString(page.settings, "-geometry");
  KwGeometry refused = NULL;

  if (!page.geometry && file[0] == '/') PetscCall(KwGeometryCreateRefused(file, &refused));
  if (refused) page.geometry = refused;
  if (!page.geometry) return 0;
  PetscErrorCode status = KwFolderCreate(folder);
  if (!status) status = KwReportDomain(&page, path.text);
  PetscCall(KwGeometryDestroy(&refused));
  if (!status) printf("The domain is drawn in %s\n", path.text);
  return status;
}

PetscErrorCode KwOutputDomain(KwSettings settings, MPI_Comm comm, KwGeometry geometry, KwSolver solver,
                              PetscErrorCode status)
{
  const char *folder = KwSettingsString(settings, "-output");
  char mistake[KW_MESSAGE_SIZE] = "";

  if (!folder || !KwSettingsFlag(settings, "-geometry_view")) return status;
  if (status) (void)snprintf(mistake, sizeof mistake, "%s", KwLastError());
  const KwDomainPage page = {settings, geometry, solver ? KwSolverProblem(solver) : NULL, mistake};
  const PetscErrorCode drawn = KwAgree(comm, KwIsFirstRank(comm) ? DrawDomain(page, folder) : 0);
  PetscCheck(!status, PETSC_COMM_SELF, status, "%s", mistake);
  return drawn;
}

PetscErrorCode KwPrintRunOptions(FILE *stream, const void *context)
{
  KwSettings settings = (KwSettings)context;
  const bool saved_geometry = KwSettingsGiven(settings, "-restart") && !KwSettingsGiven(settings, "-geometry");
  const char *omit[3] = {0}, **next = omit, *swept;
  char *text;

  if (saved_geometry) *next++ = "-geometry";
  if (KwSettingsSweep(settings, &swept, NULL)) *next = swept;
  PetscCall(KwSettingsWrite(settings, omit, &text));
  (void)fprintf(stream, "# The options of a run of knotwork %s. Give it this file to repeat the run.\n%s", KwVersion(),
                text);
  PetscCall(PetscFree(text));
  return 0;
}

/* A second link, where the file system has them, so that solution.h5 is never missing. */
static PetscErrorCode KeepPrevious(const KwOutput *output)
{
  const KwPath path = KwPathJoin(output->folder, "solution.h5");
  const KwPath previous = KwPathJoin(output->folder, "solution.previous.h5");
  struct stat old, source;

  if (stat(path.text, &old)) return 0;
  if (output->continued && !stat(output->continued, &source) && source.st_dev == old.st_dev &&
      source.st_ino == old.st_ino)
    return 0;
  (void)unlink(previous.text);
  PetscCall(KwRequireWritten(!link(path.text, previous.text) || !rename(path.text, previous.text), previous.text));
  printf("Kept the old solution as %s\n", previous.text);
  return 0;
}

static PetscErrorCode WriteOptions(const KwOutput *output, KwSolver solver)
{
  KwSettings settings = NULL;
  KwShelf tables = {0};
  PetscErrorCode status = KwSolverListTables(solver, &tables);

  if (!status) status = KwCopyTables(&tables, output->folder, output->settings, &settings);
  if (!status) status = KwFileWrite(KwPathJoin(output->folder, "run.opts").text, "w", KwPrintRunOptions, settings);
  KwSettingsDestroy(&settings);
  PetscCall(KwShelfClear(&tables));
  return status;
}

/* An older run's field, report and quantities must not pass for this one's, should it never reach its end. */
static PetscErrorCode TakeOver(const KwOutput *output, KwSolver solver)
{
  PetscCall(WriteOptions(output, solver));
  if (Wants(output, "solution")) PetscCall(KeepPrevious(output));
  for (size_t i = 0; i < sizeof files / sizeof *files; i++)
    if (files[i].at_end && Wants(output, files[i].choice)) (void)unlink(KwPathJoin(output->folder, files[i].name).text);
  return 0;
}

static PetscErrorCode WriteTexts(const KwOutput *output, KwSolver solver)
{
  const KwHistory *history = KwSolverHistory(solver);
  const KwPath path = KwPathJoin(output->folder, "history.csv");

  if (!output->started) PetscCall(TakeOver(output, solver));
  if (!Wants(output, "history")) return 0;
  return output->started ? KwHistoryCsvAppend(history, path.text) : KwHistoryCsvWrite(history, path.text);
}

PetscErrorCode KwOutputStep(KwOutput *output, KwSolver solver)
{
  char *options;

  if (!output->folder) return 0;
  PetscCall(KwAgree(output->comm, KwIsFirstRank(output->comm) ? WriteTexts(output, solver) : 0));
  output->started = true;
  if (!Wants(output, "solution")) return 0;
  PetscCall(KwOptionsToSave(output->settings, solver, &options));
  const PetscErrorCode status = KwSavedWrite(solver, options, KwPathJoin(output->folder, "solution.h5").text);
  PetscCall(PetscFree(options));
  return status;
}

PetscErrorCode KwOutputProbes(const KwOutput *output, const KwProbes *probes)
{
  if (!output->folder || !probes->count) return 0;
  const KwPath path = KwPathJoin(output->folder, probes->distances ? "probe-line.csv" : "probes.csv");
  return KwAgree(output->comm, KwIsFirstRank(output->comm) ? KwFileWrite(path.text, "w", KwProbesPrintCsv, probes) : 0);
}

PetscErrorCode KwOutputFinish(const KwOutput *output, KwTerminal *terminal, KwStopReason reason, const KwProbes *probes,
                              const KwQuantityTable *quantities)
{
  if (!output->folder) return 0;
  PetscCall(KwOutputProbes(output, probes));
  const bool has_quantities = quantities->results.count && KwIsFirstRank(output->comm);
  const KwPath list = KwPathJoin(output->folder, "quantities.csv");
  PetscCall(
      KwAgree(output->comm, has_quantities ? KwFileWrite(list.text, "w", KwQuantityTablePrintCsv, quantities) : 0));
  if (Wants(output, "report")) {
    KwTerminalShow(terminal, "drawing the report...");
    PetscCall(KwReportRun(output->settings, terminal->solver, reason, quantities,
                          KwPathJoin(output->folder, "report.html").text));
  }
  if (Wants(output, "field")) {
    KwTerminalShow(terminal, "writing the field...");
    PetscCall(KwFieldWrite(terminal->solver, KwSettingsInteger(output->settings, "-output_samples"), output->folder));
  }
  KwTerminalShow(terminal, NULL);
  return PetscPrintf(output->comm, "Results are in %s\n", output->folder);
}
