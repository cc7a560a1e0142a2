/* Galerkin products of sparse matrices. MatPtAP would go through them twice, first for the pattern alone. */
#ifndef KW_SOLVERS_MULTIGRID_PRODUCT_H
#define KW_SOLVERS_MULTIGRID_PRODUCT_H

#include "base/sparse.h"

/* The rows from range[0] to range[1] of R A R^T; where R has an empty row, one of the identity. A has `size` columns,
   and its row i, if needed, is row position[i] of `matrix`. */
PetscErrorCode KwTripleProduct(const KwSparse *restriction, const PetscInt range[2], const KwSparse *matrix,
                               const PetscInt position[], PetscInt size, KwSparse *product);

#endif
