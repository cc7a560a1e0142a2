/* The adaptive loop: SOLVE, ESTIMATE, MARK, REFINE. docs/options.md explains each choice under its option's name. */
#ifndef KNOTWORK_SOLVER_H
#define KNOTWORK_SOLVER_H

#include <knotwork/estimator.h>
#include <knotwork/problem.h>
#include <knotwork/space.h>
#include <petscksp.h>

typedef struct KwSolver_ *KwSolver;

typedef enum { KW_GALERKIN, KW_QUASI_INTERPOLANT } KwSolveType;
typedef enum { KW_BY_FUNCTION, KW_BY_CELL } KwEstimatorType;
typedef enum { KW_STANDARD, KW_GEOPDES } KwEstimatorVariant;
typedef enum { KW_DORFLER, KW_MAXIMUM, KW_UNIFORM } KwMarkType;
typedef enum { KW_NORMS_ALL, KW_NORMS_LAST, KW_NORMS_NONE } KwErrorNormSteps;

/* Why a run stopped. The first four after KW_RUNNING, and the relative tolerance, also name the limits. Later versions
 * may add reasons. */
typedef enum {
  KW_RUNNING,
  KW_STOP_DOFS,               /* solved with at least so many unknowns */
  KW_STOP_TOLERANCE,          /* the estimator is at most this */
  KW_STOP_STEPS,              /* after so many refinements */
  KW_STOP_LEVEL,              /* the mesh has reached this level */
  KW_STOP_ROUNDING,           /* the estimator is as small as rounding lets it be */
  KW_STOP_DEPTH,              /* marked cells are too small for the indices or for the coordinates */
  KW_STOP_INTERRUPTED,        /* by KwSolverInterrupt */
  KW_STOP_RELATIVE_TOLERANCE, /* the error bound is at most this times the root of the energy */
} KwStopReason;

/* The space and the problem must share their geometry. The solver refines the space. Its KSP reads PETSc's options. */
KW_EXPORT PetscErrorCode KwSolverCreate(KwSpace space, KwProblem problem, KwSolver *solver);
KW_EXPORT PetscErrorCode KwSolverDestroy(KwSolver *solver);

/* Describe the choices, the problem, the space and the KSP. NULL is the standard output. */
KW_EXPORT PetscErrorCode KwSolverView(KwSolver solver, PetscViewer viewer);

/* Borrowed handles. After KwSolverSolve the KSP has the matrix, until the solver refines, runs or solves again. */
KW_EXPORT PetscErrorCode KwSolverGetSpace(KwSolver solver, KwSpace *space);
KW_EXPORT PetscErrorCode KwSolverGetProblem(KwSolver solver, KwProblem *problem);
KW_EXPORT PetscErrorCode KwSolverGetKSP(KwSolver solver, KSP *ksp);

KW_EXPORT PetscErrorCode KwSolverSetType(KwSolver solver, KwSolveType type);
KW_EXPORT PetscErrorCode KwSolverSetEstimator(KwSolver solver, KwEstimatorType type, KwEstimatorVariant variant);
KW_EXPORT PetscErrorCode KwSolverSetMarking(KwSolver solver, KwMarkType type, PetscReal theta);
KW_EXPORT PetscErrorCode KwSolverSetErrorNorms(KwSolver solver, KwErrorNormSteps steps);

/* The steps of a run that compute the error bound; the last, unless told otherwise. */
KW_EXPORT PetscErrorCode KwSolverSetErrorBound(KwSolver solver, KwErrorNormSteps steps);

/* Choose an estimator or a marker by name, whether it is built in or registered. */
KW_EXPORT PetscErrorCode KwSolverSetEstimatorName(KwSolver solver, KwEstimatorType type, const char name[]);
KW_EXPORT PetscErrorCode KwSolverSetMarkerName(KwSolver solver, const char name[], PetscReal theta);

/* Gauss points in each direction, for the equation and the estimator, and for the true errors. NULL changes nothing. */
KW_EXPORT PetscErrorCode KwSolverSetQuadrature(KwSolver solver, const PetscInt points[], const PetscInt error_points[]);

/* A run stops at the first limit that it meets; at 10,000 unknowns if none is set. To lift a limit, give INFINITY;
   for a tolerance, 0. */
KW_EXPORT PetscErrorCode KwSolverSetLimit(KwSolver solver, KwStopReason limit, PetscReal value);

/* KwSolverRun calls each monitor, on all ranks, when a step's row of the history is complete. It must not solve,
   refine or change the estimator. `release`, unless NULL, gets the context when the solver is destroyed. */
typedef PetscErrorCode (*KwMonitor)(KwSolver solver, KwStopReason reason, void *context);
KW_EXPORT PetscErrorCode KwSolverAddMonitor(KwSolver solver, KwMonitor monitor, void *context,
                                            PetscErrorCode (*release)(void *));

/* Loop until there is a reason to stop; `reason` may be NULL. A later call goes on from there, and first solves again
   if a term or a condition of the problem has been set meanwhile. */
KW_EXPORT PetscErrorCode KwSolverRun(KwSolver solver, KwStopReason *reason);

/* Make the run stop at the end of its step. One rank's call is enough; it is safe in a signal handler. */
KW_EXPORT void KwSolverInterrupt(KwSolver solver);

/* A few words on a reason, for people. */
KW_EXPORT const char *KwStopReasonText(KwStopReason reason);

/* The steps of a loop of your own. Solving adds a row to the history. Once a step has been estimated, solving goes on
   until the algebraic error is small beside the new step's estimator. No other step changes the solution. */
KW_EXPORT PetscErrorCode KwSolverSolve(KwSolver solver);

/* One indicator for each function or cell, spread over the ranks. The solver keeps the vector until it refines. */
KW_EXPORT PetscErrorCode KwSolverEstimate(KwSolver solver, Vec *indicators);

/* The global indices of this rank's indicators that the solver's strategy marks. Destroy the result. */
KW_EXPORT PetscErrorCode KwSolverMark(KwSolver solver, IS *marked);

/* Refine such marks, each given by the rank that owns it, and carry the solution over as the next first guess. */
KW_EXPORT PetscErrorCode KwSolverRefine(KwSolver solver, IS marked);

/* Refine, once, the cells inside which a formula is true (not 0) somewhere, and those that touch its region where
   that has no interior. `count`, unless NULL, gets their number. */
KW_EXPORT PetscErrorCode KwSolverRefineWhere(KwSolver solver, const char formula[], PetscInt *count);

/* The H1 seminorm and the L2 norm of the error, which also enter the history. They need the exact solution. */
KW_EXPORT PetscErrorCode KwSolverComputeErrors(KwSolver solver, PetscReal *h1, PetscReal *l2);

/* An upper bound of the error in the energy norm, which also enters the history; NaN if there is none. Unless it is
   guaranteed, `caveat` says why, in text that lasts until the next solve. Any result may be NULL. */
KW_EXPORT PetscErrorCode KwSolverComputeBound(KwSolver solver, PetscReal *bound, PetscBool *guaranteed,
                                              const char **caveat);

/* The solution at n points, the same on all ranks: n * dim coordinates, n values and n * dim derivatives. Either result
   may be NULL. A point outside the domain is refused; where the geometry is singular, the gradient is NaN. */
KW_EXPORT PetscErrorCode KwSolverEvaluate(KwSolver solver, PetscInt n, const PetscReal points[], PetscReal values[],
                                          PetscReal gradients[]);

/* For drawing: the solution in each cell, on a grid of n points a direction, from 2 to 16, that includes the cell's
   sides. All ranks get all: cells * n^dim values, the first direction fastest, and dim times as many coordinates.
   T-splines and LR B-splines give some cells in parts, so lines[2 * dim * cell + side] is 1 if a side belongs to the
   mesh, and else 0. With `points` NULL, it only counts the cells. */
KW_EXPORT PetscErrorCode KwSolverSample(KwSolver solver, PetscInt n, PetscInt *cells, PetscReal points[],
                                        PetscReal values[], unsigned char lines[]);

/* The history, by the columns of history.csv. Step -1 is the last. What was not computed is NaN. Not collective. */
KW_EXPORT PetscErrorCode KwSolverGetStepCount(KwSolver solver, PetscInt *count);
KW_EXPORT PetscErrorCode KwSolverGetHistory(KwSolver solver, PetscInt step, const char column[], PetscReal *value);

/* The warnings so far, which have also gone to stderr: counted from 0, and NULL after the last. The text lasts until
   the solver next works. Not collective. */
KW_EXPORT PetscErrorCode KwSolverGetWarning(KwSolver solver, PetscInt index, const char **text);

/* The s in column ~ dofs^-s, by least squares over the last decade of dofs; NaN without two values. Not collective. */
KW_EXPORT PetscErrorCode KwSolverGetRate(KwSolver solver, const char column[], PetscReal *rate);

#endif
