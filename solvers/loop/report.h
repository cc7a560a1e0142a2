/* The end of a step: the rest of its row, the last warnings, and the monitors. */
#ifndef KW_SOLVERS_LOOP_REPORT_H
#define KW_SOLVERS_LOOP_REPORT_H

#include <knotwork/solver.h>

/* Collective. */
PetscErrorCode KwReportStep(KwSolver solver, KwStopReason reason);

#endif
