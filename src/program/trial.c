#include "program/trial.h"

#include "io/options/table.h"
#include <fcntl.h>
#include <knotwork/solver.h>
#include <unistd.h>

static bool IsForSolvers(const char name[])
{
  return !KwOptionOfOurs(name, NULL) && !KwOptionIsGlobal(name);
}

/* Two steps, with boundary data, bring all inner solvers to life. */
static PetscErrorCode SolveSquare(KwSettings settings, KwSpace space, KwProblem problem, KwSolver *solver)
{
  PetscCall(KwSpaceSetType(space, KwSettingsString(settings, "-space_type")));
  PetscCall(KwProblemSetFormula(problem, KW_DIRICHLET, KW_EVERYWHERE, "exp(x * y)"));
  PetscCall(KwSolverCreate(space, problem, solver));
  PetscCall(KwSolverSetLimit(*solver, KW_STOP_STEPS, 1));
  return KwSolverRun(*solver, NULL);
}

static PetscErrorCode Solve(KwSettings settings, MPI_Comm comm)
{
  KwSolver solver = NULL;
  KwGeometry square;
  KwProblem problem;
  KwSpace space;

  PetscCall(KwGeometryCreateBox(comm, 2, NULL, &square));
  PetscCall(KwProblemCreate(square, &problem));
  PetscCall(KwSpaceCreate(square, &space));
  const PetscErrorCode status = SolveSquare(settings, space, problem, &solver);
  PetscCall(KwSolverDestroy(&solver));
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwProblemDestroy(&problem));
  PetscCall(KwGeometryDestroy(&square));
  return status;
}

static PetscErrorCode SolveInSilence(KwSettings settings, MPI_Comm comm)
{
  (void)fflush(stdout);
  const int heard = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY);
  if (heard >= 0 && nowhere >= 0) (void)dup2(nowhere, STDOUT_FILENO);
  const PetscErrorCode status = Solve(settings, comm);
  (void)fflush(stdout);
  if (heard >= 0) (void)dup2(heard, STDOUT_FILENO), (void)close(heard);
  if (nowhere >= 0) (void)close(nowhere);
  return status;
}

/* A viewer with a value may write a file. It is absent during the trial, and taken on trust after it. */
static PetscErrorCode SetViewers(KwSettings settings, bool present)
{
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    PetscBool used;
    if (!IsForSolvers(item.name) || !KwOptionObserves(item.name) || !item.value[0]) continue;
    PetscCall(present ? PetscOptionsSetValue(NULL, item.name, item.value) : PetscOptionsClearValue(NULL, item.name));
    PetscCall(PetscOptionsHasName(NULL, NULL, item.name, &used));
  }
  return 0;
}

/* How a solver fares on the trial says nothing of the real problem. */
static bool IsNumerical(PetscErrorCode status)
{
  return status == PETSC_ERR_NOT_CONVERGED || status == PETSC_ERR_CONV_FAILED || status == PETSC_ERR_FP ||
         status == PETSC_ERR_MAT_LU_ZRPVT || status == PETSC_ERR_MAT_CH_ZRPVT || status == PETSC_ERR_MEM;
}

PetscErrorCode KwTryPetscOptions(KwSettings settings, MPI_Comm comm)
{
  bool any = false;

  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) any = any || IsForSolvers(item.name);
  if (!any) return 0;
  PetscCall(SetViewers(settings, false));
  const PetscErrorCode status = SolveInSilence(settings, comm);
  PetscCall(SetViewers(settings, true));
  if (status && !IsNumerical(status)) return KwBlame(PETSC_ERR_USER_INPUT, "the -ksp_* and -pc_* options");
  if (!status) PetscCall(KwSettingsRefuseUnused(settings, comm, false));
  PetscCall(KwSettingsWithdraw(settings)); /* forget what the trial used */
  return KwSettingsInsert(settings);
}
