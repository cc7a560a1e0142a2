/* The tensor-product grids of all levels and patches, and the relations between their cells and B-splines. */
#ifndef KW_SPACE_GRID_H
#define KW_SPACE_GRID_H

#include "geometry/geometry.h"
#include "spline/axis.h"

enum { KW_MAX_LEVELS = 2 * KW_AXIS_LEVELS };

typedef struct {
  KwGeometry geometry;
  PetscInt dim;
  PetscInt degree[KW_MAX_DIM], regularity[KW_MAX_DIM], cells[KW_MAX_DIM], split[KW_MAX_DIM];
  bool alternating; /* each level splits one direction only, the first one first */
  /* Set by KwGridSetUp: */
  KwAxis (*axes)[KW_MAX_DIM]; /* by patch */
  PetscInt levels;            /* as many as the indices hold */
  bool has_interfaces;
} KwGrid;

PetscErrorCode KwGridSetUp(KwGrid *grid);
PetscErrorCode KwGridDestroy(KwGrid *grid);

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

/* A function on an interface has a copy in each of its patches. A set of functions holds all copies or none,
   unless it is called one of representatives. */
typedef enum {
  KW_SUPPORTS,     /* functions to the cells that they live on */
  KW_TOUCHING,     /* cells to the functions that live on them */
  KW_CENTRED,      /* cells to the copies centred on them; each copy belongs to one cell */
  KW_CHILDREN,     /* functions to their children, on the next level */
  KW_SUBCELLS,     /* cells to their parts on the next level */
  KW_PARENT_CELLS, /* cells to those of the level before that hold them */
} KwRelation;

/* Apply a relation to a set of the given level. */
PetscErrorCode KwGridMap(const KwGrid *grid, KwRelation relation, PetscInt level, const KwSet *set, KwSet *result);

/* The cells of level `coarse` that hold the given ones. */
PetscErrorCode KwGridAncestors(const KwGrid *grid, PetscInt level, PetscInt coarse, const KwSet *cells, KwSet *result);

/* The support extension: the cells that share a B-spline with the given ones. */
PetscErrorCode KwGridExtend(const KwGrid *grid, PetscInt level, const KwSet *cells, KwSet *result);

/* Add the missing copies of the functions in a set. */
PetscErrorCode KwGridAddCopies(const KwGrid *grid, PetscInt level, KwSet *functions);

/* Keep the first copy of each function. */
PetscErrorCode KwGridRepresentatives(const KwGrid *grid, PetscInt level, const KwSet *functions, KwSet *result);

/* Turn a copy into the first one. */
PetscErrorCode KwGridRepresent(const KwGrid *grid, PetscInt level, PetscInt *patch, KwIndex at[KW_MAX_DIM]);

/* The index that meets `at` across an interface, where `beyond` holds the other patch's cells or B-splines. */
void KwGridCross(const KwSide *side, PetscInt dim, const KwBox *beyond, const KwIndex at[KW_MAX_DIM],
                 KwIndex across[KW_MAX_DIM]);

#endif
