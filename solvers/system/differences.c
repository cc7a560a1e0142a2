#include "solvers/system/differences.h"

#include "solvers/system/arrays.h"
#include <petsc/private/matimpl.h>

/* The spring of a floating problem is the one sum that is more than rounding. */
static PetscReal Spring(const KwStripRow *row)
{
  PetscReal sum = 0, size = 0;

  for (PetscInt s = 0; s < row->count; s++) {
    const PetscReal *values = row->values + row->strips[s].first;
    for (PetscInt i = 0; i < row->strips[s].length; i++) sum += values[i], size += fabs(values[i]);
  }
  return sum > 1e-13 * size ? sum : 0;
}

static PetscErrorCode FindRowSums(KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  const bool floating = KwProblemIsSingular(op->quadrature.problem);
  KwAssembled *data = op->data;

  if (data->row_sums) return 0;
  PetscCall(KwCalloc(layout->node_count + KW_LANES, &data->work));
  PetscCall(KwMalloc(layout->row_count, &data->row_sums));
  PetscCall(KwApplyToOne(op->quadrature, data->work));
  for (PetscInt i = 0; i < layout->row_count; i++) {
    const KwStripRow *row = &data->rows[i];
    data->row_sums[i] = op->fixed[row->node] ? 1 : floating ? Spring(row) : data->work[row->node];
  }
  return PetscArrayzero(data->work, layout->node_count);
}

KW_VECTORISED static void Multiply(const KwAssembled *data, PetscInt count, const PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < count; i++) y[i] = KwRowDot(&data->rows[i], data->work, x[i]) + data->row_sums[i] * x[i];
}

PetscErrorCode KwMultiplyDifferences(Mat matrix, Vec input, Vec output)
{
  const PetscReal *x;
  KwOperator *op;
  PetscReal *y;

  PetscCall(KwOperatorOfMatrix(matrix, &op));
  PetscCall(FindRowSums(op));
  const KwAssembled *data = op->data;
  PetscCall(op->ops->scatter(op, input, data->work));
  PetscCall(VecGetArrayRead(input, &x));
  PetscCall(VecGetArrayWrite(output, &y));
  Multiply(data, op->quadrature.layout->row_count, x, y);
  PetscCall(VecRestoreArrayWrite(output, &y));
  return VecRestoreArrayRead(input, &x);
}

PetscErrorCode KwOperatorUseDifferences(KwOperator *op, bool differences)
{
  KwAssembled *data = op->data;

  if (differences) data->plain_product = op->matrix->ops->mult;
  op->matrix->ops->mult = differences ? KwMultiplyDifferences : data->plain_product;
  return 0;
}
