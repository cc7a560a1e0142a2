#include "program/trial.h"

#include "base/printing.h"
#include "io/options/table.h"
#include <fcntl.h>
#include <knotwork/solver.h>
#include <unistd.h>

static bool IsForSolvers(const char name[])
{
  return !KwOptionOfOurs(name, NULL) && !KwOptionIsGlobal(name);
}

static bool HasOptionsForSolvers(KwSettings settings)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);)
    if (IsForSolvers(item.name)) return true;
  return false;
}

/* --- The tiny problem --- */

typedef struct {
  KwGeometry square;
  KwProblem problem;
  KwSpace space;
  KwSolver solver;
} Trial;

/* The type of space decides the default preconditioner. Boundary data and a second level bring the inner solvers to
   life, so that they read their options too. */
static PetscErrorCode Run(MPI_Comm comm, const char space_type[], Trial *trial)
{
  PetscCall(KwGeometryCreateBox(comm, 2, NULL, &trial->square));
  PetscCall(KwProblemCreate(trial->square, &trial->problem));
  PetscCall(KwProblemSetFormula(trial->problem, KW_DIRICHLET, KW_EVERYWHERE, "exp(x * y)"));
  PetscCall(KwSpaceCreate(trial->square, &trial->space));
  PetscCall(KwSpaceSetType(trial->space, space_type));
  PetscCall(KwSolverCreate(trial->space, trial->problem, &trial->solver));
  PetscCall(KwSolverSetLimit(trial->solver, KW_STOP_STEPS, 1));
  return KwSolverRun(trial->solver, NULL);
}

static PetscErrorCode SolveTinyProblem(MPI_Comm comm, const char space_type[])
{
  Trial trial = {0};
  const PetscErrorCode status = Run(comm, space_type, &trial);

  PetscCall(KwSolverDestroy(&trial.solver));
  PetscCall(KwSpaceDestroy(&trial.space));
  PetscCall(KwProblemDestroy(&trial.problem));
  PetscCall(KwGeometryDestroy(&trial.square));
  return status;
}

/* --- The user must see nothing of it --- */

/* Send a stream to /dev/null. Returns a copy of its descriptor for Unmute, or -1 if it could not be muted. */
static int Mute(FILE *stream)
{
  const int nowhere = open("/dev/null", O_WRONLY);

  if (nowhere < 0) return -1;
  (void)fflush(stream);
  const int original = dup(fileno(stream));
  if (original >= 0) (void)dup2(nowhere, fileno(stream));
  (void)close(nowhere);
  return original;
}

static void Unmute(FILE *stream, int original)
{
  if (original < 0) return;
  (void)fflush(stream);
  (void)dup2(original, fileno(stream));
  (void)close(original);
}

static void Ignore(PetscBool is_warning, const char text[], void *context)
{
  (void)is_warning, (void)text, (void)context;
}

/* Muting does not stop a viewer such as `-ksp_view :file`, so these sit the trial out. */
static bool MayWriteFile(KwSettingsItem item)
{
  return IsForSolvers(item.name) && KwOptionObserves(item.name) && item.value[0];
}

static PetscErrorCode RemoveFileViewers(KwSettings settings)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);)
    if (MayWriteFile(item)) PetscCall(PetscOptionsClearValue(NULL, item.name));
  return 0;
}

/* They are taken on trust: to PETSc, an option that has been asked for is a used one. */
static PetscErrorCode RestoreFileViewersAsUsed(KwSettings settings)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    PetscBool found;
    if (!MayWriteFile(item)) continue;
    PetscCall(PetscOptionsSetValue(NULL, item.name, item.value));
    PetscCall(PetscOptionsHasName(NULL, NULL, item.name, &found));
  }
  return 0;
}

static PetscErrorCode SolveUnseen(KwSettings settings, MPI_Comm comm)
{
  PetscCall(RemoveFileViewers(settings));
  const int original = KwPrintingIsDiverted() ? -1 : Mute(stdout); /* a host's other threads may be printing */
  const KwEar ear = KwDivertPrinting((KwEar){.hear = Ignore});
  const PetscErrorCode status = SolveTinyProblem(comm, KwSettingsString(settings, "-space_type"));
  (void)KwDivertPrinting(ear);
  Unmute(stdout, original);
  PetscCall(RestoreFileViewersAsUsed(settings));
  return status;
}

/* --- The verdict --- */

/* A solver that breaks down on the tiny problem may still suit the real one. */
static bool IsBreakdown(PetscErrorCode status)
{
  return status == PETSC_ERR_NOT_CONVERGED || status == PETSC_ERR_CONV_FAILED || status == PETSC_ERR_FP ||
         status == PETSC_ERR_MAT_LU_ZRPVT || status == PETSC_ERR_MAT_CH_ZRPVT || status == PETSC_ERR_MEM;
}

/* The real run then shows for itself which options it uses. */
static PetscErrorCode ForgetUses(KwSettings settings)
{
  PetscCall(KwSettingsWithdraw(settings));
  return KwSettingsInsert(settings);
}

PetscErrorCode KwTryPetscOptions(KwSettings settings, MPI_Comm comm)
{
  if (!HasOptionsForSolvers(settings)) return 0;
  const PetscErrorCode status = SolveUnseen(settings, comm);
  if (!status) PetscCall(KwSettingsRefuseUnused(settings, comm, false));
  else if (!IsBreakdown(status)) return KwBlame(PETSC_ERR_USER_INPUT, "the -ksp_* and -pc_* options");
  return ForgetUses(settings);
}
