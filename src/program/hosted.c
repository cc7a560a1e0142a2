/* The public way to a job. */
#include "base/printing.h"
#include "io/history-csv.h"
#include "io/options/table.h"
#include "io/report/report.h"
#include "program/job.h"
#include "program/startup.h"
#include <knotwork/job.h>

struct KwJob_ {
  KwJobState state;
  KwOutcome outcome;
  KwEar ear;
  PetscOptions options; /* in place of PETSc's database */
  enum { READ, PREPARED, FINISHED, FAILED } stage;
};

/* --- Between Enter and Leave, the options, the printing and the errors are the job's --- */

static PetscErrorCode Enter(KwJob job, KwEar *outer)
{
  PetscCall(PetscOptionsPush(job->options));
  PetscCall(KwPushSilentErrors());
  *outer = KwDivertPrinting(job->ear);
  return 0;
}

static PetscErrorCode Leave(KwEar outer, PetscErrorCode status)
{
  (void)KwDivertPrinting(outer);
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscOptionsPop());
  return status;
}

/* --- Its life --- */

static PetscErrorCode Check(KwSettings settings, MPI_Comm comm)
{
  static const char *const questions[] = {"-help", "-list", "-version"};
  static const char cause[] = "only the program knotwork takes this option";

  PetscCall(KwSettingsCheck(settings, comm));
  if (KwSettingsSweep(settings, NULL, NULL))
    return KwSettingsRefuse(settings, "-sweep", "only the program knotwork sweeps; solve in a loop instead");
  for (size_t i = 0; i < sizeof questions / sizeof *questions; i++)
    if (KwSettingsFlag(settings, questions[i])) return KwSettingsRefuse(settings, questions[i], cause);
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);)
    if (KwOptionIsGlobal(item.name)) return KwSettingsRefuse(settings, item.name, cause);
  return KwSettingsInsert(settings);
}

static PetscErrorCode Read(KwJob job, int argc, const char *const argv[], const char *const folders[])
{
  KwEar outer;

  job->state.settings = KwSettingsRead(argc, argv, folders);
  PetscCall(PetscOptionsCreate(&job->options));
  PetscCall(Enter(job, &outer));
  return Leave(outer, Check(job->state.settings, job->state.comm));
}

PetscErrorCode KwJobCreate(int argc, const char *const argv[], const char *const folders[], KwListener listener,
                           void *context, KwJob *job)
{
  *job = NULL;
  PetscCall(KwStartAsGuest());
  PetscCall(PetscNew(job));
  (*job)->state.comm = PETSC_COMM_WORLD;
  (*job)->ear = (KwEar){listener, context};
  const PetscErrorCode status = Read(*job, argc, argv, folders);
  if (status) PetscCall(KwJobDestroy(job));
  return status;
}

PetscErrorCode KwJobDestroy(KwJob *job)
{
  if (!*job) return 0;
  PetscCall(KwJobRelease(&(*job)->state));
  PetscCall(KwOutcomeDestroy(&(*job)->outcome));
  PetscCall(PetscOptionsDestroy(&(*job)->options));
  KwSettingsDestroy(&(*job)->state.settings);
  return PetscFree(*job);
}

PetscErrorCode KwJobRun(KwJob job, KwStopReason *reason)
{
  KwEar outer;

  KwRequire(job->stage < FINISHED, "a job runs only once");
  PetscCall(Enter(job, &outer));
  const PetscErrorCode status = Leave(outer, KwJobPerform(&job->state, &job->outcome));
  job->stage = status ? FAILED : FINISHED;
  if (reason) *reason = job->outcome.reason;
  return status;
}

void KwJobInterrupt(KwJob job)
{
  KwJobStop(&job->state);
}

static PetscErrorCode Prepare(KwJob job)
{
  KwEar outer;

  KwRequire(job->stage != FAILED, "the job has failed");
  if (job->stage != READ) return 0;
  PetscCall(Enter(job, &outer));
  const PetscErrorCode status = Leave(outer, KwJobPrepare(&job->state));
  job->stage = status ? FAILED : PREPARED;
  return status;
}

/* --- Its results --- */

PetscErrorCode KwJobGetSolver(KwJob job, KwGeometry *geometry, KwSolver *solver)
{
  PetscCall(Prepare(job));
  if (geometry) *geometry = job->state.geometry;
  if (solver) *solver = job->state.solver;
  return 0;
}

static PetscErrorCode PrintTable(FILE *stream, const KwJobState *state, const char name[])
{
  const KwHistory *history = KwSolverHistory(state->solver);
  const bool is_profile = !strcmp(name, "probe-line.csv");
  const KwProbes *probes = is_profile ? &state->profile : &state->probes;

  if (!strcmp(name, "history.csv")) return history->count ? KwHistoryPrintCsv(stream, history) : 0;
  KwRequire(is_profile || !strcmp(name, "probes.csv"), "a job has no table \"%.60s\"", name);
  return probes->values ? KwProbesPrintCsv(stream, probes) : 0;
}

PetscErrorCode KwJobGetTable(KwJob job, const char name[], char **text)
{
  size_t length;

  *text = NULL;
  PetscCall(Prepare(job));
  FILE *stream = open_memstream(text, &length);
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscErrorCode status = PrintTable(stream, &job->state, name);
  const bool incomplete = ferror(stream);
  if ((fclose(stream) || incomplete) && !status) status = PETSC_ERR_MEM;
  if (!status) return 0;
  free(*text);
  *text = NULL;
  return status;
}

static PetscErrorCode Write(KwJob job, const char name[], const char path[])
{
  const KwJobState *state = &job->state;

  if (!strcmp(name, "solution.h5")) return KwOutputSolution(state->settings, state->solver, path);
  KwRequire(!strcmp(name, "report.html"), "a job writes no \"%.60s\"", name);
  KwRequire(job->stage == FINISHED, "there is no report before the run");
  const KwAnswer answer = {&job->outcome.quantities, &state->probes, &state->profile};
  return KwReportRun(state->settings, state->solver, job->outcome.reason, answer, path);
}

PetscErrorCode KwJobWrite(KwJob job, const char name[], const char path[])
{
  KwEar outer;

  PetscCall(Prepare(job));
  PetscCall(Enter(job, &outer));
  return Leave(outer, Write(job, name, path));
}
