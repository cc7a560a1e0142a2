/* Vectors of all the slots of a lattice. */
#ifndef KW_SOLVERS_NODAL_VECTORS_H
#define KW_SOLVERS_NODAL_VECTORS_H

#include "solvers/nodal/lattice.h"
#include <petscvec.h>

/* Copy between the unknowns and a Vec. It gets 0 for the fixed ones. */
PetscErrorCode KwLatticeFromVec(const KwLattice *lattice, Vec unknowns, PetscReal x[]);
PetscErrorCode KwLatticeToVec(const KwLattice *lattice, const PetscReal x[], Vec unknowns);

/* Copy the nodes that have slots. */
void KwLatticeFromNodes(const KwLattice *lattice, const PetscReal nodes[], PetscReal x[]);

/* The rest is collective. */

/* Copy the unknowns to their nodes on all ranks, except to those that are flagged in `keep`, unless that is NULL. */
PetscErrorCode KwLatticeToNodes(const KwLattice *lattice, const PetscReal x[], const bool keep[], PetscReal nodes[]);

/* Fill the other slots from the unknowns; and the transpose, which adds them to the unknowns. */
PetscErrorCode KwLatticeComplete(const KwLattice *lattice, KwCellBasis basis, PetscReal x[]);
PetscErrorCode KwLatticeCondense(const KwLattice *lattice, KwCellBasis basis, PetscReal y[]);

/* The same for a matrix's diagonal, as if it had no other entries. */
PetscErrorCode KwLatticeCondenseDiagonal(KwLattice *lattice, PetscReal diagonal[]);

/* A change of degree or of basis, cell by cell. The lattices are on the same cells or faces. */
typedef struct {
  const KwLattice *from, *to;
  KwCellBasis basis; /* of `from` */
  KwFactor factors[KW_MAX_DIM];
} KwLatticeMap;

PetscErrorCode KwLatticeChangeOfBasis(KwLattice *lattice, KwCellBasis to, KwLatticeMap *map);

/* Set the unknowns of y, or with the transpose those of x. The input's other slots are overwritten. */
PetscErrorCode KwLatticeMapApply(const KwLatticeMap *map, PetscReal x[], PetscReal y[]);
PetscErrorCode KwLatticeMapTranspose(const KwLatticeMap *map, PetscReal y[], PetscReal x[]);

#endif
