#include "solvers/system/assembled.h"

#include "solvers/system/constraints.h"
#include "solvers/system/differences.h"

/* The row of an owned node that is not fixed, among this rank's; else -1. */
static PetscInt UnknownOf(const KwOperator *op, PetscInt node)
{
  const KwLayout *layout = op->quadrature.layout;

  return KwHasFlags(layout->node_flags[node], KW_MINE) && !op->fixed[node] ? layout->row[node] - layout->first_row : -1;
}

/* Share the last row of `own`, which is by nodes, among the three kinds of column. */
static PetscErrorCode SplitRow(KwOperator *op, const PetscInt unknown[])
{
  KwAssembled *rows = op->data;
  KwSparse *own = &rows->own;
  const PetscInt end = own->start[own->rows];
  PetscInt kept = own->start[own->rows - 1], others = 0, couplings = 0;
  KwRowBuffer other, coupling;

  /* Up to the first column that leaves, the values stay where they are. */
  for (PetscInt *column = own->column; kept < end && unknown[column[kept]] >= 0; kept++)
    column[kept] = unknown[column[kept]];
  PetscCall(KwSparseBeginRow(&rows->other, end - kept, &other));
  PetscCall(KwSparseBeginRow(&rows->coupling, end - kept, &coupling));
  for (PetscInt k = kept; k < end; k++) {
    const PetscInt node = own->column[k];
    if (unknown[node] >= 0) {
      own->column[kept] = unknown[node];
      own->value[kept++] = own->value[k];
      continue;
    }
    coupling.column[couplings] = node;
    coupling.value[couplings++] = own->value[k];
    if (!op->fixed[node]) {
      other.column[others] = op->quadrature.layout->row[node];
      other.value[others++] = own->value[k];
    }
  }
  own->start[own->rows] = kept;
  if (others) PetscCall(PetscSortIntWithScalarArray(others, other.column, other.value));
  KwSparseEndRow(&rows->other, others);
  KwSparseEndRow(&rows->coupling, couplings);
  return 0;
}

static PetscErrorCode AppendIdentityRow(KwAssembled *rows)
{
  KwRowBuffer row;

  PetscCall(KwSparseBeginRow(&rows->own, 1, &row));
  row.column[0] = rows->own.rows;
  row.value[0] = 1;
  KwSparseEndRow(&rows->own, 1);
  KwSparseEndRow(&rows->other, 0);
  KwSparseEndRow(&rows->coupling, 0);
  return 0;
}

static PetscErrorCode BuildRows(KwOperator *op, KwLoad *load)
{
  const KwLayout *layout = op->quadrature.layout;
  KwAssembled *rows = op->data;
  KwStencils *stencils = &rows->stencils;
  PetscInt *unknown;

  PetscCall(KwAssembleActive(op->quadrature, load, stencils));
  PetscCall(KwSparseCreate(layout->row_count, (size_t)layout->row_count * stencils->lines * stencils->width * 3 / 2,
                           &rows->own));
  PetscCall(KwSparseCreate(layout->row_count, 0, &rows->other));
  PetscCall(KwSparseCreate(layout->row_count, 0, &rows->coupling));
  PetscCall(KwMalloc(layout->node_count, &unknown));
  for (PetscInt node = 0; node < layout->node_count; node++) unknown[node] = UnknownOf(op, node);
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (unknown[node] >= 0) {
      PetscCall(KwStencilsAppendRow(stencils, node, layout->piece_count, &rows->own));
      PetscCall(SplitRow(op, unknown));
    } else if (KwHasFlags(layout->node_flags[node], KW_MINE)) {
      PetscCall(AppendIdentityRow(rows));
    }
  }
  PetscCall(PetscFree(unknown));
  return KwSparseShrink(&rows->own);
}

/* PETSc uses the arrays as they are, so the matrix takes exactly the room of its entries. */
static PetscErrorCode WrapMatrix(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  const KwSparse *own = &KwAssembledOf(op)->own, *other = &KwAssembledOf(op)->other;
  const PetscInt n = layout->row_count;

  if (layout->ghosts)
    PetscCall(MatCreateMPIAIJWithSplitArrays(layout->comm, n, n, layout->global_row_count, layout->global_row_count,
                                             own->start, own->column, own->value, other->start, other->column,
                                             other->value, &op->matrix));
  else PetscCall(MatCreateSeqAIJWithArrays(layout->comm, n, n, own->start, own->column, own->value, &op->matrix));
  PetscCall(MatSetOption(op->matrix, MAT_SPD, PETSC_TRUE));
  /* An entry that cancels to 0 is left out, while its mirror image may keep a rounding error. PETSc's nested dissection
     never ends if it trusts such a pattern to be symmetric. */
  PetscCall(MatSetOption(op->matrix, MAT_STRUCTURALLY_SYMMETRIC, PETSC_FALSE));
  return 0;
}

static PetscErrorCode SetUp(KwOperator *op, KwLoad *load)
{
  PetscCall(KwSpaceRequireMatrixMemory(op->space));
  PetscCall(PetscCalloc(sizeof(KwAssembled), &op->data));
  PetscCall(KwAgree(op->space->comm, BuildRows(op, load)));
  return WrapMatrix(op);
}

static PetscErrorCode Destroy(KwOperator *op)
{
  KwAssembled *rows = op->data;

  if (!rows) return 0;
  PetscCall(KwSparseDestroy(&rows->own));
  PetscCall(KwSparseDestroy(&rows->other));
  PetscCall(KwSparseDestroy(&rows->coupling));
  PetscCall(PetscFree(rows->row_sums));
  PetscCall(PetscFree(rows->work));
  PetscCall(KwStencilsDestroy(&rows->stencils));
  return PetscFree(op->data);
}

PetscErrorCode KwAssembledTakeStencils(const KwOperator *op, KwStencils *stencils)
{
  KwAssembled *rows = op->data;

  *stencils = rows->stencils;
  rows->stencils = (KwStencils){0};
  return stencils->values ? 0 : KwAssembleActive(op->quadrature, NULL, stencils);
}

static PetscErrorCode Gather(const KwOperator *op, const PetscReal nodes[], Vec unknowns)
{
  PetscReal *values;

  PetscCall(VecSet(unknowns, 0));
  PetscCall(VecGetArray(unknowns, &values));
  for (PetscInt node = 0; node < op->quadrature.layout->node_count; node++)
    if (UnknownOf(op, node) >= 0) values[UnknownOf(op, node)] = nodes[node];
  return VecRestoreArray(unknowns, &values);
}

static PetscErrorCode Scatter(const KwOperator *op, Vec unknowns, PetscReal nodes[])
{
  const PetscReal *values;

  PetscCall(VecGetArrayRead(unknowns, &values));
  for (PetscInt node = 0; node < op->quadrature.layout->node_count; node++)
    if (UnknownOf(op, node) >= 0) nodes[node] = values[UnknownOf(op, node)];
  PetscCall(VecRestoreArrayRead(unknowns, &values));
  return KwGhostsUpdate(op->quadrature.layout->ghosts, MPIU_REAL, nodes);
}

static PetscErrorCode Lift(const KwOperator *op, const PetscReal load[], const PetscReal nodes[], Vec right_side)
{
  const KwSparse *coupling = &KwAssembledOf(op)->coupling;
  PetscReal *values;

  PetscCall(Gather(op, load, right_side));
  PetscCall(VecGetArray(right_side, &values));
  for (PetscInt row = 0; row < coupling->rows; row++)
    for (PetscInt k = coupling->start[row]; k < coupling->start[row + 1]; k++)
      if (op->fixed[coupling->column[k]]) values[row] -= coupling->value[k] * nodes[coupling->column[k]];
  return VecRestoreArray(right_side, &values);
}

static PetscErrorCode MakeRoom(KwOperator *op)
{
  return KwStencilsDestroy(&KwAssembledOf(op)->stencils);
}

const KwOperatorOps kw_assembled_operator = {.set_up = SetUp,
                                             .destroy = Destroy,
                                             .project_dirichlet = KwProjectDirichlet,
                                             .lift = Lift,
                                             .gather = Gather,
                                             .gather_moments = Gather,
                                             .scatter = Scatter,
                                             .make_room = MakeRoom,
                                             .use_differences = KwOperatorUseDifferences};
