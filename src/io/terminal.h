/* What a run says on the terminal. Only rank 0 prints. */
#ifndef KW_IO_TERMINAL_H
#define KW_IO_TERMINAL_H

#include "solvers/solver.h"

/* A monitor that prints the table of steps. Its context is a bool, false until the heading is out. */
PetscErrorCode KwPrintStep(KwSolver solver, KwStopReason reason, void *started);

/* Why the run stopped, its energy, and its rate beside the optimal one. */
PetscErrorCode KwPrintSummary(KwSolver solver, KwStopReason reason);

#endif
