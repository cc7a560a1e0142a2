/* The solver's state, for its own files and for those that read and write it. */
#ifndef KW_SOLVERS_SOLVER_H
#define KW_SOLVERS_SOLVER_H

#include "estimators/estimator.h"
#include "solvers/run.h"
#include "solvers/system.h"
#include <knotwork/solver.h>
#include <signal.h>

typedef struct {
  KwMonitor call;
  void *context;
  PetscErrorCode (*release)(void *);
} KwMonitorEntry;

struct KwSolver_ {
  MPI_Comm comm;
  KwSpace space;
  KwProblem problem;
  KSP ksp;

  KwSolveType type;
  KwEstimatorType estimator_type;
  KwEstimatorVariant variant;
  KwMarkType mark_type;
  PetscReal theta;
  KwErrorNormSteps norm_steps;
  PetscInt points[KW_MAX_DIM], error_points[KW_MAX_DIM];
  PetscReal limits[KW_STOP_LEVEL + 1]; /* NaN where not set */
  PetscInt monitor_count;
  KwMonitorEntry *monitors;
  /* Unless NULL, told of each phase, by its column, as it begins. */
  KwAnnouncer announce;
  void *announce_context;
  volatile sig_atomic_t interrupted;

  /* The current step. It is void once the space's state has moved on. */
  PetscInt64 state;
  PetscInt64 problem_state;   /* when it was solved; -1 if the type of solve has changed since */
  PetscReal *values, *pieces; /* the solution by node, or a guess at it; by piece only once it is solved */
  KwSystem system;
  PetscReal algebraic_error; /* left by the linear solver, if it stopped early; else 0 */
  KwIndicators indicators;
  Vec indicator_vector;
  PetscInt64 estimates; /* counts them */

  KwHistory history; /* once solved, its last row is the current step's */
  KwRow next;        /* collects the time of the step that is not solved yet */
  bool warned_of_quadrature;
  PetscReal imbalance; /* of the last floating load, if it is large enough to doubt the data; else 0 */
};

/* The rest is for the solver's own files. */

static inline PetscReal *KwSolverRow(KwSolver solver)
{
  return solver->pieces ? solver->history.rows[solver->history.count - 1].value : solver->next.value;
}

/* Drop the linear system and its preconditioner. */
PetscErrorCode KwSolverReleaseSystem(KwSolver solver);

/* Drop what belongs to the current space, except the coefficients by node. */
PetscErrorCode KwSolverForget(KwSolver solver);

/* Forget all if someone else has changed the space. */
PetscErrorCode KwSolverSynchronise(KwSolver solver);

/* phases.c: do work as a phase, with its log event, and add its time to the current row. */
PetscErrorCode KwSolverPhase(KwSolver solver, KwColumn phase, PetscErrorCode (*work)(KwSolver, void *), void *argument);

/* galerkin.c */
PetscErrorCode KwGalerkinCreateKSP(KwSolver solver);
PetscErrorCode KwGalerkinResetKSP(KwSolver solver);
PetscErrorCode KwGalerkinSolve(KwSolver solver);
/* Iterate on if the algebraic error is not small beside this estimate; `changed` says whether that was needed. */
PetscErrorCode KwGalerkinTighten(KwSolver solver, PetscReal estimate, bool *changed);

/* quasi-interpolant.c */
PetscErrorCode KwQuasiInterpolate(KwSpace space, KwProblem problem, const PetscInt points[], PetscReal values[]);

/* checks.c */
/* Warn of sources and boundary data that disagree with the exact solution. */
PetscErrorCode KwWarnOfInconsistentData(KwSolver solver);
/* Refuse a floating problem whose data surely do not balance. */
PetscErrorCode KwRequireBalance(KwSolver solver);
/* Whether rounding of the coordinates blurs the owned cells of a level. */
PetscErrorCode KwIsBlurred(KwSolver solver, PetscInt level, bool *blurred);
/* Many more Gauss points than usual: as many as a fixed effort allows. */
PetscErrorCode KwFinerPoints(KwSolver solver, PetscInt points[KW_MAX_DIM]);

/* anchors.c: refuse a problem that leaves a constant free, other than the one that a floating problem has. */
PetscErrorCode KwRequireAnchors(KwSolver solver);

/* steps.c */
PetscErrorCode KwSolverEstimateWith(KwSolver solver, const PetscInt points[], KwIndicators *indicators);
/* The places among this rank's indicators that are marked. */
PetscErrorCode KwSolverSelect(KwSolver solver, KwList *marked);
/* Refine marks given in that way; the list is overwritten. */
PetscErrorCode KwSolverRefineSelected(KwSolver solver, KwList marked);

#endif
