#include "solvers/system/aij.h"

#include "solvers/system/arrays.h"

static PetscErrorCode AppendRow(KwOperator *op, const KwStripRow *row)
{
  const KwLayout *layout = op->quadrature.layout;
  KwAssembled *data = op->data;
  PetscInt owns = 0, others = 0;
  KwRowBuffer own, other;

  PetscCall(KwSparseBeginRow(&data->own, KW_LANES * row->count + 1, &own));
  PetscCall(KwSparseBeginRow(&data->other, KW_LANES * row->count, &other));
  for (PetscInt k = 0, length = KwRowGetEntries(row, own); k < length; k++) {
    const PetscInt node = own.column[k];
    if (op->fixed[node]) continue;
    if (layout->node_flags[node] & KW_OWNED) {
      own.column[owns] = layout->row[node] - layout->first_row;
      own.value[owns++] = own.value[k];
    } else {
      other.column[others] = layout->row[node];
      other.value[others++] = own.value[k];
    }
  }
  if (op->fixed[row->node]) own.column[0] = data->own.rows, own.value[owns++] = 1;
  if (others) PetscCall(PetscSortIntWithScalarArray(others, other.column, other.value));
  KwSparseEndRow(&data->own, owns);
  KwSparseEndRow(&data->other, others);
  return 0;
}

static PetscErrorCode FillArrays(KwOperator *op)
{
  const PetscInt count = op->quadrature.layout->row_count;
  KwAssembled *data = op->data;
  size_t entries = 0, most_strips = 0;

  for (const KwStripRow *row = data->rows; row < data->rows + count; row++) {
    for (PetscInt s = 0; s < row->count; s++) entries += row->strips[s].length;
    entries += !row->count;
    most_strips = PetscMax(most_strips, (size_t)row->count);
  }
  PetscCall(KwSparseCreate(count, entries + KW_LANES * (most_strips + 1), &data->own));
  PetscCall(KwSparseCreate(count, 0, &data->other));
  for (const KwStripRow *row = data->rows; row < data->rows + count; row++) PetscCall(AppendRow(op, row));
  return 0;
}

/* PETSc uses the arrays as they are, so the matrix takes no more than the room of its entries. */
PetscErrorCode KwAijProvide(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  KwAssembled *data = op->data;
  const KwSparse *own = &data->own, *other = &data->other;
  const PetscInt n = layout->row_count;
  Mat matrix;

  if (own->start) return 0;
  PetscCall(KwAgree(layout->comm, FillArrays(op)));
  if (layout->ghosts)
    PetscCall(MatCreateMPIAIJWithSplitArrays(layout->comm, n, n, layout->global_row_count, layout->global_row_count,
                                             own->start, own->column, own->value, other->start, other->column,
                                             other->value, &matrix));
  else PetscCall(MatCreateSeqAIJWithArrays(layout->comm, n, n, own->start, own->column, own->value, &matrix));
  PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  /* An entry that cancels to 0 is left out, while its mirror image may keep a rounding error. PETSc's nested dissection
     never ends if it trusts such a pattern to be symmetric. */
  PetscCall(MatSetOption(matrix, MAT_STRUCTURALLY_SYMMETRIC, PETSC_FALSE));
  return KwOperatorSetMatrix(op, matrix);
}

/* Only a row that has lost columns needs values of its own. */
static PetscErrorCode MoveRow(const KwSparse *own, PetscInt i, KwRowBuffer entries, KwArena *store, KwStripRow *row)
{
  const PetscInt length = KwRowGetEntries(row, entries);
  PetscReal *values = own->value + own->start[i];
  KwStrip *strips;

  if (length != own->start[i + 1] - own->start[i]) {
    PetscCall(KwArenaTake(store, length, &values));
    PetscCall(PetscArraycpy(values, entries.value, length));
  }
  PetscCall(KwArenaReserve(store, (size_t)length * sizeof *strips, &strips));
  *row = (KwStripRow){values, strips, 0, row->node};
  for (PetscInt first = 0, end = 1; first < length; first = end++) {
    while (end < length && entries.column[end] == entries.column[end - 1] + 1) end++;
    row->count = KwStripsAppend(strips, row->count, entries.column[first] - row->node, end - first, first);
  }
  KwArenaKeep(store, (size_t)row->count * sizeof *strips);
  return 0;
}

PetscErrorCode KwAijShareValues(KwOperator *op)
{
  const PetscInt room = op->quadrature.layout->node_count + 1;
  KwAssembled *data = op->data;
  KwArena old = data->store;
  KwRowBuffer entries;

  if (!data->assembly.takes_matrix) return 0; /* done before; or a multigrid has the stencils */
  PetscCall(KwAssemblyDestroy(&data->assembly));
  data->store = (KwArena){0};
  PetscCall(PetscMalloc2(room, &entries.column, room, &entries.value));
  for (PetscInt i = 0; i < data->own.rows; i++)
    PetscCall(MoveRow(&data->own, i, entries, &data->store, &data->rows[i]));
  PetscCall(PetscFree2(entries.column, entries.value));
  return KwArenaDestroy(&old);
}
