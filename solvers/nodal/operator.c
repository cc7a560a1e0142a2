#include "solvers/nodal/operator.h"

#include "solvers/nodal/projection.h"
#include "solvers/nodal/shell.h"

enum { LEAST_DEGREE = 3 };

bool KwNodalSuits(KwSpace space, const PetscInt points[])
{
  const KwGrid *grid = &space->grid;
  bool suits = space->ops->family == KW_HIERARCHICAL && grid->dim > 1 && KwSpaceIsC0(space);

  for (PetscInt d = 0; d < grid->dim; d++)
    suits &= grid->degree[d] >= LEAST_DEGREE && grid->split[d] == 2 && points[d] > grid->degree[d];
  return suits;
}

static PetscErrorCode CreateMatrix(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  MatNullSpace constants;

  PetscCall(KwKernelCreateMatrix(&((KwNodalOperator *)op->data)->kernel, &op->matrix));
  if (!KwProblemIsSingular(op->quadrature.problem)) return 0;
  PetscCall(MatNullSpaceCreate(layout->comm, PETSC_TRUE, 0, NULL, &constants));
  PetscCall(MatSetNullSpace(op->matrix, constants));
  PetscCall(MatSetTransposeNullSpace(op->matrix, constants));
  return MatNullSpaceDestroy(&constants);
}

typedef struct {
  KwKernel *kernel;
  KwLoad *load;
} Visit;

static PetscErrorCode AddFormAndLoad(KwForm *form, void *context)
{
  const Visit *visit = context;

  if (visit->load) PetscCall(KwLoadAdd(form, visit->load));
  return KwKernelAddForm(form, visit->kernel);
}

static PetscErrorCode SetUp(KwOperator *op, KwLoad *load)
{
  const KwLayout *layout = op->quadrature.layout;
  KwNodalOperator *nodal;

  PetscCall(PetscNew(&nodal));
  op->data = nodal;
  PetscCall(KwLatticeCreate(layout, layout->grid->degree, op->fixed, &nodal->lattice));
  PetscCall(KwLatticeChangeOfBasis(&nodal->lattice, KW_LAGRANGE, &nodal->to_values));
  PetscCall(KwLatticeChangeOfBasis(&nodal->lattice, KW_BERNSTEIN, &nodal->to_splines));
  PetscCall(KwKernelCreate(&nodal->lattice, op->quadrature.points, &nodal->kernel));
  PetscCall(
      KwWalkTogether(op->quadrature, KwRouteInView(KW_WEAK_FORM), AddFormAndLoad, &(Visit){&nodal->kernel, load}));
  return CreateMatrix(op);
}

static PetscErrorCode Destroy(KwOperator *op)
{
  KwNodalOperator *nodal = op->data;

  if (!nodal) return 0;
  PetscCall(KwKernelDestroy(&nodal->kernel));
  PetscCall(KwLatticeDestroy(&nodal->lattice));
  return PetscFree(op->data);
}

/* Into y. */
static PetscErrorCode FindValues(const KwNodalOperator *nodal, const PetscReal nodes[])
{
  KwLatticeFromNodes(&nodal->lattice, nodes, nodal->kernel.x);
  return KwLatticeMapApply(&nodal->to_values, nodal->kernel.x, nodal->kernel.y);
}

/* From y to x. */
static void CopyFixedValues(const KwNodalOperator *nodal)
{
  const KwList fixed = nodal->lattice.fixed;

  for (PetscInt i = 0; i < fixed.count; i++) nodal->kernel.x[fixed.items[i]] = nodal->kernel.y[fixed.items[i]];
}

static PetscErrorCode Gather(const KwOperator *op, const PetscReal nodes[], Vec unknowns)
{
  const KwNodalOperator *nodal = op->data;

  PetscCall(FindValues(nodal, nodes));
  return KwLatticeToVec(&nodal->lattice, nodal->kernel.y, unknowns);
}

static PetscErrorCode GatherMoments(const KwOperator *op, const PetscReal moments[], Vec right_side)
{
  const KwNodalOperator *nodal = op->data;

  KwLatticeFromNodes(&nodal->lattice, moments, nodal->kernel.x);
  PetscCall(KwLatticeMapTranspose(&nodal->to_splines, nodal->kernel.x, nodal->kernel.y));
  return KwLatticeToVec(&nodal->lattice, nodal->kernel.y, right_side);
}

static PetscErrorCode Scatter(const KwOperator *op, Vec unknowns, PetscReal nodes[])
{
  const KwNodalOperator *nodal = op->data;
  const KwLattice *lattice = &nodal->lattice;

  PetscCall(FindValues(nodal, nodes));
  PetscCall(KwLatticeFromVec(lattice, unknowns, nodal->kernel.x));
  CopyFixedValues(nodal);
  PetscCall(KwLatticeMapApply(&nodal->to_splines, nodal->kernel.x, nodal->kernel.y));
  return KwLatticeToNodes(lattice, nodal->kernel.y, op->fixed, nodes);
}

static PetscErrorCode Lift(const KwOperator *op, const PetscReal load[], const PetscReal nodes[], Vec right_side)
{
  const KwNodalOperator *nodal = op->data;
  const KwLattice *lattice = &nodal->lattice;
  Vec lifted;

  PetscCall(GatherMoments(op, load, right_side));
  PetscCall(FindValues(nodal, nodes));
  PetscCall(PetscArrayzero(nodal->kernel.x, lattice->size));
  CopyFixedValues(nodal);
  PetscCall(KwKernelApply(&nodal->kernel, nodal->kernel.x, nodal->kernel.y));
  PetscCall(VecDuplicate(right_side, &lifted));
  PetscCall(KwLatticeToVec(lattice, nodal->kernel.y, lifted));
  PetscCall(VecAXPY(right_side, -1, lifted));
  return VecDestroy(&lifted);
}

const KwOperatorOps kw_nodal_operator = {.set_up = SetUp,
                                         .destroy = Destroy,
                                         .project_dirichlet = KwNodalProjectDirichlet,
                                         .lift = Lift,
                                         .gather = Gather,
                                         .gather_moments = GatherMoments,
                                         .scatter = Scatter};
