/* Between the options for quantities and a solver's requests. */
#ifndef KW_PROGRAM_REQUESTS_H
#define KW_PROGRAM_REQUESTS_H

#include "io/options/settings.h"
#include "solvers/run.h"

/* -quantity and -adapt_goal, with the weight and the probes that they need. Collective. */
PetscErrorCode KwConfigureRequests(KwSettings settings, KwSolver solver);

/* The value of one of the first three options that says what the solver has, or of -probe if its quantities need
   that; else NULL. Release it with free. */
PetscErrorCode KwDescribeRequest(KwSolver solver, const char option[], char **value);

#endif
