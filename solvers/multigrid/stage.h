/* One space in the multigrid for T-splines and LR B-splines: its matrix, its smoother, and the way to the next coarser
   one. Dirichlet functions have rows of the identity on every stage, and take no part in the transfers. */
#ifndef KW_SOLVERS_MULTIGRID_STAGE_H
#define KW_SOLVERS_MULTIGRID_STAGE_H

#include "solvers/multigrid/icc.h"
#include "space/bisection/basis.h"
#include <petscmat.h>

typedef struct {
  KwBasis *basis; /* these three are held whole by every rank, and go by the functions' places */
  PetscInt *row;
  bool *fixed;

  Mat matrix, restriction;
  KwSparse entries, weights; /* their arrays, on one rank */
  Vec load, solution, residual;

  /* The rows that this rank smooths, with all their columns. On one rank they are just the matrix. */
  Mat *patch;
  KwSparse rows;
  PetscInt *position; /* of each row among those, or -1 */
  VecScatter scatter;
  Vec overlap;
  PetscReal *values; /* its array, padded for the smoother */
  KwIcc icc;
} KwStage;

/* All of this is collective. */

/* Given the basis of `coarse`, which is otherwise zero: number it, and make the restriction and the Galerkin matrix. */
PetscErrorCode KwStageCoarsen(KwStage *fine, KwStage *coarse);

/* Factor the smoother of a stage that has been coarsened, with the least shift from `shift` up that succeeds. */
PetscErrorCode KwStageFactor(KwStage *stage, PetscReal shift);

/* Apply the smoother. It reads the overlap and writes this rank's rows; its transpose does the opposite. */
PetscErrorCode KwStageSmooth(KwStage *stage, bool transpose, Vec input, Vec output);

/* Release all but the basis. */
PetscErrorCode KwStageDestroy(KwStage *stage);

#endif
