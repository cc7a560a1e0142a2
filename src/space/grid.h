/* The tensor-product grids of all levels and patches. */
#ifndef KW_SPACE_GRID_H
#define KW_SPACE_GRID_H

#include "geometry/geometry.h"
#include "spline/axis.h"

enum { KW_MAX_LEVELS = 2 * KW_AXIS_LEVELS, KW_PLAIN_CELLS = 4 };

/* The cells of a span, unless others are asked for. A mesh is fine enough to start with. */
static inline PetscInt KwPlainCells(KwGeometry geometry)
{
  return geometry->is_mesh ? 1 : KW_PLAIN_CELLS;
}

typedef struct {
  KwGeometry geometry; /* with the cuts of the first mesh */
  PetscInt dim;
  PetscInt degree[KW_MAX_DIM], regularity[KW_MAX_DIM], cells[KW_MAX_DIM], split[KW_MAX_DIM];
  PetscInt asked_cells[KW_MAX_DIM]; /* by the user, for each span of the uncut geometry; or 0 */
  bool alternating;                 /* each level splits one direction only, the first one first */
  /* Set by KwGridSetUp: */
  KwAxis (*axes)[KW_MAX_DIM]; /* by patch */
  PetscInt levels;            /* as many as the indices hold */
  bool has_interfaces;
} KwGrid;

PetscErrorCode KwGridSetUp(KwGrid *grid);
PetscErrorCode KwGridDestroy(KwGrid *grid);

static inline bool KwGridIsC0(const KwGrid *grid)
{
  return grid->regularity[0] <= 0 && grid->regularity[1] <= 0 && grid->regularity[2] <= 0;
}

/* The level of direction d's axes on a level of the grid. */
static inline PetscInt KwGridAxisLevel(const KwGrid *grid, PetscInt level, PetscInt d)
{
  return grid->alternating && d < grid->dim ? (level + grid->dim - 1 - d) / grid->dim : d < grid->dim ? level : 0;
}

/* The cells of level `fine` along one of level `coarse`. */
static inline KwIndex KwGridRatio(const KwGrid *grid, PetscInt coarse, PetscInt fine, PetscInt d)
{
  return grid->axes[0][d].span_cells[KwGridAxisLevel(grid, fine, d) - KwGridAxisLevel(grid, coarse, d)] /
         grid->cells[d];
}

/* Where u is smooth, the error falls as the dofs to the power -p/d. A level turns an item into m children, and so
   divides the square of the error by the gain m^(2p/d). */
PetscReal KwGridOptimalRate(const KwGrid *grid);
PetscReal KwGridChildren(const KwGrid *grid);
PetscReal KwGridGain(const KwGrid *grid);

/* All cells, or all B-splines, of a patch. */
KwBox KwGridCellBox(const KwGrid *grid, PetscInt level, PetscInt patch);
KwBox KwGridFunctionBox(const KwGrid *grid, PetscInt level, PetscInt patch);

/* The sides of a box that an index touches, as bits 2d and 2d + 1. */
static inline unsigned KwBoxSides(const KwBox *box, PetscInt dim, const KwIndex at[KW_MAX_DIM])
{
  unsigned sides = 0;

  for (PetscInt d = 0; d < PetscMin(dim, KW_MAX_DIM); d++)
    sides |= (unsigned)((at[d] == box->lo[d]) | (at[d] == box->hi[d] - 1) << 1) << 2 * d;
  return sides;
}

#endif
