/* Level 0 of a space: cells of a fair shape, and knots where the data jump. All is for spaces that are not set up. */
#ifndef KW_SPACE_FIRST_MESH_H
#define KW_SPACE_FIRST_MESH_H

#include "space/space.h"

/* Cut the geometry, and put so many cells in each span that results. */
PetscErrorCode KwSpaceSetFirstMesh(KwSpace space, const PetscInt cells[], KwCuts cuts);

/* Choose both, with knots at the jumps. If that would make level 0 too large, nothing changes and `fits` is false;
   without jumps, it always fits. Not collective. */
PetscErrorCode KwSpaceChooseFirstMesh(KwSpace space, KwCuts jumps, bool *fits);

#endif
