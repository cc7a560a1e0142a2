/* The tree of cells, and its division among the ranks. Every rank holds all of it. */
#ifndef KW_SPACE_MESH_H
#define KW_SPACE_MESH_H

#include "space/relations.h"

typedef struct {
  PetscInt levels;
  KwSet cells[KW_MAX_LEVELS];  /* all that exist: level 0, and the parts of those that are not active */
  KwSet active[KW_MAX_LEVELS]; /* the leaves, on which integrals are taken */
} KwMesh;

PetscErrorCode KwMeshClear(KwMesh *mesh);

/* Make level 0, unrefined. */
PetscErrorCode KwMeshStart(const KwGrid *grid, KwMesh *mesh);

/* Say which cells of a level are refined, and so which exist on the next. Call it level by level from the coarsest
   that changes, until it is given no cells. */
PetscErrorCode KwMeshSetRefined(const KwGrid *grid, PetscInt level, const KwSet *refined, KwMesh *mesh);

/* For each level, the cells whose first corner lies in this rank's part of the domain. The parts hold about equally
   many active cells. Needs no communication. */
PetscErrorCode KwMeshPartition(const KwGrid *grid, const KwMesh *mesh, KwSet owned[]);

/* Add to `view` the owned active cells, the cells across their faces that are no finer, and the ancestors of all. */
PetscErrorCode KwMeshAddNeighbours(const KwGrid *grid, const KwMesh *mesh, const KwSet owned[], KwSet view[]);

#endif
