/* The `data` of the assembled operator. */
#ifndef KW_SOLVERS_SYSTEM_ARRAYS_H
#define KW_SOLVERS_SYSTEM_ARRAYS_H

#include "solvers/system/assembly.h"
#include <petscmat.h>

typedef struct {
  KwStripRow *rows;    /* of this rank's nodes, with all their columns; empty for the fixed ones */
  KwArena store;       /* what the rows point to, and the multigrid's too */
  KwAssembly assembly; /* until it is taken */
  /* Made on demand, for aij.c: */
  KwSparse own, other; /* the matrix's arrays: this rank's columns, and the others */
  /* and for differences.c: */
  PetscReal *row_sums, *work;
  PetscErrorCode (*plain_product)(Mat, Vec, Vec);
} KwAssembled;

#endif
