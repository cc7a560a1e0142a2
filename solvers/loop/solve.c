#include "solvers/loop/solve.h"

#include "problem/tables.h"
#include "solvers/guards/guards.h"
#include "solvers/guards/problem.h"
#include "solvers/solve/quasi-interpolant.h"

/* The algebraic error must end below a fraction of the estimator. The linear solver aims at AIM times that, so that it
   seldom has to go on once the estimator is known. */
static const PetscReal AIM = 0.5;

/* At degree 1 the cycle leaves smoother errors, which weigh more in the L2 norm. */
static PetscReal Fraction(KwSolver solver)
{
  return KwSolverOptimalRate(solver) * (PetscReal)solver->space->grid.dim < 1.5 ? 1e-5 : 1e-3;
}

/* An estimator of the H1 error has the unit of the energy norm only where a = 1. */
static bool HasEnergyUnit(KwSolver solver)
{
  KwGeometry geometry = solver->problem->geometry;
  const KwEstimator *estimator;
  PetscReal a;

  if (KwEstimatorFind(solver->choices.estimator, &estimator) || !estimator->in_h1) return true;
  if (KwProblemIsAnisotropic(solver->problem, KW_ANY_SUBDOMAIN)) return false;
  for (PetscInt p = 0; p < geometry->patch_count; p++)
    if (!KwProblemIsConstant(solver->problem, KW_DIFFUSION, geometry->patches[p].subdomain, &a) || a != 1) return false;
  return true;
}

/* The last step's estimator, lowered at the optimal rate or as the marker expects; on the first step, the tolerance; 0
 * if there is nothing to go by. */
static PetscReal PredictEstimator(KwSolver solver)
{
  const KwHistory *history = &solver->record.history;
  const PetscReal *last = history->count ? history->rows[history->count - 1].value : NULL;

  if (!HasEnergyUnit(solver)) return 0;
  if (!last) return fmax(solver->choices.tolerance, 0);
  if (!(last[KW_ESTIMATOR] > 0)) return 0;
  const PetscReal estimator = solver->step.last_reducible > 0 ? solver->step.last_reducible : last[KW_ESTIMATOR];
  const PetscReal growth = (PetscReal)solver->space->layout->global_row_count / last[KW_DOFS];
  const PetscReal expected = solver->step.outlook.expected > 0 ? solver->step.outlook.expected : INFINITY;
  return fmin(expected, estimator * pow(growth, -KwSolverOptimalRate(solver)));
}

static KwQuadrature Quadrature(KwSolver solver)
{
  return (KwQuadrature){solver->problem, solver->space->layout, solver->choices.points};
}

static PetscErrorCode LayOut(KwSolver solver)
{
  const KwLayout *layout;

  if (solver->space->ops->require_basis) PetscCall(solver->space->ops->require_basis(solver->space));
  PetscCall(KwSpaceGetLayout(solver->space, &layout));
  return KwCalloc(layout->node_count, &solver->step.nodes);
}

static PetscErrorCode Assemble(KwSolver solver)
{
  KwStep *step = &solver->step;

  PetscCall(KwGalerkinAssemble(&solver->galerkin, solver->space, solver->problem, solver->choices.points, step->nodes,
                               &step->load_case));
  PetscCall(KwWarnOfPoorProjection(step->load_case.projection_residual, &solver->warnings));
  if (!KwProblemIsFloating(solver->problem)) return 0;
  return KwRequireBalance(solver->space, Quadrature(solver), &step->load_case.load, &step->imbalance);
}

static PetscErrorCode Extract(KwSolver solver)
{
  if (!solver->step.pieces) PetscCall(KwMalloc(solver->space->layout->piece_count, &solver->step.pieces));
  KwLayoutExtract(solver->space->layout, solver->step.nodes, solver->step.pieces);
  return 0;
}

static PetscErrorCode TakeSolution(KwSolver solver)
{
  KwStep *step = &solver->step;

  KwSolverRow(solver)[KW_ITERATIONS] += (PetscReal)step->load_case.last.iterations;
  PetscCall(Extract(solver));
  if (solver->galerkin.linear.trusted) return 0;
  PetscCall(KwGalerkinMeasure(&solver->galerkin, &step->load_case, step->nodes, &step->algebraic));
  return KwWarnOfPoorResidual(step->algebraic, INFINITY, &solver->warnings);
}

static PetscErrorCode Iterate(KwSolver solver, PetscReal estimator)
{
  KwStep *step = &solver->step;

  PetscCall(KwGalerkinSolve(&solver->galerkin, &step->load_case, AIM * Fraction(solver) * estimator, step->nodes));
  return TakeSolution(solver);
}

static PetscErrorCode Correct(KwSolver solver, PetscReal estimator, PetscReal rounding)
{
  KwStep *step = &solver->step;

  PetscCall(KwGalerkinCorrect(&solver->galerkin, &step->load_case, AIM * Fraction(solver) * estimator, 10 * rounding,
                              step->nodes));
  step->unsolved = step->load_case.stalled_at;
  return TakeSolution(solver);
}

static PetscErrorCode SolveGalerkin(KwSolver solver)
{
  KwRecord *record = &solver->record;

  PetscCall(KwTimed(record, KW_TIME_ASSEMBLE, KwSolverSurvey(solver)));
  if (!record->history.count || solver->step.problem_state != solver->problem->state)
    PetscCall(KwGuardProblem(Quadrature(solver), &solver->warnings));
  PetscCall(KwTimed(record, KW_TIME_ASSEMBLE, Assemble(solver)));
  PetscCall(KwTimed(record, KW_TIME_PRECONDITION, KwGalerkinPrecondition(&solver->galerkin)));
  return KwTimed(record, KW_TIME_SOLVE, Iterate(solver, PredictEstimator(solver)));
}

static PetscErrorCode Interpolate(KwSolver solver)
{
  PetscCall(KwQuasiInterpolate(Quadrature(solver), solver->step.nodes));
  return Extract(solver);
}

PetscErrorCode KwStepSolve(KwSolver solver)
{
  KwRecord *record = &solver->record;
  PetscInt functions, cells, levels;

  PetscCall(KwProblemCheck(solver->problem));
  PetscCall(KwProblemCheckTables(solver->problem));
  PetscCall(KwChoicesSuitProblem(solver->problem, &solver->choices));
  PetscCall(KwSolverSynchronise(solver));
  PetscCall(KwSolverDropStep(solver));
  if (!solver->step.nodes) PetscCall(KwTimed(record, KW_TIME_REFINE, LayOut(solver)));
  if (solver->choices.solve_type == KW_GALERKIN) PetscCall(SolveGalerkin(solver));
  else PetscCall(KwTimed(record, KW_TIME_SOLVE, Interpolate(solver)));
  solver->step.problem_state = solver->problem->state;
  PetscCall(KwSpaceGetSize(solver->space, &functions, &cells, &levels));
  KwRecordRow(record)[KW_DOFS] = (PetscReal)functions;
  KwRecordRow(record)[KW_CELLS] = (PetscReal)cells;
  KwRecordRow(record)[KW_LEVELS] = (PetscReal)levels;
  return KwRecordCommit(record);
}

PetscErrorCode KwStepRestoreSystem(KwSolver solver)
{
  const PetscInt count = solver->space->layout->node_count;
  KwLoadCase unused = {0};
  PetscReal *nodes;

  if (solver->galerkin.linear.ready) return 0;
  PetscCall(KwSolverDropSystem(solver));
  PetscCall(KwMalloc(count, &nodes));
  PetscCall(PetscArraycpy(nodes, solver->step.nodes, count));
  const PetscErrorCode status =
      KwGalerkinAssemble(&solver->galerkin, solver->space, solver->problem, solver->choices.points, nodes, &unused);
  PetscCall(KwLoadCaseDestroy(&unused));
  PetscCall(PetscFree(nodes));
  PetscCall(status);
  return KwGalerkinPrecondition(&solver->galerkin);
}

/* Large contrasts, offsets in u, and flat or deep cells all make it so. */
static bool MatrixRoundingMatters(KwSolver solver)
{
  return solver->step.load_case.unknowns &&
         solver->step.indicators.matrix_rounding > Fraction(solver) * KwSolverErrorScale(solver);
}

bool KwStepHasAlgebraicError(KwSolver solver)
{
  const KwLoadCase *load_case = &solver->step.load_case;

  return load_case->last.error > Fraction(solver) * KwSolverErrorScale(solver) ||
         (!load_case->corrected && MatrixRoundingMatters(solver));
}

PetscErrorCode KwStepSolveOn(KwSolver solver)
{
  const PetscReal estimator = KwSolverErrorScale(solver), rounding = solver->step.indicators.coefficient_rounding;
  const bool correct = solver->step.load_case.corrected || MatrixRoundingMatters(solver);

  solver->step.bounded = false;
  PetscCall(KwSolverDropQuantities(solver));
  PetscCall(KwSolverDropIndicators(solver));
  return KwTimed(&solver->record, KW_TIME_SOLVE,
                 correct ? Correct(solver, estimator, rounding) : Iterate(solver, estimator));
}
