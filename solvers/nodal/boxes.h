/* The form on boxes of one material. In the modes of KwNodalModes it is diagonal. */
#ifndef KW_SOLVERS_NODAL_BOXES_H
#define KW_SOLVERS_NODAL_BOXES_H

#include "solvers/nodal/basis.h"

/* For each lane, the factors of the mass matrix and of each direction's stiffness. */
typedef struct {
  KwLanes reaction, diffusion[KW_MAX_DIM];
} KwBoxTerms;

/* Replace the coefficients of a block, in 2D or 3D, by the form's product with them. */
void KwBoxesApply(PetscInt dim, const KwModes modes[], const KwBoxTerms *terms, KwLanes *coefficients);
void KwBoxesGetDiagonal(PetscInt dim, const KwModes modes[], const KwBoxTerms *terms, KwLanes *diagonal);

#endif
