#include "program/sweep.h"

#include "base/printing.h"
#include "io/report/report.h"
#include "io/writing.h"
#include "program/job.h"
#include "program/output.h"
#include "program/signals.h"

typedef struct {
  KwSettings settings;
  MPI_Comm comm;
  KwFolder folder;
  PetscInt runs, failures;
  bool bad_input;          /* caused one of them */
  KwComparison comparison; /* of the runs so far */
} Sweep;

/* NAME-VALUE; or NAME-1, NAME-2, ... if a value, such as a formula or a path, would make a poor name. */
static void NameFolders(const Sweep *sweep)
{
  const char *const *values = sweep->comparison.values;
  bool plain = true;

  for (PetscInt run = 0; run < sweep->runs; run++)
    plain = plain && strlen(values[run]) <= 32 &&
            !values[run][strspn(values[run], "abcdefghijklmnopqrstuvwxyz0123456789_.,+-")];
  for (PetscInt run = 0; run < sweep->runs; run++)
    (void)snprintf(sweep->comparison.folders[run], sizeof *sweep->comparison.folders, "%s-%s", sweep->comparison.name,
                   plain ? values[run] : KwExact((PetscReal)run + 1).text);
}

static PetscErrorCode CopySettings(const Sweep *sweep, PetscInt run, KwSettings *copy)
{
  KwSettings shared;

  if (!sweep->folder.path) return KwSettingsCopyForRun(sweep->settings, run, copy);
  PetscCall(KwSettingsCopyForRun(sweep->settings, run, &shared));
  const PetscErrorCode status =
      KwSettingsCopyWith(shared, "-output", KwPathJoin(sweep->folder.path, sweep->comparison.folders[run]).text, copy);
  KwSettingsDestroy(&shared);
  return status;
}

typedef PetscErrorCode (*Action)(Sweep *sweep, PetscInt run, KwSettings settings);

/* Act with one run's options, and no others, in PETSc's database. */
static PetscErrorCode WithRun(Sweep *sweep, PetscInt run, Action action)
{
  KwSettings settings;

  PetscCall(CopySettings(sweep, run, &settings));
  PetscErrorCode status = KwSettingsInsert(settings);
  if (!status) status = action(sweep, run, settings);
  PetscCall(KwSettingsWithdraw(settings));
  KwSettingsDestroy(&settings);
  return KwBlame(status, "with -%s %.80s", sweep->comparison.name, sweep->comparison.values[run]);
}

static PetscErrorCode CheckInput(Sweep *sweep, PetscInt run, KwSettings settings)
{
  (void)run;
  return KwJobCheck(settings, sweep->comm);
}

static PetscErrorCode CheckFolder(Sweep *sweep, PetscInt run, KwSettings settings)
{
  (void)run;
  return KwOutputOpen(settings, sweep->comm, &(KwOutput){0});
}

static PetscErrorCode Perform(Sweep *sweep, PetscInt run, KwSettings settings)
{
  PetscCall(PetscPrintf(sweep->comm, "%sRun %" PetscInt_FMT " of %" PetscInt_FMT ": -%s %s\n", run ? "\n" : "", run + 1,
                        sweep->runs, sweep->comparison.name, sweep->comparison.values[run]));
  const PetscErrorCode status =
      KwJobExecute(settings, sweep->comm, &sweep->comparison.outcomes[sweep->comparison.count++]);
  if (status != PETSC_ERR_NOT_CONVERGED && status != PETSC_ERR_USER_INPUT) return status;
  sweep->bad_input |= status == PETSC_ERR_USER_INPUT;
  sweep->failures++;
  return PetscFPrintf(sweep->comm, PETSC_STDERR, "knotwork: %s\n", KwLastError());
}

static PetscErrorCode Compare(Sweep *sweep)
{
  const KwComparison *comparison = &sweep->comparison;
  KwFolder *folder = &sweep->folder;

  KwComparisonPrint(comparison);
  if (!folder->path) return 0;
  PetscCall(KwFolderWrite(folder, KW_OPTIONS_FILE, KwPrintRunOptions, sweep->settings));
  PetscCall(KwFolderWrite(folder, KW_SWEEP_FILE, KwComparisonPrintCsv, comparison));
  if (KwComparisonHasQuantities(comparison))
    PetscCall(KwFolderWrite(folder, KW_QUANTITIES_FILE, KwComparisonPrintQuantities, comparison));
  if (KwSettingsIs(sweep->settings, "-output_files", "report")) {
    PetscCall(KwFolderClaim(folder, KW_REPORT_FILE));
    PetscCall(KwReportSweep(sweep->settings, comparison, KwFolderPath(folder, KW_REPORT_FILE).text));
  }
  if (!sweep->failures) KwFolderTidy(folder);
  KwPrint("The comparison is in %s\n", folder->path);
  return 0;
}

static PetscErrorCode PerformAll(Sweep *sweep)
{
  bool interrupted = false;

  PetscCall(KwSettingsWithdraw(sweep->settings));
  for (PetscInt run = 0; run < sweep->runs; run++) PetscCall(WithRun(sweep, run, CheckInput));
  for (PetscInt run = 0; run < sweep->runs; run++) PetscCall(WithRun(sweep, run, CheckFolder));
  for (PetscInt run = 0; run < sweep->runs && !interrupted; run++) {
    PetscCall(WithRun(sweep, run, Perform));
    if (run == 0 && sweep->folder.path)
      PetscCall(KwAgree(sweep->comm, KwIsFirstRank(sweep->comm) ? KwFolderSupersede(&sweep->folder) : 0));
    PetscCall(KwSignalsCame(sweep->comm, &interrupted));
  }
  PetscCall(KwAgree(sweep->comm, KwIsFirstRank(sweep->comm) ? Compare(sweep) : 0));
  PetscCheck(!sweep->failures, PETSC_COMM_SELF, sweep->bad_input ? PETSC_ERR_USER_INPUT : PETSC_ERR_NOT_CONVERGED,
             "%" PetscInt_FMT " of the sweep's %" PetscInt_FMT " runs failed", sweep->failures, sweep->runs);
  return 0;
}

PetscErrorCode KwSweepRun(KwSettings settings, MPI_Comm comm, bool *missed)
{
  Sweep sweep = {.settings = settings, .comm = comm, .folder = KwFolderOf(settings)};
  KwComparison *comparison = &sweep.comparison;

  sweep.runs = KwSettingsSweep(settings, &comparison->name, &comparison->values);
  comparison->name++;
  PetscCall(KwCalloc(sweep.runs, &comparison->outcomes));
  PetscCall(KwCalloc(sweep.runs, &comparison->folders));
  NameFolders(&sweep);
  const PetscErrorCode status = PerformAll(&sweep);
  for (PetscInt run = 0; run < comparison->count; run++) {
    *missed = *missed || comparison->outcomes[run].missed;
    PetscCall(KwOutcomeDestroy(&comparison->outcomes[run]));
  }
  PetscCall(PetscFree(comparison->outcomes));
  PetscCall(PetscFree(comparison->folders));
  return status;
}
