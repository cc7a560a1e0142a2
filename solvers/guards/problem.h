/* Before the first solve of a problem: refuse it, or warn of what is likely a mistake. */
#ifndef KW_SOLVERS_GUARDS_PROBLEM_H
#define KW_SOLVERS_GUARDS_PROBLEM_H

#include "integrate/walk.h"
#include "solvers/warnings.h"

/* Collective. */
PetscErrorCode KwGuardProblem(KwQuadrature quadrature, KwWarnings *warnings);

#endif
