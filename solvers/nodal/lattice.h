/* Continuous polynomials of some degree on a hierarchical mesh, as slots of a vector: this rank's unknowns from slot 1,
   and then the copies of other ranks' and the hanging values. A C0 space has one node for each point of a lattice of
   its own degree. A lower degree borrows some of these nodes, and so needs no numbering of its own. */
#ifndef KW_SOLVERS_NODAL_LATTICE_H
#define KW_SOLVERS_NODAL_LATTICE_H

#include "integrate/walk.h"
#include "solvers/nodal/basis.h"
#include "solvers/nodal/groups.h"

enum { KW_CELL_PIECES = KW_MAX_ORDER * KW_MAX_ORDER * KW_MAX_ORDER };

/* Arrays by place: the cells, and then their faces side by side. */
enum { KW_LATTICE_PLACES = 2 * KW_MAX_DIM + 1 };

/* The hanging faces of one level that have the same normal direction. */
typedef struct {
  PetscInt normal;
  KwGroups coarse, fine;
} KwHanging;

/* Start with all zero. */
typedef struct {
  const KwLayout *layout;
  PetscInt degree[KW_MAX_DIM];
  PetscInt owned, size;
  KwList fixed; /* slots */
  /* The owned cells or faces with all their slots; and with each unknown in one of them only, over all ranks. */
  KwGroups all[KW_LATTICE_PLACES], once[KW_LATTICE_PLACES];
  KwLanes *work[3];
  PetscInt *node_slot;
  PetscInt hanging_count;
  KwHanging *hanging;             /* from the finest level */
  KwFactor halves[2][KW_MAX_DIM]; /* by KwCellBasis */
  PetscSF ghosts;
  KwPool pool;

  /* Private. */
  const bool *only;
  PetscInt *piece_slot;            /* of the hanging pieces; negated once they have a face */
  PetscInt pending[KW_MAX_LEVELS]; /* those that have none yet */
} KwLattice;

/* A lattice on the cells. Where the degree is lower than the layout's, it must be odd if that is. After an error too,
   a lattice must be destroyed. Collective. */
PetscErrorCode KwLatticeCreate(const KwLayout *layout, const PetscInt degree[], const bool fixed[], KwLattice *lattice);

/* A lattice on the Dirichlet sides alone, whose unknowns are the fixed nodes. Collective. */
PetscErrorCode KwLatticeCreateOnSides(KwQuadrature quadrature, const bool fixed[], KwLattice *lattice);
PetscErrorCode KwLatticeDestroy(KwLattice *lattice);

/* The slots of a cell, or of its face on a side, of those that the lattice was made for; and how many that are. */
void KwLatticeSlots(KwLattice *lattice, PetscInt cell, PetscInt side, PetscInt slots[]);
PetscInt KwLatticeGroupSize(const KwLattice *lattice, PetscInt side);

#endif
