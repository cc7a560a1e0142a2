#include "solvers/solve/linear.h"

#include "base/compat.h"
#include "solvers/multigrid/global.h"
#include "solvers/multigrid/methods.h"
#include "solvers/multigrid/multigrid.h"
#include "solvers/nodal/degrees.h"
#include "solvers/nodal/operator.h"
#include "solvers/system/assembled.h"

static const PetscReal TIGHT = 1e-12; /* the default relative tolerance */

PetscErrorCode KwLinearSolverCreate(MPI_Comm comm, const char preconditioner[], KwLinearSolver *linear)
{
  PetscBool is_cg, has_norm;
  PC pc;

  *linear = (KwLinearSolver){0};
  PetscCall(KwMultigridRegister());
  PetscCall(KwGlobalMultigridRegister());
  PetscCall(KwDegreeMultigridRegister());
  PetscCall(KSPCreate(comm, &linear->ksp));
  PetscCall(KSPSetType(linear->ksp, KSPCG));
  PetscCall(KSPSetTolerances(linear->ksp, TIGHT, 0, KW_CURRENT, KW_CURRENT));
  PetscCall(KSPGetPC(linear->ksp, &pc));
  PetscCall(PCSetType(pc, preconditioner));
  PetscCall(KSPSetFromOptions(linear->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)linear->ksp, KSPCG, &is_cg));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ksp_norm_type", &has_norm));
  return is_cg && !has_norm ? KSPSetNormType(linear->ksp, KSP_NORM_NATURAL) : 0;
}

PetscErrorCode KwLinearSolverDestroy(KwLinearSolver *linear)
{
  return KSPDestroy(&linear->ksp);
}

/* A reset leaves these with vectors or levels of the old size, so they are made anew. */
static PetscErrorCode Renew(KSP ksp)
{
  const KSPType forgetful[] = {KSPFCG, KSPPIPEFCG, KSPPIPEGCR};
  PetscBool matches;
  PC pc;

  for (size_t i = 0; i < sizeof forgetful / sizeof *forgetful; i++) {
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, forgetful[i], &matches));
    if (matches) PetscCall(KSPSetType(ksp, KSPRICHARDSON));
    if (matches) PetscCall(KSPSetType(ksp, forgetful[i]));
  }
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCGAMG, &matches));
  if (matches) PetscCall(PCSetType(pc, PCNONE));
  return matches ? PCSetType(pc, PCGAMG) : 0;
}

PetscErrorCode KwLinearSolverReset(KwLinearSolver *linear)
{
  if (!linear->ready) return 0;
  linear->ready = false;
  PetscCall(KSPReset(linear->ksp));
  PetscCall(Renew(linear->ksp));
  return KSPSetFromOptions(linear->ksp); /* the reset has dropped the viewers that they ask for */
}

/* What the user has a say in, by PETSc's options. */
typedef struct {
  bool entries;  /* the preconditioner, the projection or the matrix, which may then need its entries */
  bool accuracy; /* the tolerance, or the solver on the coarsest level */
  bool anything;
} Wishes;

static bool Mentions(const char options[], const char *const words[])
{
  while (*words && !strstr(options, *words)) words++;
  return *words;
}

static PetscErrorCode GetWishes(Wishes *wishes)
{
  const char *const entries[] = {"pc_",      "_mat",      "_pmat",         "-mat_", "-dirichlet_",
                                 "-coarse_", "-ksp_type", "-ksp_diagonal", NULL};
  const char *const accuracy[] = {"-ksp_rtol", "-coarse_ksp_type", "-coarse_pc_type", NULL};
  const char *const anything[] = {"ksp_", "pc_", NULL};
  char *options;

  PetscCall(PetscOptionsGetAll(NULL, &options));
  PetscCall(PetscStrtolower(options));
  *wishes = (Wishes){Mentions(options, entries), Mentions(options, accuracy), Mentions(options, anything)};
  return PetscFree(options);
}

PetscErrorCode KwLinearSolverChooseOperator(KwLinearSolver *linear, KwSpace space, const PetscInt points[],
                                            const KwOperatorOps **kind)
{
  PetscBool was_nodal;
  Wishes wishes;
  PC pc;

  PetscCall(GetWishes(&wishes));
  const bool nodal = KwNodalSuits(space, points) && !linear->lent && !wishes.entries;
  *kind = nodal ? &kw_nodal_operator : &kw_assembled_operator;
  PetscCall(KSPGetPC(linear->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, KW_PC_DEGREES, &was_nodal));
  if (nodal) return PCSetType(pc, KW_PC_DEGREES);
  if (was_nodal) PetscCall(PCSetType(pc, space->ops->preconditioner));
  return was_nodal ? PCSetFromOptions(pc) : 0;
}

/* With one of our multigrids, CG's natural norm is close to the energy norm of the algebraic error. */
PetscErrorCode KwLinearSolverNoteChoices(KwLinearSolver *linear)
{
  PetscBool is_cg;
  bool is_multigrid;
  PetscReal relative, absolute;
  KSPNormType norm;
  Wishes wishes;
  PC pc;

  PetscCall(KSPGetPC(linear->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)linear->ksp, KSPCG, &is_cg));
  PetscCall(KwCycleIsOurs(pc, &is_multigrid));
  PetscCall(KSPGetNormType(linear->ksp, &norm));
  PetscCall(KSPGetTolerances(linear->ksp, &relative, &absolute, NULL, NULL));
  PetscCall(GetWishes(&wishes));
  linear->is_ours = is_cg && is_multigrid;
  linear->measures_error =
      linear->is_ours && norm == KSP_NORM_NATURAL && relative == TIGHT && absolute == 0 && !wishes.accuracy;
  linear->trusted = !linear->lent && !wishes.anything;
  return 0;
}

/* PETSc would crash on these, or never return. */
static PetscErrorCode RefuseHazards(KSP ksp, PC pc, bool parallel)
{
  PetscBool matches, in_place = PETSC_FALSE;

  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCEISENSTAT, &matches));
  KwRequire(!matches || !parallel, "-pc_type eisenstat works on one rank only; sor does the same on any number");
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPIPELCG, &matches));
  KwRequire(!matches, "-ksp_type pipelcg can restart for ever once it has converged; pipecg hides latency too");
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matches, PCLU, PCILU, PCCHOLESKY, PCICC, ""));
  if (matches) PetscCall(PCFactorGetUseInPlace(pc, &in_place));
  KwRequire(!in_place, "-pc_factor_in_place cannot be used, since the matrix's arrays are not PETSc's");
  return 0;
}

PetscErrorCode KwLinearSolverSetUp(KwLinearSolver *linear, KwOperator *op)
{
  PetscBool direct, is_local;
  Wishes wishes;
  PC pc;

  PetscCall(KSPGetPC(linear->ksp, &pc));
  PetscCall(RefuseHazards(linear->ksp, pc, op->quadrature.layout->ghosts));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, KW_PC_LOCAL, &is_local));
  PetscCall(GetWishes(&wishes));
  if ((!is_local || linear->lent || wishes.entries) && op->ops->provide_entries)
    PetscCall(op->ops->provide_entries(op));
  if (!is_local && op->ops->make_room) PetscCall(op->ops->make_room(op));
  PetscCall(PetscObjectTypeCompare((PetscObject)linear->ksp, KSPPREONLY, &direct));
  PetscCall(KSPSetInitialGuessNonzero(linear->ksp, direct ? PETSC_FALSE : PETSC_TRUE));
  linear->ready = true;
  PetscCall(KSPSetOperators(linear->ksp, op->matrix, op->matrix));
  return KSPSetUp(linear->ksp);
}

PetscErrorCode KwLinearSolverLend(KwLinearSolver *linear, KwOperator *op, KSP *ksp)
{
  const bool had_shell = linear->ready && !linear->lent && op->ops->provide_entries;

  linear->lent = true;
  *ksp = linear->ksp;
  if (!had_shell) return 0;
  PetscCall(op->ops->provide_entries(op));
  return KSPSetOperators(linear->ksp, op->matrix, op->matrix);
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

static PetscErrorCode SolveToWanted(KSP ksp, Vec right_side, PetscReal wanted, Vec unknowns)
{
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);
  KwContextDestroyFn *release;
  void *context;
  PC pc;

  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(KSPGetAndClearConvergenceTest(ksp, &test, &context, &release));
  PetscCall(KSPSetConvergenceTest(ksp, StopAtWanted, &wanted, NULL));
  PetscCall(KwCycleSetEnough(pc, wanted));
  const PetscErrorCode status = KSPSolve(ksp, right_side, unknowns);
  PetscCall(KwCycleSetEnough(pc, 0));
  PetscCall(KSPSetConvergenceTest(ksp, test, context, release));
  return status;
}

static PetscErrorCode Iterate(KwLinearSolver *linear, Vec right_side, PetscReal wanted, Vec unknowns,
                              KwIterations *result)
{
  const bool early = wanted > 0 && linear->measures_error;
  KSP ksp = linear->ksp;
  KSPConvergedReason reason;
  PC pc;

  *result = (KwIterations){.early = early};
  PetscCall(KSPGetPC(ksp, &pc));
  for (bool again = true; again;) {
    PetscInt iterations;
    PetscCall(early ? SolveToWanted(ksp, right_side, wanted, unknowns) : KSPSolve(ksp, right_side, unknowns));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    result->iterations += iterations;
    again = false;
    if (reason == KSP_DIVERGED_INDEFINITE_PC) PetscCall(KwCycleRetreat(pc, &again));
  }
  PetscCheck(reason > 0, PetscObjectComm((PetscObject)ksp), PETSC_ERR_NOT_CONVERGED,
             "the linear solver failed with %s after %" PetscInt_FMT " iterations", KSPConvergedReasons[reason],
             result->iterations);
  return linear->measures_error ? KSPGetResidualNorm(ksp, &result->error) : 0;
}

/* Other solvers may rely on the matrix as it stands. */
PetscErrorCode KwLinearSolve(KwLinearSolver *linear, KwOperator *op, Vec right_side, PetscReal wanted, Vec unknowns,
                             KwIterations *result)
{
  const bool differences = linear->is_ours && op->ops->use_differences;

  if (differences) PetscCall(op->ops->use_differences(op, true));
  const PetscErrorCode status = Iterate(linear, right_side, wanted, unknowns, result);
  if (differences) PetscCall(op->ops->use_differences(op, false));
  return status;
}
