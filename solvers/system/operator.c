#include "solvers/system/operator.h"

static const char operator_key[] = "KwOperator";

static PetscErrorCode LinkMatrix(KwOperator *op)
{
  PetscContainer container;

  PetscCall(PetscContainerCreate(op->space->comm, &container));
  PetscCall(PetscContainerSetPointer(container, op));
  PetscCall(PetscObjectCompose((PetscObject)op->matrix, operator_key, (PetscObject)container));
  return PetscContainerDestroy(&container);
}

PetscErrorCode KwOperatorCreate(const KwOperatorOps *ops, KwSpace space, KwQuadrature quadrature, const bool fixed[],
                                KwLoad *load, KwOperator *op)
{
  *op = (KwOperator){.ops = ops, .space = space, .quadrature = quadrature, .fixed = fixed};
  PetscCall(ops->set_up(op, load));
  return LinkMatrix(op);
}

PetscErrorCode KwOperatorSetMatrix(KwOperator *op, Mat matrix)
{
  if (op->matrix) PetscCall(PetscObjectCompose((PetscObject)op->matrix, operator_key, NULL));
  PetscCall(MatDestroy(&op->matrix));
  op->matrix = matrix;
  return matrix ? LinkMatrix(op) : 0;
}

PetscErrorCode KwOperatorDestroy(KwOperator *op)
{
  PetscCall(KwOperatorSetMatrix(op, NULL));
  return op->ops ? op->ops->destroy(op) : 0;
}

PetscErrorCode KwOperatorOfMatrix(Mat matrix, KwOperator **op)
{
  PetscContainer container;

  *op = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, operator_key, (PetscObject *)&container));
  return container ? PetscContainerGetPointer(container, (void **)op) : 0;
}
