#include "solvers/system/differences.h"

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
  if (op->quadrature.layout->ghosts) PetscCall(KwOperatorScatter(op, input, op->work));
  PetscCall(VecGetArrayRead(input, &x));
  PetscCall(VecGetArrayWrite(output, &y));
  for (PetscInt row = 0; row < op->own.rows; row++) {
    KwSparsePrefetch(&op->own, row);
    y[row] = DotDifferences(&op->own, row, x, x[row]) + DotDifferences(&op->coupling, row, op->work, x[row]) +
             op->row_sums[row] * x[row];
  }
  PetscCall(VecRestoreArrayWrite(output, &y));
  return VecRestoreArrayRead(input, &x);
}

/* The spring of a floating problem is the one sum that is more than rounding. */
static PetscReal Spring(const KwOperator *op, PetscInt row)
{
  const KwSparse *parts[] = {&op->own, &op->coupling};
  PetscReal sum = 0, size = 0;

  for (int i = 0; i < 2; i++)
    for (PetscInt k = parts[i]->start[row]; k < parts[i]->start[row + 1]; k++)
      sum += parts[i]->value[k], size += fabs(parts[i]->value[k]);
  return sum > 1e-13 * size ? sum : 0;
}

static PetscErrorCode FindRowSums(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  const bool floating = KwProblemIsFloating(op->quadrature.problem);

  PetscCall(KwCalloc(layout->node_count, &op->work));
  PetscCall(KwCalloc(layout->row_count, &op->row_sums));
  PetscCall(KwApplyToOne(op->quadrature, op->work));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const PetscInt row = layout->row[node] - layout->first_row;
    if (KwHasFlags(layout->node_flags[node], KW_MINE))
      op->row_sums[row] = op->fixed[node] ? 1 : floating ? Spring(op, row) : op->work[node];
    op->work[node] = 0;
  }
  return 0;
}

PetscErrorCode KwOperatorUseDifferences(KwOperator *op, bool differences)
{
  if (!op->row_sums) {
    PetscCall(FindRowSums(op));
    op->plain_product = op->matrix->ops->mult;
  }
  op->matrix->ops->mult = differences ? Multiply : op->plain_product;
  return 0;
}
