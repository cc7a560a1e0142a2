/* The two-scale relation between the pieces of a hierarchical layout's levels.

   It is a tensor product, and is kept as one. The parents of a run of pieces lie on a few lines; these are first
   combined across the run, and the one line that results is then refined along it. */
#ifndef KW_SPACE_TWO_SCALE_H
#define KW_SPACE_TWO_SCALE_H

#include "base/sparse.h"
#include "space/grid.h"

typedef struct {
  PetscInt first_piece, length;
  PetscInt first_row;             /* of `along` */
  PetscInt first_column, parents; /* of those rows */
} KwTwoScaleRun;

/* Start with all zero. */
typedef struct {
  PetscInt first_run[KW_MAX_LEVELS + 1];
  KwTwoScaleRun *runs;
  KwSparse across; /* for each run: the pieces at which the lines of its parents start */
  KwSparse along;  /* for each index in the first direction that a level's runs cover; the columns are consecutive */
  PetscReal *line; /* scratch */
} KwTwoScale;

/* The pieces of each level must hold all parents of the next one's. They are numbered from first_piece[level]. */
PetscErrorCode KwTwoScaleCreate(const KwGrid *grid, PetscInt levels, const KwSet pieces[], const PetscInt first_piece[],
                                KwTwoScale *relation);
PetscErrorCode KwTwoScaleDestroy(KwTwoScale *relation);

/* Set a level's pieces from those of the level before; or add the transpose of that to those. Level 0 has no parents,
   and stays as it is. */
void KwTwoScaleProlong(const KwTwoScale *relation, PetscInt level, PetscReal pieces[]);
void KwTwoScaleRestrict(const KwTwoScale *relation, PetscInt level, PetscReal pieces[]);

/* Add the rows of the parents of a run's i-th piece, with their coefficients. */
void KwTwoScaleAddParents(const KwTwoScale *relation, PetscInt run, PetscInt i, const KwSparse *rows,
                          KwAccumulator *sum);

#endif
