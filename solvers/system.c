#include "solvers/system.h"

#include "solvers/dirichlet.h"

static const char system_key[] = "KwSystem";

/* Turn the last row of `own`, which is by nodes, into one by unknowns. Returns the product with the Dirichlet data. */
static PetscErrorCode SplitRow(KwSystem *system, const PetscInt local_column[], const PetscReal values[],
                               PetscReal *lifted)
{
  KwSparse *own = &system->own;
  const PetscInt first = own->start[own->rows - 1], end = own->start[own->rows];
  PetscInt kept = first, others = 0;
  KwRowBuffer other;

  *lifted = 0;
  PetscCall(KwSparseBeginRow(&system->other, end - first, &other));
  /* Up to the first column that leaves, the values stay where they are. */
  for (PetscInt *column = own->column; kept < end && local_column[column[kept]] >= 0; kept++)
    column[kept] = local_column[column[kept]];
  for (PetscInt k = kept; k < end; k++) {
    const PetscInt node = own->column[k];
    if (local_column[node] >= 0) {
      own->column[kept] = local_column[node];
      own->value[kept++] = own->value[k];
    } else if (system->fixed[node]) {
      *lifted += own->value[k] * values[node];
    } else {
      other.column[others] = system->assembly.layout->row[node];
      other.value[others++] = own->value[k];
    }
  }
  own->start[own->rows] = kept;
  if (others) PetscCall(PetscSortIntWithScalarArray(others, other.column, other.value));
  KwSparseEndRow(&system->other, others);
  return 0;
}

static PetscErrorCode AppendIdentityRow(KwSystem *system)
{
  KwRowBuffer row;

  PetscCall(KwSparseBeginRow(&system->own, 1, &row));
  row.column[0] = system->own.rows;
  row.value[0] = 1;
  KwSparseEndRow(&system->own, 1);
  KwSparseEndRow(&system->other, 0);
  return 0;
}

static PetscErrorCode BuildRows(KwSystem *system, const PetscReal node_load[], const PetscReal values[])
{
  const KwLayout *layout = system->assembly.layout;
  KwStencils *stencils = &system->assembly.stencils;
  PetscReal *load, *guess;
  PetscInt *local_column;

  PetscCall(KwSparseCreate(layout->row_count, (size_t)layout->row_count * stencils->lines * stencils->width * 3 / 2,
                           &system->own));
  PetscCall(KwSparseCreate(layout->row_count, 0, &system->other));
  PetscCall(KwMalloc(layout->node_count, &local_column));
  for (PetscInt node = 0; node < layout->node_count; node++)
    local_column[node] = KwHasFlags(layout->node_flags[node], KW_MINE) && !system->fixed[node]
                             ? layout->row[node] - layout->first_row
                             : -1;
  PetscCall(VecGetArray(system->load, &load));
  PetscCall(VecGetArray(system->unknowns, &guess));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const PetscInt row = local_column[node];
    PetscReal lifted;
    if (row < 0) {
      if (KwHasFlags(layout->node_flags[node], KW_MINE)) PetscCall(AppendIdentityRow(system));
      continue;
    }
    PetscCall(KwStencilsAppendRow(stencils, node, layout->piece_count, &system->own));
    PetscCall(SplitRow(system, local_column, values, &lifted));
    load[row] = node_load[node] - lifted;
    guess[row] = values[node];
  }
  PetscCall(VecRestoreArray(system->load, &load));
  PetscCall(VecRestoreArray(system->unknowns, &guess));
  PetscCall(PetscFree(local_column));
  return KwSparseShrink(&system->own);
}

/* Take a constant from the source, so that the load of a floating problem sums to 0. */
static PetscErrorCode Balance(KwSystem *system, const PetscReal volumes[], PetscReal load[])
{
  const KwLayout *layout = system->assembly.layout;
  PetscReal sums[3] = {0};

  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    sums[0] += load[node];
    sums[1] += fabs(load[node]);
    sums[2] += volumes[node];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPI_SUM, layout->comm));
  system->imbalance = sums[0];
  system->load_size = sums[1];
  for (PetscInt node = 0; node < layout->node_count; node++) load[node] -= sums[0] / sums[2] * volumes[node];
  return 0;
}

/* `work` has room for the load and the volumes, by piece and then by node. */
static PetscErrorCode Fill(KwSystem *system, const PetscReal values[], PetscReal work[])
{
  const KwLayout *layout = system->assembly.layout;
  PetscReal *load = work, *volumes = load + layout->piece_count;
  PetscReal *node_load = volumes + layout->piece_count, *node_volumes = node_load + layout->node_count;

  PetscCall(KwAgree(layout->comm, KwStencilsCreate(layout, &system->assembly.stencils)));
  PetscCall(KwAgree(layout->comm, KwAssembleActive(&system->assembly, load, volumes)));
  KwStencilsClear(&system->assembly.stencils, layout->piece_count);
  KwLayoutExtractTranspose(layout, load, node_load);
  if (system->assembly.floating) {
    KwLayoutExtractTranspose(layout, volumes, node_volumes);
    PetscCall(Balance(system, node_volumes, node_load));
  }
  return KwAgree(layout->comm, BuildRows(system, node_load, values));
}

/* PETSc uses the arrays as they are, so the matrix takes exactly the room of its entries. */
static PetscErrorCode WrapMatrix(KwSystem *system)
{
  const KwLayout *layout = system->assembly.layout;
  const KwSparse *own = &system->own, *other = &system->other;
  const PetscInt n = layout->row_count;
  PetscContainer container;

  if (layout->ghosts)
    PetscCall(MatCreateMPIAIJWithSplitArrays(layout->comm, n, n, layout->global_row_count, layout->global_row_count,
                                             own->start, own->column, own->value, other->start, other->column,
                                             other->value, &system->matrix));
  else PetscCall(MatCreateSeqAIJWithArrays(layout->comm, n, n, own->start, own->column, own->value, &system->matrix));
  PetscCall(MatSetOption(system->matrix, MAT_SPD, PETSC_TRUE));
  /* An entry that cancels to 0 is left out, while its mirror image may keep a rounding error. PETSc's nested dissection
     never ends if it trusts such a pattern to be symmetric. */
  PetscCall(MatSetOption(system->matrix, MAT_STRUCTURALLY_SYMMETRIC, PETSC_FALSE));
  PetscCall(PetscContainerCreate(layout->comm, &container));
  PetscCall(PetscContainerSetPointer(container, system));
  PetscCall(PetscObjectCompose((PetscObject)system->matrix, system_key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  return 0;
}

PetscErrorCode KwSystemCreate(KwSpace space, KwProblem problem, const PetscInt points[], PetscReal values[],
                              KwSystem *system)
{
  const KwLayout *layout = space->layout;
  PetscReal *work;

  *system = (KwSystem){.space = space,
                       .assembly = {.problem = problem, .layout = layout, .floating = KwProblemIsFloating(problem)}};
  PetscCall(PetscArraycpy(system->assembly.points, points, KW_MAX_DIM));
  PetscCall(KwCalloc(layout->node_count, &system->fixed));
  PetscCall(KwProjectDirichlet(space, problem, points, system->fixed, values));
  PetscCall(VecCreate(layout->comm, &system->load));
  PetscCall(VecSetSizes(system->load, layout->row_count, layout->global_row_count));
  PetscCall(VecSetType(system->load, VECSTANDARD));
  PetscCall(VecDuplicate(system->load, &system->unknowns));
  PetscCall(KwCalloc(2 * ((size_t)layout->piece_count + (size_t)layout->node_count), &work));
  const PetscErrorCode status = Fill(system, values, work);
  PetscCall(PetscFree(work));
  PetscCall(status);
  return WrapMatrix(system);
}

PetscErrorCode KwSystemDestroy(KwSystem *system)
{
  PetscCall(MatDestroy(&system->matrix));
  PetscCall(VecDestroy(&system->load));
  PetscCall(VecDestroy(&system->unknowns));
  PetscCall(KwSparseDestroy(&system->own));
  PetscCall(KwSparseDestroy(&system->other));
  PetscCall(KwStencilsDestroy(&system->assembly.stencils));
  PetscCall(PetscFree(system->fixed));
  return 0;
}

PetscErrorCode KwSystemGetValues(const KwSystem *system, PetscReal values[])
{
  const KwLayout *layout = system->assembly.layout;
  const PetscReal *unknowns;

  PetscCall(VecGetArrayRead(system->unknowns, &unknowns));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (KwHasFlags(layout->node_flags[node], KW_MINE) && !system->fixed[node])
      values[node] = unknowns[layout->row[node] - layout->first_row];
  PetscCall(VecRestoreArrayRead(system->unknowns, &unknowns));
  return KwGhostsUpdate(layout->ghosts, MPIU_REAL, values);
}

PetscErrorCode KwSystemFromMatrix(Mat matrix, KwSystem **system)
{
  PetscContainer container;

  *system = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, system_key, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, (void **)system));
  return 0;
}
