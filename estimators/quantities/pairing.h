/* A quantity's value from a solution U and a dual solution Z: Q(U), and U's residual tested with Z. Its error is the
   product of theirs. The value is linear in the dual problem, so fluxes and sources add up to 0 on any mesh. */
#ifndef KW_QUANTITIES_PAIRING_H
#define KW_QUANTITIES_PAIRING_H

#include "estimators/quantities/quantity.h"
#include "integrate/solution.h"

typedef struct {
  PetscReal value;
  PetscReal offset, scale; /* the quantity is offset + scale Q, unless it is the energy */
  PetscReal magnitude;     /* of the value's terms, which its rounding follows */
  PetscReal noise;         /* what rounding may do beyond that: to slopes, and to the places of jumps */
  PetscReal doubt;         /* of the offset, beyond what a second Gauss rule would show */
} KwPairing;

/* For the energy, Z has the problem's loads and the Dirichlet data 0. Collective. */
PetscErrorCode KwPair(const KwQuantity *quantity, KwSolution primal, KwSolution dual, const PetscInt points[],
                      KwPairing *pairing);

#endif
