/* The pages' sections on quantities. They are left out where there are none. */
#ifndef KW_IO_REPORT_QUANTITIES_H
#define KW_IO_REPORT_QUANTITIES_H

#include "io/comparison.h"

/* A run's table, and its goal's interval step by step. */
PetscErrorCode KwReportQuantities(FILE *stream, const KwQuantityTable *table, KwSolver solver);

/* The tables of a sweep's runs, as one. */
void KwReportComparedQuantities(FILE *stream, const KwComparison *comparison);

#endif
