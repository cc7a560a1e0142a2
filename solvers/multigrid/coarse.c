#include "solvers/multigrid/coarse.h"

#include "solvers/multigrid/coarsening.h"
#include "solvers/system/direct.h"

static PetscErrorCode SumByKey(const KwCoarse *coarse, const PetscReal by_node[], Vec sum)
{
  PetscReal *by_key;

  PetscCall(VecSet(sum, 0));
  PetscCall(VecGetArray(sum, &by_key));
  PetscCall(PetscSFReduceBegin(coarse->to_nodes, MPIU_REAL, by_node, by_key, MPI_SUM));
  PetscCall(PetscSFReduceEnd(coarse->to_nodes, MPIU_REAL, by_node, by_key, MPI_SUM));
  return VecRestoreArray(sum, &by_key);
}

/* The matrix's diagonal, which is 0 for the fixed nodes. */
static PetscErrorCode GetDiagonal(const KwCoarse *coarse, const KwLevel *level, Vec diagonal)
{
  PetscReal *by_node;

  PetscCall(KwCalloc(level->layout->node_count, &by_node));
  for (const KwSmoothed *smoothed = level->smoothed; smoothed < level->smoothed + level->count; smoothed++)
    if (smoothed->owned) by_node[smoothed->node] = KwRowDiagonal(smoothed->row);
  PetscCall(SumByKey(coarse, by_node, diagonal));
  PetscCall(PetscFree(by_node));
  return 0;
}

/* The matrix by keys. Fixed nodes get a diagonal entry of the others' size. */
static PetscErrorCode CreateMatrix(const KwCoarse *coarse, const KwLevel *level, Mat *result)
{
  const KwLayout *layout = level->layout;
  const bool *fixed = level->op->fixed;
  KwEntries entries = {0};
  PetscInt local_size;
  PetscReal largest;
  KwRowBuffer row;

  PetscCall(VecMax(coarse->diagonal, NULL, &largest));
  for (PetscInt node = 0; node < layout->first_node[1]; node++)
    if (fixed[node] && layout->node_flags[node] & KW_OWNED)
      PetscCall(KwEntriesAdd(&entries, layout->key[node], layout->key[node], largest > 0 ? largest : 1));
  PetscCall(PetscMalloc2(layout->first_node[1] + 1, &row.column, layout->first_node[1] + 1, &row.value));
  for (const KwSmoothed *smoothed = level->smoothed; smoothed < level->smoothed + level->count; smoothed++)
    for (PetscInt k = 0, length = smoothed->owned ? KwRowGetEntries(smoothed->row, row) : 0; k < length; k++)
      if (!fixed[row.column[k]])
        PetscCall(KwEntriesAdd(&entries, layout->key[smoothed->node], layout->key[row.column[k]], row.value[k]));
  PetscCall(PetscFree2(row.column, row.value));
  PetscCall(VecGetLocalSize(coarse->diagonal, &local_size));
  return KwEntriesToMatrix(&entries, layout->comm, local_size, local_size, result);
}

static PetscErrorCode FlagFreeRows(Vec diagonal, Vec free_rows)
{
  PetscReal *flags;
  PetscInt rows;

  PetscCall(VecCopy(diagonal, free_rows));
  PetscCall(VecGetLocalSize(free_rows, &rows));
  PetscCall(VecGetArray(free_rows, &flags));
  for (PetscInt row = 0; row < rows; row++) flags[row] = flags[row] != 0;
  return VecRestoreArray(free_rows, &flags);
}

static PetscErrorCode CreateSolver(KwCoarse *coarse, const KwLevel *level)
{
  Vec free_rows = coarse->solution; /* unused until the first solve */
  Mat matrix;
  PC pc;

  PetscCall(KSPDestroy(&coarse->ksp));
  PetscCall(CreateMatrix(coarse, level, &matrix));
  PetscCall(KwRaiseDiagonal(matrix, 4));
  PetscCall(KwDirectSolverCreate(matrix, "coarse_", &coarse->ksp));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPGetPC(coarse->ksp, &pc));
  PetscCall(FlagFreeRows(coarse->diagonal, free_rows));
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

static PetscErrorCode LinkNodes(KwCoarse *coarse, const KwLevel *level)
{
  const KwLayout *layout = level->layout;
  PetscInt *leaves, *keys, count = 0;
  PetscLayout owners;

  PetscCall(PetscMalloc2(layout->first_node[1], &leaves, layout->first_node[1], &keys));
  for (PetscInt node = 0; node < layout->first_node[1]; node++) {
    leaves[count] = node;
    keys[count] = layout->key[node];
    count += !level->op->fixed[node];
  }
  PetscCall(VecGetLayout(coarse->diagonal, &owners));
  PetscCall(PetscSFDestroy(&coarse->to_nodes));
  PetscCall(PetscSFCreate(layout->comm, &coarse->to_nodes));
  PetscCall(PetscSFSetGraphLayout(coarse->to_nodes, owners, count, leaves, PETSC_COPY_VALUES, keys));
  PetscCall(PetscFree2(leaves, keys));
  return 0;
}

PetscErrorCode KwCoarseSetUp(KwCoarse *coarse, const KwLevel *level)
{
  PetscReal change, size;

  PetscCall(CreateVectors(coarse, level->layout));
  PetscCall(LinkNodes(coarse, level));
  Vec diagonal = coarse->load; /* unused until the first solve */
  PetscCall(GetDiagonal(coarse, level, diagonal));
  PetscCall(VecAXPY(coarse->diagonal, -1, diagonal));
  PetscCall(VecNorm(coarse->diagonal, NORM_INFINITY, &change));
  PetscCall(VecNorm(diagonal, NORM_INFINITY, &size));
  PetscCall(VecCopy(diagonal, coarse->diagonal));
  return coarse->ksp && change <= 1e-12 * size ? 0 : CreateSolver(coarse, level);
}

PetscErrorCode KwCoarseDestroy(KwCoarse *coarse)
{
  PetscCall(KSPDestroy(&coarse->ksp));
  PetscCall(VecDestroy(&coarse->diagonal));
  PetscCall(VecDestroy(&coarse->load));
  PetscCall(VecDestroy(&coarse->solution));
  return PetscSFDestroy(&coarse->to_nodes);
}

PetscErrorCode KwCoarseSolve(KwCoarse *coarse, const PetscReal residual[], PetscReal correction[])
{
  const PetscReal *solution;

  PetscCall(SumByKey(coarse, residual, coarse->load));
  PetscCall(KSPSolve(coarse->ksp, coarse->load, coarse->solution));
  PetscCall(VecGetArrayRead(coarse->solution, &solution));
  PetscCall(PetscSFBcastBegin(coarse->to_nodes, MPIU_REAL, solution, correction, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(coarse->to_nodes, MPIU_REAL, solution, correction, MPI_REPLACE));
  return VecRestoreArrayRead(coarse->solution, &solution);
}
