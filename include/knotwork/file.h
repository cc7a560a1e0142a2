/* Saved solutions: the file solution.h5, whose layout docs/outputs.md gives. A file that a released version has written
   opens in every later one, on any number of ranks. */
#ifndef KNOTWORK_FILE_H
#define KNOTWORK_FILE_H

#include <knotwork/solver.h>

/* Save the geometry, the problem, the space, the solver's choices, its current solution and its history. The file is
   replaced atomically. A monitor may call this. */
KW_EXPORT PetscErrorCode KwSolverSave(KwSolver solver, const char path[]);

/* Make a solver that stands where the saved one stood, to evaluate its solution or to run on. It has the saved limits,
   and its KSP reads the caller's PETSc options. A term that was a callback must be set again before anything needs it:
   see KwSolverGetProblem. A damaged, foreign or newer file is refused. */
KW_EXPORT PetscErrorCode KwSolverLoad(MPI_Comm comm, const char path[], KwSolver *solver);

#endif
