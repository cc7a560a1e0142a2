/* In the Lagrange basis the mass matrix is close to its diagonal, so CG needs few iterations on any mesh. Its norm,
   of the residual over the diagonal, is one of values, and so heeds the smallest faces as it does the largest. */
#include "solvers/nodal/projection.h"

#include "solvers/nodal/shell.h"
#include <petscksp.h>

typedef struct {
  KwLattice lattice;
  KwKernel kernel;
  Mat mass;
  Vec load, values;
  KSP ksp;
} Projection;

static PetscErrorCode AddFaces(KwForm *form, void *context)
{
  Projection *projection = context;
  KwLanes *density = form->spare[0];

  PetscCall(KwKernelAddMass(form, &projection->kernel));
  PetscCall(KwFormLoad(form, density));
  KwLanesMultiply(form->batch->points, density, form->batch->measure, density);
  KwKernelAddMoments(&projection->kernel, form->batch, density, projection->kernel.y);
  return 0;
}

static PetscErrorCode Solve(Projection *projection, PetscReal size, PetscReal *residual)
{
  KSPConvergedReason reason;
  PC pc;

  PetscCall(KSPCreate(projection->lattice.layout->comm, &projection->ksp));
  PetscCall(KSPSetOperators(projection->ksp, projection->mass, projection->mass));
  PetscCall(KSPSetType(projection->ksp, KSPCG));
  PetscCall(KSPSetNormType(projection->ksp, KSP_NORM_PRECONDITIONED));
  PetscCall(KSPSetTolerances(projection->ksp, PETSC_MACHINE_EPSILON, 0, PETSC_MAX_REAL, KW_CURRENT));
  PetscCall(KSPGetPC(projection->ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(VecScale(projection->load, 1 / size)); /* against underflow */
  PetscCall(KSPSolve(projection->ksp, projection->load, projection->values));
  PetscCall(KSPGetConvergedReason(projection->ksp, &reason));
  PetscCheck(reason > 0, projection->lattice.layout->comm, PETSC_ERR_NOT_CONVERGED,
             "the projection of the Dirichlet data failed: %s", KSPConvergedReasons[reason]);
  PetscCall(VecScale(projection->load, -1));
  PetscCall(MatMultAdd(projection->mass, projection->values, projection->load, projection->load));
  PetscCall(VecNorm(projection->load, NORM_INFINITY, residual));
  return VecScale(projection->values, size);
}

static PetscErrorCode Project(Projection *projection, KwQuadrature quadrature, const bool fixed[], PetscReal nodes[],
                              PetscReal *residual)
{
  KwLattice *lattice = &projection->lattice;
  KwLatticeMap to_splines;
  PetscReal size;

  PetscCall(KwLatticeCreateOnSides(quadrature, fixed, lattice));
  PetscCall(KwKernelCreate(lattice, quadrature.points, &projection->kernel));
  PetscCall(KwWalkTogether(quadrature, KwOwnRoute(KW_DIRICHLET_SIDES), AddFaces, projection));
  PetscCall(KwLatticeCondense(lattice, KW_LAGRANGE, projection->kernel.y));
  PetscCall(KwKernelCreateMatrix(&projection->kernel, &projection->mass));
  PetscCall(MatCreateVecs(projection->mass, &projection->values, &projection->load));
  PetscCall(KwLatticeToVec(lattice, projection->kernel.y, projection->load));
  PetscCall(VecNorm(projection->load, NORM_INFINITY, &size));
  PetscCall(size > 0 ? Solve(projection, size, residual) : VecSet(projection->values, 0));
  PetscCall(KwLatticeFromVec(lattice, projection->values, projection->kernel.x));
  PetscCall(KwLatticeChangeOfBasis(lattice, KW_BERNSTEIN, &to_splines));
  PetscCall(KwLatticeMapApply(&to_splines, projection->kernel.x, projection->kernel.y));
  return KwLatticeToNodes(lattice, projection->kernel.y, NULL, nodes);
}

PetscErrorCode KwNodalProjectDirichlet(KwQuadrature quadrature, const bool fixed[], PetscReal nodes[],
                                       PetscReal *residual)
{
  Projection projection = {0};

  *residual = 0;
  const PetscErrorCode status = Project(&projection, quadrature, fixed, nodes, residual);
  PetscCall(KSPDestroy(&projection.ksp));
  PetscCall(VecDestroy(&projection.load));
  PetscCall(VecDestroy(&projection.values));
  PetscCall(MatDestroy(&projection.mass));
  PetscCall(KwKernelDestroy(&projection.kernel));
  PetscCall(KwLatticeDestroy(&projection.lattice));
  return status;
}
