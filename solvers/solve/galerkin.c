#include "solvers/solve/galerkin.h"

#include "estimators/norms.h"
#include "solvers/system/constraints.h"

static KwQuadrature Quadrature(const KwGalerkin *galerkin, KwProblem problem)
{
  return (KwQuadrature){problem, galerkin->op.quadrature.layout, galerkin->points};
}

/* Given the load and the fixed nodes. */
static PetscErrorCode Lift(const KwGalerkin *galerkin, const PetscReal nodes[], KwLoadCase *load_case)
{
  PetscCall(MatCreateVecs(galerkin->op.matrix, &load_case->unknowns, &load_case->right_side));
  PetscCall(galerkin->op.ops->lift(&galerkin->op, load_case->load.by_node, nodes, load_case->right_side));
  return galerkin->op.ops->gather(&galerkin->op, nodes, load_case->unknowns);
}

/* Given the load. */
static PetscErrorCode CompleteCase(const KwGalerkin *galerkin, PetscReal nodes[], KwLoadCase *load_case)
{
  const KwQuadrature quadrature = Quadrature(galerkin, load_case->problem);

  PetscCall(galerkin->op.ops->project_dirichlet(quadrature, galerkin->fixed, nodes, &load_case->projection_residual));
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
  PetscCall(KwLoadBegin(space->layout, &load_case->load));
  PetscCall(KwLinearSolverChooseOperator(&galerkin->linear, space, points, &kind));
  PetscCall(KwOperatorCreate(kind, space, quadrature, galerkin->fixed, &load_case->load, &galerkin->op));
  PetscCall(KwLoadEnd(quadrature, &load_case->load));
  return CompleteCase(galerkin, nodes, load_case);
}

PetscErrorCode KwGalerkinPrecondition(KwGalerkin *galerkin)
{
  PetscCall(KwLinearSolverNoteChoices(&galerkin->linear));
  if (!galerkin->linear.trusted) {
    PetscCall(MatCreateVecs(galerkin->op.matrix, &galerkin->diagonal, NULL));
    PetscCall(MatGetDiagonal(galerkin->op.matrix, galerkin->diagonal));
  }
  return KwLinearSolverSetUp(&galerkin->linear, &galerkin->op);
}

PetscErrorCode KwGalerkinReset(KwGalerkin *galerkin)
{
  PetscCall(KwLinearSolverReset(&galerkin->linear));
  PetscCall(KwOperatorDestroy(&galerkin->op));
  PetscCall(VecDestroy(&galerkin->diagonal));
  return PetscFree(galerkin->fixed);
}

PetscErrorCode KwLoadCaseCreate(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[], KwLoadCase *load_case)
{
  *load_case = (KwLoadCase){.problem = problem};
  PetscCall(KwLoadCreate(Quadrature(galerkin, problem), &load_case->load));
  return CompleteCase(galerkin, nodes, load_case);
}

PetscErrorCode KwLoadCaseCreateFixed(const KwGalerkin *galerkin, KwProblem problem, const PetscReal nodes[],
                                     KwLoadCase *load_case)
{
  *load_case = (KwLoadCase){.problem = problem};
  PetscCall(KwLoadCreate(Quadrature(galerkin, problem), &load_case->load));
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

PetscErrorCode KwGalerkinSolve(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal nodes[])
{
  PetscCall(KwLinearSolve(&galerkin->linear, &galerkin->op, load_case->right_side, wanted, load_case->unknowns,
                          &load_case->last));
  PetscCall(galerkin->op.ops->scatter(&galerkin->op, load_case->unknowns, nodes));
  return KwProblemIsFloating(load_case->problem) ? RemoveMean(galerkin, load_case->problem, nodes) : 0;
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
  KwIterations done;

  PetscCall(GatherResidual(galerkin, load_case, nodes, residual));
  PetscCall(VecSet(correction, 0));
  PetscCall(KwLinearSolve(&galerkin->linear, &galerkin->op, residual, 1e-3 * wanted, correction, &done));
  load_case->last.iterations += done.iterations;
  PetscCall(VecDot(residual, correction, size));
  *size = sqrt(fabs(*size));
  PetscCall(VecAXPY(load_case->unknowns, 1, correction));
  return galerkin->op.ops->scatter(&galerkin->op, load_case->unknowns, nodes);
}

PetscErrorCode KwGalerkinCorrect(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal floor,
                                 PetscReal nodes[])
{
  PetscReal size = PETSC_MAX_REAL, before = INFINITY;
  PetscErrorCode status = 0;
  Vec *work;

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
  return KwProblemIsFloating(load_case->problem) ? RemoveMean(galerkin, load_case->problem, nodes) : 0;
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
