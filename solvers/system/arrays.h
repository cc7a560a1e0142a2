/* The `data` of the assembled operator. */
#ifndef KW_SOLVERS_SYSTEM_ARRAYS_H
#define KW_SOLVERS_SYSTEM_ARRAYS_H

#include "solvers/system/assembly.h"
#include <petscmat.h>

typedef struct {
  KwSparse own, other; /* the matrix's arrays: this rank's columns, and the others */
  KwSparse coupling;   /* by node: the columns of the fixed nodes, and those of `other` again */
  KwStencils stencils; /* until they are taken */
  /* For differences.c, made on demand: */
  PetscReal *row_sums, *work;
  PetscErrorCode (*plain_product)(Mat, Vec, Vec);
} KwAssembled;

#endif
