/* The table of a run's quantities. */
#ifndef KW_IO_QUANTITIES_H
#define KW_IO_QUANTITIES_H

#include "io/verdict.h"
#include "solvers/requests.h"

/* Start with all zero. */
typedef struct {
  PetscInt dim;
  PetscReal length; /* of the domain */
  KwResults results;
} KwQuantityTable;

/* Compute those that the solver was asked for. Destroy the results even after an error. Collective. */
PetscErrorCode KwQuantityTableFill(KwSolver solver, KwQuantityTable *table);

/* For people: "42.4968484 ± 0.0000002", with an interval that holds the result's own; and "guaranteed", or the like. */
KwVerdict KwFormatInterval(PetscReal lower, PetscReal upper);
KwVerdict KwStateQuantity(const KwQuantityTable *table, const KwResult *result);
KwVerdict KwQualifyQuantity(const KwResult *result);

/* A step's interval for the goal, with a "~" before it unless it is guaranteed; "-" if there is none. */
KwVerdict KwStateGoal(const KwRow *row);

/* On the terminal. */
void KwQuantityTablePrint(const KwQuantityTable *table);

/* The columns of quantities.csv. With `places`, those of a maximum's place come last. */
void KwPrintQuantityHeading(FILE *stream, PetscInt places);
void KwPrintQuantityRow(FILE *stream, const KwResult *result, PetscInt places);

/* How many such columns the table needs. */
PetscInt KwQuantityTablePlaces(const KwQuantityTable *table);

/* A KwWriter of that file; its context is the table. */
PetscErrorCode KwQuantityTablePrintCsv(FILE *stream, const void *context);

#endif
