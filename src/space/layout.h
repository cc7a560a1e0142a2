/* A space as one rank sees it. Assembly, estimators and output know nothing else of any space.

   Cells    The rank's own active cells, the others that its rows need, and the ancestors of all, level by level.
   Pieces   On a cell, every basis function is a combination of the (p+1)^d tensor-product B-splines of that cell's
            level. These are the pieces; neighbouring cells may share them.
   Nodes    The basis functions that live on those cells. A hierarchical space hands out its truncated basis, and adds
            the refined B-splines as nodes that are not active, for multigrid.

   The extraction matrix takes coefficients of nodes to coefficients of pieces. */
#ifndef KW_SPACE_LAYOUT_H
#define KW_SPACE_LAYOUT_H

#include "base/sparse.h"
#include "space/mesh.h"
#include "space/two-scale.h"
#include <petscsf.h>

/* Flags of cells and nodes. One rank owns each. A complete node has all its cells here; every owned one is. */
enum { KW_ACTIVE = 1, KW_OWNED = 2, KW_COMPLETE = 4, KW_MINE = KW_ACTIVE | KW_OWNED };

typedef struct {
  KwIndex at[KW_MAX_DIM];
  int32_t patch;
  int16_t level;
  uint8_t flags;
  uint8_t sides; /* the patch's sides that it touches, as bits */
} KwCell;

typedef struct {
  const KwGrid *grid;
  const KwMesh *mesh;
  MPI_Comm comm;
  PetscInt levels;

  KwSet view[KW_MAX_LEVELS];
  PetscInt cell_count, first_cell[KW_MAX_LEVELS + 1];
  KwCell *cells;
  PetscInt side_cell_count, *side_cells; /* those that touch a side of their patch */
  PetscInt *element; /* if the mesh's elements are larger than the cells: the first cell of each cell's element */

  PetscInt piece_count;
  PetscInt lines;       /* of consecutive pieces on a cell: one for each pair of indices in directions 1 and 2 */
  PetscInt *line_start; /* [cell][line], rising on each cell */
  KwSparse extraction;  /* pieces by nodes */
  PetscInt *piece_node; /* the node that a piece is, or -1 if its row is not just a 1 */

  PetscInt node_count;
  uint8_t *node_flags, *node_level;
  PetscInt key_count, *key; /* numbers the nodes in a way that no partition changes */
  PetscSF ghosts;           /* from the owned nodes to their copies on other ranks; NULL on one rank */
  PetscInt *row;            /* of the linear system, or -1 for a node that is not active */
  PetscInt first_row, row_count, global_row_count;

  const struct KwSurvey_ *survey; /* where the data need more than the usual rule; lent by a solver, or NULL */

  /* Only for hierarchical spaces, whose pieces and nodes are ordered by level: */
  bool multilevel;
  PetscInt first_piece[KW_MAX_LEVELS + 1], first_node[KW_MAX_LEVELS + 1];
  KwSet pieces[KW_MAX_LEVELS], nodes[KW_MAX_LEVELS], keyed[KW_MAX_LEVELS];
  PetscInt *node_piece; /* a node's first copy */
  KwTwoScale two_scale;
} KwLayout;

static inline bool KwHasFlags(unsigned flags, unsigned wanted)
{
  return (flags & wanted) == wanted;
}

/* For the authors of spaces: fill `view`, call KwLayoutSetCells, fill the pieces and the nodes' flags, levels and keys,
   and call KwLayoutFinish, which is collective. */
PetscErrorCode KwLayoutCreate(const KwGrid *grid, const KwMesh *mesh, KwLayout **layout);
PetscErrorCode KwLayoutSetCells(KwLayout *layout, const KwSet owned[]);
PetscErrorCode KwLayoutFinish(KwLayout *layout);
PetscErrorCode KwLayoutDestroy(KwLayout **handle);

/* Fill line_start for some cells of a level whose pieces are the set `pieces`, numbered from `first_piece`. */
void KwLayoutSharePieces(KwLayout *layout, PetscInt level, const KwSet *cells, const KwSet *pieces,
                         PetscInt first_piece);

/* The active cell in view that is, or holds, the given cell; or -1. */
PetscInt KwLayoutFindCell(const KwLayout *layout, PetscInt level, PetscInt patch, const KwIndex at[KW_MAX_DIM]);

/* As bits, the sides of a cell across which its element goes on, where elements are larger than cells. */
unsigned KwLayoutInnerSides(const KwLayout *layout, PetscInt number);

/* A list of cells, or of nodes. */
typedef struct {
  PetscInt count, *items;
} KwList;

/* The cells with the given flags; of them, those on one side (2d + e) of their patch. Release with PetscFree. */
PetscErrorCode KwLayoutListCells(const KwLayout *layout, unsigned flags, KwList *list);
PetscErrorCode KwLayoutListSideCells(const KwLayout *layout, unsigned flags, PetscInt side, KwList *list);

/* Coefficients of the pieces from those of the nodes, and the transpose, which adds to `nodes`. */
void KwLayoutExtract(const KwLayout *layout, const PetscReal nodes[], PetscReal pieces[]);
void KwLayoutExtractTranspose(const KwLayout *layout, const PetscReal pieces[], PetscReal nodes[]);

/* The rest is collective. */

/* Over `ghosts`, or a part of it: give the copies their owner's value; or add the copies' values to the owner's. */
PetscErrorCode KwGhostsUpdate(PetscSF ghosts, MPI_Datatype type, void *values);
PetscErrorCode KwGhostsSum(PetscSF ghosts, PetscReal values[]);

/* Fetch values by key. Each of the `key_count` keys is offered by one rank at most; -1 stands for no key. */
PetscErrorCode KwFetch(MPI_Comm comm, PetscInt key_count, PetscInt offered_count, const PetscInt offered_keys[],
                       const PetscReal offered[], PetscInt wanted_count, const PetscInt wanted_keys[],
                       PetscReal wanted[]);

/* As KwGhostsUpdate and KwGhostsSum, for values by active cell. */
PetscErrorCode KwLayoutUpdateCells(const KwLayout *layout, PetscReal values[]);
PetscErrorCode KwLayoutSumCells(const KwLayout *layout, PetscReal values[]);

#endif
