/* The cells' mean balance. B takes a face vector to what leaves each cell, through its faces and its sink. With a
   diagonal conductance C, the change C B^T p is the cheapest that corrects an imbalance. All is collective. */
#ifndef KW_EQUILIBRATED_BALANCE_H
#define KW_EQUILIBRATED_BALANCE_H

#include "estimators/equilibrated/network.h"
#include "estimators/equilibrated/target.h"

typedef struct {
  const KwFluxTarget *target;
  const PetscReal *conductance;
  KwNetwork network; /* resembles B C B^T, with an edge for each pair of cells that touch */

  /* Private. */
  KwSparse outflow;              /* B */
  KwList columns;                /* of B, as far as they are used */
  PetscReal *flows;              /* a face vector that is 0 between uses */
  PetscReal *imbalance, *change; /* by place */
  PetscInt edge_count, pinned;
  PetscReal pin;                            /* that cell's conductance to the ground, if the problem floats */
  PetscReal *edge_weights, *ground_weights; /* turn the squares of the network's flows into energy */
} KwBalance;

/* The conductance is a face vector, which is borrowed. If the problem `floats`, there is no ground. After an error too,
 * the balance must be destroyed. */
PetscErrorCode KwBalanceCreate(const KwFluxTarget *target, const PetscReal conductance[], bool floats,
                               KwBalance *balance);
PetscErrorCode KwBalanceDestroy(KwBalance *balance);

/* Add C B^T p to a face vector, so that load + B vector = 0 nearly; see KwNetworkSolve. `load` may be NULL, and so may
   `potentials`, which otherwise bring a guess at p and take p away. */
PetscErrorCode KwBalanceCorrect(KwBalance *balance, const PetscReal load[], PetscReal tolerance, PetscReal reduction,
                                PetscReal potentials[], PetscReal vector[]);

/* A proved bound of the imbalance r = load + B vector that is left: the sum over the cells of r times the mean of v is
   at most `norm` times the energy norm of v, for every v that vanishes on the Dirichlet sides. The vector may be NULL.
 */
PetscErrorCode KwBalanceBoundRest(KwBalance *balance, const PetscReal load[], const PetscReal vector[],
                                  PetscReal *norm);

#endif
