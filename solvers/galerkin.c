/* SOLVE: assembly, and the linear solver with its stopping rule. */
#include "estimators/norms.h"
#include "solvers/multigrid/global.h"
#include "solvers/multigrid/multigrid.h"
#include "solvers/solver.h"

/* With multigrid, CG's natural norm is close to the energy norm of the algebraic error. By default it must end below a
   fraction of the estimator. CG aims at AIM times that fraction of the estimator that the last step predicts, so that
   it seldom has to go on once the estimator is known. Where no such rule applies, the relative tolerance is TIGHT. */
static const PetscReal AIM = 0.5, TIGHT = 1e-12;

/* At degree 1 the cycle leaves smoother errors, which weigh more in the L2 norm. */
static PetscReal Fraction(KwSolver solver)
{
  return KwSolverOptimalRate(solver) * (PetscReal)solver->space->grid.dim < 1.5 ? 1e-5 : 1e-3;
}

PetscErrorCode KwGalerkinCreateKSP(KwSolver solver)
{
  PetscBool is_cg, has_norm;
  PC pc;

  PetscCall(KwMultigridRegister());
  PetscCall(KwGlobalMultigridRegister());
  PetscCall(KSPCreate(solver->comm, &solver->ksp));
  PetscCall(KSPSetType(solver->ksp, KSPCG));
  PetscCall(KSPSetTolerances(solver->ksp, TIGHT, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCSetType(pc, solver->space->ops->alternating ? KW_PC_GLOBAL : KW_PC_LOCAL));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPCG, &is_cg));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ksp_norm_type", &has_norm));
  if (is_cg && !has_norm) PetscCall(KSPSetNormType(solver->ksp, KSP_NORM_NATURAL));
  return 0;
}

/* A reset leaves the levels of PETSc's GAMG at their old sizes, so that one is made anew. It also drops the viewers
   that the options ask for. */
PetscErrorCode KwGalerkinResetKSP(KwSolver solver)
{
  PetscBool is_gamg;
  PC pc;

  PetscCall(KSPReset(solver->ksp));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCGAMG, &is_gamg));
  if (is_gamg) PetscCall(PCSetType(pc, PCNONE));
  if (is_gamg) PetscCall(PCSetType(pc, PCGAMG));
  return KSPSetFromOptions(solver->ksp);
}

/* The default rule holds for CG with multigrid, unless the user has chosen a tolerance. */
static PetscErrorCode StopsEarly(KwSolver solver, bool *early)
{
  PetscBool is_cg, is_multigrid, has_tolerance;
  PetscReal relative, absolute;
  KSPNormType norm;
  PC pc;

  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPCG, &is_cg));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &is_multigrid, KW_PC_LOCAL, KW_PC_GLOBAL, ""));
  PetscCall(KSPGetNormType(solver->ksp, &norm));
  PetscCall(KSPGetTolerances(solver->ksp, &relative, &absolute, NULL, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ksp_rtol", &has_tolerance));
  *early = is_cg && is_multigrid && norm == KSP_NORM_NATURAL && relative == TIGHT && absolute == 0 && !has_tolerance;
  return 0;
}

/* Measuring the load, as KSP's own test does, would cost a cycle. */
static PetscErrorCode StopAtWanted(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason,
                                   void *context)
{
  (void)ksp, (void)iteration;
  *reason = !isfinite(norm)                       ? KSP_DIVERGED_NANORINF
            : norm <= *(const PetscReal *)context ? KSP_CONVERGED_ATOL
                                                  : KSP_CONVERGED_ITERATING;
  return 0;
}

/* Iterate down to a wanted algebraic error; for 0, to the KSP's own tolerances. */
static PetscErrorCode RunKSP(KwSolver solver, PetscReal wanted, KSPConvergedReason *reason)
{
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *) = NULL;
  PetscErrorCode (*release)(void *) = NULL;
  KSP ksp = solver->ksp;
  PetscInt iterations;
  void *context = NULL;
  PC pc;

  if (wanted > 0) {
    PetscCall(KSPGetAndClearConvergenceTest(ksp, &test, &context, &release));
    PetscCall(KSPSetConvergenceTest(ksp, StopAtWanted, &wanted, NULL));
  }
  PetscCall(KSPGetPC(ksp, &pc));
  KwMultigridSetEnough(pc, wanted);
  const PetscErrorCode status = KSPSolve(ksp, solver->system.load, solver->system.unknowns);
  KwMultigridSetEnough(pc, 0);
  if (wanted > 0) PetscCall(KSPSetConvergenceTest(ksp, test, context, release));
  PetscCall(status);
  PetscCall(KSPGetConvergedReason(ksp, reason));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  KwSolverRow(solver)[KW_ITERATIONS] += (PetscReal)iterations;
  solver->algebraic_error = 0;
  if (wanted > 0) PetscCall(KSPGetResidualNorm(ksp, &solver->algebraic_error));
  return 0;
}

static PetscErrorCode RemoveMean(KwSolver solver)
{
  const KwLayout *layout = solver->space->layout;
  PetscReal *pieces, mean;

  PetscCall(KwMalloc(layout->piece_count, &pieces));
  KwLayoutExtract(layout, solver->values, pieces);
  PetscCall(KwMeanValue((KwSolution){solver->space, solver->problem, pieces, solver->values}, solver->points, false, &mean));
  PetscCall(PetscFree(pieces));
  for (PetscInt node = 0; node < layout->node_count; node++) solver->values[node] -= mean;
  return 0;
}

static PetscErrorCode Iterate(KwSolver solver, void *wanted)
{
  KSPConvergedReason reason;
  PC pc;

  PetscCall(KSPGetPC(solver->ksp, &pc));
  for (bool again = true; again;) {
    PetscCall(RunKSP(solver, *(const PetscReal *)wanted, &reason));
    again = false;
    if (reason == KSP_DIVERGED_INDEFINITE_PC) PetscCall(KwMultigridRetreat(pc, &again));
    if (reason == KSP_DIVERGED_INDEFINITE_PC && !again) PetscCall(KwGlobalMultigridRetreat(pc, &again));
  }
  PetscCheck(reason > 0, solver->comm, PETSC_ERR_NOT_CONVERGED,
             "the linear solver failed with %s after %.0f iterations", KSPConvergedReasons[reason],
             KwSolverRow(solver)[KW_ITERATIONS]);
  PetscCall(KwSystemGetValues(&solver->system, solver->values));
  return solver->system.assembly.floating ? RemoveMean(solver) : 0;
}

static PetscErrorCode Assemble(KwSolver solver, void *unused)
{
  (void)unused;
  solver->imbalance = 0;
  PetscCall(KwSystemCreate(solver->space, solver->problem, solver->points, solver->values, &solver->system));
  return solver->system.assembly.floating ? KwRequireBalance(solver) : 0;
}

static PetscErrorCode Precondition(KwSolver solver, void *unused)
{
  PetscBool direct, is_local, is_eisenstat;
  PC pc;

  (void)unused;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, KW_PC_LOCAL, &is_local));
  if (!is_local) PetscCall(KwStencilsDestroy(&solver->system.assembly.stencils));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPPREONLY, &direct));
  /* PETSc 3.18 lacks a product that this needs, and crashes while it cleans up after finding out. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCEISENSTAT, &is_eisenstat));
  KwRequire(!is_eisenstat || !solver->space->layout->ghosts,
            "-pc_type eisenstat works on one rank only; sor does the same on any number");
  PetscCall(KSPSetInitialGuessNonzero(solver->ksp, direct ? PETSC_FALSE : PETSC_TRUE));
  PetscCall(KSPSetOperators(solver->ksp, solver->system.matrix, solver->system.matrix));
  return KSPSetUp(solver->ksp);
}

PetscErrorCode KwGalerkinSolve(KwSolver solver)
{
  PetscReal wanted = 0;
  bool early = false;

  PetscCall(KwSolverPhase(solver, KW_TIME_ASSEMBLE, Assemble, NULL));
  PetscCall(KwSolverPhase(solver, KW_TIME_PRECONDITION, Precondition, NULL));
  PetscCall(StopsEarly(solver, &early));
  if (early && solver->history.count) {
    const PetscReal *last = solver->history.rows[solver->history.count - 1].value;
    const PetscReal growth = (PetscReal)solver->space->layout->global_row_count / last[KW_DOFS];
    if (last[KW_ESTIMATOR] > 0)
      wanted = AIM * Fraction(solver) * last[KW_ESTIMATOR] * pow(growth, -KwSolverOptimalRate(solver));
  }
  return KwSolverPhase(solver, KW_TIME_SOLVE, Iterate, &wanted);
}

PetscErrorCode KwGalerkinTighten(KwSolver solver, PetscReal estimate, bool *changed)
{
  PetscReal wanted = AIM * Fraction(solver) * estimate;

  *changed = solver->algebraic_error > Fraction(solver) * estimate;
  return *changed ? KwSolverPhase(solver, KW_TIME_SOLVE, Iterate, &wanted) : 0;
}
