#include "program/output.h"

#include "base/printing.h"
#include "io/hdf5/field.h"
#include "io/history-csv.h"
#include "io/report/report.h"
#include "io/writing.h"
#include "program/restart.h"
#include "program/tables.h"
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

/* The words of -output_files. A file without one is written whenever it has content. */
static const char *const choices[KW_OUTPUT_FILES] = {[KW_HISTORY_FILE] = "history",
                                                     [KW_SOLUTION_FILE] = "solution",
                                                     [KW_REPORT_FILE] = "report",
                                                     [KW_FIELD_DATA_FILE] = "field",
                                                     [KW_FIELD_FILE] = "field"};

static bool Wants(const KwOutput *output, KwOutputFile file)
{
  return !choices[file] || KwSettingsIs(output->settings, "-output_files", choices[file]);
}

static PetscErrorCode CheckFolder(const KwOutput *output)
{
  PetscCall(KwFolderCreate(output->folder.path));
  for (KwOutputFile file = 0; file < KW_OUTPUT_FILES; file++) {
    const KwPath path = KwFolderPath(&output->folder, file);
    struct stat old;
    if (!Wants(output, file) || stat(path.text, &old)) continue;
    /* Most of the others may never be written, and a user's own may be read-only. */
    if (!choices[file] && file != KW_OPTIONS_FILE && !S_ISDIR(old.st_mode)) continue;
    errno = EISDIR;
    PetscCall(KwRequireWritten(!S_ISDIR(old.st_mode) && !access(path.text, W_OK), path.text));
  }
  return 0;
}

PetscErrorCode KwOutputOpen(KwSettings settings, MPI_Comm comm, KwOutput *output)
{
  *output = (KwOutput){.settings = settings, .comm = comm, .folder = KwFolderOf(settings)};
  return KwAgree(comm, output->folder.path && KwIsFirstRank(comm) ? CheckFolder(output) : 0);
}

static PetscErrorCode DrawDomain(KwDomainPage page)
{
  KwFolder folder = KwFolderOf(page.settings);
  const KwPath path = KwFolderPath(&folder, KW_DOMAIN_FILE);
  const char *file = KwSettingsString(page.settings, "-geometry");
  KwGeometry refused = NULL;

  if (!page.geometry && file[0] == '/') PetscCall(KwGeometryCreateRefused(file, &refused));
  if (refused) page.geometry = refused;
  if (!page.geometry) return 0;
  PetscErrorCode status = KwFolderCreate(folder.path);
  if (!status) status = KwFolderClaim(&folder, KW_DOMAIN_FILE);
  if (!status) status = KwReportDomain(&page, path.text);
  if (!status) KwFolderTidy(&folder);
  PetscCall(KwGeometryDestroy(&refused));
  if (!status) KwPrint("The domain is drawn in %s\n", path.text);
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
  const PetscErrorCode drawn = KwAgree(comm, KwIsFirstRank(comm) ? DrawDomain(page) : 0);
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

static PetscErrorCode WriteOptions(KwOutput *output, KwSolver solver)
{
  KwSettings settings = NULL;
  KwShelf tables = {0};
  PetscErrorCode status = KwSolverListTables(solver, &tables);

  if (!status) status = KwCopyTables(&tables, output->folder.path, output->settings, &settings);
  if (!status) status = KwFolderWrite(&output->folder, KW_OPTIONS_FILE, KwPrintRunOptions, settings);
  KwSettingsDestroy(&settings);
  PetscCall(KwShelfClear(&tables));
  return status;
}

/* A run that goes on from the folder's own solution outdates the other files only with its first new step. */
static PetscErrorCode PrepareStep(KwOutput *output, KwSolver solver)
{
  KwFolder *folder = &output->folder;

  if (output->steps == 0) {
    output->in_place = KwFolderHolds(folder, KW_SOLUTION_FILE, output->continued);
    folder->files[KW_DOMAIN_FILE].claimed = KwSettingsFlag(output->settings, "-geometry_view");
    PetscCall(WriteOptions(output, solver));
    if (Wants(output, KW_HISTORY_FILE)) PetscCall(KwFolderClaim(folder, KW_HISTORY_FILE));
    if (Wants(output, KW_SOLUTION_FILE) && !output->in_place) PetscCall(KwFolderClaim(folder, KW_SOLUTION_FILE));
  }
  return output->steps == (output->in_place ? 1 : 0) ? KwFolderSupersede(folder) : 0;
}

static PetscErrorCode WriteTexts(KwOutput *output, KwSolver solver)
{
  const KwHistory *history = KwSolverHistory(solver);
  const KwPath path = KwFolderPath(&output->folder, KW_HISTORY_FILE);

  PetscCall(PrepareStep(output, solver));
  if (!Wants(output, KW_HISTORY_FILE)) return 0;
  return output->steps ? KwHistoryCsvAppend(history, path.text) : KwHistoryCsvWrite(history, path.text);
}

PetscErrorCode KwOutputSolution(KwSettings settings, KwSolver solver, const char path[])
{
  char *options;

  PetscCall(KwOptionsToSave(settings, solver, &options));
  const PetscErrorCode status = KwSavedWrite(solver, options, path);
  PetscCall(PetscFree(options));
  return status;
}

PetscErrorCode KwOutputStep(KwOutput *output, KwSolver solver)
{
  if (!output->folder.path) return 0;
  PetscCall(KwAgree(output->comm, KwIsFirstRank(output->comm) ? WriteTexts(output, solver) : 0));
  output->steps++;
  if (!Wants(output, KW_SOLUTION_FILE)) return 0;
  return KwOutputSolution(output->settings, solver, KwFolderPath(&output->folder, KW_SOLUTION_FILE).text);
}

static PetscErrorCode WriteProbes(KwFolder *folder, const KwProbes *probes)
{
  return probes->count
             ? KwFolderWrite(folder, probes->distances ? KW_PROFILE_FILE : KW_PROBES_FILE, KwProbesPrintCsv, probes)
             : 0;
}

static PetscErrorCode PrepareEnd(KwOutput *output, KwAnswer answer)
{
  PetscCall(WriteProbes(&output->folder, answer.probes));
  PetscCall(WriteProbes(&output->folder, answer.profile));
  if (answer.quantities->results.count)
    PetscCall(KwFolderWrite(&output->folder, KW_QUANTITIES_FILE, KwQuantityTablePrintCsv, answer.quantities));
  for (KwOutputFile file = KW_REPORT_FILE; file <= KW_FIELD_FILE; file++)
    if (Wants(output, file)) PetscCall(KwFolderClaim(&output->folder, file));
  return 0;
}

PetscErrorCode KwOutputFinish(KwOutput *output, KwTerminal *terminal, KwStopReason reason, KwAnswer answer)
{
  const KwFolder *folder = &output->folder;

  if (!folder->path) return 0;
  PetscCall(KwAgree(output->comm, KwIsFirstRank(output->comm) ? PrepareEnd(output, answer) : 0));
  if (Wants(output, KW_REPORT_FILE)) {
    KwTerminalShow(terminal, "drawing the report...");
    PetscCall(
        KwReportRun(output->settings, terminal->solver, reason, answer, KwFolderPath(folder, KW_REPORT_FILE).text));
  }
  if (Wants(output, KW_FIELD_FILE)) {
    KwTerminalShow(terminal, "writing the field...");
    PetscCall(KwFieldWrite(terminal->solver, KwSettingsInteger(output->settings, "-output_samples"), folder->path));
  }
  KwTerminalShow(terminal, NULL);
  if (KwIsFirstRank(output->comm)) KwFolderTidy(folder);
  return PetscPrintf(output->comm, "Results are in %s\n", folder->path);
}
