#include "io/run.h"

#include "io/configure.h"
#include "io/terminal.h"
#include <errno.h>
#include <sys/stat.h>

typedef struct {
  KwSettings settings;
  KwGeometry geometry;
  KwSolver solver;
  bool table_started;
} Run;

static PetscErrorCode WriteHistory(const char folder[], const KwHistory *history)
{
  char path[PETSC_MAX_PATH_LEN];

  (void)mkdir(folder, 0777);
  (void)snprintf(path, sizeof path, "%s/history.csv", folder);
  FILE *file = fopen(path, "w");
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "cannot write %s: %s", path, strerror(errno));
  for (int c = 0; c < KW_COLUMNS; c++) (void)fprintf(file, "%s%c", kw_column_names[c], c + 1 < KW_COLUMNS ? ',' : '\n');
  for (PetscInt step = 0; step < history->count; step++) {
    for (int c = 0; c < KW_COLUMNS; c++) {
      if (!isnan(history->rows[step].value[c])) (void)fprintf(file, "%.15g", history->rows[step].value[c]);
      (void)fputc(c + 1 < KW_COLUMNS ? ',' : '\n', file);
    }
  }
  PetscCheck(!fclose(file), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s", path, strerror(errno));
  return 0;
}

static PetscErrorCode AfterStep(KwSolver solver, KwStopReason reason, void *context)
{
  Run *run = context;
  const char *folder = KwSettingsString(run->settings, "-output");
  PetscMPIInt rank;

  if (solver->history.count == 1) PetscCall(KwSettingsRefuseUnused(run->settings, solver->comm, false));
  PetscCall(KwPrintStep(solver, reason, &run->table_started));
  PetscCallMPI(MPI_Comm_rank(solver->comm, &rank));
  return KwAgree(solver->comm, folder && rank == 0 ? WriteHistory(folder, &solver->history) : 0);
}

static PetscErrorCode CheckRate(const Run *run, bool *missed)
{
  const KwHistory *history = &run->solver->history;
  const PetscReal expected = KwSettingsReal(run->settings, "-expect_rate");
  PetscReal rate;

  PetscCall(KwHistoryFitRate(history, KwHistoryRateColumn(history), &rate));
  *missed = KwSettingsGiven(run->settings, "-expect_rate") && !(rate >= 0.9 * expected);
  return *missed ? PetscFPrintf(run->solver->comm, PETSC_STDERR,
                                "knotwork: the rate %.3f is more than 10%% below the expected %g\n", rate, expected)
                 : 0;
}

static PetscErrorCode Perform(Run *run, MPI_Comm comm, bool *missed)
{
  KwStopReason reason;

  PetscCall(KwConfigureGeometry(run->settings, comm, &run->geometry));
  if (KwSettingsFlag(run->settings, "-geometry_view")) PetscCall(KwGeometryView(run->geometry, NULL));
  PetscCall(KwConfigureSolver(run->settings, run->geometry, &run->solver));
  PetscCall(KwConfigureFirstMesh(run->settings, run->solver));
  PetscCall(KwSolverAddMonitor(run->solver, AfterStep, run, NULL));
  PetscCall(KwSolverRun(run->solver, &reason));
  PetscCall(KwPrintSummary(run->solver, reason));
  return CheckRate(run, missed);
}

PetscErrorCode KwRunSettings(KwSettings settings, MPI_Comm comm, bool *missed)
{
  Run run = {.settings = settings};
  const PetscErrorCode status = Perform(&run, comm, missed);

  PetscCall(KwSolverDestroy(&run.solver));
  PetscCall(KwGeometryDestroy(&run.geometry));
  return status;
}
