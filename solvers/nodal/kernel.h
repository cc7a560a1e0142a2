/* A bilinear form on a lattice, applied by sum factorisation with no matrix. It keeps the form's terms at the Gauss
   points; for boxes of one material, one number for each direction is enough. */
#ifndef KW_SOLVERS_NODAL_KERNEL_H
#define KW_SOLVERS_NODAL_KERNEL_H

#include "solvers/nodal/vectors.h"

/* The terms (r, c) with c <= r of eight cells or faces, as bits. */
typedef struct {
  unsigned terms;
  bool boxes;   /* then the values are a KwBoxTerms */
  size_t first; /* among the kernel's values */
} KwKernelBlock;

/* One direction of the cells or the faces. */
typedef struct {
  KwFactor values, slopes; /* of the basis, at the Gauss points */
  KwFactor derivative;     /* from values to slopes there */
} KwKernelAxis;

typedef struct {
  PetscInt dim, points;
  const KwKernelAxis *axes[KW_MAX_DIM];
  KwGroups groups;
  KwKernelBlock *blocks;
} KwKernelPlace;

/* Start with all zero. */
typedef struct {
  KwLattice *lattice;
  PetscReal *x, *y; /* scratch vectors for its users, which start as 0 */
  KwKernelAxis axes[KW_MAX_DIM];
  KwModes modes[KW_MAX_DIM];
  KwKernelPlace places[KW_LATTICE_PLACES];
  KwLanes *values;
  size_t value_count, capacity;
  KwLanes *work[KW_MAX_DIM + 4];
  KwPool pool;
} KwKernel;

/* Begin with no cells, for Gauss rules with more points than the degree. After an error too, it must be destroyed. */
PetscErrorCode KwKernelCreate(KwLattice *lattice, const PetscInt points[], KwKernel *kernel);
PetscErrorCode KwKernelDestroy(KwKernel *kernel);

/* Visitors that add the owned cells or faces of a batch: with the bilinear form, or with the L2 product. */
PetscErrorCode KwKernelAddForm(KwForm *form, void *kernel);
PetscErrorCode KwKernelAddMass(KwForm *form, void *kernel);

/* Add to the slots of y the sums of `values` times the basis, for the batch that was just added. */
void KwKernelAddMoments(const KwKernel *kernel, const KwBatch *batch, const KwLanes *values, PetscReal y[]);

/* The unknowns of y from those of x, whose other slots are overwritten. Collective. */
PetscErrorCode KwKernelApply(const KwKernel *kernel, PetscReal x[], PetscReal y[]);

/* The diagonal; at hanging faces, only near it. Collective. */
PetscErrorCode KwKernelGetDiagonal(KwKernel *kernel, PetscReal diagonal[]);

#endif
