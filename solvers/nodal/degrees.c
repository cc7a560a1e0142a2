/* A V-cycle on one mesh. It halves the degree from stage to stage, and smooths by Chebyshev polynomials of Jacobi's
   method. Degree 1 has a matrix, and gets a cycle of the local multigrid. */
#include "solvers/nodal/degrees.h"

#include "solvers/multigrid/methods.h"
#include "solvers/multigrid/multigrid.h"
#include "solvers/nodal/chebyshev.h"
#include "solvers/nodal/operator.h"
#include "solvers/system/assembled.h"
#include "solvers/system/constraints.h"
#include "space/hierarchical/hierarchy.h"
#include <petsc/private/pcimpl.h>

enum { MOST_STAGES = 4 };

/* An estimate of the largest eigenvalue is too low. If CG shows that it is much too low, the damping is renewed. */
static const PetscReal FIRST_DAMPING = 0.87, RETREAT = 0.7;

typedef struct {
  KwLattice lattice; /* the first stage borrows the operator's, */
  KwKernel kernel;   /* and its kernel */
  KwChebyshev smoother;
  KwLatticeMap prolongation; /* from the next stage */
  PetscReal *residual, *correction;
} Stage;

/* The largest eigenvalues hardly depend on the mesh, so they are estimated only when it has grown much. */
typedef struct {
  PetscReal damping, largest[MOST_STAGES];
  PetscInt rows;
  PetscInt64 problem_state;
} Tuning;

typedef struct {
  PetscInt count; /* of the stages above degree 1 */
  Stage stages[MOST_STAGES];
  /* Degree 1: */
  KwSpace space;
  bool *fixed;
  PetscInt points[KW_MAX_DIM];
  KwOperator op;
  Vec load, solution;
  PetscReal enough;
  /* These outlive a reset: */
  PC pc;
  Tuning tuning;
} Cycle;

static PetscErrorCode Reset(PC pc)
{
  Cycle *cycle = pc->data;

  for (Stage *stage = cycle->stages; stage < cycle->stages + MOST_STAGES; stage++) {
    PetscCall(PetscFree(stage->residual));
    PetscCall(KwChebyshevDestroy(&stage->smoother));
    PetscCall(KwKernelDestroy(&stage->kernel));
    PetscCall(KwLatticeDestroy(&stage->lattice));
  }
  PetscCall(PCReset(cycle->pc));
  PetscCall(VecDestroy(&cycle->load));
  PetscCall(VecDestroy(&cycle->solution));
  PetscCall(KwOperatorDestroy(&cycle->op));
  PetscCall(PetscFree(cycle->fixed));
  PetscCall(KwSpaceDestroy(&cycle->space));
  *cycle = (Cycle){.pc = cycle->pc, .tuning = cycle->tuning};
  return 0;
}

static PetscErrorCode Destroy(PC pc)
{
  PetscCall(Reset(pc));
  PetscCall(PCDestroy(&((Cycle *)pc->data)->pc));
  PetscCall(KwCycleAttach(pc, (KwCycleMethods){0}));
  return PetscFree(pc->data);
}

/* Halve the degrees, with a Gauss rule for them; false if all are down to 1. An odd degree stays odd. */
static bool Halve(PetscInt dim, PetscInt degree[], PetscInt points[])
{
  bool above_one = false;

  for (PetscInt d = 0; d < dim; d++) {
    degree[d] = degree[d] / 2 | degree[d] % 2;
    points[d] = degree[d] + 1;
    above_one |= degree[d] > 1;
  }
  return above_one;
}

static PetscErrorCode SetUpLowerDegree(const KwOperator *op, const PetscInt degree[], const PetscInt points[],
                                       Stage *stage)
{
  const KwQuadrature quadrature = {op->quadrature.problem, op->quadrature.layout, points};

  PetscCall(KwLatticeCreate(quadrature.layout, degree, op->fixed, &stage->lattice));
  PetscCall(KwKernelCreate(&stage->lattice, points, &stage->kernel));
  return KwWalkTogether(quadrature, KwOwnRoute(KW_WEAK_FORM), KwKernelAddForm, &stage->kernel);
}

static PetscErrorCode SetUpDegreeOne(const KwOperator *op, Cycle *cycle)
{
  KwProblem problem = op->quadrature.problem;
  const KwLayout *layout;

  PetscCall(KwHierarchyCreateLinear(op->space, &cycle->space));
  PetscCall(KwSpaceGetLayout(cycle->space, &layout));
  PetscCall(KwFindFixedNodes(cycle->space, problem, &cycle->fixed));
  PetscCall(KwOperatorCreate(&kw_assembled_operator, cycle->space, (KwQuadrature){problem, layout, cycle->points},
                             cycle->fixed, NULL, &cycle->op));
  PetscCall(MatCreateVecs(cycle->op.matrix, &cycle->solution, &cycle->load));
  PetscCall(PCSetOperators(cycle->pc, cycle->op.matrix, cycle->op.matrix));
  PetscCall(PCSetUp(cycle->pc));
  return KwLatticeCreate(layout, layout->grid->degree, cycle->fixed, &cycle->stages[cycle->count].lattice);
}

static PetscErrorCode Link(KwLattice *lattice, const KwLattice *lower, Stage *stage)
{
  stage->prolongation = (KwLatticeMap){lower, lattice, KW_LAGRANGE, {{0}}};
  for (PetscInt d = 0; d < lattice->layout->grid->dim; d++) {
    const KwRule points = KwRuleLobatto(lattice->degree[d] + 1);
    PetscCall(KwNodalValues(&lattice->pool, lower->degree[d], &points, &stage->prolongation.factors[d]));
  }
  return 0;
}

static PetscErrorCode SetUp(PC pc)
{
  Cycle *cycle = pc->data;
  PetscInt degree[KW_MAX_DIM];
  KwOperator *op;

  PetscCall(KwOperatorOfMatrix(pc->pmat, &op));
  KwRequire(op && op->ops == &kw_nodal_operator,
            "-pc_type " KW_PC_DEGREES " is chosen by itself for the spaces that it serves; leave the option out");
  PetscCall(Reset(pc)); /* of an earlier matrix */
  PetscCall(PetscArraycpy(degree, op->space->grid.degree, KW_MAX_DIM));
  for (cycle->count = 1; Halve(op->space->grid.dim, degree, cycle->points); cycle->count++)
    PetscCall(SetUpLowerDegree(op, degree, cycle->points, &cycle->stages[cycle->count]));
  PetscCall(SetUpDegreeOne(op, cycle));
  const PetscInt rows = op->quadrature.layout->global_row_count;
  if (rows / 16 > cycle->tuning.rows || op->quadrature.problem->state != cycle->tuning.problem_state ||
      !cycle->tuning.rows)
    cycle->tuning = (Tuning){cycle->tuning.damping, .rows = rows, .problem_state = op->quadrature.problem->state};
  for (PetscInt s = 0; s <= cycle->count; s++) {
    Stage *stage = &cycle->stages[s];
    KwKernel *kernel = s ? &stage->kernel : &((KwNodalOperator *)op->data)->kernel;
    KwLattice *lattice = s ? &stage->lattice : kernel->lattice;
    PetscCall(KwCalloc(2 * (size_t)lattice->size, &stage->residual));
    stage->correction = stage->residual + lattice->size;
    if (s == cycle->count) break;
    PetscCall(KwChebyshevCreate(kernel, &cycle->tuning.largest[s], &stage->smoother));
    KwChebyshevDamp(&stage->smoother, cycle->tuning.damping);
    PetscCall(Link(lattice, &stage[1].lattice, stage));
  }
  return 0;
}

/* The way down, and degree 1. These give r . B r already, for the residual r and the whole cycle B. */
static PetscErrorCode Descend(Cycle *cycle, PetscReal *square)
{
  Stage *stage = cycle->stages;
  PetscReal sum = 0;

  for (; stage->smoother.kernel; stage++) {
    const KwKernel *kernel = stage->smoother.kernel;
    const PetscReal *residual = stage->residual, *correction = stage->correction;
    const PetscInt owned = kernel->lattice->owned;
    PetscReal *rest = kernel->y;
    PetscCall(KwChebyshevSmooth(&stage->smoother, residual, true, stage->correction));
    PetscCall(KwKernelApply(kernel, stage->correction, rest));
#pragma omp simd reduction(+ : sum)
    for (PetscInt i = 1; i <= owned; i++) {
      rest[i] = residual[i] - rest[i];
      sum += correction[i] * (residual[i] + rest[i]);
    }
    PetscCall(KwLatticeMapTranspose(&stage->prolongation, rest, stage[1].residual));
  }
  PetscCall(KwLatticeToVec(&stage->lattice, stage->residual, cycle->load));
  PetscCall(PCApply(cycle->pc, cycle->load, cycle->solution));
  PetscCall(VecDot(cycle->load, cycle->solution, square));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPI_SUM, cycle->space->comm));
  *square += sum;
  return KwLatticeFromVec(&stage->lattice, cycle->solution, stage->correction);
}

static PetscErrorCode Ascend(Cycle *cycle)
{
  for (PetscInt s = cycle->count - 1; s >= 0; s--) {
    Stage *stage = &cycle->stages[s];
    const KwKernel *kernel = stage->smoother.kernel;
    PetscCall(KwLatticeMapApply(&stage->prolongation, stage[1].correction, kernel->y));
    for (PetscInt i = 1; i <= kernel->lattice->owned; i++) stage->correction[i] += kernel->y[i];
    PetscCall(KwChebyshevSmooth(&stage->smoother, stage->residual, false, stage->correction));
  }
  return 0;
}

static PetscErrorCode Apply(PC pc, Vec input, Vec output)
{
  Cycle *cycle = pc->data;
  const Stage *first = cycle->stages;
  PetscReal square = 0;
  bool ended;

  PetscCall(KwLatticeFromVec(first->prolongation.to, input, first->residual));
  PetscCall(Descend(cycle, &square));
  PetscCall(KwCycleEndHalfway(square, cycle->enough, input, output, &ended));
  if (ended) return 0;
  PetscCall(Ascend(cycle));
  return KwLatticeToVec(first->prolongation.to, first->correction, output);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const Cycle *cycle = pc->data;
  PetscBool is_text;

  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (!is_text || !cycle->count) return 0;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " degrees with no matrix; degree 1:\n", cycle->count));
  return PCView(cycle->pc, viewer);
}

static PetscErrorCode Retreat(PC pc, bool *changed)
{
  Cycle *cycle = pc->data;

  *changed = cycle->tuning.damping > 0.1;
  if (!*changed) return 0;
  bool ignored;
  PetscCall(KwCycleRetreat(cycle->pc, &ignored)); /* which may be the one at fault */
  cycle->tuning.damping *= RETREAT;
  PetscCall(PetscInfo(pc, "Retreating to a damping of %g\n", cycle->tuning.damping));
  for (PetscInt s = 0; s < cycle->count; s++) KwChebyshevDamp(&cycle->stages[s].smoother, RETREAT);
  return 0;
}

static PetscErrorCode SetEnough(PC pc, PetscReal norm)
{
  ((Cycle *)pc->data)->enough = norm;
  return 0;
}

static PetscErrorCode Create(PC pc)
{
  Cycle *cycle;

  PetscCall(PetscNew(&cycle));
  cycle->tuning.damping = FIRST_DAMPING;
  pc->data = cycle;
  pc->ops->setup = SetUp;
  pc->ops->apply = pc->ops->applytranspose = Apply;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  PetscCall(KwCycleAttach(pc, (KwCycleMethods){Retreat, SetEnough}));
  PetscCall(PCCreate(PetscObjectComm((PetscObject)pc), &cycle->pc));
  return PCSetType(cycle->pc, KW_PC_LOCAL);
}

PetscErrorCode KwDegreeMultigridRegister(void)
{
  return PCRegister(KW_PC_DEGREES, Create);
}
