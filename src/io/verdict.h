/* What is known of a result's error, in plain words. Rounding never makes a statement stronger than its numbers. */
#ifndef KW_IO_VERDICT_H
#define KW_IO_VERDICT_H

#include "solvers/run.h"

typedef struct {
  char text[512];
} KwVerdict;

/* A sentence or two, for a step whose bound was sought. */
KwVerdict KwDescribeBound(KwSolver solver);

#endif
