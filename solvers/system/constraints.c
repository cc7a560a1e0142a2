#include "solvers/system/constraints.h"

#include "base/compat.h"
#include "solvers/system/direct.h"

/* The projection's normal equations are B^T B x = B^T g, where B has a row for each quadrature point: the values of
   the nodes there, times the root of its weight. Each face adds the block of its own nodes. */
typedef struct {
  const KwLayout *layout;
  PetscInt *number; /* among the fixed active nodes, or -1 */
  Vec load;
  KwEntries entries;
  KwAccumulator sum;
  KwSparse traces; /* B, for one face */
} Projection;

/* Append the row of B for one point of a loaded face. */
static PetscErrorCode AppendTrace(Projection *projection, const KwBatch *batch, PetscInt lane, PetscInt q)
{
  const KwTensorBasis *basis = &batch->basis;
  const PetscInt *start = KwBatchLines(batch, lane), normal = batch->side / 2;
  const PetscReal root = sqrt(batch->measure[q][lane]);

  for (PetscInt piece = 0; piece < batch->size; piece++) {
    PetscReal value = root;
    for (PetscInt d = 0, i = piece, point = q; d < batch->dim && value != 0;
         i /= basis->size[d], point /= basis->points[d], d++) {
      const PetscInt n = basis->size[d];
      value *= d == normal ? i % n == (batch->side % 2 ? n - 1 : 0)
                           : basis->table[d][0][point % basis->points[d] * n + i % n][lane];
    }
    if (value != 0)
      KwAccumulatorAddRow(&projection->sum, value, &projection->layout->extraction,
                          start[piece / basis->size[0]] + piece % basis->size[0]);
  }
  return KwSparseAppend(&projection->traces, &projection->sum);
}

static PetscErrorCode AddFace(Projection *projection, const KwBatch *batch, const KwLanes *datum, PetscInt lane)
{
  KwSparse *traces = &projection->traces;

  traces->rows = 0;
  for (PetscInt q = 0; q < batch->points; q++) PetscCall(AppendTrace(projection, batch, lane, q));
  const PetscInt n = traces->start[1]; /* the same nodes live at every Gauss point */
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt row = projection->number[traces->column[i]];
    PetscReal load = 0;
    for (PetscInt q = 0; q < batch->points; q++)
      load += traces->value[q * n + i] * sqrt(batch->measure[q][lane]) * datum[q][lane];
    PetscCall(VecSetValues(projection->load, 1, &row, &load, ADD_VALUES));
    for (PetscInt j = 0; j < n; j++) {
      PetscReal entry = 0;
      for (PetscInt q = 0; q < batch->points; q++) entry += traces->value[q * n + i] * traces->value[q * n + j];
      PetscCall(KwEntriesAdd(&projection->entries, row, projection->number[traces->column[j]], entry));
    }
  }
  return 0;
}

static PetscErrorCode AddFaces(KwForm *form, void *projection)
{
  PetscCall(KwFormLoad(form, form->spare[0]));
  for (PetscInt lane = 0; lane < form->batch->count; lane++)
    PetscCall(AddFace(projection, form->batch, form->spare[0], lane));
  return 0;
}

static PetscErrorCode Integrate(Projection *projection, KwQuadrature quadrature)
{
  const KwGrid *grid = quadrature.layout->grid;
  PetscInt enough[KW_MAX_DIM] = {0};

  for (PetscInt d = 0; d < grid->dim; d++) enough[d] = PetscMax(quadrature.points[d], grid->degree[d] + 1);
  quadrature.points = enough;
  return KwWalkTogether(quadrature, KwOwnRoute(KW_DIRICHLET_SIDES), AddFaces, projection);
}

/* The solution replaces the load. A user's solver may overwrite its matrix, so it gets a copy. */
static PetscErrorCode SolveScaled(Mat mass, Vec load, PetscReal *residual)
{
  KSPConvergedReason reason = KSP_DIVERGED_BREAKDOWN;
  PetscReal size;
  Mat copy;
  Vec rest;
  KSP ksp;

  PetscCall(VecNorm(load, NORM_2, &size));
  PetscCall(VecDuplicate(load, &rest));
  PetscCall(VecAXPBY(rest, -1, 0, load));
  PetscCall(MatDuplicate(mass, MAT_COPY_VALUES, &copy));
  PetscCall(KwDirectSolverCreate(copy, "dirichlet_", &ksp));
  PetscCall(KSPSetTolerances(ksp, 1e-12, 0, KW_CURRENT, KW_CURRENT));
  PetscErrorCode status = KSPSetFromOptions(ksp);
  if (!status) status = KSPSolve(ksp, load, load);
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(MatMultAdd(mass, load, rest, rest));
  PetscCall(VecNorm(rest, NORM_2, residual));
  *residual /= size;
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&copy));
  PetscCall(VecDestroy(&rest));
  PetscCall(status);
  PetscCheck(reason > 0, PetscObjectComm((PetscObject)mass), PETSC_ERR_NOT_CONVERGED,
             "the projection of the Dirichlet data failed: %s", KSPConvergedReasons[reason]);
  return 0;
}

/* Face sizes span many decades, so the matrix is scaled to a unit diagonal, and factored so that the smallest faces
   are as accurate as the largest. The solution replaces the load. */
static PetscErrorCode Solve(Projection *projection, PetscInt local_size, PetscReal *residual)
{
  Mat mass;
  Vec scale;

  PetscCall(KwEntriesToMatrix(&projection->entries, projection->layout->comm, local_size, local_size, &mass));
  PetscCall(VecDuplicate(projection->load, &scale));
  PetscCall(MatGetDiagonal(mass, scale));
  PetscCall(VecSqrtAbs(scale));
  PetscCall(VecReciprocal(scale));
  PetscCall(MatDiagonalScale(mass, scale, scale));
  PetscCall(VecPointwiseMult(projection->load, projection->load, scale));
  const PetscErrorCode status = SolveScaled(mass, projection->load, residual);
  PetscCall(VecPointwiseMult(projection->load, projection->load, scale));
  PetscCall(MatDestroy(&mass));
  PetscCall(VecDestroy(&scale));
  return status;
}

PetscErrorCode KwFindFixedNodes(KwSpace space, KwProblem problem, bool **fixed)
{
  bool *sides;

  PetscCall(KwCalloc(space->layout->node_count, fixed));
  PetscCall(PetscCalloc1(problem->geometry->side_count + 1, &sides));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    sides[side] = problem->conditions[side] == KW_DIRICHLET;
  PetscCall(space->ops->find_side_nodes(space, sides, problem->on_axis, *fixed));
  return PetscFree(sides);
}

static PetscErrorCode Project(Projection *projection, KwQuadrature quadrature, const bool fixed[], PetscReal nodes[],
                              PetscReal *residual)
{
  const KwLayout *layout = projection->layout;
  PetscInt local_size = 0, first;
  const PetscReal *solution;
  PetscReal largest;

  for (PetscInt node = 0; node < layout->node_count; node++)
    projection->number[node] = fixed[node] && KwHasFlags(layout->node_flags[node], KW_MINE) ? local_size++ : -1;
  PetscCall(VecCreateMPI(layout->comm, local_size, PETSC_DETERMINE, &projection->load));
  PetscCall(VecGetOwnershipRange(projection->load, &first, NULL));
  for (PetscInt node = 0; node < layout->node_count; node++)
    projection->number[node] += projection->number[node] >= 0 ? first : 0;
  PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_INT, projection->number));
  PetscCall(Integrate(projection, quadrature));
  PetscCall(VecAssemblyBegin(projection->load));
  PetscCall(VecAssemblyEnd(projection->load));
  PetscCall(VecNorm(projection->load, NORM_INFINITY, &largest));
  if (largest > 0) PetscCall(Solve(projection, local_size, residual));
  PetscCall(VecGetArrayRead(projection->load, &solution));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (fixed[node] && KwHasFlags(layout->node_flags[node], KW_MINE))
      nodes[node] = solution[projection->number[node] - first];
  PetscCall(VecRestoreArrayRead(projection->load, &solution));
  return KwGhostsUpdate(layout->ghosts, MPIU_REAL, nodes);
}

PetscErrorCode KwProjectDirichlet(KwQuadrature quadrature, const bool fixed[], PetscReal nodes[], PetscReal *residual)
{
  Projection projection = {.layout = quadrature.layout};

  *residual = 0;
  PetscCall(KwMalloc(quadrature.layout->node_count, &projection.number));
  PetscCall(KwAccumulatorCreate(quadrature.layout->node_count, &projection.sum));
  PetscCall(KwSparseCreate(KW_MAX_POINTS * KW_MAX_POINTS, 0, &projection.traces));
  const PetscErrorCode status = Project(&projection, quadrature, fixed, nodes, residual);
  PetscCall(PetscFree(projection.number));
  PetscCall(KwEntriesDestroy(&projection.entries));
  PetscCall(KwAccumulatorDestroy(&projection.sum));
  PetscCall(KwSparseDestroy(&projection.traces));
  PetscCall(VecDestroy(&projection.load));
  return status;
}
