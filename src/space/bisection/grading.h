/* Which cells are bisected along with the marked ones. Arrays have a set of cells for each level. */
#ifndef KW_SPACE_BISECTION_GRADING_H
#define KW_SPACE_BISECTION_GRADING_H

#include "space/grid.h"

typedef enum { KW_TSPLINE, KW_LR } KwBisectionKind;

/* Add the cells that must be bisected before the given ones can be. */
PetscErrorCode KwCloseBisected(const KwGrid *grid, KwBisectionKind kind, KwSet bisected[]);

/* Add the ancestors of the seeds, and find the cells that Effective Grading bisects for them. */
PetscErrorCode KwGradeSeeds(const KwGrid *grid, KwSet seeds[], KwSet bisected[]);

#endif
