/* The cheapest field with no outflow from a cell and a given divergence, at the points of a batch, by fast
   diagonalisation. It resolves as much as the points do, and so far more than the element. */
#ifndef KW_EQUILIBRATED_LIFT_H
#define KW_EQUILIBRATED_LIFT_H

#include "integrate/points.h"

/* Start with all zero. Its arrays are in the pool of the batch, which has one rule for all directions. */
typedef struct {
  KwLanes *to_modes, *values, *integrals; /* [mode][point], and twice [point][mode] */
  PetscReal ease[KW_MAX_POINTS];          /* of each mode: 1 over the square of its integral; 0 for the constant */
  KwLanes *modes, *share;
} KwLift;

/* The field's divergence is `plain` less its mean. Its cost is the sum of its components' squares over `conductance`.
 */
PetscErrorCode KwLiftFind(KwLift *lift, KwBatch *batch, const KwLanes conductance[], const KwLanes plain[],
                          KwLanes *const work[2], KwLanes *const field[]);

#endif
