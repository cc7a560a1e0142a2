/* Error indicators, for each basis function or each element. docs/method.md has the formulas. */
#ifndef KW_ESTIMATORS_ESTIMATOR_H
#define KW_ESTIMATORS_ESTIMATOR_H

#include "integrate/solution.h"

typedef enum { KW_RESIDUAL, KW_RESIDUAL_GEOPDES, KW_TRUE_ERROR } KwEstimatorKind;

typedef struct {
  KwEstimatorKind kind;
  bool by_cells;
  PetscInt points[KW_MAX_DIM];
  const PetscInt *usual_points; /* unless NULL, `points` are a finer rule that checks these */
} KwEstimator;

typedef struct {
  bool by_cells;
  KwList items;       /* the owned active nodes, or the first cell of each owned element */
  PetscReal *squares; /* of their indicators */
  PetscReal total;    /* eta, over all ranks */
  PetscReal energy;   /* of the solution: the integral of a |grad U|^2 + c U^2 */
  PetscReal noise;    /* what rounding of the solution's coefficients alone would make of the energy norm */
  PetscReal drift;    /* the same for rounding of the matrix, whose rows then no longer sum to 0 */
} KwIndicators;

/* Replace `indicators`, which start as all zero. Collective. */
PetscErrorCode KwEstimate(KwSolution solution, KwEstimator estimator, KwIndicators *indicators);
PetscErrorCode KwIndicatorsDestroy(KwIndicators *indicators);

/* For each owned active cell: its indicator, or the largest among the nodes that live on it. Collective. */
PetscErrorCode KwIndicatorsOnCells(const KwLayout *layout, const KwIndicators *indicators, PetscReal values[]);

/* For the authors of estimators: the integrals so far. Volume terms get a factor h^2 in the end, face terms h. */
typedef struct {
  KwSolution solution;
  KwEstimator estimator;
  PetscReal *volume, *face;             /* by cell, or against each piece */
  PetscReal *measure;                   /* by cell */
  PetscReal energy, noise, drift, size; /* the last is the measure of the cells */
  PetscReal *usual_energy;              /* by cell, under the usual rule; or NULL */
} KwTally;

/* The h of a cell: the diameter of a cube with its measure. */
PetscReal KwCellDiameter(PetscInt dim, PetscReal measure);

/* Add the integral of `values`, which include the measure, over the loaded cells or faces. */
void KwTallyAdd(KwTally *tally, KwBatch *batch, const KwLanes *values);

/* Add the same face integrals to the cells across; functions have them already. */
void KwTallyAddAcross(KwTally *tally, const KwBatch *near, const KwBatch *far, const KwLanes *values);

/* Note the measure and the energy of the loaded cells, on which the solution and the coefficients are evaluated. */
void KwTallyAddCells(KwTally *tally, KwData *data);

/* Integrate over this rank's cells. Not collective. */
PetscErrorCode KwTallyResidual(KwTally *tally);
PetscErrorCode KwTallyTrueError(KwTally *tally);

#endif
