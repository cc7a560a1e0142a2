#include "program/job.h"

#include "program/configure.h"
#include "program/point-loads.h"
#include "program/signals.h"
#include "program/trial.h"

typedef KwJobState Job;

static PetscErrorCode OpenGeometry(Job *job)
{
  const char *path = KwSettingsString(job->settings, "-restart");

  if (!path) {
    PetscCall(KwConfigureGeometry(job->settings, job->comm, &job->geometry));
    PetscCall(KwInlinePointSources(job->settings, job->geometry));
    return KwSettingsResolveNames(job->settings, job->geometry);
  }
  PetscCall(KwRestartOpen(job->comm, path, job->settings, &job->restart, &job->geometry));
  return KwSettingsInsert(job->settings);
}

static PetscErrorCode Prepare(Job *job)
{
  PetscCall(KwProbesRead(job->settings, job->geometry, &job->probes));
  PetscCall(KwProfileRead(job->settings, job->geometry, &job->profile));
  PetscCall(KwTryPetscOptions(job->settings, job->comm));
  if (!job->restart.path) return KwConfigureSolver(job->settings, job->geometry, &job->solver);
  return KwRestartLoad(&job->restart, job->settings, job->geometry, &job->solver);
}

PetscErrorCode KwJobPrepare(Job *job)
{
  PetscCall(OpenGeometry(job));
  return Prepare(job);
}

PetscErrorCode KwJobRelease(Job *job)
{
  KwSignalsAim(NULL);
  KwTerminalShow(&job->terminal, NULL);
  PetscCall(KwProbesDestroy(&job->probes));
  PetscCall(KwProbesDestroy(&job->profile));
  PetscCall(KwRestartDestroy(&job->restart));
  PetscCall(KwSolverDestroy(&job->solver));
  return KwGeometryDestroy(&job->geometry);
}

PetscErrorCode KwJobCheck(KwSettings settings, MPI_Comm comm)
{
  Job job = {.settings = settings, .comm = comm};
  const PetscErrorCode status = KwJobPrepare(&job);

  PetscCall(KwJobRelease(&job));
  return status;
}

/* The saved step is estimated again, to mark it. Its row stays as it was recorded. */
static void KeepSavedRow(const Job *job)
{
  KwRow row = KwLastRow(KwSolverHistory(job->solver));

  for (int c = 0; c < KW_COLUMNS; c++)
    if (c != KW_MARKED && !KwIsGoalColumn(c) && !isnan(job->resumed.value[c])) row.value[c] = job->resumed.value[c];
  KwSolverAmendRow(job->solver, row);
}

static PetscErrorCode AfterStep(KwSolver solver, KwStopReason reason, void *context)
{
  Job *job = context;

  (void)reason;
  if (KwSolverHistory(solver)->count == job->saved_steps) KeepSavedRow(job);
  KwTerminalShow(&job->terminal, job->output.folder.path ? "saving..." : NULL);
  const PetscErrorCode status = KwOutputStep(&job->output, solver);
  KwTerminalPrintStep(&job->terminal);
  return status;
}

static PetscErrorCode Start(Job *job)
{
  PetscCall(KwOutputOpen(job->settings, job->comm, &job->output));
  if (job->restart.path) PetscCall(KwRestartAnnounce(&job->restart, job->settings, job->solver));
  else PetscCall(KwConfigureFirstMesh(job->settings, job->solver));
  PetscCall(KwRestartDestroy(&job->restart));
  job->saved_steps = KwSolverHistory(job->solver)->count;
  if (job->saved_steps) {
    job->resumed = KwLastRow(KwSolverHistory(job->solver));
    job->output.continued = job->restart.path;
  }
  KwTerminalAttach(&job->terminal, job->solver);
  KwSignalsAim(job->solver);
  job->running = job->solver;
  if (job->stopped) KwSolverInterrupt(job->solver);
  return KwSolverAddMonitor(job->solver, AfterStep, job, NULL);
}

void KwJobStop(Job *job)
{
  job->stopped = true;
  KwSolver solver = job->running;
  if (solver) KwSolverInterrupt(solver);
}

static PetscErrorCode CheckRate(const Job *job, KwOutcome *outcome)
{
  const KwHistory *history = KwSolverHistory(job->solver);
  const PetscReal expected = KwSettingsReal(job->settings, "-expect_rate");

  PetscCall(KwHistoryFitRate(history, KwHistoryRateColumn(history), &outcome->rate));
  outcome->missed = KwSettingsGiven(job->settings, "-expect_rate") && !(outcome->rate >= 0.9 * expected);
  if (!outcome->missed) return 0;
  if (isnan(outcome->rate))
    return PetscFPrintf(job->comm, PETSC_STDERR, "knotwork: -expect_rate: too few steps to fit a rate\n");
  return PetscFPrintf(job->comm, PETSC_STDERR, "knotwork: the rate %.3f is more than 10%% below the expected %g\n",
                      outcome->rate, expected);
}

static PetscErrorCode Finish(Job *job, KwOutcome *outcome)
{
  const bool solved = KwSolverHistory(job->solver)->count > job->saved_steps;

  PetscCall(KwTerminalPrintSummary(&job->terminal, outcome->reason));
  PetscCall(KwProbesEvaluate(&job->probes, job->solver));
  PetscCall(KwProbesEvaluate(&job->profile, job->solver));
  if (KwIsFirstRank(job->comm)) KwProbesPrint(&job->probes);
  if (KwIsFirstRank(job->comm) && !job->output.folder.path) KwProbesPrint(&job->profile);
  PetscCall(KwQuantityTableFill(job->solver, &outcome->quantities));
  KwTerminalPrintQuantities(&job->terminal, &outcome->quantities);
  (void)fflush(stdout);
  if (solved && KwSettingsRefuseUnused(job->settings, job->comm, true))
    PetscCall(KwWarn(KwSolverWarnings(job->solver), "%s", KwLastError()));
  PetscCall(KwOutputFinish(&job->output, &job->terminal, outcome->reason,
                           (KwAnswer){&outcome->quantities, &job->probes, &job->profile}));
  (void)fflush(stdout);
  return CheckRate(job, outcome);
}

bool KwJobOnlyViews(KwSettings settings)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);)
    if (item.origin && !strncmp(item.name, "-problem_", strlen("-problem_"))) return false;
  return KwSettingsFlag(settings, "-geometry_view") && !KwSettingsGiven(settings, "-output");
}

PetscErrorCode KwJobPerform(Job *job, KwOutcome *outcome)
{
  PetscErrorCode status = job->solver ? 0 : OpenGeometry(job);

  if (job->geometry && KwSettingsFlag(job->settings, "-geometry_view")) PetscCall(KwGeometryView(job->geometry, NULL));
  if (job->geometry && *job->geometry->remark) PetscCall(PetscPrintf(job->comm, "%s\n", job->geometry->remark));
  if (job->only_views) return status;
  if (!status && !job->solver) status = Prepare(job);
  PetscCall(KwOutputDomain(job->settings, job->comm, job->geometry, job->solver, status));
  PetscCall(Start(job));
  outcome->optimal_rate = KwSolverBestRate(job->solver);
  PetscCall(KwSolverRun(job->solver, &outcome->reason));
  return Finish(job, outcome);
}

PetscErrorCode KwJobExecute(KwSettings settings, MPI_Comm comm, KwOutcome *outcome)
{
  Job job = {.settings = settings, .comm = comm, .only_views = KwJobOnlyViews(settings)};

  *outcome = (KwOutcome){.rate = NAN};
  const PetscErrorCode status = KwJobPerform(&job, outcome);
  for (PetscInt step = 0; job.solver && step < KwSolverHistory(job.solver)->count; step++)
    PetscCall(KwHistoryAppend(&outcome->history, KwSolverHistory(job.solver)->rows[step]));
  PetscCall(KwJobRelease(&job));
  return status;
}
