/* The pages' sections on quantities. They are left out where there are none. */
#ifndef KW_IO_REPORT_QUANTITIES_H
#define KW_IO_REPORT_QUANTITIES_H

#include "io/comparison.h"

/* The interval of a run's goal, step by step. */
PetscErrorCode KwReportGoal(FILE *stream, KwSolver solver);

/* The tables of a sweep's runs, as one. */
void KwReportComparedQuantities(FILE *stream, const KwComparison *comparison);

#endif
