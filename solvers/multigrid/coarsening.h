/* Grids below level 0, for PETSc's PCMG. */
#ifndef KW_SOLVERS_MULTIGRID_COARSENING_H
#define KW_SOLVERS_MULTIGRID_COARSENING_H

#include "space/grid.h"
#include <petscksp.h>

/* Give PCMG the prolongations, which leave out the rows where `free_rows` is 0. The PC stays as it is if there is no
   need or no room. Collective. */
PetscErrorCode KwCoarsen(const KwGrid *grid, Vec free_rows, PC pc);

#endif
