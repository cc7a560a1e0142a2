/* field.xdmf and field.h5: the solution sampled on each active cell, for ParaView. */
#ifndef KW_IO_HDF5_FIELD_H
#define KW_IO_HDF5_FIELD_H

#include "solvers/run.h"

/* Write both files into a folder, with so many samples a cell and direction. The solver must have estimated. Cells are
   in the order of KwSpaceListCells, on any number of ranks. Collective. */
PetscErrorCode KwFieldWrite(KwSolver solver, PetscInt samples, const char folder[]);

#endif
