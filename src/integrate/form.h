/* The equation, point by point. This is the only file that knows it:

     -div(a grad u) + c u = f    in the cells,
     a du/dn + alpha u = g       on the natural sides (alpha = 0 on a Neumann side),
     u = g                       on the Dirichlet sides.

   Here a is a number or a tensor. In a body of revolution, the measure and the divergence are those of the whole body.
   Assembly, estimators and norms ask the form about the cells or faces that its batch has loaded. The form evaluates
   each coefficient once for them, when it is first needed. Results are arrays over the points, without the measure
   unless that is said. */
#ifndef KW_INTEGRATE_FORM_H
#define KW_INTEGRATE_FORM_H

#include "integrate/anisotropy.h"

/* A coefficient at the points. */
typedef struct {
  KwLanes *value, *gradient[KW_MAX_DIM];
  bool constant, zero, has_gradient;
  bool substituted; /* some lanes hold a proxy: see KwDataSubstitute */
  PetscInt64 load;  /* the batch's count of loads when it was evaluated, */
  PetscInt region;  /* and the region */
} KwCoefficient;

typedef struct {
  KwBatch *batch;
  KwProblem problem;
  KwLanes *spare[KW_MAX_DIM + 2]; /* for the form's users */
  bool pointwise;                 /* set by a user that wants the data themselves, and never their proxies */

  /* Private. */
  KwCoefficient diffusion, reaction; /* on a side, the second is alpha */
  KwAnisotropy tensor;               /* in place of the diffusion; without a batch if no subdomain has one */
  KwLanes *exact, *exact_gradient[KW_MAX_DIM], *work[KW_MAX_DIM], *load;
} KwForm;

/* Make a batch of Gauss points, as KwBatchCreateGauss does, and a form on it. */
PetscErrorCode KwFormCreate(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                            KwBatchOrder order, KwForm *form);

/* The same on any batch, which the form takes over. */
PetscErrorCode KwFormCreateOn(KwProblem problem, KwBatch *batch, KwForm *form);
PetscErrorCode KwFormDestroy(KwForm *form);

/* --- The bilinear form: the sum of term (r, c) times D_r v times D_c u. D is a derivative in the cell's local
   coordinates, or KW_VALUE. --- */

/* Evaluate the coefficients, for the three functions that follow. */
PetscErrorCode KwFormPrepareTerms(KwForm *form);
bool KwFormHasTerm(const KwForm *form, PetscInt r, PetscInt c);

/* The term, with the measure, at the first `count` points. */
void KwFormTerm(const KwForm *form, PetscInt r, PetscInt c, PetscInt count, KwLanes *term);

/* Whether every term is constant on each cell, but for the points' weights. */
bool KwFormIsConstant(const KwForm *form);

/* --- The data --- */

/* Which term the load is: KW_SOURCE in cells, and on an outer side its condition. */
KwTerm KwFormDatum(const KwForm *form);

/* f or g: as given, or else as the exact solution has it. */
PetscErrorCode KwFormLoad(KwForm *form, KwLanes *load);

/* The same as the exact solution has it, whatever is given. */
PetscErrorCode KwFormLoadOfExact(KwForm *form, KwLanes *load);

/* The exact solution, perhaps with its gradient. The arrays are the form's, and last until its next call. */
PetscErrorCode KwFormExact(KwForm *form, bool with_gradient, KwField *exact);

/* How well the material conducts, as one number: a, or the geometric mean of its eigenvalues. On a face it is the limit
 * from inside the cell. */
PetscErrorCode KwFormDiffusion(KwForm *form, const KwLanes **diffusion);

/* c in cells, and alpha on natural sides; NULL where it is 0. */
PetscErrorCode KwFormReaction(KwForm *form, const KwLanes **reaction);

/* --- The equation, applied to a field --- */

/* The load less the left-hand side of the equation or the condition. In cells, u must be the batch's latest spline,
 * with its Laplacian. */
PetscErrorCode KwFormResidual(KwForm *form, KwField u, KwLanes *residual);

/* a du/dn, on any face. */
PetscErrorCode KwFormNormalFlux(KwForm *form, KwField u, KwLanes *flux);

/* a grad u . grad u + c u^2 in cells, and alpha u^2 on natural sides. */
PetscErrorCode KwFormEnergy(KwForm *form, KwField u, KwLanes *energy);

#endif
