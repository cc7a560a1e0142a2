#include "solvers/system/operator.h"

static const char operator_key[] = "KwOperator";

PetscErrorCode KwOperatorCreate(const KwOperatorOps *ops, KwSpace space, KwQuadrature quadrature, const bool fixed[],
                                KwLoad *load, KwOperator *op)
{
  PetscContainer container;

  *op = (KwOperator){.ops = ops, .space = space, .quadrature = quadrature, .fixed = fixed};
  PetscCall(ops->set_up(op, load));
  PetscCall(PetscContainerCreate(space->comm, &container));
  PetscCall(PetscContainerSetPointer(container, op));
  PetscCall(PetscObjectCompose((PetscObject)op->matrix, operator_key, (PetscObject)container));
  return PetscContainerDestroy(&container);
}

PetscErrorCode KwOperatorDestroy(KwOperator *op)
{
  if (op->matrix) PetscCall(PetscObjectCompose((PetscObject)op->matrix, operator_key, NULL));
  PetscCall(MatDestroy(&op->matrix));
  return op->ops ? op->ops->destroy(op) : 0;
}

PetscErrorCode KwOperatorOfMatrix(Mat matrix, KwOperator **op)
{
  PetscContainer container;

  *op = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, operator_key, (PetscObject *)&container));
  return container ? PetscContainerGetPointer(container, (void **)op) : 0;
}
