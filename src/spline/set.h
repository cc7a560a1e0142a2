/* Sets of cells or of B-splines of one level, stored as runs of consecutive indices in the first direction.
   Storage and work grow with the number of runs, never with the size of the level's grid. */
#ifndef KW_SPLINE_SET_H
#define KW_SPLINE_SET_H

#include "base/base.h"

typedef PetscInt64 KwIndex;

/* The members at[0], ..., end - 1 of one line. `place` counts the members of the set before it. */
typedef struct {
  KwIndex at[KW_MAX_DIM], end, place;
  PetscInt patch;
} KwRun;

/* Members are ordered by patch, then by the last direction down to the first. All zero is the empty set.
   Every function that writes a set releases its old contents, and may write over one of its arguments. */
typedef struct {
  KwRun *runs;
  PetscInt count, capacity;
  KwIndex size;
} KwSet;

/* lo <= index < hi in each direction. */
typedef struct {
  KwIndex lo[KW_MAX_DIM], hi[KW_MAX_DIM];
  PetscInt patch;
} KwBox;

PetscErrorCode KwSetClear(KwSet *set);
PetscErrorCode KwSetsClear(PetscInt count, KwSet sets[]);
PetscErrorCode KwSetCopy(const KwSet *set, KwSet *copy);

/* Add members in any order, with repeats; then call KwSetSort before any other use. */
PetscErrorCode KwSetAdd(KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM]);
PetscErrorCode KwSetAddBox(KwSet *set, const KwBox *box);
void KwSetSort(KwSet *set);

PetscErrorCode KwSetUnion(const KwSet *a, const KwSet *b, KwSet *result);
PetscErrorCode KwSetIntersection(const KwSet *a, const KwSet *b, KwSet *result);
PetscErrorCode KwSetDifference(const KwSet *a, const KwSet *b, KwSet *result);

/* Add the members inside a box to a result that has only earlier patches; or just count them. */
PetscErrorCode KwSetClip(const KwSet *set, const KwBox *box, KwSet *result);
KwIndex KwSetCountInBox(const KwSet *set, const KwBox *box);

/* Replace each set by its union over all ranks. `count` must be the same on all. Collective. */
PetscErrorCode KwSetsUniteRanks(MPI_Comm comm, PetscInt count, KwSet sets[]);

/* Turns the range lo <= index < hi of one direction into another. Neither end may fall as the argument rises. */
typedef void (*KwRangeMap)(const void *context, PetscInt patch, PetscInt direction, KwIndex *lo, KwIndex *hi);

/* The union of the boxes that `map` makes of the members. */
PetscErrorCode KwSetMap(const KwSet *set, PetscInt dim, KwRangeMap map, const void *context, KwSet *result);

/* The place of a member in the set's order, or -1. */
KwIndex KwSetFind(const KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM]);

/* The same for members that are asked for in their order, and lie close together. `hint` starts as 0. */
KwIndex KwSetFindNear(const KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM], PetscInt *hint);

/* For each member of `members`, `offset` plus its place in `set`, or -1. */
void KwSetLocate(const KwSet *members, const KwSet *set, PetscInt offset, PetscInt places[]);

/* Visits the members in order: for (KwCursor c = KwSetBegin(set); KwSetNext(&c);) uses c.patch, c.at and c.place. */
typedef struct {
  const KwSet *set;
  PetscInt run, patch;
  KwIndex at[KW_MAX_DIM], end, place;
} KwCursor;

static inline KwCursor KwSetBegin(const KwSet *set)
{
  return (KwCursor){.set = set, .run = -1, .place = -1};
}

static inline bool KwSetNext(KwCursor *cursor)
{
  cursor->place++;
  if (++cursor->at[0] < cursor->end) return true;
  if (++cursor->run == cursor->set->count) return false;
  const KwRun *run = &cursor->set->runs[cursor->run];
  memcpy(cursor->at, run->at, sizeof run->at);
  cursor->patch = run->patch;
  cursor->end = run->end;
  return true;
}

#endif
