/* Sets of cells and B-splines, mapped one direction at a time. */
#ifndef KW_SPACE_BISECTION_SETS_H
#define KW_SPACE_BISECTION_SETS_H

#include "space/grid.h"

/* What becomes of a range in one direction. */
typedef enum {
  KW_TO_SUPPORT,  /* B-splines to their cells */
  KW_TO_TOUCHING, /* cells to the B-splines that live on them */
  KW_TO_ANCHORED, /* cells to the B-splines whose middle knot lies on their closure */
  KW_TO_CHILDREN, /* B-splines to their children */
  KW_TO_HALVES,   /* cells to their halves */
} KwLineMap;

PetscErrorCode KwMapDirection(const KwGrid *grid, PetscInt level, PetscInt d, KwLineMap map, const KwSet *set,
                              KwSet *result);

/* In direction d, from cells to the B-splines that live on no others. */
PetscErrorCode KwMapToInside(const KwGrid *grid, PetscInt level, PetscInt d, const KwSet *cells, KwSet *result);

/* The cells at most so many places from the given ones, along the level's direction and across it. */
PetscErrorCode KwWiden(const KwGrid *grid, PetscInt level, PetscInt along, PetscInt across, const KwSet *cells,
                       KwSet *result);

/* Visits a set's members in a box, a stretch of one row at a time: lo <= x < hi in `row`, from `place` on.
   Start with the set and the box, and all else zero. */
typedef struct {
  const KwSet *set;
  KwBox box;
  PetscInt next;
  KwIndex row, lo, hi, place;
} KwScan;

bool KwScanNext(KwScan *scan);

#endif
