#include "solvers/dirichlet.h"

#include "solvers/direct.h"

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

static PetscErrorCode AddFace(Projection *projection, const KwData *data, PetscInt lane)
{
  const KwBatch *batch = data->batch;
  KwSparse *traces = &projection->traces;

  traces->rows = 0;
  for (PetscInt q = 0; q < batch->points; q++) PetscCall(AppendTrace(projection, batch, lane, q));
  const PetscInt n = traces->start[1]; /* the same nodes live at every Gauss point */
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt row = projection->number[traces->column[i]];
    PetscReal load = 0;
    for (PetscInt q = 0; q < batch->points; q++)
      load += traces->value[q * n + i] * sqrt(batch->measure[q][lane]) * data->datum[q][lane];
    PetscCall(VecSetValues(projection->load, 1, &row, &load, ADD_VALUES));
    for (PetscInt j = 0; j < n; j++) {
      PetscReal entry = 0;
      for (PetscInt q = 0; q < batch->points; q++) entry += traces->value[q * n + i] * traces->value[q * n + j];
      PetscCall(KwEntriesAdd(&projection->entries, row, projection->number[traces->column[j]], entry));
    }
  }
  return 0;
}

static PetscErrorCode VisitSide(KwData *data, void *context)
{
  KwBatch *batch = data->batch;

  while (KwBatchNext(batch)) {
    if (!KwProblemIsDirichlet(data->problem, batch->patch_number, batch->side)) continue;
    PetscCall(KwDataBoundary(data, KW_DIRICHLET));
    for (PetscInt lane = 0; lane < batch->count; lane++) PetscCall(AddFace(context, data, lane));
  }
  return 0;
}

static PetscErrorCode Integrate(Projection *projection, KwProblem problem, const PetscInt points[])
{
  const KwLayout *layout = projection->layout;
  PetscInt enough[KW_MAX_DIM] = {0};

  for (PetscInt d = 0; d < layout->grid->dim; d++) enough[d] = PetscMax(points[d], layout->grid->degree[d] + 1);
  for (PetscInt side = 0; side < 2 * layout->grid->dim; side++)
    PetscCall(KwDataVisit(problem, layout, enough, side, KW_GRADIENTS, KW_MINE, VisitSide, projection));
  return 0;
}

/* Face sizes span many decades, so the matrix is scaled to a unit diagonal, and factored so that the smallest faces
   are as accurate as the largest. The solution replaces the load. */
static PetscErrorCode Solve(Projection *projection, PetscInt local_size)
{
  MPI_Comm comm = projection->layout->comm;
  KSPConvergedReason reason;
  Mat mass;
  Vec scale;
  KSP ksp;

  PetscCall(KwEntriesToMatrix(&projection->entries, comm, local_size, local_size, &mass));
  PetscCall(VecDuplicate(projection->load, &scale));
  PetscCall(MatGetDiagonal(mass, scale));
  PetscCall(VecSqrtAbs(scale));
  PetscCall(VecReciprocal(scale));
  PetscCall(MatDiagonalScale(mass, scale, scale));
  PetscCall(VecPointwiseMult(projection->load, projection->load, scale));
  PetscCall(KwDirectSolverCreate(mass, "dirichlet_", &ksp));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, projection->load, projection->load));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(VecPointwiseMult(projection->load, projection->load, scale));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&mass));
  PetscCall(VecDestroy(&scale));
  PetscCheck(reason > 0, comm, PETSC_ERR_NOT_CONVERGED, "the projection of the Dirichlet data failed: %s",
             KSPConvergedReasons[reason]);
  return 0;
}

static PetscErrorCode FindFixedNodes(KwSpace space, KwProblem problem, bool fixed[])
{
  bool *sides;

  PetscCall(PetscCalloc1(problem->geometry->side_count + 1, &sides));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    sides[side] = problem->conditions[side] == KW_DIRICHLET;
  PetscCall(space->ops->find_side_nodes(space, sides, fixed));
  PetscCall(PetscFree(sides));
  return 0;
}

static PetscErrorCode Project(Projection *projection, KwProblem problem, const PetscInt points[], const bool fixed[],
                              PetscReal values[])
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
  PetscCall(KwAgree(layout->comm, Integrate(projection, problem, points)));
  PetscCall(VecAssemblyBegin(projection->load));
  PetscCall(VecAssemblyEnd(projection->load));
  PetscCall(VecNorm(projection->load, NORM_INFINITY, &largest));
  if (largest > 0) PetscCall(Solve(projection, local_size));
  PetscCall(VecGetArrayRead(projection->load, &solution));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (fixed[node] && KwHasFlags(layout->node_flags[node], KW_MINE))
      values[node] = solution[projection->number[node] - first];
  PetscCall(VecRestoreArrayRead(projection->load, &solution));
  return KwGhostsUpdate(layout->ghosts, MPIU_REAL, values);
}

PetscErrorCode KwProjectDirichlet(KwSpace space, KwProblem problem, const PetscInt points[], bool fixed[],
                                  PetscReal values[])
{
  Projection projection = {.layout = space->layout};

  PetscCall(FindFixedNodes(space, problem, fixed));
  PetscCall(KwMalloc(space->layout->node_count, &projection.number));
  PetscCall(KwAccumulatorCreate(space->layout->node_count, &projection.sum));
  PetscCall(KwSparseCreate(KW_MAX_POINTS * KW_MAX_POINTS, 0, &projection.traces));
  const PetscErrorCode status = Project(&projection, problem, points, fixed, values);
  PetscCall(PetscFree(projection.number));
  PetscCall(KwEntriesDestroy(&projection.entries));
  PetscCall(KwAccumulatorDestroy(&projection.sum));
  PetscCall(KwSparseDestroy(&projection.traces));
  PetscCall(VecDestroy(&projection.load));
  return status;
}
