/* The solver's state, for the files of solvers/ alone. Others see a run through run.h. */
#ifndef KW_SOLVERS_SOLVER_H
#define KW_SOLVERS_SOLVER_H

#include "estimators/equilibrated/bound.h"
#include "estimators/indicators.h"
#include "estimators/oscillation.h"
#include "estimators/quantities/pairing.h"
#include "estimators/registry.h"
#include "estimators/singularities.h"
#include "integrate/features/survey.h"
#include "solvers/choices.h"
#include "solvers/record.h"
#include "solvers/requests.h"
#include "solvers/solve/dual.h"
#include "solvers/warnings.h"
#include <signal.h>

/* The work on one quantity: see loop/inquiry.h. Start with all zero. */
typedef struct {
  bool solved;
  KwDual dual;
  KwErrorModel model;
  KwIndicators primal;   /* if the step's own do not serve */
  KwIndicators shares;   /* of the error, as their squares */
  PetscReal error;       /* of the dual problem's functional, from the estimators */
  PetscReal unexplained; /* what the shares have besides: a radius that the product does not account for */
  PetscReal dual_error;  /* as far as it matters; it outlasts the space, to guide the next solve */
} KwInquiry;

/* The last step on which the goal's interval was proved: its dofs, the estimated error, and the radius over that. */
typedef struct {
  PetscReal dofs, error, ratio;
} KwGoalProof;

/* What is known on the current space. */
typedef struct {
  PetscInt64 space_state;   /* all is void once the space's state has moved on */
  PetscInt64 problem_state; /* when it was solved; -1 if the type of solve has changed since */
  PetscReal *nodes;         /* the solution, or a guess at it */
  PetscReal *pieces;        /* the same, once it is solved */
  KwLoadCase load_case;
  KwScaledNorms algebraic; /* all zero if the linear solver is trusted */
  PetscReal imbalance;     /* of a floating load, if it is large enough to doubt the data; else 0 */
  PetscReal unsolved;      /* the algebraic error that rounding has kept the linear solver from removing */
  KwIndicators indicators;
  KwOscillation oscillation; /* which they include */
  Vec indicator_vector;
  PetscInt64 estimates;     /* counts them */
  PetscReal last_reducible; /* of the last estimate, until the next solve */
  bool bounded;
  KwBound bound;
  KwInquiry goal;
  KwPairing goal_pairing;
  KwResults results;
  KwOutlook outlook; /* of the last marking */
} KwStep;

typedef struct {
  KwMonitor call;
  void *context;
  PetscErrorCode (*release)(void *);
} KwMonitorEntry;

struct KwSolver_ {
  MPI_Comm comm;
  KwSpace space;
  KwProblem problem;
  KwChoices choices;
  KwRequests requests;
  KwGoalProof last_proof;
  KwGoalProof goal_progress;       /* the same, for the last halving of the radius while one estimator steers */
  PetscReal goal_quadrature_error; /* of the usual rule, when it was last measured */
  KwGalerkin galerkin;
  KwStep step;
  KwSurvey survey;
  KwSingularities singularities;
  PetscInt64 searched_state; /* 1 more than the problem's, when they were sought */
  KwRecord record;
  KwWarnings warnings;
  PetscInt monitor_count;
  KwMonitorEntry *monitors;
  volatile sig_atomic_t interrupted;
};

static inline PetscReal *KwSolverRow(KwSolver solver)
{
  return KwRecordRow(&solver->record);
}

/* The part of the estimator that the algebraic error is held against. Unresolved features can make it far larger than
   the error away from them. */
static inline PetscReal KwSolverErrorScale(KwSolver solver)
{
  const KwIndicators *indicators = &solver->step.indicators;
  const bool unresolved = solver->step.oscillation.sum > 0.01 * PetscSqr(indicators->reducible);
  const PetscReal cap = unresolved ? 1e-3 * sqrt(indicators->energy) : INFINITY;

  return fmax(fmin(indicators->reducible, cap), indicators->least_rounding);
}

/* Find the features of the data on the current layout. Collective. */
PetscErrorCode KwSolverSurvey(KwSolver solver);

/* Drop the indicators. */
PetscErrorCode KwSolverDropIndicators(KwSolver solver);

/* Drop all but the guess at the dual solution; and that too. */
PetscErrorCode KwInquiryReset(KwInquiry *inquiry);
PetscErrorCode KwInquiryDestroy(KwInquiry *inquiry);

/* Reset the goal's inquiry, and drop the results. */
PetscErrorCode KwSolverDropQuantities(KwSolver solver);

/* Drop the linear system and its preconditioner. */
PetscErrorCode KwSolverDropSystem(KwSolver solver);

/* Drop what belongs to the current space, except the coefficients by node. */
PetscErrorCode KwSolverDropStep(KwSolver solver);

/* Drop those too, if someone else has changed the space. */
PetscErrorCode KwSolverSynchronise(KwSolver solver);

#endif
