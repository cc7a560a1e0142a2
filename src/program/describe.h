/* From a solver back to settings: the inverse of configure.h. */
#ifndef KW_PROGRAM_DESCRIBE_H
#define KW_PROGRAM_DESCRIBE_H

#include "io/options/settings.h"
#include "solvers/run.h"

/* The options that make this solver again, on its geometry. Destroy them even on failure. Not collective. */
PetscErrorCode KwDescribeSolver(KwSolver solver, KwSettings *settings);

#endif
