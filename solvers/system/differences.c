#include "solvers/system/differences.h"

#include "solvers/system/arrays.h"
#include <petsc/private/matimpl.h>

/* As KwSparseDot, with `own` taken from each x. */
static inline PetscReal DotDifferences(const KwSparse *matrix, PetscInt row, const PetscReal x[], PetscReal own)
{
  const PetscInt *column = matrix->column + matrix->start[row], *end = matrix->column + matrix->start[row + 1];
  const PetscReal *value = matrix->value + matrix->start[row];
  PetscReal sums[4] = {0};

  for (; end - column >= 4; column += 4, value += 4)
    for (int k = 0; k < 4; k++) sums[k] += value[k] * (x[column[k]] - own);
  for (; column < end; column++, value++) sums[0] += *value * (x[*column] - own);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static PetscErrorCode Multiply(Mat matrix, Vec input, Vec output)
{
  const PetscReal *x;
  KwOperator *op;
  PetscReal *y;

  PetscCall(KwOperatorOfMatrix(matrix, &op));
  const KwAssembled *rows = op->data;
  if (op->quadrature.layout->ghosts) PetscCall(op->ops->scatter(op, input, rows->work));
  PetscCall(VecGetArrayRead(input, &x));
  PetscCall(VecGetArrayWrite(output, &y));
  for (PetscInt row = 0; row < rows->own.rows; row++) {
    KwSparsePrefetch(&rows->own, row);
    y[row] = DotDifferences(&rows->own, row, x, x[row]) + DotDifferences(&rows->coupling, row, rows->work, x[row]) +
             rows->row_sums[row] * x[row];
  }
  PetscCall(VecRestoreArrayWrite(output, &y));
  return VecRestoreArrayRead(input, &x);
}

/* The spring of a floating problem is the one sum that is more than rounding. */
static PetscReal Spring(const KwAssembled *rows, PetscInt row)
{
  const KwSparse *parts[] = {&rows->own, &rows->coupling};
  PetscReal sum = 0, size = 0;

  for (int i = 0; i < 2; i++)
    for (PetscInt k = parts[i]->start[row]; k < parts[i]->start[row + 1]; k++)
      sum += parts[i]->value[k], size += fabs(parts[i]->value[k]);
  return sum > 1e-13 * size ? sum : 0;
}

static PetscErrorCode FindRowSums(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  const bool floating = KwProblemIsSingular(op->quadrature.problem);
  KwAssembled *rows = op->data;

  PetscCall(KwCalloc(layout->node_count, &rows->work));
  PetscCall(KwCalloc(layout->row_count, &rows->row_sums));
  PetscCall(KwApplyToOne(op->quadrature, rows->work));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const PetscInt row = layout->row[node] - layout->first_row;
    if (KwHasFlags(layout->node_flags[node], KW_MINE))
      rows->row_sums[row] = op->fixed[node] ? 1 : floating ? Spring(rows, row) : rows->work[node];
    rows->work[node] = 0;
  }
  return 0;
}

PetscErrorCode KwOperatorUseDifferences(KwOperator *op, bool differences)
{
  KwAssembled *rows = op->data;

  if (!rows->row_sums) {
    PetscCall(FindRowSums(op));
    rows->plain_product = op->matrix->ops->mult;
  }
  op->matrix->ops->mult = differences ? Multiply : rows->plain_product;
  return 0;
}
