#include "solvers/multigrid/coarse.h"

#include "solvers/direct.h"

/* Move the diagonal, and a flag for the free rows, to the owners of the keys. */
static PetscErrorCode Collect(KwCoarse *coarse, const KwLevel *level, Vec diagonal, Vec free_rows)
{
  const KwLayout *layout = level->layout;
  const KwSparse *rows = &level->rows;
  PetscReal *by_node, *by_key;

  PetscCall(KwCalloc(layout->first_node[1], &by_node));
  for (PetscInt i = 0; i < rows->rows; i++) {
    const PetscInt node = level->smoothed.items[i];
    for (PetscInt k = rows->start[i]; layout->node_flags[node] & KW_OWNED && k < rows->start[i + 1]; k++)
      if (rows->column[k] == node) by_node[node] = rows->value[k];
  }
  PetscCall(VecSet(diagonal, 0));
  PetscCall(VecGetArray(diagonal, &by_key));
  PetscCall(PetscSFReduceBegin(coarse->to_nodes, MPIU_REAL, by_node, by_key, MPI_SUM));
  PetscCall(PetscSFReduceEnd(coarse->to_nodes, MPIU_REAL, by_node, by_key, MPI_SUM));
  PetscCall(VecRestoreArray(diagonal, &by_key));
  PetscCall(PetscFree(by_node));
  return VecPointwiseDivide(free_rows, diagonal, diagonal); /* which makes 0 of 0 / 0 */
}

/* The matrix by keys. Fixed nodes get a diagonal entry of the others' size. */
static PetscErrorCode CreateMatrix(const KwCoarse *coarse, const KwLevel *level, const bool fixed[], Mat *matrix)
{
  const KwLayout *layout = level->layout;
  const KwSparse *rows = &level->rows;
  KwEntries entries = {0};
  PetscInt local_size;
  PetscReal largest;

  PetscCall(VecMax(coarse->diagonal, NULL, &largest));
  for (PetscInt node = 0; node < layout->first_node[1]; node++)
    if (fixed[node] && layout->node_flags[node] & KW_OWNED)
      PetscCall(KwEntriesAdd(&entries, layout->key[node], layout->key[node], largest > 0 ? largest : 1));
  for (PetscInt i = 0; i < rows->rows; i++) {
    const PetscInt node = level->smoothed.items[i];
    for (PetscInt k = rows->start[i]; layout->node_flags[node] & KW_OWNED && k < rows->start[i + 1]; k++)
      if (!fixed[rows->column[k]])
        PetscCall(KwEntriesAdd(&entries, layout->key[node], layout->key[rows->column[k]], rows->value[k]));
  }
  PetscCall(VecGetLocalSize(coarse->diagonal, &local_size));
  return KwEntriesToMatrix(&entries, layout->comm, local_size, local_size, matrix);
}

static PetscErrorCode CreateSolver(KwCoarse *coarse, const KwLevel *level, const bool fixed[], Vec free_rows)
{
  Mat matrix;
  PC pc;

  PetscCall(KSPDestroy(&coarse->ksp));
  PetscCall(CreateMatrix(coarse, level, fixed, &matrix));
  PetscCall(KwDirectSolverCreate(matrix, "coarse_", &coarse->ksp));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPGetPC(coarse->ksp, &pc));
  PetscCall(KwCoarsen(level->layout->grid, free_rows, pc));
  PetscCall(KSPSetFromOptions(coarse->ksp));
  return KSPSetUp(coarse->ksp);
}

static PetscErrorCode CreateVectors(KwCoarse *coarse, const KwLayout *layout)
{
  PetscInt size = -1;

  if (coarse->diagonal) PetscCall(VecGetSize(coarse->diagonal, &size));
  if (size == layout->keyed[0].size) return 0;
  PetscCall(KwCoarseDestroy(coarse));
  PetscCall(VecCreate(layout->comm, &coarse->diagonal));
  PetscCall(VecSetSizes(coarse->diagonal, PETSC_DECIDE, (PetscInt)layout->keyed[0].size));
  PetscCall(VecSetType(coarse->diagonal, VECSTANDARD));
  PetscCall(VecDuplicate(coarse->diagonal, &coarse->load));
  return VecDuplicate(coarse->diagonal, &coarse->solution);
}

PetscErrorCode KwCoarseSetUp(KwCoarse *coarse, const KwLevel *level, const bool fixed[])
{
  const KwLayout *layout = level->layout;
  PetscReal change, size;
  PetscLayout keys;

  PetscCall(CreateVectors(coarse, layout));
  PetscCall(VecGetLayout(coarse->diagonal, &keys));
  PetscCall(PetscSFDestroy(&coarse->to_nodes));
  PetscCall(PetscSFCreate(layout->comm, &coarse->to_nodes));
  PetscCall(PetscSFSetGraphLayout(coarse->to_nodes, keys, layout->first_node[1], NULL, PETSC_COPY_VALUES, layout->key));
  /* The other two vectors are free until the first solve. */
  const Vec diagonal = coarse->load, free_rows = coarse->solution;
  PetscCall(Collect(coarse, level, diagonal, free_rows));
  PetscCall(VecAXPY(coarse->diagonal, -1, diagonal));
  PetscCall(VecNorm(coarse->diagonal, NORM_INFINITY, &change));
  PetscCall(VecNorm(diagonal, NORM_INFINITY, &size));
  PetscCall(VecCopy(diagonal, coarse->diagonal));
  return coarse->ksp && change <= 1e-12 * size ? 0 : CreateSolver(coarse, level, fixed, free_rows);
}

PetscErrorCode KwCoarseDestroy(KwCoarse *coarse)
{
  PetscCall(KSPDestroy(&coarse->ksp));
  PetscCall(VecDestroy(&coarse->diagonal));
  PetscCall(VecDestroy(&coarse->load));
  PetscCall(VecDestroy(&coarse->solution));
  return PetscSFDestroy(&coarse->to_nodes);
}

PetscErrorCode KwCoarseSolve(KwCoarse *coarse, const KwLevel *level, const bool fixed[], PetscReal residual[],
                             PetscReal correction[])
{
  const PetscReal *solution;
  PetscReal *load;

  for (PetscInt node = 0; node < level->layout->first_node[1]; node++)
    if (fixed[node]) residual[node] = 0;
  PetscCall(VecSet(coarse->load, 0));
  PetscCall(VecGetArray(coarse->load, &load));
  PetscCall(PetscSFReduceBegin(coarse->to_nodes, MPIU_REAL, residual, load, MPI_SUM));
  PetscCall(PetscSFReduceEnd(coarse->to_nodes, MPIU_REAL, residual, load, MPI_SUM));
  PetscCall(VecRestoreArray(coarse->load, &load));
  PetscCall(KSPSolve(coarse->ksp, coarse->load, coarse->solution));
  PetscCall(VecGetArrayRead(coarse->solution, &solution));
  PetscCall(PetscSFBcastBegin(coarse->to_nodes, MPIU_REAL, solution, correction, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(coarse->to_nodes, MPIU_REAL, solution, correction, MPI_REPLACE));
  return VecRestoreArrayRead(coarse->solution, &solution);
}
