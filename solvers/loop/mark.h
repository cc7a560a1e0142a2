/* MARK. It is collective. */
#ifndef KW_SOLVERS_LOOP_MARK_H
#define KW_SOLVERS_LOOP_MARK_H

#include "solvers/solver.h"

/* MARK: replace the list by places among this rank's indicators. */
PetscErrorCode KwStepMark(KwSolver solver, KwList *marked);

/* Enter the number of such marks in the history. */
PetscErrorCode KwStepCountMarks(KwSolver solver, KwList marked);

#endif
