/* A quantity's dual solution, which shares the operator and the preconditioner, and what it says of the quantity's
   error. All is collective. */
#ifndef KW_SOLVERS_SOLVE_DUAL_H
#define KW_SOLVERS_SOLVE_DUAL_H

#include "estimators/estimate.h"
#include "estimators/quantities/quantity.h"
#include "integrate/features/survey.h"
#include "solvers/solve/galerkin.h"

/* Start with all zero. */
typedef struct {
  KwQuantity quantity;
  PetscReal *nodes;  /* the solution, or a guess at it, or NULL */
  PetscReal *pieces; /* the same, once it is solved */
  KwSurvey survey;   /* of its loads */
  KwLoadCase load_case;
  KwIndicators indicators;
} KwDual;

/* Drop all but the coefficients by node. */
PetscErrorCode KwDualReset(KwDual *dual);

static inline KwSolution KwDualSolution(const KwDual *dual, KwSpace space)
{
  return (KwSolution){space, dual->quantity.dual, dual->pieces, dual->nodes};
}

/* Solve, or solve on, as KwGalerkinSolve does; or with `correct`, as KwGalerkinCorrect does after an estimate. */
PetscErrorCode KwDualSolve(KwDual *dual, KwGalerkin *galerkin, PetscReal wanted, bool correct);

/* Replace the indicators. */
PetscErrorCode KwDualEstimate(KwDual *dual, KwSpace space, KwEstimation estimation);

/* How the errors of both solutions make that of the quantity. */
typedef enum {
  KW_GLOBAL_PRODUCT, /* eta eta*, as Feischl, Praetorius and van der Zee mark for (SIAM J. Numer. Anal. 54, 2016) */
  KW_LOCAL_PRODUCTS, /* the sum of eta_i eta*_i, which stays finite where either energy is infinite */
  KW_FIRST_ORDER     /* eta times twice the solution's norm, for an energy that the dual problem cannot correct */
} KwErrorModel;

/* That error, and unless NULL, indicators whose squares are the items' shares of it. */
PetscErrorCode KwDualWeigh(const KwDual *dual, const KwIndicators *primal, KwErrorModel model, PetscReal *error,
                           KwIndicators *shares);

#endif
