/* Solvers made from a line of options, whose words hold no spaces. Paths start in examples/. */
#ifndef KW_TESTING_SOLVING_H
#define KW_TESTING_SOLVING_H

#include "solvers/run.h"
#include "solvers/solver.h"
#include "testing.h"
#include <knotwork/knotwork.h>

/* On its first mesh, unsolved. PETSc's options hold until the next call. */
KwSolver Prepare(MPI_Comm comm, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* Run to the end, and return the solver. */
KwSolver Finish(KwSolver solver);
#define Solve(...) Finish(Prepare(PETSC_COMM_SELF, __VA_ARGS__))

PetscReal At(KwSolver solver, PetscInt step, const char column[]);
PetscReal Last(KwSolver solver, const char column[]);
PetscReal Largest(KwSolver solver, const char column[]);
PetscReal Rate(KwSolver solver);
void Drop(KwSolver solver);

/* One of the solver's warnings has these words; for NULL, there is none. */
void AssertWarning(KwSolver solver, const char words[]);

/* The same counts in every step, and real values within a relative tolerance. */
void AssertSameHistory(KwSolver a, KwSolver b, PetscReal tolerance);

#endif
