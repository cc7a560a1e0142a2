/* A run, as the outputs and the program see it. Nothing here is collective unless it says so. */
#ifndef KW_SOLVERS_RUN_H
#define KW_SOLVERS_RUN_H

#include "estimators/equilibrated/bound.h"
#include "solvers/choices.h"
#include "solvers/record.h"
#include "solvers/requests.h"
#include "solvers/warnings.h"

/* Borrowed. */
MPI_Comm KwSolverComm(KwSolver solver);
KwSpace KwSolverSpace(KwSolver solver);
KwProblem KwSolverProblem(KwSolver solver);
const KwHistory *KwSolverHistory(KwSolver solver);
KwWarnings *KwSolverWarnings(KwSolver solver);
const KwRequests *KwSolverRequests(KwSolver solver);
const KwResults *KwSolverResults(KwSolver solver); /* those found so far, for the current solution */

/* Add the tables of all its formulas to a shelf. */
PetscErrorCode KwSolverListTables(KwSolver solver, KwShelf *shelf);

KwChoices KwSolverChoices(KwSolver solver);

/* Check the choices, and make them the solver's. A refusal changes nothing. Collective. */
PetscErrorCode KwSolverChoose(KwSolver solver, const KwChoices *choices);

/* The solution, which is refused if the current space has not been solved on. */
PetscErrorCode KwSolverGetSolution(KwSolver solver, KwSolution *solution);

/* Whether there is a solution, and it belongs to the problem as it now stands. */
bool KwSolverIsCurrent(KwSolver solver);

/* After an estimate: whether the solution is constant, so that its energy is mere rounding. */
bool KwSolverIsConstant(KwSolver solver);

/* The current step's bound, or NULL if none was sought. */
const KwBound *KwSolverBound(KwSolver solver);

/* After an estimate, for each owned active cell: its indicator, or the largest among the functions that live on it.
   Collective. */
PetscErrorCode KwSolverGetCellIndicators(KwSolver solver, PetscReal values[]);

/* The best rate for the H1 error: the least degree over the dimension. */
PetscReal KwSolverOptimalRate(KwSolver solver);

/* The same for the column whose rate stands for the run: twice that with a goal. */
PetscReal KwSolverBestRate(KwSolver solver);

/* Make a saved run the solver's own: its history, and coefficients by node for the current space, which are copied. */
PetscErrorCode KwSolverResume(KwSolver solver, const KwHistory *history, const PetscReal nodes[]);

/* Replace the last row of the history. */
void KwSolverAmendRow(KwSolver solver, KwRow row);

/* Have each phase of a step announced as it begins, by its column in the history. */
void KwSolverSetAnnouncer(KwSolver solver, KwAnnouncer announce, void *context);

#endif
