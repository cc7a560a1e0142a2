#include "solvers/solve/galerkin.h"

#include "estimators/norms.h"
#include "solvers/system/constraints.h"

static KwQuadrature Quadrature(const KwGalerkin *galerkin, KwProblem problem)
{
  return (KwQuadrature){problem, galerkin->op.quadrature.layout, galerkin->points};
}

/* Make the right-hand side for the fixed values among `nodes`, and take the others as the guess. */
static PetscErrorCode Lift(const KwGalerkin *galerkin, const PetscReal nodes[], KwLoadCase *load_case)
{
  if (!load_case->unknowns) PetscCall(MatCreateVecs(galerkin->op.matrix, &load_case->unknowns, &load_case->right_side));
  PetscCall(galerkin->op.ops->lift(&galerkin->op, load_case->load.by_node, nodes, load_case->right_side));
  return galerkin->op.ops->gather(&galerkin->op, nodes, load_case->unknowns);
}

/* Given the load. */
static PetscErrorCode CompleteCase(const KwGalerkin *galerkin, PetscReal nodes[], KwLoadCase *load_case)
{
  PetscCall(galerkin->op.ops->project_dirichlet(Quadrature(galerkin, load_case->problem),
                                                KwGalerkinDirichletNodes(galerkin), nodes,
                                                &load_case->projection_residual));
  PetscCall(KwConductorsLevel(&galerkin->conductors, load_case->problem, nodes));
  return Lift(galerkin, nodes, load_case);
}

PetscErrorCode KwGalerkinAssemble(KwGalerkin *galerkin, KwSpace space, KwProblem problem, const PetscInt points[],
                                  PetscReal nodes[], KwLoadCase *load_case)
{
  const KwQuadrature quadrature = {problem, space->layout, galerkin->points};
  const KwOperatorOps *kind;

  *load_case = (KwLoadCase){.problem = problem};
  PetscCall(PetscArraycpy(galerkin->points, points, KW_MAX_DIM));
  PetscCall(KwFindFixedNodes(space, problem, &galerkin->fixed));
  PetscCall(KwConductorsCreate(space, problem, galerkin->fixed, &galerkin->conductors));
  PetscCall(KwLoadBegin(space->layout, &load_case->load));
  PetscCall(KwLinearSolverChooseOperator(&galerkin->linear, space, points, &kind));
  PetscCall(KwOperatorCreate(kind, space, quadrature, galerkin->fixed, &load_case->load, &galerkin->op));
  PetscCall(KwLoadEnd(quadrature, &load_case->load));
  return CompleteCase(galerkin, nodes, load_case);
}

PetscErrorCode KwGalerkinReset(KwGalerkin *galerkin)
{
  PetscCall(KwLinearSolverReset(&galerkin->linear));
  PetscCall(KwOperatorDestroy(&galerkin->op));
  PetscCall(VecDestroy(&galerkin->diagonal));
  PetscCall(KwConductorsDestroy(&galerkin->conductors));
  galerkin->modes_corrected = false;
  return PetscFree(galerkin->fixed);
}

PetscErrorCode KwLoadCaseCreate(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[], KwLoadCase *load_case)
{
  *load_case = (KwLoadCase){.problem = problem};
  PetscCall(KwLoadCreate(Quadrature(galerkin, problem), &load_case->load));
  return CompleteCase(galerkin, nodes, load_case);
}

PetscErrorCode KwLoadCaseCreateFixed(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[],
                                     KwLoadCase *load_case)
{
  *load_case = (KwLoadCase){.problem = problem};
  PetscCall(KwLoadCreate(Quadrature(galerkin, problem), &load_case->load));
  PetscCall(KwConductorsLevel(&galerkin->conductors, problem, nodes));
  return Lift(galerkin, nodes, load_case);
}

PetscErrorCode KwLoadCaseDestroy(KwLoadCase *load_case)
{
  PetscCall(KwLoadDestroy(&load_case->load));
  PetscCall(VecDestroy(&load_case->right_side));
  PetscCall(VecDestroy(&load_case->unknowns));
  *load_case = (KwLoadCase){0};
  return 0;
}

static PetscErrorCode RemoveMean(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[])
{
  const KwLayout *layout = galerkin->op.quadrature.layout;
  PetscReal *pieces, mean;

  PetscCall(KwMalloc(layout->piece_count, &pieces));
  KwLayoutExtract(layout, nodes, pieces);
  PetscCall(KwMeanValue((KwSolution){galerkin->op.space, problem, pieces, nodes}, galerkin->points, false, &mean));
  for (PetscInt node = 0; node < layout->node_count; node++) nodes[node] -= mean;
  return PetscFree(pieces);
}

/* Give the conductors their values, and `size` the energy norm of that change. */
static PetscErrorCode Adjust(const KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal nodes[], PetscReal *size)
{
  *size = 0;
  if (!galerkin->conductors.count || load_case->is_mode) return 0;
  PetscCall(KwConductorsAdjust(&galerkin->conductors, Quadrature(galerkin, load_case->problem), &load_case->load, nodes,
                               size));
  return Lift(galerkin, nodes, load_case);
}

static PetscErrorCode FixConstant(const KwGalerkin *galerkin, const KwLoadCase *load_case, PetscReal nodes[])
{
  return !load_case->is_mode && KwProblemIsFloating(load_case->problem)
             ? RemoveMean(galerkin, load_case->problem, nodes)
             : 0;
}

PetscErrorCode KwGalerkinSolve(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal nodes[])
{
  PetscReal adjusted;

  PetscCall(Adjust(galerkin, load_case, nodes, &adjusted));
  PetscCall(KwLinearSolve(&galerkin->linear, &galerkin->op, load_case->right_side, wanted, load_case->unknowns,
                          &load_case->last));
  PetscCall(galerkin->op.ops->scatter(&galerkin->op, load_case->unknowns, nodes));
  return FixConstant(galerkin, load_case, nodes);
}

/* Solve for the conductors' modes as well as the solver can; or, once that is done, correct them. */
static PetscErrorCode FindModes(KwGalerkin *galerkin, bool correct)
{
  KwConductors *conductors = &galerkin->conductors;
  KwLoadCase load_case = {.problem = galerkin->op.quadrature.problem, .load = conductors->no_load, .is_mode = true};
  PetscErrorCode status = 0;

  galerkin->modes_corrected = correct;
  for (PetscInt k = 0; k < conductors->mode_count && !status; k++) {
    PetscReal *mode = KwConductorsMode(conductors, k);
    status = Lift(galerkin, mode, &load_case);
    if (!status)
      status = correct ? KwGalerkinCorrect(galerkin, &load_case, 0, 0, mode)
                       : KwGalerkinSolve(galerkin, &load_case, 0, mode);
  }
  load_case.load = (KwLoad){0};
  PetscCall(KwLoadCaseDestroy(&load_case));
  PetscCall(status);
  return KwConductorsFactor(conductors, galerkin->op.quadrature);
}

PetscErrorCode KwGalerkinPrecondition(KwGalerkin *galerkin)
{
  PetscCall(KwLinearSolverNoteChoices(&galerkin->linear));
  if (!galerkin->linear.trusted) {
    PetscCall(MatCreateVecs(galerkin->op.matrix, &galerkin->diagonal, NULL));
    PetscCall(MatGetDiagonal(galerkin->op.matrix, galerkin->diagonal));
  }
  PetscCall(KwLinearSolverSetUp(&galerkin->linear, &galerkin->op));
  return FindModes(galerkin, false);
}

static PetscErrorCode GatherResidual(const KwGalerkin *galerkin, const KwLoadCase *load_case, const PetscReal nodes[],
                                     Vec residual)
{
  const KwQuadrature quadrature = Quadrature(galerkin, load_case->problem);
  PetscReal *by_node;

  PetscCall(KwMalloc((size_t)quadrature.layout->node_count + quadrature.layout->piece_count, &by_node));
  PetscReal *pieces = by_node + quadrature.layout->node_count;
  KwLayoutExtract(quadrature.layout, nodes, pieces);
  PetscCall(KwLoadResidual(quadrature, &load_case->load, pieces, by_node));
  PetscCall(galerkin->op.ops->gather_moments(&galerkin->op, by_node, residual));
  return PetscFree(by_node);
}

/* The preconditioner suffers from the rounding too, so its measure of the error is given a wide margin. */
static PetscErrorCode CorrectOnce(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, Vec work[2],
                                  PetscReal nodes[], PetscReal *size)
{
  Vec residual = work[0], correction = work[1];
  PetscReal adjusted;
  KwIterations done;

  PetscCall(Adjust(galerkin, load_case, nodes, &adjusted));
  PetscCall(GatherResidual(galerkin, load_case, nodes, residual));
  PetscCall(VecSet(correction, 0));
  PetscCall(KwLinearSolve(&galerkin->linear, &galerkin->op, residual, 1e-3 * wanted, correction, &done));
  load_case->last.iterations += done.iterations;
  PetscCall(VecDot(residual, correction, size));
  *size = hypot(sqrt(fabs(*size)), adjusted);
  PetscCall(VecAXPY(load_case->unknowns, 1, correction));
  return galerkin->op.ops->scatter(&galerkin->op, load_case->unknowns, nodes);
}

PetscErrorCode KwGalerkinCorrect(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal floor,
                                 PetscReal nodes[])
{
  PetscReal size = PETSC_MAX_REAL, before = INFINITY;
  PetscErrorCode status = 0;
  Vec *work;

  if (!galerkin->modes_corrected) PetscCall(FindModes(galerkin, true));
  load_case->last = (KwIterations){0};
  load_case->corrected = true;
  PetscCall(galerkin->op.ops->gather(&galerkin->op, nodes, load_case->unknowns));
  PetscCall(VecDuplicateVecs(load_case->unknowns, 2, &work));
  while (!status && size > fmax(wanted, floor) && size < 0.7 * before) {
    before = size;
    status = CorrectOnce(galerkin, load_case, wanted, work, nodes, &size);
  }
  PetscCall(VecDestroyVecs(2, &work));
  PetscCall(status);
  load_case->stalled_at = size > fmax(wanted, floor) ? size : 0;
  if (!load_case->stalled_at) load_case->last.error = wanted;
  return FixConstant(galerkin, load_case, nodes);
}

/* The root of the sum of x_i^2 d_i, or of x_i^2 / d_i. `work` may be x. */
static PetscErrorCode ScaledNorm(Vec x, Vec diagonal, bool divide, Vec work, PetscReal *norm)
{
  PetscCall(VecPointwiseMult(work, x, x));
  PetscCall((divide ? VecPointwiseDivide : VecPointwiseMult)(work, work, diagonal));
  PetscCall(VecNorm(work, NORM_1, norm));
  *norm = sqrt(*norm);
  return 0;
}

PetscErrorCode KwGalerkinMeasure(const KwGalerkin *galerkin, const KwLoadCase *load_case, const PetscReal nodes[],
                                 KwScaledNorms *norms)
{
  Vec work;

  PetscCall(VecDuplicate(galerkin->diagonal, &work));
  PetscCall(GatherResidual(galerkin, load_case, nodes, work));
  PetscCall(ScaledNorm(work, galerkin->diagonal, true, work, &norms->residual));
  PetscCall(ScaledNorm(load_case->right_side, galerkin->diagonal, true, work, &norms->right_side));
  PetscCall(ScaledNorm(load_case->unknowns, galerkin->diagonal, false, work, &norms->solution));
  return VecDestroy(&work);
}
