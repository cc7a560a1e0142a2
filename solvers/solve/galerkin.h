/* Galerkin's method on one space: constraints, an operator and its preconditioner, made once for any number of loads.
   All is collective. */
#ifndef KW_SOLVERS_SOLVE_GALERKIN_H
#define KW_SOLVERS_SOLVE_GALERKIN_H

#include "solvers/solve/conductors.h"
#include "solvers/solve/linear.h"
#include "solvers/system/load.h"

typedef struct {
  KwLinearSolver linear; /* serves one space after the other */
  PetscInt points[KW_MAX_DIM];
  bool *fixed;
  KwConductors conductors;
  bool modes_corrected;
  KwOperator op;
  Vec diagonal; /* the matrix's, taken before a user's solver can change it */
} KwGalerkin;

/* The fixed nodes that are on no conductor. */
static inline const bool *KwGalerkinDirichletNodes(const KwGalerkin *galerkin)
{
  return galerkin->conductors.count ? galerkin->conductors.dirichlet : galerkin->fixed;
}

/* A load with its Dirichlet values, and how far it is solved. Start with all zero. */
typedef struct {
  KwProblem problem;
  KwLoad load;
  Vec right_side, unknowns;
  PetscReal projection_residual; /* see KwProjectDirichlet */
  KwIterations last;
  bool is_mode; /* of a conductor, whose values are then fixed */
  bool corrected;
  PetscReal stalled_at; /* the size of a correction that did not shrink; else 0 */
} KwLoadCase;

/* Make the constraints and the operator, and the problem's own case as KwLoadCaseCreate would. */
PetscErrorCode KwGalerkinAssemble(KwGalerkin *galerkin, KwSpace space, KwProblem problem, const PetscInt points[],
                                  PetscReal nodes[], KwLoadCase *load_case);
PetscErrorCode KwGalerkinPrecondition(KwGalerkin *galerkin);

/* Drop all that belongs to the space; after an error too. */
PetscErrorCode KwGalerkinReset(KwGalerkin *galerkin);

/* Take the source and the boundary data of a problem that has the operator's coefficients and kinds of side. `nodes`
   get its Dirichlet values, and the others become the first guess. After an error too, the case must be destroyed. */
PetscErrorCode KwLoadCaseCreate(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[],
                                KwLoadCase *load_case);

/* The same, with the Dirichlet values that `nodes` have already. */
PetscErrorCode KwLoadCaseCreateFixed(const KwGalerkin *galerkin, KwProblem problem, PetscReal nodes[],
                                     KwLoadCase *load_case);
PetscErrorCode KwLoadCaseDestroy(KwLoadCase *load_case);

/* Iterate on, as KwLinearSolve does, and put the result into `nodes`. A floating solution gets the mean 0. */
PetscErrorCode KwGalerkinSolve(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal nodes[]);

/* The same, for a matrix whose rounding matters: correct `nodes` with residuals from the form itself, until the
   correction's energy norm is below `wanted`, or below `floor`, which rounding sets, or stalls. */
PetscErrorCode KwGalerkinCorrect(KwGalerkin *galerkin, KwLoadCase *load_case, PetscReal wanted, PetscReal floor,
                                 PetscReal nodes[]);

/* Norms with the matrix's diagonal, which gives them the unit of the energy norm. */
typedef struct {
  PetscReal residual, right_side, solution;
} KwScaledNorms;

/* The true residual of `nodes`, from the form itself. */
PetscErrorCode KwGalerkinMeasure(const KwGalerkin *galerkin, const KwLoadCase *load_case, const PetscReal nodes[],
                                 KwScaledNorms *norms);

#endif
