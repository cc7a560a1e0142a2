/* From settings to objects. An error names the option at fault, with its file and line. All is collective. */
#ifndef KW_PROGRAM_CONFIGURE_H
#define KW_PROGRAM_CONFIGURE_H

#include "io/hdf5/saved.h"
#include "io/options/settings.h"
#include "solvers/run.h"

/* Stands in a saved solution's options for a term that was a callback. It is no formula. */
#define KW_SAVED_CALLBACK "<callback>"

PetscErrorCode KwConfigureGeometry(KwSettings settings, MPI_Comm comm, KwGeometry *geometry);

/* A solver with its problem, on an unrefined space. The settings must be in PETSc's database. */
PetscErrorCode KwConfigureSolver(KwSettings settings, KwGeometry geometry, KwSolver *solver);

/* The same, with the level 0 of a saved solution unless that is NULL. */
PetscErrorCode KwConfigureSavedSolver(KwSettings settings, KwGeometry geometry, const KwSaved *saved, KwSolver *solver);

/* Carry out -refine_where, and say what it did. */
PetscErrorCode KwConfigureFirstMesh(KwSettings settings, KwSolver solver);

#endif
