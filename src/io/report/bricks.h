/* A solid in few enough parts for a page to hold. A brick is a cell with a grid of samples; or many small cells,
   merged, with samples at its corners. */
#ifndef KW_IO_REPORT_BRICKS_H
#define KW_IO_REPORT_BRICKS_H

#include "io/report/subject.h"

enum { KW_SAMPLE_VALUES = KW_MAX_DIM + KW_SMOOTH_LAYERS };

/* Each entry is the greatest on its cells, and a double so that MPI can find it. */
typedef struct {
  KwCellValues cell;
  double subdomain;
  double size;                  /* the diagonal of a single cell; 0 for merged ones */
  double sides[2 * KW_MAX_DIM]; /* 0 inside the domain, and else 1 more than the side's number */
} KwBrick;

typedef struct {
  PetscInt count;
  KwBrick *list;
  bool merged;                      /* some are */
  int *samples;                     /* of each, in a direction */
  size_t *first;                    /* count + 1: where the samples of each begin, the first direction fastest */
  double *values[KW_SAMPLE_VALUES]; /* by sample: the coordinates, and then the smooth layers */
} KwBricks;

/* Make at most `most` bricks, or one for each patch if those are more. All ranks get all. Collective. Destroy them even
   after an error. */
PetscErrorCode KwBricksCreate(const KwSubject *subject, PetscInt most, KwBricks *bricks);
PetscErrorCode KwBricksDestroy(KwBricks *bricks);

#endif
