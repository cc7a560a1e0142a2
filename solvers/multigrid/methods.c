#include "solvers/multigrid/methods.h"

#include <petsc/private/petscimpl.h>

static const char RETREAT[] = "KwCycleRetreat_C", SET_ENOUGH[] = "KwCycleSetEnough_C";

PetscErrorCode KwCycleAttach(PC pc, KwCycleMethods methods)
{
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, RETREAT, methods.retreat));
  return PetscObjectComposeFunction((PetscObject)pc, SET_ENOUGH, methods.set_enough);
}

PetscErrorCode KwCycleIsOurs(PC pc, bool *ours)
{
  KwCycleMethods methods;

  PetscCall(PetscObjectQueryFunction((PetscObject)pc, RETREAT, &methods.retreat));
  *ours = methods.retreat;
  return 0;
}

PetscErrorCode KwCycleRetreat(PC pc, bool *changed)
{
  *changed = false;
  PetscTryMethod(pc, RETREAT, (PC, bool *), (pc, changed));
  return 0;
}

PetscErrorCode KwCycleSetEnough(PC pc, PetscReal norm)
{
  PetscTryMethod(pc, SET_ENOUGH, (PC, PetscReal), (pc, norm));
  return 0;
}

/* CG is about to stop, and all that it still takes from the output is its product with the residual. So any vector with
   the right product will do, and the way up is spared. */
PetscErrorCode KwCycleEndHalfway(PetscReal square, PetscReal enough, Vec residual, Vec output, bool *ended)
{
  PetscReal length;

  *ended = square > 0 && square < 0.99 * enough * enough;
  if (!*ended) return 0;
  PetscCall(VecNorm(residual, NORM_2, &length));
  return VecAXPBY(output, square / length / length, 0, residual);
}
