/* The process around a run: start-up, help, messages and exit codes. */
#include "base/memory.h"
#include "program/examples.h"
#include "program/job.h"
#include "program/signals.h"
#include "program/startup.h"
#include "program/sweep.h"
#include <knotwork/program.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_RATE_MISSED };

static bool AnswerQuestion(KwSettings settings, bool bare, const char *const folders[])
{
  const bool help = KwSettingsFlag(settings, "-help"), version = KwSettingsFlag(settings, "-version"),
             list = KwSettingsFlag(settings, "-list");

  if (!KwLauncherRank() || !strcmp(KwLauncherRank(), "0")) {
    if (bare) KwSettingsPrintUsage(stdout);
    else if (help) KwSettingsPrintHelp(stdout);
    else if (version) printf("knotwork %s\n", KwVersion());
    else if (list) KwListExamples(folders, stdout);
  }
  return bare || help || version || list;
}

static PetscErrorCode Run(KwSettings settings, bool *missed)
{
  PetscCall(KwSettingsCheck(settings, PETSC_COMM_WORLD));
  if (KwSettingsSweep(settings, NULL, NULL) && !KwJobOnlyViews(settings))
    return KwSweepRun(settings, PETSC_COMM_WORLD, missed);
  KwOutcome outcome;
  const PetscErrorCode status = KwJobExecute(settings, PETSC_COMM_WORLD, &outcome);
  *missed = outcome.missed;
  PetscCall(KwOutcomeDestroy(&outcome));
  return status;
}

/* Errors reach all ranks together, but for a rank that runs out of memory or the like: the others never arrive. */
static bool AllRanksArrive(void)
{
  const double deadline = MPI_Wtime() + 10;
  MPI_Request request;
  int arrived = 0;

  if (MPI_Ibarrier(PETSC_COMM_WORLD, &request)) return false;
  while (!arrived && MPI_Wtime() < deadline)
    if (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE)) return false;
  return arrived;
}

static int Complain(PetscErrorCode status)
{
  const int code = status == PETSC_ERR_USER_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
  const bool together = AllRanksArrive();
  int rank = 0;

  (void)MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  (void)fflush(stdout);
  if (rank == 0 || !together)
    (void)fprintf(stderr, "knotwork: %s\n", status == PETSC_ERR_MEM ? "out of memory" : KwLastError());
  if (!together) (void)MPI_Abort(PETSC_COMM_WORLD, code);
  return code;
}

static int RunWithPetsc(KwSettings settings)
{
  bool missed = false;

  KwKeepMemory();
  KwSignalsRemember();
  if (KwStart(settings)) return EXIT_FAILED;
  KwSignalsCatch();
  const PetscErrorCode status = Run(settings, &missed);
  const int code = status ? Complain(status) : missed ? EXIT_RATE_MISSED : EXIT_DONE;
  const bool finished = !PetscPopErrorHandler() && !PetscFinalize();
  return finished || code ? code : EXIT_FAILED;
}

int KwMain(int argc, const char *const argv[], const char *const folders[])
{
  KwSettings settings = KwSettingsRead(argc, argv, folders);
  const int code = AnswerQuestion(settings, argc < 2, folders) ? EXIT_DONE : RunWithPetsc(settings);

  KwSettingsDestroy(&settings);
  return code;
}
