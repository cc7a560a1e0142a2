#include "space/bisection/grading.h"

#include "space/bisection/sets.h"
#include "space/relations.h"

/* For T-splines this is Algorithm 2.9 of Morgenstern and Peterseim: the patch of Definition 2.4 is a block of cells of
   one level, whose parents must be bisected, so a sweep from the finest level down reaches the fixed point.
   LR B-splines need only the cells under the functions that get a knot; Effective Grading bisects more than that. */
PetscErrorCode KwCloseBisected(const KwGrid *grid, KwBisectionKind kind, KwSet bisected[])
{
  KwSet block = {0};

  for (PetscInt l = grid->levels - 1; l > 0; l--) {
    const PetscInt p = grid->degree[l % 2], q = grid->degree[1 - l % 2];
    if (!bisected[l].size) continue;
    if (kind == KW_TSPLINE) PetscCall(KwWiden(grid, l, PetscMax((p - 1) / 2, 1), (q + 1) / 2, &bisected[l], &block));
    else PetscCall(KwWiden(grid, l, p, 0, &bisected[l], &block));
    PetscCall(KwGridMap(grid, KW_PARENT_CELLS, l, &block, &block));
    PetscCall(KwSetUnion(&bisected[l - 1], &block, &bisected[l - 1]));
  }
  return KwSetClear(&block);
}

/* The seeds of successive levels are nested regions, as the strategy wants them. The boxes under their B-splines are
   bisected, and on all but the last level the new lines are prolonged by their shadow. */
PetscErrorCode KwGradeSeeds(const KwGrid *grid, KwSet seeds[], KwSet bisected[])
{
  KwSet parents = {0};

  for (PetscInt l = grid->levels - 2; l >= 0; l--) {
    const PetscInt p = grid->degree[l % 2], q = grid->degree[1 - l % 2];
    if (seeds[l + 1].size) PetscCall(KwGridMap(grid, KW_PARENT_CELLS, l + 1, &seeds[l + 1], &parents));
    PetscCall(KwSetUnion(&seeds[l], &parents, &seeds[l]));
    PetscCall(KwWiden(grid, l, p, parents.size ? 2 * q : q, &seeds[l], &bisected[l]));
  }
  return KwSetClear(&parents);
}
