/* An adaptive spline space on a geometry. */
#ifndef KNOTWORK_SPACE_H
#define KNOTWORK_SPACE_H

#include <knotwork/geometry.h>

typedef struct KwSpace_ *KwSpace;

/* Names a B-spline or a cell by its level, its patch and its place in that level's grid, all from 0.
   Indices beyond the dimension are 0. */
typedef struct {
  PetscInt level, patch;
  PetscInt64 index[3];
} KwId;

/* The gap that is not controlled. */
#define KW_GAP_NONE 0

/* An absorbing space of degree 3 with gap 1 and 4 cells a knot span, until told otherwise.
   If KwSolverCreate is its first use, level 0 is fitted to the problem as it is then: it gets knots where formulas jump
   along lines of constant parameter and, unless the cells are set, cells of a fair shape on a long or thin domain. */
KW_EXPORT PetscErrorCode KwSpaceCreate(KwGeometry geometry, KwSpace *space);

/* Release this handle. Objects made from the space keep it alive. */
KW_EXPORT PetscErrorCode KwSpaceDestroy(KwSpace *space);

/* These are the options -space_*, and come before any other use of the space. A list has one value, or one for each
   direction. The type is "absorbing", "hierarchical", "truncated", "tspline" or "lr". */
KW_EXPORT PetscErrorCode KwSpaceSetType(KwSpace space, const char type[]);
KW_EXPORT PetscErrorCode KwSpaceSetDegree(KwSpace space, PetscInt n, const PetscInt degree[]);
KW_EXPORT PetscErrorCode KwSpaceSetRegularity(KwSpace space, PetscInt n, const PetscInt regularity[]);
KW_EXPORT PetscErrorCode KwSpaceSetCells(KwSpace space, PetscInt n, const PetscInt cells[]);
KW_EXPORT PetscErrorCode KwSpaceSetSplit(KwSpace space, PetscInt n, const PetscInt split[]);

/* -space_jumps: whether that fit puts knots at jumps. It too comes before any other use. */
KW_EXPORT PetscErrorCode KwSpaceSetKnotsAtJumps(KwSpace space, PetscBool wanted);

/* The gap that later refinements keep to: at least 1, or KW_GAP_NONE. */
KW_EXPORT PetscErrorCode KwSpaceSetGap(KwSpace space, PetscInt gap);

/* The numbers of basis functions, active cells and levels. Any may be NULL. */
KW_EXPORT PetscErrorCode KwSpaceGetSize(KwSpace space, PetscInt *functions, PetscInt *cells, PetscInt *levels);

/* Describe the parameters and the size. This is a use of the space. NULL is the standard output. */
KW_EXPORT PetscErrorCode KwSpaceView(KwSpace space, PetscViewer viewer);

/* All active cells, on every rank, by level, patch and index (the first fastest). Release them with PetscFree. */
KW_EXPORT PetscErrorCode KwSpaceListCells(KwSpace space, PetscInt *n, KwId **cells);

/* Refine active cells, and what the space's closure adds. Each rank may give its own; repeats are harmless. */
KW_EXPORT PetscErrorCode KwSpaceRefineCells(KwSpace space, PetscInt n, const KwId cells[]);

#endif
